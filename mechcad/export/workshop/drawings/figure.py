"""A view on endless paper, and the one placer that puts every dimension, label and balloon on it.

Invariant: no text touches another text, a line or an area. Paper without end always has room for one more.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import shapely

from mechcad.export.workshop.marks import Area, Mark, Outline, Stroke, Text, moved_area, xy
from mechcad.export.workshop.packing import Box
from mechcad.geometry import Array, flat

HALO = 0.45  # mm kept clear round a text
_LONGER = 1.35
_LANE = 2.5  # mm that a dimension line likes to have clear on each side

# What each blemish costs; a millimetre further from the feature costs about 0.1.
_CROSSING = 1.0
_CROSSING_A_NOTE = 2.0  # on top of that
_BROKEN_BY_TEXT = 25.0
_TEXT_ON_MATERIAL = 5.0
_PER_MM_BESIDE_A_LINE = 0.4
_PER_MM_ON_MATERIAL = 0.3


@dataclass(frozen=True)
class Dimension:
    """`points` are DXF's definition points by attribute name, and `wording` has <> in the value's place."""

    kind: Literal["linear", "diameter", "radius", "angular"]
    points: dict[str, complex]
    wording: str
    marks: tuple[Mark, ...]
    way: complex = 1

    def moved(self, turn: complex, shift: complex) -> Self:
        points = {name: point * turn + shift for name, point in self.points.items()}
        return replace(self, points=points, marks=tuple(mark.moved(turn, shift) for mark in self.marks))


Drawn = Mark | Dimension


class Option(NamedTuple):
    """One way to place a note. `keep` is the polygon it needs to itself; `lane` the ends of its dimension line."""

    keep: Array
    marks: Callable[[], Sequence[Mark]]
    lane: tuple[complex, complex] | None = None


class Block(NamedTuple):
    """Finished marks and the box round them."""

    marks: list[Drawn]
    box: Box

    def shifted(self, shift: complex) -> "Block":
        low, high = self.box.low + shift, self.box.high + shift
        return Block([mark.moved(1, shift) for mark in self.marks], Box(low.real, low.imag, high.real, high.imag))


def joined(blocks: Sequence[Block]) -> Block:
    boxes = np.array([block.box for block in blocks])
    marks = [mark for block in blocks for mark in block.marks]
    return Block(marks, Box(*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)))


class Figure:
    """Marks are kept in mm of paper: the model's coordinates times `scale`."""

    def __init__(self, scale: float, material: shapely.Geometry) -> None:
        self.scale = scale
        self.marks: list[Drawn] = []
        self.material = moved_area(material, scale, 0j)
        shapely.prepare(self.material)
        self._lines: list[shapely.Geometry] = []
        self._drawn = 0  # so many of the lines are geometry; the rest belong to notes
        self._areas: list[shapely.Geometry] = []
        self._texts: list[shapely.Geometry] = []

    def draw(self, marks: Iterable[Mark]) -> None:
        """Geometry, in the model's coordinates. All of it comes before the first note."""
        for mark in marks:
            self.marks.append(scaled := mark.moved(self.scale, 0j))
            self._occupy(scaled)
        self._drawn = len(self._lines)

    @property
    def box(self) -> Box:
        return Box(*shapely.total_bounds([*self._lines, *self._areas, *self._texts]))

    @property
    def block(self) -> Block:
        return Block(self.marks, self.box)

    @property
    def far(self) -> float:
        """A distance that leads from anywhere in the figure to empty paper."""
        return abs(self.box.size) + 60

    def distances(self, least: float) -> list[float]:
        """Ever longer leaders to try, the last of which leads to empty paper."""
        return [least * _LONGER**k for k in range(math.ceil(math.log(self.far / least, _LONGER)) + 1)]

    def place(self, choices: Iterable[tuple[Any, ...]], build: Callable[..., Option]) -> tuple[list[Mark], Any]:
        """Takes the cheapest of the choices (cost, *arguments of `build`), one of which must lead to empty paper.

        Choices that differ only in their last argument just move the text: once it is clear, the rest are skipped.
        Returns its marks, for the caller to add to `marks`, and its arguments.
        """
        lines, texts = shapely.STRtree(self._lines), shapely.STRtree(self._texts)
        taken = shapely.STRtree([*self._lines, *self._areas, *self._texts])
        least, best, settled = np.inf, None, set()
        for cost, *arguments in sorted(choices, key=lambda choice: round(choice[0], 6)):
            if cost >= least:
                break
            if (family := tuple(arguments[:-1])) in settled:
                continue
            option = build(*arguments)
            keep = shapely.polygons(xy(option.keep))
            if len(taken.query(keep, "intersects")):
                continue
            if self.material.intersects(keep):
                cost += _TEXT_ON_MATERIAL
            else:
                settled.add(family)
            if cost >= least:
                continue
            marks = option.marks()
            strokes = [shapely.linestrings(xy(mark.points)) for mark in marks if isinstance(mark, Stroke)]
            if strokes:
                crossed = lines.query(strokes, "intersects")[1]
                cost += _CROSSING * len(crossed) + _CROSSING_A_NOTE * np.count_nonzero(crossed >= self._drawn)
                cost += _BROKEN_BY_TEXT * texts.query(strokes, "intersects").shape[1]
            if option.lane and cost < least:
                cost += self._lane_cost(lines, *option.lane)
            if cost < least - 1e-6:
                least, best = cost, (marks, keep, arguments)
        assert best is not None, "no choice led to empty paper"
        marks = [piece for mark in best[0] for piece in _clear_of(texts, mark)]
        for mark in marks:
            self._occupy(mark)
        self._texts.append(best[1])
        return marks, best[2]

    def _lane_cost(self, lines: shapely.STRtree, start: complex, end: complex) -> float:
        if abs(end - start) < 2:
            return 0.0
        way = (end - start) / abs(end - start)
        start, end, side = start + 0.5 * way, end - 0.5 * way, 1j * way * _LANE
        lane = shapely.polygons(xy([start - side, end - side, end + side, start + side]))
        beside = shapely.length(shapely.intersection(lines.geometries[lines.query(lane, "intersects")], lane))
        cost = _PER_MM_BESIDE_A_LINE * np.maximum(beside - 2 * _LANE, 0).sum()
        middle = shapely.linestrings(xy([start, end]))
        if self.material.intersects(middle):
            cost += _PER_MM_ON_MATERIAL * self.material.intersection(middle).length
        return float(cost)

    def _occupy(self, mark: Mark) -> None:
        if isinstance(mark, Area):
            self._areas.append(mark.shape)
        elif not isinstance(mark, Text):
            self._lines.append(shapely.linestrings(xy(mark.points)))


def _clear_of(texts: shapely.STRtree, mark: Mark) -> Iterator[Mark]:
    """A line is broken where it has to pass a text, and an arrowhead under a text is left out."""
    if not isinstance(mark, Stroke | Area):
        yield mark
        return
    shape = mark.shape if isinstance(mark, Area) else shapely.linestrings(xy(mark.points))
    met = texts.geometries[texts.query(shape, "intersects")]
    if not len(met):
        yield mark
    elif isinstance(mark, Stroke):
        pieces = shapely.get_parts(shape.difference(shapely.union_all(met)))
        yield from (Stroke(flat(piece.coords), mark.layer) for piece in pieces if piece.length)


def boxed(marks: Sequence[Mark]) -> Block:
    """Marks that need no placing, such as a table's."""
    corners = [mark.corners() for mark in marks if isinstance(mark, Text)]
    points = xy(np.concatenate([*corners, *(mark.points for mark in marks if isinstance(mark, Stroke | Outline))]))
    return Block(list(marks), Box(*points.min(axis=0), *points.max(axis=0)))
