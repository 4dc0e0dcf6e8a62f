"""The mass and inertia of a rigid body."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.geometry import Array, Vec, vec


@dataclass(frozen=True)
class MassProperties:
    """In the reference position. `inertia` is [3, 3], in kg·mm², about `centre`."""

    mass: float
    centre: Vec
    inertia: Array


def combined(bodies: Sequence[MassProperties]) -> MassProperties:
    """Several bodies as one, by the parallel-axis theorem."""
    masses, centres = np.array([body.mass for body in bodies]), np.array([body.centre for body in bodies])
    centre = masses @ centres / masses.sum()
    spread = np.einsum("n,ni,nj->ij", masses, centres - centre, centres - centre)
    inertia = sum(body.inertia for body in bodies) + np.trace(spread) * np.eye(3) - spread
    return MassProperties(float(masses.sum()), vec(centre), inertia)
