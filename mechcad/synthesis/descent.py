"""Levenberg-Marquardt on many trial designs at once, with one-sided limits.

`iterate` and `damped_step` are the method. `descend` feeds them by finite differences; a search that knows its own
derivatives calls them itself.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from mechcad.geometry import Array, stacked

PROBE = 1e-6  # the finite difference
LONGEST_STEP = 0.4
ACTIVE_SET_PASSES, MOST_FLIPS = 10, 24
UNDER_WORST = 0.97  # the bound starts at this share of the worst miss, so that near rivals count from the first pass
SETTLED = 1e-6  # a step that gains less than this share of the cost ends the descent
NEGLIGIBLE = 1e-22
BOUND_STIFFNESS = 30.0  # with which the bound of a worst case holds down the misses under it
ON_SURFACE, NEWTON_STEPS, LONGEST_NEWTON_STEP = 1e-13, 14, 0.6
Rows = TypeVar("Rows", bound=Any)  # an array, or anything else that can be indexed by rows
DEPENDENT = 1e-8  # a smaller singular value of the slopes leaves a direction free


@dataclass(frozen=True)
class Goal:
    """Costs weight·log(1 + Σ misses²): halving a large miss is worth the same whatever its size."""

    weight: float
    misses: Array


@dataclass(frozen=True)
class Cost:
    """The goals, plus Σ excess² over the positive entries of `excess`. The last axis of each array lists its terms.

    `worst` is a goal that counts only its greatest miss. A miss that may have either sign is listed with both.
    If its misses are the lengths of vectors, `components` holds those, which tell the descent how the lengths curve.
    """

    goals: tuple[Goal, ...]
    excess: Array
    worst: Goal | None = None
    components: Array | None = None

    @property
    def penalty(self) -> Array:
        return (np.maximum(self.excess, 0) ** 2).sum(-1)

    @property
    def figure(self) -> Array:
        """The largest miss of `worst`."""
        assert self.worst is not None
        return self.worst.misses.max(-1)

    @property
    def total(self) -> Array:
        """Infinite for a design that could not be evaluated."""
        total = self.penalty + sum(goal.weight * np.log1p((goal.misses**2).sum(-1)) for goal in self.goals)
        if self.worst:
            total = total + self.worst.weight * np.log1p(self.figure**2)
        return np.where(np.isnan(total), np.inf, total)


@dataclass(frozen=True)
class Equations:
    """The designs that meet some equations, whose values [n, equation] and slopes [n, equation, variable] are given.

    `held` marks the variables [n, variable] that must stay as they are.
    """

    linearised: Callable[[Array], tuple[Array, Array]]
    held: Callable[[Array], Array] = lambda points: np.zeros(points.shape, bool)

    @classmethod
    def of(cls, values: Callable[[Array], Array]) -> "Equations":
        """With slopes by central differences. `values` takes any batch [..., variable]."""

        def linearised(points: Array) -> tuple[Array, Array]:
            here, probes = points[:, None], PROBE * np.eye(points.shape[1])
            return values(points), (values(here + probes) - values(here - probes)).mT / (2 * PROBE)

        return cls(linearised)

    def directions(self, points: Array) -> Array:
        """Orthonormal directions along the surface, [design, direction, variable]. Those that one lacks are 0."""
        held = self.held(points)[:, None]
        barred = np.hstack([np.nan_to_num(self.linearised(points)[1]), held * np.eye(points.shape[1])])
        _, values, vectors = np.linalg.svd(barred)
        free = values < DEPENDENT
        return (vectors * free[..., None] * ~held)[:, free.any(axis=0)]

    def project(self, points: Array, exact: bool = True, steps: int = NEWTON_STEPS) -> Array:
        """Newton's method with the shortest step. A row that finds no root is NaN or, unless `exact`, a best fit."""
        rows, live, moves = points.copy(), np.arange(len(points)), ~self.held(points)[:, None]
        for _ in range(steps):
            values, slopes = self.linearised(rows[live])
            sound = abs(slopes).max(axis=(1, 2)) < 1e4
            rows[live[~sound]] = np.nan
            going = sound & (abs(values).max(-1) > ON_SURFACE)
            live, values = live[going], values[going, :, None]
            if not len(live):
                break
            slopes = slopes[going] * moves[live]
            if slopes.shape[1] > slopes.shape[2]:
                step = _solve(slopes.mT @ slopes, slopes.mT @ values)[..., 0]
            else:
                step = (slopes.mT @ _solve(slopes @ slopes.mT, values))[..., 0]
            rows[live] -= _shortened(step, LONGEST_NEWTON_STEP)
        if exact:
            rows[live] = np.nan
        return rows


