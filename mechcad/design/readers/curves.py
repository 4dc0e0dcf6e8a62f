"""Reads one curve of a DXF or SVG drawing as points."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from mechcad import units
from mechcad.design import limits
from mechcad.design.readers.joining import curves, is_closed
from mechcad.design.readers.strokes import Stroke, bad_drawing
from mechcad.findings import Finding, InputError, error, suggestion, warning
from mechcad.geometry import Array

SAMPLES = 120
FEWEST_CORNERS = 8  # a polyline with fewer, or with a long side, is a drawn shape and not a list of points
LONGEST_SIDE = 0.2
_FLAT = 1e-3  # of the curve's size: how far it may leave its plane
_FARTHEST = 1e12  # in the drawing's unit
_SMALLEST = 1e-12
_MOST_LISTED = 12


def read_curve(path: Path, pick: int | str | None, cautions: list[Finding]) -> tuple[list[list[float | str]], bool]:
    """The points, with their unit where the drawing has one, and whether the curve is closed.

    `pick` is the curve's number, or a layer, id or block that holds it.
    """
    strokes, scale = _levelled_strokes(path, cautions)
    curve = _picked(path, strokes, pick, scale)
    pairs = _points(curve._replace(points=_in_its_plane(path, curve, cautions))).tolist()
    return [[f"{value * scale!r} mm" if scale else value for value in pair] for pair in pairs], is_closed(curve)


def all_curves(path: Path) -> list[Stroke]:
    """In the order in which `curve` counts them, and in the drawing's own unit."""
    return curves(_levelled_strokes(path, [])[0])


def _levelled_strokes(path: Path, cautions: list[Finding]) -> tuple[list[Stroke], float | None]:
    strokes, scale = _strokes(path, cautions)
    if all(np.ptp(stroke.points[:, 2]) <= _FLAT * stroke.size for stroke in strokes):
        strokes = [stroke._replace(points=stroke.points * (1, 1, 0)) for stroke in strokes]  # a plan, on any levels
        strokes = [stroke for stroke in strokes if stroke.size]
    return strokes, scale


def _strokes(path: Path, cautions: list[Finding]) -> tuple[list[Stroke], float | None]:
    scale: float | None
    with _parsing(path):
        if path.suffix.lower() == ".dxf":
            from mechcad.design.readers.dxf import dxf_strokes

            strokes, scale = dxf_strokes(path, cautions)
            if scale is None:
                message = f"{path} names no unit, so its numbers are taken in the design's `units`."
                cautions.append(warning("no-drawing-unit", message, "Check the size of the result."))
        else:
            from mechcad.design.readers.svg import svg_strokes

            (strokes, has_unit), scale = svg_strokes(path, cautions), 1.0
            if not has_unit:
                message = f"{path} names no real unit, so 96 pixels are taken as an inch. Some programs mean 72."
                cure = "Check the size of the result, or give the page its width in mm."
                cautions.append(warning("no-drawing-unit", message, cure))
    if not all((abs(stroke.points) < _FARTHEST).all() for stroke in strokes):
        raise bad_drawing(path, "holds a coordinate that is far too large, or not a number", "Export it again.")
    strokes = [stroke for stroke in strokes if len(stroke.points) and stroke.size > _SMALLEST]
    if not strokes:
        cure = "Draw the path as a visible polyline, spline or path. Text, hatching and pictures are not read."
        raise bad_drawing(path, "holds no curves", cure)
    if len(strokes) > limits.STROKES:
        raise bad_drawing(path, f"holds over {limits.STROKES} separate pieces", "Export the curve alone, or join it.")
    return strokes, scale


@contextmanager
def _parsing(path: Path) -> Iterator[None]:
    """The parsers log, warn and raise in all kinds of ways about a damaged file."""
    log = logging.getLogger("ezdxf")
    was_disabled, log.disabled = log.disabled, True
    try:
        with np.errstate(all="ignore"):
            yield
    except InputError:
        raise
    except Exception as fault:
        reason = " ".join(str(fault).split())[:120] or type(fault).__name__
        raise bad_drawing(path, f"cannot be read ({reason})", "Export it again.") from None
    finally:
        log.disabled = was_disabled


