"""`[require]` and `[choose]` as terms of a cost, over a batch of planar linkages. Points are complex numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.design import Design
from mechcad.findings import InputError, error, listing
from mechcad.geometry import Array, flat
from mechcad.synthesis.descent import Cost, Goal

# Per radian or per size. A search tightens the limits by stages, until they outweigh every preference.
STIFFNESSES = GENTLE, FIRM, STIFF = 8.0, 100.0, 1000.0
MARGIN = 1e-3  # a penalty gives way a little, so it starts this far inside its limit
NEAR_WEIGHT = 10.0
DISTINCT = 0.2  # two candidates differ when some joint lies this many sizes apart
MOST_CANDIDATES = 6
JOINT_ROOM = 12.0  # mm between two joints of a link, for small hardware


@dataclass(frozen=True)
class Limited:
    """What the user's limits apply to, in mm and radians. Each last axis lists pivots, lengths or samples."""

    size: float
    fixed: Array
    moving: Array
    lengths: Array
    transmission: Array

    def cost(self, design: Design, goals: tuple[Goal, ...], *preferences: Array, stiffness: float) -> Cost:
        """A method's own goals and preferences, together with what the design asks for.

        A low `stiffness` relaxes the limits and the chosen pivots alike, so that a rough design can move freely.
        """
        if design.choose.near:
            gaps = near_gaps(design, self.fixed) / self.size * stiffness**2 / 4
            goals = (*goals, Goal(NEAR_WEIGHT, np.concatenate([gaps.real, gaps.imag], axis=-1)))
        limits = [stiffness * (excess + MARGIN) for excess in self._excesses(design)]
        return Cost(goals, np.concatenate([*preferences, *limits], axis=-1))

    def _excesses(self, design: Design) -> Iterator[Array]:
        require = design.require
        if require.min_transmission_angle is not None:
            yield require.min_transmission_angle - self.transmission
        if require.link_length:
            yield (require.link_length[0] - self.lengths) / self.size
            yield (self.lengths - require.link_length[1]) / self.size
        for box, pivots in ((require.fixed_pivots_in, self.fixed), (require.moving_pivots_in, self.moving)):
            if box:
                for values, ends in zip((pivots.real, pivots.imag), zip(*box, strict=True), strict=True):
                    yield (min(ends) - values) / self.size
                    yield (values - max(ends)) / self.size


def check_near(design: Design, pivots: Sequence[str]) -> None:
    count = len(design.choose.near or ())
    if count > len(pivots):
        message = f"choose.near has {count} places, but there is nothing to place beyond {listing(pivots)}."
        raise InputError(error("bad-near", message, "Give one place for each fixed pivot, at most."))


def near_gaps(design: Design, fixed: Array) -> Array:
    """From each place in `choose.near` to its fixed pivot [..., pivot]; empty when nothing was chosen."""
    wanted = flat(np.reshape(design.choose.near or (), (-1, 2)))[: fixed.shape[-1]]
    return fixed[..., : len(wanted)] - wanted


def distinct(joints: Array, size: float, most: int = MOST_CANDIDATES) -> list[int]:
    """The first rows of `joints` [design, joint] that are unlike every row kept before them."""
    kept: list[int] = []
    unlike = np.ones(len(joints), bool)
    while unlike.any() and len(kept) < most:
        kept.append(int(np.argmax(unlike)))
        unlike &= abs(joints - joints[kept[-1]]).max(-1) > DISTINCT * size
    return kept
