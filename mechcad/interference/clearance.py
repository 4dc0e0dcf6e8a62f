"""How near the bodies of different links come to each other, leaving out the fits."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mechcad.geometry import Array, vec
from mechcad.interference.passage import Course, Passage
from mechcad.interference.scene import MovingScene, Pair
from mechcad.interference.sweep import NEAR, least_gap
from mechcad.interference.verdict import Gap, Verdict
from mechcad.mechanism import OBSTACLES

FIT = 0.75  # mm: parts that stay this near each other through the whole motion form a fit
LOOKS = 4  # inputs at which that is tried
SLACK = 0.05  # mm: the clearance curve is no more exact than this
Stacked = Callable[[int, int], bool]


@dataclass
class _Entry:
    """The gap never falls below `floor`. `bounds` and `marks` are the course's, at the inputs of the curve."""

    course: Course
    floor: float
    bounds: Array
    marks: Array


def with_clearances(
    verdict: Verdict, scene: MovingScene, skipped: set[Pair], clearance: float, stacked: Stacked | None = None
) -> Verdict:
    """`skipped` holds the pairs that are not clear. Those that are `stacked` on one pin have no gap to measure."""
    grid = scene.timeline.grid
    entries: list[_Entry] = []
    curve, fits = np.full(len(grid), np.inf), 0
    searched, radius = -1.0, max(FIT, clearance)
    # Pairs are taken nearest first, until the rest are too far apart to matter.
    while searched < min(curve.max() - SLACK, scene.pairs[1].max(initial=-1)):
        for pair, apart in scene.pairs_within(radius, searched):
            if pair not in skipped and scene.bodies[pair[0]].link != scene.bodies[pair[1]].link:
                passage = Passage(scene, pair)
                entry, fit = _enter(passage, apart)
                if stacked and stacked(*pair) and (passage.steady or passage.symmetry.rank > 1):
                    entry = None
                entries += [entry] if entry else []
                fits += fit
        searched, radius = radius, 2 * radius
        _lower_curve(curve, entries, searched)
    _lower_curve(curve, entries, np.inf)
    gaps = _least_gaps(entries, float(curve.min()) + NEAR, clearance)
    points = dict(zip(grid.tolist(), curve.tolist(), strict=True)) if entries else {}
    if gaps and gaps[0].input is not None:
        points[gaps[0].input] = gaps[0].clearance
    points |= dict.fromkeys(_clashing_inputs(verdict, grid), 0.0)
    return replace(
        verdict,
        closest=gaps[0] if gaps else None,
        near_misses=tuple(gap for gap in gaps if gap.clearance < clearance),
        fits=fits,
        clearance_curve=tuple(sorted(points.items())),
    )


def _enter(passage: Passage, apart: float) -> tuple[_Entry | None, bool]:
    """What to measure of a pair, if anything, and whether it is a fit."""
    floor = max(apart, float(passage.floors.min())) if passage.symmetry.rank else apart
    fit = is_fit(passage, floor)
    if not fit:
        course = Course(passage, "plain")
    elif passage.crossing_faces and passage.symmetry.centre is not None and not passage.symmetry.slides:
        course = Course(passage, "plain", passage.crossing_faces)  # such as a ball's neck and the rim of its socket
    else:
        return None, True
    on_grid = passage.track.knots.searchsorted(passage.scene.timeline.grid)
    marks = course.marks[on_grid] * (not passage.steady)
    return _Entry(course, floor, np.maximum(course.bounds[on_grid], floor), marks), fit


def is_fit(passage: Passage, floor: float) -> bool:
    """An obstacle is no part of a joint, so it fits only what it touches."""
    if floor > FIT:
        return False
    outsider = any(passage.scene.bodies[index].link == OBSTACLES for index in passage.pair)
    limit = NEAR + sum(skin.error for skin in passage.skins) if outsider else FIT
    a, b = passage.shadows
    if floor > limit:
        return False
    if passage.symmetry.rank == 2 and (passage.floors[a.round][:, b.round] <= limit).any() and not outsider:
        return True
    course = Course(passage, "plain")
    looks = np.linspace(0, course.marks[-1], 1 if passage.steady else LOOKS)
    return course.bounds.max() <= limit and all(course.gap(mark) <= limit for mark in looks)


def _lower_curve(curve: Array, entries: list[_Entry], radius: float) -> None:
    """Brings the curve down to each pair's gap, wherever that may be less than `radius`."""
    if not entries:
        return
    bounds = np.array([entry.bounds for entry in entries])
    for sample in range(len(curve)):
        while bounds[row := int(bounds[:, sample].argmin()), sample] < min(curve[sample] - SLACK, radius):
            entry = entries[row]
            gap, travel = entry.course.gap(entry.marks[sample]), abs(entry.marks - entry.marks[sample])
            bounds[row] = entry.bounds = np.maximum(entry.bounds, gap - travel)
            np.minimum(curve, np.where(travel < 1e-6, gap, np.inf), out=curve)


def _least_gaps(entries: list[_Entry], known: float, clearance: float) -> list[Gap]:
    """The closest pair, which is nearer than `known`, and every pair within `clearance`; nearest first."""
    gaps = []
    for entry in sorted(entries, key=lambda entry: entry.bounds.min()):
        course, passage = entry.course, entry.course.passage
        limit = max(known, clearance and clearance + sum(skin.error for skin in passage.skins))
        if entry.floor >= limit or (passage.steady and entry.bounds[0] >= limit):
            continue
        found = (course.gap(0), course.input(0)) if passage.steady else least_gap(course, entry.floor, limit)
        if found and found[0] < limit:
            known = min(known, found[0] - NEAR)
            gap, at = course.gauge.exact_gap(*passage.skins, passage.placement(found[1]))
            gaps.append(Gap(passage.scene.names(passage.pair), gap, vec(passage.in_world(at, found[1])), found[1]))
    return sorted(gaps, key=lambda gap: gap.clearance)


def _clashing_inputs(verdict: Verdict, grid: Array) -> list[float]:
    """The worst input of each clash, and those of the grid that lie in one."""
    inputs = [clash.input for clash in verdict.clashes if clash.input is not None]
    rounds = grid + (grid[-1] - grid[0]) * np.array([[-1], [0], [1]])  # an interval may run on past the cycle's end
    for low, high in (interval for clash in verdict.clashes for interval in clash.intervals):
        tried = rounds if low < grid[0] or high > grid[-1] else rounds[1:2]
        inputs += grid[((low <= tried) & (tried <= high)).any(axis=0)].tolist()
    return inputs
