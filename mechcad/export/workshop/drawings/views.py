"""Projected views of something that is not flat: a spatial part, or a spatial assembly."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import cadquery as cq
import manifold3d
import numpy as np
from numpy.typing import ArrayLike

from mechcad.export.workshop.drawings.axes import AxesView, Relation
from mechcad.export.workshop.drawings.figure import Figure
from mechcad.export.workshop.drawings.projection import (
    ISOMETRIC,
    Projection,
    project,
    seen,
    silhouette,
    strokes,
    vertices_of,
)
from mechcad.export.workshop.lettering import number
from mechcad.geometry import Array, Z, unit
from mechcad.layout.parts import Datum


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
        return AxesView(subject.figure(self.rotation, scale), self.rotation, datums, subject.vertices, radius)

    def dimension(self, axes: AxesView) -> None:
        for pair in {pair.twist: pair for pair in self.twists}.values():  # twin rods have the same twist
            axes.twist(pair)
        for pair in sorted(self.distances, key=lambda pair: pair.distance):
            axes.distance(pair)


def true_views(pairs: Sequence[Relation], given: Sequence[View] = (), up: ArrayLike = Z) -> list[View]:
    """The given views, and as few more as it takes to show every distance and twist at its true size."""
    views = list(given)
    for pair in pairs:
        spare = [View(*view) for view in pair.true_views(up)]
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
