"""From solids, ours or the user's, to a verdict on interference."""

from dataclasses import replace
from functools import partial, reduce

from mechcad import units
from mechcad.findings import Progress, listing, warning
from mechcad.interference.verdict import Verdict
from mechcad.mechanics.cases import Case
from mechcad.mechanics.machine import AS_DRAWN
from mechcad.mechanism import OBSTACLES
from mechcad.run import Run


@units.in_own_units
def check_interference(run: Run, clearance: float = 0.0, progress: Progress | None = None) -> Run:
    """Over the whole motion and in every setting, or as the solids stand if there is no mechanism."""
    if not run.bodies:
        return run
    from mechcad.cad.assembly import assemble
    from mechcad.interference import check_motion, check_static, verdict_findings
    from mechcad.mechanics.looseness import Looseness

    if not run.candidate:
        verdict = check_static(run.bodies, clearance=clearance, progress=progress)
        return replace(run, verdict=verdict).noting(verdict_findings(verdict, None))
    machine, verdicts, findings = run.candidate.machine, [], []
    mechanism, layout = machine.mechanism, run.layout
    check = partial(
        check_motion,
        clearance=clearance,
        progress=progress,
        within=run.design.require.within if run.design else None,
        confined=_confined(run),
        stacked=layout.stacked if layout else None,
    )
    placed = {AS_DRAWN: run.bodies}
    for setting, instances in layout.settings.items() if layout else ():
        placed[setting] = (*assemble(instances, run.solids, mechanism.links), *run.bodies[len(instances) :])
    for setting, bodies in placed.items():
        mover = machine.movers[setting]
        loose = Looseness(Case(mover, machine.fits), run.strength.sway if run.strength else 0.0)
        verdicts.append(check(bodies, mover, loose=loose).in_setting(setting))
        own = verdict_findings(verdicts[-1], mechanism, has_range=hasattr(run.design and run.design.task, "range"))
        findings += [replace(f, message=f"In the setting '{setting}': {f.message}") if setting else f for f in own]
    if unchecked := [f"'{setting}'" for setting in machine.movers if setting not in placed]:
        message = f"The file shows one setting, so the parts are not checked in {listing(unchecked)}."
        findings.append(warning("setting-not-checked", message, "Check the design itself for that."))
    return replace(run, verdict=reduce(Verdict.joined, verdicts)).noting(findings)


def _confined(run: Run) -> list[int]:
    """The bodies that `require.within` holds: ours, not the user's. In an edited file an attachment looks like ours."""
    if run.layout:
        return list(range(len(run.layout.instances)))
    known = not (run.design and run.design.attach)
    return [index for index, body in enumerate(run.bodies) if known and body.link != OBSTACLES]