@dataclass(frozen=True)
class Product:
    """A row is a design of `first`, in `width` variables, and then one of `second`."""

    first: Equations
    second: Equations
    width: int

    def directions(self, points: Array) -> Array:
        first, second = self.first.directions(points[:, : self.width]), self.second.directions(points[:, self.width :])
        first = np.pad(first, [(0, 0), (0, 0), (0, second.shape[2])])
        return np.hstack([first, np.pad(second, [(0, 0), (0, 0), (self.width, 0)])])

    def project(self, points: Array) -> Array:
        return np.hstack([self.first.project(points[:, : self.width]), self.second.project(points[:, self.width :])])


Surface = Equations | Product


def iterate(
    total: Callable[[Rows], Array], trial: Callable[[Rows, Array], Rows], points: Rows, steps: int, dampings: tuple
) -> tuple[Rows, Array]:
    """Keeps each `trial(points, damping)` that lowers `total`, and adapts the damping. Returns points and totals.

    The damping starts at the total, within `dampings`: a design that breaks a stiff limit needs short first steps.
    """
    points, totals = points[np.arange(len(points))], total(points)
    damping = np.clip(totals, *dampings)
    live = np.flatnonzero(np.isfinite(totals))
    for _ in range(steps):
        if not len(live):
            break
        tried = trial(points[live], damping[live])
        reached = total(tried)
        gains = totals[live] - reached
        better = gains > 0
        points[live[better]], totals[live[better]] = tried[better], reached[better]
        damping[live] = np.maximum(damping[live] * np.where(better, 0.3, 5), 1e-13)
        live = live[(abs(gains) >= SETTLED * totals[live]) & (totals[live] > NEGLIGIBLE) & (damping[live] < 1e7)]
    return points, totals


def damped_step(hessian: Array, gradient: Array, excess: Array, slopes: Array, start: Array | None = None) -> Array:
    """The steps x [n, variable] that minimise xᵀ·hessian·x + 2·gradient·x + Σ max(excess + x·slopes, 0)².

    This is Newton's method with an exact line search, which ends once the terms that count stay the same.
    """
    steps, rows = np.zeros(gradient.shape) if start is None else start.copy(), np.arange(len(gradient))
    for _ in range(ACTIVE_SET_PASSES):
        here, own = steps[rows, None], slopes[rows]
        values = excess[rows] + (here @ own)[:, 0]
        held = own * (values > 0)[:, None]
        pull = gradient[rows, :, None] + hessian[rows] @ here.mT + held @ values[..., None]
        way = -_solve(hessian[rows] + held @ held.mT, pull).mT
        share = _line_minimum(values, (way @ own)[:, 0], -(way @ pull)[:, 0])
        steps[rows] += share[:, None] * way[:, 0]
        if not len(rows := rows[abs(share - 1) > 1e-3]):
            break
    return steps


@np.errstate(all="ignore")
def _line_minimum(values: Array, rates: Array, curvature: Array) -> Array:
    """The best share t of a Newton step. The cost's slope is linear in t, except where a term comes or goes."""
    times = np.where((values > 0) == (rates < 0), -values / rates, np.inf)
    rows, order = np.arange(len(times))[:, None], np.argsort(times, axis=1)[:, :MOST_FLIPS]
    times, values, rates = times[rows, order], values[rows, order], rates[rows, order]
    falls, rises = (np.cumsum(np.hstack([curvature, abs(rates) * part]), axis=1) for part in (-values, rates))
    shares, ends = falls / rises, np.hstack([times, np.full_like(curvature, np.inf)])
    return np.where(curvature > 0, shares[rows, np.argmax(shares <= ends, axis=1)[:, None]], 1)[:, 0]


