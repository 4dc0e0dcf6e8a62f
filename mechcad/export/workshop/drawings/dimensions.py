"""Dimensions in the style of ISO 129. Each takes points of the model and measures its own value from them."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
import shapely

from mechcad.export.workshop.drawings.figure import HALO, Dimension, Figure, Option
from mechcad.export.workshop.lettering import number, text_width
from mechcad.export.workshop.marks import TEXT_HEIGHT, Area, Mark, Stroke, Text, dot, line, readable, xy
from mechcad.geometry import Array, flat

ARROW = 2.5
GAP, OVERSHOOT = 1.0, 1.5  # of an extension line: from the feature, and past the dimension line
LIFT = 0.85 * TEXT_HEIGHT + 0.5  # from a line to the middle of the text on it
_FIRST_ROW, _ROW = 8.0, 7.0
_ACROSS = -30.0  # a cost that outweighs running over the material
_LAYER = "DIMENSIONS"


class Round(NamedTuple):
    """A circle, or an arc that reaches `sweep` / 2 radians to each side of the direction `middle`."""

    centre: complex
    radius: float
    middle: float = math.pi / 4
    sweep: float = 2 * math.pi


def linear(
    figure: Figure,
    a: complex,
    b: complex,
    way: complex | None = None,
    wording: str = "<>",
    across: bool = False,
    side: int = 0,
) -> None:
    """From a to b, measured along `way` or else directly.

    With `across`, its line may run straight between them. `side` keeps it above (1) or below (-1) them.
    """
    a, b, way = a * figure.scale, b * figure.scale, readable(way or b - a or 1)
    first, last = sorted((a / way, b / way), key=lambda point: point.real)  # the line now runs along x
    length = last.real - first.real
    if length / figure.scale < 0.005 or _is_given(figure, way, first.real, last.real, wording):
        return
    words = wording.replace("<>", number(length / figure.scale))
    half, middle = text_width(words, TEXT_HEIGHT) / 2, (first.real + last.real) / 2
    tail = 0.0 if length > 2 * ARROW + 1 else ARROW + 1.5  # a short dimension has its arrows outside

    def build(level: float, along: float) -> Option:
        text = Text(words, way * complex(along, level + LIFT), way=way)
        start = way * complex(min(first.real - tail, along - half), level)
        end = way * complex(max(last.real + tail, along + half), level)

        def marks() -> Iterator[Mark]:
            yield from (text, line(start, end, layer=_LAYER))
            for point, outward in ((first, -way), (last, way)):
                tip, rise = way * complex(point.real, level), level - point.imag
                yield arrowhead(tip, -outward if tail else outward)
                if abs(rise) > GAP:
                    up = 1j * way * math.copysign(1, rise)
                    yield line(way * point + GAP * up, tip + OVERSHOOT * up, layer=_LAYER)

        return Option(text.corners(HALO), lambda: list(marks()), (start, end))

    room = length / 2 - half - 1
    alongs = [(abs(k), middle + k * room) for k in (0, -0.5, 0.5, -1, 1) if room > 0]
    for beyond in (0, 4, 9, 16, 28):
        reach = length / 2 + max(tail - 1, 1.5) + half + beyond
        alongs += [(2 + 0.15 * beyond, middle + reach), (2.1 + 0.15 * beyond, middle - reach)]
    levels = [*_levels(figure, way, first, last, [side] if side else [1, -1])]
    levels += [(_ACROSS, first.imag)] if across else []
    choices = ((cost + more, level, along) for (cost, level), (more, along) in product(levels, alongs))
    marks, (level, _) = figure.place(choices, build)
    points = {"defpoint": way * complex(last.real, level), "defpoint2": way * first, "defpoint3": way * last}
    figure.marks.append(Dimension("linear", points, wording, tuple(marks), way))


def _is_given(figure: Figure, way: complex, first: float, last: float, wording: str) -> bool:
    """Whether the figure has this dimension already, or its opposite number on the other side."""
    for mark in figure.marks:
        if isinstance(mark, Dimension) and (mark.kind, mark.wording) == ("linear", wording):
            ends = [dot(mark.points[key], way) for key in ("defpoint2", "defpoint3")]
            if max(abs(mark.way - way), abs(ends[0] - first), abs(ends[1] - last)) < 1e-4:
                return True
    return False


def _levels(
    figure: Figure, way: complex, first: complex, last: complex, sides: list[int]
) -> Iterator[tuple[float, float]]:
    """Costs and places for the dimension line: rows beyond the material on each side, then rows beside the points."""
    far, (left, bottom, right, top) = figure.far, figure.box
    corners = np.array([complex(x, y) for x in (left, right) for y in (bottom, top)]) / way
    band = [complex(first.real, -far), complex(last.real, -far), complex(last.real, far), complex(first.real, far)]
    between = figure.material.intersection(shapely.polygons(xy(way * (np.array(band) + 1j * first.imag))))
    heights = (flat(shapely.get_coordinates(between)) / way).imag
    for side in sides:
        near = max(side * first.imag, side * last.imag)
        clear = max(near, (side * heights).max(initial=-np.inf))
        empty = max(clear, (side * corners.imag).max()) + _FIRST_ROW
        rows = [*np.arange(clear + _FIRST_ROW, empty + 2 * _ROW, _ROW)]
        rows += [*np.arange(near + _FIRST_ROW, clear - _ROW, _ROW)[:4]]
        yield from ((0.12 * (row - side * (first.imag + last.imag) / 2), side * row) for row in rows)


def radial(figure: Figure, kind: Literal["diameter", "radius"], rounds: Sequence[Round], wording: str = "<>") -> None:
    """One dimension for several equal rounds, with its arrow on whichever has the most room."""
    size = rounds[0].radius
    words = wording.replace("<>", f"Ø{number(2 * size)}" if kind == "diameter" else f"R{number(size)}")
    width, radius = text_width(words, TEXT_HEIGHT), size * figure.scale

    def build(centre: complex, way: complex, length: float) -> Option:
        tip, out = centre + radius * way, way * math.copysign(1, length)
        knee, shelf = tip + length * way, math.copysign(width + 2, out.real)
        text = Text(words, knee + shelf / 2 + 1j * LIFT)
        return Option(
            text.corners(HALO),
            lambda: [text, line(tip, knee, knee + shelf, layer=_LAYER), arrowhead(tip, -out)],
            (tip + out * _ROW / 2, knee),
        )

    choices = []
    lengths = [*figure.distances(6), *(-k for k in (6, 10, 16, 24) if k < 1.5 * radius)]
    for centre, _, middle, sweep in rounds[:4]:
        for angle in middle + sweep * (np.arange(-5, 7) / 12 if sweep > 6 else np.array([0, -0.2, 0.2, -0.38, 0.38])):
            slant = 2.5 * (1 - abs(math.sin(2 * angle)))  # leaders read best at 45°
            way = cmath.rect(1, angle)
            choices += [
                (slant + 0.15 * abs(k) + (k < 0) * (3 if sweep > 6 else 1), centre * figure.scale, way, k)
                for k in lengths
            ]
    marks, (centre, way, _) = figure.place(choices, build)
    points = {"defpoint": centre - radius * way * (kind == "diameter"), "defpoint4": centre + radius * way}
    # Spelt out, since some readers put no Ø or R before <> and others would then show two.
    figure.marks.append(Dimension(kind, points, words, tuple(marks)))


def angular(figure: Figure, first: Array, second: Array) -> None:
    """The acute or right angle between two lines, each given by the ends of the stretch that is drawn."""
    ends = [first * figure.scale, second * figure.scale]
    one, other = ((end - start) / abs(end - start) for start, end in ends)
    other *= math.copysign(1, dot(one, other))
    if (other / one).imag < 0:
        one, other, ends = other, one, ends[::-1]
    angle = cmath.phase(other / one)
    vertex = ends[0][0] + one * dot(ends[1][0] - ends[0][0], 1j * other) / dot(one, 1j * other)
    words = f"{number(math.degrees(angle))}°"
    half = text_width(words, TEXT_HEIGHT) / 2

    def build(radius: float, text_angle: float) -> Option:
        out = one * cmath.rect(math.copysign(1, radius), text_angle)
        along = readable(1j * out)
        sag = half**2 / (2 * abs(radius))
        text = Text(words, vertex + abs(radius) * out + 1j * along * (LIFT + sag), way=along)
        tail = 0.0 if abs(radius) * angle > 2 * ARROW + 1 else (ARROW + 1.5) / abs(radius)

        def marks() -> Iterator[Mark]:
            turns = np.linspace(min(-tail, text_angle), max(angle + tail, text_angle), 25)
            yield from (text, Stroke(vertex + radius * one * np.exp(1j * turns), _LAYER))
            for way, drawn, sense in ((one, ends[0], -1), (other, ends[1], 1)):
                tip = vertex + radius * way
                yield arrowhead(tip, 1j * way * math.copysign(1, radius) * (-sense if tail else sense))
                nearest = min(drawn, key=lambda end: abs(end - tip))
                if dot(drawn[0] - tip, drawn[1] - tip) > 0:
                    yield line(nearest, tip + OVERSHOOT * (tip - nearest) / abs(tip - nearest), layer=_LAYER)

        return Option(text.corners(HALO), lambda: list(marks()))

    # Where the drawn stretches lie, as distances from the vertex: it is far away when the lines are nearly parallel.
    reaches = np.array([dot(ends[0] - vertex, one), dot(ends[1] - vertex, other)])
    choices = []
    for step in (*range(-150, 151, 6), figure.far + abs(reaches).max() - reaches.mean()):
        radius = reaches.mean() + step
        if abs(radius) >= 12:
            outside = np.maximum(np.maximum(reaches.min(axis=1) - radius, radius - reaches.max(axis=1)), 0).sum()
            cost, aside = 0.06 * outside + 30 / abs(radius), (half + ARROW + 2) / abs(radius)
            choices += [(cost, radius, angle / 2), (cost + 3, radius, angle + aside), (cost + 3, radius, -aside)]
    marks, (radius, _) = figure.place(choices, build)
    arms = {
        "defpoint2": 0,
        "defpoint3": one,
        "defpoint4": 0,
        "defpoint": other,
        "defpoint5": one * cmath.rect(1, angle / 2),
    }
    points = {key: vertex + radius * arm for key, arm in arms.items()}
    figure.marks.append(Dimension("angular", points, "<>", tuple(marks)))


def overall(figure: Figure, points: Array, way: complex, wording: str = "<>", side: int = 0) -> None:
    """The extent of the points along `way`, taken from whichever side of the figure brings the two ends nearest."""
    local = np.asarray(points) / way
    ends = [local[abs(local.real - limit) < 1e-4] for limit in (local.real.min(), local.real.max())]
    sides = [[end[pick(end.imag)] for end in ends] for pick in (np.argmin, np.argmax)]
    first, last = min(sides, key=lambda pair: round(abs(pair[0].imag - pair[1].imag), 3))
    linear(figure, first * way, last * way, way, wording, side=side)


def arrowhead(tip: complex, way: complex) -> Area:
    barb = complex(-ARROW, 0.16 * ARROW)
    return Area(shapely.polygons(xy([tip, tip + way * barb, tip + way * barb.conjugate()])), layer=_LAYER)


def counted(count: int, wording: str = "<>") -> str:
    """As in '2× <> H7'."""
    return f"{count}× {wording}".rstrip() if count > 1 else wording.rstrip()
