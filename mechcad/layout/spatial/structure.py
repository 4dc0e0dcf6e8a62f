"""Describes how the built machine carries load: each rod and stud with its seats, and each bar."""

import math
from collections.abc import Iterator, Mapping

from mechcad.catalogue import tables
from mechcad.geometry import Array, Vec, carry, inverse, vec
from mechcad.layout.hardware import bought
from mechcad.layout.parts import Instance
from mechcad.layout.spatial.arrangement import Arrangement
from mechcad.layout.spatial.balls import PlacedBall
from mechcad.layout.spatial.blocks import Block
from mechcad.layout.spatial.gauge import Gauge
from mechcad.layout.spatial.hubs import Hub
from mechcad.layout.spatial.kit import Kit
from mechcad.layout.spatial.prisms import moved
from mechcad.layout.spatial.shafts import GRIP_LENGTH, HANDLE, HANDLE_THROW, PlacedShaft, knob_frame
from mechcad.mechanics.fits import BEARING_GAP
from mechcad.mechanics.structure import LoadedBar, LoadedPin, Seat, Structure, flats_key
from mechcad.mechanism import GROUND

_BALL_SEAT = 0.5  # of a ball's diameter: the length of a cylinder that bears as its socket does


def structure_of(arrangement: Arrangement, kit: Kit, pieces: Mapping[str, Instance]) -> Structure:
    names = {piece: instance.part.name for piece, instance in pieces.items()}
    pins, grip, grip_link = list[LoadedPin](), None, GROUND
    for name, joint in arrangement.joints.items():
        if isinstance(joint, PlacedShaft):
            pins += _rods(name, joint, kit, names)
            if middle := _grip(joint, kit.gauge):
                grip, grip_link = middle, joint.hubs[joint.knob].link
        elif isinstance(joint, PlacedBall):
            pins.append(_stud(name, joint, kit, names))
    bars = tuple(_bar(block, names[block.piece], kit.gauge) for block in arrangement.members)
    return Structure(tuple(pins), (), bars, grip, grip_link)


def _bar(block: Block, part: str, gauge: Gauge) -> LoadedBar:
    """A member runs along its x axis. A post's points down, and its first end is the one that it stands on."""
    (length, width, depth), place = block.prism.half, block.prism.place
    ends = vec(carry(place, (length, 0, 0))), vec(carry(place, (-length, 0, 0)))
    first, second = ends if block.link == GROUND else ends[::-1]
    return LoadedBar(
        block.link, part, gauge.sizes.material, (first, second), 2 * (width + block.prism.radius), 2 * depth
    )


def _heights(hub: Hub, place: Array) -> tuple[float, float]:
    middle = float(carry(inverse(place), hub.prism.place[:3, 3])[2])
    return middle - hub.prism.half[2], middle + hub.prism.half[2]


def _pocket(hub: Hub, place: Array, kit: Kit, part: str, keyed: bool = False) -> Seat:
    """Its floor is at the back of the hub's own z axis."""
    (low, high), pin = _heights(hub, place), kit.gauge.pin
    low, high = (low + kit.floor, high) if hub.axis @ place[:3, 2] > 0 else (low, high - kit.floor)
    if not keyed:
        return Seat(hub.link, part, low, high, kit.gauge.pocket_bore, 0.0, "fixed")
    depth = pin - bought.across_flat(pin)
    key = flats_key(1, 2 * math.sqrt(depth * (pin - depth)))
    return Seat(hub.link, part, low, high, kit.gauge.pocket_bore, 0.0, "keyed", key=key)


def _housing(hub: Hub, joint: PlacedShaft, gauge: Gauge, part: str) -> list[Seat]:
    (low, high), bore = _heights(hub, joint.place), gauge.housing_bore(joint.slides)
    if gauge.printed:
        return [Seat(hub.link, part, low, high, bore, gauge.sizes.clearance)]
    length = gauge.insert_length(joint.slides)
    ends = (low, low + length), (high - length, high)
    if gauge.rolls(joint.slides):
        code = tables.BEARINGS[gauge.pin].code
        return [Seat(hub.link, part, *end, bore, BEARING_GAP["ball"], "ball", code) for end in ends]
    return [Seat(hub.link, part, *end, bore, BEARING_GAP["bush"], "bush") for end in ends]


def _rods(name: str, joint: PlacedShaft, kit: Kit, parts: Mapping[str, str]) -> Iterator[LoadedPin]:
    gauge, seats = kit.gauge, list[Seat]()
    for hub in joint.hubs:
        if hub.link == joint.hubs[0].link:
            seats.append(_pocket(hub, joint.place, kit, parts[hub.piece], joint.keyed))
        else:
            seats += _housing(hub, joint, gauge, parts[hub.piece])
    for lane in joint.lanes:
        at, axis = vec(moved(joint.place, x=lane)[:3, 3]), vec(joint.place[:3, 2])
        yield LoadedPin(name, (name,), kit.pins[name], gauge.pin_material, gauge.pin, gauge.pin, at, axis, tuple(seats))


def _stud(name: str, joint: PlacedBall, kit: Kit, parts: Mapping[str, str]) -> LoadedPin:
    """The neck is thinner than the shank but nearer to the load, at s from the ball's centre against `reach`.

    Equal bending stress, F s / neck^3 = F reach / d^3, gives the plain pin of diameter d that is as strong.
    """
    gauge, socket, (holder, cup) = kit.gauge, joint.socket, joint.hubs
    neck, lever = socket.ball * math.sin(socket.neck), socket.ball / 2 * math.cos(socket.neck)
    diameter = min(gauge.pin, neck * (joint.reach / lever) ** (1 / 3))
    place, half = holder.prism.place.copy(), _BALL_SEAT * socket.ball / 2
    place[:3, 3] = joint.place[:3, 3]
    seats = (
        _pocket(holder, place, kit, parts[holder.piece]),
        Seat(cup.link, parts[cup.piece], -half, half, socket.ball, gauge.sizes.clearance),
    )
    at, axis = vec(place[:3, 3]), vec(place[:3, 2])
    return LoadedPin(name, (name,), kit.pins[name], gauge.pin_material, gauge.pin, diameter, at, axis, seats)


def _grip(joint: PlacedShaft, gauge: Gauge) -> Vec | None:
    middle = GRIP_LENGTH * gauge.pin / 2
    if joint.end == "handle":
        return vec(carry(joint.place, (HANDLE_THROW * gauge.pin, 0, joint.span + gauge.hub_length(HANDLE) + middle)))
    return vec(carry(knob_frame(joint.hubs[1]), (0, 0, middle))) if joint.knob and gauge.drive == "handle" else None
