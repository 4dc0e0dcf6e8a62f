"""The mirror image of a part in its own xz plane. It still lies on z = 0."""

from dataclasses import replace

import numpy as np

from mechcad.geometry import Array, Vec
from mechcad.layout.parts import Part
from mechcad.layout.shapes import Circle, Combined, Contour, Loop, Placed, Plate, Shape

MIRROR = np.diag([1.0, -1.0, 1.0, 1.0])


def mirrored_part(part: Part) -> Part:
    """A bought part stays as it is: each is modelled so that it is its own mirror image."""
    if part.source == "bought":
        return part
    datums = (replace(d, at=_mirrored_vector(d.at), axis=d.axis and _mirrored_vector(d.axis)) for d in part.datums)
    return replace(part, shape=mirrored_shape(part.shape), datums=tuple(datums))


def mirrored_shape(shape: Shape) -> Shape:
    if isinstance(shape, Plate):
        holes = (replace(h, loop=_mirrored_loop(h.loop), centres=tuple(map(_flipped, h.centres))) for h in shape.holes)
        return Plate(_mirrored_loop(shape.outline), shape.thickness, tuple(holes))
    if isinstance(shape, Combined):
        return Combined(tuple(map(_mirrored_solid, shape.add)), tuple(map(_mirrored_solid, shape.cut)))
    return shape


def mirrored_polygon(corners: Array) -> Array:
    """It stays counter-clockwise, and starts at the same corner."""
    return np.roll(corners[::-1], 1).conj()


def _mirrored_solid(solid: Placed) -> Placed:
    return Placed(mirrored_shape(solid.shape), MIRROR @ solid.placement @ MIRROR)


def _mirrored_loop(loop: Loop) -> Loop:
    """Mirroring an arc turns its bulge round, and walking it backward turns it round again."""
    if isinstance(loop, Circle):
        return Circle(_flipped(loop.centre), loop.diameter)
    return Contour(tuple((_flipped(edge.end), edge.bulge) for edge in reversed(list(loop.edges))))


def _flipped(place: complex) -> complex:
    return complex(place.real, 0.0 - place.imag)


def _mirrored_vector(vector: Vec) -> Vec:
    x, y, z = vector
    return x, 0.0 - y, z
