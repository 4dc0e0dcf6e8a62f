"""The strength of the built parts, and the drive that they need."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from mechcad import units
from mechcad.catalogue.drives import MOTORS
from mechcad.export.topics.wording import case_data, items, row
from mechcad.mechanics.drive import MARGINS, DriveChoice, choose_drive, rate
from mechcad.mechanics.wording import effort_text, effort_unit, figure
from mechcad.run import Run

_LISTED = 3
_SIZED = ("process", "material", "pin", "thickness", "width", "clearance", "kerf")


def fields(run: Run) -> dict[str, Any]:
    found = {"strength": _strength(run), "drive": _drive(run)}
    return {key: value for key, value in found.items() if value}


def blocks(run: Run) -> list[Iterable[str]]:
    return [_strength_lines(run), _drive_lines(run)]


def _strength(run: Run) -> dict[str, Any]:
    if not (run.layout and run.candidate and run.design):
        return {}
    left_open = [key for key in _SIZED if getattr(run.design.fabrication, key) is None]
    if not run.strength:
        return {"checked": False, "min_safety": None, "checks": [], "open": left_open}
    factor, tilt = run.candidate.mechanism.input_factor, run.strength.tilt
    checks = [
        {"part": c.part, "joint": c.place or None, "mode": c.mode, "stress": c.stress, "allowable": c.allowable}
        | {"safety": c.safety, "input": c.input * factor, "case": case_data(c.case)}
        for c in run.strength.checks
    ]
    return {
        "checked": True,
        "required": run.design.require.safety,
        "min_safety": run.strength.min_safety,
        "checks": checks,
        "open": left_open,
        "tilt": tilt
        and {"joint": tilt.joint, "angle": math.degrees(tilt.angle), "sway": tilt.sway, "input": tilt.input * factor}
        | {"case": case_data(tilt.case)},
        "pins": {pin.name: pin.nominal for pin in run.layout.structure.pins if pin.joints},
    }


def _strength_lines(run: Run) -> Iterator[str]:
    if not (run.layout and run.candidate and run.design):
        return
    if not run.strength:
        yield "Strength: not checked, since the design has no load"
        return
    if not run.strength.checks:
        yield "Strength: the loads put no stress on any part that is checked"
        return
    mechanism, needed = run.candidate.mechanism, run.design.require.safety
    yield f"Strength: the least safety is {figure(run.strength.min_safety)}, and {needed:g} is required"
    weakest = {check.where: check for check in reversed(run.strength.checks)}
    for number, check in enumerate(sorted(weakest.values(), key=lambda check: check.safety)[:_LISTED]):
        stress = f"{figure(check.stress)} of {figure(check.allowable)} MPa at {mechanism.input_text(check.input)}"
        stress += check.case.words
        yield row("" if number else "weakest", f"{figure(check.safety)}: {check.where}, {check.mode}, {stress}")
    pins = {pin.name: pin.nominal for pin in run.layout.structure.pins if pin.name in mechanism.joints}
    if len(set(pins.values())) > 1:
        yield row("pins", items(units.shared(f"{name} {units.stock(size)}" for name, size in pins.items())))
    if tilt := run.strength.tilt:
        sway = units.length(tilt.sway, ".2f")
        yield row(
            "tilt", f"{math.degrees(tilt.angle):.2f} deg at {tilt.joint}, which moves a link {sway}{tilt.case.words}"
        )
    yield row("not checked", "fatigue, impact, wear, creep, and how the frame is held")


def _choice(run: Run) -> DriveChoice | None:
    """The drive that is built in. Without one, the motor that the loads so far would call for."""
    if run.drive or not (run.design and run.loads and run.loads.peak_effort.value):
        return run.drive
    kind = "stepper" if run.design.fabrication.drive == "motor" else run.design.fabrication.drive
    motors = [motor for motor in MOTORS if motor.kind == kind]
    if not motors or run.loads.mechanism.input_unit == "mm":
        return None
    need = run.loads.peak_effort.value, run.loads.loading.speed
    return rate(choose_drive(motors, *need), *need)


def _drive(run: Run) -> dict[str, Any]:
    if run.hand_force is not None:
        return {"kind": "handle", "hand_force": run.hand_force}
    if not ((choice := _choice(run)) and run.candidate):
        return {}
    factor = effort_unit(run.candidate.mechanism)[1]
    efforts = {"needs": choice.needs * factor, "gives": choice.gives * factor}
    return {**vars(choice), **efforts, "margin": choice.margin, "enough": choice.enough, "fitted": bool(run.drive)}


def _drive_lines(run: Run) -> Iterator[str]:
    if run.hand_force is not None:
        yield f"Drive: by hand, with up to {figure(run.hand_force)} N on the handle"
    elif (choice := _choice(run)) and run.candidate:
        gives, needs = (effort_text(run.candidate.mechanism, effort) for effort in (choice.gives, choice.needs))
        if not choice.enough:
            yield f"Drive: no {choice.kind} in the table gives {MARGINS[choice.kind]:g} times the {needs} needed"
            return
        name = f"{choice.name} stepper" if choice.kind == "stepper" else choice.name
        yield f"Drive: {name}" if run.drive else f"Drive: a {name} would do"
        margin = f"for a need of {needs}: a margin of {figure(choice.margin)}" if choice.needs else "(no load is given)"
        yield row("gives", f"{gives} {margin}")
