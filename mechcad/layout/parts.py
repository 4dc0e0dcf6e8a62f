"""The result of the layout: every part, and where each copy of it sits. Planar and spatial mechanisms share it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from mechcad.catalogue.materials import Material
from mechcad.catalogue.sizes import Sizes
from mechcad.findings import Finding
from mechcad.geometry import Array, Vec
from mechcad.layout.shapes import Shape
from mechcad.mechanics.structure import Structure


@dataclass(frozen=True)
class Datum:
    """A joint's axis on a part that is not flat, in the part's coordinates; a ball's centre has no `axis`.

    The drawing gives the distances and twist angles between a part's datums, and each `diameter` with its `fit`.
    """

    name: str
    at: Vec
    axis: Vec | None = None
    diameter: float | None = None
    fit: str = ""


@dataclass(frozen=True, eq=False)
class Part:
    """One line of the parts list. Its shape lies as it would be printed or cut: on z = 0, flat side down.

    `name` is unique in a layout. `source` says how it comes to be: `cut` from sheet (its shape is a Plate), otherwise
    `made`, or `bought` to a `standard` and `size`. `role` gives its colour: a `body` takes its link's.
    """

    name: str
    shape: Shape
    material: Material
    source: Literal["cut", "made", "bought"]
    role: Literal["body", "spacer", "fastener", "bearing"] = "body"
    standard: str = ""
    size: str = ""
    datums: tuple[Datum, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Instance:
    """A copy of a part, in the reference position. It moves with `link`; `joint` names the stack it is in, if any."""

    part: Part
    link: str
    placement: Array
    joint: str = ""


@dataclass(frozen=True)
class Step:
    """One step of the assembly. The assembly drawing shows a section through `at`, along `axis`.

    `parts` names the parts in the order they go on.
    """

    joint: str
    text: str
    parts: tuple[str, ...]
    at: Vec
    axis: Vec


@dataclass(frozen=True)
class Layout:
    """`settings` holds the same instances, in the same order, as they sit in each other setting of the mechanism."""

    sizes: Sizes
    instances: tuple[Instance, ...]
    steps: tuple[Step, ...]
    findings: tuple[Finding, ...] = ()
    layers: Mapping[str, int] = field(default_factory=dict)
    settings: Mapping[str, tuple[Instance, ...]] = field(default_factory=dict)
    structure: Structure = field(default_factory=Structure)
    gap: float = 0.0  # that it keeps between parts that pass each other

    def stacked(self, first: int, second: int) -> bool:
        """Whether one instance is hardware of a pin that the other is on too, such as a nut and a plate."""
        if max(first, second) >= len(self.instances):
            return False
        pair = self.instances[first], self.instances[second]
        return any(
            a.joint and (a.joint == b.joint or (a.joint, b.link, b.part.name) in self._seats)
            for a, b in (pair, pair[::-1])
        )

    @cached_property
    def _seats(self) -> set[tuple[str, str, str]]:
        return {(pin.name, seat.link, seat.part) for pin in self.structure.pins for seat in pin.seats}

    @property
    def parts(self) -> dict[Part, int]:
        """Each distinct part with its quantity, made ones first. A part's item number is its place here, from 1."""
        counts: dict[Part, int] = {}
        for instance in sorted(self.instances, key=lambda instance: _listed(instance.part)):
            counts[instance.part] = counts.get(instance.part, 0) + 1
        return counts


def _listed(part: Part) -> tuple[bool, bool, str, list[float]]:
    """The links keep their order. All else reads as a shopping list: by kind, and then by size."""
    if part.role == "body" and part.source != "bought":
        return False, False, "", []
    kind = re.split(r"-M?\d", part.name)[0]
    return part.source == "bought", True, kind, [float(size) for size in re.findall(r"\d+(?:\.\d+)?", part.name)]
