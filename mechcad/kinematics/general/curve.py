"""A smooth curve of states, stored as quintic pieces and looked up by its last coordinate, the input.

A knot is [3, d]: a state with its first two derivatives along the curve. A piece is [6, d]: the coefficients of a
polynomial in σ, which runs from 0 to 1 along the chord between two knots. σ stays smooth at a dead point, where the
state is a square root of the input.
"""

from dataclasses import dataclass
from math import comb

import numpy as np

from mechcad.geometry import Array

_POWERS = np.arange(6)
_FACTORS = np.stack([np.ones(6), _POWERS, _POWERS * (_POWERS - 1)])
_EXPONENTS = np.maximum(_POWERS - np.arange(3)[:, None], 0)
_BACKWARD = np.array([[(-1) ** j * comb(k, j) for k in range(6)] for j in range(6)], float)  # σ -> 1 - σ


def basis(sigma: Array) -> Array:
    """The powers of σ and their two derivatives: [..., 3, 6]. Times a piece, it gives a knot."""
    return _FACTORS * (sigma[..., None] ** _POWERS)[..., _EXPONENTS]


_HERMITE = np.linalg.inv(basis(np.array([0.0, 1.0])).reshape(6, 6)).round(9)


def pieces_between(starts: Array, ends: Array) -> Array:
    """Hermite interpolation between knots [..., 3, d]."""
    chord = ends[..., :1, :] - starts[..., :1, :]
    along = np.swapaxes(chord, -1, -2) / (chord**2).sum(-1, keepdims=True)
    rows = []
    for knots, place in ((starts, 0 * chord), (ends, chord)):
        rate, second = knots[..., 1:2, :], knots[..., 2:, :]
        slope = rate / (rate @ along)
        rows += [place, slope, (second - slope * (second @ along)) / (rate @ along) ** 2]
    pieces = _HERMITE @ np.concatenate(rows, axis=-2)
    pieces[..., 0, :] = starts[..., 0, :]
    return pieces


def reversed_pieces(pieces: Array) -> Array:
    return _BACKWARD @ pieces[::-1]


def until_dead_point(pieces: Array, way: float) -> Array | None:
    """The pieces up to where the input stops moving the given way (±1); None if it never does."""
    sigma = np.linspace(0, 1, 9)
    turned = np.argwhere(way * pieces[:, :, -1] @ basis(sigma)[:, 1].T < 0)
    if not len(turned):
        return None
    index, sample = turned[0]
    good, bad = sigma[max(sample - 1, 0)], sigma[sample]
    rate = np.polynomial.Polynomial(way * pieces[index, :, -1]).deriv()
    for _ in range(40):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if rate(middle) >= 0 else (good, middle)
    last = pieces[index : index + int(good > 0)] * good ** _POWERS[:, None]
    return np.concatenate([pieces[:index], last])


@dataclass(frozen=True)
class Curve:
    """Pieces [n, 6, d] along which the input rises. With a `period`, the states repeat."""

    pieces: Array
    period: float | None = None

    @property
    def ends(self) -> tuple[float, float]:
        return float(self.pieces[0, 0, -1]), float(self.pieces[-1, :, -1].sum())

    def at(self, inputs: Array) -> Array:
        """The states and their two derivatives by the input: [order, sample, d]. It stays put beyond its ends."""
        starts = self.pieces[:, 0, -1]
        if self.period:
            inputs = starts[0] + (inputs - starts[0]) % self.period
        pieces = self.pieces[np.maximum(np.searchsorted(starts, inputs, "right") - 1, 0)]
        state, rate, second = np.moveaxis(basis(_sigma_of(pieces[:, :, -1], inputs)) @ pieces, 1, 0)
        pace = np.maximum(rate[:, -1:], 1e-9 * np.linalg.norm(rate, axis=1, keepdims=True))  # finite at a dead point
        velocity = rate / pace
        return np.stack([state, velocity, (second - velocity * second[:, -1:]) / pace**2])


def _sigma_of(polynomials: Array, inputs: Array) -> Array:
    """Inverts rising polynomials [n, 6]. Each step solves the local quadratic, so a dead point does not slow it."""
    shifted = polynomials.copy()
    shifted[:, 0] -= inputs
    sigma = np.clip(-shifted[:, 0] / (shifted[:, 1:].sum(axis=1) + 1e-300), 0, 1)
    for _ in range(8):
        miss, rate, second = (basis(sigma) @ shifted[:, :, None])[..., 0].T
        divisor = rate + np.sqrt(np.maximum(rate**2 - 2 * miss * second, 0))
        sigma, before = np.clip(sigma - 2 * miss / np.maximum(divisor, 1e-30), 0, 1), sigma
        if abs(sigma - before).max(initial=0) < 1e-5:  # convergence is cubic
            break
    return sigma