def descend(
    cost: Callable[[Array], Cost], points: Array, steps: int, surface: Surface | None = None
) -> tuple[Array, Array]:
    """Moves each row of `points` downhill. Returns those that can be evaluated, cheapest first, and their costs.

    Variables should be of order 1. `cost` takes any batch [..., variable].
    """
    trial, steps = partial(_trial, cost, surface), steps if points.size else 0
    points, totals = iterate(lambda rows: cost(rows).total, trial, points, steps, dampings=(10, 1e5))
    order = np.argsort(totals, kind="stable")[: np.isfinite(totals).sum()]
    return points[order], totals[order]


def _trial(cost: Callable[[Array], Cost], surface: Surface | None, points: Array, damping: Array) -> Array:
    here = points[:, None]
    directions = surface.directions(points) if surface else np.eye(points.shape[1])[None].repeat(len(points), 0)
    count = directions.shape[1]
    if not count:
        return points
    probed = cost(np.concatenate([here, here + PROBE * directions], axis=1))
    # A logarithm lies under its tangent, so a goal counts as a sum of squares with this weight.
    weights = [np.sqrt(goal.weight / (1 + (goal.misses[:, :1] ** 2).sum(-1, keepdims=True))) for goal in probed.goals]
    # A minimax step has one more variable s. It lowers a bound b·(1 + s), under which every miss must stay.
    worst = probed.worst or Goal(0, probed.excess[..., :0])
    bound = UNDER_WORST * worst.misses[:, :1].max(-1, keepdims=True, initial=NEGLIGIBLE)
    stiffness, weight = BOUND_STIFFNESS * np.sqrt(worst.weight), np.sqrt(worst.weight * bound**2 / (1 + bound**2))

    def terms(found: Cost) -> tuple[Array, Array]:
        """The misses, and the excesses."""
        over = [stiffness * (found.worst.misses / bound - 1)] if found.worst else []
        misses = [goal.misses * each for goal, each in zip(found.goals, weights, strict=True)]
        return stacked([weight + 0 * found.excess[..., :1], *misses]), stacked([found.excess, *over])

    def moved(steps: Array) -> Array:
        trial = (here + _shortened(steps[:, :count], LONGEST_STEP)[:, None] @ directions)[:, 0]
        return surface.project(trial) if surface else trial

    (misses, by_step), (excess, slopes) = map(_differences, terms(probed))
    by_step[:, -1, 0], slopes[:, -1, probed.excess.shape[-1] :] = weight[:, 0, 0], -stiffness
    hessian = by_step @ by_step.mT + np.maximum(damping, 1e-4)[:, None, None] * np.diag([*[1] * count, 1e-9])
    if probed.components is not None:
        bends = _differences(probed.components * weight / bound)[1]
        hessian += bends @ bends.mT / worst.misses.shape[-1]
    steps = damped_step(hessian, (by_step @ misses[..., None])[..., 0], excess, slopes)
    # Valleys and limits are curved, so a long step leaves them. A second-order correction steps back on.
    steps[:, :count] = _shortened(steps[:, :count], LONGEST_STEP)
    reached = [part[:, 0] for part in terms(cost(moved(steps)[:, None]))]
    sound, linear = np.isfinite(stacked(reached)).all(axis=1, keepdims=True), steps[:, None, :count]
    misses = np.where(sound, reached[0] - (linear @ by_step[:, :count])[:, 0], misses)
    excess = np.where(sound, reached[1] - (linear @ slopes[:, :count])[:, 0], excess)
    return moved(damped_step(hessian, (by_step @ misses[..., None])[..., 0], excess, slopes, steps))


def _differences(probed: Array) -> tuple[Array, Array]:
    """Values [n, term] and slopes [n, variable + 1, term]. Axis 1 of `probed` holds a design, then its neighbours."""
    return probed[:, 0], np.nan_to_num((np.roll(probed, -1, axis=1) - probed[:, :1]) / PROBE, posinf=0, neginf=0)


def _solve(normal: Array, targets: Array) -> Array:
    """With a ridge at the level of rounding, so that no matrix is exactly singular."""
    ridge = 1e-15 * normal.max(axis=(1, 2), keepdims=True, initial=NEGLIGIBLE) * np.eye(normal.shape[1])
    return np.linalg.solve(normal + ridge, targets)


def _shortened(steps: Array, longest: float) -> Array:
    return steps * longest / np.maximum(np.linalg.norm(steps, axis=-1, keepdims=True), longest)
