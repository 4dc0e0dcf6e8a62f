"""Rigid-body guidance: a four-bar whose coupler passes through given poses, at given rates if the task says so."""

from mechcad.design import Design
from mechcad.synthesis.four_bars.choose import choose
from mechcad.synthesis.guidance.misses import measure
from mechcad.synthesis.guidance.problem import GuidanceProblem
from mechcad.synthesis.guidance.region import Region, solution_region
from mechcad.synthesis.proposal import Proposals

__all__ = ["Region", "measure", "solution_region", "synthesise"]


def synthesise(design: Design) -> Proposals:
    problem = GuidanceProblem(design)
    problem.refuse_if_no_four_bar_motion()
    return choose(problem, near=bool(design.choose.near))
