"""What the layout needs to know of a way to make joints. Each process answers in its own module."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mechcad import units
from mechcad.catalogue import tables
from mechcad.catalogue.sizes import Sizes
from mechcad.geometry import Array, translation
from mechcad.layout.hardware import bought
from mechcad.layout.parts import Part
from mechcad.layout.shapes import Plate

# The pin stays with this plate; turns in it; slides along it; turns it by a flat.
Seat = Literal["own", "running", "slot", "keyed"]


class Bore(NamedTuple):
    """`insert` is the bush or bearing that is pressed into it."""

    diameter: float
    fit: str = ""
    insert: Part | None = None


@dataclass(frozen=True)
class Fastening:
    """The parts that hold a stack of plates lying from z = 0 to its grip, in the order they go on.

    `near` go on before the plates and `far` after them. `below` and `above` are how far they stand out of the stack.
    """

    near: tuple[tuple[Part, Array], ...]
    far: tuple[tuple[Part, Array], ...]
    below: float
    above: float
    advice: str
    core: float  # the diameter that carries the load
    by_feel: bool = False  # no shoulder sets the end play


def at_height(z: float) -> Array:
    return translation((0, 0, z))


def thickness_of(part: Part) -> float:
    assert isinstance(part.shape, Plate)
    return part.shape.thickness


def piled(parts: list[Part], start: float) -> list[tuple[Part, Array]]:
    """Flat parts laid on each other from z = start."""
    pile = []
    for part in parts:
        pile.append((part, at_height(start)))
        start += thickness_of(part)
    return pile


class Joinery(ABC):
    """The hardware for pins of one diameter, `sizes.pin`."""

    sizes: Sizes
    gap: float
    radius: float  # nothing on a pin reaches further from its axis
    shaft_radius: float  # likewise on a keyed shaft
    plate_source: Literal["cut", "made"]
    stack_notes: tuple[str, ...] = ()  # for the drawing of every plate and spacer

    @abstractmethod
    def bore(self, seat: Seat, thickness: float) -> Bore:
        """The hole in a plate of this thickness."""

    @abstractmethod
    def spacer(self, length: float, role: str = "spacer") -> Part:
        """One ring of this length. It may serve as a `handle`, a `post` or a `foot`."""

    @abstractmethod
    def pin(self, grip: float) -> Fastening:
        """The head is at the near end."""

    @abstractmethod
    def shaft(self, grip: float, stub: float = 0.0, flats: tuple[float, float] = (0.0, 0.0)) -> Fastening:
        """A shaft with a flat toward -x, which stands out by a further `stub` at the near end.

        The flat reaches at least `flats` into the stack from its near and its far face.
        """

    @property
    def hole(self) -> float:
        """A clearance hole for the pin."""
        return round(self.sizes.pin + 2 * self.sizes.clearance, 6)

    @property
    def spacing(self) -> float:
        """The least distance between two such pins of one link."""
        return max(2 * self.radius + self.gap, self.widest_bore + min(0.4 * self.sizes.pin, 4.0))

    @property
    def widest_bore(self) -> float:
        return self.bore("running", math.inf).diameter

    @property
    def thread(self) -> float:
        """Of the largest screw that passes through a spacer."""
        return max(thread for thread in tables.CAP_SCREWS if thread <= self.sizes.pin)

    @property
    def bolt_radius(self) -> float:
        return max(self.radius, tables.WASHERS[self.thread].outside / 2)

    def handle(self, clear_of: float = 0.0) -> Part:
        """A sleeve for a grip that stands a finger's width beyond the height `clear_of`."""
        return self.spacer(math.ceil(max(clear_of, 0) + max(10.0, 2.5 * self.sizes.pin)), "handle")

    def bolt(self, grip: float, play: float = 0.0) -> Fastening:
        """A plain screw with the lowest head in stock, or else threaded rod, with washers and a lock nut."""
        thread, core = self.thread, tables.THREAD_CORE * self.thread
        washer, nut = bought.washer(thread), bought.lock_nut(thread)
        seat, end = thickness_of(washer), thickness_of(washer) + thickness_of(nut) + 0.3 * thread
        far = tuple(piled([washer, nut], grip + play))
        gap = units.length(play, 2)
        advice = f"Run the nut down until the links have {gap} of end play." if play else "Tighten the nut."
        needed = seat + grip + play + end
        for table, screw in ((tables.BUTTON_SCREWS, bought.button_screw), (tables.CAP_SCREWS, bought.cap_screw)):
            row = table.get(thread)
            length = next((n for n in tables.CAP_LENGTHS if row and max(needed, row.shortest) <= n <= row.longest), 0)
            if row and length:
                below = seat + row.head_height
                near = ((screw(thread, length), at_height(-below)), (washer, at_height(-seat)))
                return Fastening(near, far, below, length - seat - grip, advice, core, bool(play))
        rod = bought.stud(thread, 5 * math.ceil((grip + play + 2 * end) / 5))
        ends = ((rod, at_height(-end)), *piled([nut, washer], -seat - thickness_of(nut)))
        return Fastening(ends, far, end, thickness_of(rod) - end - grip, advice, core, bool(play))
