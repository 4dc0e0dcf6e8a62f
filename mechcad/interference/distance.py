"""Distances between surfaces. `placement` takes the second solid's coordinates to the first's."""

import fcl
import numpy as np
from OCP.BRepExtrema import BRepExtrema_DistShapeShape

from mechcad.cad.solids import location
from mechcad.geometry import Array
from mechcad.interference.skin import Patch, Skin
from mechcad.watchdog import time_limit


class Gauge:
    """Measures between two patches, again and again."""

    def __init__(self, a: Patch, b: Patch) -> None:
        self._patches = a, b
        self._first, self._second = a.placed(np.eye(4)), b.placed(np.eye(4))
        self._request = fcl.DistanceRequest(enable_nearest_points=True)

    def gap(self, placement: Array) -> float:
        """0 where the meshes cross."""
        return max(self._measure(placement).min_distance, 0.0)

    def nearest(self, placement: Array) -> list[Array]:
        """The nearest point of each mesh to the other."""
        return list(self._measure(placement).nearest_points)

    def exact_gap(self, a: Skin, b: Skin, placement: Array) -> tuple[float, Array]:
        """The distance between the exact faces that the meshes show to be nearest, and the point midway."""
        result = self._measure(placement)
        if not (a.faceted or b.faceted):
            first, second = a.faces[self._patches[0].owners[result.b1]], b.faces[self._patches[1].owners[result.b2]]
            with time_limit(120):
                exact = BRepExtrema_DistShapeShape(first.wrapped, second.moved(location(rigid(placement))).wrapped)
            if exact.IsDone() and abs(exact.Value() - result.min_distance) <= a.error + b.error + 1e-6:
                return exact.Value(), np.mean([exact.PointOnShape1(1).Coord(), exact.PointOnShape2(1).Coord()], axis=0)
        return max(result.min_distance, 0.0), np.mean(result.nearest_points, axis=0)

    def _measure(self, placement: Array) -> fcl.DistanceResult:
        self._second.setTransform(fcl.Transform(placement[:3, :3], placement[:3, 3]))
        result = fcl.DistanceResult()
        fcl.distance(self._first, self._second, self._request, result)
        return result


def box_gap(a: Patch, b: Patch, placements: Array) -> Array:
    """A lower bound on the distance at each of `placements` [..., 4, 4], from the two boxes."""
    turn = placements[..., :3, :3]
    between, spread = turn @ b.centre + placements[..., :3, 3] - a.centre, abs(turn)
    along_a = abs(between) - a.half - spread @ b.half
    along_b = abs((between[..., None, :] @ turn)[..., 0, :]) - b.half - a.half @ spread
    return np.sqrt((np.maximum([along_a, along_b], 0) ** 2).sum(axis=-1).max(axis=0))


def rigid(transform: Array) -> Array:
    """Without the last traces of scale, which the kernel refuses."""
    result = np.eye(4)
    left, _, right = np.linalg.svd(transform[:3, :3])
    result[:3, :3], result[:3, 3] = left @ right, transform[:3, 3]
    return result
