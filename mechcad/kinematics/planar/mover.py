"""Moves a planar mechanism that splits into two-link groups, in closed form over arrays.

Each dyad keeps the sign of its square root, so its assembly never flips. At a change point the root touches zero, and
the smooth motion is the one whose sign changes there. The sign therefore depends on the input alone.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mechcad.findings import NoAnswer, error, listing
from mechcad.geometry import TURN, Array, inverse
from mechcad.kinematics.jet import Jet, terms_of
from mechcad.kinematics.motion import Event, Motion, Mover, Reach
from mechcad.kinematics.planar.dyads import Dyad, Placer
from mechcad.kinematics.planar.groups import split_into_dyads
from mechcad.mechanism import Mechanism

TOUCH = 1e-6  # a margin this near zero is a change point: rounded coordinates must not lock a parallelogram
BRIDGE = 0.02  # rad each side of a change point, where the root is 0/0 and the motion is interpolated
SCAN_TURNS = 2  # through a single change point a linkage needs two turns to come back
SCAN_STEPS = 360
OFF_ROUND = 0.4937  # of a step: keeps samples off round angles, where change points tend to be
INSIDE = 1 - 1e-12  # of the way to a dead point
OPEN = 1e-12  # a margin under this at the reference position is a dead point
AT_ZERO = 1e-9  # rad: a change point this near the reference position is at it
NEAR_START = 1e-3  # rad: with one this near, the drawing does not show the assembly
BLOCK = 1024  # samples at a time, which keeps the working arrays in the cache


@dataclass
class _Branch:
    dyad: Dyad
    sign: float  # just above input 0
    flips: Array

    def signs(self, inputs: Array) -> Array | float:
        if not len(self.flips):
            return self.sign
        passed = np.searchsorted(self.flips, inputs, "right") - np.searchsorted(self.flips, 0, "right")
        return self.sign * (1 - 2 * (passed % 2))


@dataclass
class _Scan:
    """The dyads so far, placed at input 0 and then at each of `grid`, which lies within `limits`."""

    limits: tuple[float, float]
    grid: Array
    placer: Placer


class DyadMover(Mover):
    def __init__(self, mechanism: Mechanism, flattened: Mechanism, dyads: list[Dyad]) -> None:
        self.mechanism = mechanism
        self._chain = flattened
        self._input = flattened.joints[mechanism.input]
        self._radian = mechanism.radian
        self._at = {name: complex(*joint.at[:2]) for name, joint in flattened.joints.items()}
        self._along = {name: complex(*joint.axis[:2]) for name, joint in flattened.joints.items() if joint.slides}
        self._branches: list[_Branch] = []
        self.reach = Reach()
        with np.errstate(all="ignore"):
            scan = self._scan()
            for dyad in dyads:
                branch = self._add(dyad, scan)
                if scan.limits == self.reach.limits:
                    scan.placer.place(dyad, branch.signs(np.r_[0.0, scan.grid]))
                else:
                    scan = self._scan()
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

    @np.errstate(all="ignore")
    def transmission(self, inputs: ArrayLike) -> Array:
        values = self._within_period(np.atleast_1d(np.asarray(inputs, float)))
        placer = self._placer(values)
        sine = np.ones(len(values))
        for branch in self._branches:
            sine = np.minimum(sine, np.nan_to_num(placer.closure(branch.dyad).transmission_sine))
        return np.arcsin(sine)

    def _matrices(self, inputs: Array) -> Array:
        """[order, sample, link, 4, 4]."""
        with np.errstate(all="ignore"):
            rotation, shift = np.moveaxis(self._bridged(self._within_period(inputs)), -1, 0)
        matrices = np.zeros((*rotation.shape, 4, 4))
        matrices[..., 0, 0] = matrices[..., 1, 1] = rotation.real
        matrices[..., 1, 0], matrices[..., 0, 1] = rotation.imag, -rotation.imag
        matrices[..., 0, 3], matrices[..., 1, 3] = shift.real, shift.imag
        matrices[0, ..., 2, 2] = matrices[0, ..., 3, 3] = 1
        plane = self.mechanism.plane
        return plane @ matrices @ plane.T if plane is not None and plane[2, 2] < 1 else matrices

    def _within_period(self, inputs: Array) -> Array:
        period = self.reach.period
        return (inputs + period / 2) % period - period / 2 if period and self.reach.change_points else inputs

    def _placer(self, inputs: Array) -> Placer:
        """With all the dyads so far in place."""
        sense = 1.0 if self._input.slides else np.sign(self._input.axis[2])
        placer = Placer(self._chain, self._at, self._along, Jet(inputs, 1.0) * sense)
        for branch in self._branches:
            placer.place(branch.dyad, branch.signs(inputs))
        return placer

    def _table(self, inputs: Array) -> Array:
        """[order, sample, link, (rotation, shift)] against the ground."""
        placer = self._placer(inputs)
        table = np.empty((3, len(inputs), len(self.mechanism.links), 2), complex)
        for index, link in enumerate(self.mechanism.links):
            for column, part in enumerate(placer.displacement(link)):
                for order, term in enumerate(terms_of(part)):
                    table[order, :, index, column] = term
        return table

    def _bridged(self, inputs: Array) -> Array:
        table = self._table(inputs)
        low, high = self.reach.limits
        for flip in {flip for branch in self._branches for flip in branch.flips}:
            half = min(BRIDGE * self._radian, (flip - low) / 4, (high - flip) / 4)
            inside = abs(inputs - flip) < half
            if inside.any():
                ends = self._table(np.array([flip - half, flip + half]))
                table[:, inside] = _quintic(ends, half, inputs[inside] - flip)
        return table

    def _scan(self) -> _Scan:
        steps = np.arange(-SCAN_TURNS * SCAN_STEPS - 1, SCAN_TURNS * SCAN_STEPS + 1) + OFF_ROUND
        grid = np.clip(steps * TURN / SCAN_STEPS * self._radian, *np.multiply(self.reach.limits, INSIDE))
        grid = grid[np.diff(grid, prepend=-np.inf) > 0]  # np.unique would load numpy.ma, which is slow
        return _Scan(self.reach.limits, grid, self._placer(np.r_[0.0, grid]))

    def _add(self, dyad: Dyad, scan: _Scan) -> _Branch:
        """Finds the dyad's change points and dead points, then which assembly the reference position shows."""

        def margin(inputs: Array) -> Jet:
            return _margin(self._placer(inputs), dyad, len(inputs))

        with_zero = _margin(scan.placer, dyad, 1 + len(scan.grid))
        sampled = Jet(*(terms[1:] for terms in with_zero.terms))
        bottoms, depths = _dips(margin, scan.grid, sampled)
        bottoms[abs(bottoms) < AT_ZERO * self._radian] = 0
        flips = bottoms[abs(depths) <= TOUCH]
        starts_at_flip = bool((abs(flips) < NEAR_START * self._radian).any())
        if not starts_at_flip and not with_zero.value[0] > OPEN:
            message = f"The reference position is a dead point at joints {listing(dyad.joints)}."
            raise NoAnswer(error("dead-start", message, "Draw the mechanism a little further into its motion."))
        stops = np.r_[scan.grid[sampled.value < -TOUCH], bottoms[depths < -TOUCH]]
        closed = scan.grid[sampled.value > 0]
        low, high = (_dead_point(margin, stops, closed, way) for way in (-1, 1))
        self.reach = Reach(
            self.reach.low if low is None else Event(low, dyad.joints),
            self.reach.high if high is None else Event(high, dyad.joints),
        )
        sign = self._parallel_assembly(dyad, flips) if starts_at_flip else float(scan.placer.drawn_assembly(dyad))
        self._branches.append(_Branch(dyad, sign, flips))
        for branch in self._branches if scan.limits != self.reach.limits else ():
            branch.flips = branch.flips[[self.reach.covers(flip) for flip in branch.flips]]
        return self._branches[-1]

    def _parallel_assembly(self, dyad: Dyad, flips: Array) -> float:
        """At a change point both assemblies fit the reference. This is the one that is a parallelogram, if any is."""
        signs = np.array([1.0, -1.0])
        beyond = np.full(2, BRIDGE * self._radian)
        placer = self._placer(beyond)
        placer.place(dyad, signs * _Branch(dyad, 1.0, flips).signs(beyond))
        turning = np.minimum(*(np.abs(terms_of(placer.poses[link].rotation)[1]) for link in dyad.links))
        return float(signs[np.argmin(np.broadcast_to(turning, 2))])

    def _find_period(self) -> None:
        flips = sorted((float(flip), branch.dyad.joints) for branch in self._branches for flip in branch.flips)
        period = None
        if not (self._input.slides or self.reach.low or self.reach.high):
            probe = np.array([-TURN + 0.123, 0.123])
            before, after = self._bridged(probe)[0]
            period = TURN if np.allclose(before, after, atol=1e-6 * self.mechanism.size) else SCAN_TURNS * TURN
            flips = [(max(flip, 0.0), joints) for flip, joints in flips if -1e-6 < flip < period - 1e-6]
        self.reach = Reach(self.reach.low, self.reach.high, period, tuple(Event(*flip) for flip in flips))


