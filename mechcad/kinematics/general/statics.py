"""The transmission angle of any mechanism, from the forces in its joints.

Hold the input, and load one link about (or along) the joint that leads from it toward the ground. Its other joints
resist with forces and moments λ, at places that the load would move by c. Then

    sin μ = |Σ λ·c| / Σ |λ||c|

is the share of those forces that does useful work, and the transmission angle is the least μ of any link. This is the
usual angle for a planar or spherical four-bar, a slider-crank and an RSSR, and it is 0 at every dead point.
"""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from mechcad.geometry import Array, frame
from mechcad.kinematics.general.constraints import Constraints
from mechcad.kinematics.general.mobility import joints_toward_ground
from mechcad.mechanism import Mechanism

SOFT = 1e-2  # where forces are redundant, the loaded link's joints are this soft, so they carry only what they must
NO_TURN = 1e-9
SPRING = 1e-13  # holds every link in place, and takes the load at a dead point, where the joints cannot


def transmission_sines(constraints: Constraints, states: Array) -> Array:
    mechanism, sines = constraints.mechanism, np.ones(len(states))
    jacobians, poses = constraints.linearise(states)[1][..., :-1], constraints.poses(states)
    for link, base in joints_toward_ground(mechanism).items():
        if link in mechanism.joints[mechanism.input].links[:2]:
            continue
        groups = [group.rows for group in constraints.groups if link in group.links and group.joint not in (None, base)]
        weights = np.ones((jacobians.shape[1], 1))
        weights[np.concatenate(groups)] = SOFT
        pose = poses[:, mechanism.links.index(link)]
        motions = constraints.rates_of(link, np.stack(list(_freedoms(mechanism, link, base, pose)), axis=1))
        motions = np.swapaxes(motions[..., :-1], 1, 2)  # [sample, coordinate, freedom]
        # A turn is loaded by a pure couple. With a force as well, the angle would depend on how the link is drawn.
        turning = motions * constraints.is_rotation[:, None]
        loads = np.where(norm(turning, axis=1, keepdims=True) > NO_TURN, turning, motions)
        stiff = weights * jacobians
        gives = np.linalg.solve(np.swapaxes(stiff, 1, 2) @ stiff + SPRING * np.eye(stiff.shape[2]), loads)
        forces, shifts = weights * stiff @ gives, jacobians @ motions
        effort = sum(norm(forces[:, rows], axis=1) * norm(shifts[:, rows], axis=1) for rows in groups)
        unheld = SOFT * np.sqrt(SPRING) * norm(gives, axis=1) * norm(shifts, axis=1)
        work = (loads * motions).sum(axis=1)
        carried = norm(shifts[:, np.concatenate(groups)], axis=1) > 1e-4 * np.sqrt(work)  # not so for an idle spin
        sines = np.minimum(sines, np.where(carried, work / np.maximum(np.hypot(effort, unheld), work), 1).min(axis=1))
    return sines


def _freedoms(mechanism: Mechanism, link: str, base: str, pose: Array) -> Iterator[Array]:
    """The rates [sample, 4, 4] of a link's pose for each way in which the joint `base` lets it move."""
    joint = mechanism.joints[base]
    axes = np.array([joint.axis]) if joint.has_axis else _ball_axes(mechanism, link, base)
    for axis in axes:
        twist = np.zeros((4, 4))
        if joint.travels:
            twist[:3, 3] = axis
            yield pose @ twist
        if not joint.slides:
            twist[:3, :3], twist[:3, 3] = np.cross(np.eye(3), axis), np.cross(joint.at, axis)
            yield pose @ twist


def _ball_axes(mechanism: Mechanism, link: str, ball: str) -> Array:
    """Along the link and across it. A couple about a slanting axis would load the rule that holds an idle spin."""
    arms = np.subtract([joint.at for joint in mechanism.joints_of(link).values()], mechanism.joints[ball].at)
    longest = arms[norm(arms, axis=1).argmax()]
    return frame(z=longest)[:3, :3].T if longest.any() else np.eye(3)
