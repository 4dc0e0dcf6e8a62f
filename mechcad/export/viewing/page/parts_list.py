"""The parts list, and links to the files beside the page."""

from collections import defaultdict
from pathlib import PurePosixPath
from urllib.parse import quote

from mechcad import units
from mechcad.export.names import part_stems
from mechcad.export.viewing.page.markup import Html, counted, number, section, table, tag
from mechcad.run import Run

_HEADINGS = ("Item", "Part", "Qty", "Source", "Size", "Material", "Mass (g)", "Files")
_KINDS = {"cut": "cut DXF", "drawings": "drawing"}  # by folder; elsewhere the suffix says it


def parts_section(run: Run) -> Html | None:
    if run.layout is None or not run.solids:
        return None
    from mechcad.export.workshop.bom import parts_list  # loads the CAD kernel

    by_stem = defaultdict(list)
    for file in map(PurePosixPath, run.files):
        by_stem[file.stem if file.parent.name else ""].append(file)
    own = {part.name: by_stem.pop(stem, []) for part, stem in part_stems(run.layout.parts).items()}
    rows, lines = parts_list(run, _size), []
    for row in rows:
        cells = (
            str(row.item),
            tag("button.link", row.name, data_part=row.name, title="Show it in the assembly"),
            str(row.quantity),
            f"{row.source} {row.standard}".strip(),
            row.size,
            row.material,
            "" if row.mass_g is None else number(row.mass_g, 2),
            [_link(file, _KINDS.get(file.parent.name, file.suffix[1:].upper())) for file in own.get(row.name, ())],
        )
        lines.append(cells)
    mass = sum(row.quantity * (row.mass_g or 0) for row in rows)
    lead = f"{counted(sum(row.quantity for row in rows), 'piece')} of {counted(len(rows), 'kind')}, {number(mass)} g."
    lead += "" if units.current() == "mm" else " The sizes of bought parts are in millimetres, as they are sold."
    others = sorted((file for same in by_stem.values() for file in same), key=lambda file: (len(file.parts), file))
    return section(
        "parts",
        "Parts",
        tag("p.lead", lead, " The links work while this page is in its output folder." if run.files else None),
        tag("p.files", (_link(file, str(file)) for file in others if file.suffix != ".html")) if others else None,
        tag("div.panel.table", table(_HEADINGS, lines)),
    )


def _size(*lengths: float) -> str:
    return " x ".join(units.shared(units.length(length, 2) for length in lengths))


def _link(file: PurePosixPath, text: str) -> Html:
    return tag("a", text, href=quote(str(file), errors="replace"))
