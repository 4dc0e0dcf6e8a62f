"""The equations of a dyad that ends at the traced point.

From its fixed pivot, two vectors lead to P. As P moves by Δj, one vector V turns by θj and the other, U, by ηj:

    V·(e^(iθj) - 1) + U·(e^(iηj) - 1) = Δj

The drive is one such loop, with V the crank. The guide is two loops whose V are arms of the coupler, and so share θ.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.geometry import Array, wrapped
from mechcad.synthesis.six_bar.target import SixBarTarget


def four_point_roots(steps: Array, turns: Array, first: Array) -> tuple[Array, Array, Array]:
    """Solves one loop for three steps, given V's `turns` [n, 3] and U's `first` turn [n].

    Three equations in V and U agree only where their determinant vanishes: w0 + Σ wj·e^(iηj) = 0. That is a four-bar
    of its own, with two assemblies. Returns V [2n], U [2n] and U's turns [2n, 3], NaN where a root is not real.
    """
    known = np.exp(1j * turns) - 1
    w1, w2, w3 = np.cross(known, steps).T
    rest = w1 * np.exp(1j * first) - w1 - w2 - w3
    corner = np.arccos((abs(w3) ** 2 - abs(w2) ** 2 - abs(rest) ** 2) / (2 * abs(w2 * rest)))
    second = np.angle(rest / w2) + corner * np.array([[1], [-1]])
    third = np.angle(-(rest + w2 * np.exp(1j * second)) / w3)
    others = np.stack(np.broadcast_arrays(first, second, third), axis=-1).reshape(-1, 3)
    known, other = np.tile(known, (2, 1)), np.exp(1j * others) - 1
    # Least squares over all three equations: any two of them may be dependent.
    normal = np.cross(known, other).conj()
    area = (abs(normal) ** 2).sum(-1)
    return (np.cross(steps, other) * normal).sum(-1) / area, (np.cross(known, steps) * normal).sum(-1) / area, others


@dataclass(frozen=True)
class Loops:
    """Loops that share θ. `turns` [step] and `other_turns` [loop, step] hold the θ and η given, and NaN elsewhere.

    A row of variables holds V and U of each loop as real pairs, then θ.
    """

    steps: Array
    turns: Array
    other_turns: Array

    @classmethod
    def drive(cls, target: SixBarTarget) -> "Loops":
        turns, other_turns = np.full(len(target.steps), np.nan), np.full((1, len(target.steps)), np.nan)
        turns[:], other_turns[0, 0] = target.inputs, target.free.gamma1
        return cls(target.steps, turns, other_turns)

    @classmethod
    def guide(cls, target: SixBarTarget) -> "Loops":
        turns, other_turns = np.full(len(target.steps), np.nan), np.full((2, len(target.steps)), np.nan)
        turns[0], other_turns[0], other_turns[1, 0] = target.free.beta1, target.free.phi, target.free.psi1
        return cls(target.steps, turns, other_turns)

    @cached_property
    def width(self) -> int:
        return 4 * len(self.other_turns) + len(self.steps)

    @staticmethod
    def rows(vectors: list[Array], turns: Array) -> Array:
        """From V and U of each loop in turn, each [n], and θ [n, step]."""
        return np.concatenate([np.stack(vectors, axis=-1).view(float), turns], axis=-1)

    def split(self, rows: Array) -> tuple[Array, Array, Array]:
        """V [..., loop], U [..., loop] and θ [..., step]."""
        vectors = np.ascontiguousarray(rows[..., : -len(self.steps)]).view(complex)
        return vectors[..., ::2], vectors[..., 1::2], rows[..., -len(self.steps) :]

    def positions(self, rows: Array) -> tuple[Array, Array]:
        """V and U at every point, the first included: [..., loop, point]."""
        v, u, turns = self.split(rows)
        turned = v[..., None] * np.exp(1j * np.insert(turns, 0, 0, axis=-1))[..., None, :]
        return turned, np.r_[0, self.steps] + (v + u)[..., None] - turned

    def equations(self, rows: Array) -> tuple[Array, Array]:
        """Values [n, equation] and slopes [n, equation, variable]. log(Uj / U) is iηj where the loop closes."""
        (v, u), loops, count = self.positions(rows), len(self.other_turns), len(self.steps)
        by_v, by_u = (1 - v[..., 1:] / v[..., :1]) / u[..., 1:], 1 / u[..., 1:] - 1 / u[..., :1]
        slopes: Array = np.zeros((len(rows), loops, count, self.width), complex)
        for loop in range(loops):
            columns = [by[:, loop] * part for by in (by_v, by_u) for part in (1, 1j)]
            slopes[:, loop, :, 4 * loop : 4 * loop + 4] = np.stack(columns, axis=-1)
        slopes[..., -count:] = (-1j * v[..., 1:] / u[..., 1:])[..., None] * np.eye(count)
        ratio = (u[..., 1:] / u[..., :1]).reshape(len(rows), loops * count)
        slopes = slopes.reshape(len(rows), loops * count, self.width)
        given, held = ~np.isnan(self.other_turns.ravel()), ~np.isnan(self.turns)
        values = [
            np.log(abs(ratio)),
            wrapped(np.angle(ratio[:, given]) - self.other_turns.ravel()[given]),
            (rows[:, -count:] - self.turns)[:, held],
        ]
        holds = np.eye(self.width)[None, -count:][:, held].repeat(len(rows), 0)
        return np.concatenate(values, axis=1), np.concatenate([slopes.real, slopes.imag[:, given], holds], axis=1)


def drive_roots(steps: Array, alpha: Array, gamma1: Array) -> Array:
    """Loop I: [2n, variable]."""
    crank, rod, _ = four_point_roots(steps, alpha, gamma1)
    return Loops.rows([crank, rod], np.tile(alpha, (2, 1)))


def guide_roots(steps: Array, phi: Array, beta1: Array, psi1: Array) -> Array:
    """Loop II finds the coupler's turns, and loop III a second rocker for each: [4n, variable]."""
    rocker, arm, beta = four_point_roots(steps, phi, beta1)
    beta = np.unwrap(beta)
    second_arm, second_rocker, _ = four_point_roots(steps, beta, np.tile(psi1, 2))
    return Loops.rows([np.tile(arm, 2), np.tile(rocker, 2), second_arm, second_rocker], np.tile(beta, (2, 1)))
