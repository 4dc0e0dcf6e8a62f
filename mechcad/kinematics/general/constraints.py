"""The equations that hold any mechanism together, in natural coordinates.

The state holds the entries of each moving link's pose (12 numbers, or 4 in a plane) and then the input. Points and
directions on a link are affine in it, and every equation says that the dot product of two such vectors keeps its
reference value. The equations are therefore quadratic, apart from the input's own term, and their derivatives exact.
Lengths are divided by the mechanism's size.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry import Array, frame
from mechcad.mechanism import GROUND, Joint, Mechanism

STIFFNESS = 10.0  # weights a link's rigidity, so that a loop that cannot quite close opens at its joints


class Square(NamedTuple):
    """Keeps a direction on one link square to a direction on another, which takes up an idle spin."""

    link: str
    side: Array
    guide: str
    upright: Array


class RowGroup(NamedTuple):
    """Rows that together carry one force or one moment. `joint` is None for rigidity and for a `Square`."""

    joint: str | None
    links: tuple[str, ...]
    rows: Array


class Constraints:
    """An affine vector is [3, d]: it multiplies the state with 1 in place of the input."""

    def __init__(self, mechanism: Mechanism, squares: Sequence[Square] = ()) -> None:
        self.mechanism = mechanism
        self.slides = mechanism.joints[mechanism.input].slides
        self.radian = mechanism.size if self.slides else 1.0  # the input that counts as 1
        self._poses, self.reference = _pose_map(mechanism)
        self.is_rotation: Array = abs(self._poses[:, :3, :3, :-1]).max(axis=(0, 1, 2)) > 0  # of each coordinate
        self.groups: list[RowGroup] = []
        products: list[tuple[Array, Array]] = []
        origin = _affine(self.reference)
        anywhere = _affine(np.random.default_rng(0).normal(size=(3, len(origin)))).T
        for joint, links, pairs in self._products(squares):
            # In a plane, many of the equations hold whatever the state.
            kept = [(a, b) for a, b in pairs if np.ptp(((a @ anywhere) * (b @ anywhere)).sum(axis=0)) > 1e-7]
            self.groups.append(RowGroup(joint, links, len(products) + np.arange(len(kept))))
            products += kept
        self._factors: Array = np.array(products).reshape(len(products), 6, -1)
        self._constants = self._dots(origin[None])[1]

    def direction(self, link: str, direction: ArrayLike) -> Array:
        return np.tensordot(self._poses[self.mechanism.links.index(link), :3, :3], np.asarray(direction), (1, 0))

    def point(self, link: str, at: ArrayLike) -> Array:
        return (self.direction(link, at) + self._poses[self.mechanism.links.index(link), :3, 3]) / self.mechanism.size

    def poses(self, states: Array) -> Array:
        """[..., link, 4, 4] from states [..., d]."""
        return self.pose_rates(states) + self._poses[..., -1]

    def pose_rates(self, rates: Array) -> Array:
        """The derivative of `poses`, from a derivative of the states."""
        return np.tensordot(rates[..., :-1], self._poses[..., :-1], (-1, -1))

    def rates_of(self, link: str, pose_rates: Array) -> Array:
        """The state's rates [..., d] when one link's pose changes at [..., 4, 4] and nothing else moves."""
        own = self._poses[self.mechanism.links.index(link), ..., :-1].reshape(16, -1)
        rates = pose_rates.reshape(*pose_rates.shape[:-2], 16) @ np.linalg.pinv(own, rcond=1e-13).T
        return np.concatenate([rates, np.zeros_like(rates[..., :1])], axis=-1)

    def linearise(self, states: Array) -> tuple[Array, Array]:
        vectors, dots = self._dots(_affine(states))
        jacobians = np.swapaxes(vectors[..., [3, 4, 5, 0, 1, 2]] @ self._factors, 0, 1)
        drive, rate, _ = self._drive(states[:, -1])
        jacobians[..., -1] = -rate
        return dots - self._constants - drive, jacobians

    def bend(self, states: Array, tangents: Array) -> Array:
        return 2 * self._dots(_affine(tangents, 0))[1] - self._drive(states[:, -1])[2] * tangents[:, -1:] ** 2

    def _dots(self, affine: Array) -> tuple[Array, Array]:
        """Both vectors of each row, [m, n, 6], and their dot products, [n, m]."""
        vectors = affine @ np.swapaxes(self._factors, 1, 2)
        return vectors, (vectors[..., :3] * vectors[..., 3:]).sum(axis=-1).T

    def _drive(self, inputs: Array) -> Array:
        """What the input adds to the last rows: its travel, or the cosine and sine of its turn. [order, n, m]."""
        drive = np.zeros((3, len(inputs), len(self._factors)))
        if self.slides:
            drive[0, :, -1], drive[1, :, -1] = inputs, 1
        else:
            cos, sin = np.cos(inputs), np.sin(inputs)
            drive[..., -2], drive[..., -1] = (cos - 1, -sin, -cos), (sin, cos, -sin)
        return drive

    def _products(
        self, squares: Sequence[Square]
    ) -> Iterator[tuple[str | None, tuple[str, ...], list[tuple[Array, Array]]]]:
        for link in self.mechanism.links[1:]:
            columns = combinations_with_replacement([self.direction(link, axis) for axis in np.eye(3)], 2)
            yield None, (link,), [(STIFFNESS * a, b) for a, b in columns]
        for link, side, guide, upright in squares:
            yield None, (link, guide), [(self.direction(link, side), self.direction(guide, upright))]
        for name, joint in self.mechanism.joints.items():
            for other in joint.links[1:]:
                gap, (x, y, _), (_, other_y, other_z) = self._across(joint, other)
                ways = [x, y] if joint.travels else [self.direction(GROUND, axis) for axis in np.eye(3)]
                tilts = [(x, other_z), (y, other_z)] if joint.has_axis else []
                yield name, (joint.links[0], other), [(way, gap) for way in ways]
                yield name, (joint.links[0], other), [*tilts, (x, other_y)] if joint.slides else tilts
        driven = self.mechanism.joints[self.mechanism.input]
        gap, (x, y, z), (other_x, _, _) = self._across(driven, driven.links[1])
        yield self.mechanism.input, driven.links[:2], [(z, gap)] if self.slides else [(x, other_x), (y, other_x)]

    def _across(self, joint: Joint, other: str) -> tuple[Array, list[Array], list[Array]]:
        """The gap from a joint's first link to another, and the joint's three directions on each."""
        first, axes = joint.links[0], frame(z=joint.axis)[:3, :3].T
        gap = self.point(other, joint.at) - self.point(first, joint.at)
        return gap, [self.direction(first, axis) for axis in axes], [self.direction(other, axis) for axis in axes]


def _affine(states: Array, last: float = 1.0) -> Array:
    result = states.copy()
    result[..., -1] = last
    return result


def _pose_map(mechanism: Mechanism) -> tuple[Array, Array]:
    """The poses as an affine map of the state, [link, 4, 4, d], and the reference state.

    A link's coordinates are its rotation, then the shift of the middle of its joints.
    """
    if mechanism.plane is None:
        turns, shifts, still, start = np.eye(9).reshape(9, 3, 3), np.eye(3), np.zeros((3, 3)), np.eye(3).ravel()
    else:
        normal = mechanism.plane[:3, 2]
        still, shifts, start = np.outer(normal, normal), mechanism.plane[:3, :2], np.array([1.0, 0.0])
        turns = np.stack([np.eye(3) - still, np.cross(np.eye(3), normal)])
    width, moving = len(turns) + shifts.shape[1], mechanism.links[1:]
    poses = np.zeros((len(moving) + 1, 4, 4, width * len(moving) + 1))
    poses[..., -1] = np.eye(4)
    for index, link in enumerate(moving):
        middle = np.mean([joint.at for joint in mechanism.joints_of(link).values()], axis=0)
        pose, own = poses[index + 1], poses[index + 1, ..., index * width : (index + 1) * width]
        own[:3, :3, : len(turns)], pose[:3, :3, -1] = np.moveaxis(turns, 0, -1), still
        pose[:3, 3] = -np.tensordot(pose[:3, :3], middle, (1, 0))
        pose[:3, 3, -1] += middle
        own[:3, 3, len(turns) :] = shifts * mechanism.size
    return poses, np.r_[np.tile(np.r_[start, np.zeros(shifts.shape[1])], len(moving)), 0.0]
