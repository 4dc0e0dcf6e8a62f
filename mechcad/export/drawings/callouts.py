"""Centre marks, names, balloons and captions."""

import cmath
from collections.abc import Sequence
from itertools import product

import numpy as np
import shapely

from mechcad.export.drawings.dimensions import arrowhead
from mechcad.export.drawings.figure import HALO, Block, Figure, Option, boxed, joined
from mechcad.export.drawings.tables import paragraph
from mechcad.export.lettering import shortened
from mechcad.export.marks import Area, Mark, Outline, Text, line
from mechcad.geometry import Array
from mechcad.layout.shapes import Circle

BALLOON = 7.5  # diameter
_NAME_HEIGHT = 3.5
_COMPASS = [cmath.rect(1, np.radians(angle)) for angle in (45, 135, -45, -135, 70, 110, 20, 160, -20, -160, -70, -110)]


def centre_mark(figure: Figure, centre: complex, radius: float, way: complex = 1) -> None:
    reach = way * (radius + 2 / figure.scale)
    layer = "CENTRE" if abs(reach) * figure.scale > 8 else "THIN"  # a short chain line would show as one dash
    figure.draw(line(centre - arm, centre + arm, layer=layer) for arm in (reach, 1j * reach))


def name(figure: Figure, words: str, at: complex, radius: float = 0.0, leader: bool = False) -> None:
    """A name beside a round feature. It gets a leader where it has to stand away; with `leader`, always."""
    at, radius = at * figure.scale, radius * figure.scale
    height = 2.5 if leader else _NAME_HEIGHT
    text = Text(shortened(words, height, 60), 0j, height)
    corner = text.corners(HALO)[2] + 0.8j

    def build(way: complex, away: float) -> Option:
        edge = at + (radius + away) * way
        placed = text.moved(1, edge + way * min(corner.real / abs(way.real), corner.imag / abs(way.imag)))
        pointer: list[Mark] = [line(at + radius * way, edge)] if away > 3 else []
        pointer += [arrowhead(at, -way)] if leader else []
        return Option(placed.corners(HALO), lambda: [placed, *pointer])

    aways = [*(() if leader else (0.8, 2.5)), 6, 9, 13, 18, 25, 35, 50, figure.far]
    choices = ((0.45 * away + 0.05 * k, way, away) for (k, way), away in product(enumerate(_COMPASS), aways))
    figure.marks += figure.place(choices, build)[0]


def balloon(figure: Figure, item: int, targets: Sequence[complex], wanted: complex | None = None) -> None:
    """An item number, with a leader that ends in a dot on one of the targets. `wanted` is a place on the paper."""
    radius, ring = BALLOON / 2, Circle(0j, BALLOON + 2 * HALO).points(0.4)

    def build(target: complex, centre: complex) -> Option:
        def marks() -> list[Mark]:
            way = (target - centre) / abs(target - centre)
            spot = Area(shapely.Point(target.real, target.imag).buffer(0.4, quad_segs=3), layer="THIN")
            text = Text(str(item), centre, 3.0 if item < 100 else 2.2)
            return [text, Outline(Circle(centre, BALLOON), "THIN"), line(centre + radius * way, target), spot]

        return Option(centre + ring, marks)

    choices = []
    for target in (target * figure.scale for target in targets):
        for way, away in product(_COMPASS, (12, 16, 21, 28, 38, 52, 70, figure.far)):
            choices.append((0.1 * away + 20 * (wanted is not None), target, target + way * away))
        if wanted is not None:
            shifts = (0, 3, -3, 6, -6, 9j * np.sign(wanted.imag))
            choices += [(abs(shift) + 0.05 * abs(wanted - target), target, wanted + shift) for shift in shifts]
    figure.marks += figure.place(choices, build)[0]


def spots_in(area: shapely.Geometry, most: int = 3) -> Array:
    """The roomiest point in each of an area's largest pieces, for a leader to end on."""
    pieces = sorted(shapely.get_parts(area), key=lambda piece: -round(piece.area, 6))[:most]
    pieces = [piece for piece in pieces if piece.area > 0.3 * pieces[0].area]
    circles = [shapely.maximum_inscribed_circle(piece, piece.area / piece.length / 4) for piece in pieces]
    return np.array([complex(*circle.coords[0]) for circle in circles])


def captioned(block: Block, title: str, words: str = "") -> Block:
    """With a title above, and a paragraph below."""
    box = block.box
    width = max(box.size.real, 85)
    heading = Text(shortened(title, _NAME_HEIGHT, width + 20), complex(box.middle.real, box.top + 5), _NAME_HEIGHT)
    blocks = [block, boxed([heading])]
    if words:
        below = paragraph(words, width)
        blocks.append(below.shifted(complex(box.middle.real - below.box.middle.real, box.bottom - 3 - below.box.top)))
    return joined(blocks)
