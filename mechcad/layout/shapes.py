"""Exact shapes as plain data. Solids, cut files and drawings are all made from these, in the part's own coordinates."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mechcad.geometry import Array


class Edge(NamedTuple):
    """A line, or an arc whose `bulge` is tan(angle / 4), positive counter-clockwise, as in DXF."""

    start: complex
    end: complex
    bulge: float

    @property
    def angle(self) -> float:
        return 4 * math.atan(self.bulge)

    @property
    def middle(self) -> complex:
        return (self.start + self.end) / 2 - 0.5j * self.bulge * (self.end - self.start)

    @property
    def centre(self) -> complex:
        """Of an arc."""
        return (self.start + self.end) / 2 + 0.25j * (1 / self.bulge - self.bulge) * (self.end - self.start)

    @property
    def radius(self) -> float:
        """Of an arc."""
        return abs(self.start - self.centre)


@dataclass(frozen=True)
class Contour:
    """A closed, counter-clockwise loop. Each vertex holds the bulge of the edge that leaves it."""

    vertices: tuple[tuple[complex, float], ...]

    @property
    def edges(self) -> Iterator[Edge]:
        for (start, bulge), (end, _) in zip(self.vertices, (*self.vertices[1:], self.vertices[0]), strict=True):
            yield Edge(start, end, bulge)

    def points(self, step: float = 0.1) -> Array:
        """A polygon on the contour, as complex numbers; arcs are cut every `step` radians or less."""
        points: list[complex] = []
        for edge in self.edges:
            count = math.ceil(abs(edge.angle) / step)
            turns = (cmath.rect(1, edge.angle * k / count) for k in range(1, count))
            points += [edge.start, *(edge.centre + (edge.start - edge.centre) * turn for turn in turns)]
        return np.array(points)


@dataclass(frozen=True)
class Circle:
    centre: complex
    diameter: float

    def points(self, step: float = 0.1) -> Array:
        count = 4 * math.ceil(math.pi / 2 / step)
        return self.centre + self.diameter / 2 * np.exp(2j * np.pi * np.arange(count) / count)


Loop = Circle | Contour


@dataclass(frozen=True)
class Hole:
    """An opening in a plate. `name` is the joint or point that it serves; `fit` an ISO tolerance such as H7.

    `centres` are the places a drawing locates: one for a round or D-shaped hole, two for a slot, none for a window.
    """

    loop: Loop
    centres: tuple[complex, ...] = ()
    name: str = ""
    fit: str = ""


@dataclass(frozen=True)
class Plate:
    """A profile in the xy plane, from z = 0 up to `thickness`."""

    outline: Loop
    thickness: float
    holes: tuple[Hole, ...] = ()


@dataclass(frozen=True)
class Turned:
    """A closed polygon of (radius, z), turned about the z axis. `fits` gives the ISO tolerance of some diameters."""

    section: tuple[tuple[float, float], ...]
    fits: tuple[tuple[float, str], ...] = ()


@dataclass(frozen=True)
class Ball:
    """Centred on the origin."""

    diameter: float


@dataclass(frozen=True, eq=False)
class Placed:
    shape: "Shape"
    placement: Array


@dataclass(frozen=True, eq=False)
class Combined:
    """The union of `add`, less each of `cut`. It must come out as one solid."""

    add: tuple[Placed, ...]
    cut: tuple[Placed, ...] = ()


Shape = Plate | Turned | Ball | Combined


def disc(diameter: float, thickness: float, bore: float = 0.0) -> Plate:
    """A cylinder, or a ring."""
    return Plate(Circle(0j, diameter), thickness, (Hole(Circle(0j, bore), (0j,)),) if bore else ())


def polygon(corners: "list[complex] | Array") -> Contour:
    """From counter-clockwise corners."""
    return Contour(tuple((complex(corner), 0.0) for corner in corners))
