"""Every size of a spatial machine, from its pin diameter and whatever `[fabrication]` fixes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from mechcad import units
from mechcad.catalogue import tables
from mechcad.catalogue.materials import SHAFT_STEEL, Material, body_material
from mechcad.catalogue.sizes import Sizes, usual_spatial_pin
from mechcad.design.fabrication import Drive
from mechcad.findings import InputError, error, listing
from mechcad.layout.brief import Brief
from mechcad.mechanism import GROUND

POST_WIDTH = 1.6  # hub radii
SKEW_THICKNESS = 0.8  # of a bar that is not in the plane of its hubs: faces that only graze make booleans fail
_PINS = (4, 5, 6, 8, 10, 12, 16, 20, 30)
_LOOSEST = 0.1  # of the pin: with a larger clearance a ball would pull out of its cap


def rounded_up(length: float, step: float = 0.5) -> float:
    return math.ceil(length / step - 1e-9) * step


@dataclass(frozen=True)
class Gauge:
    sizes: Sizes
    ball_bearings: bool
    drive: Drive
    motor: str = ""  # the stepper or servo that the loads call for
    post: tuple[float, float] = (0.0, 0.0)  # the least width and thickness of a pedestal
    looseness: float = 0.0  # how far the play and the tilt can move one link toward another

    @cached_property
    def pin(self) -> float:
        return self.sizes.pin

    @cached_property
    def thickness(self) -> float:
        """Of a bar, along its joints' axes."""
        return self.sizes.thickness

    @cached_property
    def width(self) -> float:
        return self.sizes.width

    @cached_property
    def printed(self) -> bool:
        return self.sizes.process == "print"

    @cached_property
    def step(self) -> float:
        """By which the search moves things."""
        return self.pin / 4

    @cached_property
    def margin(self) -> float:
        """The gap kept between links, outside their fits."""
        return rounded_up(max(self.pin / 6, self.looseness))

    @cached_property
    def play(self) -> float:
        """The end play of a revolute joint."""
        return 2 * min(self.sizes.clearance, 0.25)

    @cached_property
    def thread(self) -> float:
        return max(thread for thread in tables.CAP_SCREWS if thread <= self.pin / 2)

    @cached_property
    def pin_material(self) -> Material:
        return self.sizes.material if self.printed else SHAFT_STEEL

    @cached_property
    def hub_radius(self) -> float:
        return rounded_up(max(self.pin, 0.65 * self.width, self.post[0] / POST_WIDTH))

    @cached_property
    def pocket_bore(self) -> float:
        """Printed holes come out small."""
        return self.pin + (min(self.sizes.clearance, 0.3) if self.printed else 0.0)

    @cached_property
    def lane(self) -> float:
        """Half the distance between the two rods of a prismatic joint."""
        return 1.25 * self.pin

    def hub_length(self, pins: float) -> float:
        return max(rounded_up(pins * self.pin), self.thickness, self.post[1])

    def rolls(self, slides: bool) -> bool:
        """Whether a joint runs in ball bearings, which a sliding one cannot."""
        return self.ball_bearings and not slides

    def housing_bore(self, slides: bool) -> float:
        if self.printed:
            return self.pin + 2 * self.sizes.clearance
        return tables.BEARINGS[self.pin].outside if self.rolls(slides) else tables.BUSHES[self.pin][0]

    def housing_radius(self, slides: bool) -> float:
        return max(self.hub_radius, rounded_up(self.housing_bore(slides) / 2 + 0.35 * self.pin))

    def insert_length(self, slides: bool) -> float:
        """Of each of the two bearings or bushes in a machined housing."""
        if self.rolls(slides):
            return tables.BEARINGS[self.pin].width
        return max(length for length in tables.BUSHES[self.pin][1] if length < self.housing_length(slides) / 2)

    def housing_length(self, slides: bool) -> float:
        """A long sleeve is slow to jam."""
        bearings = 2 * tables.BEARINGS[self.pin].width + 2 if self.rolls(slides) else 0.0
        return max(self.hub_length(4 if slides else 2.5), bearings)


def gauges(brief: Brief, longest_link: float) -> list[Gauge]:
    """The gauge that suits a mechanism and its loads, then the next thinner ones to fall back on."""
    fabrication, least = brief.fabrication, brief.least
    process = fabrication.process or "print"
    if process == "laser":
        message = "fabrication.process: a spatial mechanism has skew axes, so it cannot be cut from flat sheet."
        raise InputError(error("not-flat", message, "Use 'print' or 'machine'."))
    ball_bearings = process == "machine" and fabrication.bearing == "ball"
    stock = [
        pin for pin in _PINS if pin in tables.COLLARS and pin in (tables.BEARINGS if ball_bearings else tables.BUSHES)
    ]
    if fabrication.pin is None:
        usual = usual_spatial_pin(process, longest_link)
        needed = next((pin for pin in stock if pin >= max(least.pin.values(), default=0) - 1e-6), stock[-1])
        pins = [pin for pin in reversed(stock) if needed <= pin <= max(usual, needed)]
    else:
        pins = [pin for pin in stock if abs(pin - fabrication.pin) < 1e-6]
    if not pins:
        assert fabrication.pin
        message = f"fabrication.pin: there is no {units.stock(fabrication.pin)} pin for a spatial mechanism."
        sizes = listing(units.shared(map(units.typed, stock)), "or")
        raise InputError(error("no-such-pin", message, f"Use {sizes}."))
    clearance = fabrication.clearance or (0.25 if process == "print" else 0.05)
    if clearance > _LOOSEST * pins[0]:
        given, most = units.length(clearance), units.length(units.rounded_down(_LOOSEST * pins[0]))
        message = f"fabrication.clearance: {given} is too loose to hold a joint with a {units.stock(pins[0])} pin."
        raise InputError(error("too-loose", message, f"Make it {most} or less."))
    material, sheet = body_material(fabrication, process), fabrication.sheet or (600.0, 400.0)

    def of_bars(sizes: Mapping[str, float]) -> float:
        return max((size for link, size in sizes.items() if link != GROUND), default=0.0)

    def gauge(pin: float) -> Gauge:
        thickness = fabrication.thickness or max(1.5 * pin, rounded_up(of_bars(least.thickness) / SKEW_THICKNESS))
        width = fabrication.width or rounded_up(max(1.25 * pin, of_bars(least.width)))
        sizes = Sizes(process, thickness, width, pin, clearance, 0.0, sheet, material)
        post = rounded_up(least.width.get(GROUND, 0)), rounded_up(least.thickness.get(GROUND, 0))
        return Gauge(sizes, ball_bearings, fabrication.drive, brief.motor, post, brief.sway + brief.play)

    return [gauge(pin) for pin in pins[:: 1 if len(pins) < 6 else 2][:3] if clearance <= _LOOSEST * pin]
