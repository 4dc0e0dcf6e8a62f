"""The one equation behind every mix of positions and derivatives.

A displacement z -> q·z + d keeps the circle point m at its distance from the centre c when

    -Re(q·c̄m) - Re(d̄c) + Re(d̄q·m) + |d|²/2 = -Re(c̄m).

That is linear in the seven products (Re c̄m, Im c̄m, cx, cy, mx, my, 1). Each further position gives one such row, and
so does each Taylor term of the left side at a position.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry import Array, flat, unit
from mechcad.synthesis.burmester.dyads import CENTRE, CIRCLE, distance, dyads_at, is_link, places, snapped

EXACT = 1e-12
INDEPENDENT = 1e-10  # a row that adds less than this to the others repeats them


def condition_rows(spin: Array, shift: Array) -> Array:
    """Rows [order, 7] from the Taylor terms [order] of q and d at one position."""
    count = len(spin)
    mixed, square = (np.convolve(shift.conj(), factor)[:count] for factor in (spin, shift))
    rows = np.column_stack([-spin.real, spin.imag, -shift.real, -shift.imag, mixed.real, -mixed.imag, square.real / 2])
    rows[0, 0] += 1
    return rows


def bilinear_forms(rows: Array) -> Array:
    """The matrices M [row, 3, 3] for which a row reads cᵀ·M·m = 0 in homogeneous points."""
    forms = rows[:, [[0, 1, 2], [1, 0, 3], [4, 5, 6]]]
    forms[:, 1, 0] *= -1
    return forms


def null_space(matrix: Array) -> Array:
    """Orthonormal rows that the matrix, whose entries are of order 1, takes to zero."""
    _, values, vectors = np.linalg.svd(matrix)
    return vectors[(values > 100 * INDEPENDENT).sum() :]


def dyads_from_products(products: Array) -> Array:
    """Dyads [n, 2, 3] from their seven products [n, 7], which may have any scale."""
    both, centre, circle, weight = flat(products), flat(products[:, 2:]), flat(products[:, 4:]), products[:, 6]

    def point(own: Array, other: Array, through_other: Array) -> Array:
        # `own` and `weight` both vanish when the other point is at infinity; c̄m still holds the answer.
        direct = np.column_stack([own.real, own.imag, weight])
        indirect = np.column_stack([through_other.real, through_other.imag, abs(other) ** 2])
        sizes = [np.linalg.norm(vectors, axis=1, keepdims=True) for vectors in (direct, indirect)]
        return unit(np.where(sizes[0] >= sizes[1], direct, indirect) + np.array([1e-100, 0, 0]))

    return np.stack([point(centre, circle, both.conj() * circle), point(circle, centre, both * centre)], axis=1)


@dataclass(frozen=True)
class Conditions:
    """Orthonormal rows [rank, 7], the most telling first. The dyads that meet them have 4 - rank freedoms."""

    rows: Array

    @classmethod
    def of(cls, rows: Iterable[Array]) -> "Conditions":
        _, values, vectors = np.linalg.svd(np.vstack(list(rows)), full_matrices=False)
        return cls(vectors[values > INDEPENDENT * values[0]])

    @property
    def rank(self) -> int:
        return len(self.rows)

    @cached_property
    def forms(self) -> Array:
        return bilinear_forms(self.rows)

    def leading(self, count: int) -> "Conditions":
        """The `count` rows that come nearest, in least squares, to all of them."""
        return Conditions(self.rows[:count])

    def linearised(self, dyads: Array) -> tuple[Array, Array]:
        """Residuals [..., row] and their gradients [..., row, 2, 3] along the two unit spheres."""
        by_centre = np.tensordot(dyads[..., CIRCLE, :], self.forms, (-1, 2))
        by_circle = np.tensordot(dyads[..., CENTRE, :], self.forms, (-1, 1))
        residuals = (by_centre * dyads[..., None, CENTRE, :]).sum(axis=-1)
        gradients = np.stack([by_centre, by_circle], axis=-2)
        return residuals, gradients - residuals[..., None, None] * dyads[..., None, :, :]

    def settle(self, dyads: Array, ease: ArrayLike = 1.0, steps: int = 30) -> tuple[Array, Array]:
        """The exact dyads near these by Newton's method, and which of them [...] it found.

        `ease` [..., 2, 3] says how freely each coordinate moves. A point at infinity stays there.
        """
        mobility = np.where((dyads == 0) & (np.arange(3) == 2), 0.0, ease)
        for step in range(steps + 1):
            residuals, gradients = self.linearised(dyads)
            worst = abs(residuals).max(axis=-1, initial=0)
            if step == steps or worst.max(initial=0) < 1e-15:
                break
            jacobian = (gradients * mobility[..., None, :, :]).reshape(*residuals.shape, 6)
            normal = jacobian @ jacobian.mT + 1e-14 * np.eye(self.rank)
            change = (jacobian.mT @ np.linalg.solve(normal, residuals[..., None])).reshape(dyads.shape) * mobility
            dyads = unit(dyads - change / np.maximum(1, 2 * abs(change).max(axis=(-2, -1), keepdims=True)))
        return dyads, worst < EXACT

    def exact(self, guesses: Array, ease: ArrayLike = 1.0) -> Array:
        """Those dyads that the guesses [n, 2, 3] settle to."""
        dyads, found = self.settle(snapped(self.settle(guesses, ease)[0]), ease, steps=3)
        return dyads[found & is_link(dyads)]

    def scatter(self, guesses: Array) -> Array:
        """A sample of a family of dyads. A third of the guesses keep their centre, and a third their circle point."""
        ease = np.array([[0, 1], [1, 0], [1, 1]])[np.arange(len(guesses)) % 3]
        return self.exact(guesses, ease[..., None])

    def sliders(self, count: int) -> Array:
        """The dyads with a point at infinity: for them the rows are linear. Up to `count` of each of the two kinds."""
        found, random = [np.empty((0, 7))], np.random.default_rng(0)
        for columns in ([0, 1, 2, 3], [0, 1, 4, 5]):
            basis = null_space(self.rows[:, columns])
            if len(basis):
                mixes = unit(random.normal(size=(count if len(basis) > 1 else 1, len(basis))))
                found.append(mixes @ basis @ np.eye(7)[columns])
        return self.exact(dyads_from_products(np.vstack(found)))

    def approach(self, dyads: Array, wanted: Array) -> Array:
        """Slide exact dyads [n, 2, 3] along their family, as near as they come to the places `wanted` [n, 2]."""
        given, pace = ~np.isnan(wanted), np.ones(len(dyads))
        there, met = self.settle(np.where(given[..., None], dyads_at(np.nan_to_num(wanted)), dyads), ~given[..., None])
        dyads = np.where(met[:, None, None], there, dyads)
        for _ in range(24):
            now = places(dyads)
            goal = np.where(given[..., None], dyads_at(now + pace[:, None] * np.nan_to_num(wanted - now)), dyads)
            # A wanted point moves last, and evenly in the plane, so the fixed point of this loop is the nearest.
            ease = np.where(given[..., None], 1e-2 * abs(goal[..., 2:]) * np.array([1, 1, 0]), 1.0)
            trial, found = self.settle(goal, ease, steps=6)
            better = found & (distance(trial, wanted) <= distance(dyads, wanted))
            dyads = np.where(better[:, None, None], trial, dyads)
            pace = np.where(better, np.minimum(1.5 * pace, 1), pace / 3)
        return dyads

    def chart(self, dyads: Array, ease: ArrayLike = 1.0) -> Array:
        """The projection [..., 6, 6] onto the directions in which each dyad can move and stay exact."""
        held = (np.broadcast_to(ease, dyads.shape) == 0) | ((dyads == 0) & (np.arange(3) == 2))
        batch = dyads.shape[:-2]
        radial = (np.eye(2)[:, :, None] * dyads[..., None, :, :]).reshape(*batch, 2, 6)
        gradients = self.linearised(dyads)[1].reshape(*batch, self.rank, 6)
        barred = np.concatenate([gradients, radial, held.reshape(*batch, 6, 1) * np.eye(6)], axis=-2)
        return (np.eye(6) - np.linalg.pinv(barred, rtol=1e-9) @ barred) * ~held.reshape(*batch, 6, 1)
