"""Sheets as DXF. The model stays full size and the border is scaled, so every dimension measures true."""

from collections.abc import Sequence
from pathlib import Path

from ezdxf import const
from ezdxf.document import Drawing

from mechcad.export.workshop.drawings.dimensions import ARROW, GAP, OVERSHOOT
from mechcad.export.workshop.drawings.figure import Dimension
from mechcad.export.workshop.drawings.sheets import Sheet
from mechcad.export.workshop.dxf import FONT, add_marks, degrees_of, dxf_file, show, use_layer
from mechcad.export.workshop.marks import TEXT_HEIGHT, Text

_KINDS = {
    "linear": const.DIM_LINEAR,
    "diameter": const.DIM_DIAMETER,
    "radius": const.DIM_RADIUS,
    "angular": const.DIM_ANGULAR,
}
# A program that redraws a dimension goes by these: text above the line, two decimals, no trailing zeros.
_STYLE = {
    "dimtxt": TEXT_HEIGHT,
    "dimasz": ARROW,
    "dimexo": GAP,
    "dimexe": OVERSHOOT,
    "dimgap": 1.0,
    "dimtad": 1,
    "dimtih": 0,
    "dimtoh": 0,
    "dimlfac": 1.0,
    "dimdec": 2,
    "dimadec": 2,
    "dimzin": 8,
    "dimazin": 2,
    "dimdsep": ord("."),
}


def write_dxf(path: Path, sheets: Sequence[Sheet]) -> None:
    """Several sheets stand side by side in model space."""
    with dxf_file(path) as document:
        left, model = 0.0, document.modelspace()
        for sheet in sheets:
            factor = 1 / sheet.scale
            style = f"SHEET-{factor:g}".replace(".", "_")
            if style not in document.dimstyles:
                document.dimstyles.new(style, dxfattribs={**_STYLE, "dimscale": factor, "dimtxsty": FONT})
            if sheet.scale == max(other.scale for other in sheets):  # for readers that know only one style
                document.dimstyles.get(style).copy_to_header(document)
            for mark in (mark.moved(factor, left) for mark in sheet.marks):
                if isinstance(mark, Dimension):
                    _add_dimension(document, mark, style)
                else:
                    add_marks(model, [mark], factor)
            left += sheet.size.real * factor
        show(document, 0j, complex(left, max(sheet.size.imag / sheet.scale for sheet in sheets)))


def _add_dimension(document: Drawing, dimension: Dimension, style: str) -> None:
    """The entity's picture is the placer's own, so that it is the same as in the PDF file."""
    use_layer(document, "DIMENSIONS")
    (text,) = (mark for mark in dimension.marks if isinstance(mark, Text))
    picture, at = document.blocks.new_anonymous_block("D"), (text.at.real, text.at.imag)
    add_marks(picture, (mark for mark in dimension.marks if mark is not text))
    lettering = {"layer": "DIMENSIONS", "style": FONT, "char_height": text.height}
    picture.add_mtext(text.text, lettering).set_location(at, degrees_of(text.way), const.MTEXT_MIDDLE_CENTER)
    attributes = {
        "layer": "DIMENSIONS",
        "dimstyle": style,
        "geometry": picture.name,
        "dimtype": _KINDS[dimension.kind] | const.DIM_BLOCK_EXCLUSIVE | const.DIM_USER_LOCATION_OVERRIDE,
        "text": dimension.wording,
        "text_midpoint": at,
        "angle": degrees_of(dimension.way),
        **{name: (point.real, point.imag) for name, point in dimension.points.items()},
    }
    entity = document.modelspace().new_entity("DIMENSION", attributes)
    if dimension.kind != "angular":
        entity.dxf.actual_measurement = entity.get_measurement()  # type: ignore[attr-defined]
