"""The path's misses and their derivatives, for the descent.

The cost of a linkage is

    mean |P - point|² + stiffness²·Σ min(margin, 0)² + pull²·Σ |fixed pivot - near|².

Each point's phase is an unknown too, but it touches that point alone, so the phases are eliminated (a Schur complement)
and every step solves 11 equations however many points there are.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mechcad.geometry import Array
from mechcad.kinematics.planar.coupler_curves import dot
from mechcad.synthesis.descent import Linear, Model, corrected_step, iterate
from mechcad.synthesis.path.limits import Limits
from mechcad.synthesis.path.linkages import UNKNOWNS, Linkages
from mechcad.synthesis.path.target import Target

INSET = 2e-5  # the polish aims this far inside each limit, since a penalty always gives a little
PROBE = 1e-7
SPAN = UNKNOWNS - 1  # the last unknown
DETOUR_HANDICAP = 3
LONG_ROW = 2000  # points: beyond this the rows are few, and SciPy's linear-time method repays its loading


@dataclass(frozen=True)
class Objective(Limits):
    stiffness: float = 1.0
    pull: float = 0.0

    def errors(self, linkages: Linkages) -> Array:
        """The rms miss."""
        misses = (part.curves.points - self.target.points for part in linkages.parts())
        return np.sqrt(np.concatenate([dot(miss, miss).mean(axis=1) for miss in misses]))

    def handicaps(self, linkages: Linkages) -> Array:
        """What to multiply the error by when comparing linkages: more than 1 for one that loops between points."""
        curves = replace(linkages, phases=np.linspace(0, 1, 91)[None]).curves.points
        excess = self.target.detours(curves, linkages.phases).sum(axis=1)
        return np.where(excess > 0, DETOUR_HANDICAP * (1 + excess), 1)

    def excess(self, linkages: Linkages) -> Array:
        return self.stiffness * (INSET - self.margins(linkages))

    def penalty_terms(self, linkages: Linkages) -> tuple[Array, Array]:
        """The misses of the fixed pivots along x and y, and the excesses."""
        offsets = self.pull * self.offsets(linkages)
        return np.hstack([offsets.real, offsets.imag]), self.excess(linkages)

    def penalties(self, linkages: Linkages) -> Array:
        pulls, excess = self.penalty_terms(linkages)
        return np.sum(np.maximum(excess, 0) ** 2, axis=1) + np.sum(pulls**2, axis=1)

    def costs(self, linkages: Linkages) -> Array:
        return np.nan_to_num(self.errors(linkages) ** 2 + self.penalties(linkages), nan=np.inf)


def polished(linkages: Linkages, objective: Objective, steps: int) -> Linkages:
    start = retimed(linkages, objective.target, passes=2)
    return iterate(objective.costs, partial(_step, objective), start, steps, dampings=(1e-9, 1e-2))[0]


def _step(objective: Objective, linkages: Linkages, damping: Array) -> Linkages:
    target, curves = objective.target, linkages.curves
    count, phases, velocities = len(target.points), linkages.phases, curves.velocities()
    # The misses ride along as a last row, so that one product gives both the Hessian and the gradient.
    by_span, misses = velocities * phases * objective.free_span, curves.points - target.points
    system = np.concatenate([curves.jacobian(), by_span[:, None], misses[:, None]], axis=1)
    normal = system.view(float) @ system.view(float).swapaxes(1, 2)
    if target.inputs is not None:
        return linkages.stepped(_solve(normal / count, linkages, objective, damping))

    speeds = velocities * linkages.span[:, None]
    own = np.concatenate([dot(speeds[:, None], system), dot(speeds, speeds)[:, None]], axis=1)
    sums, sizes = pooled(own.swapaxes(1, 2), phases)
    coupling, weights = sums[..., :-1], sums[..., -1] + damping[:, None] * linkages.span[:, None] ** 2 + 1e-14
    response = coupling * (((phases > 0) & (phases < 1)) / weights)[..., None]
    normal -= (coupling / sizes[..., None]).swapaxes(1, 2) @ response
    steps = _solve(normal / count, linkages, objective, damping)
    wanted = phases - (response[..., :-1] @ steps[..., None])[..., 0] - response[..., -1]
    return retimed(with_phases(linkages.stepped(steps), wanted, weights / sizes, target.closed), target)


def _solve(normal: Array, linkages: Linkages, objective: Objective, damping: Array) -> Array:
    """The step [row, UNKNOWNS] that is best for the linearised misses and margins."""
    shapes = replace(linkages, phases=linkages.phases[:, :0])  # the penalties do not depend on the phases
    probes = PROBE * np.eye(UNKNOWNS + 1, UNKNOWNS, k=-1)
    probes[:, SPAN] *= objective.free_span
    copies = shapes[np.repeat(np.arange(len(shapes)), len(probes))]
    probed = objective.penalty_terms(copies.stepped(np.tile(probes, (len(shapes), 1))))
    pulls, excess = (
        Linear.by_differences(terms.reshape(len(shapes), len(probes), terms.shape[1]), PROBE) for terms in probed
    )
    hessian = normal[:, :-1, :-1] + damping[:, None, None] * np.eye(UNKNOWNS)
    model = Model(hessian, normal[:, :-1, -1], pulls, excess)
    return corrected_step(model, lambda steps: objective.penalty_terms(shapes.stepped(steps)))


def retimed(linkages: Linkages, target: Target, passes: int = 1) -> Linkages:
    """Slide the points along the curves, by Gauss-Newton steps that keep their order."""
    for _ in range(passes if target.inputs is None else 0):
        curves, span = linkages.curves, linkages.span[:, None]
        misses, speeds = curves.points - target.points, curves.velocities() * span
        # The second term stands for the curve's bend, and keeps the step short at a cusp.
        weights = dot(speeds, speeds) + 0.3 * abs(misses) * span**2 + 1e-12
        wanted = linkages.phases - dot(speeds, misses) / weights
        linkages = with_phases(linkages, wanted, weights, target.closed)
    return linkages


def with_phases(linkages: Linkages, wanted: Array, weights: Array, closed: bool) -> Linkages:
    """The rising phases nearest to `wanted`. The first is 0, and the last of an open path is 1."""
    phases, inner = np.ones_like(wanted), slice(1, None if closed else -1)
    phases[:, 0] = 0
    phases[:, inner] = np.clip(rising(wanted[:, inner], weights[:, inner]), 0, 1)
    return replace(linkages, phases=phases)


def rising(values: Array, weights: Array) -> Array:
    """Weighted isotonic regression of each row: neighbours out of order are pooled at their mean until none is left."""
    if len(values) and values.shape[1] > LONG_ROW and np.isfinite(values * weights).all():
        from scipy.optimize import isotonic_regression

        return np.array([isotonic_regression(row, weights=own).x for row, own in zip(values, weights, strict=True)])
    result, rows = values.copy(), np.arange(len(values))
    starts = np.ones(values.shape, bool)
    while True:
        falls = np.diff(result[rows], axis=1) < 0
        unsettled = falls.any(axis=1)
        rows = rows[unsettled]
        if not len(rows):
            return result
        starts[rows, 1:] &= ~falls[unsettled]
        pools = np.cumsum(starts[rows]) - 1
        means = np.bincount(pools, (values[rows] * weights[rows]).ravel()) / np.bincount(pools, weights[rows].ravel())
        result[rows] = means[pools].reshape(len(rows), -1)


def pooled(values: Array, phases: Array) -> tuple[Array, Array]:
    """Sums of `values` [row, point, ...] over each run of equal phases, at every point of the run; and its length."""
    starts = (np.diff(phases, axis=1, prepend=-1) > 0).ravel()
    pools = (np.cumsum(starts) - 1).reshape(phases.shape)
    sums = np.add.reduceat(values.reshape(phases.size, -1), np.flatnonzero(starts))
    return sums[pools], np.bincount(pools.ravel())[pools]
