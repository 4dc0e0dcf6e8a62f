"""All the checks of one structure."""

from dataclasses import replace

import numpy as np

from mechcad.catalogue.materials import Material
from mechcad.geometry import vec
from mechcad.kinematics.motion import Mover
from mechcad.mechanics.cases import Case
from mechcad.mechanics.loads import Loads
from mechcad.mechanics.machine import AS_DRAWN
from mechcad.mechanics.strength.bars import bar_checks
from mechcad.mechanics.strength.checks import Check, Strength, Tilt
from mechcad.mechanics.strength.handle import turned_by_hand
from mechcad.mechanics.strength.holes import hole_checks
from mechcad.mechanics.strength.pins import pin_checks, pin_tilt
from mechcad.mechanics.strength.plates import plate_checks
from mechcad.mechanics.strength.samples import Samples, worst_samples
from mechcad.mechanics.strength.sharing import share_loads
from mechcad.mechanics.structure import Structure

_UNLOADED = 1e6  # a factor of safety above this is rounding error


def strength_under(loads: Loads, structure: Structure, material: Material) -> Strength:
    """The worst of every case."""
    checks, tilts = list[Check](), dict[str, Tilt]()
    for case, survey in zip(loads.machine.cases, loads.surveys, strict=True):
        found = check_strength(_in_setting(structure, loads, case), worst_samples(survey), case.mover, material)
        checks += [replace(check, case=case.name) for check in found.checks]
        for tilt in found.tilts:
            if tilt.joint not in tilts or tilt.angle > tilts[tilt.joint].angle:
                tilts[tilt.joint] = replace(tilt, case=case.name)
    return Strength(_weakest(checks), tuple(tilts.values()))


def _in_setting(structure: Structure, loads: Loads, case: Case) -> Structure:
    """With the pin that the case's setting moves in its other holes."""
    if case.name.setting == AS_DRAWN:
        return structure
    setting = loads.mechanism.settings[case.name.setting]
    shift = np.subtract(setting.at, loads.mechanism.joints[setting.joint].at)
    pins = (replace(pin, at=vec(pin.at + shift)) if setting.joint in pin.joints else pin for pin in structure.pins)
    return replace(structure, pins=tuple(pins))


def check_strength(structure: Structure, loads: Samples, mover: Mover, material: Material) -> Strength:
    """Each part at its worst sample in each mode, the weakest first. `material` is that of parts which name none."""
    mechanism = mover.mechanism
    poses = dict(zip(mechanism.links, mover.poses(loads.inputs).swapaxes(0, 1), strict=True))
    if structure.grip is not None and structure.plates:  # without plates the handle has no seat of its own
        loads = turned_by_hand(loads, mechanism, poses, structure.grip)
    seats, plates = share_loads(structure, loads, mechanism, poses, material)
    checks: list[Check] = []
    tilts = []
    for pin in structure.pins:
        own = [seat for seat in seats if seat.pin is pin]
        if len(own) > 1:
            checks += pin_checks(pin, own, loads.inputs)
            tilts += [pin_tilt(pin, own, loads.inputs)] if pin.joints else []
    checks += [check for seat in seats for check in hole_checks(seat, loads.inputs)]
    checks += [check for plate in plates for check in plate_checks(plate, mechanism, loads.inputs)]
    checks += bar_checks(structure.bars, loads)
    return Strength(_weakest(checks), tuple(tilts))


def _weakest(checks: list[Check]) -> tuple[Check, ...]:
    """Of each part in each mode."""
    weakest: dict[tuple[str, str, str], Check] = {}
    for check in sorted(checks, key=lambda check: check.safety):
        if check.safety < _UNLOADED:
            weakest.setdefault((check.part, check.place, check.mode), check)
    return tuple(weakest.values())
