"""The parts list and the order of assembly."""

import csv
import textwrap
from collections import defaultdict
from collections.abc import Callable
from dataclasses import astuple, dataclass, fields
from itertools import groupby
from pathlib import Path

import cadquery as cq
import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib

from mechcad.cad.assembly import Body
from mechcad.export.names import part_stems
from mechcad.export.workshop.lettering import number, one_line
from mechcad.export.workshop.profiles import profile_size, upright
from mechcad.findings import Finding
from mechcad.geometry import Array
from mechcad.layout.parts import Layout, Part
from mechcad.layout.shapes import Ball, Circle, Plate, Turned
from mechcad.mechanism import OBSTACLES
from mechcad.run import Run

Times = Callable[..., str]  # from lengths in millimetres to words, such as "40 x 12 x 3"


@dataclass(frozen=True)
class Row:
    """`source` is cut, made, bought, attachment or obstacle. `mass_g` is for one piece; the user's own have none."""

    item: int
    name: str
    quantity: int
    source: str
    standard: str
    size: str
    material: str
    mass_g: float | None
    file: str


def _times(*lengths: float) -> str:
    return " x ".join(map(number, lengths))


def parts_list(run: Run, times: Times = _times) -> list[Row]:
    """A row for each of `Layout.parts`, then the user's own solids. The quantities add up to the assembly's solids.

    `times` writes the measured size of a part. A bought part keeps the size that it is sold by.
    """
    assert run.layout is not None
    parts, rows = run.layout.parts, list[Row]()
    stems = part_stems(parts)
    for item, (part, quantity) in enumerate(parts.items(), 1):
        solid = run.solids[part]
        mass = round(solid.Volume() * part.material.density / 1000, 3)
        file = {"cut": f"cut/{stems[part]}.dxf", "made": f"parts/{stems[part]}.step", "bought": ""}[part.source]
        size = part.size or _size(part, solid, times)
        rows.append(Row(item, part.name, quantity, part.source, part.standard, size, part.material.name, mass, file))
    for (name, source, size), bodies in _users_own(run, times).items():
        quantity = sum(len(body.shape.Solids()) for body in bodies)
        rows.append(Row(len(rows) + 1, name, quantity, source, "", size, "", None, ""))
    return rows


def item_of_each_body(run: Run) -> dict[Body, int]:
    assert run.layout is not None
    items = item_numbers(run.layout)
    ours = {body: items[body.part] for body in run.bodies[: len(run.layout.instances)]}
    return ours | {
        body: item for item, bodies in enumerate(_users_own(run).values(), len(items) + 1) for body in bodies
    }


def _users_own(run: Run, times: Times = _times) -> dict[tuple[str, str, str], list[Body]]:
    """Attachments and obstacles, which follow the layout's own bodies, by name, source and size."""
    assert run.layout is not None
    groups = defaultdict(list)
    for body in run.bodies[len(run.layout.instances) :]:
        source = "obstacle" if body.link == OBSTACLES else "attachment"
        groups[body.part, source, times(*_extents(body.shape))].append(body)
    return groups


def item_numbers(layout: Layout) -> dict[str, int]:
    """By the part's name."""
    return {part.name: item for item, part in enumerate(layout.parts, 1)}


def write_bom(run: Run, folder: Path) -> list[Finding]:
    """Writes bom.csv and assembly.txt."""
    assert run.layout is not None
    # Excel reads a CSV file as UTF-8 only after a byte-order mark.
    with (folder / "bom.csv").open("w", encoding="utf-8-sig", newline="") as file:
        table = csv.writer(file)
        table.writerow(field.name for field in fields(Row))
        table.writerows(map(_cell, astuple(row)) for row in parts_list(run))
    (folder / "assembly.txt").write_text(_assembly_order(run.name, run.layout), encoding="utf-8", newline="\n")
    return []


def _cell(value: object) -> object:
    """A spreadsheet runs a cell that starts with = + - or @, and in many countries splits a line at each semicolon."""
    if not isinstance(value, str):
        return value
    pieces = one_line(value).split(";")
    return ";".join(f"'{piece}" if piece.lstrip(' "').startswith(tuple("=+-@")) else piece for piece in pieces)


def _assembly_order(name: str, layout: Layout) -> str:
    items = item_numbers(layout)
    lines = [
        f"{one_line(name)}: order of assembly",
        "",
        "Each step lists its parts in the order they go on. Item numbers are those of bom.csv and of",
        "drawings.pdf, which shows the whole machine and a section through each joint.",
    ]
    for count, step in enumerate(layout.steps, 1):
        lines += ["", f"Step {count}: {one_line(step.joint)}"]
        lines += textwrap.wrap(
            one_line(step.text), 96, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False
        )
        for part, copies in groupby(step.parts):
            lines.append(f"    {len(list(copies))} x item {items[part]:<3} {one_line(part)}")
    return "\n".join([*lines, ""])


def _size(part: Part, solid: cq.Shape, times: Times) -> str:
    length, width, height = _extents(solid)
    match part.shape:
        case Ball():
            return f"Ø{times(height)}"
        case Turned() | Plate(outline=Circle()):
            return f"Ø{times(length, height)}"
        case Plate():
            size = profile_size(upright(part.shape))
            return times(size.real, size.imag, height)
    return times(length, width, height)


def exact_bounds(solid: cq.Shape) -> Array:
    """The lowest and the highest corner [2, 3], from the exact faces whether the solid is meshed or not."""
    box = Bnd_Box()
    BRepBndLib.AddOptimal_s(solid.wrapped, box, False, False)
    return np.reshape(box.Get(), (2, 3))


def _extents(solid: cq.Shape) -> list[float]:
    return list(np.ptp(exact_bounds(solid), axis=0))
