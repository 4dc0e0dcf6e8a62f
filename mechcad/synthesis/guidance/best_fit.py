"""How near arrays of four-bars come to poses that they cannot all meet."""

from collections.abc import Sequence

import numpy as np

from mechcad.geometry import Array
from mechcad.synthesis.burmester.conditions import bilinear_forms
from mechcad.synthesis.burmester.dyads import CENTRE, CIRCLE, places
from mechcad.synthesis.guidance.poses import Poses

PASSES = 3


def nearest_poses(poses: Poses, dyads: Sequence[Array]) -> tuple[Array, Array, Array]:
    """The guided point and the coupler's angle [pose, ...] where each linkage comes nearest, and its worst miss [...].

    A pose is moved by e = (ΔP, radius·Δφ). Each dyad's change of length is J·e to first order, so the least e that
    restores both lengths is found by Gauss-Newton steps. The first pose is the reference position, and is met.
    """
    shape = (-1, *[1] * (dyads[0].ndim - 2))
    wanted_points, wanted_angles = poses.places.reshape(shape), poses.angles.reshape(shape)
    ends = [(points[..., CENTRE], points[..., CIRCLE]) for points in map(places, dyads)]
    shift, turn = np.zeros(wanted_points.shape, complex), np.zeros(wanted_angles.shape)
    for _ in range(PASSES):
        spin, gradients, needed = np.exp(1j * (wanted_angles + turn / poses.radius)), [], []
        for centre, circle in ends:
            arm = spin * (circle - poses.places[0])
            link = wanted_points + shift + arm - centre
            along = link / abs(link)
            moment = (arm.conj() * along).imag / poses.radius
            gradients.append((along, moment))
            needed.append((along.conj() * shift).real + moment * turn - abs(link) + abs(circle - centre))
        last_shift, last_turn = shift, turn
        shift, turn = _least_move(gradients, needed)
    # A step that has not died away means that the linkage does not come near this pose at all.
    misses = np.hypot(abs(shift), turn) + np.hypot(abs(shift - last_shift), turn - last_turn)
    for index, rows in enumerate(poses.rows):
        for form in bilinear_forms(rows[1:]) if len(rows) > 1 else ():
            own = [(along[index], moment[index]) for along, moment in gradients]
            rate_shift, rate_turn = _least_move(own, [_drift(form, dyad) for dyad in dyads])
            misses[index] = np.maximum(misses[index], np.hypot(abs(rate_shift), rate_turn))
    return wanted_points + shift, wanted_angles + turn / poses.radius, misses.max(axis=0)


def _drift(form: Array, dyad: Array) -> Array:
    """One Taylor term of the change that the task's motion would make to a dyad's length."""
    points = places(dyad)
    centre, circle = np.moveaxis(np.stack([points.real, points.imag, np.ones(points.shape)], axis=-1), -2, 0)
    return ((centre @ form) * circle).sum(axis=-1) / abs(points[..., CIRCLE] - points[..., CENTRE])


def _least_move(gradients: Sequence[tuple[Array, Array]], needed: Sequence[Array]) -> tuple[Array, Array]:
    """e = Jᵀ·(J·Jᵀ)⁻¹·needed, for the two rows (along, moment) of J."""
    (along_a, moment_a), (along_b, moment_b) = gradients
    own_a, own_b = 1 + moment_a**2, 1 + moment_b**2
    shared = (along_a.conj() * along_b).real + moment_a * moment_b
    determinant = own_a * own_b - shared**2
    pull_a = (own_b * needed[0] - shared * needed[1]) / determinant
    pull_b = (own_a * needed[1] - shared * needed[0]) / determinant
    return pull_a * along_a + pull_b * along_b, pull_a * moment_a + pull_b * moment_b
