"""From solids, ours or the user's, to a verdict on interference."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from mechcad import units
from mechcad.findings import Progress
from mechcad.mechanism import OBSTACLES
from mechcad.run import Run


@units.in_own_units
def read_solids(run: Run, files: Sequence[Path]) -> Run:
    """Take the solids from the user's files; with a candidate, their sub-assemblies are its links."""
    if run.design and not run.candidate:
        return run
    from mechcad.cad.importing import import_files
    from mechcad.interference import as_links

    found = import_files(files)
    bodies = as_links(found.bodies, run.candidate.mechanism) if run.candidate else found.bodies
    return replace(run, bodies=tuple(bodies)).noting(found.cautions)


@units.in_own_units
def check_interference(run: Run, clearance: float = 0.0, progress: Progress | None = None) -> Run:
    """Over the whole motion and in every setting, or as the solids stand if there is no mechanism."""
    if not run.bodies:
        return run
    from mechcad.cad.assembly import assemble
    from mechcad.interference import check_motion, check_static, verdict_findings

    if not run.candidate:
        verdict = check_static(run.bodies, clearance=clearance, progress=progress)
        return replace(run, verdict=verdict).noting(verdict_findings(verdict, None))
    mechanism = run.candidate.mechanism
    within = run.design.require.within if run.design else None
    check = partial(check_motion, clearance=clearance, progress=progress, within=within, confined=_confined(run))
    verdict = check(run.bodies, run.candidate.mover)
    findings = verdict_findings(verdict, mechanism, has_range=hasattr(run.design and run.design.task, "range"))
    for name, instances in run.layout.settings.items() if run.layout else ():
        bodies = [*assemble(instances, run.solids, mechanism.links), *run.bodies[len(instances) :]]
        other = check(bodies, run.candidate.machine.movers[name])
        findings += [
            replace(f, message=f"In the setting '{name}': {f.message}") for f in verdict_findings(other, mechanism)
        ]
        verdict = replace(
            verdict,
            clashes=(*verdict.clashes, *(replace(clash, setting=name) for clash in other.clashes)),
            undecided=verdict.undecided + other.undecided,
            strays=verdict.strays + other.strays,
            closest=min(filter(None, (verdict.closest, other.closest)), key=lambda gap: gap.clearance, default=None),
        )
    return replace(run, verdict=verdict).noting(findings)


def _confined(run: Run) -> list[int]:
    """The bodies that `require.within` holds: ours, not the user's. In an edited file an attachment looks like ours."""
    if run.layout:
        return list(range(len(run.layout.instances)))
    known = not (run.design and run.design.attach)
    return [index for index, body in enumerate(run.bodies) if known and body.link != OBSTACLES]
