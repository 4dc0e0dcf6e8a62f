"""Rigid-body guidance: a four-bar whose coupler passes through given poses, at given rates if the task says so."""

from functools import partial

import numpy as np

from mechcad.design import Design
from mechcad.findings import Finding, NoAnswer
from mechcad.synthesis.descent import descend
from mechcad.synthesis.guidance.misses import measure
from mechcad.synthesis.guidance.near import chosen_linkage
from mechcad.synthesis.guidance.problem import GuidanceProblem
from mechcad.synthesis.guidance.region import Region, solution_region
from mechcad.synthesis.guidance.search import PairSearch, pair_of, tests_passed, unlike
from mechcad.synthesis.proposal import Proposals
from mechcad.synthesis.search import MOST_CANDIDATES, STIFF, alternatives, scaled
from mechcad.synthesis.verify import faults

__all__ = ["Region", "measure", "solution_region", "synthesise"]

WORTH_SHOWING = 2.0  # a candidate that costs this much more than the best is no alternative to it
OTHERS, LISTED_APART = 200, 0.4  # draws that compete with the optima; the least gap between two candidates


def synthesise(design: Design) -> Proposals:
    """Exact linkages if there are any that pass; else, where the task allows it, the best fits."""
    problem = GuidanceProblem(design)
    problem.refuse_if_no_four_bar_motion()
    try:
        return _proposals(PairSearch(problem, exact=True))
    except NoAnswer:
        if not problem.may_approximate:
            raise
    return _proposals(PairSearch(problem, exact=False))


def _proposals(search: PairSearch) -> Proposals:
    problem, design, (pool, complete) = search.problem, search.problem.design, search.pool()
    draws = search.sieved(pool, pool) if len(pool) else pool
    if not len(draws):
        raise NoAnswer(search.no_linkage())
    if not complete:  # the optima may be few, or each break a limit a little, so some of the draws stay in
        draws = np.vstack([search.optima(draws)[0], draws[:OTHERS]])
    rows, costs = descend(partial(search.cost, STIFF), draws, 0)
    passed = tests_passed(unmet := search.unmet(pair_of(rows), moved=True)[1])
    passes = passed == len(unmet)
    if passes.any() and not complete:
        rivals = rows[passes & (costs <= costs[passes][0] + WORTH_SHOWING)]
        rows = alternatives(search.cost, unlike(rivals, 2 * MOST_CANDIDATES, LISTED_APART))
    else:
        rows = rows[np.argsort(-passed, kind="stable")]
    findings: list[Finding] = []
    if design.choose.near:
        first, findings = chosen_linkage(search, pool, rows[0])
        rows = unlike(np.vstack([first, rows]), 1 + len(rows), 1e-6 if complete else LISTED_APART)
    elif not passes.any():
        findings = [search.last_limit(pool, rows[0])]
        if problem.may_approximate or not complete:
            raise NoAnswer(*findings, *faults(design, problem.proposal(rows[0], search.exact), measure))
    shown = rows if complete else rows[: min(MOST_CANDIDATES, scaled(design, 2 * MOST_CANDIDATES))]
    return Proposals([problem.proposal(row, search.exact) for row in shown], complete, tuple(findings))
