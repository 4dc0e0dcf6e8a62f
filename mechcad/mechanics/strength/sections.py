"""Straight cuts across a plate of any shape, and the section that each leaves. Points are complex numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.geometry import TURN, Array

_ROUND_THE_OUTLINE = 60
_FAN = np.exp(1j * (np.pi * np.arange(8) / 8 + 1e-3))
_NUDGE = 1e-3  # mm
_SHARP = 0.3  # radians: a corner that turns inward by more than this gets a fan of cuts
# These three are fitted to stay above finite elements.
_HOLE_RISE = 1.3  # of the stress, for each radian of a hole's edge
_CORNER_RISE = (0.0, 0.3, 1.5), (0.0, 0.65, 2.0)  # an inner corner's turn in radians, and the rise that it gives
_LEAST_SOLID = 0.5


@dataclass(frozen=True, eq=False)
class Sections:
    """Each cut runs from `start` in the direction `along` and parts the plate in two. All arrays begin with [cut].

    `ends` [cut, end] are the distances at which it enters and leaves material, by turns. They are padded with the last.
    `notch` is the factor by which a hole or an inner corner raises the stress at each. `edges` [cut, 2] are the edges
    of the `outline` on which it starts and stops. `on_hole` is the index of the hole that an end lies on, or -1.
    """

    outline: Array
    start: Array
    along: Array
    ends: Array
    notch: Array
    edges: Array
    on_hole: Array

    def moment(self, order: int, about: Array | float = 0.0) -> Array:
        """The integral of (y - about)^order over the material."""
        powers = (self.ends - np.asarray(about)[..., None]) ** (order + 1) / (order + 1)
        return (powers[:, 1::2] - powers[:, ::2]).sum(axis=1)

    @property
    def gross(self) -> Array:
        return self.ends[:, -1]

    def on_the_right(self, points: Array) -> Array:
        """[point, cut]: whether an inner point is in the piece on the cut's right, by its winding number."""
        rays = self.outline - points[:, None]
        steps = np.angle(np.roll(rays, -1, axis=1) / rays)
        swept = np.cumsum(steps, axis=1) - steps
        start, stop = self.start - points[:, None], self.start + self.along * self.gross - points[:, None]
        first, last = self.edges.T
        round_the_outline = (
            swept[:, last] + np.angle(stop / rays[:, last]) - swept[:, first] - np.angle(start / rays[:, first])
        )
        return round_the_outline + TURN * (last < first) + np.angle(start / stop) > np.pi


def cut_plate(outline: Array, holes: Sequence[Array], through: Array) -> Sections:
    """Cuts square to the outline, and fans at its inner corners, at its holes and `through` some points."""
    loops = [_turning(outline, 1), *(_turning(hole, -1) for hole in holes)]
    points, directions = _seeds(loops[0], np.array([*(hole.mean() for hole in holes), *through]))
    corners, following = np.concatenate(loops), np.concatenate([np.roll(loop, -1) for loop in loops])
    a, b = ((ends - points[:, None]) / directions[:, None] for ends in (corners, following))
    crosses = (a.imag > 0) != (b.imag > 0)
    share = a.imag / np.where(crosses, a.imag - b.imag, 1)
    reach = np.where(crosses, a.real + share * (b.real - a.real), np.nan)
    outer = reach[:, : len(loops[0])]
    behind, ahead = np.where(outer < 0, outer, -np.inf), np.where(outer > 0, outer, np.inf)
    low, high, inside = behind.max(axis=1), ahead.min(axis=1), (outer > 0).sum(axis=1) % 2 == 1
    reach = np.where((low[:, None] <= reach) & (reach <= high[:, None]), reach, np.inf)
    counts = np.isfinite(reach).sum(axis=1)
    keep = inside & (counts % 2 == 0) & (high - low > 100 * _NUDGE)
    reach, share, counts, low = reach[keep], share[keep], counts[keep], low[keep]
    order = np.take_along_axis(
        np.argsort(reach, axis=1), np.minimum(np.arange(counts.max()), counts[:, None] - 1), axis=1
    )
    ends = np.take_along_axis(reach, order, axis=1) - low[:, None]
    webs = np.repeat(ends[:, 1::2] - ends[:, ::2], 2, axis=1)
    turn = _inward_turn(loops, order, np.take_along_axis(share, order, axis=1), webs)
    on_hole = np.searchsorted(np.cumsum([len(loop) for loop in loops]), order, side="right") - 1
    notch = _notch(turn, webs.sum(axis=1, keepdims=True) / 2 / ends[:, -1:], on_hole >= 0)
    start = points[keep] + low * directions[keep]
    return Sections(loops[0], start, directions[keep], ends, notch, order[:, [0, -1]], on_hole)


