"""One candidate as a machine: its springs, its drive, and parts that carry its loads."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from mechcad.findings import NoAnswer, warning
from mechcad.geometry import vec
from mechcad.layout.brief import Brief, KeepOut
from mechcad.mechanics.fits import built_fits
from mechcad.mechanics.spring_links import spring_cylinders
from mechcad.mechanics.strength.handle import hand_force
from mechcad.pipeline.cylinders import stock_actuators
from mechcad.pipeline.own_solids import read_own_solids
from mechcad.pipeline.sizing import size_parts, with_drive_for
from mechcad.pipeline.solving import with_loads, with_play
from mechcad.pipeline.springs import with_springs
from mechcad.pipeline.trial import Job, try_sizes
from mechcad.pipeline.verdicts import cautions, too_weak
from mechcad.run import Run

if TYPE_CHECKING:
    from mechcad.cad.files import Imported

_Groups = Sequence["Imported"]


def built(run: Run) -> Run:
    """Raises NoAnswer if it has no layout. If its parts cannot be made strong enough, the run has no bodies."""
    assert run.design and run.candidate
    groups, keep_outs = read_own_solids(run.design, run.candidate.mechanism)
    masses = {}
    if _balances_own_weight(run):
        job, brief = _task(run, groups, keep_outs)
        masses = try_sizes(replace(job, case=None), brief).masses
    sprung = with_springs(run, masses)
    try:
        return _sized(sprung, groups, keep_outs)
    except NoAnswer as refusal:
        if not (sprung.loads and run.loads and run.loads.case.springs and spring_cylinders(sprung.loads.case)):
            raise
        message = f"The springs are not in the assembly, though their forces are counted. {refusal.findings[0].message}"
        note = warning("spring-not-built", message, "Move their ends, or fit them to brackets of your own.")
        return _sized(run, groups, keep_outs).noting([note])


def _balances_own_weight(run: Run) -> bool:
    """Whether a spring can only be chosen once the parts are weighed. A gas strut's fill can follow them later."""
    if not (run.design and run.loads):
        return False
    chosen = [spring for spring in run.loads.case.springs if spring.balancing]
    return bool(run.loads.case.requests or (chosen and run.design.attach) or any(spring.rate for spring in chosen))


def _task(run: Run, groups: _Groups, keep_outs: tuple[KeepOut, ...]) -> tuple[Job, Brief]:
    assert run.design and run.candidate
    design, mover, loads = run.design, run.candidate.mover, run.loads
    job = Job(
        mover,
        loads.case if loads else None,
        design.require.safety,
        own=tuple(body for group in groups for body in group),
        actuators=tuple(stock_actuators(mover)) if design.fabrication.drive == "actuator" else (),
        copies=len(design.repeat.phases) if design.repeat else 1,
    )
    brief = Brief(design.fabrication, design.require.within, keep_outs)
    if not loads:
        return job, with_drive_for(job, brief, 0.0, 0.0)
    brief = replace(brief, cylinders=spring_cylinders(loads.case), gravity=vec(loads.case.gravity))
    return job, with_drive_for(job, brief, loads.needed_effort, loads.case.speed)


def _sized(run: Run, groups: _Groups, keep_outs: tuple[KeepOut, ...]) -> Run:
    job, brief = _task(run, groups, keep_outs)
    trial = size_parts(job, brief)
    run = replace(run, layout=trial.layout, masses=trial.masses, strength=trial.strength, drive=trial.drive)
    if trial.loads:
        grip = trial.layout.structure.grip
        run = replace(with_loads(run, trial.loads), hand_force=grip and hand_force(job.mover, trial.loads, grip))
    if not trial.holds(job.safety):
        return run.noting([too_weak(job, brief, trial)])
    from mechcad.interference import fit_user_bodies

    run = with_play(run, built_fits(trial.brief.fabrication, job.mover.mechanism, trial.layout.structure))
    fitted, loose = fit_user_bodies(groups, trial.bodies)
    findings = [*trial.layout.findings, *loose, *cautions(job.mover.mechanism, brief, trial, run.hand_force)]
    return replace(run, solids=trial.solids, bodies=(*trial.bodies, *fitted)).noting(findings)
