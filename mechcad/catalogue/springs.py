"""Gas struts and extension springs in the sizes that are commonly sold.

The struts' figures are typical of each class of rod and tube, and unconfirmed: check the lengths with the seller before
cutting. The springs are calculated from usual wire sizes, so order one by its rate, length and greatest force.
"""

import math
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

from mechcad.catalogue.cylinders import Cylinder

END_MARGIN = 2.0  # mm kept from each end of a stroke, so that the spring is never the stop
SHEAR_MODULUS = 81_500.0  # MPa, of spring steel
STEEL_DENSITY = 7.85e-6  # kg/mm³
INITIAL_TENSION = 0.1  # of an extension spring's greatest force
USUAL_INDEX = 8  # the coils' mean diameter over the wire's
OVERLAP = 8.0  # mm by which the two halves of a cylinder stay in each other, besides an eye


def pin_for(force: float) -> float:
    """A steel pin that carries a spring's force a few layers out from its anchor, with a safety of about 2."""
    return next((pin for most, pin in ((60, 4), (200, 6), (450, 8)) if force <= most), 10)


@dataclass(frozen=True)
class GasStrut:
    """One body. It is filled to order, to any multiple of `step` newtons from `least` to `most`."""

    body: Cylinder
    least: float
    most: float
    step: float

    def filled(self, force: float) -> Cylinder:
        """Its eyes screw on, so they can be larger than usual where the force needs a thicker pin."""
        bore, name = max(self.body.eye_bore, pin_for(force)), f"{self.body.name}, {force:g} N"
        return replace(self.body, name=name, force=force, eye_bore=bore, eye_outside=2 * bore)


@dataclass(frozen=True)
class CoilSpring:
    """A close-wound extension spring with a loop at each end. `length` is between the pins, with no load."""

    wire: float
    index: float
    coils: float

    @property
    def rate(self) -> float:
        """k = G·d⁴ / (8·D³·n), rounded as a seller would give it."""
        return float(f"{SHEAR_MODULUS * self.wire / (8 * self.index**3 * self.coils):.3g}")

    @property
    def most(self) -> float:
        """F = π·d³·τ / (8·D), with τ at 45% of a typical tensile strength for drawn spring wire."""
        strength = 2200 - 820 * math.log10(self.wire)
        return math.pi * self.wire**2 * 0.45 * strength / (8 * self.index)

    @property
    def length(self) -> float:
        return float(round(self.wire * (self.coils + 1 + 2 * (self.index - 1))))

    @property
    def free_length(self) -> float:
        """Where its force would be zero. The initial tension makes that shorter than `length`."""
        return round(self.length - INITIAL_TENSION * self.most / self.rate, 1)

    @property
    def longest(self) -> float:
        return self.free_length + self.most / self.rate

    @property
    def eye_bore(self) -> float:
        return pin_for(self.most)

    @property
    def name(self) -> str:
        size = f"{self.wire:g} x {self.wire * (self.index + 1):g} x {self.length:g} mm"
        return f"extension spring {size}, {self.rate:g} N/mm, {INITIAL_TENSION * self.most:.3g} N initial tension"

    def between(self, shortest: float, longest: float, name: str | None = None) -> Cylinder:
        """The room that it takes while it works between two lengths."""
        outside, bore = max(self.wire * (self.index + 1), 6.0), self.eye_bore
        mass = STEEL_DENSITY * math.pi**2 / 4 * self.wire**3 * self.index * (self.coils + 2)
        closed = math.floor(shortest - 0.5)
        stroke = math.ceil(longest + 0.5) - closed
        return Cylinder("coil", name or self.name, closed, stroke, outside, outside, bore, 2 * bore, bore / 2 + 1, mass)


def _struts(
    rod: float, tube: float, eye: tuple[float, float, float], dead: float, longest: float, forces: tuple[float, ...]
) -> list[GasStrut]:
    """`eye` is its bore, outside and width. A closed strut is `dead` longer than its stroke."""
    strokes = (20, 40, 50, 60, 80, 100, 120, 150, 200, 250, 300, 350, 400, 500, 600)
    return [
        GasStrut(
            Cylinder(
                "gas",
                f"gas strut {rod:g}-{tube:g}, {stroke:g} mm stroke, {2 * stroke + dead:g} mm extended",
                *(stroke + dead, stroke, tube, rod, *eye),
                STEEL_DENSITY * math.pi * (rod**2 / 4 + 1.2 * tube) * (stroke + dead),
            ),
            *forces,
        )
        for stroke in strokes
        if 4 * rod <= stroke <= longest
    ]


# The lightest class first, and within it the shortest stroke.
GAS_STRUTS = (
    *_struts(4, 12, (4, 8, 4), 54, 120, (10, 150, 5)),
    *_struts(6, 15, (6, 12, 6), 62, 150, (40, 400, 10)),
    *_struts(8, 19, (8, 16, 10), 80, 300, (50, 700, 10)),
    *_struts(10, 23, (8, 16, 10), 85, 500, (100, 1200, 25)),
    *_struts(14, 28, (10, 20, 14), 110, 600, (200, 2500, 50)),
)
_WIRES = (0.5, 0.63, 0.8, 1.0, 1.25, 1.6, 2.0, 2.5, 3.2, 4.0, 5.0, 6.3, 8.0)


@cache
def coil_springs() -> tuple[CoilSpring, ...]:
    counts = (10, 12, 16, 20, 25, 32, 40, 50, 63, 80, 100, 125)
    return tuple(CoilSpring(wire, index, coils) for wire in _WIRES for index in (6, 8, 10) for coils in counts)


def gas_strut_for(shortest: float, longest: float, force: float) -> Cylinder | None:
    """The lightest strut that gives this force between these lengths, with END_MARGIN to spare if any has."""
    for margin, strut in product((END_MARGIN, 0), GAS_STRUTS):
        low, high = strut.body.closed + margin, strut.body.closed + strut.body.stroke - margin
        if low <= shortest and longest <= high and strut.least <= force <= strut.most:
            return strut.filled(force)
    return None


def coil_spring_for(shortest: float, longest: float, rate: float, free_length: float) -> Cylinder | None:
    """The table's spring with this rate and length, or else one in the thinnest usual wire. None if none can work."""
    for coil in coil_springs():
        if (coil.rate, coil.free_length) == (rate, free_length) and coil.length <= shortest <= longest <= coil.longest:
            return coil.between(shortest, longest)
    force = rate * max(abs(shortest - free_length), abs(longest - free_length))
    wire = next((wire for wire in _WIRES if CoilSpring(wire, USUAL_INDEX, 1).most >= force), _WIRES[-1])
    coils = min(SHEAR_MODULUS * wire / (8 * USUAL_INDEX**3 * rate), shortest / wire)
    kind = "extension" if shortest >= free_length else "compression" if longest <= free_length else "two-way"
    name = f"{kind} spring, {rate:.4g} N/mm, no force at {free_length:.4g} mm, up to {math.ceil(force)} N"
    cylinder = CoilSpring(wire, USUAL_INDEX, coils).between(shortest, longest, name)
    return cylinder if cylinder.closed - cylinder.stroke >= cylinder.eye_outside + OVERLAP else None
