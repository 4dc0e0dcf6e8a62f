"""Joints for the `print` and `machine` processes: a headed pin, made to length, with a clip in a groove."""

import math
from collections.abc import Callable
from functools import cache

from mechcad import units
from mechcad.catalogue import tables
from mechcad.catalogue.materials import BRASS, SHAFT_STEEL, Material
from mechcad.catalogue.sizes import Sizes, layer_gap
from mechcad.findings import InputError, error
from mechcad.geometry import Array, frame, translation
from mechcad.layout.hardware import bought
from mechcad.layout.outlines import c_ring
from mechcad.layout.parts import Datum, Part
from mechcad.layout.planar.joinery import Bore, Fastening, Joinery, Seat, at_height, piled, thickness_of
from mechcad.layout.shapes import Combined, Placed, Plate, Turned, disc, polygon


class ClippedJoinery(Joinery):
    """Subclasses set the materials, the clip and the bores."""

    plate_source = "made"
    clip: Part
    groove: float
    groove_width: float
    end_play: float
    pin_material: Material
    spacer_material: Material
    pin_fit = groove_fit = ""
    pin_notes: tuple[str, ...] = ()
    flat_runs_through: bool

    def __init__(self, sizes: Sizes, outside: float) -> None:
        self.sizes, self.outside = sizes, outside
        self.gap = layer_gap(sizes.pin)
        self.head = self.tip = max(1.5, round(min(0.6 * sizes.pin, 4 + 0.2 * sizes.pin)) / 2)
        self._ring: Callable[[str, float], Part] = cache(self._make_ring)
        self._pin: Callable[[float], Part] = cache(self._make_pin)
        self._shaft: Callable[[float, float, tuple[float, float]], tuple[Part, Array]] = cache(self._make_shaft)

    def spacer(self, length: float, role: str = "spacer") -> Part:
        return self._ring(role, round(length, 3))

    def pin(self, grip: float) -> Fastening:
        """The load pushes a clip against the far wall of its groove, so the end play is measured to there."""
        clip = grip + self.gap + self.end_play
        near = ((self._pin(round(clip - self._slack, 3)), at_height(-self.head)),)
        far = ((self.spacer(self.gap), at_height(grip)), (self.clip, at_height(clip)))
        advice = "Snap the clip into its groove, from the side."
        return Fastening(near, far, self.head, self._held + self.end_play, advice, self.sizes.pin)

    def shaft(self, grip: float, stub: float = 0.0, flats: tuple[float, float] = (0.0, 0.0)) -> Fastening:
        below, above, thrust = self._held + stub, self._held + self.end_play, self.spacer(self.gap)
        shaft, upright = self._shaft(round(grip, 3), round(stub, 3), (round(flats[0], 3), round(flats[1], 3)))
        near = ((shaft, at_height(-below) @ upright), *piled([self.clip, thrust], -self.gap - thickness_of(self.clip)))
        far = ((thrust, at_height(grip)), (self.clip, at_height(grip + self.gap + self.end_play)))
        return Fastening(near, far, below, above, "Snap both clips into their grooves, from the side.", self.sizes.pin)

    @property
    def _slack(self) -> float:
        """Of a clip in its groove."""
        return self.groove_width - thickness_of(self.clip)

    @property
    def _held(self) -> float:
        """From a plate's face to the end of the pin that a clip holds."""
        return self.gap + thickness_of(self.clip) + self.tip

    def _make_ring(self, role: str, length: float) -> Part:
        name, shape = f"{role}-{self.sizes.pin:g}x{length:g}", disc(self.outside, length, self.hole)
        return Part(name, shape, self.spacer_material, "made", "spacer", notes=self.stack_notes)

    def _shank(self, grooves: tuple[float, ...], end: float) -> list[tuple[float, float]]:
        radius, root, chamfer, section = self.sizes.pin / 2, self.groove / 2, 0.25 * self.tip, []
        for z in grooves:
            section += [(radius, z), (root, z), (root, z + self.groove_width), (radius, z + self.groove_width)]
        return [*section, (radius, end - chamfer), (radius - chamfer, end), (0.0, end)]

    def _make_pin(self, seat: float) -> Part:
        end, rim = self.head + seat + self.groove_width + self.tip, self.outside / 2
        head = [(0.0, 0.0), (rim, 0.0), (rim, self.head), (self.sizes.pin / 2, self.head)]
        fits = ((self.sizes.pin, self.pin_fit), (self.groove, self.groove_fit)) if self.pin_fit else ()
        shape = Turned((*head, *self._shank((self.head + seat,), end)), fits)
        return Part(
            f"pin-{self.sizes.pin:g}x{seat:g}", shape, self.pin_material, "made", "fastener", notes=self.pin_notes
        )

    def _make_shaft(self, grip: float, stub: float, flats: tuple[float, float]) -> tuple[Part, Array]:
        """The shaft lying on its flat, and the transform that stands it along z."""
        pin, below, above = self.sizes.pin, self._held + stub, self._held + self.end_play
        length = round(below + grip + above, 3)
        grooves = (self.tip + stub, round(below + grip + self.gap + self.end_play - self._slack, 3))
        near = round(below + flats[0] + self.gap / 2, 3) if flats[0] else 0.0
        far = round(above + flats[1] + self.gap / 2, 3) if flats[1] else 0.0
        if self.flat_runs_through or near + far >= length:
            spans, extent, suffix = [(-1.0, length + 1)], "the whole length", ""
        else:
            spans = [(-1.0, near)] * bool(near) + [(length - far, length + 1)] * bool(far)
            ends = [f"{size:g} long at the {end}" for size, end in ((near, "left"), (far, "right")) if size]
            extent, suffix = " and ".join(ends), f"-flats-{near:g}-{far:g}"
        flat = bought.across_flat(pin) - pin / 2
        cutter = polygon([complex(-pin, -pin), complex(-flat, -pin), complex(-flat, pin), complex(-pin, pin)])
        lying = translation((0, 0, pin / 2 if suffix else flat)) @ frame(z=(1, 0, 0), x=(0, 0, 1))
        shape = Combined(
            (Placed(Turned(((0.0, 0.0), (pin / 2, 0.0), *self._shank(grooves, length))), lying),),
            tuple(Placed(Plate(cutter, end - start), lying @ at_height(start)) for start, end in spans),
        )
        notes = (
            f"Flat {bought.across_flat(pin):g} across, {extent}.",
            f"Grooves {self.groove:g} dia x {self.groove_width:g}, at {grooves[0]:g} and {grooves[1]:g} from the left.",
            *self.pin_notes,
        )
        datum = Datum("shaft", (0.0, 0.0, float(lying[2, 3])), (1.0, 0.0, 0.0), pin, self.pin_fit)
        name = "input-shaft" if stub else f"shaft-{pin:g}x{length:g}{suffix}"
        part = Part(name, shape, self.pin_material, "made", "fastener", datums=(datum,), notes=notes)
        return part, frame(z=(1, 0, 0), x=(0, 0, 1)).T @ translation(-lying[:3, 3])


