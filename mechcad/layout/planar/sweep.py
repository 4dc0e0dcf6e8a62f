"""The paths that points of one link draw on another."""

from collections.abc import Sequence

import numpy as np
import shapely

from mechcad.geometry import Array, flat, inverse
from mechcad.kinematics import mover_for
from mechcad.kinematics.motion import Mover

SAMPLES = 721


class Sweep:
    """A planar mechanism's motion in each of its settings, in the coordinates of its plane."""

    def __init__(self, mover: Mover) -> None:
        mechanism, plane = mover.mechanism, mover.mechanism.plane
        assert plane is not None
        self.plane, self.mechanism = plane, mechanism.transformed(inverse(plane))
        inputs = np.linspace(*mechanism.span, SAMPLES)
        movers = [mover, *(mover_for(mechanism.in_setting(name)) for name in mechanism.settings)]
        poses = inverse(plane) @ np.stack([each.poses(inputs) for each in movers]) @ plane
        # {link: [setting, sample]}
        self._spins = dict(zip(mechanism.links, np.moveaxis(flat(poses[..., :2, 0]), -1, 0), strict=True))
        self._shifts = dict(zip(mechanism.links, np.moveaxis(flat(poses[..., :2, 3]), -1, 0), strict=True))

    def places(self, joint: str) -> tuple[complex, ...]:
        """Where a joint is in each setting."""
        own = self.mechanism.joints[joint].at
        spots = [own, *(s.at if s.joint == joint else own for s in self.mechanism.settings.values())]
        return tuple(complex(flat(spot)) for spot in spots)

    def path(self, link: str, point: complex | Sequence[complex]) -> Array:
        """[setting, sample] on the ground. `point` is one place, or one for each setting."""
        return self._spins[link] * np.reshape(point, (-1, 1)) + self._shifts[link]

    def seen_from(self, link: str, path: Array) -> Array:
        return (path - self._shifts[link]) * self._spins[link].conj()


class Track:
    """Paths [..., sample] as one piece of geometry, to be held against many shapes."""

    def __init__(self, paths: Array) -> None:
        rows = paths.reshape(-1, paths.shape[-1])
        self._lines = shapely.multilinestrings(shapely.linestrings(rows.real, rows.imag))
        self._bow = float(abs(np.diff(rows, 2)).max() / 4)  # how far a path can stray between its samples
        shapely.prepare(self._lines)

    def comes_within(self, shape: shapely.Geometry, distance: float) -> bool:
        if self._lines.length < 1e-6:  # a point that stands still has no segments to index
            return bool(shapely.distance(self._lines, shape) < distance)
        return bool(shapely.dwithin(self._lines, shape, distance + self._bow))
