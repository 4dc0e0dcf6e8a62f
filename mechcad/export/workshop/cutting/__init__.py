"""Cut files for a laser or a waterjet: each flat part, the nested sheets, and a coupon to test the fit.

They hold lines and arcs on the parts and nothing else, as cutting services ask. What to order is in cutting.txt.
"""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mechcad import units
from mechcad.export.names import part_stems
from mechcad.export.workshop.cutting.coupon import coupon
from mechcad.export.workshop.cutting.engraving import Engraving
from mechcad.export.workshop.cutting.kerf import offset
from mechcad.export.workshop.cutting.labels import hole_names, label
from mechcad.export.workshop.cutting.nesting import EDGE, Blank, nest
from mechcad.export.workshop.dxf import add_marks, dxf_file, show
from mechcad.export.workshop.lettering import number, one_line
from mechcad.export.workshop.marks import Mark, Outline
from mechcad.findings import Finding, warning
from mechcad.geometry import Array
from mechcad.layout.parts import Layout, Part
from mechcad.layout.shapes import Plate
from mechcad.run import Run

_GAP = 3.0  # mm between nested parts, or the thickness if that is more
_ARC_STEP = 0.02  # radians; so fine that the chords miss the arc by 0.005% of its radius


def write_cut_files(run: Run, folder: Path) -> list[Finding]:
    """Writes cut/ and cutting.txt. Made link bodies that are flat get a file too, but only cut parts are nested."""
    assert run.layout is not None
    layout, engrave = run.layout, run.design is None or run.design.fabrication.engrave
    stems, findings, to_nest = part_stems(layout.parts), [], {}
    for item, part in enumerate(layout.parts, 1):
        if isinstance(part.shape, Plate) and (part.source == "cut" or (part.source, part.role) == ("made", "body")):
            cuts = _cuts(part.shape, layout.sizes.kerf)
            if len(cuts) != 1 + len(part.shape.holes):
                kerf = units.length(layout.sizes.kerf)
                message = f"The part '{part.name}' has an opening narrower than the {kerf} kerf."
                findings.append(warning("kerf-too-wide", message, "Check fabrication.kerf, or use a larger pin."))
            marks: list[Mark] = [*_strokes(_labels(item, part, part.shape) if engrave else []), *cuts]
            _write(folder / "cut" / f"{stems[part]}.dxf", marks)
            if part.source == "cut":
                to_nest[part] = marks
    if to_nest:
        plate, texts = coupon(layout.sizes)
        _write(folder / "cut/fit-coupon.dxf", [*_strokes(texts if engrave else []), *_cuts(plate, layout.sizes.kerf)])
        sheets = _write_sheets(folder / "cut", layout, to_nest, findings)
        (folder / "cutting.txt").write_text(_cut_list(run.name, layout, sheets, texts, engrave), "utf-8", newline="\n")
    return findings


def _labels(item: int, part: Part, plate: Plate) -> list[Engraving]:
    title = label(plate, [f"{item} {part.name}", str(item)] if part.role == "body" else [str(item)])
    return [*title, *hole_names(plate, title)]


def _strokes(texts: Sequence[Engraving]) -> list[Mark]:
    return [stroke for text in texts for stroke in text.strokes()]


def _cuts(plate: Plate, kerf: float) -> list[Outline]:
    """The beam's path. Holes come first, while the sheet still holds the part."""
    holes = [loop for hole in plate.holes for loop in offset(hole.loop, -kerf / 2)]
    return [Outline(loop, "CUT") for loop in (*holes, *offset(plate.outline, kerf / 2))]


