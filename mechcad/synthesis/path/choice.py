"""Which of the polished linkages to offer, and in what order."""

import numpy as np

from mechcad.geometry import Array
from mechcad.rounding import NO_MISS
from mechcad.synthesis.path.limits import EXTREME, PLAIN, STURDY, Limits, bulk, worst_transmission
from mechcad.synthesis.path.linkages import Linkages
from mechcad.synthesis.path.polish import Objective
from mechcad.synthesis.path.search import unlike
from mechcad.synthesis.search import scaled

OFFERED = 6
APART = 0.15  # of the path's size: candidates must differ by this much at some joint
WORTHWHILE = 5e-4  # of the path's size: a smaller gain does not pay for an extreme linkage
GOOD_FIT = 0.005  # of the path's size: where a plain linkage does this well, a huge one is not wanted
HUGE = 2.0  # times the longest link of a plain linkage
RECOVERED = 1e-5  # of the path's size: the points came from this very linkage, whatever its size
NEAR_ENOUGH = 1.5  # times the least error: what a linkage may give up to be near the pivots asked for


def choose(field: Linkages, objective: Objective) -> Linkages:
    """Best first: by error, then by transmission angle, then the more compact. Empty if none is within the limits."""
    errors = objective.errors(field)
    sturdy, plain, allowed = (objective.margins(field.graded(g)).min(axis=1) >= 0 for g in (STURDY, PLAIN, EXTREME))
    allowed &= np.isfinite(errors)
    if not allowed.any():
        return field[allowed]
    exact, angles = errors < NO_MISS, transmission_in_range(field, objective)[0]
    order = np.lexsort((bulk(field), -np.round(angles, 6), np.where(exact, 0, np.round(errors, 12))))
    allowed = _narrowed(allowed, errors * objective.target.size <= (objective.design.require.max_error or np.inf))
    handicaps = objective.handicaps(field)
    scores = (errors + WORTHWHILE) * handicaps
    allowed &= (handicaps == 1) | (scores <= 1.2 * scores[allowed].min())
    # An extreme linkage must earn its place: the bigger it is and the more it binds, the better it has to fit.
    bulkiness, binding = bulk(field) / objective.longest[PLAIN], objective.transmission[PLAIN] / angles
    tolls = 1.1 * np.maximum(bulkiness, 1) * np.cbrt(np.maximum(binding, 1))
    sensible = allowed & (plain | (errors * tolls < errors[allowed & plain].min(initial=np.inf) - WORTHWHILE))
    if (sensible & plain & (errors < GOOD_FIT)).any():
        sensible &= (bulkiness < HUGE) | (errors < RECOVERED)
    sensible &= ~exact | _narrowed(sensible & exact, sturdy)
    ranked = order[sensible[order]]
    ranked = ranked[unlike(field[ranked], APART)]
    offered = ranked[: min(OFFERED, scaled(objective.design, 2 * OFFERED))]
    if len(offered) > 1 and sturdy[ranked].any() and not sturdy[offered].any():
        offered = np.r_[offered[:-1], ranked[sturdy[ranked]][0]]
    pinned = order[(allowed & plain & ~field.slides)[order]]
    if len(offered) > 1 and field.slides[offered].all() and len(pinned):  # a straight path suits a slider only too well
        offered = np.r_[offered[: OFFERED - 1], pinned[0]]
    if len(objective.near):
        least = errors[offered].min()
        rivals = order[(allowed & (errors < max(NO_MISS, NEAR_ENOUGH * least)))[order]]
        rivals = rivals if least < NO_MISS else np.r_[offered, rivals]
        offered = np.r_[rivals[_nearest(field[rivals], objective)], offered]
        offered = offered[unlike(field[offered], APART)][:OFFERED]
    return field[offered]


def _narrowed(rows: Array, preferred: Array) -> Array:
    """The preferred among `rows`, or all of them if none is."""
    return rows & preferred if (rows & preferred).any() else rows


def _nearest(linkages: Linkages, objective: Limits) -> int:
    """The first of those whose fixed pivots are nearest to `choose.near`. A slider-crank has only one."""
    distances = np.linalg.norm(objective.offsets(linkages), axis=1)
    distances += 1e6 * (linkages.slides & (len(objective.near) > 1))
    return int(np.argmax(distances < distances.min() + 1e-3))


def transmission_in_range(linkages: Linkages, objective: Objective) -> tuple[Array, Array]:
    """The worst transmission angle, and whether it is that of a full turn.

    An open path's crank is given the full turn only where the part of it that the path does not use is sound too.
    """
    whole = worst_transmission(linkages, full_turn=True)
    full_turn = objective.full_turn | ((whole >= objective.transmission[PLAIN]) & (not objective.limits_motion))
    return np.where(full_turn, whole, worst_transmission(linkages, full_turn=False)), full_turn
