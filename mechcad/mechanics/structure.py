"""How built parts carry load. The layout describes it, and the strength check answers with the sizes it needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from mechcad.catalogue.materials import Material
from mechcad.geometry import Array, Vec
from mechcad.mechanism import GROUND


@dataclass(frozen=True)
class Seat:
    """Where one part of a link bears on a pin: from `low` to `high` along the pin's axis, from the pin's `at`.

    `bore` is the hole in the part itself, and `gap` the radial play there. A `keyed` seat carries torque: `key`
    is the torque that it passes for each MPa of pressure and each millimetre of its length.
    """

    link: str
    part: str
    low: float
    high: float
    bore: float
    gap: float
    fit: Literal["plain", "bush", "ball", "slot", "keyed", "fixed"] = "plain"
    bearing: str = ""  # the code of a ball bearing
    key: float = 0.0  # mm²


def flats_key(count: int, width: float) -> float:
    """`Seat.key` for flats of this width: one on a D-shaft, six on a hexagon.

    The pressure rises evenly from the middle of each flat to one edge, so its force, p·w/4, acts at w/3.
    """
    return count * width**2 / 12


def parallel_key(diameter: float, height: float) -> float:
    """`Seat.key` for a key that stands half its height into the hub."""
    return diameter * height / 4


@dataclass(frozen=True)
class LoadedPin:
    """A pin, shaft or stud with all that bears on it. `diameter` is what carries the load: a thread's core, say.

    It carries the reactions of `joints`: two for a pin that runs in a slot, none for a key between plates.
    """

    name: str
    joints: tuple[str, ...]
    part: str
    material: Material
    nominal: float
    diameter: float
    at: Vec
    axis: Vec
    seats: tuple[Seat, ...]


@dataclass(frozen=True, eq=False)
class LoadedPlate:
    """One plate of a link. `outline` and `holes` are closed polygons, as complex numbers in the plate's own plane."""

    link: str
    part: str
    material: Material
    thickness: float
    placement: Array
    outline: Array
    holes: tuple[Array, ...]
    width: float = 0.0  # the link's, as LeastSizes means it


@dataclass(frozen=True)
class LoadedBar:
    """A straight member of a spatial link. Its section is round if it has no `depth`."""

    link: str
    part: str
    material: Material
    ends: tuple[Vec, Vec]
    width: float
    depth: float | None = None


@dataclass(frozen=True)
class Structure:
    """All in the mechanism's coordinates, in the reference position. `grip` is the middle of the handle, if any."""

    pins: tuple[LoadedPin, ...] = ()
    plates: tuple[LoadedPlate, ...] = ()
    bars: tuple[LoadedBar, ...] = ()
    grip: Vec | None = None
    grip_link: str = GROUND


@dataclass(frozen=True)
class LeastSizes:
    """What the loads ask for. The layout rounds each up to stock, and keeps any size that the user has fixed."""

    pin: Mapping[str, float] = field(default_factory=dict)  # by a LoadedPin's name
    thickness: Mapping[str, float] = field(default_factory=dict)  # by link
    width: Mapping[str, float] = field(default_factory=dict)  # by link
    double_shear: frozenset[str] = frozenset()  # joints whose pin wants a fork round it
