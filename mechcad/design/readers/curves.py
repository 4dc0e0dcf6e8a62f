"""Reads the one curve in a DXF or SVG drawing as points."""

import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mechcad.design import limits
from mechcad.design.readers.text import read_bytes, read_text
from mechcad.findings import Finding, InputError, error, warning
from mechcad.geometry import Array, flat

SAMPLES = 120
FEWEST_CORNERS = 8  # a polyline with fewer, or with a long side, is a drawn shape and not a list of points
LONGEST_SIDE = 0.2
MOST_STROKES = 2000
PIXELS_PER_INCH = 96
_DXF_UNITS = {1: 25.4, 2: 304.8, 4: 1.0, 5: 10.0, 6: 1000.0, 9: 0.0254, 10: 914.4, 13: 0.001, 14: 100.0}  # $INSUNITS
_DXF_CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}


class Stroke(NamedTuple):
    points: Array  # complex
    curved: bool


def read_curve(path: Path, cautions: list[Finding]) -> tuple[list[list[float | str]], bool]:
    """The points, with their unit where the drawing has one, and whether the curve is closed."""
    try:
        strokes, scale = _dxf_strokes(path) if path.suffix.lower() == ".dxf" else (list(_svg_strokes(path)), 1.0)
    except InputError:
        raise
    except Exception as fault:  # the parsers raise all kinds of error for a damaged file
        raise _bad(path, f"cannot be read ({str(fault)[:120] or type(fault).__name__})", "Export it again.") from None
    if not all(np.isfinite(stroke.points).all() for stroke in strokes):
        raise _bad(path, "holds a coordinate that is not a finite number", "Export it again.")
    points, closed = _points(_joined(path, [stroke for stroke in strokes if np.ptp(stroke.points)]))
    if scale is None:
        message = f"{path} names no unit, so its numbers are taken in the design's `units`."
        cautions.append(warning("no-drawing-unit", message, "Check the size of the result."))
    pairs = np.column_stack([points.real, points.imag]).tolist()
    return [[f"{value * scale!r} mm" if scale else value for value in pair] for pair in pairs], closed


def _dxf_strokes(path: Path) -> tuple[list[Stroke], float | None]:
    import ezdxf
    from ezdxf import disassemble, recover, units
    from ezdxf.path import make_path

    content = read_bytes(path, limits.DATA_BYTES)
    if content.startswith(b"AutoCAD Binary DXF"):
        drawing = ezdxf.filemanagement.readfile(path)
    else:
        drawing = recover.read(io.BytesIO(content.removeprefix(b"\xef\xbb\xbf")))[0]
    drawn = (entity for entity in drawing.modelspace() if entity.dxftype() in {*_DXF_CURVES, "INSERT"})
    entities: list[Any] = list(islice(disassemble.recursive_decompose(drawn), limits.CURVE_PIECES + 1))
    if len(entities) > limits.CURVE_PIECES:
        raise _bad(path, f"has over {limits.CURVE_PIECES} entities", "Export the curve alone.")
    hidden = {layer.dxf.name for layer in drawing.layers if layer.is_off() or layer.is_frozen()}
    strokes = []
    for entity in entities:
        if entity.dxftype() in _DXF_CURVES and entity.dxf.layer not in hidden:
            curve = make_path(entity, segments=16)
            size = np.ptp([vertex.xyz for vertex in curve.control_vertices()], axis=0).max() if len(curve) else 0
            if size:
                exact = entity if entity.dxftype() == "SPLINE" else curve
                strokes.append(Stroke(flat([point.xyz for point in exact.flattening(size * 1e-6)]), curve.has_curves))
    if drawing.units and drawing.units not in _DXF_UNITS:
        raise _bad(path, f"is drawn in {units.unit_name(drawing.units)}", "Export it in millimetres.")
    return strokes, _DXF_UNITS.get(drawing.units)


