"""Lays the parts out again and again until they carry their loads."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from mechcad.catalogue.cylinders import with_eyes_for
from mechcad.catalogue.drives import MOTORS
from mechcad.catalogue.materials import SHAFT_STEEL
from mechcad.design.fabrication import Fabrication
from mechcad.findings import NoAnswer
from mechcad.layout.brief import Brief
from mechcad.layout.parts import Layout
from mechcad.mechanics.drive import choose_drive
from mechcad.mechanics.spring_links import spring_cylinders
from mechcad.mechanics.strength.checks import Size
from mechcad.mechanics.strength.growth import FORK_GAIN, alike_in_copies, grown, stiffening, trimmed
from mechcad.pipeline.ceilings import ceilings
from mechcad.pipeline.trial import Job, Trial, try_sizes

_ROUNDS = 16
_STRIDES = (2.5, 1.2, 1.0)  # the most that a pin grows in one round
_PLATE_STRIDE = 1.5  # thicker plates lengthen the pins, so they must not overshoot
_ROOM_ROUNDS = 3
_GAP_STEP = 0.5  # mm, so that spacers keep to round lengths
_SWAY_GROWTH = 1.2  # about what the wider gaps add
_WIDEST_GAP = 0.6  # pin diameters
_MOST_FOR_ROOM = 1.25  # times the mass
_STRONGER = {"laser": ("aluminium", "steel"), "print": ("PETG",), "machine": ("steel",)}


def size_parts(job: Job, brief: Brief) -> Trial:
    """Grows the open sizes, and after them an open material. Gives the strongest try if nothing holds.

    Raises NoAnswer if not even the usual sizes can be laid out.
    """
    trials = [_grow_or_fork(job, brief)]
    for fabrication in _stronger(brief.fabrication, trials[0].layout):
        if trials[-1].holds(job.safety) and trials[-1].stiff:
            break
        with suppress(NoAnswer):
            trials.append(_grow_or_fork(job, replace(brief, fabrication=fabrication)))
    return _with_room_to_sway(max(trials, key=lambda trial: (min(trial.safety, job.safety), trial.stiff)))


def _with_room_to_sway(first: Trial) -> Trial:
    """Wider gaps lengthen the pins, which then sway more. If that does not settle, the close layout stays."""
    trial, safety = first, first.job.safety
    for _ in range(_ROOM_ROUNDS):
        room = _GAP_STEP * math.ceil(_SWAY_GROWTH * trial.sway / _GAP_STEP)
        if not trial.holds(safety) or trial.sway <= trial.layout.gap or room > _WIDEST_GAP * trial.layout.sizes.pin:
            break
        try:
            trial = try_sizes(trial.job, replace(trial.brief, sway=room))
            if trial.sway <= room and not trial.holds(safety):
                trial = _grow(trial.job, trial.brief)
        except NoAnswer:
            break
    sound = trial.holds(safety) and not any(finding.code == "in-the-way" for finding in trial.layout.findings)
    return trial if sound and trial.sway <= trial.layout.gap and trial.mass <= _MOST_FOR_ROOM * first.mass else first


def with_drive_for(job: Job, brief: Brief, effort: float, speed: float) -> Brief:
    """The brief with the lightest motor or actuator that is enough. An actuator's eyes must also take their pins."""
    mechanism = job.mover.mechanism
    if job.actuators:
        pin = min(_eye_pin(job, brief, mechanism.input), max(a.eye_bore for a in job.actuators))
        actuator = choose_drive([a for a in job.actuators if a.eye_bore >= pin], effort, speed)
        return replace(brief, cylinders={**brief.cylinders, mechanism.input: actuator})
    motors = [motor for motor in MOTORS if motor.kind == brief.fabrication.drive]
    return replace(brief, motor=choose_drive(motors, effort, speed).name) if motors and effort else brief


def _grow_or_fork(job: Job, brief: Brief) -> Trial:
    """Forks add parts and deepen the stack, so they come second. A spatial layout is too slow to try twice."""
    if job.mover.mechanism.plane is None:
        return _grow(job, brief)
    plain = _trim(_grow(job, brief))
    if not job.safety / FORK_GAIN < plain.safety < job.safety:
        return plain
    return max(plain, _trim(_grow(replace(job, forks=True), brief)), key=lambda trial: trial.safety)


def _trim(trial: Trial) -> Trial:
    """Growth overshoots. So take back what is to spare and grow again, which may also shorten a pin that fails."""
    job = trial.job
    if not (trial.strength and trial.safety > job.safety / 2):
        return trial
    if least := trimmed(trial.brief.least, trial.strength, job.safety):
        with suppress(NoAnswer):
            again = _grow(job, replace(trial.brief, least=alike_in_copies(least, job.copies)))
            return max(trial, again, key=lambda each: (min(each.safety, job.safety), each.stiff, -each.mass))
    return trial


