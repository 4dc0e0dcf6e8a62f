"""The mass and inertia of each link, from its solids."""

from collections.abc import Iterable

import numpy as np
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

from mechcad.cad.assembly import Body
from mechcad.geometry import Array, carry, vec
from mechcad.mechanics.masses import MassProperties, combined
from mechcad.mechanism import OBSTACLES


def link_masses(bodies: Iterable[tuple[Body, float]]) -> dict[str, MassProperties]:
    """From each body and its density in g/cm³."""
    shapes: dict[int, tuple[float, Array, Array]] = {}
    pieces: dict[str, list[MassProperties]] = {}
    for body, density in bodies:
        if body.link == OBSTACLES:
            continue
        if id(body.shape) not in shapes:
            shapes[id(body.shape)] = _volume_moments(body)
        (volume, centre, inertia), turn, per_mm3 = shapes[id(body.shape)], body.placement[:3, :3], 1e-6 * density
        piece = MassProperties(per_mm3 * volume, vec(carry(body.placement, centre)), per_mm3 * turn @ inertia @ turn.T)
        pieces.setdefault(body.link, []).append(piece)
    return {link: combined(own) for link, own in pieces.items()}


def _volume_moments(body: Body) -> tuple[float, Array, Array]:
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(body.shape.wrapped, properties)
    matrix, sign = properties.MatrixOfInertia(), np.sign(properties.Mass())  # an imported solid may be inside out
    inertia = np.array([[matrix.Value(i, j) for j in (1, 2, 3)] for i in (1, 2, 3)])
    return sign * properties.Mass(), np.array(properties.CentreOfMass().Coord()), sign * inertia