class PrintedJoinery(ClippedJoinery):
    """A pin prints standing on its head, and a shaft lying on its flat."""

    end_play = 0.3
    flat_runs_through = True

    def __init__(self, sizes: Sizes) -> None:
        pin = sizes.pin
        super().__init__(sizes, round(pin + 2 * sizes.clearance + 2 * max(1.2, 0.45 * pin), 1))
        self.pin_material = self.spacer_material = sizes.material
        self.groove = round(pin - 2 * min(0.8, 0.15 * pin), 1)  # shallow enough to print with no support
        ring = Plate(c_ring(self.groove + 0.1, self.outside, 0.85 * self.groove), self.head)
        self.clip, self.groove_width = Part(f"clip-{pin:g}", ring, sizes.material, "made", "fastener"), self.head + 0.2
        self.radius = self.shaft_radius = self.outside / 2

    def bore(self, seat: Seat, thickness: float) -> Bore:
        return Bore(self.sizes.pin + (1 if seat == "keyed" else 2) * self.sizes.clearance)


class MachinedJoinery(ClippedJoinery):
    end_play = 0.1
    pin_material = SHAFT_STEEL
    spacer_material = BRASS
    # One-sided, so that no sum of errors can take up the end play.
    pin_notes = ("The length between the faces that hold the stack is +0.1/0.",)
    stack_notes = ("Thickness 0/-0.05.",)
    flat_runs_through = False

    def __init__(self, sizes: Sizes, bearing: str) -> None:
        pin, row = sizes.pin, tables.CIRCLIPS[sizes.pin]
        # Small enough to bear on a ball bearing's inner ring alone; otherwise large enough to cover a bush.
        covering = math.ceil(min(1.5 * pin + 2, tables.BUSHES[pin][0] + 3))
        super().__init__(sizes, pin + max(2, round(min(0.4 * pin, 6))) if bearing == "ball" else covering)
        self.clip, self.groove, self.groove_width = bought.circlip(pin), row.groove, row.groove_width
        self.radius = self.shaft_radius = max(self.outside / 2, row.groove / 2 + row.lug)
        self.groove_fit = "h10" if pin <= 10 else "h11"
        self.rolls = bearing == "ball"
        self.pin_fit = "g6" if self.rolls else "h6" if pin <= 4 else "f7"

    def bore(self, seat: Seat, thickness: float) -> Bore:
        pin = self.sizes.pin
        if seat != "running":
            return Bore(self.hole) if seat == "slot" else Bore(pin, "H7")
        if not self.rolls:
            outside, lengths = tables.BUSHES[pin]
            fitting = [length for length in lengths if length <= thickness]
            return (
                Bore(outside, "H6" if pin <= 4 else "H7", bought.bush(pin, fitting[-1])) if fitting else Bore(pin, "H8")
            )
        ball = tables.BEARINGS[pin]
        if thickness < ball.width:
            wide = units.stock(ball.width)
            message = f"fabrication.thickness: a {ball.code} bearing is {wide} wide, more than the link."
            raise InputError(error("too-thin", message, "Use a thicker link, a smaller pin, or bearing = 'bush'."))
        return Bore(ball.outside, "N7", bought.ball_bearing(pin))
