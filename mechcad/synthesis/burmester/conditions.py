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
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from mechcad.geometry import Array, flat, unit
from mechcad.synthesis.burmester.dyads import CENTRE, CIRCLE, is_link, snapped, without_repeats
from mechcad.synthesis.descent import Equations

INDEPENDENT = 1e-10  # a row that adds less than this to the others repeats them
# Oblique axes for the null space, so that no symmetry of a task puts a root at x = ∞ or two roots at one x.
_OBLIQUE = np.linalg.qr(np.array([[0.83, 0.31, -0.47], [0.19, -0.77, 0.61], [0.53, 0.43, 0.71]]))[0]


def condition_rows(turn: Array, place: Array, start: complex) -> Array:
    """Rows [order, 7] from the Taylor terms of the angle φ, and of the place of the point that began at `start`."""
    count, spin = len(turn), np.exp(1j * turn[:1])
    for order in range(1, count):  # the terms of q = e^(iφ), by q' = iφ'·q
        spin = np.r_[spin, 1j * (np.arange(1, order + 1) * turn[1 : order + 1]) @ spin[::-1] / order]
    shift = place - spin * start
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

    def linearised(self, rows: Array) -> tuple[Array, Array]:
        """For dyads as rows [n, 6]: the conditions and the unit length of both points, with their slopes."""
        dyads, slopes = rows.reshape(-1, 2, 3), np.zeros((len(rows), self.rank + 2, 2, 3))
        slopes[:, 2:, CENTRE] = (self.forms @ dyads[:, CIRCLE].T).transpose(2, 0, 1)
        slopes[:, 2:, CIRCLE] = (dyads[:, CENTRE] @ self.forms).swapaxes(0, 1)
        slopes[:, [0, 1], [0, 1]] = dyads
        by_row = slopes.reshape(len(rows), self.rank + 2, 6)
        return ((by_row @ rows[..., None])[..., 0] - (np.arange(self.rank + 2) < 2)) / 2, by_row

    def surface(self, held: ArrayLike = (False, False)) -> Equations:
        """The exact dyads. `held` says which of the two points must stay. A point at infinity stays there."""
        return Equations(self.linearised, lambda rows: np.repeat(held, 3) | ((rows == 0) & (np.arange(6) % 3 == 2)))

    def exact(self, guesses: Array, held: ArrayLike = (False, False)) -> Array:
        """The dyads that Newton's method finds from the guesses [n, 2, 3]."""
        surface = self.surface(held)
        rows = surface.project(guesses.reshape(-1, 6), exact=False, steps=30)
        dyads = surface.project(snapped(rows.reshape(-1, 2, 3)).reshape(-1, 6), steps=3).reshape(-1, 2, 3)
        return dyads[is_link(dyads)]

    def scatter(self, guesses: Array) -> Array:
        """A sample of a family of dyads. A third of the guesses keep their centre, and a third their circle point."""
        holds = (True, False), (False, True), (False, False)
        return np.concatenate([self.exact(guesses[start::3], held) for start, held in enumerate(holds)])

    def sliders(self, count: int) -> Array:
        """The dyads with a point at infinity: for them the rows are linear. Up to `count` of each of the two kinds."""
        found, random = [np.empty((0, 7))], np.random.default_rng(0)
        for columns in ([0, 1, 2, 3], [0, 1, 4, 5]):
            basis = null_space(self.rows[:, columns])
            if len(basis):
                mixes = unit(random.normal(size=(count if len(basis) > 1 else 1, len(basis))))
                found.append(mixes @ basis @ np.eye(7)[columns])
        return self.exact(dyads_from_products(np.vstack(found)))


def real_roots(conditions: Conditions) -> Array | None:
    """Every real dyad [0 to 4, 2, 3] of four rows, by Sylvester's resultant. None if there are infinitely many.

    The rows leave the seven products p = x·u + y·v + w, for a basis (u, v, w) of their null space. The products of a
    true dyad also obey (c̄m)·1 = c̄·m, which is two quadratics in x and y. Their resultant in y is a quartic in x.
    """
    basis = _OBLIQUE @ null_space(conditions.rows)
    identity = np.outer(flat(basis), basis[:, 6]) - np.outer(flat(basis[:, 2:]).conj(), flat(basis[:, 4:]))
    (a0, a1, a2), (b0, b1, b2) = quadratics = [_powers_of_y(part) for part in (identity.real, identity.imag)]
    resultant = (a2 * b0 - a0 * b2) ** 2 - (a2 * b1 - a1 * b2) * (a1 * b0 - a0 * b1)
    if np.abs(resultant.coef).max() < 1e-11 * abs(identity).max() ** 4 + 1e-40:
        return None
    # Rounding can split a double root into a complex pair, so every root is tried. The false ones do not settle.
    guesses = [
        (x, y, 1.0)
        for x in resultant.roots().real
        for quadratic in quadratics
        for y in Polynomial([term(x) for term in quadratic]).roots().real
    ]
    return without_repeats(conditions.exact(dyads_from_products(np.array(guesses).reshape(-1, 3) @ basis)))


def _powers_of_y(form: Array) -> list[Polynomial]:
    """(x, y, 1)·form·(x, y, 1) as the coefficients of 1, y and y², each a polynomial in x."""
    both = form + form.T
    return list(map(Polynomial, ([form[2, 2], both[0, 2], form[0, 0]], [both[1, 2], both[0, 1]], form[1, 1])))
