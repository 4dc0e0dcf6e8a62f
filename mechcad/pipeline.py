"""The steps in order. Each takes the run so far and returns it with more filled in.

The CAD kernel takes seconds to load, so the steps that need it import it themselves.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mechcad.design import Design
from mechcad.export.run import Run
from mechcad.findings import Finding, InputError, NoAnswer, Progress, error, warning
from mechcad.kinematics import mover_for
from mechcad.layout import lay_out
from mechcad.synthesis import find_candidates


def solve(design: Design, pick: int | None = None) -> Run:
    solution = find_candidates(design)
    count, run = len(solution.candidates), Run(design.name, design, solution, picked=pick is not None)
    if count and pick is not None and not 1 <= pick <= count:
        remedy = f"Pick from 1 to {count}." if count > 1 else "There is only candidate 1."
        raise InputError(error("no-such-candidate", f"There is no candidate {pick}.", remedy))
    return _choosing(run, (pick or 1) - 1 if count else None)


def _choosing(run: Run, index: int | None) -> Run:
    assert run.design
    own = () if index is None else run.solution.candidates[index].findings
    return replace(run, chosen=index, findings=(*run.design._cautions, *run.solution.findings, *own))


def make_solids(run: Run) -> Run:
    """Lay out the chosen candidate and model its parts. `bodies` stays empty if that fails.

    Unless the user chose that candidate, the next one that can be made takes its place.
    """
    if not (run.design and run.candidate):
        return run
    try:
        return _made(run)
    except NoAnswer as refusal:
        reasons = refusal.findings
    for index in () if run.picked or run.design.choose.near else range(1, len(run.solution.candidates)):
        message = (
            f"Candidate {index + 1} is used, since those before it cannot be made. The first: {reasons[0].message}"
        )
        note = warning("next-candidate", message, f"Give --pick {index + 1} to the other commands.")
        with suppress(NoAnswer):
            return _noting(_made(_choosing(run, index)), [note])
    return _noting(run, reasons)


def _made(run: Run) -> Run:
    assert run.design and run.candidate
    mechanism, layout = run.candidate.mechanism, lay_out(run.candidate.mover, run.design.fabrication)
    from mechcad.cad.assembly import assemble, part_solids
    from mechcad.interference import user_bodies

    solids = part_solids(layout.parts)
    built = assemble(layout.instances, solids, mechanism.links)
    own, cautions = user_bodies(run.design, mechanism, built)
    return _noting(replace(run, layout=layout, solids=solids, bodies=(*built, *own)), [*layout.findings, *cautions])


def read_solids(run: Run, files: Sequence[Path]) -> Run:
    """Take the solids from the user's files; with a candidate, their sub-assemblies are its links."""
    if run.design and not run.candidate:
        return run
    from mechcad.cad.importing import read_bodies
    from mechcad.interference import as_links

    bodies = read_bodies(files)
    return replace(run, bodies=tuple(as_links(bodies, run.candidate.mechanism) if run.candidate else bodies))


def check_interference(run: Run, clearance: float = 0.0, progress: Progress | None = None) -> Run:
    """Over the whole motion and in every setting, or as the solids stand if there is no mechanism."""
    if not run.bodies:
        return run
    from mechcad.cad.assembly import assemble
    from mechcad.interference import check_motion, check_static, verdict_findings

    if not run.candidate:
        verdict = check_static(run.bodies, clearance=clearance, progress=progress)
        return _noting(replace(run, verdict=verdict), verdict_findings(verdict, None))
    mechanism = run.candidate.mechanism
    verdict = check_motion(run.bodies, run.candidate.mover, clearance=clearance, progress=progress)
    findings = verdict_findings(verdict, mechanism)
    for name, instances in run.layout.settings.items() if run.layout else ():
        bodies = [*assemble(instances, run.solids, mechanism.links), *run.bodies[len(instances) :]]
        other = check_motion(bodies, mover_for(mechanism.in_setting(name)), clearance=clearance, progress=progress)
        findings += [
            replace(f, message=f"In the setting '{name}': {f.message}") for f in verdict_findings(other, mechanism)
        ]
        verdict = replace(
            verdict,
            clashes=(*verdict.clashes, *(replace(clash, setting=name) for clash in other.clashes)),
            undecided=verdict.undecided + other.undecided,
            closest=min(filter(None, (verdict.closest, other.closest)), key=lambda gap: gap.clearance, default=None),
        )
    return _noting(replace(run, verdict=verdict), findings)


def export(run: Run, folder: Path, formats: Collection[str]) -> Run:
    if not run.bodies:
        return run
    from mechcad.export.outputs import write_outputs

    return write_outputs(run, folder, formats)


def _noting(run: Run, findings: Sequence[Finding]) -> Run:
    return replace(run, findings=(*run.findings, *findings))
