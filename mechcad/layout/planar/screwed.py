"""Joints for the `laser` process: screws, lock nuts and plain spacers, all from an ordinary shop.

On a shoulder screw the nut tightens against the shoulder, and one spacer takes up all of the stock length but the end
play. On a plain screw the lock nut is run down until the play is right.
"""

import math

from mechcad import units
from mechcad.catalogue import tables
from mechcad.catalogue.sizes import Sizes, layer_gap
from mechcad.layout.hardware import bought
from mechcad.layout.parts import Part
from mechcad.layout.planar.joinery import Bore, Fastening, Joinery, Seat, at_height, piled, thickness_of

END_PLAY = 0.2
_TRIM = 0.5  # mm: the least length of the spacer that is trimmed to suit the sheet's real thickness
_KEY_FIT = 0.04  # mm on the diameter: a push fit, since play here is backlash


class ScrewedJoinery(Joinery):
    plate_source = "cut"

    def __init__(self, sizes: Sizes, plain: bool) -> None:
        self.sizes, self.plain, self.gap = sizes, plain, layer_gap(sizes.pin)
        self.radius = tables.WASHERS[sizes.pin].outside / 2
        self.shaft_radius = max(self.radius, tables.COLLARS[sizes.pin].outside / 2 + tables.SET_SCREW_PROUD)

    def bore(self, seat: Seat, thickness: float) -> Bore:
        return Bore(self.sizes.pin + _KEY_FIT if seat == "keyed" else self.hole)

    def spacer(self, length: float, role: str = "spacer") -> Part:
        return bought.spacer(role, self.sizes.pin, self.hole, round(length, 3))

    def pin(self, grip: float) -> Fastening:
        pin, row = self.sizes.pin, None if self.plain else tables.SHOULDER_SCREWS.get(self.sizes.pin)
        needed = grip + _TRIM + END_PLAY - 1e-6
        length = next((n for n in tables.SHOULDER_LENGTHS if row and max(needed, row.shortest) <= n <= row.longest), 0)
        if not (row and length):
            return self.bolt(grip, END_PLAY)
        near = ((bought.shoulder_screw(pin, length), at_height(-row.head_height)),)
        make_up = self.spacer(math.floor(10 * (length - grip - END_PLAY) + 1e-6) / 10)
        far = ((make_up, at_height(grip)), *piled([bought.washer(row.thread), bought.lock_nut(row.thread)], length))
        advice = "Tighten the nut against the shoulder. "
        advice += f"The links need {units.length(END_PLAY, 2)} of end play: if they bind, sand {make_up.name} thinner."
        return Fastening(near, far, row.head_height, length + row.thread_length - grip, advice, pin)

    def shaft(self, grip: float, stub: float = 0.0, flats: tuple[float, float] = (0.0, 0.0)) -> Fastening:
        pin = self.sizes.pin
        collar, width, thrust = bought.collar(pin), tables.COLLARS[pin].thickness, self.spacer(self.gap)
        shaft = bought.d_shaft(pin, math.ceil(grip + END_PLAY + 2 * (width + self.gap) + stub - 1e-6))
        above = END_PLAY + width + self.gap
        below = thickness_of(shaft) - grip - above
        near = ((shaft, at_height(-below)), (collar, at_height(-width - self.gap)), (thrust, at_height(-self.gap)))
        far = ((thrust, at_height(grip + END_PLAY)), (collar, at_height(grip + END_PLAY + self.gap)))
        advice = f"Lock both collars on the flat, leaving {units.length(END_PLAY, 2)} of end play."
        return Fastening(near, far, below, above, advice, pin)