def _picked(path: Path, strokes: list[Stroke], pick: int | str | None, scale: float | None) -> Stroke:
    found, word = curves(strokes), str(pick).strip()
    if pick is None and len(found) == 1:
        return found[0]
    is_number = word in map(str, range(1, len(found) + 1))
    named = [stroke for stroke in strokes if word in _names(stroke)] or [
        stroke for stroke in strokes if word.casefold() in map(str.casefold, _names(stroke))
    ]
    if is_number and (isinstance(pick, int) or not named):
        return found[int(word) - 1]
    cure = "Choose one by its number, layer or id, as in `curve = 1` under [task]."
    if pick is None:
        problem = "holds more than one curve"
        cure += " If they should be one curve, make their ends meet."
    elif not named:
        problem = f"shows no curve {pick!r}"
        if isinstance(pick, str) and (names := sorted({name for curve in found for name in _names(curve)})):
            cure = suggestion(word, [*names[:_MOST_LISTED], "a number"])
    elif len(chosen := curves(named)) == 1:
        return chosen[0]
    else:
        problem, cure = f"has {len(chosen)} curves in {pick!r}", "Choose one by its number, as in `curve = 1`."
    raise InputError(error("bad-drawing", f"{path} {problem}. Its curves are:\n{_listing(found, scale)}\n", cure))


def _names(stroke: Stroke) -> list[str]:
    return [name for name in (stroke.layer, *stroke.names) if name]


def _listing(found: list[Stroke], scale: float | None) -> str:
    """The largest, under their numbers."""
    lines = []
    for index in sorted(sorted(range(len(found)), key=lambda k: -found[k].size)[:_MOST_LISTED]):
        curve = found[index]
        points = np.round(curve.points * (scale * units.factor("mm") if scale else 1), 6) + 0.0
        size = " x ".join(f"{side:.4g}" for k, side in enumerate(np.ptp(points, axis=0)) if side or k < 2)
        words = ["closed" if is_closed(curve) else "open", f"{size} {units.current()}" if scale else size]
        words += [f"from ({points[0, 0]:.4g}, {points[0, 1]:.4g})"]
        words += [f"layer {curve.layer[:40]!r}"] * bool(curve.layer)
        words += [f"id {name[:40]!r}" for name in curve.names[:1] if name != curve.layer]
        lines.append(f"  {index + 1}: {', '.join(words)}.")
    return "\n".join(lines + [f"  and {len(found) - _MOST_LISTED} smaller ones."] * (len(found) > _MOST_LISTED))


def _in_its_plane(path: Path, curve: Stroke, cautions: list[Finding]) -> Array:
    """[n, 2]. A curve that does not lie level is seen square on, with z upward."""
    points, tolerance = curve.points, _FLAT * curve.size
    if np.ptp(points[:, 2]) <= tolerance:
        return points[:, :2]
    spread = points - points.mean(axis=0)
    axes = np.linalg.eigh(spread.T @ spread)[1].T
    normal = axes[0]
    if np.ptp(points @ normal) > tolerance:
        raise bad_drawing(path, "holds a curve that does not lie in one plane", "Flatten it, and export it again.")
    if np.ptp(points @ axes[1]) <= tolerance:  # a straight line: take the upright plane through it
        normal = np.cross(axes[2], (0, 0, 1)) if np.hypot(*axes[2, :2]) > _FLAT else np.array([0, 1.0, 0])
    across = np.cross((0, 0, 1), normal)
    across /= np.linalg.norm(across) * np.sign(across[np.argmax(abs(across))])
    up = np.cross(normal, across)
    up /= np.linalg.norm(up) * np.sign(up[2])
    x, y = (", ".join(f"{value:.3g}" for value in axis.round(6) + 0.0) for axis in (across, up))
    message = (
        f"The curve in {path} is not in the XY plane. It is read in its own, with x along ({x}) and y along ({y})."
    )
    cautions.append(warning("other-plane", message, "Check that it is not mirrored, or draw it in the XY plane."))
    return points @ np.column_stack([across, up])


def _points(curve: Stroke) -> Array:
    closed, along = is_closed(curve), curve.along
    if curve.curved or len(along) - closed < FEWEST_CORNERS or np.diff(along).max() > LONGEST_SIDE * along[-1]:
        return curve.at(np.linspace(0, along[-1], SAMPLES, endpoint=not closed))
    return curve.points[:-1] if closed else curve.points
