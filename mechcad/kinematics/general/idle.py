"""Idle freedoms, such as the spin of a rod between two balls, and a rule that fixes each.

A freedom is idle if it moves no joint's centre, no axis and no named point. The rule is that of a Hooke joint: a
direction across the spinning link stays square to an upright direction on another link. It depends on the position
alone, so the spin repeats with the cycle.
"""

from dataclasses import dataclass

import numpy as np

from mechcad.geometry import Array, unit
from mechcad.kinematics.general.constraints import Constraints, Square
from mechcad.kinematics.general.mobility import null_space
from mechcad.kinematics.spatial.tilt import narrowest_cone
from mechcad.mechanism import GROUND, Mechanism


@dataclass(frozen=True)
class Spin:
    """`links` spin together about the direction `line`, which is fixed in the first of them."""

    links: tuple[str, ...]
    line: Array

    def square_to(self, guide: str, upright: Array) -> Square:
        return Square(self.links[0], unit(np.cross(self.line, upright)), guide, upright)


def idle_spins(constraints: Constraints) -> list[Spin]:
    mechanism = constraints.mechanism
    still = [constraints.point(point.link, point.at) for point in mechanism.points.values()]
    for joint in mechanism.joints.values():
        still += [constraints.point(link, joint.at) for link in joint.links if not joint.slides]
        still += [constraints.direction(link, joint.axis) for link in joint.links if joint.has_axis]
    jacobian = constraints.linearise(constraints.reference[None])[1][0]
    rates = np.pad(null_space(np.concatenate([jacobian, *still])[:, :-1]), ((0, 0), (0, 1)))
    turning = constraints.pose_rates(rates)[:, :, [2, 0, 1], [1, 2, 0]]  # angular velocities [freedom, link, 3]
    pivots = []
    for row in range(len(turning)):  # Gauss-Jordan elimination parts the spins from each other
        link, axis = np.unravel_index(np.argmax(abs(turning[row])), turning[row].shape)
        own = turning[row] / turning[row, link, axis]
        turning -= turning[:, link, axis, None, None] * own
        turning[row] = own
        pivots.append(link)
    spins = []
    for own, pivot in zip(turning, pivots, strict=True):
        others = [link for link, speed in zip(mechanism.links, abs(own).max(axis=1), strict=True) if speed > 1e-3]
        spins.append(Spin(tuple(dict.fromkeys([mechanism.links[pivot], *others])), unit(own[pivot])))
    return spins


def first_rule(mechanism: Mechanism, spin: Spin) -> Square:
    """A rule that needs no knowledge of the motion: upright is a hinge's axis, if one lies across the line."""
    uprights = [*_hinge_axes(mechanism), *np.eye(3)]
    return spin.square_to(GROUND, next(upright for upright in uprights if abs(upright @ spin.line) < 0.7))


def best_rule(mechanism: Mechanism, spin: Spin, poses: Array) -> Square:
    """The rule under which the balls tilt least, given poses [sample, link, 4, 4] through the motion."""
    turns = dict(zip(mechanism.links, np.swapaxes(poses[..., :3, :3], 0, 1), strict=True))
    balls = [
        (own, other)
        for joint in mechanism.joints.values()
        for own in joint.links
        for other in joint.links
        if not joint.has_axis and own in spin.links and other not in spin.links
    ]
    if not balls:
        return first_rule(mechanism, spin)
    uprights = np.array([*_hinge_axes(mechanism), *_hemisphere(100)])
    uprights = uprights[abs(uprights @ spin.line) < 0.95]
    line, costs = turns[spin.links[0]] @ spin.line, []
    start = _frames(spin.line, np.cross(spin.line, uprights))[:, None]
    for _, guide in balls:
        sides = np.cross(line, np.einsum("nij,uj->uni", turns[guide], uprights))
        respin = _frames(line, sides + 1e-12) @ np.swapaxes(turns[spin.links[0]] @ start, -1, -2)
        tilts = [narrowest_cone(np.swapaxes(turns[b], -1, -2) @ respin @ turns[a], rounds=4)[2] for a, b in balls]
        # The link whirls where its line comes near the upright.
        whirl = np.maximum(0.4 - np.linalg.norm(sides, axis=-1).min(axis=1), 0)
        costs.append(np.max(tilts, axis=0) + 0.1 * np.sum(tilts, axis=0) + 10 * whirl)
    ball, upright = np.unravel_index(np.argmin(np.round(costs, 6)), np.shape(costs))
    return spin.square_to(balls[ball][1], uprights[upright])


def _hinge_axes(mechanism: Mechanism) -> list[Array]:
    return [np.array(joint.axis) for joint in mechanism.joints.values() if joint.turns_about_axis]


def _frames(line: Array, sides: Array) -> Array:
    across = unit(sides)
    return np.stack(np.broadcast_arrays(line, across, np.cross(line, across)), axis=-1)


def _hemisphere(count: int) -> Array:
    """Evenly spread directions, on a Fibonacci spiral."""
    height = (np.arange(count) + 0.5) / count
    ring = np.sqrt(1 - height**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(count))
    return np.column_stack([ring.real, ring.imag, height])
