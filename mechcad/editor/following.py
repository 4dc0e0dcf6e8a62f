"""Carries the four-bar on the screen along with a dragged pose. That is quicker than a search, and it does not jump."""

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.values import MILLIMETRES
from mechcad.findings import NoAnswer
from mechcad.geometry import flat
from mechcad.pipeline.repeating import with_copies
from mechcad.pipeline.solving import choosing
from mechcad.run import Run
from mechcad.synthesis import Solution
from mechcad.synthesis.guidance import measure
from mechcad.synthesis.guidance.near import best_near
from mechcad.synthesis.guidance.problem import GuidanceProblem
from mechcad.synthesis.verify import verify

Pivots = dict[str, tuple[float, float]]  # by name, in the design's units
DYADS = (("A0", "A"), ("B0", "B"))


@np.errstate(all="ignore")
@units.in_own_units
def followed(design: Design, pivots: Pivots) -> Run | None:
    """A good exact linkage near those pivots. None unless it passes the verifier."""
    if design.task.kind != "guidance" or pivots.keys() != {name for dyad in DYADS for name in dyad}:
        return None
    try:
        problem = GuidanceProblem(design)
        places = flat([[pivots[name] for name in dyad] for dyad in DYADS]) * MILLIMETRES[design.units]
        linkage = best_near(problem, problem.frame.local(places))
        candidate = None if linkage is None else verify(design, problem.proposal(linkage, exact=True), measure)
    except NoAnswer:
        return None
    if not (candidate and candidate.ok):
        return None
    solution = with_copies(design, Solution((candidate,)))
    return choosing(Run(design.name, design, solution), 0) if solution.candidates else None
