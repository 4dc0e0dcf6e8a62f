"""The dyads of four positions, in order along the Burmester curves.

Three rows have a centre for m where det[M₁m, M₂m, M₃m] = 0: a circular cubic, the circle-point curve. The transposed
rows give the centre-point curve. A line through a cubic's singular focus meets each of its branches, which gives every
branch a first point. From there both curves are followed together, in homogeneous coordinates. So a branch runs
through infinity and closes, and a cubic that has split into lines and conics needs no treatment of its own.
"""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
from numpy.polynomial import polynomial

from mechcad.geometry import Array, unit
from mechcad.synthesis.burmester.conditions import Conditions
from mechcad.synthesis.burmester.dyads import CENTRE, CIRCLE, gap
from mechcad.synthesis.descent import Equations

LONGEST_STEP = 0.15  # radians on the unit spheres
SHORTEST_STEP = 1e-6
SHARPEST_TURN = np.cos(0.3)
MOST_STEPS = 800
FINE = 0.01  # the spacing at which a branch is searched for a point
_OBLIQUE = unit([[0.91, 0.37, 0.13], [-0.29, 0.83, 0.41], [0.47, -0.61, 0.73]])  # points that no symmetry favours


def branches(conditions: Conditions, count: int) -> list[Array]:
    """At least `count` exact dyads in all, evenly spaced along each branch. A slider on a branch is one of them."""
    traced: list[Array] = []
    seeds = conditions.exact(np.array(list(_first_points(conditions))).reshape(-1, 2, 3))
    while len(seeds):
        path, seeds = _whole_branch(conditions, seeds[0]), seeds[1:]
        if len(path) > 3:
            traced.append(path)
            fine = _resampled(conditions, path, int(_lengths(path)[-1] / FINE))
            seeds = seeds[gap(seeds[:, None], fine).min(axis=1, initial=1) > FINE]
    total = sum(_lengths(path)[-1] for path in traced)
    sampled = [_resampled(conditions, path, 8 + int(count * _lengths(path)[-1] / total)) for path in traced]
    sampled = [branch for branch in sampled if len(branch)]
    for slider in conditions.sliders(0) if sampled else ():
        nearest = min(sampled, key=lambda branch: gap(branch, slider).min())
        nearest[gap(nearest, slider).argmin()] = slider
    return sampled


def cubic(conditions: Conditions, point: int) -> Array:
    """The symmetric tensor T [3, 3, 3] of the curve T(x, x, x) = 0 of the CENTRE or the CIRCLE points."""
    first, second, third = _columns(conditions, point)
    tensor = np.einsum("ia,bci->abc", first, np.cross(second.T[:, None], third.T))
    return np.mean([tensor.transpose(order) for order in permutations(range(3))], axis=0)


def singular_focus(tensor: Array) -> Array:
    """The homogeneous point where a cubic's tangents at the two circular points cross. Zero for a conic."""
    circular = np.array([1, 1j, 0])
    tangent = tensor @ circular @ circular
    return np.cross(tangent.real, tangent.imag)


def _columns(conditions: Conditions, point: int) -> Array:
    """The matrices that take `point` to the lines on which the dyad's other point lies."""
    return conditions.forms if point == CIRCLE else conditions.forms.mT


def _first_points(conditions: Conditions) -> Iterator[Array]:
    for point in (CIRCLE, CENTRE):
        tensor = cubic(conditions, point)
        focus = singular_focus(tensor)
        lines = [(unit(focus), other) for other in _OBLIQUE] if abs(focus).max() > 1e-20 else []
        for start, along in (*lines, *zip(_OBLIQUE, np.roll(_OBLIQUE, 1, axis=0), strict=True)):
            ends = (start, start, start), (start, start, along), (start, along, along), (along, along, along)
            terms = np.array([tensor @ a @ b @ c for a, b, c in ends]) * [1, 3, 3, 1]
            for root in polynomial.polyroots(terms):
                if abs(root.imag) < 1e-6:
                    own = unit(start + root.real * along)
                    other = np.linalg.svd(_columns(conditions, point) @ own)[2][-1]
                    yield np.array([other, own] if point == CIRCLE else [own, other])


def _tangent(conditions: Conditions, dyad: Array) -> Array:
    return np.linalg.svd(conditions.linearised(dyad.reshape(1, 6))[1][0])[2][-1].reshape(2, 3)


def _whole_branch(conditions: Conditions, start: Array) -> Array:
    tangent = _tangent(conditions, start)
    onward, closed = _follow(conditions, start, tangent)
    if closed:
        return np.array(onward)
    back, closed = _follow(conditions, start, -tangent)
    return np.array(back if closed else back[:0:-1] + onward)


def _follow(conditions: Conditions, start: Array, tangent: Array) -> tuple[list[Array], bool]:
    """Steps along the tangent and back onto the curve. They shorten in a bend, and go straight over a crossing."""
    path, step, surface = [start], LONGEST_STEP / 8, Equations(conditions.linearised)
    while step > SHORTEST_STEP and len(path) < MOST_STEPS:
        here = path[-1]
        home = start * np.sign((start * here).sum(axis=1, keepdims=True))
        left = np.linalg.norm(home - here)
        if len(path) > 3 and left < 1.2 * step and np.vdot(home - here, tangent) > SHARPEST_TURN * left:
            return [*path, home], True
        guess = unit(here + step * tangent)
        there = surface.project(guess.reshape(1, 6), steps=5).reshape(2, 3)
        ahead = _tangent(conditions, there) if np.linalg.norm(there - guess) < 0.15 * step else 0 * tangent
        if abs(turn := np.vdot(ahead, tangent)) > SHARPEST_TURN:
            path.append(there)
            tangent, step = ahead * np.sign(turn), min(1.5 * step, LONGEST_STEP)
        else:
            step /= 2
    return path, False


def _lengths(path: Array) -> Array:
    return np.r_[0, np.linalg.norm(np.diff(path, axis=0), axis=(1, 2)).cumsum()]


def _resampled(conditions: Conditions, path: Array, count: int) -> Array:
    lengths = _lengths(path)
    wanted = np.linspace(0, lengths[-1], max(count, 8), endpoint=False)
    guesses = np.column_stack([np.interp(wanted, lengths, column) for column in path.reshape(-1, 6).T])
    return conditions.exact(guesses)
