"""Improves many trial designs at once, by damped Gauss-Newton steps that know about one-sided limits."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mechcad.geometry import Array

PROBE = 1e-6  # the finite difference
LONGEST_STEP = 0.4
ACTIVE_SET_PASSES = 4


@dataclass(frozen=True)
class Goal:
    """Costs weight·log(1 + Σ misses²): halving a large miss is worth the same whatever its size."""

    weight: float
    misses: Array


@dataclass(frozen=True)
class Cost:
    """The goals, plus Σ excess² over the positive entries of `excess`. The last axis of each array lists its terms."""

    goals: tuple[Goal, ...]
    excess: Array

    @property
    def penalty(self) -> Array:
        return (np.maximum(self.excess, 0) ** 2).sum(-1)

    @property
    def total(self) -> Array:
        """Infinite for a design that could not be evaluated."""
        total = self.penalty + sum(goal.weight * np.log1p((goal.misses**2).sum(-1)) for goal in self.goals)
        return np.where(np.isnan(total), np.inf, total)


class Surface(Protocol):
    """The designs that meet some equations exactly."""

    def directions(self, points: Array) -> Array:
        """Orthonormal directions along the surface: [design, direction, variable]."""

    def project(self, points: Array) -> Array:
        """Nearby points on the surface; NaN where none is found."""


def descend(
    cost: Callable[[Array], Cost], points: Array, steps: int, surface: Surface | None = None
) -> tuple[Array, Array]:
    """Moves each row of `points` downhill. Returns those that can be evaluated, cheapest first, and their costs.

    Variables should be of order 1. `cost` takes any batch [..., variable].
    """
    points, totals = points.copy(), cost(points).total
    damping, freely = np.full(len(points), 10.0), np.eye(points.shape[1])
    for _ in range(steps if points.size else 0):
        live = np.flatnonzero(np.isfinite(totals) & (damping < 1e7))
        if not len(live):
            break
        here = points[live, None]
        directions = surface.directions(points[live]) if surface else freely[None].repeat(len(live), 0)
        step = _step(cost(np.concatenate([here, here + PROBE * directions], axis=1)), damping[live])
        trial = (here + step[:, None] @ directions)[:, 0]
        trial = surface.project(trial) if surface else trial
        reached = cost(trial).total
        better = reached < totals[live]
        points[live[better]], totals[live[better]] = trial[better], reached[better]
        damping[live] = np.maximum(damping[live] * np.where(better, 0.3, 6.0), 1e-4)
    order = np.argsort(totals, kind="stable")[: np.isfinite(totals).sum()]
    return points[order], totals[order]


def _step(probed: Cost, damping: Array) -> Array:
    """Minimises the linearised cost. Along axis 1, `probed` holds each design and then its neighbours."""
    # A logarithm lies under its tangent, so a goal counts as a sum of squares with this weight.
    terms = [g.misses * np.sqrt(g.weight / (1 + (g.misses[:, :1] ** 2).sum(-1, keepdims=True))) for g in probed.goals]
    values = np.concatenate([*terms, probed.excess], axis=-1)
    value, slopes = values[:, :1], np.nan_to_num((values[:, 1:] - values[:, :1]) / PROBE, posinf=0, neginf=0)
    active = value > 0
    active[..., : sum(term.shape[-1] for term in terms)] = True
    for _ in range(ACTIVE_SET_PASSES):
        used = slopes * active
        normal = used @ used.mT
        floor = damping + 1e-13 * np.trace(normal, axis1=1, axis2=2)
        step = -np.linalg.solve(normal + floor[:, None, None] * np.eye(used.shape[1]), used @ value.mT).mT
        active |= value + step @ slopes > 0
    return step[:, 0] * LONGEST_STEP / np.maximum(np.linalg.norm(step, axis=-1), LONGEST_STEP)
