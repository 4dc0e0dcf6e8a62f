"""From a design to its candidates, one of them chosen, and the loads on that one."""

from dataclasses import replace

from mechcad import units
from mechcad.design import Design
from mechcad.findings import Finding, InputError, error
from mechcad.kinematics.assembled import assembled
from mechcad.mechanics.analysis import LOAD_CODES, design_loads, load_findings
from mechcad.mechanics.loads import Loads
from mechcad.mechanics.machine import Machine
from mechcad.mechanics.play import PLAY_CODES, measure_play, play_findings
from mechcad.pipeline.repeating import with_copies
from mechcad.run import Run
from mechcad.synthesis import find_candidates
from mechcad.synthesis.control import SearchControl
from mechcad.synthesis.verify import Candidate


@units.in_own_units
def solve(design: Design, pick: int | None = None, control: SearchControl | None = None) -> Run:
    design = assembled(design)
    solution = with_copies(design, find_candidates(design, control))
    picked = pick is not None or design.choose.pick is not None
    count, run = len(solution.candidates), Run(design.name, design, solution, picked=picked)
    if count and pick is not None and not 1 <= pick <= count:
        remedy = f"Pick from 1 to {count}." if count > 1 else "There is only candidate 1."
        raise InputError(error("no-such-candidate", f"There is no candidate {pick}.", remedy))
    return choosing(run, (pick - 1 if pick else solution.best) if count else None)


@units.in_own_units
def choosing(run: Run, index: int | None) -> Run:
    design = run.design
    assert design
    findings = (*design._cautions, *run.solution.findings)
    if index is None:
        return replace(run, chosen=None, loads=None, findings=findings)
    candidate = run.solution.candidates[index]
    run = replace(run, chosen=index, findings=(*findings, *candidate.findings))
    return with_loads(run, design_loads(design, candidate.machine))


def with_loads(run: Run, loads: Loads | None) -> Run:
    """The run with these loads, and with their findings in place of those of any earlier loads."""
    kept = tuple(finding for finding in run.findings if finding.code not in LOAD_CODES)
    return replace(run, loads=loads, findings=kept).noting(load_findings(loads) if loads else ())


def with_play(run: Run, machine: Machine) -> Run:
    """The run with its chosen candidate's play measured again, for the fits of the parts as they are laid out."""
    assert run.design and run.candidate
    design, candidate, before = run.design, run.candidate, run.candidate.play_details
    if before is None:
        return run
    play = measure_play(design, machine, before.targets)
    findings = list(play_findings(design, candidate.mechanism, play, candidate.fit.error))
    if (most := design.require.max_play) is not None and play.worst > most:
        amount = play.text(play.worst) + play.case.words
        message = f"As built, the play is {amount}, more than require.max_play ({play.text(most)})."
        findings.append(error("max-play", message, "Lower fabrication.clearance, or use a finer process."))

    def renewed(old: tuple[Finding, ...]) -> tuple[Finding, ...]:
        return (*(finding for finding in old if finding.code not in PLAY_CODES), *findings)

    candidate = replace(candidate, machine=machine, play_details=play, findings=renewed(candidate.findings))
    return replace(with_chosen(run, candidate), findings=renewed(run.findings))


def with_chosen(run: Run, candidate: Candidate) -> Run:
    """The run with this in place of its chosen candidate."""
    candidates = tuple(candidate if n == run.chosen else old for n, old in enumerate(run.solution.candidates))
    return replace(run, solution=replace(run.solution, candidates=candidates))
