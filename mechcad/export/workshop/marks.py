"""What is drawn in a DXF or PDF file, as plain data. Points are complex numbers."""

import cmath
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import affinity

from mechcad.export.workshop.lettering import DESCENT, text_width
from mechcad.geometry import Array, flat
from mechcad.layout.shapes import Circle, Contour, Loop, Plate

TEXT_HEIGHT = 2.5


def xy(points: ArrayLike) -> Array:
    """Complex numbers [...] as coordinates [..., 2]."""
    return np.array(points, complex)[..., None].view(float)


def dot(a: complex | Array, b: complex) -> Any:
    return (a * b.conjugate()).real


def moved_loop(loop: Loop, turn: complex, shift: complex) -> Loop:
    """Each point p goes to p · turn + shift, so a `turn` that is not of length 1 scales too."""
    if isinstance(loop, Circle):
        return Circle(loop.centre * turn + shift, loop.diameter * abs(turn))
    return Contour(tuple((point * turn + shift, bulge) for point, bulge in loop.vertices))


def moved_area(area: shapely.Geometry, turn: complex, shift: complex) -> shapely.Geometry:
    return affinity.affine_transform(area, [turn.real, -turn.imag, turn.imag, turn.real, shift.real, shift.imag])


def plate_area(plate: Plate) -> shapely.Polygon:
    return shapely.Polygon(xy(plate.outline.points()), [xy(hole.loop.points()) for hole in plate.holes])


def rings(area: shapely.Geometry) -> list[Array]:
    """Every boundary of an area, each as complex corners without the repeated first one."""
    return [flat(ring.coords)[:-1] for ring in shapely.get_rings(shapely.get_parts(area))]


@dataclass(frozen=True)
class Outline:
    """A closed loop with true arcs."""

    loop: Loop
    layer: str = "OUTLINE"

    def moved(self, turn: complex, shift: complex) -> Self:
        return replace(self, loop=moved_loop(self.loop, turn, shift))

    @property
    def points(self) -> Array:
        points = self.loop.points()
        return np.append(points, points[0])


@dataclass(frozen=True, eq=False)
class Stroke:
    """An open polyline."""

    points: Array
    layer: str = "THIN"

    def moved(self, turn: complex, shift: complex) -> Self:
        return replace(self, points=self.points * turn + shift)


@dataclass(frozen=True)
class Area:
    """Section lines `pitch` apart at `angle`; filled where the pitch is 0."""

    shape: shapely.Geometry
    angle: float = 0.0
    pitch: float = 0.0
    layer: str = "HATCH"

    def moved(self, turn: complex, shift: complex) -> Self:
        return replace(self, shape=moved_area(self.shape, turn, shift), pitch=self.pitch * abs(turn))


@dataclass(frozen=True)
class Text:
    """One line along the unit vector `way`. `at` is halfway up its capitals, at its middle or at its left end."""

    text: str
    at: complex
    height: float = TEXT_HEIGHT
    way: complex = 1
    align: Literal["centre", "left"] = "centre"
    layer: str = "TEXT"

    def moved(self, turn: complex, shift: complex) -> Self:
        way = self.way * turn / abs(turn)
        return replace(self, at=self.at * turn + shift, height=self.height * abs(turn), way=way)

    @property
    def width(self) -> float:
        return text_width(self.text, self.height)

    @property
    def start(self) -> complex:
        """The left end of the baseline."""
        return self.at - self.way * complex(self.width / 2 if self.align == "centre" else 0, self.height / 2)

    def corners(self, margin: float = 0.0) -> Array:
        left, right = -margin, self.width + margin
        low, high = -DESCENT * self.height - margin, 1.05 * self.height + margin
        return self.start + self.way * np.array(
            [left + 1j * low, right + 1j * low, right + 1j * high, left + 1j * high]
        )


def line(*points: complex, layer: str = "THIN") -> Stroke:
    return Stroke(np.array(points, complex), layer)


def rectangle(low: complex, high: complex, layer: str) -> Outline:
    corners = (low, complex(high.real, low.imag), high, complex(low.real, high.imag))
    return Outline(Contour(tuple((corner, 0.0) for corner in corners)), layer)


def readable(way: complex) -> complex:
    """The direction along this line in which text reads from the bottom or from the right of the sheet."""
    way /= abs(way)
    return way if -np.pi / 2 + 1e-6 < cmath.phase(way) <= np.pi / 2 + 1e-6 else -way


Mark = Outline | Stroke | Area | Text
