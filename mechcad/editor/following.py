"""Carries the four-bar on the screen along with a dragged pose. That is quicker than a search, and it does not jump."""

import numpy as np

from mechcad.design import Design
from mechcad.design.values import MILLIMETRES
from mechcad.findings import NoAnswer
from mechcad.geometry import Array, flat
from mechcad.pipeline.repeating import with_copies
from mechcad.pipeline.solving import choosing
from mechcad.run import Run
from mechcad.synthesis import Solution
from mechcad.synthesis.burmester.dyads import dyads_at, gap
from mechcad.synthesis.guidance import measure
from mechcad.synthesis.guidance.problem import GuidanceProblem
from mechcad.synthesis.guidance.search import PairSearch
from mechcad.synthesis.search import STIFF
from mechcad.synthesis.verify import verify

Pivots = dict[str, tuple[float, float]]  # by name, in the design's units
DYADS = (("A0", "A"), ("B0", "B"))
SPREADS = np.repeat([0, 0.03, 0.08, 0.15, 0.25, 0.4], [3, 6, 6, 6, 6, 6])  # of the trial pivots, in task sizes
JUMP_COST = 3.0  # in the search's own cost, for moving a pivot by about the task's size


@np.errstate(all="ignore")
def followed(design: Design, pivots: Pivots) -> Run | None:
    """A good exact linkage near those pivots. None unless it passes the verifier."""
    if design.task.kind != "guidance" or pivots.keys() != {name for dyad in DYADS for name in dyad}:
        return None
    try:
        problem = GuidanceProblem(design)
        places = flat([[pivots[name] for name in dyad] for dyad in DYADS]) * MILLIMETRES[design.units]
        linkage = _best_near(problem, problem.frame.local(places))
        candidate = None if linkage is None else verify(design, problem.proposal(linkage, exact=True), measure)
    except NoAnswer:
        return None
    if not (candidate and candidate.ok):
        return None
    solution = with_copies(design, Solution((candidate,)))
    return choosing(Run(design.name, design, solution), 0) if solution.candidates else None


def _best_near(problem: GuidanceProblem, places: Array) -> Array | None:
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
