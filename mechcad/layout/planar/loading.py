"""Describes how the built parts carry load, for the strength check."""

import math
from collections.abc import Iterator
from dataclasses import replace

from mechcad.catalogue import tables
from mechcad.geometry import Z, carry, vec
from mechcad.layout.hardware.bought import RUNNING, across_flat
from mechcad.layout.parts import Instance
from mechcad.layout.planar.construction import HAND_CRANK, Construction
from mechcad.layout.planar.forms import Panel
from mechcad.layout.planar.joinery import thickness_of
from mechcad.layout.planar.pins import Eccentric, Pin
from mechcad.layout.planar.plates import seat_in
from mechcad.layout.shapes import Plate
from mechcad.mechanics.structure import LoadedPin, LoadedPlate, Seat, Structure, flats_key


def structure_of(built: Construction) -> Structure:
    pins = [_pin(built, pin) for pin in built.pins.values()]
    pins += [_disc(built, eccentric) for eccentric in built.site.pinning.eccentrics]
    structure = Structure(tuple(pins), tuple(_plates(built)))
    if handle := _handle(built):
        middle = carry(handle.placement, (0, 0, thickness_of(handle.part) / 2))
        return replace(structure, grip=vec(middle), grip_link=handle.link)
    return structure


def _plates(built: Construction) -> Iterator[LoadedPlate]:
    for panel in built.panels:
        instance = built.plates[panel.name]
        part, shape = instance.part, instance.part.shape
        if isinstance(shape, Plate):
            outline, holes = shape.outline.points(), tuple(hole.loop.points() for hole in shape.holes)
            yield LoadedPlate(
                panel.link,
                part.name,
                part.material,
                shape.thickness,
                instance.placement,
                outline,
                holes,
                built.width(panel),
            )


def _pin(built: Construction, pin: Pin) -> LoadedPin:
    fastening = built.stacks[pin.name].fastening
    part, at, axis = fastening.near[0][0], vec(pin.at), Z
    seats = sorted((_seat(built, pin, panel) for panel in built.panels if pin.name in panel.pins), key=lambda s: s.low)
    diameter = pin.joinery.sizes.pin
    return LoadedPin(pin.name, pin.joints, part.name, part.material, diameter, fastening.core, at, axis, tuple(seats))


def _seat(built: Construction, pin: Pin, panel: Panel) -> Seat:
    link, part, low, diameter = (
        panel.link,
        built.plates[panel.name].part.name,
        built.heights[panel.name],
        pin.joinery.sizes.pin,
    )
    high, bore = low + panel.thickness, seat_in(panel, pin)
    gap = max(bore.diameter - diameter, RUNNING / 2) / 2
    if panel.cylinder:
        return Seat(link, part, low, high, panel.cylinder.eye_bore, RUNNING)
    if bore.insert:
        high = low + thickness_of(bore.insert)
        if built.site.brief.fabrication.bearing == "ball":
            return Seat(link, part, low, high, bore.diameter, RUNNING / 2, "ball", tables.BEARINGS[diameter].code)
        return Seat(link, part, low, high, bore.diameter, RUNNING / 2, "bush")
    if link == pin.guide:
        return Seat(link, part, low, high, bore.diameter, gap, "slot")
    if link == pin.owner and pin.kind == "shaft":
        depth = diameter - across_flat(diameter)
        key = flats_key(1, 2 * math.sqrt(depth * (diameter - depth)))
        return Seat(link, part, low, high, bore.diameter, gap, "keyed", key=key)
    held = pin.kind == "bolt" or (link == pin.owner and bore.fit)
    return Seat(link, part, low, high, bore.diameter, gap, "fixed" if held else "plain")


def _disc(built: Construction, eccentric: Eccentric) -> LoadedPin:
    """An eccentric is a very thick pin."""
    pin, diameter = eccentric.pin, 2 * eccentric.radius
    seats = []
    for panel in (each for each in built.panels if each.link in pin.links and each.name != f" {HAND_CRANK}"):
        part, low = built.plates[panel.name].part.name, built.heights[panel.name]
        if panel.link == eccentric.strap:
            gap = pin.joinery.sizes.clearance
            seats.append(Seat(panel.link, part, low, low + panel.thickness, diameter + 2 * gap, gap))
        elif panel.name == f"{pin.owner}: disc":
            seats.append(Seat(panel.link, part, low, low + panel.thickness, diameter, 0.0, "fixed"))
    disc, at = built.plates[f"{pin.owner}: disc"].part, vec(pin.at)
    return LoadedPin(pin.name, pin.joints, disc.name, disc.material, diameter, diameter, at, Z, tuple(seats))


def _handle(built: Construction) -> Instance | None:
    instances = (instance for stack in built.stacks.values() for instance in stack.instances)
    return next((instance for instance in instances if instance.part.name.startswith("handle-")), None)
