"""What the viewer draws: the bodies, the strokes, and each link's pose over the range."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mechcad import units
from mechcad.export.viewing.page.markup import packed
from mechcad.export.viewing.page.overlays import overlays_data
from mechcad.export.viewing.page.staging import explosion, extent, first_angles, path_lift, standing_view
from mechcad.export.viewing.page.summary import spots
from mechcad.export.viewing.shading import shaded_mesh
from mechcad.export.viewing.stick_figure import (
    MOST_NUMBERED,
    Stroke,
    box_strokes,
    css_colour,
    link_strokes,
    task_strokes,
)
from mechcad.geometry import Array, Vec, vec
from mechcad.geometry import unit as normalised
from mechcad.interference.verdict import Clash
from mechcad.kinematics.measures import cycle_inputs
from mechcad.layout.colours import link_colour
from mechcad.run import Run
from mechcad.synthesis.verify import Candidate


@units.in_own_units
def scene_data(run: Run) -> dict[str, Any]:
    mechanism = run.candidate.mechanism if run.candidate else None
    links = list(dict.fromkeys([*(mechanism.links if mechanism else ()), *(body.link for body in run.bodies)]))
    planar = mechanism is not None and mechanism.plane is not None
    view = standing_view(mechanism, run.layout, run.design.operation.gravity if run.design else None)
    shapes = {shape: index for index, shape in enumerate(dict.fromkeys(body.shape for body in run.bodies))}
    extents = [extent(body.link, shaded_mesh(body.shape).vertices, body.placement, view) for body in run.bodies]
    shifts = explosion(extents, planar) @ view
    task = task_strokes(run.candidate) if run.candidate else []
    lift = path_lift(extents, mechanism) if mechanism and planar else np.zeros(3)
    return {
        "view": {"basis": view.tolist(), "angles": first_angles(extents, planar), "planar": planar},
        "lengths": _shown("mm"),
        "down": _down(run),
        "obstacles": [stroke_data(stroke, links) for stroke in _unbuilt_obstacles(run)],
        "links": [{"name": link, "colour": _link_colour(run, link, index)} for index, link in enumerate(links)],
        "motion": _motion(run, run.candidate) if run.candidate else None,
        "meshes": [_mesh(shape) for shape in shapes],
        "bodies": [
            {
                "name": body.name,
                "part": body.part,
                "link": links.index(body.link),
                "mesh": shapes[body.shape],
                "placement": body.placement.T.ravel().tolist(),
                "colour": body.colour,
                "shift": shift.tolist(),
            }
            for body, shift in zip(run.bodies, shifts, strict=True)
        ],
        "sticks": [stroke_data(stroke, links) for stroke in (link_strokes(run.candidate) if run.candidate else ())],
        "task": [stroke_data(stroke, links, lift) for stroke in task],
        "overlays": overlays_data(run, links, lift),
        "spots": _spots(run),
    }


def stroke_data(stroke: Stroke, links: list[str], shift: Array | float = 0.0) -> dict[str, Any]:
    return {**vars(stroke), "link": links.index(stroke.link), "points": packed(stroke.points + shift)}


def into_range(inputs: Any, candidate: Candidate) -> Array:
    """Inputs as the scrubber counts them. On a full cycle, -30 deg is found at 330."""
    values, (low, high) = np.asarray(inputs, float), candidate.mechanism.span
    if not candidate.mover.comes_round:
        return values
    return np.where((low <= values) & (values <= high), values, low + (values - low) % (high - low))


def _shown(unit: str) -> dict[str, Any]:
    """The scene stays in millimetres. This says how to write one of its values for a person."""
    return {"unit": units.label(unit), "factor": units.factor(unit)}


def _down(run: Run) -> Vec | None:
    gravity = run.design.operation.gravity if run.design else None
    return vec(normalised(gravity)) if gravity and any(gravity) else None


def _unbuilt_obstacles(run: Run) -> Iterator[Stroke]:
    """The design's boxes, until a build has made bodies of them."""
    for obstacle in run.design.obstacle if run.design and run.candidate and not run.bodies else ():
        yield from box_strokes(obstacle.box) if obstacle.box else ()


def _motion(run: Run, candidate: Candidate) -> dict[str, Any]:
    """Every input that the page can jump to is a sample, so what it shows there is exact."""
    mechanism = candidate.mechanism
    stops = into_range(candidate.precision_inputs, candidate)
    marked = into_range([spot.input for spot in spots(run.verdict) if spot.input is not None], candidate)
    few_stops = stops if len(stops) <= MOST_NUMBERED else stops[:0]
    inputs = np.unique(np.clip(np.r_[cycle_inputs(mechanism), few_stops, marked], *mechanism.span))
    return {
        "inputs": packed(inputs * mechanism.input_factor, "f8"),
        "poses": packed(candidate.mover.poses(inputs).swapaxes(-1, -2)),
        "unit": mechanism.input_unit,
        "shown": _shown(mechanism.input_unit),
        "comesRound": candidate.mover.comes_round,
        "direction": -1 if sum(candidate.precision_inputs) < 0 else 1,
        "stops": (few_stops * mechanism.input_factor).tolist(),
    }


def _mesh(shape: Any) -> dict[str, Any]:
    mesh = shaded_mesh(shape)
    index = "u2" if len(mesh.vertices) < 0xFFFF else "u4"
    return {
        "vertices": packed(mesh.vertices),
        "normals": packed(np.round(mesh.normals * 127), "i1"),
        "triangles": packed(mesh.triangles, index),
        "edges": packed(mesh.edges, index),
    }


def _link_colour(run: Run, link: str, index: int) -> str:
    if run.candidate and link in run.candidate.mechanism.links:
        return css_colour(link_colour(index))
    return css_colour(next(body.colour for body in run.bodies if body.link == link))


def _spots(run: Run) -> list[dict[str, Any]]:
    def shown(value: float | None) -> float | None:
        if value is None or run.candidate is None:
            return None
        return float(into_range(value, run.candidate)) * run.candidate.mechanism.input_factor

    return [
        {
            "parts": spot.parts,
            "at": [float(value) for value in spot.at],
            "input": shown(spot.input),
            "clash": isinstance(spot, Clash),
            "intervals": [list(map(shown, ends)) for ends in spot.intervals] if isinstance(spot, Clash) else [],
        }
        for spot in spots(run.verdict)
    ]
