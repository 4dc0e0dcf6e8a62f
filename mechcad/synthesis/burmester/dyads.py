"""Dyads as arrays [..., 2, 3]: the centre point, then the circle point in the first position.

Each point is a homogeneous unit vector (x, y, w), and -v is the same point as v. A centre with w = 0 is a slider on
the frame, and a circle point with w = 0 a slide through a swinging block; (x, y) is then normal to the slide.
"""

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry import Array, flat, unit

CENTRE, CIRCLE = 0, 1
FAR = 1e8  # a pivot this many task sizes away acts as a slide, to about 1 part in FAR


def dyads_at(places: ArrayLike) -> Array:
    """Homogeneous points [..., 3] from complex numbers [...]."""
    z = np.asarray(places, complex)
    return unit(np.stack([z.real, z.imag, np.ones(z.shape)], axis=-1))


def slides(dyads: Array) -> Array:
    """[..., 2]: which points lie at infinity."""
    return dyads[..., 2] == 0


def is_link(dyads: Array) -> Array:
    """False where both points are at infinity. Such a root is double, so rounding leaves it only near there."""
    return abs(dyads[..., 2]).max(axis=-1) > FAR**-0.5


def places(dyads: Array) -> Array:
    """Complex numbers [..., 2]. A point at infinity is put FAR away, so that one formula serves pins and slides."""
    return flat(dyads) / np.where(slides(dyads), 1 / FAR, dyads[..., 2])


def snapped(dyads: Array) -> Array:
    """The same, with points that only rounding keeps from infinity sent there."""
    return np.where((abs(dyads) < 1 / FAR) & (np.arange(3) == 2), 0, dyads)


def gap(first: Array, second: Array) -> Array:
    """How far apart two dyads are, [...]: the chords between their unit vectors, which stay finite at infinity."""
    cosines = abs((first * second).sum(axis=-1))
    return np.sqrt(np.maximum(2 - 2 * cosines, 0).sum(axis=-1))


def without_repeats(dyads: Array) -> Array:
    repeated = np.tril(gap(dyads[:, None], dyads) < 1e-6, -1).any(axis=1)
    return dyads[~repeated]