def _grow(job: Job, brief: Brief) -> Trial:
    """Where larger parts find no room, it goes on in smaller strides, and at last with thickness and forks alone."""
    best = trial = try_sizes(job, brief)
    strides, seen = list(_STRIDES), [_sizes_of(trial)]
    for _ in range(_ROUNDS):
        best = max(best, trial, key=lambda each: each.safety)
        if not job.alloy and _wants_alloy(job, trial):
            job = replace(job, alloy=True)
            trial = replace(try_sizes(job, trial.brief), obstacle=trial.obstacle)
        if not (strides and trial.loads and (following := _next_brief(job, trial, strides[0]))):
            break
        following = _with_eyes(job, following)
        if following == trial.brief:
            break
        try:
            trial = replace(try_sizes(job, following), obstacle=trial.obstacle)
        except NoAnswer as refusal:
            trial, strides = replace(trial, obstacle=refusal.findings), strides[1:]
            continue
        if seen.count(_sizes_of(trial)) > 1:  # two pins are passing their room to and fro
            break
        seen.append(_sizes_of(trial))
    return trial if trial.safety >= min(job.safety, best.safety) else replace(best, obstacle=trial.obstacle)


def _sizes_of(trial: Trial) -> tuple[object, ...]:
    structure = trial.layout.structure
    plates = [(plate.thickness, plate.width) for plate in structure.plates]
    return [pin.nominal for pin in structure.pins], plates, [(bar.width, bar.depth) for bar in structure.bars]


def _wants_alloy(job: Job, trial: Trial) -> bool:
    """Whether a shaft of plain steel is too weak, and can grow only at a neighbour's cost or not at all."""
    if not trial.strength or trial.holds(job.safety):
        return False
    most = ceilings(job.mover.mechanism, trial.brief, trial.layout, trial.strength, job.safety)
    plain = {pin.part for pin in trial.layout.structure.pins if pin.material == SHAFT_STEEL}
    weak = (check for check in trial.strength.checks if check.part in plain and check.safety < job.safety)
    sizes = [size for check in weak for size in check.sizes]
    squeezed = any(
        most(size) < size.now for check in trial.strength.checks for size in check.sizes if size.kind == "pin"
    )
    return any(squeezed or size.now >= most(size) for size in sizes)


def _next_brief(job: Job, trial: Trial, stride: float) -> Brief | None:
    """The same brief if the trial is good, and None if nothing more can be done for it."""
    assert trial.strength and trial.loads
    brief, mechanism = trial.brief, job.mover.mechanism
    ceiling = ceilings(mechanism, brief, trial.layout, trial.strength, job.safety)

    def most(size: Size) -> float:
        return size.now if stride == 1 and size.kind != "thickness" else ceiling(size)

    leaning = stiffening(trial.strength, job.safety, most)
    if trial.holds(job.safety) and not leaning and (not trial.drive or trial.drive.enough):
        return brief
    planar = mechanism.plane is not None  # a spatial layout takes too long to go in small steps
    pinned = [name for name, joint in mechanism.joints.items() if job.forks and joint.is_hinge]
    strides = {"pin": stride, "width": min(stride, _PLATE_STRIDE), "thickness": _PLATE_STRIDE} if planar else {}
    least = grown(brief.least, (*trial.strength.checks, *leaning), job.safety, most, pinned, strides)
    if least is None:
        return None
    brief = replace(brief, least=alike_in_copies(least, job.copies))
    return with_drive_for(job, brief, trial.loads.peak_effort.value, trial.loads.loading.speed)


def _with_eyes(job: Job, brief: Brief) -> Brief:
    """The brief with springs whose eyes take the pins that it asks for."""
    springs = spring_cylinders(job.machine.loading) if job.machine.loading else {}
    fitted = {name: with_eyes_for(spring, _eye_pin(job, brief, name)) for name, spring in springs.items()}
    return replace(brief, cylinders={**brief.cylinders, **fitted})


def _eye_pin(job: Job, brief: Brief, slide: str) -> float:
    """The least pin that the loads ask for at either end of a cylinder."""
    mechanism = job.mover.mechanism
    eyes = {name for link in mechanism.joints[slide].links for name in mechanism.joints_of(link)}
    return max(brief.least.pin.get(name, 0) for name in eyes)


def _stronger(asked: Fabrication, layout: Layout) -> Iterator[Fabrication]:
    """Other materials, and last another process, as far as the user left those open."""
    process = layout.sizes.process
    if asked.material is None:
        yield from (asked.model_copy(update={"material": name}) for name in _STRONGER[process])
    if asked.process is None and process != "machine":
        for name in [asked.material] if asked.material else ("aluminium", "steel"):
            yield asked.model_copy(update={"process": "machine", "material": name})
