"""The ways to move the input: a grip on one of its pins, or a shaft through the frame to a hand crank or a motor."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass

from mechcad.catalogue.drives import motor_for, spacer_outside
from mechcad.layout.hardware.drives import MotorMount, motor_mount
from mechcad.layout.outlines import geometry
from mechcad.layout.planar.pins import Pin
from mechcad.layout.planar.room import Slab
from mechcad.layout.planar.site import Site
from mechcad.layout.planar.sweep import Footprint, spot
from mechcad.mechanism import GROUND

MOTOR = "the motor"


@dataclass(frozen=True, eq=False)
class Drive:
    """`grip` names a pin that rises above everything to carry a handle, and `rear_grip` one that does so behind a
    slot of the frame. `shaft` is turned from behind: by a hand crank of radius `crank`, by the `motor`, which is
    turned to the direction `facing`, or else by a coupling of the user's.
    """

    grip: str = ""
    rear_grip: str = ""
    shaft: Pin | None = None
    crank: float = 0.0
    motor: MotorMount | None = None
    facing: complex = 1

    @property
    def screws(self) -> list[complex]:
        """Where the motor's screws pass through the frame."""
        return [self.shaft.at + self.facing * hole for hole in self.motor.holes] if self.motor and self.shaft else []

    def fixtures(self, wall: float) -> list[Slab]:
        """The room that the motor takes up: its body, then its screws with their spacers."""
        if not (self.motor and self.shaft):
            return []
        mount, motor = self.motor, self.motor.motor
        outline = geometry([self.shaft.at + self.facing * corner for corner in mount.outline], filled=True)
        face = motor.depth - mount.depth + max(motor.rise, motor.boss[1])
        radius = max(mount.head[0], spacer_outside(motor)) / 2
        screws = [Slab(spot(GROUND, [at], radius), face, wall + mount.head[1], MOTOR) for at in self.screws]
        return [Slab(Footprint(GROUND, outline, 0.0), -mount.depth, face, MOTOR), *screws]


def front_grips(site: Site) -> list[Drive]:
    """The pins of the input link that might carry a handle."""
    asked, name, driven = site.brief.fabrication.drive, site.mechanism.input, site.driven
    if asked in ("none", "actuator") or name in site.brief.cylinders or (asked != "handle" and _pivot(site)):
        return []
    pins = [pin for pin in site.pinning.pins.values() if pin.kind == "pin"]
    carriage = [pin for pin in pins if pin.slide == name]
    carried = [pin for pin in pins if driven in pin.links and driven != pin.guide and pin.anchor != pin.name]
    grips = [pin for pin in dict.fromkeys([*carriage, *carried]) if pin.slide == name or name not in pin.joints]
    return [Drive(grip=pin.name) for pin in grips[:3]]


def from_behind(site: Site) -> Drive:
    """The drive that asks nothing of the layers."""
    asked, name, pivot = site.brief.fabrication.drive, site.mechanism.input, _pivot(site)
    if asked in ("none", "actuator") or name in site.brief.cylinders:
        return Drive()
    if not pivot:
        in_frame = (pin.name for pin in site.pinning.pins.values() if pin.slide == name and pin.guide == GROUND)
        return Drive(rear_grip=next(in_frame, ""))
    furthest = max((at - pivot.at for at in site.simplest[site.driven].panels[0].places), key=abs)
    throws = [at - pivot.at for hole in site.pinning.features(site.driven) for at in hole.places if at != pivot.at]
    shaft = pivot.keyed_to(site.driven, throws[0] if throws else furthest or 1)
    if asked == "handle":
        return Drive(shaft=shaft, crank=max(1.5 * shaft.joinery.spacing, 7 * shaft.joinery.sizes.pin))
    if asked == "motor":
        return Drive(shaft=shaft)
    wall = site.stock.plate(GROUND, (feature.joinery for feature in site.features(GROUND)))[0]
    diameter = shaft.joinery.sizes.pin
    mount = motor_mount(motor_for(asked, diameter, site.brief.motor), diameter, wall, shaft.joinery.shaft(wall).below)
    return max(_facings(shaft, mount), key=lambda drive: _elbow_room(site, drive, wall))


def _pivot(site: Site) -> Pin | None:
    """The input's pin, if it turns in the frame."""
    joint, pin = site.mechanism.joints[site.mechanism.input], site.pinning.pins.get(site.mechanism.input)
    return pin if pin and not joint.slides and GROUND in joint.links[:2] and not pin.slide else None


def _facings(shaft: Pin, mount: MotorMount) -> Iterator[Drive]:
    """Square to the frame first."""
    for degrees in sorted(range(0, 360, 15), key=lambda degrees: (degrees % 90 > 0, degrees % 45 > 0)):
        yield Drive(shaft=shaft, motor=mount, facing=cmath.rect(1, math.radians(degrees)))


def _elbow_room(site: Site, drive: Drive, wall: float) -> tuple[bool, float]:
    """Whether the motor clears the user's own solids, and how far its screws stay from the frame's other holes."""
    others = [line for each in site.features(GROUND) if each.name != site.mechanism.input for line in each.lines]
    distances = [geometry(line).distance(geometry([at])) for line in others for at in drive.screws]
    clear = not any(site.room.intruder(slab, site.gap) for slab in drive.fixtures(wall))
    return clear, round(min([site.stock.base.spacing, *distances]), 6)
