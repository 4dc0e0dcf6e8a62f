"""Figures measured on a simulated motion."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from mechcad.geometry import Array, carry
from mechcad.kinematics.motion import Motion
from mechcad.mechanism import GROUND, Mechanism

SAMPLES = 361


def least(function: Callable[[Array], Array], span: tuple[float, float]) -> tuple[float, float]:
    """(input, value) where a function of the input is least over a span: sampled, then refined."""
    inputs = np.linspace(*span, SAMPLES)
    for _ in range(3):
        values = function(inputs)
        best = int(np.argmin(values))
        found = float(inputs[best]), float(values[best])
        inputs = np.linspace(inputs[max(best - 1, 0)], inputs[min(best + 1, len(inputs) - 1)], 41)
    return found


def closure_gaps(motion: Motion) -> dict[str, float]:
    """How far each joint comes apart, in mm. A tilt counts as the gap it makes over the mechanism's size."""
    mechanism, gaps = motion.mechanism, {}
    for name, joint in mechanism.joints.items():
        first, *others = (motion.poses[:, mechanism.links.index(link)] for link in joint.links)
        axis, parts = first[:, :3, :3] @ joint.axis, []
        for other in others:
            gap, twist = carry(other - first, joint.at), (other - first)[:, :3, :3] * mechanism.size
            parts.append(gap if joint.type in ("revolute", "spherical") else np.cross(gap, axis))
            if joint.type != "spherical":
                parts.append(twist if joint.slides else twist @ joint.axis)
        gaps[name] = float(np.max([abs(part).max() for part in parts]))
    return gaps


def link_lengths(mechanism: Mechanism) -> dict[tuple[str, str], float]:
    """The distance between every two joints of each moving link. A slide has no one place, so it has no length."""
    across = np.eye(3) if mechanism.plane is None else mechanism.plane[:3, :2]
    return {
        (a, b): float(np.linalg.norm(np.subtract(mechanism.joints[a].at, mechanism.joints[b].at) @ across))
        for link in mechanism.links
        if link != GROUND
        for a, b in combinations([name for name, joint in mechanism.joints_of(link).items() if not joint.slides], 2)
    }
