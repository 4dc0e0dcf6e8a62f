"""How the viewer presents the bodies: from where, how they explode, and at what height the path is drawn."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mechcad.export.viewing.sketch import SPATIAL_PITCH, SPATIAL_YAW, turned_view
from mechcad.export.viewing.stick_figure import front_view, upright_view
from mechcad.geometry import Array, box_round
from mechcad.layout.parts import Layout
from mechcad.layout.shapes import Plate
from mechcad.mechanism import GROUND, Mechanism

PLANAR_YAW, PLANAR_PITCH = -0.42, 0.3  # rad: enough to show the layers
EXPLODED_DEPTH = 1.5  # of a planar assembly's size
OPEN_VIEW = 0.3  # the least cosine between the line of sight and the way from the frame to the links


class Extent(NamedTuple):
    """A body's link, and the corners of its box [2, 3] along the axes of the front view."""

    link: str
    box: Array

    @property
    def size(self) -> float:
        return float(np.linalg.norm(self.box[1] - self.box[0]))

    @property
    def centre(self) -> Array:
        return self.box.mean(axis=0)


def standing_view(mechanism: Mechanism | None, layout: Layout | None, gravity: Sequence[float] | None) -> Array:
    """The front view, turned so that gravity points down. Without it, a spatial machine stands on its base plate."""
    if gravity and any(gravity):
        return upright_view(mechanism, gravity)
    for instance in layout.instances if layout and mechanism and mechanism.plane is None else ():
        if instance.link == GROUND and instance.part.role == "body" and isinstance(instance.part.shape, Plate):
            return front_view(None) @ instance.placement[:3, :3].T
    return front_view(mechanism)


def extent(link: str, vertices: Array, placement: Array, view: Array) -> Extent:
    seen = (vertices @ placement[:3, :3].T + placement[:3, 3]) @ view.T
    return Extent(link, box_round(seen))


def first_angles(extents: Sequence[Extent], planar: bool) -> tuple[float, float]:
    """Yaw and pitch. A spatial frame can stand on any side, so the view goes round until it is behind the links."""
    if planar:
        return PLANAR_YAW, PLANAR_PITCH
    views = [(SPATIAL_YAW + k * math.pi / 2, way * SPATIAL_PITCH) for way in (1, -1) for k in (0, 1, -1, 2)]
    base, moving = _largest(extents, GROUND), [own.centre for own in extents if own.link != GROUND]
    if base is None or not moving:
        return views[0]
    away = np.mean(moving, axis=0) - base.centre
    return max(views, key=lambda view: min(turned_view(*view)[2] @ away, OPEN_VIEW * np.linalg.norm(away)))


def explosion(extents: Sequence[Extent], planar: bool) -> Array:
    """Each body's shift [n, 3] when fully exploded: along a planar mechanism's pins, otherwise away from the middle."""
    if len(extents) < 2:
        return np.zeros((len(extents), 3))
    centres = np.array([own.centre for own in extents])
    if not planar:
        return centres - centres.mean(axis=0)
    # Equal steps between levels part the thin washers as well as the thick links.
    levels = np.unique(centres[:, 2].round(2), return_inverse=True)[1]
    size = np.linalg.norm(np.ptp(np.vstack([own.box for own in extents]), axis=0))
    return np.outer((levels / max(levels.max(), 1) - 0.5) * EXPLODED_DEPTH * size, (0, 0, 1))


def path_lift(extents: Sequence[Extent], mechanism: Mechanism) -> Array:
    """From a planar mechanism's point up to the face of its link. Drawn anywhere else, the path would seem to miss."""
    normal = front_view(mechanism)[2]
    for point in mechanism.points.values():
        if tracer := _largest(extents, point.link):
            return (tracer.box[1, 2] - normal @ point.at) * normal
    return np.zeros(3)


def _largest(extents: Sequence[Extent], link: str) -> Extent | None:
    return max((own for own in extents if own.link == link), key=lambda own: own.size, default=None)
