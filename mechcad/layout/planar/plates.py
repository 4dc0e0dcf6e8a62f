"""Makes the flat parts: an outline with its holes, slots and lightening windows, in the part's own coordinates."""

import cmath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import shapely

from mechcad.geometry import Array, frame, vec
from mechcad.layout.hardware.bought import across_flat
from mechcad.layout.outlines import d_shape, geometry, hull, rounded
from mechcad.layout.parts import Part
from mechcad.layout.planar.bodies import Skeleton
from mechcad.layout.planar.joinery import Bore, Joinery
from mechcad.layout.shapes import Circle, Hole, Plate


@dataclass(frozen=True)
class Opening:
    """A hole at one place or a slot between two, in the mechanism's plane. A `keyed` hole is D-shaped."""

    name: str
    line: tuple[complex, ...]
    bore: Bore
    keyed: bool = False

    def distance(self, place: complex) -> float:
        """From the centre line."""
        return float(geometry(self.line).distance(geometry([place])))


@dataclass(frozen=True)
class Axes:
    """A part's own origin and x direction, in the mechanism's plane."""

    origin: complex
    along: complex

    @classmethod
    def toward_furthest(cls, origin: complex, places: Sequence[complex]) -> "Axes":
        return cls(origin, cmath.rect(1, cmath.phase(max((place - origin for place in places), key=abs))))

    def local(self, places: Sequence[complex]) -> tuple[complex, ...]:
        turned = ((place - self.origin) / self.along for place in places)
        return tuple(complex(round(z.real, 9) + 0.0, round(z.imag, 9) + 0.0) for z in turned)

    def placement(self, height: float) -> Array:
        return frame((self.origin.real, self.origin.imag, height), x=vec(self.along))


def keyed_bore(joinery: Joinery) -> Bore:
    """Snug, since play here is backlash at the handle."""
    sizes = joinery.sizes
    return Bore(sizes.pin, "H7") if sizes.process == "machine" else Bore(sizes.pin + sizes.clearance)


def make_plate(name: str, skeleton: Skeleton, openings: Sequence[Opening], axes: Axes, joinery: Joinery) -> Part:
    sizes = joinery.sizes
    skeleton = Skeleton(axes.local(skeleton.corners), skeleton.filled)
    openings = [replace(opening, line=axes.local(opening.line)) for opening in openings]
    holes = [_hole(opening, sizes.pin) for opening in openings]
    windows = list(_windows(openings, sizes.width)) if skeleton.filled else []
    notes = ("The windows only save weight: take them from the DXF, or leave them out.",) if windows else ()
    shape = Plate(skeleton.outline(sizes.width / 2), sizes.thickness, (*holes, *windows))
    return Part(name, shape, sizes.material, joinery.plate_source, notes=(*joinery.stack_notes, *notes))


def _hole(opening: Opening, pin: float) -> Hole:
    diameter, centre = opening.bore.diameter, opening.line[0]
    if opening.keyed:
        return Hole(
            d_shape(centre, diameter, across_flat(pin) + diameter - pin), opening.line, opening.name, opening.bore.fit
        )
    loop = Circle(centre, diameter) if len(opening.line) == 1 else rounded(opening.line, diameter / 2)
    return Hole(loop, opening.line, opening.name, opening.bore.fit)


def _windows(openings: Sequence[Opening], width: float) -> Iterator[Hole]:
    """A truss: ribs as wide as a link join the holes, and the triangles between them are cut away where that pays."""
    corner_radius = width / 4
    lines = [geometry(opening.line) for opening in openings]
    for triangle in shapely.delaunay_triangles(shapely.GeometryCollection(lines)).geoms:
        core = triangle.buffer(-(width / 2 + corner_radius), join_style="mitre")
        if core.area > width**2 / 2 and all(core.distance(line) > 0.7 * width for line in lines):
            yield Hole(rounded(hull([complex(*xy) for xy in core.exterior.coords]), corner_radius))
