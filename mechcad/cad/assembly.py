"""The assembled solids, in the reference position."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import cadquery as cq

from mechcad.cad.solids import location, make_solid
from mechcad.findings import NoAnswer, error
from mechcad.geometry import Array
from mechcad.layout.colours import Colour, part_colour
from mechcad.layout.parts import Instance, Part


@dataclass(frozen=True, eq=False)
class Body:
    """One solid of an assembly. Copies of a part share one `shape` and `part` name; `name` is the copy's own.

    A body read from a file has in `path` the names of the assemblies and the part that hold it, outermost first.
    """

    name: str
    part: str
    link: str
    shape: cq.Shape
    placement: Array
    colour: Colour = (0.6, 0.6, 0.6)
    path: tuple[str, ...] = ()

    @cached_property
    def placed(self) -> cq.Shape:
        return self.shape.moved(location(self.placement))


def part_solids(parts: Iterable[Part]) -> dict[Part, cq.Shape]:
    solids = {part: make_solid(part.shape) for part in parts}
    for part, solid in solids.items():
        if len(solid.Solids()) != 1 or not solid.isValid():
            message = f"The part '{part.name}' does not come out as one sound solid."
            raise NoAnswer(error("bad-solid", message, "Try another fabrication.pin or fabrication.width."))
    return solids


def assemble(instances: Iterable[Instance], solids: Mapping[Part, cq.Shape], links: tuple[str, ...]) -> list[Body]:
    """A body for each instance, in order. Copies are named by their joint, as in 'shim-6x0.5 at A (2)'."""
    bodies, seen = [], Counter[str]()
    for instance in instances:
        part = instance.part
        name = f"{part.name} at {instance.joint}" if instance.joint else part.name
        seen[name] += 1
        name += f" ({seen[name]})" if seen[name] > 1 else ""
        colour = part_colour(part, links.index(instance.link))
        bodies.append(Body(name, part.name, instance.link, solids[part], instance.placement, colour))
    return bodies
