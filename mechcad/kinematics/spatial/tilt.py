"""How far a ball's stud tilts in its socket, when both point the best way."""

from dataclasses import dataclass

import numpy as np

from mechcad.geometry import Array, Vec, vec
from mechcad.kinematics.motion import Motion


@dataclass(frozen=True)
class Tilt:
    """`stud`, fixed in the joint's first link, stays within `angle` of `opening`, fixed in its second.

    Both are unit vectors in the reference position. Reversing both is as good, and so is swapping ball and socket.
    """

    stud: Vec
    opening: Vec
    angle: float


def ball_tilt(motion: Motion, joint: str) -> Tilt:
    """The narrowest cone that holds a spherical joint's motion over the samples."""
    first, second = (motion.of(link)[0, :, :3, :3] for link in motion.mechanism.joints[joint].links[:2])
    stud, opening, angle = narrowest_cone(np.swapaxes(first, -1, -2) @ second)
    way = np.sign(stud[np.argmax(abs(stud))])
    return Tilt(vec(way * stud), vec(way * opening), float(angle))


def narrowest_cone(turns: Array, rounds: int = 150) -> tuple[Array, Array, Array]:
    """s, o and the angle that minimise the greatest angle between s and R·o, over rotations R [..., sample, 3, 3].

    For a weighted mean of the cosines, s and o are the first singular vectors of the mean rotation. Lawson's
    iteration moves the weight to the worst samples. One round gives the least-squares answer.
    """
    weights = np.ones(turns.shape[:-2])
    best = np.full((*turns.shape[:-3], 7), np.inf)
    for _ in range(rounds):
        left, _, right = np.linalg.svd(np.einsum("...n,...nij->...ij", weights, turns))
        stud, opening = left[..., 0], right[..., 0, :]
        chords = np.linalg.norm(np.einsum("...nij,...j->...ni", turns, opening) - stud[..., None, :], axis=-1)
        widest = chords.max(axis=-1, keepdims=True)
        best = np.where(widest < best[..., 6:], np.concatenate([stud, opening, widest], axis=-1), best)
        weights *= chords + 1e-12
        weights /= weights.max(axis=-1, keepdims=True)
    return best[..., :3], best[..., 3:6], 2 * np.arcsin(np.minimum(best[..., 6] / 2, 1))
