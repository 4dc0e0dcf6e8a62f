"""The one solid that links are built from and that hardware is wrapped in, and a lower bound on the gap between two."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from mechcad.geometry import Array
from mechcad.layout.shapes import Circle, Contour, Loop, Placed, Plate, polygon

_AXES = np.eye(3)
_CROSSING = np.cross(_AXES[None], _AXES[:, None])  # v @ _CROSSING[k] is v × the kth axis


# The search builds thousands of frames one at a time, and on single vectors plain floats beat numpy tenfold.
def cross(a: Array, b: Array) -> Array:
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()
    return np.array((ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx))


def across(axis: Array, *directions: Array) -> Array:
    """The unit vector square to `axis` that points toward the first of `directions` not along it."""
    ax, ay, az = axis.tolist()
    for direction in chain(directions, _AXES):
        x, y, z = direction.tolist()
        along = x * ax + y * ay + z * az
        x, y, z = x - along * ax, y - along * ay, z - along * az
        if (length := math.hypot(x, y, z)) > 1e-4:
            break
    return np.array((x / length, y / length, z / length))


def placed_at(origin: Array, x: Array, z: Array) -> Array:
    """A transform from two unit vectors that are already square to each other."""
    place = np.zeros((4, 4))
    place[:3, 0], place[:3, 1], place[:3, 2], place[:3, 3], place[3, 3] = x, cross(z, x), z, origin, 1.0
    return place


def moved(place: Array, x: float = 0.0, z: float = 0.0) -> Array:
    """A transform slid along its own axes."""
    result = place.copy()
    result[:, 3] = place.dot((x, 0.0, z, 1.0))
    return result


def turned_over(place: Array) -> Array:
    """A transform given half a turn about its own x axis."""
    return place * (1, -1, -1, 1)


@dataclass(frozen=True, eq=False)
class Prism:
    """A box of half-sides `half`, grown by a disc of `radius` in its xy plane, and centred on `place`.

    It is a box (no radius), a cylinder (no x or y side) or a slot (no y side).
    """

    place: Array
    half: tuple[float, float, float]
    radius: float = 0.0

    @classmethod
    def along(cls, place: Array, start: float, end: float, radius: float, spread: float = 0.0) -> "Prism":
        """A cylinder between two heights on the z axis of `place`, drawn out into a slot by `spread` each way."""
        return cls(moved(place, z=(start + end) / 2), (spread, 0.0, abs(end - start) / 2), radius)

    @property
    def outline(self) -> Loop:
        x, y, radius = *self.half[:2], self.radius
        if not radius:
            return polygon([complex(-x, -y), complex(x, -y), complex(x, y), complex(-x, y)])
        if not x:
            return Circle(0j, 2 * radius)
        corner = complex(x, radius)
        return Contour(((-corner, 0.0), (corner.conjugate(), 1.0), (corner, 0.0), (-corner.conjugate(), 1.0)))

    @property
    def solid(self) -> Placed:
        return Placed(Plate(self.outline, 2 * self.half[2]), moved(self.place, z=-self.half[2]))


def are_parallel(prisms: Sequence[Prism]) -> bool:
    return all(abs(prism.place[:3, 2] @ prisms[0].place[:3, 2]) > 1 - 1e-12 for prism in prisms)


def lies_flat(prisms: Sequence[Prism]) -> bool:
    """Whether all of them stand square on one plane."""
    if not are_parallel(prisms):
        return False
    heights = np.array([prism.place[:3, 3] for prism in prisms]) @ prisms[0].place[:3, 2]
    half = np.array([prism.half[2] for prism in prisms])
    return bool(min(np.ptp(heights - half), np.ptp(heights + half)) < 1e-6)


def half_widths(cosines: Array, half: Array, radius: Array) -> Array:
    """How far prisms reach from their centres in directions given in their own axes, [..., 3].

    h(n) = Σ half·|n| + radius·√(nx² + ny²)
    """
    x, y, z = abs(cosines[..., 0]), abs(cosines[..., 1]), abs(cosines[..., 2])
    return x * half[..., 0] + y * half[..., 1] + z * half[..., 2] + radius * np.sqrt(x * x + y * y)


def gaps(relative: Array, half_a: Array, radius_a: Array, half_b: Array, radius_b: Array) -> Array:
    """A lower bound [n] on the distance between pairs of prisms; `relative` [n, 4, 4] places b in the axes of a.

    Along any unit vector n, two convex solids are at least |n·centre| - h_a(n) - h_b(n) apart. The best of eighteen
    is taken: the faces, the pairs of edges, and the line between near points. Where negative, it is a depth.
    """
    turn, centre = relative[:, :3, :3], relative[:, :3, 3]
    on_b = centre
    for _ in range(2):
        on_a = np.clip(on_b, -half_a, half_a)
        local = np.clip(np.einsum("ni,nij->nj", on_a - centre, turn), -half_b, half_b)
        on_b = centre + np.einsum("nij,nj->ni", turn, local)
    near, axes_b = on_b - on_a, turn.transpose(0, 2, 1)
    directions = np.empty((len(turn), 18, 3))
    directions[:, :3], directions[:, 3:6] = _AXES, axes_b
    directions[:, 6:15] = (axes_b[:, None] @ _CROSSING).reshape(-1, 9, 3)
    directions[:, 15], directions[:, 16] = near, near * (1, 1, 0)
    directions[:, 17] = near - axes_b[:, 2] * np.einsum("ni,ni->n", near, axes_b[:, 2])[:, None]
    lengths = np.sqrt(np.einsum("nki,nki->nk", directions, directions))
    apart = abs(directions @ centre[:, :, None])[..., 0]
    apart -= half_widths(directions, half_a[:, None], radius_a[:, None])
    apart -= half_widths(directions @ turn, half_b[:, None], radius_b[:, None])
    return np.where(lengths > 1e-6, apart / np.maximum(lengths, 1e-6), -np.inf).max(axis=1)