def _notch(turn: Array, solid: Array, at_hole: Array) -> Array:
    """The stress concentration where the boundary turns inward. `solid` is the share of the cut that is material."""
    # The cap is Heywood's factor for an open hole in a strip, on the net section.
    hole = np.minimum(1 + _HOLE_RISE * turn, 2 + solid**3)
    # A hole behind an inner corner crowds the stress into that corner.
    corner = 1 + np.interp(turn, *_CORNER_RISE) / np.maximum(solid, _LEAST_SOLID)
    return np.where(at_hole, hole, corner)


def _turning(loop: Array, way: int) -> Array:
    """Counter-clockwise for 1 and clockwise for -1, with no point twice."""
    loop = loop[abs(loop - np.roll(loop, 1)) > _NUDGE / 10]
    return loop if way * (loop.conj() * np.roll(loop, -1)).imag.sum() > 0 else loop[::-1]


def _seeds(outline: Array, centres: Array) -> tuple[Array, Array]:
    """A point inside the plate on each cut, and its direction."""
    sides = np.roll(outline, -1) - outline
    heading, lengths = sides / abs(sides), np.cumsum(abs(sides))
    places = (np.arange(_ROUND_THE_OUTLINE) + 0.5) / _ROUND_THE_OUTLINE * lengths[-1]
    turns = np.angle(heading / np.roll(heading, 1))
    places = np.concatenate([places, (lengths - abs(sides) / 2)[(turns < 0) & (turns > -_SHARP)][::3]])
    side = np.searchsorted(lengths, places)
    inward = 1j * heading[side]
    points, directions = (
        [outline[side] + heading[side] * (places - lengths[side] + abs(sides[side])) + _NUDGE * inward],
        [inward],
    )
    for corner in np.flatnonzero(turns <= -_SHARP):
        fan = 1j * heading[corner] * np.exp(-1j * turns[corner] * np.linspace(0.01, 0.99, 5))
        points.append(outline[corner] + _NUDGE * fan[2] + 0.3j * _NUDGE * fan)
        directions.append(fan)
    for hand in (1j, -1j):  # a load on the cut counts first to one piece, then to the other
        points.append((centres[:, None] + 10 * _NUDGE * hand * _FAN).ravel())
        directions.append(np.tile(_FAN, len(centres)))
    return np.concatenate(points), np.concatenate(directions)


def _inward_turn(loops: Sequence[Array], edges: Array, shares: Array, reach: Array) -> Array:
    """How far the boundary turns into the material within `reach` of some places on it."""
    result, first = np.zeros(edges.shape), 0
    for loop in loops:
        sides = np.roll(loop, -1) - loop
        starts, total = np.cumsum(abs(sides)) - abs(sides), abs(sides).sum()
        turns = np.maximum(0, -np.angle(sides / np.roll(sides, 1)))
        own = (first <= edges) & (edges < first + len(loop))
        places = starts[edges[own] - first] + shares[own] * abs(sides)[edges[own] - first]
        apart = abs((starts - places[:, None] + total / 2) % total - total / 2)
        result[own] = np.clip(2 - 2 * apart / np.maximum(1.3 * reach[own], _NUDGE)[:, None], 0, 1) @ turns
        first += len(loop)
    return result
