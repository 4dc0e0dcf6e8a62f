"""`[choose] near`: the linkage whose pivots lie nearest to those the user wants."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mechcad import units
from mechcad.design.values import MILLIMETRES
from mechcad.findings import Finding, NoAnswer, error, warning
from mechcad.geometry import Array, flat, stacked
from mechcad.kinematics.planar.four_bars import NONE, SLIDER_CRANK, TYPES
from mechcad.synthesis.burmester.dyads import CENTRE, dyads_at, gap, slides
from mechcad.synthesis.descent import Cost, Goal, descend
from mechcad.synthesis.guidance.misses import measure
from mechcad.synthesis.guidance.problem import GuidanceProblem, anchors
from mechcad.synthesis.guidance.search import PairSearch, Steer, pair_of
from mechcad.synthesis.search import CLOSE, STIFF, near_places
from mechcad.synthesis.verify import faults

CLEAR_OF_LOCKING = np.radians(10)
TIE = 1e-7
STARTS, STEPS = 24, 30
SPREADS = np.repeat([0, 0.03, 0.08, 0.15, 0.25, 0.4], [3, 6, 6, 6, 6, 6])  # of the trial pivots, in task sizes
JUMP_COST = 3.0  # in the search's own cost, for moving a pivot by about the task's size


def chosen_linkage(search: PairSearch, pool: Array, best: Array) -> tuple[Array, list[Finding]]:
    """The linkage's row, and warnings. Raises NoAnswer if it fails and no feasible one lies close to it.

    `best` is the best linkage anywhere, which is offered when the search round the pivots finds none that passes.
    """
    problem = search.problem
    wanted = list(problem.frame.local(near_places(problem.design)))
    approached = [*(_approached(search, pool, place) for place in wanted), pool][:2]
    first, second = (np.concatenate([own, pool]) for own in approached)

    def offset(dyads: Sequence[Array]) -> Array:
        return np.sqrt(sum(abs(anchors(dyad) - place) ** 2 for dyad, place in zip(dyads, wanted, strict=False)))

    def fails(row: Array) -> list[Finding]:
        return faults(problem.design, problem.proposal(row, search.exact), measure)

    def moving_least(dyads: Sequence[Array], angles: Array) -> list[Array]:
        """The very nearest that passes lies at a dead point. A slider's pin, given back as `near`, reads as a pivot."""
        other_joints = sum(slides(dyad) != slides(own) for dyad, own in zip(dyads, pair_of(nearest), strict=True))
        return [30 * offset(dyads)[..., None], 100 * (CLEAR_OF_LOCKING - angles), 100.0 * np.asarray(other_joints)]

    def steered(steer: Steer) -> Array:
        draws = search.sieved(first, second, np.maximum(offset([first[:, None], second[None]]), CLOSE))
        return replace(search, steer=steer).optima(draws)[0][0]

    if search.exact:
        nearest = _nearest_exact(search, approached, offset)
    else:
        nearest = steered(lambda dyads, _: [300 * (offset(dyads) - CLOSE)[..., None]])
    away, reasons = float(offset(pair_of(nearest))), fails(nearest)
    if not reasons:
        message = f"The nearest solution is {units.length(away * problem.frame.size, '.1f')} from choose.near."
        return nearest, [warning("near-is-far", message, f"It has {_text(problem, nearest)}.")] * (away > 2 * CLOSE)
    other = next((row for row in (steered(moving_least), best) if not fails(row)), None)
    if other is not None and offset(pair_of(other)) < away + CLOSE:
        message = f"The linkage nearest to choose.near fails. {reasons[0].message}"
        return other, [warning("near-moved", message, f"One close by is taken instead: {_text(problem, other)}.")]
    remedy = "None found passes." if other is None else f"The nearest found that passes has {_text(problem, other)}."
    message = f"The linkage nearest to choose.near, with {_text(problem, nearest)}, fails as follows."
    raise NoAnswer(error("near-fails", message, remedy), *reasons)


