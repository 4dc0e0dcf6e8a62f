"""The solution region of four-position guidance: its maps, its curves, and enough to move any cell's four-bar."""

import math
from typing import Any

import numpy as np

from mechcad.design import Design
from mechcad.design.poses import read_poses
from mechcad.design.tasks import GuidanceTask
from mechcad.design.values import MILLIMETRES
from mechcad.export.viewing.page.maps import Map, region_maps
from mechcad.export.viewing.page.markup import Html, packed, tag
from mechcad.export.viewing.page.scene import stroke_data
from mechcad.export.viewing.stick_figure import css_colour, target_strokes
from mechcad.findings import MechcadError
from mechcad.geometry import Array, flat, vec
from mechcad.layout.colours import link_colour
from mechcad.mechanism import GROUND, Mechanism
from mechcad.run import Run
from mechcad.synthesis.guidance import Region, solution_region

FAR = 1e5  # task sizes: a slide moves as a pivot this far away does
FLAG = 0.25  # of the task's size
NEAR_DIGITS = 6  # of the task's size


def region_of(design: Design | None) -> Region | None:
    if design is None or not isinstance(design.task, GuidanceTask):
        return None
    try:
        return solution_region(design)
    except MechcadError:  # not four conditions, or no curves; the findings say what matters
        return None


def region_content(run: Run, region: Region) -> tuple[dict[str, Any], dict[str, Any]]:
    """The slots of region.html, and the data of region.js. Cell [i, j] is at i * count + j."""
    assert run.design is not None and isinstance(run.design.task, GuidanceTask)
    task, maps = run.design.task, region_maps(region)
    # Poses that lie close together say little about how large their linkages are.
    size = max(read_poses(run.design).size, run.candidate.mechanism.size / 2 if run.candidate else 0)
    places, angles = np.array([vec(pose.at) for pose in task.poses]), np.array([pose.angle for pose in task.poses])
    scale = MILLIMETRES[run.design.units]
    faults = {**region.defects, **region.unmet, "task.poses": region.long_way_round}
    near = region.near / scale
    cells = [_cell_of(candidate.mechanism, region) for candidate in run.solution.candidates]
    data = {
        "count": len(region.near),
        "size": size,
        "lengths": {"unit": run.design.units, "factor": 1 / scale},
        "maps": [{"cells": packed(m.cells, "u1"), "colours": [colour for _, colour in m.classes]} for m in maps],
        "branchStarts": (np.flatnonzero(np.diff(region.branch)) + 1).tolist(),
        "type": packed(region.type, "u1"),
        "typeNames": region.type_names,
        "faults": packed(sum(mask.astype(int) << bit for bit, mask in enumerate(faults.values())), "u2"),
        "faultNames": list(faults),
        "defectNames": list(region.defects),
        "allowedDefects": run.design.require.allow_defects,
        "transmission": packed(np.round(np.degrees(region.transmission) * 10), "u2"),
        "dyads": [
            _dyad(fixed, moving, task, size)
            for fixed, moving in zip(*map(flat, (region.fixed, region.moving)), strict=True)
        ],
        "near": (near.round(max(NEAR_DIGITS - math.floor(math.log10(size / scale)), 1)) + 0.0).tolist(),
        "curves": [
            [packed(piece) for piece in curve] for curve in (region.centre_point_curve, region.circle_point_curve)
        ],
        "targets": [stroke_data(stroke, [GROUND]) for stroke in target_strokes(places, angles, FLAG * size)],
        "traced": task.poses[0].at,
        "flag": vec(FLAG * size * np.exp(1j * angles[0]))[:2],
        "colours": [css_colour(link_colour(index)) for index in (1, 2, 3)],
        "candidates": cells,
        "start": _most_promising(region) if run.chosen is None else cells[run.chosen],
    }
    count = f"{region.feasible.sum():,} of {region.feasible.size:,}"
    return {"maps": [_figure(own) for own in maps], "feasible": count}, data


def _figure(own: Map) -> Html:
    present = [own.classes[index] for index in np.unique(own.cells)]
    keys = (tag("li", tag("i", style=f"background: {colour}"), label) for label, colour in present if label)
    canvas = tag("canvas", tabindex=0, aria_label=f"{own.title}. Click a cell, or use the arrow keys.")
    chart = tag("div.chart", tag("span", "follower →"), canvas, tag("span", "input →"))
    return tag("figure.panel.map", tag("h3", own.title), chart, tag("ul.legend", keys))


def _dyad(fixed: complex, moving: complex, task: GuidanceTask, size: float) -> dict[str, Any]:
    """Both pivots. `far` names one that lies at infinity; it is brought in to FAR, square to its slide."""
    pivots, far = {"fixed": fixed, "moving": moving}, None
    for name, other in (("fixed", moving), ("moving", fixed)):
        if np.isnan(pivots[name]):
            far, pivots[name] = name, other + 1j * FAR * size * _slide_direction(other, task, on_body=name == "fixed")
    return {"far": far, **{name: vec(np.nan_to_num(at))[:2] for name, at in pivots.items()}}


def _slide_direction(pin: complex, task: GuidanceTask, on_body: bool) -> complex:
    """The line on which the poses move a pin on the body; or on which the body sees a pin on the ground move."""
    first, moves = task.poses[0], []
    for pose in task.poses:
        at, spin = complex(*pose.at), np.exp(1j * (pose.angle - first.angle))
        arm = spin * (pin - complex(*first.at)) if on_body else pin - at
        shift = at + arm - pin if on_body else complex(*first.at) + arm / spin - pin
        velocity = complex(*pose.velocity[:2]) + 1j * pose.velocity[2] * arm if pose.velocity else 0
        moves += [shift, velocity if on_body else velocity / spin]
    return complex(np.exp(1j * np.angle(max(moves, key=abs))))


def _cell_of(mechanism: Mechanism, region: Region) -> list[int]:
    """The nearest cell to a candidate, which was refined off the grid. A feasible one is preferred."""
    ends = sorted(mechanism.joints_of(GROUND).items(), key=lambda item: item[0] != mechanism.input)
    driver, follower = (np.linalg.norm(region.near - joint.at[:2], axis=1) for _, joint in ends)
    offsets = np.add.outer(driver, follower)
    return _least(np.where(region.feasible, offsets, 3 * offsets))


def _most_promising(region: Region) -> list[int]:
    """With no candidate: the best transmission angle among the linkages with the fewest defects."""
    defects = sum(region.defects.values()) + 9 * (region.type == region.type_names.index("none"))
    return _least(2 * defects - region.transmission)


def _least(costs: Array) -> list[int]:
    return list(divmod(int(np.nanargmin(costs)), len(costs)))