def _svg_strokes(path: Path) -> Iterator[Stroke]:
    """In millimetres from the page's top left corner, with y turned to point up."""
    import svgelements

    text = re.sub(r"^\s*<\?xml[^>]*>", "", read_text(path, limits.DATA_BYTES)[0])
    if len(re.findall(r"<(?:\w+:)?use\b", text)) > limits.SVG_USES:
        raise _bad(path, f"has over {limits.SVG_USES} clones", "Export the curve alone.")
    # The library rounds its factors for mm and cm, so give it the page's size in pixels.
    text = re.sub(
        r"""(<svg\b[^>]*>)""", lambda tag: re.sub(r"""(["'])([\d.]+)\s*(mm|cm)\1""", _in_pixels, tag[0]), text, count=1
    )
    pieces = 0
    for element in svgelements.SVG.parse(io.StringIO(text), ppi=PIXELS_PER_INCH, reify=False).elements():
        if not isinstance(element, svgelements.Shape) or element.values.get("visibility") == "hidden":
            continue
        move = element.transform
        for subpath in svgelements.Path(element.segments(transformed=False)).as_subpaths():
            segments = [segment for segment in subpath if not isinstance(segment, svgelements.Move)]
            if (pieces := pieces + len(segments)) > limits.CURVE_PIECES:
                raise _bad(path, f"has over {limits.CURVE_PIECES} segments", "Simplify the curve.")
            straight = [isinstance(segment, svgelements.Line | svgelements.Close) for segment in segments]
            fine = max(4, 2000 // max(len(segments), 1))
            runs = [
                s.npoint(np.linspace(0, 1, 2 if line else fine)) for s, line in zip(segments, straight, strict=True)
            ]
            if runs:
                x, y = np.vstack(runs).T
                pixels = (move.a * x + move.c * y + move.e) - 1j * (move.b * x + move.d * y + move.f)
                yield Stroke(pixels * 25.4 / PIXELS_PER_INCH, not all(straight))


def _in_pixels(match: re.Match[str]) -> str:
    return f'"{float(match[2]) * (10 if match[3] == "cm" else 1) * PIXELS_PER_INCH / 25.4!r}"'


def _joined(path: Path, strokes: list[Stroke]) -> Stroke:
    """Loose lines and arcs, end to end."""
    if not 0 < len(strokes) <= MOST_STROKES:
        raise _bad(path, f"holds {len(strokes) or 'no'} curves", "Draw the path as one polyline, spline or path.")
    tolerance = 1e-5 * abs(np.concatenate([stroke.points for stroke in strokes]) - strokes[0].points[0]).max()
    chain, loose = strokes[0].points, [stroke.points for stroke in strokes[1:]]
    for _ in range(2):  # onward from the end, then back from the start
        while loose:
            gaps = abs(np.array([(points[0], points[-1]) for points in loose]) - chain[-1])
            index, far_end = np.unravel_index(np.argmin(gaps), gaps.shape)
            if gaps.min() > tolerance:
                break
            chain = np.r_[chain, loose.pop(index)[:: -1 if far_end else 1]]
        chain = chain[::-1]
    if loose:
        where = f"({loose[0][0].real:.4g}, {loose[0][0].imag:.4g})"
        raise _bad(path, f"holds more than one curve: another starts at {where}", "Join them, or delete the others.")
    if abs(chain[-1] - chain[0]) <= tolerance:
        chain[-1] = chain[0]
    return Stroke(chain[np.r_[True, abs(np.diff(chain)) > 1e-6 * tolerance]], any(stroke.curved for stroke in strokes))


def _points(stroke: Stroke) -> tuple[Array, bool]:
    points = stroke.points
    closed, along = (
        bool(abs(points[-1] - points[0]) < 1e-9 * abs(points).max()),
        np.r_[0, np.cumsum(abs(np.diff(points)))],
    )
    if stroke.curved or len(points) - closed < FEWEST_CORNERS or np.diff(along).max() > LONGEST_SIDE * along[-1]:
        return np.interp(np.linspace(0, along[-1], SAMPLES, endpoint=not closed), along, points), closed
    return points[:-1] if closed else points, closed


def _bad(path: Path, problem: str, cure: str) -> InputError:
    return InputError(error("bad-drawing", f"{path} {problem}.", cure))
