"""Carries out `[repeat]`: the task is solved for one linkage, and each candidate then stands for all its copies."""

from dataclasses import replace

from mechcad.design import Design
from mechcad.synthesis import Solution
from mechcad.synthesis.verify import Candidate


def with_copies(design: Design, solution: Solution) -> Solution:
    if not design.repeat:
        return solution
    return replace(solution, candidates=tuple(map(_copied, solution.candidates)))


def _copied(candidate: Candidate) -> Candidate:
    """The task's targets are those of the first copy, which gets to each of them sooner by its phase."""
    machine, lead = candidate.machine, candidate.machine.phases[0]
    return replace(
        candidate,
        mechanism=machine.mechanism,
        mover=machine.mover,
        precision_inputs=tuple(value - lead for value in candidate.precision_inputs),
        fit=replace(candidate.fit, inputs=candidate.fit.inputs - lead),
    )
