"""Two bodies going past each other."""

from functools import cached_property
from itertools import product

import numpy as np

from mechcad.geometry import Array, carry, inverse
from mechcad.interference.distance import Gauge, box_gap
from mechcad.interference.scene import MovingScene, Pair
from mechcad.interference.skin import TOUCH, Kind
from mechcad.interference.symmetry import Shadow
from mechcad.interference.timeline import Track
from mechcad.mechanism import GROUND

Faces = tuple[Array, Array] | tuple[None, None]  # a mask for each body, or all faces


class Passage:
    """A pair of bodies, moved by whichever of their carriers have the simplest relative motion."""

    def __init__(self, scene: MovingScene, pair: Pair) -> None:
        self.scene, self.pair = scene, pair
        self.skins = scene.skin(pair[0]), scene.skin(pair[1])
        self.links = scene.links[pair[0]], scene.links[pair[1]]
        if scene.symmetry(*self.links).rank < 2:
            choices = product(scene.carriers(pair[0]), scene.carriers(pair[1]))
            self.links = max(choices, key=lambda links: scene.symmetry(*links).rank)
        self.symmetry = scene.symmetry(*self.links)
        self._placements = scene.bodies[pair[0]].placement, scene.bodies[pair[1]].placement
        self._back = inverse(self._placements[0])

    @property
    def track(self) -> Track:
        """Not kept here: thousands of passages are alive at once, and the timeline keeps only the recent tracks."""
        return self.scene.timeline.track(*self.links)

    @cached_property
    def steady(self) -> bool:
        """Whether the pair looks the same at every input."""
        a, b = map(self.scene.carriers, self.pair)
        return self.symmetry.rank == 3 or not set(a).isdisjoint(b)

    @property
    def shadows(self) -> tuple[Shadow, Shadow]:
        return self.scene.shadow(self.pair[0], self.symmetry), self.scene.shadow(self.pair[1], self.symmetry)

    @cached_property
    def floors(self) -> Array:
        """[face, face]: distances that hold through the whole motion."""
        return np.linalg.norm(np.maximum(Shadow.gaps(*self.shadows), 0), axis=2)

    @cached_property
    def crossing_faces(self) -> tuple[Array, Array] | None:
        """The faces of each that could cross a face of the other. Only there can an overlap begin or end."""
        if self.steady:
            return None
        a, b = self.shadows
        may_cross: Array = (a.gaps(b) < -TOUCH / 10).all(axis=2) & a.active[:, None] & b.active
        return (may_cross.max(axis=1), may_cross.max(axis=0)) if may_cross.any() else None

    def placement(self, value: float) -> Array:
        """The second body in the first's coordinates."""
        return self._back @ self.track.at(value) @ self._placements[1]

    def in_world(self, point: Array, value: float) -> Array:
        """From the first body's coordinates."""
        return carry(self.scene.timeline.track(GROUND, self.links[0]).at(value) @ self._placements[0], point)

    @property
    def knot_placements(self) -> Array:
        return self._back @ self.track.poses @ self._placements[1]

    def travel(self, corners_a: Array, corners_b: Array) -> Array:
        """For each cell, a bound on how much the distance between two boxes' contents can change."""
        reverse = self.scene.timeline.track(*self.links[::-1])
        return np.minimum(
            reverse.travel(self._placements[0] @ corners_a), self.track.travel(self._placements[1] @ corners_b)
        )


class Course:
    """The gap between two meshes, against a bound s on their relative travel: it changes by no more than s does."""

    def __init__(self, passage: Passage, kind: Kind, faces: Faces = (None, None)) -> None:
        self.passage, self._knots = passage, passage.track.knots
        self._patches = [skin.patch(kind, mask) for skin, mask in zip(passage.skins, faces, strict=True)]
        a, b = self._patches
        self.marks = np.r_[0, np.cumsum(passage.travel(a.corners, b.corners) + 1e-9)]  # s at each knot
        self.bounds = box_gap(a, b, passage.knot_placements)  # lower bounds on the gap there

    @cached_property
    def gauge(self) -> Gauge:
        return Gauge(*self._patches)

    def input(self, mark: float) -> float:
        return float(np.interp(mark, self.marks, self._knots))

    def mark(self, value: float) -> float:
        return float(np.interp(value, self._knots, self.marks))

    def gap(self, mark: float) -> float:
        return self.gauge.gap(self.passage.placement(self.input(mark)))

    def open_ranges(self, level: float) -> list[tuple[float, float]]:
        """The ranges of s in which the bounds do not keep the gap above `level`."""
        unsure = self.bounds[:-1] + self.bounds[1:] - np.diff(self.marks) <= 2 * level
        edges = self.marks[np.flatnonzero(np.diff(np.r_[False, unsure, False]))].tolist()
        return list(zip(edges[::2], edges[1::2], strict=True))
