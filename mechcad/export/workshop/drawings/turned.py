"""The drawing of a turned part, from its section. The axis lies along the sheet, as in the lathe."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np
import shapely

from mechcad.export.workshop.drawings.callouts import leader
from mechcad.export.workshop.drawings.dimensions import linear
from mechcad.export.workshop.drawings.figure import Block, Figure
from mechcad.export.workshop.drawings.sheets import Content
from mechcad.export.workshop.lettering import number
from mechcad.export.workshop.marks import Area, Outline, line, rings
from mechcad.layout.shapes import Circle, Plate, Turned, polygon

_SAME = 1e-6
_MOST_TAPERS = 4  # more slanted edges than this stand for a curve


def as_turned(plate: Plate) -> Turned | None:
    """A disc or a ring as a lathe makes it; None for any other plate."""
    outside, bores = plate.outline, [hole.loop for hole in plate.holes]
    rounds = [loop for loop in (outside, *bores) if isinstance(loop, Circle)]
    if len(rounds) != 1 + len(bores) or any(abs(loop.centre - rounds[0].centre) > _SAME for loop in rounds):
        return None
    outer, inner = rounds[0].diameter / 2, rounds[1].diameter / 2 if bores else 0.0
    section = ((inner, 0.0), (outer, 0.0), (outer, plate.thickness), (inner, plate.thickness))
    return Turned(section, tuple((2 * inner, hole.fit) for hole in plate.holes))


def turned_content(shape: Turned) -> Content:
    # Points are z + i · radius, counter-clockwise, so an outer surface runs to the left.
    half = shapely.orient_polygons(shapely.Polygon([(z, radius) for radius, z in shape.section]).simplify(_SAME))
    left, _, right, radius = half.bounds
    return Content(complex(right - left, 2 * radius), lambda scale: [_view(half, shape, scale)])


def _view(half: shapely.Polygon, shape: Turned, scale: float) -> Block:
    """A part with a bore is shown cut open, a solid one from outside."""
    corners = rings(half)[0]
    edges = [(a, b) for a, b in pairwise([*corners, corners[0]]) if max(a.imag, b.imag) > _SAME]
    whole = shapely.union(half, shapely.transform(half, lambda points: points * (1, -1))).simplify(_SAME)
    figure = Figure(scale, whole)
    bores = [point for a, b in edges if b.real > a.real + _SAME for point in (a, b)]
    if bores:
        figure.draw([Area(whole, math.pi / 4, 2 / scale)])
    figure.draw(Outline(polygon(ring)) for ring in rings(whole))
    circles = defaultdict[float, list[float]](list)
    for point in bores or corners:
        circles[round(point.real, 6)].append(point.imag)
    figure.draw(line(complex(z, -max(radii)), complex(z, max(radii)), layer="OUTLINE") for z, radii in circles.items())
    left, right = corners.real.min(), corners.real.max()
    figure.draw([line(left - 3 / scale, right + 3 / scale, layer="CENTRE")])
    slanted = [(a, b) for a, b in edges if min(abs((b - a).real), abs((b - a).imag)) > _SAME]
    slanted = slanted if len(slanted) <= _MOST_TAPERS else []
    chamfers = [(a, b) for a, b in slanted if abs(abs((b - a).real) - abs((b - a).imag)) < _SAME]
    taper_ends = [end for edge in slanted if edge not in chamfers for end in edge]
    _diameters(figure, edges, taper_ends, shape, bored=bool(bores))
    _lengths(figure, edges, taper_ends, corners)
    for a, b in chamfers:
        leader(figure, f"{number(abs((b - a).real))} × 45°", (a + b).conjugate() / 2)
    return figure.block


def _diameters(
    figure: Figure, edges: list[tuple[complex, complex]], tapers: list[complex], shape: Turned, bored: bool
) -> None:
    """Each is measured on the longest cylinder that has it: straight across, or beyond the end of the part."""
    fits = {number(diameter): fit for diameter, fit in shape.fits}
    cylinders = [(a, b) for a, b in edges if abs((b - a).imag) < _SAME]
    widest = max((a for a, _ in edges), key=lambda point: point.imag)
    spans = [*cylinders, *((point, point) for point in (*tapers, widest) if point.imag > _SAME)]
    longest = {number(2 * a.imag): (a, b) for a, b in sorted(spans, key=lambda span: abs(span[1] - span[0]))}
    left, right = (limit(a.real for a, _ in edges) for limit in (min, max))
    for size, (a, b) in sorted(longest.items(), key=lambda entry: entry[1][0].imag):
        inset, end = min(((min(point.real - left, right - point.real), point) for point in (b, a)), key=lambda p: p[0])
        across = inset * figure.scale > 3 and (b.real < a.real or not bored)
        at = (a + b) / 2 if across else end
        linear(figure, at.conjugate(), at, wording=f"Ø<> {fits.get(size, '')}".rstrip(), across=across)


def _lengths(figure: Figure, edges: list[tuple[complex, complex]], tapers: list[complex], corners: np.ndarray) -> None:
    """Grooves by their width. Every other face from the largest shoulder, which seats the part; then the whole."""
    faces = [(a, b) for a, b in edges if abs((b - a).real) < _SAME]
    ends = [corners[np.argmin(corners.real)], corners[np.argmax(corners.real)]]
    marks = sorted((*(end for face in faces for end in face), *tapers, *ends), key=lambda point: point.imag)
    stations = {round(point.real, 6): point for point in marks}  # the outermost point of each
    first, last = stations[min(stations)], stations[max(stations)]
    shoulders = [face for face in faces if first.real + _SAME < face[0].real < last.real - _SAME]
    seat = max(shoulders, key=lambda face: abs(face[0].imag ** 2 - face[1].imag ** 2), default=(first,))[0]
    seat = stations[round(seat.real, 6)]
    spans, far_walls = [], set()
    for before, (a, b), after in zip([edges[-1], *edges], edges, [*edges[1:], edges[0]], strict=False):
        if (
            before in faces
            and after in faces
            and (before[1] - before[0]).imag * (b - a).real > 0 > ((after[1] - after[0]).imag * (b - a).real)
        ):
            near, far = sorted((before[0], after[1]), key=lambda wall: abs(wall.real - seat.real))
            spans.append((near, far))
            far_walls.add(round(far.real, 6))
    spare = max(first, last, key=lambda end: abs(end.real - seat.real)) if seat != first else last
    spans += [(seat, point) for z, point in stations.items() if z not in far_walls and point not in (seat, spare)]
    for a, b in (*sorted(spans, key=lambda span: abs((span[1] - span[0]).real)), (first, last)):
        linear(figure, a, b, 1)
