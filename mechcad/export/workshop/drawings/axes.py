"""How the axes of a part or a frame lie to each other: distances and twists, each drawn where it shows true."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from mechcad.export.workshop.drawings.callouts import centre_mark, name
from mechcad.export.workshop.drawings.dimensions import angular, linear
from mechcad.export.workshop.drawings.figure import Figure
from mechcad.export.workshop.drawings.projection import seen, view_from
from mechcad.export.workshop.lettering import number
from mechcad.export.workshop.marks import line
from mechcad.geometry import Array, unit
from mechcad.layout.parts import Datum
from mechcad.mechanism import Mechanism

_SQUARE = 1e-6
_ALL_PAIRS_UP_TO = 4


@dataclass(frozen=True, eq=False)
class Relation:
    """`gap` is the shortest vector from a to b. `normal` is square to both axes, where they are not parallel."""

    a: Datum
    b: Datum
    gap: Array
    normal: Array | None

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.gap))

    @property
    def twist(self) -> str:
        """Right-hand if, going along the common normal, the second axis has turned as a right-hand screw would."""
        if self.a.axis is None or self.b.axis is None:
            return ""
        if self.normal is None:
            return "parallel"
        cosine = float(unit(self.a.axis) @ unit(self.b.axis))
        angle = number(math.degrees(math.acos(min(abs(cosine), 1))))
        if angle == "90" or number(self.distance) == "0":
            return f"{angle}°"
        return f"{angle}° {'right' if cosine * (self.normal @ self.gap) > 0 else 'left'}-hand"

    @property
    def row(self) -> tuple[str, str, str]:
        return f"{self.a.name} to {self.b.name}", number(self.distance), self.twist

    def shows_distance(self, view: Array) -> bool:
        return bool(abs(view[2] @ self.gap) <= _SQUARE * self.distance)

    def shows_twist(self, view: Array) -> bool:
        return self.normal is not None and bool(np.linalg.norm(np.cross(view[2], self.normal)) < _SQUARE)

    def true_views(self, up: ArrayLike) -> Iterator[tuple[str, Array]]:
        """Captions and views: one for the distance, and one for the twist."""
        along = next((datum for datum in (self.a, self.b) if datum.axis is not None), None)
        if along and along.axis:
            yield f"Along {along.name}", _view_along(unit(along.axis), up)
        elif self.distance:
            yield f"Across {self.a.name} and {self.b.name}", _view_along(view_from(self.gap, up)[0], up)
        if self.normal is not None:
            yield f"Along the normal of {self.a.name} and {self.b.name}", _view_along(self.normal, up)


def _view_along(direction: Array, up: ArrayLike) -> Array:
    """Of the two ways to look along a line, the one from above, the front or the right."""
    return view_from(direction * math.copysign(1, direction @ np.add(up, (0.01, -0.1, 0.001))), up)


def relation(a: Datum, b: Datum) -> Relation:
    between = np.subtract(b.at, a.at)
    axes = [unit(datum.axis) for datum in (a, b) if datum.axis is not None]
    if len(axes) == 2 and np.linalg.norm(cross := np.cross(axes[0], axes[1])) > _SQUARE:
        return Relation(a, b, (between @ unit(cross)) * unit(cross), unit(cross))
    return Relation(a, b, between - (between @ axes[0]) * axes[0] if axes else between, None)


def relations(datums: Sequence[Datum]) -> list[Relation]:
    """Every pair of a few datums; of many, each with the first."""
    pairs = combinations(datums, 2) if len(datums) <= _ALL_PAIRS_UP_TO else ((datums[0], b) for b in datums[1:])
    return [relation(a, b) for a, b in pairs]


def joint_datums(mechanism: Mechanism, link: str) -> list[Datum]:
    joints = mechanism.joints_of(link).items()
    return [Datum(key, joint.at, joint.axis if joint.has_axis else None) for key, joint in joints]


class AxesView:
    """Draws the datums' centre lines in a figure, each as long as the material round it (`vertices` [n, 3])."""

    def __init__(self, figure: Figure, view: Array, datums: Sequence[Datum], vertices: Array, radius: float) -> None:
        self.figure, self.view, self.datums = figure, view, datums
        self.ends: dict[Datum, Array] = {}
        self.radii = {datum: datum.diameter / 2 if datum.diameter and datum.axis else radius for datum in datums}
        for datum in datums:
            at = seen(view, datum.at)
            if datum.axis is None or abs(way := seen(view, unit(datum.axis))) < _SQUARE:
                centre_mark(figure, at, self.radii[datum])
                continue
            along = (vertices - datum.at) @ unit(datum.axis)
            off = np.linalg.norm(np.cross(vertices - datum.at, unit(datum.axis)), axis=1)
            near = np.append(along[off <= max(2.5 * self.radii[datum], 1.5 * off.min())], 0)
            beyond = 4 / figure.scale / abs(way)
            self.ends[datum] = at + way * np.array([near.min() - beyond, near.max() + beyond])
            figure.draw([line(*self.ends[datum], layer="CENTRE")])

    def distance(self, pair: Relation) -> None:
        if number(pair.distance) != "0":
            a, b = (seen(self.view, datum.at) for datum in (pair.a, pair.b))
            linear(self.figure, a, b, seen(self.view, pair.gap))

    def twist(self, pair: Relation) -> None:
        angular(self.figure, self.ends[pair.a], self.ends[pair.b])

    def name_all(self) -> None:
        """An axis is named at the end of its centre line. Datums that fall on one spot share a label."""
        labels = defaultdict[complex, list[tuple[str, float]]](list)
        for datum in self.datums:
            ends = self.ends.get(datum, [seen(self.view, datum.at)])
            at = max(ends, key=lambda end: round(end.imag + end.real / 2, 6))
            labels[complex(np.round(at, 3))].append((datum.name, self.radii[datum] if len(ends) == 1 else 0.0))
        for at, named in labels.items():
            name(self.figure, ", ".join(words for words, _ in named), at, max(radius for _, radius in named))
