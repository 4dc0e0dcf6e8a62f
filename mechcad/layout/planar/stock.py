"""The size of each pin and link: what proportion suggests, raised to what the loads ask, unless the user fixed it."""

import math
from collections.abc import Iterable

from mechcad import units
from mechcad.catalogue import tables
from mechcad.catalogue.sizes import THINNEST_WEB, Sizes, sizes_for, stock_pins, stock_thickness
from mechcad.findings import NoAnswer, error
from mechcad.layout.brief import Brief
from mechcad.layout.planar.clipped import MachinedJoinery, PrintedJoinery
from mechcad.layout.planar.joinery import Joinery
from mechcad.layout.planar.screwed import ScrewedJoinery


class Stock:
    def __init__(self, brief: Brief, usual: Sizes) -> None:
        self.fabrication, self.least, self.usual = brief.fabrication, brief.least, usual
        self._joineries: dict[float, Joinery] = {}
        self.base = self.joinery(usual.pin)

    def joinery(self, pin: float) -> Joinery:
        """Equal diameters share one, so that equal parts are one object."""
        if pin not in self._joineries:
            sizes = sizes_for(self.fabrication, pin)
            if sizes.process == "laser":
                self._joineries[pin] = ScrewedJoinery(sizes, self.fabrication.screws == "plain")
            elif sizes.process == "print":
                self._joineries[pin] = PrintedJoinery(sizes)
            else:
                self._joineries[pin] = MachinedJoinery(sizes, self.fabrication.bearing)
        return self._joineries[pin]

    def for_pin(self, *names: str) -> Joinery:
        """For a pin that answers to all of these names."""
        least = max(self.least.pin.get(name, 0.0) for name in names)
        return self.at_least(least)

    def at_least(self, diameter: float) -> Joinery:
        if self.fabrication.pin or diameter <= self.usual.pin:
            return self.base
        stock = stock_pins(self.fabrication)
        return self.joinery(next((pin for pin in stock if pin >= diameter - 1e-6), stock[-1]))

    def plate(self, link: str, joineries: Iterable[Joinery]) -> tuple[float, float]:
        """The thickness and the width of a link's plates, given the hardware of its pins."""
        asked, pins = self.fabrication, {self.base, *joineries}
        needed = self.least.thickness.get(link, 0.0)
        if self.usual.process == "machine" and asked.bearing == "ball":
            needed = max(needed, *(tables.BEARINGS[each.sizes.pin].width for each in pins))
        thickness = self.usual.thickness
        if not asked.thickness and needed > thickness:
            thickness = stock_thickness(self.usual.process, needed)
        widths = [sizes_for(asked, each.sizes.pin, thickness).width for each in pins]
        width = asked.width or max(*widths, math.ceil(self.least.width.get(link, 0.0) - 1e-6))
        largest = max(pins, key=lambda each: each.sizes.pin)
        if width < (least := largest.widest_bore + 2 * THINNEST_WEB) - 1e-6:
            pin, enough = units.stock(largest.sizes.pin), units.length(units.rounded_up(least))
            message = f"'{link}' needs a {pin} pin, for which its width of {units.length(width)} has no room."
            raise NoAnswer(error("too-narrow", message, f"Leave fabrication.width out, or make it over {enough}."))
        return thickness, width
