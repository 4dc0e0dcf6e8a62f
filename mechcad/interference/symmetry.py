"""What a relative motion leaves unchanged, and the shadow that a solid casts in those coordinates.

A turn keeps the height along its axis and the radius; a slide keeps two directions; a ball joint keeps the distance
from its centre; any planar motion keeps the height. Points meet only where these coordinates agree, so two faces whose
ranges merely touch can never cross, however long they rub.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mechcad.geometry import Array, frame, inverse
from mechcad.interference.skin import TOUCH, Skin

PARALLEL = 1e-7  # the sine of an angle that counts as none


@dataclass(frozen=True, eq=False)
class Symmetry:
    """Kept: the height along each of `directions` [k, 3], and the distance from `centre`, or from its `axis` if any."""

    directions: Array = field(default_factory=lambda: np.empty((0, 3)))
    centre: Array | None = None
    axis: Array | None = None

    @property
    def rank(self) -> int:
        """How many coordinates are kept: 2 for a turn or a slide, 3 for no motion at all."""
        return len(self.directions) + (self.centre is not None)

    @property
    def slides(self) -> bool:
        return self.rank == 2 if self.centre is None else self.axis is not None and self.rank == 1

    @cached_property
    def key(self) -> bytes:
        """Equal for symmetries that keep the same coordinates."""
        foot = () if self.centre is None else np.round(self.radial(np.zeros(3)), 7)
        axes = np.round(np.append(self.directions, () if self.axis is None else self.axis), 10)
        return bytes([self.rank, self.axis is None]) + (np.append(axes, foot) + 0.0).tobytes()

    def radial(self, points: Array) -> Array:
        """The vectors to points [..., 3] from the centre, or square to the axis."""
        offsets = points - self.centre
        return offsets if self.axis is None else offsets - (offsets @ self.axis)[..., None] * self.axis

    def seen_from(self, placement: Array) -> "Symmetry":
        turn = placement[:3, :3]
        centre = None if self.centre is None else (self.centre - placement[:3, 3]) @ turn
        return Symmetry(self.directions @ turn, centre, None if self.axis is None else self.axis @ turn)


class Shadow(NamedTuple):
    """Each face's range of the kept coordinates, [face, rank], the radius last.

    A face is `active` unless it moves within its own surface, and `round` if it lies at one radius.
    """

    low: Array
    high: Array
    active: Array
    round: Array

    def gaps(self, other: "Shadow") -> Array:
        """[face, other's face, rank]: how far the ranges are apart, or minus their overlap."""
        return np.maximum(self.low[:, None], other.low) - np.minimum(self.high[:, None], other.high)


def find_symmetry(poses: Array, scene: Array, upright: Array) -> Symmetry:
    """Of displacements [n, 4, 4], as far as points in the box `scene` [4, 8] can tell. `upright` orients a slide."""
    middle, size = scene[:3].mean(axis=1), float(np.linalg.norm(np.ptp(scene[:3], axis=1)))
    turns = poses[:, :3, :3] - np.eye(3)
    shifts = turns @ middle + poses[:, :3, 3]
    directions = _null(np.concatenate([turns * size, shifts[:, :, None]], axis=2).swapaxes(1, 2))
    unturned = _null(turns * size)
    if len(directions) == 2:
        slide = np.cross(*directions)
        return Symmetry(frame(z=slide, x=upright if abs(upright @ slide) < 0.9 else None)[:3, :2].T)
    if len(unturned) > 1:
        return Symmetry(directions)
    across = np.eye(3) - unturned.T @ unturned
    offset = np.linalg.lstsq((across @ turns).reshape(-1, 3), -(shifts @ across).ravel(), rcond=1e-9)[0]
    if abs((turns @ offset + shifts) @ across).max() > TOUCH / 4:
        return Symmetry(directions)
    return Symmetry(directions, middle + offset, unturned[0] if len(unturned) else None)


def _null(matrices: Array) -> Array:
    """The unit vectors [k, 3] that all of `matrices` [n, rows, 3] take to nothing."""
    rows = matrices.reshape(-1, 3)
    candidates = np.linalg.svd(rows, full_matrices=False)[2]
    return candidates[abs(rows @ candidates.T).max(axis=0) < TOUCH / 4]


def face_roles(skin: Skin, symmetry: Symmetry) -> tuple[Array, Array]:
    """A shadow's `active` and `round`, from exact normals. `symmetry` is in the skin's coordinates."""
    points, normals, regular = skin.probes[:3]

    def nowhere(values: Array, limit: float) -> Array:
        return regular & (abs(values).reshape(len(regular), -1).max(axis=1) < limit)

    never = np.zeros(len(regular), bool)
    if symmetry.centre is None:
        slide = np.cross(*symmetry.directions) if symmetry.rank == 2 else None
        return ~(never if slide is None else nowhere(normals @ slide, PARALLEL)), never
    moments = np.cross(points - symmetry.centre, normals)
    if symmetry.axis is None:
        return ~(ball := nowhere(moments, TOUCH / 4)), ball
    revolved = nowhere(moments @ symmetry.axis, TOUCH / 4)
    cylinder = revolved & nowhere(normals @ symmetry.axis, PARALLEL)
    return ~(revolved if symmetry.rank == 2 else cylinder), cylinder


def cast_shadow(skin: Skin, placement: Array, symmetry: Symmetry) -> Shadow:
    """Copies of a part that sit alike on their axes share one shadow, shifted."""
    local = symmetry.seen_from(placement)
    if local.key not in skin.shadows:
        skin.shadows[local.key] = _own_shadow(skin, local)
    shadow, shift = skin.shadows[local.key], np.zeros(symmetry.rank)
    shift[: len(symmetry.directions)] = symmetry.directions @ placement[:3, 3]
    return shadow._replace(low=shadow.low + shift, high=shadow.high + shift)


def _own_shadow(skin: Skin, symmetry: Symmetry) -> Shadow:
    mesh, (active, is_round) = skin.mesh("outer"), face_roles(skin, symmetry)
    heights = (mesh.vertices @ symmetry.directions.T)[mesh.triangles.T]
    low, high = heights.min(axis=0), heights.max(axis=0)
    if symmetry.centre is not None:
        least = np.linalg.norm(symmetry.radial(skin.probes.points[:, 0]), axis=1)[skin.owners]
        most, others = least.copy(), ~is_round[skin.owners]
        corners = symmetry.radial(mesh.vertices)[mesh.triangles[others].T]
        least[others], most[others] = _nearest_to_origin(corners), np.sqrt(_dot(corners, corners).max(axis=0))
        if symmetry.axis is not None:  # a cone about the axis, such as a chamfer, has its extreme radii on its edges
            cones = ((skin.probes.kinds == "CONE") & ~active)[skin.owners]
            radii = np.linalg.norm(symmetry.radial(skin.plain.vertices), axis=1)[mesh.triangles[cones].T]
            least[cones], most[cones] = radii.min(axis=0), radii.max(axis=0)
        low, high = np.column_stack([low, least]), np.column_stack([high, most])
    lows, highs = np.full((2, len(active), symmetry.rank), [[[np.inf]], [[-np.inf]]])
    faces, starts = np.unique(skin.owners, return_index=True)
    lows[faces], highs[faces] = np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)
    return Shadow(lows, highs, active & np.isin(np.arange(len(active)), faces), is_round)