def _margin(placer: Placer, dyad: Dyad, samples: int) -> Jet:
    return Jet(*(np.broadcast_to(term, samples) for term in terms_of(placer.closure(dyad).margin)))


def _dips(margin: Callable[[Array], Jet], grid: Array, sampled: Jet) -> tuple[Array, Array]:
    """The inputs and the values of those minima of a margin that may touch zero between two samples."""
    dips = np.flatnonzero((sampled.rate[:-1] < 0) & (sampled.rate[1:] >= 0))
    lowest = np.minimum(sampled.value[dips], sampled.value[dips + 1])
    may_sink = np.maximum(-sampled.rate[dips], sampled.rate[dips + 1]) * np.diff(grid)[dips]
    dips = dips[(lowest >= -TOUCH) & (lowest < may_sink + TOUCH)]  # of any deeper, the grid has told enough
    bottoms = _bisect(lambda inputs: margin(inputs).rate < 0, grid[dips], grid[dips + 1])
    return bottoms, margin(bottoms).value if len(bottoms) else bottoms


def _dead_point(margin: Callable[[Array], Jet], stops: Array, closed: Array, way: int) -> float | None:
    """The first on one side of 0. The dyad is open at the inputs `stops`, and closes at the inputs `closed`."""
    ahead = way * stops[way * stops > 0]
    if not len(ahead):
        return None
    last_closed = (way * closed)[way * closed < ahead.min()].max(initial=0)
    good, bad = way * np.array([[last_closed], [ahead.min()]])
    return float(_bisect(lambda inputs: margin(inputs).value > 0, good, bad)[0])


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
