"""Every real dyad of five positions, or of five pairs of angles, by Sylvester's resultant.

Four rows leave the seven products p = x·u + y·v + w, for a basis (u, v, w) of their null space. The products of a true
dyad also obey (c̄m)·1 = c̄·m, which is two quadratics in x and y. Their resultant in y is a quartic in x.
"""

import numpy as np
from numpy.polynomial import Polynomial

from mechcad.geometry import Array, flat
from mechcad.synthesis.burmester.conditions import Conditions, dyads_from_products, null_space
from mechcad.synthesis.burmester.dyads import without_repeats

# Oblique axes for the null space, so that no symmetry of a task puts a root at x = ∞ or two roots at one x.
_OBLIQUE = np.linalg.qr(np.array([[0.83, 0.31, -0.47], [0.19, -0.77, 0.61], [0.53, 0.43, 0.71]]))[0]


def real_roots(conditions: Conditions) -> Array | None:
    """The dyads [0 to 4, 2, 3] of four rows, polished. None if the resultant vanishes: there are infinitely many."""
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


def _powers_of_y(form: Array) -> tuple[Polynomial, Polynomial, Polynomial]:
    """(x, y, 1)·form·(x, y, 1) as the coefficients of 1, y and y², each a polynomial in x."""
    both = form + form.T
    return (
        Polynomial([form[2, 2], both[0, 2], form[0, 0]]),
        Polynomial([both[1, 2], both[0, 1]]),
        Polynomial(form[1, 1]),
    )
