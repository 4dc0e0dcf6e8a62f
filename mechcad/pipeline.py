"""The steps in order."""

from mechcad.design import Design
from mechcad.export.run import Run
from mechcad.findings import InputError, error
from mechcad.synthesis import find_candidates


def solve(design: Design, pick: int = 1) -> Run:
    solution = find_candidates(design)
    if not solution.candidates:
        return Run(design.name, design, solution, findings=solution.findings)
    if not 1 <= pick <= len(solution.candidates):
        raise InputError(error("bad-pick", f"There is no candidate {pick}."))
    findings = (*solution.findings, *solution.candidates[pick - 1].findings)
    return Run(design.name, design, solution, pick - 1, findings=findings)
