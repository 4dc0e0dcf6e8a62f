"""A goal and the design's limits, written into the record that the kernel reads."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mechcad import units
from mechcad.catalogue.sizes import size_options
from mechcad.design import Design
from mechcad.findings import InputError, NoAnswer, error
from mechcad.geometry import Array, flat
from mechcad.mechanics.fits import usual_fits
from mechcad.mechanics.load_case import for_input, load_case
from mechcad.synthesis.chain_search import records
from mechcad.synthesis.chain_search.assembly import DyadDimensions, dyad_chain
from mechcad.synthesis.chain_search.goals import ChainGoal
from mechcad.synthesis.chain_search.records import FIRST_PLACE, OFFSET, POINT, POSE, PROBLEM, SPAN, START
from mechcad.synthesis.chains import four_bar
from mechcad.synthesis.limits import distance_to_boxes, limits_of

USUAL_TRANSMISSION = math.radians(30)
LEAST_TRANSMISSION = math.radians(2)
MARGIN = 0.012  # the search aims this share inside each limit, since a penalty always gives a little
BOX_MARGIN = 0.01
USUAL_LINK = 3.0  # in the goal's unit
LONGEST_LINKS = 1.7, 2.25  # in usual links: without require.link_length, and at most with it
STRAY = 1.0  # the weight of the motion's distance from the targets' lines, beside that of the targets from the motion
BY_LENGTH = 0.85  # on a path, the share of that weight that is spread by length and not by time
BULKY = 2.0  # usual links from the middle of the task, at which distance the joints double the merit
BULKY_BY = {"size": 0.7, "error": 2.2}  # the same, by choose.by
PLAY_WEIGHTS = 0.03, 0.17  # the search aims both at the closest fit and at the best as built
FLOOR = 2e-4
_BOXES = ("swept", "fixed", "moving")


@dataclass(frozen=True)
class Problem:
    """All that a batch needs. `record` lacks the targets, which `at` adds. `slides` allows sliding dyads."""

    goal: ChainGoal
    record: Array
    slides: bool
    play_weights: tuple[float, ...]

    def aimed(self, play_weight: float) -> "Problem":
        record = self.record.copy()
        record["play_weight"] = play_weight
        return replace(self, record=record)

    @cached_property
    def _importance(self) -> Array:
        return _by_importance(self.goal.targets, records.MOST_TARGETS)

    def kept(self, most: int) -> Array:
        """The indices of the targets that stand for all, where only so many can be afforded."""
        total = len(self.goal.targets)
        return np.arange(total) if total <= most else np.sort(self._importance[:most])

    def at(self, most: int, samples: int, stiffness: float = 0.0, stacked: bool = True) -> Array:
        """The record for one stage of the search."""
        goal, kept, whole = self.goal, self.kept(most), self.record.copy()
        record, count = whole[0], len(kept)
        record["count"], record["samples"], record["stiffness"], record["stacked"] = count, samples, stiffness, stacked
        record["targets"][:count], record["timing"][:count] = goal.targets[kept], goal.timing[kept]
        record["windows"] = max(4, samples // 24)
        weights = np.gradient(kept) if not goal.worst else np.ones(count)
        record["weights"][:count], record["rests"][:count] = weights / weights.sum(), np.isin(kept, goal.rests)
        record["slack"][: count - 1] = 0.0 if goal.is_stroke else _slack(goal, kept)
        return whole


def problem_of(design: Design, goal: ChainGoal) -> Problem:
    whole = np.zeros(1, PROBLEM)
    # A goal that must be met exactly gives way in all that is only a wish.
    record, limits, unit = whole[0], limits_of(design.require), goal.unit
    shortest, longest = (limits["lengths"].low, limits["lengths"].high) if "lengths" in limits else (0.0, math.inf)
    side = min(max(USUAL_LINK * unit, shortest), longest)
    options = list(size_options(design.fabrication, side))
    sizes, smallest = options[0], options[-1]
    if longest < smallest.joint_room:
        room = units.length(smallest.joint_room, ".3g")
        message = f"require.link_length leaves no room for two joints, which need {room}."
        raise NoAnswer(error("no-solution", message, "Allow longer links, or use a smaller fabrication.pin."))
    usual_link = max(
        USUAL_LINK * unit, 2 * shortest, 6 * sizes.joint_room, distance_to_boxes(design.require, goal.centre)
    )
    usual_link /= unit
    record["follower"], record["radius"], record["input_slides"] = goal.follower, goal.radius, goal.input_slides
    record["channels"], record["projections"] = {POINT: 2, POSE: 3}.get(goal.follower, 1), goal.is_timed
    _freeze(record, goal, "moving" in limits)

    least = limits["transmission"].low if "transmission" in limits else USUAL_TRANSMISSION / (2 if goal.exact else 1)
    record["sine"] = math.sin(min(max(least, LEAST_TRANSMISSION) * (1 + 2 * MARGIN), math.pi / 2))
    record["gap"] = (
        usual_fits(design.fabrication, four_bar(0, 1j * side, (1 + 1j) * side, side)).gaps["A", "crank"] / unit
    )
    record["play"] = limits["play"].high / goal.error_unit * (1 - 2 * MARGIN) if "play" in limits else 0.0
    if "effort" in limits:
        record["effort"], record["load"] = 1 - 2 * MARGIN, _load(design, goal)
    longest = min(longest / unit * (1 - MARGIN), LONGEST_LINKS["lengths" in limits] * usual_link)
    record["lengths"] = min(shortest / unit * (1 + MARGIN), longest), longest
    record["joint_room"], record["pin_room"] = np.array([sizes.joint_room, sizes.pin_room]) / unit * (1 + MARGIN)
    for index, measure in enumerate(_BOXES):
        if measure in limits:
            corners = (np.array([limits[measure].low, limits[measure].high]) - goal.centre) / unit
            box = np.column_stack([corners.real, corners.imag])
            record["boxed"][index] = True
            record["boxes"][index] = box + np.minimum(BOX_MARGIN, np.ptp(box, axis=0) / 2) * [[1], [-1]]

    record["stray_weight"], record["floor"] = STRAY * (0.01 if goal.exact else 1), FLOOR
    if goal.follower == POINT and not goal.exact:
        record["stray_per_length"] = BY_LENGTH * STRAY / np.linalg.norm(np.diff(goal.targets, axis=0), axis=1).sum()
        record["stray_weight"] *= 1 - BY_LENGTH
    # The play of an angle falls with size, so size must cost more there.
    bulky = usual_link * BULKY_BY.get(design.choose.by, BULKY) * (0.6 if goal.has_output else 1)
    record["size_weight"] = bulky**-4
    weights = (0.0,) if design.choose.by == "error" else PLAY_WEIGHTS[: 1 if goal.exact else 2]
    return Problem(goal, whole, design.require.allows_slides and not any(goal.bearings) and not goal.exact, weights)


def _freeze(record: Array, goal: ChainGoal, moving_box: bool) -> None:
    """What the task fixes. A box for the moving pivots holds in the reference position, which must then stay."""
    anchored = goal.follower == POSE or (goal.has_output and not goal.is_stroke) or moving_box
    frozen = record["frozen"]
    record["anchored"], frozen[START], frozen[SPAN] = anchored, anchored, goal.span is not None
    frozen[OFFSET] = not goal.is_stroke
    frozen[FIRST_PLACE : FIRST_PLACE + 2] = goal.has_output
    frozen[FIRST_PLACE + 2 :] = goal.follower != POINT
    record["output_pivot_frozen"] = goal.ground is not None and goal.follower == records.TURN_OF_OUTPUT
    record["bearings"] = [(way.real, way.imag) for way in goal.bearings]


def _load(design: Design, goal: ChainGoal) -> Array:
    """The share of `max_effort` that a unit rate of each channel takes, from the steady loads on P or on the output.

    The verifier counts all the others, and the search is run again with a lower bound if they matter.
    """
    dyads = [DyadDimensions((1, 0), 1j, 2 + 2j, 3), DyadDimensions((2, 0), 1 + 3j, 4 + 4j, 5)]
    sample = dyad_chain(0, dyads, None if goal.has_output else (4, 5j), 5, 1 if goal.input_slides else None)
    load, link = np.zeros(3), sample.links[5 if goal.has_output else 4]
    assert design.require.max_effort is not None
    most = for_input(design.require.max_effort, sample, "require.max_effort") * (goal.unit if goal.input_slides else 1)
    with suppress(InputError):  # the loads may name a link that only some candidates have
        case = load_case(design, sample)
        for each in (each for each in case.loads if each.link == link):
            force = (flat(each.force) + each.mass * flat(case.gravity) / 1000) * goal.unit
            wrench = force.real, force.imag, each.torque[2] * (goal.follower == POSE)
            along = abs(force) if goal.follower == records.TRAVEL_OF_OUTPUT else each.torque[2] / goal.radius
            load += (along, 0, 0) if goal.has_output else wrench
    return load / most


def _strays(points: Array, kept: Array) -> Array:
    """The distance of each point from the line between the kept points before and after it."""
    gap = np.clip(np.searchsorted(kept, np.arange(len(points)), "right") - 1, 0, len(kept) - 2)
    away, side = points - points[kept[gap]], np.diff(points[kept], axis=0)[gap]
    share = np.clip((away * side).sum(1) / np.maximum((side * side).sum(1), 1e-30), 0, 1)
    return np.asarray(np.linalg.norm(away - share[:, None] * side, axis=1))


def _by_importance(points: Array, most: int) -> Array:
    """Indices of points: the ends, and then always the one that a corner or a long gap most calls for."""
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))]
    along += np.linspace(0, along[-1], len(points))  # crowded points count too
    chosen = [0, len(points) - 1]
    while len(chosen) < min(most, len(points)):
        kept = np.sort(chosen)
        after = np.clip(np.searchsorted(kept, np.arange(len(points))), 1, len(kept) - 1)
        apart = np.minimum(along - along[kept[after - 1]], along[kept[after]] - along)
        chosen.append(int(np.argmax(np.where(apart > 0, _strays(points, kept) + 0.15 * apart, -1))))
    return np.array(chosen)


def _slack(goal: ChainGoal, kept: Array) -> Array:
    """How far the motion may leave the line between two kept targets: as far as a smooth curve through them all."""
    sides = np.diff(goal.targets, axis=0)
    lengths = np.linalg.norm(sides, axis=1)
    ways = sides / np.maximum(lengths, 1e-30)[:, None]
    bends = np.pad(np.linalg.norm(np.diff(ways, axis=0), axis=1), 1)
    # Among many short sides, a long one is meant to be straight.
    bow = np.minimum(lengths, 3 * np.median(lengths)) * (0.02 + 0.15 * np.maximum(bends[:-1], bends[1:]))
    if goal.has_output or goal.exact or len(sides) == 1:
        bow = np.maximum(bow, 0.5 * lengths.max())
    return np.asarray(np.maximum.reduceat(bow + _strays(goal.targets, kept)[:-1], kept[:-1]))
