"""The space that the parts may use: inside the user's box, and outside the user's own solids."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise, product

import numpy as np
import shapely

from mechcad.geometry import Array
from mechcad.layout.brief import Brief, KeepOut
from mechcad.layout.planar.sweep import Footprint, Sweep
from mechcad.mechanism import GROUND, OBSTACLES

BOX = "require.within"
FAR = 1e7  # mm: stands for no limit
_MOST_SLABS = 8
_SLIVER = 1e-3  # mm: levels closer than this are one
_SIMPLIFIED = 0.1  # mm that an outline may lose


@dataclass(frozen=True, eq=False)
class Slab:
    """A footprint between two heights. `name` is how a message calls it. An `attached` slab may touch its link."""

    footprint: Footprint
    low: float
    high: float
    name: str = ""
    attached: bool = False


class Room:
    """All in the standard view."""

    def __init__(self, sweep: Sweep, brief: Brief) -> None:
        self.sweep, self.low, self.high = sweep, np.full(3, -FAR), np.full(3, FAR)
        self._axes, self._within = sweep.view.axes, brief.within
        if brief.within:
            low, high = ((*corner, limit)[:3] for corner, limit in zip(brief.within, (-FAR, FAR), strict=True))
            corners = (list(product(*zip(low, high, strict=True))) - self._axes[:3, 3]) @ self._axes[:3, :3]
            self.low, self.high = corners.min(axis=0).round(6), corners.max(axis=0).round(6)
        self.slabs = [slab for solid in brief.keep_outs for slab in _slabs(solid)]

    @property
    def is_shallow(self) -> bool:
        return bool(self.high[2] < FAR / 2)

    def contains(self, footprint: Footprint) -> bool:
        """Whether it stays inside the box's sides."""
        box = np.reshape(self.sweep.box(footprint), (2, 2))
        return bool((box[0] >= self.low[:2] - 1e-6).all() and (box[1] <= self.high[:2] + 1e-6).all())

    def encloses(self, slab: Slab) -> bool:
        """The exact test, for a box that is askew to the plane: `low` and `high` then bound a larger one."""
        if not self._within:
            return True
        paths = self.sweep.corner_paths(slab.footprint).ravel()
        for (x, y, z, origin), low, high in zip(self._axes[:3], *self._within, strict=False):
            along, reach = x * paths.real + y * paths.imag + origin, slab.footprint.radius * np.hypot(x, y) - _SLIVER
            depths = (z * slab.low, z * slab.high)
            if along.min() - reach + min(depths) < low or along.max() + reach + max(depths) > high:
                return False
        return True

    def intruder(self, slab: Slab, gap: float) -> str:
        """The name of something that is in this slab's way, if anything is."""
        if not self.encloses(slab):
            return BOX
        met = (
            other
            for other in self.between(slab.low, slab.high)
            if self.sweep.meet(other.footprint, slab.footprint, gap)
        )
        return next((other.name for other in met), "")

    def between(self, low: float, high: float) -> list[Slab]:
        return [slab for slab in self.slabs if slab.low < high - _SLIVER and slab.high > low + _SLIVER]

    def allows(self, places: Array, radius: float, low: float, high: float) -> Array:
        """For each place on the ground, whether a post of this radius and these heights could stand there."""
        xy = np.column_stack([places.real, places.imag])
        free = ((xy >= self.low[:2] + radius) & (xy <= self.high[:2] - radius)).all(axis=1)
        for slab in self.between(low, high):
            free &= ~self.sweep.covers(slab.footprint, places, radius)
        return free


def _slabs(solid: KeepOut) -> Iterator[Slab]:
    """The solid cut at its steps, each slice standing for the shadow that it casts along z."""
    import manifold3d

    vertices = solid.vertices
    mesh = manifold3d.Mesh64(np.array(vertices, np.float64, order="C"), np.array(solid.triangles, np.uint64, order="C"))
    mesh.merge()
    body = manifold3d.Manifold(mesh)
    heights = np.unique(vertices[:, 2].round(3))
    levels = heights if len(heights) <= _MOST_SLABS + 1 else np.linspace(heights[0], heights[-1], _MOST_SLABS + 1)
    link, attached = (GROUND, False) if solid.link == OBSTACLES else (solid.link, True)
    name = f"the {'attachment' if attached else 'obstacle'} '{solid.name}'"
    for low, high in pairwise(map(float, levels)):
        if body.is_empty():  # the mesh is not closed
            shadow = shapely.multipoints(vertices[:, :2]).convex_hull
        else:
            inset = min(_SLIVER, (high - low) / 4)
            piece = body.trim_by_plane((0, 0, 1), low + inset).trim_by_plane((0, 0, -1), inset - high)
            loops = (shapely.Polygon(loop).buffer(0) for loop in piece.project().simplify(1e-6).to_polygons())
            shadow = reduce(shapely.symmetric_difference, loops, shapely.Polygon())
        if not shadow.is_empty:
            yield Slab(Footprint(link, shadow.simplify(_SIMPLIFIED), solid.tolerance), low, high, name, attached)
