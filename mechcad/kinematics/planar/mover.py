"""Moves a planar mechanism that splits into two-link groups, in closed form over arrays.

Each dyad keeps the sign of its square root, so its assembly never flips. At a change point the root touches zero, and
the smooth motion is the one whose sign changes there. The sign therefore depends on the input alone.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from mechcad.findings import NoAnswer, error, listing
from mechcad.geometry import TURN, Array, inverse
from mechcad.kinematics.jet import Jet
from mechcad.kinematics.motion import Event, Motion, Mover, Reach
from mechcad.kinematics.planar.dyads import Dyad, Placement, Pose, pinned
from mechcad.kinematics.planar.groups import flat_joint, split_into_dyads
from mechcad.mechanism import GROUND, Mechanism

TOUCH = 1e-6  # a margin this near zero is a change point: rounded coordinates must not lock a parallelogram
BRIDGE = 0.02  # rad each side of a change point, where the root is 0/0 and the motion is interpolated
SCAN_TURNS = 2  # through a single change point a linkage needs two turns to come back
SCAN_STEPS = 360
BLOCK = 1024  # samples at a time, which keeps the working arrays in the cache


@dataclass
class _Branch:
    dyad: Dyad
    sign: float | Array = 1.0  # just above input 0
    flips: Array = field(default_factory=lambda: np.empty(0))

    def signs(self, inputs: Array) -> Array | float:
        if not len(self.flips):
            return self.sign
        passed = np.searchsorted(self.flips, inputs, "right") - np.searchsorted(self.flips, 0, "right")
        return self.sign * (1 - 2 * (passed % 2))


class DyadMover(Mover):
    def __init__(self, mechanism: Mechanism, flattened: Mechanism, dyads: list[Dyad]) -> None:
        self.mechanism = mechanism
        self._input = flattened.joints[mechanism.input]
        self._radian = mechanism.size if self._input.slides else 1.0  # the input that counts as one radian
        self._branches: list[_Branch] = []
        self.reach = Reach()
        with np.errstate(all="ignore"):
            for dyad in dyads:
                self._add(dyad)
            self._find_period()

    @classmethod
    def of(cls, mechanism: Mechanism) -> "DyadMover | None":
        if mechanism.plane is None:
            return None
        flattened = mechanism.transformed(inverse(mechanism.plane))
        dyads = split_into_dyads(flattened)
        return None if dyads is None else cls(mechanism, flattened, dyads)

    def motion(self, inputs: ArrayLike) -> Motion:
        values = np.atleast_1d(np.asarray(inputs, float))
        matrices = np.empty((3, len(values), len(self.mechanism.links), 4, 4))
        for start in range(0, len(values), BLOCK):
            matrices[:, start : start + BLOCK] = self._matrices(values[start : start + BLOCK])
        return Motion(self.mechanism, values, *matrices)

    def transmission(self, inputs: ArrayLike) -> Array:
        values = self._within_period(np.atleast_1d(np.asarray(inputs, float)))
        sine = np.ones(len(values))
        with np.errstate(all="ignore"):
            for placement in self._place(values)[1]:
                sine = np.minimum(sine, np.nan_to_num(placement.transmission_sine))
        return np.arcsin(sine)

    def _matrices(self, inputs: Array) -> Array:
        """[order, sample, link, 4, 4]."""
        with np.errstate(all="ignore"):
            spin, shift = np.moveaxis(self._bridged(self._within_period(inputs)), -1, 0)
        matrices = np.zeros((*spin.shape, 4, 4))
        matrices[..., 0, 0] = matrices[..., 1, 1] = spin.real
        matrices[..., 1, 0], matrices[..., 0, 1] = spin.imag, -spin.imag
        matrices[..., 0, 3], matrices[..., 1, 3] = shift.real, shift.imag
        matrices[0, ..., 2, 2] = matrices[0, ..., 3, 3] = 1
        plane = self.mechanism.plane
        return plane @ matrices @ plane.T if plane is not None and plane[2, 2] < 1 else matrices

    def _within_period(self, inputs: Array) -> Array:
        period = self.reach.period
        return (inputs + period / 2) % period - period / 2 if period and self.reach.change_points else inputs

    def _place(self, inputs: Array) -> tuple[dict[str, Pose], list[Placement]]:
        """Poses against the input's first link, which need not be the ground."""
        joint, value, still = flat_joint("", self._input), Jet(inputs, 1.0), Pose(Jet(1 + 0j), Jet(0j))
        if joint.slide is None:
            driven = pinned((value * np.sign(self._input.axis[2])).spin(), joint.at, Jet(joint.at))
        else:
            driven = Pose(still.spin, value * joint.slide)
        poses, placements = {self._input.links[0]: still, self._input.links[1]: driven}, []
        for branch in self._branches:
            placements.append(branch.dyad.place(poses, branch.signs(inputs)))
            poses.update(zip(branch.dyad.links, placements[-1][:2], strict=True))
        return poses, placements

    def _table(self, inputs: Array) -> Array:
        """[order, sample, link, (spin, shift)] against the ground."""
        poses = self._place(inputs)[0]
        table = np.empty((3, len(inputs), len(self.mechanism.links), 2), complex)
        back, origin = poses[GROUND].spin.conj(), poses[GROUND].shift
        for index, link in enumerate(self.mechanism.links):
            spin, shift = poses[link]
            if self._input.links[0] != GROUND:
                spin, shift = back * spin, back * (shift - origin)
            for order in range(3):
                table[order, :, index, 0], table[order, :, index, 1] = spin.terms[order], shift.terms[order]
        return table

    def _bridged(self, inputs: Array) -> Array:
        table, (low, high) = self._table(inputs), self.reach.limits
        for flip in {flip for branch in self._branches for flip in branch.flips}:
            half = min(BRIDGE * self._radian, (flip - low) / 4, (high - flip) / 4)
            inside = abs(inputs - flip) < half
            if inside.any():
                ends = self._table(np.array([flip - half, flip + half]))
                table[:, inside] = _quintic(ends, half, inputs[inside] - flip)
        return table

    def _add(self, dyad: Dyad) -> None:
        """Find the dyad's change points and dead points, then which assembly the reference position shows."""
        branch = _Branch(dyad)
        self._branches.append(branch)

        def margin(inputs: Array) -> Jet:
            return Jet(*np.broadcast_arrays(*self._place(inputs)[1][-1].margin.terms, inputs)[:3])

        # The half step keeps samples off round angles, where change points tend to be.
        grid = (np.arange(-SCAN_TURNS * SCAN_STEPS - 1, SCAN_TURNS * SCAN_STEPS + 1) + 0.4937) * TURN / SCAN_STEPS
        low, high = self.reach.limits
        inside = 1 - 1e-12
        grid = np.sort(np.clip(grid * self._radian, low * inside, high * inside))
        grid = grid[np.diff(grid, prepend=-np.inf) > 0]  # np.unique would load numpy.ma, which is slow
        with_zero = margin(np.r_[0.0, grid])
        sampled = Jet(*(terms[1:] for terms in with_zero.terms))
        dips = np.flatnonzero((sampled.rate[:-1] < 0) & (sampled.rate[1:] >= 0))
        lowest = np.minimum(sampled.value[dips], sampled.value[dips + 1])
        may_sink = np.maximum(-sampled.rate[dips], sampled.rate[dips + 1]) * np.diff(grid)[dips]
        dips = dips[(lowest >= -TOUCH) & (lowest < may_sink + TOUCH)]  # of any deeper, the grid has told enough
        bottoms = _bisect(lambda x: margin(x).rate < 0, grid[dips], grid[dips + 1])
        bottoms[abs(bottoms) < 1e-9 * self._radian] = 0
        depths = margin(bottoms).value if len(bottoms) else bottoms
        branch.flips = bottoms[abs(depths) <= TOUCH]
        starts_at_flip = bool((abs(branch.flips) < 1e-3 * self._radian).any())
        if not starts_at_flip and not with_zero.value[0] > 1e-12:
            raise NoAnswer(
                error(
                    "dead-start",
                    f"The reference position is a dead point at joints {listing(dyad.joints)}.",
                    "Draw the mechanism a little further into its motion.",
                )
            )
        stops = np.r_[grid[sampled.value < -TOUCH], bottoms[depths < -TOUCH]]
        ends, brackets = [self.reach.low, self.reach.high], {}
        for side, way in enumerate((-1, 1)):
            if (stops * way > 0).any():
                stop = way * (stops * way)[stops * way > 0].min()
                good = (grid * way)[(grid * way < stop * way) & (sampled.value > 0)].max(initial=0) * way
                brackets[side] = good, stop
        deads = _bisect(lambda x: margin(x).value > 0, *np.reshape(list(brackets.values()), (-1, 2)).T)
        for side, dead in zip(brackets, deads, strict=True):
            ends[side] = Event(float(dead), dyad.joints)
        self.reach = Reach(ends[0], ends[1])
        for other in self._branches:
            other.flips = other.flips[[self.reach.covers(flip) for flip in other.flips]]
        plus, minus = self._misfits(branch, starts_at_flip)
        branch.sign = -1.0 if minus < plus else 1.0

    def _misfits(self, branch: _Branch, starts_at_flip: bool) -> Array:
        """How badly +1 and -1 fit the reference. At a change point both fit: prefer the one that is a parallelogram."""
        branch.sign = np.array([1.0, -1.0])
        if starts_at_flip:
            first, second = self._place(np.full(2, BRIDGE * self._radian))[1][-1][:2]
            return np.broadcast_to(np.minimum(np.abs(first.spin.rate), np.abs(second.spin.rate)), 2)
        # An earlier dyad may be at a change point, where only interpolation is exact; its error here is tiny.
        first, second = self._place(np.full(2, 1e-7 * self._radian * self._starts_singular(branch)))[1][-1][:2]
        return np.broadcast_to(np.abs(first.spin.value - 1) + np.abs(second.spin.value - 1), 2)

    def _starts_singular(self, last: _Branch) -> bool:
        return any(0 in branch.flips for branch in self._branches if branch is not last)

    def _find_period(self) -> None:
        flips = sorted((float(flip), branch.dyad.joints) for branch in self._branches for flip in branch.flips)
        period = None
        if not (self._input.slides or self.reach.low or self.reach.high):
            probe = np.array([-TURN + 0.123, 0.123])
            before, after = self._bridged(probe)[0]
            period = TURN if np.allclose(before, after, atol=1e-6 * self.mechanism.size) else SCAN_TURNS * TURN
            flips = [(max(flip, 0.0), joints) for flip, joints in flips if -1e-6 < flip < period - 1e-6]
        self.reach = Reach(self.reach.low, self.reach.high, period, tuple(Event(*flip) for flip in flips))


