"""Pairs that are clear as drawn, but whose gap the play in the joints or the tilt of a loaded pin could close.

The play counts toward the nearest place of the other part, between faces that could cross. So in a planar linkage it
does not count between layers. A pin that tilts takes its links and their neighbours with it, so its sway counts
between any two links and in any direction.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mechcad.geometry import Array, carry, unit, vec
from mechcad.interference.clearance import is_fit
from mechcad.interference.passage import Course, Passage
from mechcad.interference.scene import MovingScene, Pair
from mechcad.interference.sweep import least_gap
from mechcad.interference.verdict import Gap, Touch, Verdict
from mechcad.mechanics.looseness import Looseness

MOST_TOUCHES = 12
MOST_PLACES = 8  # of one pair, at which the play is set against the gap


def with_touches(verdict: Verdict, scene: MovingScene, skipped: set[Pair], loose: Looseness) -> Verdict:
    """One pair of parts for each two links that the play brings together, and the closest pair if the sway does."""
    found: dict[frozenset[str], Touch] = {}
    for pair, apart, bound in _within_reach(scene, loose):
        links = frozenset(scene.bodies[index].link for index in pair)
        if pair in skipped or links in found or len(found) == MOST_TOUCHES:
            continue
        if touch := _touch(Passage(scene, pair), loose, apart, bound):
            found[links] = touch
    touches, closest = list(found.values()), verdict.closest
    if closest and closest.clearance < loose.sway and not any(each.gap.parts == closest.parts for each in touches):
        touches.append(Touch(closest, 0.0, loose.sway))
    return replace(verdict, touches=tuple(sorted(touches, key=lambda touch: -touch.shortfall)))


def _within_reach(scene: MovingScene, loose: Looseness) -> Iterator[tuple[Pair, float, float]]:
    """The pairs that their boxes do not keep apart: with that distance, and a bound on how loose they are."""
    plays = np.zeros(len(scene.bodies))
    for index, (body, link) in enumerate(zip(scene.bodies, scene.links, strict=True)):
        patch = scene.skin(index).patch("plain")
        plays[index] = loose.play_bound(link, carry(body.placement, patch.centre), float(np.linalg.norm(patch.half)))
    pairs, apart = scene.pairs
    first, second = pairs.T
    bounds = plays[first] + plays[second] + loose.sway
    links = np.unique(scene.links, return_inverse=True)[1]
    near = (apart < bounds) & (links[first] != links[second])
    if scene.mechanism.plane is not None:
        low, high = scene.boxes[:, :, 2].T
        near &= (low[first] < high[second]) & (low[second] < high[first])
    yield from zip(map(tuple, pairs[near].tolist()), apart[near].tolist(), bounds[near].tolist(), strict=True)


def _touch(passage: Passage, loose: Looseness, apart: float, bound: float) -> Touch | None:
    """Links that share a joint are as loose as that one joint, which its fit allows for."""
    if passage.symmetry.rank > 1 or not passage.crossing_faces:
        return None
    floor = max(apart, float(passage.floors.min())) if passage.symmetry.rank else apart
    course = Course(passage, "plain", passage.crossing_faces)
    steps = np.flatnonzero(course.bounds < bound + np.diff(course.marks).max())
    if floor >= bound or not len(steps) or is_fit(passage, floor):
        return None
    narrowest = least_gap(course, floor, bound)
    if narrowest is None:
        return None
    # The play changes along the way, so it is tried at more than the narrowest place.
    inputs = np.r_[narrowest[1], passage.track.knots[steps[:: len(steps) // MOST_PLACES + 1]]]
    ends = np.array([_nearest(course, value) for value in inputs])
    across, places = ends[:, 1] - ends[:, 0], ends.mean(axis=1)
    first, second = (passage.scene.links[index] for index in passage.pair)
    plays = loose.play((first, second), inputs, places, unit(across))
    gaps = np.linalg.norm(across, axis=1)
    worst = int(np.argmax(np.nan_to_num(plays - gaps, nan=-np.inf)))
    gap = Gap(passage.scene.names(passage.pair), float(gaps[worst]), vec(places[worst]), float(inputs[worst]))
    touch = Touch(gap, float(plays[worst]), loose.sway)
    return touch if touch.shortfall > 0 else None


def _nearest(course: Course, value: float) -> list[Array]:
    passage = course.passage
    return [passage.in_world(point, value) for point in course.gauge.nearest(passage.placement(value))]
