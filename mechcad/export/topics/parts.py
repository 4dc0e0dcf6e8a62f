"""The parts, and how they are made."""

from typing import TYPE_CHECKING, Any

from mechcad import units
from mechcad.design.fabrication import Fabrication
from mechcad.findings import listing
from mechcad.run import Run

if TYPE_CHECKING:
    from mechcad.layout.parts import Layout

from collections.abc import Iterable, Iterator

from mechcad.export.topics.wording import count, row


def fields(run: Run) -> dict[str, Any]:
    if not (run.layout and run.design):
        return {}
    return {"fabrication": _fabrication(run.layout, run.design.fabrication), "layers": run.layout.layers}


def blocks(run: Run) -> list[Iterable[str]]:
    return [_parts(run)]


def _fabrication(layout: "Layout", asked: Fabrication) -> dict[str, Any]:
    """The `[fabrication]` table that gives these parts."""
    unused = [key for key in ("screws", "same_layer", "engrave") if key not in asked.model_fields_set]
    return {**asked.model_dump(exclude=set(unused)), **vars(layout.sizes), "material": layout.sizes.material.name}


def _parts(run: Run) -> Iterator[str]:
    if run.layout:
        sizes, parts = run.layout.sizes, run.layout.parts
        bought = sum(copies for part, copies in parts.items() if part.source == "bought")
        layers = f", {count(max(run.layout.layers.values()), 'layer')}" if run.layout.layers else ""
        yield f"Parts: {sum(parts.values()) - bought} to make, {bought} to buy"
        structure = run.layout.structure
        plates = sorted({plate.thickness for plate in structure.plates}) if run.layout.layers else []
        thickness = listing(units.shared(map(units.stock, plates or [sizes.thickness])))
        varied = run.layout.layers and len({pin.nominal for pin in structure.pins if pin.nominal <= sizes.pin}) > 1
        pins = f"pins up to {units.stock(sizes.pin)}" if varied else f"{units.stock(sizes.pin)} pins"
        yield row(sizes.process, f"{thickness} {sizes.material.name}, {pins}{layers}")
