"""One candidate as a machine: its springs, its drive, and parts that carry its loads."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from mechcad.findings import NoAnswer, warning
from mechcad.geometry import vec
from mechcad.layout.brief import Brief, KeepOut
from mechcad.mechanics.analysis import design_loads
from mechcad.mechanics.balance import refilled
from mechcad.mechanics.loads import loads_on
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

_WORTH_REFILLING = 0.9  # of the peak effort


class _Own(NamedTuple):
    """The user's solids: the bodies of each entry, and all of them as the layout sees them."""

    groups: Sequence["Imported"]
    keep_outs: tuple[KeepOut, ...]


def built(run: Run, advise: bool = True) -> Run:
    """Raises NoAnswer if it has no layout. If its parts cannot be made strong enough, the run has no bodies.

    To `advise` on sizes that would hold takes more layouts.
    """
    assert run.design and run.candidate
    own = _Own(*read_own_solids(run.design, run.candidate.mechanism))
    if not any(spring.balance for spring in run.design.spring):
        return _with_parts(run, own, advise)
    # A spring must suit the parts' masses, and the parts its force. So they take turns, and the parts have the last.
    job, brief = _task(run, own)
    weighed = try_sizes(replace(job, machine=replace(job.machine, loading=None)), brief).machine
    run = with_loads(run, design_loads(run.design, replace(run.candidate.machine, masses=weighed.masses)))
    made = _with_parts(run, own, advise)
    better = _with_struts_refilled(run, made)
    return _with_parts(better, own, advise) if better else made


def _with_struts_refilled(run: Run, made: Run) -> Run | None:
    """The run with its gas struts filled to suit the parts that were `made`, if that is worth making them again."""
    if not (run.loads and made.loads):
        return None
    loading = refilled(made.loads.machine)
    if (
        loads_on(replace(made.loads.machine, loading=loading)).peak_effort.value
        >= _WORTH_REFILLING * made.loads.peak_effort.value
    ):
        return None
    pairs = zip(run.loads.loading.springs, loading.springs, strict=True)
    springs = tuple(replace(old, force=new.force, cylinder=new.cylinder) for old, new in pairs)
    return with_loads(run, loads_on(replace(run.loads.machine, loading=replace(run.loads.loading, springs=springs))))


def _with_parts(run: Run, own: _Own, advise: bool) -> Run:
    """It starts from the loads alone, as a build from the report will."""
    if run.loads and run.loads.masses:
        run = with_loads(run, loads_on(replace(run.loads.machine, masses={})))
    sprung = with_springs(run)
    try:
        return _sized(sprung, own, advise)
    except NoAnswer as refusal:
        if not (sprung.loads and spring_cylinders(sprung.loads.loading)):
            raise
        message = f"The springs are not in the assembly, though their forces are counted. {refusal.findings[0].message}"
        note = warning("spring-not-built", message, "Move their ends, or fit them to brackets of your own.")
        return _sized(run, own, advise).noting([note])


def _task(run: Run, own: _Own) -> tuple[Job, Brief]:
    assert run.design and run.candidate
    design, loads = run.design, run.loads
    machine = loads.machine if loads else run.candidate.machine
    job = Job(
        machine,
        design.require.safety,
        own=tuple(body for group in own.groups for body in group),
        actuators=tuple(stock_actuators(machine)) if design.fabrication.drive == "actuator" else (),
    )
    brief = Brief(design.fabrication, design.require.within, own.keep_outs, play=run.room_for_play)
    if not loads:
        return job, with_drive_for(job, brief, 0.0, 0.0)
    brief = replace(brief, cylinders=spring_cylinders(loads.loading), gravity=vec(loads.loading.gravity))
    return job, with_drive_for(job, brief, loads.peak_effort.value, loads.loading.speed)


def _sized(run: Run, own: _Own, advise: bool) -> Run:
    job, brief = _task(run, own)
    trial = size_parts(job, brief)
    run = replace(run, layout=trial.layout, masses=trial.masses, strength=trial.strength, drive=trial.drive)
    if trial.loads:
        grip = trial.layout.structure.grip
        run = replace(with_loads(run, trial.loads), hand_force=grip and hand_force(trial.loads, grip))
    if not trial.holds(job.safety):
        return run.noting([too_weak(job, brief, trial, advise)])
    from mechcad.interference import fit_user_bodies

    run = with_play(run, trial.machine)
    fitted, loose = fit_user_bodies(own.groups, trial.bodies)
    findings = [*trial.layout.findings, *loose, *cautions(job.mover.mechanism, brief, trial, run.hand_force)]
    return replace(run, solids=trial.solids, bodies=(*trial.bodies, *fitted)).noting(findings)
