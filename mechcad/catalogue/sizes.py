"""Chooses the sizes that `[fabrication]` leaves open."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from mechcad import units
from mechcad.catalogue import tables
from mechcad.catalogue.materials import Material, body_material
from mechcad.design.fabrication import Fabrication, Process
from mechcad.findings import InputError, error, listing

# The pin for a mechanism whose longest link is under each length.
_PINS = ((50, 4), (220, 6), (350, 8), (500, 10), (800, 12), (1300, 16), (math.inf, 20))
# A spatial mechanism's pins are held at one end, so they are thicker.
_SPATIAL_PINS = ((50, 5), (75, 6), (150, 8), (200, 10), (270, 12), (380, 16), (math.inf, 20))
_THINNEST_PRINTED_SHAFT = 6
# Stock sheet in which a screw's head hides within one layer.
_SHEETS = {2: 1.5, 2.5: 2, 3: 3, 4: 3, 5: 4, 6: 5, 8: 6, 10: 8, 12: 10, 16: 12, 20: 15}
_SHEETS |= {24: 20, 30: 20, 36: 25}
_STOCK_SHEETS = (1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100)
THINNEST_WEB = 0.8


@dataclass(frozen=True)
class Sizes:
    """`[fabrication]` with every default filled in. `clearance` is the running gap on each side of a pin."""

    process: Process
    thickness: float
    width: float
    pin: float
    clearance: float
    kerf: float
    sheet: tuple[float, float]
    material: Material

    @property
    def joint_room(self) -> float:
        """The least distance between two joints of one link."""
        return max(self.width, self._hardware + layer_gap(self.pin))

    @property
    def pin_room(self) -> float:
        """How near a link's centre line may come to the axis of another joint that passes through its layer."""
        return max(self.width, (self.width + self._hardware) / 2 + layer_gap(self.pin))

    @property
    def _hardware(self) -> float:
        """No washer, spacer, head or clip on a pin is wider than this."""
        return max(2.0 * self.pin, min(self.pin + 5.0, 2.5 * self.pin + 0.5))


def layer_gap(pin: float) -> float:
    """Between the plates of neighbouring layers, and between any two parts that pass each other."""
    return 0.5 if pin < 4 else max(1.0, pin // 20)


def usual_sizes(fabrication: Fabrication, longest_link: float) -> Sizes:
    """The sizes that the layout tries first. The searches take their play and their room for joints from these."""
    return next(size_options(fabrication, longest_link))


def usual_spatial_pin(process: Process, longest_link: float) -> float:
    """The pin that the layout of a spatial mechanism tries first."""
    usual = next(pin for length, pin in _SPATIAL_PINS if longest_link < length)
    return max(usual, _THINNEST_PRINTED_SHAFT) if process == "print" else usual


def size_options(fabrication: Fabrication, longest_link: float) -> Iterator[Sizes]:
    """The sizes that suit the mechanism, then ever smaller ones for when those do not fit."""
    process = fabrication.process or "laser"
    stock = stock_pins(fabrication)
    usual = next(pin for length, pin in _PINS if longest_link < length)
    usual = max(usual, 5) if process == "print" else usual
    if fabrication.pin is None:
        pins = [pin for pin in reversed(stock) if pin <= usual]
    elif process == "print" and fabrication.pin >= stock[0]:
        pins = [fabrication.pin]
    else:
        pins = [pin for pin in stock if abs(pin - fabrication.pin) < 1e-6]
    if not pins:
        assert fabrication.pin
        message = f"fabrication.pin: there is no {units.stock(fabrication.pin)} pin for the {process} process."
        sizes = listing(units.shared(map(units.typed, stock)), "or")
        raise InputError(error("no-such-pin", message, f"Use {sizes}."))
    options = [sizes_for(fabrication, pin) for pin in pins]
    least = _bore(fabrication, options[-1].process, pins[-1], options[-1].clearance) + 2 * THINNEST_WEB
    if options[-1].width < least:
        width = units.length(options[-1].width)
        message = f"fabrication.width: {width} leaves no material round a {units.stock(pins[-1])} pin."
        raise InputError(error("too-narrow", message, f"Make it {units.length(units.rounded_up(least))} or more."))
    sturdy = [s for s in options if s.width >= _bore(fabrication, process, s.pin, s.clearance) + s.pin]
    yield from sturdy or options[-1:]


def stock_thickness(process: Process, least: float) -> float:
    """The thinnest plate of at least this thickness, or else the thickest that there is."""
    if process == "print":
        return min(math.ceil(least - 1e-6), _STOCK_SHEETS[-1])
    return next((sheet for sheet in _STOCK_SHEETS if sheet >= least - 1e-6), _STOCK_SHEETS[-1])


def stock_pins(fabrication: Fabrication) -> list[float]:
    """The diameters that a pin may have, from the smallest up."""
    if fabrication.process == "machine":
        return list(tables.BEARINGS if fabrication.bearing == "ball" else tables.BUSHES)
    return list(tables.CAP_SCREWS)


def _bore(fabrication: Fabrication, process: Process, pin: float, clearance: float) -> float:
    if process != "machine":
        return pin + 2 * clearance
    return tables.BEARINGS[pin].outside if fabrication.bearing == "ball" else tables.BUSHES[pin][0]


def sizes_for(fabrication: Fabrication, pin: float, plate: float | None = None) -> Sizes:
    """The sizes that go with this pin, in a plate of the usual thickness for it or of thickness `plate`."""
    process = fabrication.process or "laser"
    if process == "laser":
        thickness, clearance = _SHEETS[pin], 0.1 if pin > 5 else 0.05
    elif process == "print":
        thickness, clearance = math.ceil(0.8 * pin), 0.25 if pin > 4 else 0.2
    elif fabrication.bearing == "ball":
        thickness, clearance = tables.BEARINGS[pin].width, 0.05
    else:
        thickness, clearance = min(length for length in tables.BUSHES[pin][1] if length >= 0.75 * pin), 0.05
    thickness, clearance = fabrication.thickness or plate or thickness, fabrication.clearance or clearance
    # A laser leaves no sound web narrower than the sheet is thick.
    web = max(thickness, 0.7 * pin) if process == "laser" else 0.7 * pin
    width = _bore(fabrication, process, pin, clearance) + 2 * web
    width = fabrication.width or (math.ceil(width) if pin > 3 else round(width, 1))
    kerf = fabrication.kerf if fabrication.kerf is not None else 0.2 if process == "laser" else 0.0
    sheet = fabrication.sheet or (600.0, 400.0)
    return Sizes(process, thickness, width, pin, clearance, kerf, sheet, body_material(fabrication, process))
