"""All that a layout is asked to respect, beside the mechanism itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mechcad.catalogue.cylinders import Cylinder
from mechcad.design.fabrication import Fabrication
from mechcad.geometry import Array, Vec
from mechcad.mechanics.structure import LeastSizes


@dataclass(frozen=True, eq=False)
class KeepOut:
    """A solid of the user's, as a closed mesh in the reference position. An obstacle's `link` is OBSTACLES.

    The true surface lies within `tolerance` of the mesh.
    """

    name: str
    link: str
    vertices: Array
    triangles: Array
    tolerance: float = 0.0


@dataclass(frozen=True)
class Brief:
    """`within` is a box's low and high corner, in two or three dimensions.

    `cylinders` names the slides whose two links are a bought part. `motor` names the stepper or servo that the loads
    call for; without one the layout takes a size to suit its pins. `gravity` tells a spatial machine which way
    is down. `sway` is the room to leave between any two parts for the tilt of loaded pins, and `play` the further room
    for the play in the joints, which in a planar linkage lies in its plane.
    """

    fabrication: Fabrication = field(default_factory=Fabrication)
    within: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    keep_outs: tuple[KeepOut, ...] = ()
    least: LeastSizes = field(default_factory=LeastSizes)
    cylinders: Mapping[str, Cylinder] = field(default_factory=dict)
    motor: str = ""
    gravity: Vec = (0.0, 0.0, 0.0)
    sway: float = 0.0
    play: float = 0.0