def _write_sheets(folder: Path, layout: Layout, marks: dict[Part, list[Mark]], findings: list[Finding]) -> list[str]:
    """Returns a paragraph on each file to be cut."""
    sheet, items = complex(*layout.sizes.sheet), {part: item for item, part in enumerate(layout.parts, 1)}
    stocks = defaultdict[tuple[float, str], list[tuple[Part, Blank]]](list)
    nested, apart = list[str](), []
    for part, quantity in layout.parts.items():
        if part in marks and isinstance(part.shape, Plate):
            outline = max((m.loop.points(_ARC_STEP) for m in marks[part] if isinstance(m, Outline)), key=_extent)
            if len((blank := Blank(outline, sheet)).fitting):
                stocks[round(part.shape.thickness, 6), part.material.name] += [(part, blank)] * quantity
            else:
                findings.append(_too_big(part, blank.smallest_box, sheet))
                stock = f"{part.material.name}, {number(part.shape.thickness)} mm thick"
                apart.append(
                    f"{part_stems(layout.parts)[part]}.dxf: {stock}. It is too big for the sheet. Cut {quantity}."
                )
    for (thickness, material), pieces in stocks.items():
        for places in nest([blank for _, blank in pieces], sheet, max(_GAP, thickness)):
            name = f"sheet-{len(nested) + 1}.dxf"
            moved = [mark.moved(turn, shift) for index, turn, shift in places for mark in marks[pieces[index][0]]]
            used = _write(folder / name, moved) + EDGE * (1 + 1j)
            counts = Counter(items[pieces[place.index_of_part][0]] for place in places)
            nested.append(
                f"{name}: {material}, {number(thickness)} mm thick, at least {np.ceil(used.real):g} x "
                f"{np.ceil(used.imag):g} mm. Cut it once. It holds "
                + ", ".join(f"{count}\xa0x\xa0item\xa0{item}" for item, count in sorted(counts.items()))
                + "."
            )
    return nested + apart


def _cut_list(name: str, layout: Layout, sheets: list[str], coupon_texts: list[Engraving], engrave: bool) -> str:
    kerf, (*gaps, caption) = layout.sizes.kerf, (text.text for text in coupon_texts)
    layers = "Cut the layer CUT, and engrave the layer ENGRAVE." if engrave else "Every line is a cut."
    allowance = (
        f"The lines allow for a kerf of {number(kerf)} mm already. If your cutting service or its software allows for "
        "kerf itself, build again with fabrication.kerf = 0."
        if kerf
        else "The lines are the parts' true edges, so the cutter must allow for its kerf."
    )
    trial = (
        f"fit-coupon.dxf: cut it first, from the {number(layout.sizes.thickness)} mm sheet "
        f"({caption.replace('  ', ', ')}). From the smallest, its holes give clearances of {', '.join(gaps)} mm. "
        "The one in brackets is in use."
    )
    paragraphs = [
        f"{name}: what to cut",
        f"The files are in cut/, in millimetres. {layers} {allowance}",
        trial,
        *sheets,
    ]
    return "\n\n".join(textwrap.fill(one_line(text), 96) for text in paragraphs).replace("\xa0", " ") + "\n"


def _too_big(part: Part, size: complex, sheet: complex) -> Finding:
    long, short = sorted((int(np.ceil(side + 2 * EDGE)) for side in (size.real, size.imag)), reverse=True)
    given = f"{units.number(sheet.real, 2)} x {units.length(sheet.imag, 2)}"
    needed = f"{units.number(units.rounded_up(long))} x {units.length(units.rounded_up(short))}"
    return warning(
        "part-too-big",
        f"The part '{part.name}' does not fit the {given} sheet at any angle, so it is left off the nested sheets.",
        f"Cut it from its own file in cut/, or set fabrication.sheet to {needed} or more.",
    )


def _extent(points: Array) -> float:
    return float(np.ptp(points.real))


def _write(path: Path, marks: Sequence[Mark]) -> complex:
    """Returns the upper right corner of the cuts."""
    path.parent.mkdir(exist_ok=True)
    points = np.concatenate([mark.loop.points(_ARC_STEP) for mark in marks if isinstance(mark, Outline)])
    low, high = complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())
    with dxf_file(path) as document:
        add_marks(document.modelspace(), marks)
        show(document, low, high)
    return high
