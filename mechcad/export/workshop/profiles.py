"""Measurements on the exact profile of a flat part."""

import cmath
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from mechcad.export.workshop.marks import moved_loop
from mechcad.geometry import Array
from mechcad.layout.shapes import Circle, Edge, Loop, Plate


def upright(plate: Plate) -> Plate:
    """Turned so that as many holes and edges as possible line up with the sheet, lying wide; named holes first."""
    holes = sorted(plate.holes, key=lambda hole: not hole.name)
    centres = [centre for hole in holes for centre in hole.centres]
    sides = [
        edge.end - edge.start for loop in (plate.outline, *(h.loop for h in holes)) for edge in straight_edges(loop)
    ]
    spans = np.array([*sides, *(b - a for a, b in combinations(centres[:8], 2) if abs(b - a) > 1e-6), 1e-9])
    ways, points = spans / abs(spans), plate.outline.points()

    def merit(way: complex) -> tuple[float, float]:
        square = abs(((ways / way) ** 2).imag) < 1e-7
        return round(abs(spans[square]).sum(), 3), -round(np.ptp((points / way).imag), 1)

    turn = 1 / max((1, 1j, *ways, *(1j * ways)), key=merit)
    if turn != 1 and len(centres) > 1 and ((centres[1] - centres[0]) * turn).real < -1e-6:
        turn = -turn
    holes = [
        replace(hole, loop=moved_loop(hole.loop, turn, 0j), centres=tuple(centre * turn for centre in hole.centres))
        for hole in holes
    ]
    return Plate(moved_loop(plate.outline, turn, 0j), plate.thickness, tuple(holes))


def straight_edges(loop: Loop) -> list[Edge]:
    return [] if isinstance(loop, Circle) else [e for e in loop.edges if not e.bulge and abs(e.end - e.start) > 1e-6]


def extremes(loop: Loop, way: complex = 1) -> Array:
    """The corners, and the points where an arc runs along or across `way`: the exact limits are among them."""
    quarters = [way * 1j**k for k in range(4)]
    if isinstance(loop, Circle):
        return loop.centre + loop.diameter / 2 * np.array(quarters)

    def points(edge: Edge) -> Iterator[complex]:
        yield edge.start
        for quarter in quarters if edge.bulge else ():
            if abs(cmath.phase(quarter / (edge.middle - edge.centre))) < abs(edge.angle) / 2:
                yield edge.centre + edge.radius * quarter

    return np.array([point for edge in loop.edges for point in points(edge)])


def profile_size(plate: Plate) -> complex:
    """Length + i · width, as the plate lies."""
    points = extremes(plate.outline)
    return complex(np.ptp(points.real), np.ptp(points.imag))