def best_near(problem: GuidanceProblem, places: Array) -> Array | None:
    """Of the exact dyads round `places` [dyad, pivot], the best pair. One grading stands in for a descent."""
    shifts = flat(np.random.default_rng(0).normal(size=(len(SPREADS), 2, 2))) * SPREADS[:, None]
    pools = [problem.conditions.scatter(dyads_at(own + shifts)) for own in places]
    if not all(map(len, pools)):
        return None
    first, second = (gap(pool, dyads_at(own)) for pool, own in zip(pools, places, strict=True))
    pairs = np.broadcast_arrays(pools[0][:, None], pools[1][None])
    rows = np.stack(pairs, axis=2).reshape(len(first), len(second), 12)
    costs = PairSearch(problem, exact=True).cost(STIFF, rows).total + JUMP_COST * (first[:, None] + second)
    return np.asarray(rows.reshape(-1, 12)[costs.argmin()])


def _text(problem: GuidanceProblem, row: Array) -> str:
    """As the user would write it, in the design's units."""
    unit = MILLIMETRES[problem.design.units]
    digits = max(0, 4 - int(np.log10(problem.frame.size / unit)))
    places = problem.frame.world(anchors(row.reshape(2, 2, 3))) / unit
    return f"near = {(np.column_stack([places.real, places.imag]).round(digits) + 0.0).tolist()}"


def _approached(search: PairSearch, pool: Array, place: complex) -> Array:
    """The nearest few pin dyads, sliders and swinging blocks, each moved as near to `place` as it will go."""

    def cost(rows: Array) -> Cost:
        gaps = anchors(rows.reshape(*rows.shape[:-1], 2, 3))[..., None] - place
        return Cost((Goal(1e9, 1e-3 * stacked([gaps.real, gaps.imag])),), 0 * gaps.real)

    order = np.argsort(abs(anchors(pool) - place), kind="stable")
    starts = np.concatenate([order[slides(pool[order]) @ [1, 2] == kind][:STARTS] for kind in range(3)])
    surface = search.problem.conditions.leading(4 if search.exact else 2).surface()
    rows = surface.project(pool[starts].reshape(-1, 6))
    return descend(cost, rows, STEPS, surface)[0].reshape(-1, 2, 3)


def _nearest_exact(search: PairSearch, pools: list[Array], offset: Callable[[Sequence[Array]], Array]) -> Array:
    """Where the pivots leave choices open, the best linkage on them."""
    design, dyads = search.problem.design, [pools[0][:, None], pools[1][None]]
    types, allowed = search.unmet(dyads)[0].type, np.array([design.require.accepts(name) for name in TYPES])
    # A slider's pin may lie nearer than a pivot, or the reverse: the type asked for says which of them is meant.
    allowed[:SLIDER_CRANK] = allowed[:SLIDER_CRANK].any()
    other_joints = ~allowed[types] | (design.require.pins_only & (types >= SLIDER_CRANK))
    offsets = np.where(types == NONE, np.inf, offset(dyads) + 1000 * other_joints)
    if np.isinf(offsets.min()):
        message = "The places in choose.near lead to one and the same pivot, or to a link of no length."
        raise NoAnswer(error("near-degenerate", message, "Move them apart."))
    tied = zip(pools, np.nonzero(offsets <= offsets.min() + TIE), strict=True)
    rows = descend(partial(search.cost, STIFF), np.hstack([pool[cells].reshape(-1, 6) for pool, cells in tied]), 0)[0]
    kinds = slides(rows.reshape(-1, 2, 2, 3))
    held = (kinds[0, :, CENTRE, None] == [False, True]) & (np.arange(2)[:, None] < len(design.choose.near or ()))
    return search.optima(rows[(kinds == kinds[0]).all(axis=(1, 2))], list(held))[0][0]
