"""Array types and rigid transforms. A transform is a 4x4 matrix; leading axes are batches."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Vec = tuple[float, float, float]
Z: Vec = (0.0, 0.0, 1.0)
TURN = 2 * np.pi


def vec(values: Any) -> Vec:
    """Three floats from a complex number, or from two or three numbers."""
    if isinstance(values, complex):
        return (float(values.real), float(values.imag), 0.0)
    x, y, z = (*values, 0.0)[:3]
    return (float(x), float(y), float(z))


def flat(points: ArrayLike) -> Any:
    """Points [..., 2 or 3] as complex numbers [...]."""
    array = np.asarray(points, float)
    return array[..., 0] + 1j * array[..., 1]


def spatial(points: Any) -> Array:
    """Complex numbers [...] as points [..., 3] of the xy plane."""
    result = np.zeros((*np.shape(points), 3))
    result[..., 0], result[..., 1] = np.real(points), np.imag(points)
    return result


def dot(a: Array, b: Array) -> Array:
    """Of vectors [..., k]."""
    return np.einsum("...i,...i->...", a, b)


def cross(a: Array, b: Array) -> Array:
    """Of vectors [..., 3]. On small arrays, np.cross takes several times as long."""
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


def unit(vectors: ArrayLike) -> Array:
    array = np.asarray(vectors, float)
    return array / np.linalg.norm(array, axis=-1, keepdims=True)


def stacked(arrays: Iterable[Any]) -> Array:
    """Arrays [..., k] of any shapes that broadcast, side by side."""
    parts = [np.atleast_1d(array) for array in arrays] or [np.full(1, np.nan)]
    shape = np.broadcast_shapes(*(part.shape[:-1] for part in parts))
    return np.concatenate([np.broadcast_to(part, (*shape, part.shape[-1])) for part in parts], axis=-1)


def wrapped(angles: Any) -> Any:
    """Angles brought into [-π, π)."""
    return (angles + np.pi) % TURN - np.pi


def carry(transform: Array, point: ArrayLike) -> Array:
    """Where a transform [..., 4, 4] takes one point. A transform's derivative gives the point's derivative."""
    return transform[..., :3, :3] @ np.asarray(point, float) + transform[..., :3, 3]


def axial(matrices: Array) -> Array:
    """The vector [..., 3] of the skew part of matrices [..., 3, 3]."""
    return (matrices[..., [2, 0, 1], [1, 2, 0]] - matrices[..., [1, 2, 0], [2, 0, 1]]) / 2


def inverse(transform: Array) -> Array:
    result = np.zeros_like(transform)
    result[..., :3, :3] = np.swapaxes(transform[..., :3, :3], -1, -2)
    result[..., :3, 3] = -(result[..., :3, :3] @ transform[..., :3, 3:])[..., 0]
    result[..., 3, 3] = 1
    return result


def frame(origin: ArrayLike = (0, 0, 0), z: ArrayLike = Z, x: ArrayLike | None = None) -> Array:
    """The transform that puts the origin at `origin`, the z axis along `z` and the x axis toward `x`."""
    axis = unit(z)
    toward = np.eye(3)[0 if abs(axis[0]) < 0.9 else 1] if x is None else np.asarray(x, float)
    side = unit(toward - (toward @ axis) * axis)
    result = np.eye(4)
    result[:3] = np.column_stack([side, np.cross(axis, side), axis, origin])
    return result


def rotation(axis: ArrayLike, angles: ArrayLike, about: ArrayLike = (0, 0, 0)) -> Array:
    """Turns [..., 4, 4] about the line through `about` along `axis` (Rodrigues' formula)."""
    skew = np.cross(np.eye(3), unit(axis))
    angle = np.asarray(angles, float)[..., None, None]
    result = np.tile(np.eye(4), (*angle.shape[:-2], 1, 1))
    result[..., :3, :3] += np.sin(angle) * skew + (1 - np.cos(angle)) * (skew @ skew)
    result[..., :3, 3] = np.asarray(about, float) - carry(result, about)
    return result


def translation(shifts: ArrayLike) -> Array:
    shift = np.asarray(shifts, float)
    result = np.tile(np.eye(4), (*shift.shape[:-1], 1, 1))
    result[..., :3, 3] = shift
    return result


def box_round(points: Array) -> Array:
    """The low and high corner, [2, k], of points [n, k]."""
    rows = points.T.copy()  # many times faster to reduce than columns
    return np.array([rows.min(axis=1), rows.max(axis=1)])
