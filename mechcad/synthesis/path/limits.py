"""What a linkage must keep to, as margins that the polish can differentiate: the `[require]` limits, and good sense."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import radians
from typing import Self

import numpy as np

from mechcad.design import Design
from mechcad.design.requirements import Require
from mechcad.findings import listing
from mechcad.geometry import TURN, Array
from mechcad.kinematics.planar.batch import FAR
from mechcad.kinematics.planar.coupler_curves import transmission_cosines
from mechcad.synthesis.limits import distance_to_boxes, excesses, grashof_excess, limits_of
from mechcad.synthesis.measuring import four_bar_measures, joint_room, needs_motion
from mechcad.synthesis.path.linkages import Linkages
from mechcad.synthesis.path.target import Target
from mechcad.synthesis.search import near_places
from mechcad.synthesis.targets import other_type

# Three standards of good sense: the least transmission angle, and the shortest and longest link in sizes of the path.
GRADES = ((radians(40), 0.12, 2), (radians(10), 0.08, 3.5), (radians(2), 0.03, 20))
STURDY, PLAIN, EXTREME = range(3)
FREE = 100.0  # the margin of a limit that does not apply
PLAY_SAMPLES = 19
SPACING_SHARE = 0.3  # of the path's size: a path too small for any hardware is fitted as if it were larger
_CRANKS = ("crank-rocker", "drag-link", "slider-crank")


@dataclass(frozen=True)
class Limits:
    """In the target's measure. The arrays hold one value for each grade. `moved` adds the limits that need motion."""

    design: Design
    target: Target
    full_turn: bool
    free_span: bool
    transmission: Array
    shortest: Array
    longest: Array
    near: Array
    moved: bool = True

    @classmethod
    def of(cls, design: Design, target: Target) -> Self:
        require, limits = design.require, limits_of(design.require)
        _check_type(require, target.closed)
        transmission, shortest, longest = np.array(GRADES).T
        if least := limits.get("transmission"):
            transmission[PLAIN:] = radians(1)
            transmission = np.clip(transmission, min(least.low, radians(89.9)), None)
        low, high = np.divide(require.link_length or (0, np.inf), target.size)
        near = target.local(near_places(design)[:2])
        # Whoever limits the links does not want a frame or a coupler arm several times as long.
        longest[:EXTREME] = np.minimum(longest[:EXTREME], 1.5 * high)
        # Good sense gives way where the design itself asks for long links, short links or distant pivots.
        longest = np.maximum(longest, 2 * max(low, distance_to_boxes(require, target.origin) / target.size, *abs(near)))
        room = min(joint_room(design, 0) / 2 / target.size, SPACING_SHARE)
        shortest = np.minimum(np.maximum(shortest, room), high / 3)
        full_turn = target.closed or require.type in _CRANKS[:2]
        free_span = not target.closed and target.inputs is None
        return cls(design, target, full_turn, free_span, transmission, shortest, longest, near)

    @property
    def families(self) -> tuple[bool, ...]:
        """The values of `slides` worth searching."""
        require = self.design.require
        return (False,) * (require.type != "slider-crank") + (True,) * require.allows_slides

    def margins(self, linkages: Linkages) -> Array:
        """[row, limit], negative where a limit is broken. Their scale is the path's size, or a radian."""
        return np.column_stack([*self.shape_margins(linkages), *self._size_margins(linkages)])

    def shape_margins(self, linkages: Linkages) -> Iterator[Array]:
        """The margins that do not change as a linkage is moved or scaled."""
        least = self.transmission[linkages.grade]
        for cosine in transmission_cosines(linkages.places, linkages.slides, None if self.full_turn else linkages.span):
            yield (np.cos(least) - cosine) / np.sin(least)
        if self.free_span:
            yield TURN - abs(linkages.span)
        yield from -grashof_excess(self.design.require, _lengths(linkages).T).T

    def _size_margins(self, linkages: Linkages) -> Iterator[Array]:
        _, a, b, _, p = linkages.places.T
        low, high, slides = self.shortest[linkages.grade], self.longest[linkages.grade], linkages.slides
        lengths = _lengths(linkages)
        lengths[2:, slides] = np.nan  # a slider-crank's B0 only marks the normal to its slide
        yield from (np.fmin(margin, FREE).T for margin in (lengths - low, high - lengths))
        yield from (high - abs(p - a), high - abs(p - b))
        yield np.where(slides, abs(p - b) - low, FREE)  # at the slider's pin, P would only trace the guide
        if limits_of(require := self.design.require):
            places = self.target.world(linkages.places)
            places[:, 3] += slides * (places[:, 3] - places[:, 2]) * (100 * FAR / self.target.size)
            span = np.outer(np.where(self.full_turn, TURN, linkages.span), [0, 1])
            targets = np.outer(linkages.span, np.linspace(0, 1, PLAY_SAMPLES))
            found = four_bar_measures(self.design, places, span, targets, self.moved)
            yield from (-excess for excess in excesses(require, found, self.target.size, aim_inside=True).values())

    @property
    def limits_motion(self) -> bool:
        """Whether some limit grows harder as the range grows, so that the crank should turn no further than it must."""
        return needs_motion(self.design) or bool(self.design.require.fixed_pivots_in and True in self.families)

    def offsets(self, linkages: Linkages) -> Array:
        """From the places of `choose.near` to the fixed pivots: complex [row, place]."""
        return linkages.places[:, [0, 3][: len(self.near)]] - self.near


def worst_transmission(linkages: Linkages, full_turn: bool) -> Array:
    cosines = transmission_cosines(linkages.places, linkages.slides, None if full_turn else linkages.span)
    return np.arccos(np.minimum(np.maximum(*cosines), 1))


def bulk(linkages: Linkages) -> Array:
    """The longest side of any link, the frame and the coupler's triangle included."""
    lengths, places = _lengths(linkages), linkages.places
    lengths[2:, linkages.slides] = 0
    return np.maximum(lengths.max(axis=0), abs(places[:, 1:3] - places[:, 4:]).max(axis=1))


def _lengths(linkages: Linkages) -> Array:
    """Crank, coupler, follower and frame: [4, row]."""
    corners = linkages.places.T
    return abs(corners[[1, 2, 3, 0]] - corners[:4])


def _check_type(require: Require, closed: bool) -> None:
    wanted = require.type
    possible = _CRANKS if closed else (*_CRANKS, "rocker-crank", "double-rocker", "triple-rocker")
    if wanted == "slider-crank" and require.pins_only:
        raise other_type("A slider-crank has a slide, which require.pins_only rules out.")
    if wanted not in (None, "four-bar", *possible):
        subject = "A closed path needs a crank that turns fully, so it" if closed else "A path"
        raise other_type(f"{subject} is traced by a {listing(possible, 'or')}, not by a {wanted}.")