def in_bore(pin: Skin, host: Skin, placement: Array) -> bool:
    """Whether, at every height along its axis, `pin` lies within a round bore of `host`. Exact for a line fit.

    `placement` takes the pin's coordinates to the host's.
    """
    if pin.probes.axis is None:
        return False
    symmetry = Symmetry(pin.probes.axis[1:], *pin.probes.axis).seen_from(inverse(placement))
    if not host.probes.hollow.any() or not (face_roles(host, symmetry)[1] & host.probes.hollow).any():
        return False
    inner, outer = cast_shadow(pin, placement, symmetry), cast_shadow(host, np.eye(4), symmetry)
    levels = np.unique([*inner.low[:, 0], *inner.high[:, 0], *outer.low[:, 0], *outer.high[:, 0]])
    heights = ((levels[1:] + levels[:-1]) / 2)[np.diff(levels) > TOUCH / 10, None]

    def radii(shadow: Shadow, values: Array, absent: float) -> Array:
        return np.where((shadow.low[:, 0] < heights) & (heights < shadow.high[:, 0]), values, absent)

    widest = radii(inner, inner.high[:, 1], -np.inf).max(axis=1)
    walls = radii(outer, outer.low[:, 1], np.inf)
    nearest = walls.min(axis=1)
    # The disc within the nearest wall is empty if that wall is a bore, or if the axis misses the host altogether.
    bored = ((walls <= nearest[:, None] + TOUCH) & outer.round & host.probes.hollow).any(axis=1)
    bored |= outer.low[:, 1].min() > TOUCH
    return bool((np.isinf(widest) | np.isinf(nearest) | bored & (widest <= nearest + TOUCH)).all())


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("...x,...x->...", a, b)


def _nearest_to_origin(corners: Array) -> Array:
    """The distance of each triangle, [corner, m, 3], which may have collapsed to a line."""
    sides = corners[[1, 2, 0]] - corners
    along = np.clip(-_dot(corners, sides) / np.maximum(_dot(sides, sides), 1e-30), 0, 1)
    feet = corners + along[:, :, None] * sides
    spans = np.cross(corners, sides)
    normals = spans.sum(axis=0)
    areas = _dot(normals, normals)
    over = (areas > 1e-18) & (_dot(spans, normals) >= 0).all(axis=0)
    plane = _dot(corners[0], normals) ** 2 / np.maximum(areas, 1e-30)
    return np.sqrt(np.where(over, plane, _dot(feet, feet).min(axis=0)))
