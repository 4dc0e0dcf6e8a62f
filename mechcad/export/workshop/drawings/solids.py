"""The drawing of any other part: three views in first angle, and any more that its axes need."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import combinations

import cadquery as cq
import manifold3d
import numpy as np

from mechcad.export.workshop.bom import exact_bounds
from mechcad.export.workshop.drawings.axes import AxesView, relations
from mechcad.export.workshop.drawings.callouts import captioned, centre_mark
from mechcad.export.workshop.drawings.dimensions import Round, counted, linear, overall, radial
from mechcad.export.workshop.drawings.figure import Block
from mechcad.export.workshop.drawings.projection import FRONT, ISOMETRIC, LEFT, TOP, seen
from mechcad.export.workshop.drawings.sheets import Content, projected
from mechcad.export.workshop.drawings.tables import tables
from mechcad.export.workshop.drawings.views import Subject, View, true_views
from mechcad.export.workshop.lettering import number
from mechcad.export.workshop.marks import dot
from mechcad.geometry import Array, unit
from mechcad.layout.parts import Datum, Part

_MOST_DIAMETERS = 6  # in one view
_MOST_FACES = 6  # in one direction
_MEASURED_IN = ({2: 1j}, {0: 1, 1: 1j})  # the front view gives z; the top view x and y

Circles = dict[tuple[str, str], list[Round]]


def solid_content(part: Part, solid: cq.Shape, mesh: manifold3d.Manifold) -> Content:
    subject, pairs = Subject([solid], [mesh], with_hidden=True), relations(part.datums)
    drawn = [pair for pair in pairs if len(part.datums) <= 3 or pair.a is part.datums[0]]  # the table has the rest
    views = true_views(drawn, [View("", FRONT), View("", TOP), View("", LEFT)])
    bounds, faces = exact_bounds(solid), _square_faces(solid)

    def draw(scale: float) -> list[Block]:
        blocks, sized = [], set[tuple[str, str]]()
        for count, view in enumerate(views):
            circles = _circles(subject.projection(view.rotation).rounds, view.rotation, part.datums, sized)
            sized |= circles.keys()
            axes = view.draw(subject, part.datums, scale, 0.0)
            _centre_marks(axes, circles)
            view.dimension(axes)
            for axis, way in _MEASURED_IN[count].items() if count < 2 else ():
                _lengths(axes, subject.vertices, bounds, faces[axis], way)
            for (_, wording), rounds in circles.items():
                if len(rounds) == 2:
                    linear(axes.figure, rounds[0].centre, rounds[1].centre)
                radial(axes.figure, "diameter", rounds, counted(len(rounds), wording))
            if pairs:
                axes.name_all()
            blocks.append(captioned(axes.figure.block, view.caption) if view.caption else axes.figure.block)
        return [projected(*blocks[:3]), *blocks[3:]]

    listed, notes = [], ["Take any size that is not given from the part's STEP file."]
    if pairs:
        rows = [_datum_row(datum, bounds[0]) for datum in part.datums]
        listed = tables(("Datum", "X", "Y", "Z", "Direction", "Size"), rows)
        listed += tables(("Between", "Distance", "Twist"), [pair.row for pair in pairs])
        notes.append("X and Y run from the left and lower limits of the top view; Z is the height in the front view.")
    length, width, height = bounds[1] - bounds[0]
    size = complex(length + width, height + width)
    return Content(size, draw, listed, notes, lambda scale: subject.figure(ISOMETRIC, scale).block, "A3")


def _datum_row(datum: Datum, origin: Array) -> tuple[str, ...]:
    direction = ", ".join(f"{round(value, 4) + 0.0:g}" for value in unit(datum.axis)) if datum.axis else "a centre"
    size = f"{'Ø' if datum.axis else 'SØ'}{number(datum.diameter)} {datum.fit}".rstrip() if datum.diameter else ""
    return datum.name, *map(number, datum.at - origin), direction, size


def _square_faces(solid: cq.Shape) -> list[list[Array]]:
    """For each of x, y and z, the corners [n, 3] of the flat faces that are square to it, largest first."""
    faces: list[list[Array]] = [[], [], []]
    for face in sorted((f for f in solid.Faces() if f.geomType() == "PLANE"), key=lambda f: -round(f.Area(), 6)):
        normal = abs(np.array(face.normalAt().toTuple()))
        if normal.max() > 1 - 1e-12:
            faces[int(normal.argmax())].append(np.array([vertex.toTuple() for vertex in face.Vertices()]))
    return faces


def _lengths(axes: AxesView, vertices: Array, bounds: Array, faces: Sequence[Array], way: complex) -> None:
    """Steps that lie evenly about the first datum by their width; the rest, and that datum, from an end; the whole."""
    points, limits = seen(axes.view, vertices), seen(axes.view, bounds)
    depths, ends = dot(points, way), []
    for limit, reached in zip(limits, (np.min(depths), np.max(depths)), strict=True):
        # A mesh falls a little short of a round, so its outermost points are moved out to the exact limit.
        ends.append(points[abs(depths - reached) < 1e-6] + way * (dot(limit, way) - reached))
    # A corner of each level that has a face.
    steps = {
        number(dot(f[0], way)): max(f, key=lambda c: dot(c, 1j * way)) for f in map(partial(seen, axes.view), faces)
    }
    flat_ends = [end for end in ends if steps.pop(number(dot(end[0], way)), None) is not None]
    spans, unpaired = [], list(steps.values())[:_MOST_FACES]
    for datum in axes.datums[:1]:
        if datum.axis is None or abs(dot(seen(axes.view, datum.axis), way)) < 1e-6:
            at = seen(axes.view, datum.at)
            spans = [(a, b) for a, b in combinations(unpaired, 2) if abs(dot(a + b - 2 * at, way)) < 1e-6]
            unpaired = [corner for corner in unpaired if not any(corner in span for span in spans)]
            unpaired += [at] if abs(dot(limits.sum() - 2 * at, way)) > 1e-4 else []
    for corner in unpaired:
        end = min(flat_ends or ends, key=lambda end: round(abs(dot(end[0] - corner, way)), 6))
        spans.append((min(end, key=lambda point: abs(point - corner)), corner))
    for a, b in sorted(spans, key=lambda span: abs(dot(span[1] - span[0], way))):
        linear(axes.figure, a, b, way)
    overall(axes.figure, np.concatenate(ends), way)


def _circles(arcs: Sequence[Round], view: Array, datums: Sequence[Datum], sized: set[tuple[str, str]]) -> Circles:
    """The circles in a view by diameter and wording, leaving out the sizes that an earlier view has given."""
    pieces_of = defaultdict[tuple[str, str, str], list[Round]](list)
    for arc in arcs:
        pieces_of[number(2 * arc.radius), number(arc.centre.real), number(arc.centre.imag)].append(arc)
    groups = defaultdict[tuple[str, str], list[Round]](list)
    for (diameter, _, _), pieces in pieces_of.items():
        if sum(piece.sweep for piece in pieces) > 2.5:
            longest = max(pieces, key=lambda piece: piece.sweep)
            same = (datum for datum in datums if number(datum.diameter or 0) == diameter)
            datum = next((datum for datum in same if abs(seen(view, datum.at) - longest.centre) < 1e-3), None)
            groups[diameter, f"{'' if datum.axis else 'S'}<> {datum.fit}" if datum else "<>"].append(longest)
    keys = sorted(groups.keys() - sized, key=lambda key: (key[1] == "<>", float(key[0]), key))
    return {key: groups[key] for key in keys[:_MOST_DIAMETERS]}


def _centre_marks(axes: AxesView, circles: Circles) -> None:
    marked = [seen(axes.view, datum.at) for datum in axes.datums if datum not in axes.ends]
    for circle in (circle for rounds in circles.values() for circle in rounds):
        if all(abs(circle.centre - centre) > 1e-3 for centre in marked):
            centre_mark(axes.figure, circle.centre, circle.radius)
            marked.append(circle.centre)
