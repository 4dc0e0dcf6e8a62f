"""Levenberg-Marquardt on many trial designs at once, with one-sided limits.

`iterate` and `corrected_step` are the method. `descend` feeds them by finite differences; a search that knows its own
derivatives calls them itself.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from mechcad.geometry import Array, stacked

PROBE = 1e-6  # the finite difference
LONGEST_STEP = 0.4
ACTIVE_SET_PASSES = 10
MOST_FLIPS = 24  # terms that may come or go in one line search
FULL_STEP = 1e-3  # a line search that ends this near the Newton step has met no new term
UNDER_WORST = 0.97  # the bound starts at this share of the worst miss, so that near rivals count from the first pass
SETTLED = 1e-6  # a step that gains less than this share of the cost ends the descent
NEGLIGIBLE = 1e-22
BOUND_STIFFNESS = 30.0  # with which the bound of a worst case holds down the misses under it
BOUND_DAMPING = 1e-9  # of that bound, as a share of the other variables' damping
FIRST_DAMPING = 10, 1e5  # its range in `descend`
LEAST_DAMPING = 1e-4  # in `descend`, since finite differences are no more exact
DAMPING_RANGE = 1e-13, 1e7  # at the top the descent has ended
EASING, STIFFENING = 0.3, 5  # of the damping, after a step that gains and after one that does not
ON_SURFACE = 1e-13
NEWTON_STEPS = 14
LONGEST_NEWTON_STEP = 0.6
STEEPEST = 1e4  # an equation with a greater slope is at a pole
RIDGE = 1e-15  # of a matrix's largest entry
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
            sound = abs(slopes).max(axis=(1, 2)) < STEEPEST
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


class Linear(NamedTuple):
    """Terms near each design, to first order: their `values` [n, term] and their `slopes` [n, variable, term]."""

    values: Array
    slopes: Array

    @classmethod
    def by_differences(cls, probed: Array, probe: float = PROBE) -> Self:
        """Axis 1 of `probed` holds a design, and then its neighbour along each variable."""
        slopes = (probed[:, 1:] - probed[:, :1]) / probe
        return cls(probed[:, 0], np.nan_to_num(slopes, posinf=0, neginf=0))

    def with_variable(self, slopes: Array) -> "Linear":
        """With one more variable, along which the terms have these slopes [n, term]."""
        return Linear(self.values, np.concatenate([self.slopes, slopes[:, None]], axis=1))

    def through(self, steps: Array, reached: Array, sound: Array) -> "Linear":
        """Shifted so that `steps` lead to the values `reached`, in the rows that are `sound`."""
        shifted = reached - (steps[:, None] @ self.slopes)[:, 0]
        return Linear(np.where(sound[:, None], shifted, self.values), self.slopes)


class Model(NamedTuple):
    """The cost of a step x: xᵀ·hessian·x + 2·gradient·x + Σ misses² + Σ max(excess, 0)²; `hessian` has the damping."""

    hessian: Array
    gradient: Array
    misses: Linear
    excess: Linear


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
        damping[live] = np.maximum(damping[live] * np.where(better, EASING, STIFFENING), DAMPING_RANGE[0])
        unsettled = (abs(gains) >= SETTLED * totals[live]) & (totals[live] > NEGLIGIBLE)
        live = live[unsettled & (damping[live] < DAMPING_RANGE[1])]
    return points, totals


def corrected_step(
    model: Model, terms_after: Callable[[Array], tuple[Array, Array]], allowed: Callable[[Array], Array] = np.asarray
) -> Array:
    """The Levenberg-Marquardt steps [n, variable], with a second-order correction.

    Valleys and limits are curved, so a long step leaves them. `terms_after` gives the true misses and excesses after
    a first step, and a second step allows for them. `allowed` shortens a step that is too long to try.
    """
    hessian = model.hessian + model.misses.slopes @ model.misses.slopes.mT

    def best(misses: Linear, excess: Linear, start: Array | None = None) -> Array:
        gradient = model.gradient + (misses.slopes @ misses.values[..., None])[..., 0]
        return allowed(damped_step(hessian, gradient, excess.values, excess.slopes, start))

    first = best(model.misses, model.excess)
    misses, excess = terms_after(first)
    sound = np.asarray(np.isfinite(np.hstack([misses, excess])).all(axis=1))
    return best(model.misses.through(first, misses, sound), model.excess.through(first, excess, sound), first)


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
        if not len(rows := rows[abs(share - 1) > FULL_STEP]):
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
    points, totals = iterate(lambda rows: cost(rows).total, trial, points, steps, FIRST_DAMPING)
    order = np.argsort(totals, kind="stable")[: np.isfinite(totals).sum()]
    return points[order], totals[order]


def _trial(cost: Callable[[Array], Cost], surface: Surface | None, points: Array, damping: Array) -> Array:
    """The points after one step. Its variables are the distance along each direction, and then that of `_Squares`."""
    here = points[:, None]
    directions = surface.directions(points) if surface else np.eye(points.shape[1])[None].repeat(len(points), 0)
    if not directions.shape[1]:
        return points
    probed = cost(np.concatenate([here, here + PROBE * directions], axis=1))
    squares = _Squares(probed)
    model = squares.model(np.maximum(damping, LEAST_DAMPING))

    def allowed(steps: Array) -> Array:
        return np.hstack([_shortened(steps[:, :-1], LONGEST_STEP), steps[:, -1:]])

    def moved(steps: Array) -> Array:
        trial = (here + steps[:, None, :-1] @ directions)[:, 0]
        return surface.project(trial) if surface else trial

    def terms_after(steps: Array) -> tuple[Array, Array]:
        reached = cost(moved(steps)[:, None])
        rise = steps[:, -1:]
        misses = squares.misses(reached)[:, 0] + rise * model.misses.slopes[:, -1]
        excess = squares.excess(reached)[:, 0] + rise * model.excess.slopes[:, -1]
        return misses, excess

    return moved(corrected_step(model, terms_after, allowed))


class _Squares:
    """A cost as sums of squares, near the designs [n, 0] of `probed`. The designs [n, 1:] are their neighbours.

    A logarithm lies under its tangent, so a goal counts as its squared misses times the tangent's slope.
    The worst miss takes one more variable s. The cost counts a bound b·(1 + s), and every miss must stay under that.
    """

    def __init__(self, probed: Cost) -> None:
        self.probed = probed
        self.goal_weights = [
            _tangent_weight(goal.weight, (goal.misses[:, :1] ** 2).sum(-1, keepdims=True)) for goal in probed.goals
        ]
        worst = probed.worst or Goal(0, probed.excess[..., :0])
        self.bound = UNDER_WORST * worst.misses[:, :1].max(-1, keepdims=True, initial=NEGLIGIBLE)
        self.bound_weight = _tangent_weight(worst.weight, self.bound**2)
        self.stiffness = BOUND_STIFFNESS * np.sqrt(worst.weight)

    def misses(self, cost: Cost) -> Array:
        """At s = 0: the bound, and then the misses of the goals."""
        bound = np.broadcast_to(self.bound_weight * self.bound, (*cost.excess.shape[:-1], 1))
        goals = [goal.misses * weight for goal, weight in zip(cost.goals, self.goal_weights, strict=True)]
        return stacked([bound, *goals])

    def excess(self, cost: Cost) -> Array:
        """At s = 0: the limits' excesses, and then how far each miss of the worst case is over the bound."""
        over = [self.stiffness * (cost.worst.misses / self.bound - 1)] if cost.worst else []
        return stacked([cost.excess, *over])

    def model(self, damping: Array) -> Model:
        misses = Linear.by_differences(self.misses(self.probed))
        misses_by_s = np.zeros_like(misses.values)
        misses_by_s[:, 0] = misses.values[:, 0]

        excess = Linear.by_differences(self.excess(self.probed))
        excess_by_s = np.zeros_like(excess.values)
        excess_by_s[:, self.probed.excess.shape[-1] :] = -self.stiffness

        directions = misses.slopes.shape[1]
        hessian = damping[:, None, None] * np.diag([*[1] * directions, BOUND_DAMPING])
        hessian[:, :-1, :-1] += self._curvature()
        gradient = np.zeros(hessian.shape[:2])
        return Model(hessian, gradient, misses.with_variable(misses_by_s), excess.with_variable(excess_by_s))

    def _curvature(self) -> Array | float:
        """Of the worst case's misses, on average, if they are the lengths of vectors."""
        if self.probed.components is None or self.probed.worst is None:
            return 0.0
        slopes = Linear.by_differences(self.probed.components * self.bound_weight).slopes
        return slopes @ slopes.mT / self.probed.worst.misses.shape[-1]


def _tangent_weight(weight: float, squares: Array) -> Array:
    """The factor on each miss that gives their sum of squares the slope of weight·log(1 + squares)."""
    return np.sqrt(weight / (1 + squares))


def _solve(normal: Array, targets: Array) -> Array:
    """With a ridge at the level of rounding, so that no matrix is exactly singular."""
    ridge = RIDGE * normal.max(axis=(1, 2), keepdims=True, initial=NEGLIGIBLE) * np.eye(normal.shape[1])
    return np.linalg.solve(normal + ridge, targets)


def _shortened(steps: Array, longest: float) -> Array:
    return steps * longest / np.maximum(np.linalg.norm(steps, axis=-1, keepdims=True), longest)
