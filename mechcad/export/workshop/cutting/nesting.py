"""Lays flat parts out on sheets of stock, each in its own rectangle."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from mechcad.export.workshop.marks import xy
from mechcad.export.workshop.packing import Box, Room, box_at, fits
from mechcad.geometry import Array, flat

EDGE = 5.0  # mm left uncut round a sheet


class Footprint(NamedTuple):
    """The box round an outline whose points have been multiplied by `turn`."""

    turn: complex
    box: Box


class Nested(NamedTuple):
    """A part, with each point p at p · turn + shift."""

    index_of_part: int
    turn: complex
    shift: complex


def usable(sheet: complex) -> complex:
    return sheet - 2 * EDGE * (1 + 1j)


def footprints(outline: Array, sheet: complex) -> list[Footprint]:
    """The smallest box that fits the sheet (or the smallest of all, if none does), and the same turned by 90°."""
    convex = shapely.multipoints(xy(outline)).convex_hull
    hull, sides = flat(convex.exterior.coords), np.diff(flat(convex.simplify(0.02).exterior.coords))
    sides = sides[np.argsort(-abs(sides).round(6), kind="stable")[:20]]
    # The smallest box lies along a side of the hull; a long part may fit only across the diagonal.
    angles = np.concatenate([[0], -np.angle(sides), np.radians(np.arange(0, 180, 0.5))])
    turns = np.exp(1j * np.concatenate([angles, angles + np.pi / 2]))
    points = xy(turns[:, None] * hull)
    low, high = points.min(axis=1), points.max(axis=1)
    order = np.argsort(np.log(np.prod(high - low, axis=1)).round(2), kind="stable")
    fitting = order[(high - low <= xy(usable(sheet))).all(axis=1)[order]]
    best = fitting[0] if len(fitting) else order[0]
    left, bottom, right, top = map(float, (*low[best], *high[best]))
    turn = complex(turns[best])
    return [Footprint(turn, Box(left, bottom, right, top)), Footprint(1j * turn, Box(-top, left, -bottom, right))]


def nest(parts: Sequence[list[Footprint]], sheet: complex, gap: float) -> list[list[Nested]]:
    """Largest first, each on the first sheet with room, keeping low so that the offcut is one strip.

    Every part must have a footprint that fits.
    """
    rooms: list[Room] = []
    sheets: list[list[Nested]] = []
    for index in sorted(range(len(parts)), key=lambda k: -abs(parts[k][0].box.size)):
        sizes = [footprint.box.size for footprint in parts[index]]
        count = next((k for k, room in enumerate(rooms) if any(room.corners_for(sizes))), len(rooms))
        if count == len(rooms):
            rooms.append(Room(box_at(EDGE * (1 + 1j), usable(sheet)), gap))
            sheets.append([])
        place = min(rooms[count].corners_for(sizes), key=lambda box: (round(box.top, 6), box.right))
        turn, box = next(footprint for footprint in parts[index] if fits(footprint.box.size, place.size))
        rooms[count].take(place)
        sheets[count].append(Nested(index, turn, place.low - box.low))
    return sheets
