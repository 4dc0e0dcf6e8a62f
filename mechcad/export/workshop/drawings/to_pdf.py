"""Sheets as the pages of a PDF file, each on its own paper size so that it prints to scale."""

import cmath
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from mechcad.export.workshop.drawings.figure import Dimension, Drawn
from mechcad.export.workshop.drawings.sheets import Sheet
from mechcad.export.workshop.dxf import PENS
from mechcad.export.workshop.lettering import CAP_HEIGHT, font_runs, one_line
from mechcad.export.workshop.marks import Area, Outline, Stroke, Text, rings, xy
from mechcad.geometry import Array

_INKS = {"PATH": (0.0, 0.3, 0.7), "HATCH": (0.3, 0.3, 0.3), "PHANTOM": (0.3, 0.3, 0.3)}


def write_pdf(path: Path, title: str, sheets: Sequence[Sheet]) -> None:
    with path.open("wb") as file:
        canvas = Canvas(file, invariant=True, pageCompression=1)
        canvas.setTitle(one_line(title))
        canvas.setAuthor("")
        canvas.setSubject("Workshop drawings")
        canvas.setCreator("mechcad")
        for page, sheet in enumerate(sheets, 1):
            canvas.setPageSize((sheet.size.real * mm, sheet.size.imag * mm))
            canvas.bookmarkPage(str(page))
            canvas.addOutlineEntry(one_line(sheet.fields["Title"]), str(page))
            canvas.scale(mm, mm)
            canvas.setLineJoin(1)
            canvas.setLineCap(1)
            _draw(canvas, sheet.marks)
            canvas.showPage()
        canvas.save()


def _draw(canvas: Canvas, marks: Iterable[Drawn]) -> None:
    layer = None
    for mark in marks:
        if isinstance(mark, Dimension):
            _draw(canvas, mark.marks)
            layer = None
            continue
        if mark.layer != layer:
            layer, ink = mark.layer, _INKS.get(mark.layer, (0, 0, 0))
            canvas.setLineWidth(PENS[layer].width)
            canvas.setDash(list(PENS[layer].dashes))
            canvas.setStrokeColorRGB(*ink)
            canvas.setFillColorRGB(*ink)
        match mark:
            case Outline(loop):
                canvas.addLiteral(f"{_path(loop.points(0.05))} s")
            case Stroke(points):
                canvas.addLiteral(f"{_path(points)} S")
            case Area():
                _area(canvas, mark)
            case Text():
                _text(canvas, mark)


def _path(points: Array) -> str:
    """PDF's own operators, which is several times quicker than through a path object."""
    first, *others = (f"{x:.3f} {y:.3f}" for x, y in xy(points).tolist())
    return f"{first} m {' l '.join(others)} l"


def _area(canvas: Canvas, area: Area) -> None:
    boundaries = rings(area.shape)
    outline = " ".join(f"{_path(ring)} h" for ring in boundaries)
    if not area.pitch:
        canvas.addLiteral(f"{outline} f*")
        return
    way = cmath.rect(1, area.angle)
    corners = np.concatenate(boundaries) / way
    levels = area.pitch * np.arange(np.ceil(corners.imag.min() / area.pitch), corners.imag.max() / area.pitch)
    ends = np.array([corners.real.min(), corners.real.max()])
    lines = " ".join(_path(way * (ends + 1j * level)) for level in levels)
    canvas.addLiteral(f"q {outline} W* n {lines} S Q")


def _text(canvas: Canvas, text: Text) -> None:
    size, way, start = text.height / CAP_HEIGHT, text.way, text.start
    writer = canvas.beginText()
    writer.setTextTransform(way.real, way.imag, -way.imag, way.real, start.real, start.imag)
    for font, run in font_runs(text.text):
        writer.setFont(font, size)
        writer.textOut(run)
    canvas.drawText(writer)
