"""The bodies under test, and everything worked out about them that more than one pair can use."""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from mechcad.cad.assembly import Body
from mechcad.findings import InputError, error
from mechcad.geometry import Array, box_round, inverse
from mechcad.interference.overlap import Overlap, find_overlap
from mechcad.interference.skin import Skin, box_corners
from mechcad.interference.symmetry import Shadow, Symmetry, cast_shadow, face_roles, find_symmetry
from mechcad.interference.timeline import Timeline
from mechcad.kinematics.motion import Mover
from mechcad.mechanism import GROUND, OBSTACLES

Pair = tuple[int, int]
Likeness = tuple[Skin, Skin, bytes]


class Scene:
    """Bodies that stand still. They are known by their index."""

    def __init__(self, bodies: Sequence[Body]) -> None:
        self.bodies = bodies
        self.view = np.eye(4)  # boxes are taken along its axes
        self._skins: dict[int, Skin] = {}
        self._overlaps: dict[Likeness, Overlap | None] = {}

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Scene, (self.bodies,)  # a worker process makes its own meshes

    def skin(self, index: int) -> Skin:
        shape = self.bodies[index].shape
        if id(shape) not in self._skins:
            self._skins[id(shape)] = Skin(shape)
            if not len(self._skins[id(shape)].owners):
                message = f"The CAD kernel cannot mesh any face of '{self.bodies[index].name}'."
                raise InputError(error("bad-solid", message, "Repair the part, or leave it out."))
        return self._skins[id(shape)]

    def names(self, pair: Pair) -> tuple[str, str]:
        return self.bodies[pair[0]].name, self.bodies[pair[1]].name

    def placement(self, pair: Pair) -> Array:
        """The second body in the first's coordinates."""
        return inverse(self.bodies[pair[0]].placement) @ self.bodies[pair[1]].placement

    def likeness(self, pair: Pair, placement: Array) -> Likeness:
        """Equal for copies of two parts that sit alike, which need testing only once."""
        return self.skin(pair[0]), self.skin(pair[1]), (np.round(placement, 8) + 0.0).tobytes()

    def overlap(self, pair: Pair, placement: Array) -> Overlap | None:
        key = self.likeness(pair, placement)
        if key not in self._overlaps:
            self._overlaps[key] = find_overlap(self.skin(pair[0]), self.skin(pair[1]), placement)
        return self._overlaps[key]

    def box(self, index: int) -> Array:
        """The low and high corner, [2, 3], of all the space that the body takes up."""
        skin = self.skin(index)
        transform = self.view @ self.bodies[index].placement
        if skin.complete:
            return box_round(skin.mesh("outer").moved(transform).vertices)
        return box_round((transform @ box_corners(*skin.bounds))[:3].T)

    @cached_property
    def boxes(self) -> Array:
        return np.reshape([self.box(index) for index in range(len(self.bodies))], (-1, 2, 3))

    @cached_property
    def pairs(self) -> tuple[Array, Array]:
        """Every pair [n, 2], and a lower bound on its distance [n], nearest first. At 0 their boxes overlap."""
        low, high = self.boxes.swapaxes(0, 1)
        a, b = np.triu_indices(len(low), 1)
        apart = np.linalg.norm(np.maximum(np.maximum(low[a] - high[b], low[b] - high[a]), 0), axis=1)
        order = np.argsort(apart, kind="stable")
        return np.column_stack([a, b])[order], apart[order]

    def pairs_within(self, distance: float, beyond: float = -1.0) -> list[tuple[Pair, float]]:
        pairs, apart = self.pairs
        chosen = slice(*apart.searchsorted([beyond, distance], "right"))
        return [((a, b), gap) for (a, b), gap in zip(pairs[chosen].tolist(), apart[chosen].tolist(), strict=True)]


class MovingScene(Scene):
    def __init__(self, bodies: Sequence[Body], mover: Mover) -> None:
        super().__init__(bodies)
        self.mover, self.mechanism = mover, mover.mechanism
        self.links = [link_of(body) for body in bodies]
        if self.mechanism.plane is not None:
            self.view = inverse(self.mechanism.plane)
        self.symmetry, self.shadow, self.carriers = cache(self._symmetry), cache(self._shadow), cache(self._carriers)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return MovingScene, (self.bodies, self.mover)

    @cached_property
    def extent(self) -> Array:
        """The corners [4, 8] of a box round the joints and the moving bodies."""
        points = [np.array([joint.at for joint in self.mechanism.joints.values()])]
        for index, body in enumerate(self.bodies):
            if self.links[index] != GROUND:
                points.append(self.skin(index).plain.moved(body.placement).vertices)
        return box_corners(*box_round(np.vstack(points)))

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.mover, self.extent)

    def box(self, index: int) -> Array:
        box = super().box(index)
        if self.links[index] == GROUND:
            return box
        controls = self.view @ self.timeline.track(GROUND, self.links[index]).controls @ inverse(self.view)
        swept = (controls[:, :, :3].reshape(-1, 4) @ box_corners(*box)).reshape(-1, 3, 8)
        return np.array([swept.min(axis=0).min(axis=1), swept.max(axis=0).max(axis=1)])

    def _symmetry(self, base: str, link: str) -> Symmetry:
        if base > link:
            return self.symmetry(link, base)  # one set of coordinates for both
        return find_symmetry(self.timeline.track(base, link).poses, self.extent, self.view[2, :3])

    def _shadow(self, index: int, symmetry: Symmetry) -> Shadow:
        return cast_shadow(self.skin(index), self.bodies[index].placement, symmetry)

    def _carriers(self, index: int) -> list[str]:
        """The links that would take the body through the same space: a bush may turn with any link on its pin."""
        own, placement = self.links[index], self.bodies[index].placement
        joined = dict.fromkeys(link for joint in self.mechanism.joints_of(own).values() for link in joint.links)
        return [own] + [
            link
            for link in joined
            if link != own and not face_roles(self.skin(index), self.symmetry(own, link).seen_from(placement))[0].any()
        ]


def link_of(body: Body) -> str:
    return GROUND if body.link == OBSTACLES else body.link
