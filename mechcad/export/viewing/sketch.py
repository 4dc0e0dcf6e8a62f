"""A small SVG picture of a candidate in its reference position, with its path and targets."""

from collections.abc import Sequence
from html import escape

import numpy as np

from mechcad.export.viewing.stick_figure import PAPER, TARGET, Stroke, link_strokes, task_strokes, upright_view
from mechcad.geometry import Array, box_round, rotation
from mechcad.synthesis.verify import Candidate

WIDTH, HEIGHT, MARGIN = 340, 255, 24
SPATIAL_YAW, SPATIAL_PITCH = -0.55, 0.42  # rad: the first view of anything that is not planar


def sketch_svg(candidate: Candidate, gravity: Sequence[float] | None = None) -> str:
    """One self-contained <svg> element, fit for a file, a page or a notebook."""
    mechanism = candidate.mechanism
    view = upright_view(mechanism, gravity)
    if mechanism.plane is None:
        view = turned_view(SPATIAL_YAW, SPATIAL_PITCH) @ view
    strokes = [s for s in (*link_strokes(candidate), *task_strokes(candidate)) if np.isfinite(s.points).all()]
    flat = [stroke.points @ view[:2].T * (1, -1) for stroke in strokes]
    low, high = box_round(np.vstack(flat))
    box = np.array([WIDTH, HEIGHT])
    scale = 1 / ((high - low) / (box - 2 * MARGIN)).max()
    shapes = (_shape(s, (points - (low + high) / 2) * scale + box / 2) for s, points in zip(strokes, flat, strict=True))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" '
        f'role="img" aria-label="Sketch of a {escape(candidate.type)}" fill="none" stroke-linecap="round" '
        'stroke-linejoin="round" font-family="system-ui, sans-serif" font-size="13" font-weight="600">'
        f'<rect width="{WIDTH}" height="{HEIGHT}" rx="8" fill="{PAPER}"/>{"".join(shapes)}</svg>'
    )


def turned_view(yaw: float, pitch: float) -> Array:
    """As `front_view`, after orbiting from it, and in its axes."""
    return (rotation((1, 0, 0), pitch) @ rotation((0, 1, 0), yaw))[:3, :3]


def _shape(stroke: Stroke, pixels: Array) -> str:
    if stroke.kind == "text":
        # A target's number goes below, since the point that visits it has its name above.
        x, y = pixels[0] + ((-9, 17) if stroke.colour == TARGET else (8, -8))
        text = "".join(letter if letter.isprintable() else " " for letter in stroke.text)
        halo = f'stroke="{PAPER}" stroke-width="3" paint-order="stroke"'
        return f'<text x="{x:.1f}" y="{y:.1f}" fill="{stroke.colour}" {halo}>{escape(text)}</text>'
    places = [f"{x:.1f} {y:.1f}" for x, y in pixels.tolist()]
    path = "".join(f"M{place}h0" for place in places) if stroke.kind == "dots" else "M" + "L".join(places)
    style = f'stroke="{stroke.colour}" stroke-width="{stroke.width}"'
    if stroke.kind == "area":
        return f'<path d="{path}Z" {style} fill="{stroke.colour}" fill-opacity=".22"/>'
    dashes = ' stroke-dasharray="5 5"' if stroke.kind == "dashes" else ""
    return f'<path d="{path}" {style}{dashes}/>'
