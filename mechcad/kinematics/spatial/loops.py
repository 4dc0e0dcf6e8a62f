"""What the closed forms of spatial loops share: recognising a loop, and building poses with their derivatives."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mechcad.geometry import Array
from mechcad.kinematics.classify import single_loop
from mechcad.kinematics.jet import Jet
from mechcad.kinematics.motion import Motion
from mechcad.mechanism import GROUND, Mechanism


@dataclass(frozen=True)
class Loop:
    """The joints from the input round to the ground, and the moving links between them.

    A positive input moves the first link the positive way about, or along, the first of `axes`.
    """

    names: tuple[str, ...]
    links: tuple[str, ...]
    places: Array
    axes: Array


def loop_of(mechanism: Mechanism, letters: str) -> Loop | None:
    """None unless the mechanism is one loop of the joints with these letters, driven at the first."""
    joints = single_loop(mechanism) if all(len(joint.links) == 2 for joint in mechanism.joints.values()) else None
    if (
        not joints
        or "".join(joint.freedoms.letter for joint in joints) != letters
        or joints[0] is not mechanism.joints[mechanism.input]
    ):
        return None
    names = tuple(name for joint in joints for name, other in mechanism.joints.items() if other is joint)
    links = tuple(next(link for link in a.links if link in b.links) for a, b in pairwise(joints))
    axes = np.array([joint.axis for joint in joints], float)
    axes[0] *= 1 if joints[0].links[0] == GROUND else -1
    return Loop(names, links, np.array([joint.at for joint in joints], float), axes)


@dataclass(frozen=True)
class Moving:
    """Transforms with their two derivatives: [order, sample, 4, 4]. `@` composes them by the product rule."""

    terms: Array

    def __matmul__(self, other: "Moving") -> "Moving":
        (a, da, dda), (b, db, ddb) = self.terms, other.terms
        return Moving(np.stack([a @ b, da @ b + a @ db, dda @ b + 2 * da @ db + a @ ddb]))


def shifting(direction: Array, distance: Jet) -> Moving:
    generator = np.zeros((4, 4))
    generator[:3, 3] = direction
    return _identity_plus(_terms(distance) * generator)


def turning(axis: Array, about: Array, spin: Jet) -> Moving:
    """A turn by φ, given spin = e^(iφ), by Rodrigues' formula."""
    generator = np.zeros((4, 4))
    generator[:3, :3], generator[:3, 3] = np.cross(np.eye(3), axis), np.cross(about, axis)
    change = _terms(spin - 1)
    return _identity_plus(change.imag * generator - change.real * (generator @ generator))


def in_link_order(mechanism: Mechanism, loop: Loop, inputs: Array, moves: Sequence[Moving]) -> Motion:
    terms = np.zeros((3, len(inputs), len(mechanism.links), 4, 4))
    terms[0, :, 0] = np.eye(4)
    for link, move in zip(loop.links, moves, strict=True):
        terms[:, :, mechanism.links.index(link)] = move.terms
    return Motion(mechanism, inputs, *terms)


def _terms(jet: Jet) -> Array:
    return np.stack(np.broadcast_arrays(*jet.terms))[..., None, None]


def _identity_plus(terms: Array) -> Moving:
    terms[0] += np.eye(4)
    return Moving(terms)
