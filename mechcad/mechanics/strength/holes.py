"""What a pin does to the hole, bush or bearing round it."""

from collections.abc import Iterator

import numpy as np
import shapely

from mechcad.geometry import Array, carry
from mechcad.mechanics.strength.checks import Check, Size, Subject
from mechcad.mechanics.strength.seats import lies_in_plate
from mechcad.mechanics.strength.sharing import SeatLoad
from mechcad.mechanics.structure import flats_key
from mechcad.mechanism import GROUND

_CONFINED = 1.5  # material in a hole bears this many times its strength, as steel design codes allow
_FILLS = 0.7  # a bush shorter than this share of its plate is the longest there is, and a thicker plate is no help
_BUSH_MEAN, _BUSH_EDGE = 140.0, 250.0  # MPa: typical of a PTFE-lined bush that turns slowly, and that stands still
_RING_BENDING = 0.12  # fitted, for a pull in any direction
_STATIC_RATING = 4.6  # MPa: the least of a ball bearing's static rating over its outside diameter and width
_RATINGS = {"623": 180, "624": 290, "625": 380, "626": 950, "608": 1370, "6000": 1960, "6001": 2360, "6002": 2850}
_RATINGS |= {"6003": 3250, "6004": 5000, "6005": 6550, "6006": 8300, "6008": 11_000, "6010": 15_600, "6012": 23_200}


def hole_checks(placed: SeatLoad, inputs: Array) -> Iterator[Check]:
    pin, seat, material = placed.pin, placed.seat, placed.material
    if material is None:
        return
    subject, length = Subject(seat.part, pin.name, inputs), seat.high - seat.low
    force, moment = np.hypot(*placed.load[:, :2].T), np.hypot(*placed.load[:, 3:5].T)
    deep = placed.shape.plate.thickness if placed.shape else length
    larger, thicker = Size("pin", pin.name, pin.nominal, 1), Size("thickness", seat.link, deep, 0.8)
    # Ratings are for the pressure on the projected area. It varies linearly along the hole: this is its peak times D.
    peak = force / length + 6 * moment / length**2
    helps = (larger, thicker) if length > _FILLS * deep else (larger,)
    yield subject.worst("hole bearing", peak / seat.bore, _CONFINED * material.strength, *helps)
    if seat.fit in ("plain", "slot"):
        running = min(material.running, pin.material.running)
        yield subject.worst(
            "running pressure", force / (seat.bore * length), running, larger, thicker._replace(power=1)
        )
    elif seat.fit == "bush":
        pressures = np.column_stack([force / length, peak]) / pin.nominal
        yield subject.worst("bush pressure", pressures, np.array([_BUSH_MEAN, _BUSH_EDGE]), *helps)
    elif seat.fit == "ball":
        # ISO 76's equivalent static load, with a tilting moment taken as a couple across the ring of balls.
        radial, area = force + 4 * moment / (seat.bore + pin.nominal), seat.bore * length
        load = np.maximum(radial, 0.6 * radial + 0.5 * abs(placed.load[:, 2]))
        yield subject.worst(
            "bearing rating", load / area, _ball_rating(seat.bearing, area) / area, larger._replace(power=1.5)
        )
    elif seat.fit == "keyed":
        key = seat.key or flats_key(1, pin.nominal / 2)
        weaker = _CONFINED * min(material.strength, pin.material.strength)
        stress = abs(placed.load[:, 5]) / (key * length)
        yield subject.worst("key pressure", stress, weaker, larger._replace(power=2), thicker._replace(power=1))
    if lies_in_plate(placed):
        yield from _edge_checks(placed, subject, force, moment)


def _ball_rating(code: str, area: float) -> float:
    """The static load rating in newtons: typical catalogue figures, or the least of them for its size."""
    return _RATINGS.get(code, _STATIC_RATING * area)


def _edge_checks(placed: SeatLoad, subject: Subject, force: Array, moment: Array) -> Iterator[Check]:
    """The material between the hole and the edge of its plate, taken where it is thinnest."""
    assert placed.shape
    plate, seat, pin = placed.shape.plate, placed.seat, placed.pin
    centres = carry(placed.shape.to_plate @ placed.own, (0, 0, 0))[:, :2]
    to_edge = float(shapely.distance(placed.shape.region.exterior, shapely.points(centres)).min())
    web, thickness, strength = max(to_edge - seat.bore / 2, 0.05 * seat.bore), plate.thickness, plate.material.strength
    wider, thicker = (
        Size("width", plate.link, plate.width or 2 * to_edge, 1.3),
        Size("thickness", plate.link, thickness, 1),
    )
    if seat.fit == "slot":  # the side of the slot is a beam, held at both ends
        span = np.linalg.norm(np.ptp(centres, axis=0)) + seat.bore + web
        stress = force * span / 6 / (thickness * web**2 / 6)
        yield subject.worst("slot bending", stress, strength, wider._replace(power=2.5), thicker)
        return
    yield subject.worst("tear-out", force / (2 * web * thickness), strength / np.sqrt(3), wider, thicker)
    larger = Size("pin", pin.name, pin.nominal, 0.3)
    stress = force / thickness * lug_factor(seat.bore, web)
    yield subject.worst("tension at the hole", stress, strength, wider._replace(power=0.8), thicker, larger)
    if plate.link == GROUND:  # no section is taken through the frame, so its bending is checked here
        stress = 1.5 * 6 * moment / (2 * min(web, 2 * seat.bore) * thickness**2)
        sizes = (wider._replace(power=1),) if web < 2 * seat.bore else ()
        yield subject.worst("bending out of plane", stress, strength, thicker._replace(power=1.5), *sizes)


def lug_factor(bore: float, web: float) -> float:
    """The peak stress beside a loaded hole in a round end, for a unit force and thickness.

    The terms are the pin's pressure, the pull on the webs, and their bending. Their sum is above finite elements.
    """
    return 1 / bore + 1 / web + _RING_BENDING * bore / web**2
