"""Projected views of something that is not flat: a spatial part, or a spatial assembly."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import cadquery as cq
import manifold3d
import numpy as np

from mechcad.export.bom import exact_bounds
from mechcad.export.drawings.axes import AxesView, Relation, relations
from mechcad.export.drawings.callouts import captioned
from mechcad.export.drawings.dimensions import Round, linear, overall, radial, wording_for
from mechcad.export.drawings.figure import Block, Figure
from mechcad.export.drawings.projection import (
    FRONT,
    ISOMETRIC,
    LEFT,
    TOP,
    Projection,
    project,
    seen,
    silhouette,
    strokes,
    vertices_of,
)
from mechcad.export.drawings.sheets import Content, projected
from mechcad.export.drawings.tables import tables
from mechcad.export.lettering import number
from mechcad.export.marks import dot
from mechcad.geometry import Array, unit
from mechcad.layout.parts import Datum, Part

_MOST_DIAMETERS = 6  # in one view


@dataclass
class Subject:
    """Solids and their meshes. Each view is projected once, whatever scales are tried."""

    shapes: Sequence[cq.Shape]
    meshes: Sequence[manifold3d.Manifold]
    with_hidden: bool
    _projections: dict[bytes, Projection] = field(default_factory=dict)

    @cached_property
    def vertices(self) -> Array:
        return np.vstack([vertices_of(mesh) for mesh in self.meshes])

    def projection(self, view: Array) -> Projection:
        if (key := view.tobytes()) not in self._projections:
            self._projections[key] = project(view, self.shapes, self.with_hidden and view is not ISOMETRIC)
        return self._projections[key]

    def figure(self, view: Array, scale: float) -> Figure:
        figure, (visible, hidden, _) = Figure(scale, silhouette(view, *self.meshes)), self.projection(view)
        figure.draw([*strokes(hidden, "HIDDEN"), *strokes(visible, "OUTLINE" if self.with_hidden else "SECTION")])
        return figure

    def size(self, view: Array) -> complex:
        points = seen(view, self.vertices)
        return complex(np.ptp(points.real), np.ptp(points.imag))


@dataclass
class View:
    """A direction of view, with the distances and twists that it has to show."""

    caption: str
    rotation: Array
    distances: list[Relation] = field(default_factory=list)
    twists: list[Relation] = field(default_factory=list)

    def draw(self, subject: Subject, datums: Sequence[Datum], scale: float, radius: float) -> AxesView:
        axes = AxesView(subject.figure(self.rotation, scale), self.rotation, datums, subject.vertices, radius)
        for pair in self.twists:
            axes.twist(pair)
        for pair in sorted(self.distances, key=lambda pair: pair.distance):
            axes.distance(pair)
        return axes


def true_views(pairs: Sequence[Relation], given: Sequence[View] = ()) -> list[View]:
    """The given views, and as few more as it takes to show every distance and twist at its true size."""
    views = list(given)
    for pair in pairs:
        spare = [View(*view) for view in pair.true_views()]
        if number(pair.distance) != "0":
            # The clearest view of a distance has one of the axes end on.
            showing = [view for view in views if pair.shows_distance(view.rotation)] or spare[:1]
            axes = [unit(datum.axis) for datum in (pair.a, pair.b) if datum.axis]
            best = max(showing, key=lambda view: max((round(abs(view.rotation[2] @ a), 3) for a in axes), default=0))
            best.distances.append(pair)
        if pair.normal is not None:
            next(view for view in (*views, *spare) if pair.shows_twist(view.rotation)).twists.append(pair)
        views += [view for view in spare if view.distances or view.twists]
    return views


def solid_content(part: Part, solid: cq.Shape, mesh: manifold3d.Manifold) -> Content:
    subject, pairs = Subject([solid], [mesh], with_hidden=True), relations(part.datums)
    views = true_views(pairs, [View("", FRONT), View("", TOP), View("", LEFT)])
    low, high = exact_bounds(solid)

    def draw(scale: float) -> list[Block]:
        blocks, sized = [], set[tuple[str, str]]()
        for count, view in enumerate(views):
            axes = view.draw(subject, part.datums, scale, 0.0)
            if count < 2:
                _locate(axes, subject, low, high, (1, 1j) if count else (1j,))
            _diameters(axes, subject.projection(view.rotation).rounds, sized)
            axes.name_all()
            blocks.append(captioned(axes.figure.block, view.caption) if view.caption else axes.figure.block)
        return [projected(*blocks[:3]), *blocks[3:]]

    length, width, height = high - low
    rows = [_datum_row(datum, low) for datum in part.datums]
    listed = tables(("Datum", "X", "Y", "Z", "Direction", "Size"), rows) if len(rows) > 1 else []
    listed += tables(("Between", "Distance", "Twist"), [pair.row for pair in pairs])
    notes = ["Take any size that is not given from the part's STEP file."]
    if listed:
        notes.append("X and Y run from the left and lower limits of the top view; Z is the height in the front view.")
    size = complex(length + width, height + width)
    return Content(size, draw, listed, notes, lambda scale: subject.figure(ISOMETRIC, scale).block, "A3")


def _datum_row(datum: Datum, origin: Array) -> tuple[str, ...]:
    direction = ", ".join(f"{round(value, 4) + 0.0:g}" for value in unit(datum.axis)) if datum.axis else "a centre"
    size = f"{'Ø' if datum.axis else 'SØ'}{number(datum.diameter)} {datum.fit}".rstrip() if datum.diameter else ""
    return datum.name, *map(number, datum.at - origin), direction, size


def _locate(axes: AxesView, subject: Subject, low: Array, high: Array, ways: Sequence[complex]) -> None:
    """The overall sizes, and the first datum's distance from the limits."""
    points, limits = seen(axes.view, subject.vertices), seen(axes.view, [low, high])
    for way in ways:
        depths, ends = dot(points, way), []
        for limit, nearest in zip(limits, (np.min(depths), np.max(depths)), strict=True):
            # A mesh falls a little short of a round, so its outermost points are moved out to the exact limit.
            outermost = points[abs(depths - nearest) < 1e-6]
            ends.append(outermost + way * (dot(limit, way) - nearest))
        for datum in axes.datums[:1]:
            if datum.axis is None or abs(dot(seen(axes.view, datum.axis), way)) < 1e-6:
                at = seen(axes.view, datum.at)
                linear(axes.figure, min(ends[0], key=lambda end: abs(end - at)), at, way)
        overall(axes.figure, np.concatenate(ends), way)


def _diameters(axes: AxesView, arcs: Sequence[Round], sized: set[tuple[str, str]]) -> None:
    """Each size of circle that shows here and in no earlier view; where it is a datum's, with its fit."""
    circles = defaultdict[tuple[str, str, str], list[Round]](list)
    for arc in arcs:
        circles[number(2 * arc.radius), number(arc.centre.real), number(arc.centre.imag)].append(arc)
    groups = defaultdict[tuple[str, str], list[Round]](list)
    for (diameter, _, _), pieces in circles.items():
        if sum(piece.sweep for piece in pieces) > 2.5:
            longest = max(pieces, key=lambda piece: piece.sweep)
            same = (d for d in axes.datums if number(d.diameter or 0) == diameter)
            fit = next((d.fit for d in same if abs(seen(axes.view, d.at) - longest.centre) < 1e-3), "")
            groups[diameter, fit].append(longest)
    for key in sorted(groups.keys() - sized, key=lambda key: (not key[1], float(key[0]), key))[:_MOST_DIAMETERS]:
        radial(axes.figure, "diameter", groups[key], wording_for(len(groups[key]), key[1]))
        sized.add(key)