def _bisect(holds: Callable[[Array], Array], good: Array, bad: Array) -> Array:
    """The last values from `good` toward `bad` at which `holds` is true. Each pass cuts the intervals 64 ways."""
    rows = np.arange(len(good))
    for _ in range(8 if len(good) else 0):
        trials = np.linspace(good, bad, 65, axis=1)
        passed = holds(trials.ravel()).reshape(trials.shape)
        passed[:, 0], passed[:, -1] = True, False
        first = np.argmin(passed, axis=1)
        good, bad = trials[rows, first - 1], trials[rows, first]
    return good


def _quintic(ends: Array, half: float, offsets: Array) -> Array:
    """Hermite interpolation from value and two derivatives at ∓half, [order, 2, ...], to [order, sample, ...]."""

    def powers(x: Array) -> Array:
        k, x = np.arange(6), x[:, None]
        terms = [x**k, k * x ** np.maximum(k - 1, 0), k * (k - 1) * x ** np.maximum(k - 2, 0)]
        return np.stack(terms) / half ** np.arange(3)[:, None, None]

    weights = powers(offsets / half) @ np.linalg.inv(powers(np.array([-1.0, 1.0])).reshape(6, 6))
    return np.tensordot(weights, ends.reshape(6, *ends.shape[2:]), 1)
