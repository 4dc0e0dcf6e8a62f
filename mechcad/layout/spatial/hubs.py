"""A joint once it is placed: the hubs that links must carry, and the room that its hardware takes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mechcad.geometry import Array
from mechcad.layout.spatial.blocks import Block, Kind
from mechcad.layout.spatial.prisms import Prism
from mechcad.mechanism import GROUND


class Freedom(NamedTuple):
    """A free choice: a whole number from `low` to `high`, 0 by default. Near values are alike only if `ordered`."""

    name: str
    low: int
    high: int
    ordered: bool = False


Choice = Mapping[str, int]


@dataclass(frozen=True, eq=False)
class Hub:
    """The part of a link that is one side of a joint. Its prism's z axis is the joint's.

    The link's bar meets it `seat` from its middle. All of the joint lies within `clear` of the prism's core, and a
    `wall` radius of it must not be cut into by another joint.
    """

    name: str
    joint: str
    link: str
    prism: Prism
    seat: float
    clear: float
    wall: float
    stack: int

    @property
    def axis(self) -> Array:
        return self.prism.place[:3, 2]

    @cached_property
    def anchor(self) -> Array:
        return self.prism.place[:3, 3] + self.seat * self.axis

    @property
    def piece(self) -> str:
        """A moving link is one piece; the frame has a pedestal for each hub."""
        return f"pedestal-{self.name}" if self.link == GROUND else self.link

    @cached_property
    def blocks(self) -> tuple[Block, Block]:
        label, core = f"the hub of '{self.link}' at {self.joint}", Prism(self.prism.place, self.prism.half, self.wall)
        return (
            Block(self.prism, self.link, Kind.BODY, label, self.piece, self.stack),
            Block(core, self.link, Kind.CORE, label, stack=self.stack),
        )


@dataclass(frozen=True, eq=False)
class PlacedJoint:
    """`place` is the frame that the hardware is stacked in. `cost` counts what makes it flimsy, in pin diameters."""

    place: Array
    hubs: tuple[Hub, ...]
    hardware: tuple[Block, ...]
    cost: float

    def hub_of(self, link: str) -> Hub:
        return next(hub for hub in self.hubs if hub.link == link)


def seat(choice: int, length: float, thickness: float) -> float:
    """Where a bar meets a hub: flush with its top (0), in the middle (1) or flush with its bottom (2)."""
    return (1 - choice) * (length - thickness) / 2
