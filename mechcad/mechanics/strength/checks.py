"""The result of the strength check. Stresses are in MPa."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from mechcad.geometry import Array
from mechcad.mechanics.cases import CaseName

Kind = Literal["pin", "thickness", "width"]


class Size(NamedTuple):
    """A size that would help: the stress falls about as this `power` of it. `owner` is a pin or a link."""

    kind: Kind
    owner: str
    now: float
    power: float


@dataclass(frozen=True)
class Check:
    """One way for one part to fail, at the `input` where it comes nearest. `place` is a joint, or empty."""

    part: str
    place: str
    mode: str
    stress: float
    allowable: float
    input: float
    sizes: tuple[Size, ...]
    case: CaseName = field(default_factory=CaseName)

    @property
    def safety(self) -> float:
        return self.allowable / self.stress if self.stress else math.inf

    @property
    def where(self) -> str:
        return f"{self.part} at {self.place}" if self.place else self.part


@dataclass(frozen=True)
class Tilt:
    """How far a pin leans under load, in radians, and how far that moves the link at its far end, in mm.

    `give` is the elastic part of the angle, which the `sizes` would lessen.
    """

    joint: str
    angle: float
    sway: float
    input: float
    give: float
    sizes: tuple[Size, ...]
    case: CaseName = field(default_factory=CaseName)


@dataclass(frozen=True)
class Strength:
    """`checks` has the weakest first."""

    checks: tuple[Check, ...]
    tilts: tuple[Tilt, ...] = ()

    @property
    def tilt(self) -> Tilt | None:
        """That of the pin which sways most."""
        return max(self.tilts, key=lambda tilt: tilt.sway, default=None)

    @property
    def sway(self) -> float:
        return float(self.tilt.sway) if self.tilt else 0.0

    @property
    def min_safety(self) -> float:
        return self.checks[0].safety if self.checks else math.inf


@dataclass(frozen=True)
class Subject:
    """A part to be checked at some `inputs`."""

    part: str
    place: str
    inputs: Array

    def worst(self, mode: str, stress: Array, allowable: Array | float, *sizes: Size) -> Check:
        """`stress` is [sample, ...]."""
        limit = np.broadcast_to(allowable, stress.shape)
        index = np.unravel_index(np.argmax(stress / limit), stress.shape)
        at = float(self.inputs[index[0]])
        return Check(self.part, self.place, mode, float(stress[index]), float(limit[index]), at, sizes)
