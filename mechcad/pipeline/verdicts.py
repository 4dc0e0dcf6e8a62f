"""What the user is told about strength and the drive: refusals with the sizes that would do, and warnings."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from mechcad import units
from mechcad.catalogue.sizes import stock_pins
from mechcad.findings import Finding, InputError, NoAnswer, error, listing, warning
from mechcad.layout.brief import Brief
from mechcad.mechanics.drive import EASY_BY_HAND, MARGINS
from mechcad.mechanics.strength.checks import Check, Kind
from mechcad.mechanics.wording import effort_text, figure
from mechcad.mechanism import Mechanism
from mechcad.pipeline.sizing import size_parts
from mechcad.pipeline.trial import Job, Trial

_KINDS: tuple[Kind, ...] = ("pin", "thickness", "width")
_MOST_TILT = math.radians(6)


def too_weak(job: Job, brief: Brief, trial: Trial, advise: bool = True) -> Finding:
    """The refusal of a trial that does not hold. Any size that it advises has been laid out and checked."""
    assert trial.strength
    weakest = trial.strength.checks[0]
    others = len({check.where for check in trial.strength.checks if check.safety < job.safety}) - 1
    message = (
        f"{weakest.where} is too weak in {weakest.mode}: {figure(weakest.stress)} MPa against "
        f"{figure(weakest.allowable)} MPa, at input {job.mover.mechanism.input_text(weakest.input)}"
        f"{weakest.case.words}. "
        f"Its safety is {figure(weakest.safety)}, and {job.safety:g} is required."
    )
    message += f" {others} other {'place falls' if others == 1 else 'places fall'} short too." if others else ""
    if trial.brief.fabrication != brief.fabrication:
        message += f" That is with parts of {trial.layout.sizes.material.name}."
    remedy = (advise and _sizes_that_hold(job, brief, weakest)) or _beyond_reach(job, trial, weakest)
    joints = job.mover.mechanism.joints
    bought = {link for slide in trial.brief.cylinders for link in joints[slide].links}
    if weakest.place in joints and bought & set(joints[weakest.place].links):
        remedy += (
            " That pin must fit the eye of a bought part, so it also helps to move that end or to lower its force."
        )
    return error("too-weak", message, remedy)


def _sizes_that_hold(job: Job, brief: Brief, weakest: Check) -> str:
    asked = brief.fabrication
    fixed = [kind for kind in _KINDS if getattr(asked, kind) is not None]

    def holding(**changes: object) -> Trial | None:
        with suppress(NoAnswer, InputError):
            trial = size_parts(job, replace(brief, fabrication=asked.model_copy(update=changes)))
            return trial if trial.holds(job.safety) else None
        return None

    def keys(names: list[Kind]) -> str:
        return listing(f"fabrication.{name}" for name in names)

    if fixed and (free := holding(**dict.fromkeys(fixed))):
        largest: dict[str, float] = {
            kind: size for kind in fixed if (size := _largest(free, kind)) > getattr(asked, kind)
        }
        # One size for all joints lengthens some pins, so it may take a step more.
        pins = [pin for pin in stock_pins(asked) if pin > largest.get("pin", math.inf)]
        for sizes in (largest, *({**largest, "pin": pin} for pin in pins[:1])) if largest else ():
            if (same := holding(**sizes)) and same.brief.fabrication.process == asked.process:
                values = listing(f"fabrication.{kind} = {units.typed(size)}" for kind, size in sizes.items())
                return f"It holds with {values}. Or leave out {keys(fixed)}, and each joint gets its own size."
        assert free.strength
        grown = {size[:2]: size.now for check in free.strength.checks[::-1] for size in check.sizes}
        own = listing(f"a {s.kind} of {units.stock(grown[s[:2]])}" for s in weakest.sizes if s[:2] in grown)
        return f"It holds if you leave out {keys(fixed)}. Each joint then gets its own size" + (
            f", and this one has {own}." if own else "."
        )
    tried = asked.material is None and asked.process in (None, "machine")  # the sizing went on to steel by itself
    if (
        not tried
        and (asked.process, asked.material) != ("machine", "steel")
        and (steel := holding(process="machine", material="steel", **dict.fromkeys(fixed)))
    ):
        pin, thickness = units.stock(_largest(steel, "pin")), units.stock(_largest(steel, "thickness"))
        needs = f"pins of up to {pin} and parts up to {thickness} thick"
        without = f", without {keys(fixed)}" if fixed else ""
        return f'It holds with fabrication.process = "machine" and material = "steel"{without}. That gives {needs}.'
    return ""


def _largest(trial: Trial, kind: Kind) -> float:
    assert trial.strength
    sizes = (size.now for check in trial.strength.checks for size in check.sizes if size.kind == kind)
    return round(max(sizes, default=getattr(trial.layout.sizes, kind)), 2)


def _beyond_reach(job: Job, trial: Trial, weakest: Check) -> str:
    size = max(weakest.sizes, key=lambda size: size.power)
    needed = math.ceil(size.now * (job.safety / weakest.safety) ** (1 / size.power))
    why = (
        f"Larger parts do not fit: {trial.obstacle[0].message}"
        if trial.obstacle
        else "That is more than fits here, or than is stocked."
    )
    share = figure(100 * weakest.safety / job.safety)
    return (
        f"It would need a {size.kind} of about {units.length(needed, 1)}, not {units.length(size.now, 3)}. {why} "
        f"Make the mechanism larger, or lower the loads to {share}% of these."
    )


def cautions(mechanism: Mechanism, brief: Brief, trial: Trial, hand_force: float | None) -> Iterator[Finding]:
    """About a trial that holds. `brief` is what the user asked for."""
    if trial.brief.fabrication != brief.fabrication:
        sizes = trial.layout.sizes
        message = (
            f"The usual material is too weak or too soft for these loads, so the parts are {sizes.material.name}, "
            f"for the {sizes.process} process."
        )
        yield warning("stronger-material", message, "Set fabrication.material to choose for yourself.")
    if trial.job.alloy:
        message = "The pins and shafts have no room to grow, so they must be of heat-treated alloy steel."
        yield warning("alloy-pins", message, "Use 42CrMo4 +QT (AISI 4140), as the parts list says.")
    if trial.strength and (tilt := trial.strength.tilt) and tilt.angle > _MOST_TILT:
        message = (
            f"The gaps and the load let the pin at {tilt.joint} tilt by {math.degrees(tilt.angle):.1f} deg, "
            f"which moves its furthest link by {units.significant(tilt.sway, 'mm')}. The links there may rub."
        )
        yield warning("stack-tilts", message, "Use thicker parts, a larger pin or a smaller clearance.")
    if hand_force and hand_force > EASY_BY_HAND:
        message = f"The handle needs {figure(hand_force)} N, and one hand gives about {EASY_BY_HAND:g} N."
        yield warning("heavy-handle", message, "Lengthen the input link, add a spring, or choose another drive.")
    yield from _drive_findings(mechanism, trial)


def _drive_findings(mechanism: Mechanism, trial: Trial) -> Iterator[Finding]:
    drive = trial.drive
    if drive and not drive.enough:
        message = (
            f"No {drive.kind} in mechcad's table is enough. The input needs {effort_text(mechanism, drive.needs)}, "
            f"or {effort_text(mechanism, MARGINS[drive.kind] * drive.needs)} with a margin of {MARGINS[drive.kind]:g}. "
            f"The strongest that fits ({drive.name}) gives {effort_text(mechanism, drive.gives)} at this speed."
        )
        other = (
            "move its eyes to give it more leverage"
            if drive.kind == "actuator"
            else 'use drive = "motor" and a gearbox'
        )
        yield error("drive-too-weak", message, f"Lower the speed or the load, add a spring, or {other}.")
    if drive and drive.kind == "servo" and (turn := mechanism.span[1] - mechanism.span[0]) > math.pi + 1e-9:
        message = f"The input turns through {math.degrees(turn):.0f} deg, and an ordinary servo only through 180 deg."
        remedy = "Buy its 270 degree or continuous version, ask for less motion, or use a stepper."
        yield warning("servo-travel", message, remedy)
