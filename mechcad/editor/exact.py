"""A sketch's data with its rough places made exact, so that the page shows and changes the linkage as it really is."""

import math
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from typing import Any

import numpy as np

from mechcad.design import load
from mechcad.design.linkage import LinkageTask, matching
from mechcad.design.values import length_in_mm
from mechcad.editor.reading import Data, entries, scale_of, table
from mechcad.findings import MechcadError
from mechcad.geometry import Vec, vec
from mechcad.kinematics.riding import extent_of, riding
from mechcad.kinematics.sketch import Lengths, fit_sketch
from mechcad.mechanism import GROUND, Mechanism

DIGITS = 6  # after the point, in millimetres
UNMOVED = 1e-6  # of the size: a place that moves less than this stays as it is written


def with_exact_places(data: Data) -> Data:
    """The data itself where there is nothing to fit, or no way to fit it."""
    task = table(data, "task")
    if task.get("kind") != "linkage" or not task.get("lengths"):
        return data
    try:
        linkage = load({"units": data.get("units", "mm"), "task": task}).task
        assert isinstance(linkage, LinkageTask)
        drawn = linkage.sketch()
        if _meets(drawn, linkage.pair_lengths()):
            return data
        exact = fit_sketch(drawn, linkage.pair_lengths())
    except MechcadError:
        return data
    data = deepcopy(data)
    places = _Places(drawn, exact, scale_of(data))
    for name, entry in (table(data["task"], "joints") | table(data["task"], "points")).items():
        places.write_joint(name, entry)
    for spot in _spots(data):
        with suppress(ValueError, TypeError, LookupError):  # half finished; the solve says what is wrong
            places.write_spot(spot)
    return data


def _meets(sketch: Mechanism, lengths: Lengths) -> bool:
    """To rounding. Where links lie in line, fitting even that away would move a joint visibly."""
    places = {name: joint.at for name, joint in sketch.joints.items()}
    places |= {name: point.at for name, point in sketch.points.items()}
    misses = (abs(math.dist(places[a], places[b]) - length) for (a, b), length in lengths.items())
    return max(misses) < UNMOVED * extent_of(sketch)


def _spots(data: Data) -> Iterator[Data]:
    yield from entries(data, "load")
    for spring in entries(data, "spring"):
        yield from entries(spring, "ends")


class _Places:
    def __init__(self, drawn: Mechanism, exact: Mechanism, scale: float) -> None:
        self.drawn, self.exact, self.scale = drawn, exact, scale

    def write_joint(self, name: str, entry: Data) -> None:
        joint = self.exact.joints.get(name)
        if own := joint or self.exact.points.get(name):
            entry["at"] = self._written(entry["at"], own.at)
        if joint and math.dist(joint.axis, self.drawn.joints[name].axis) > UNMOVED:
            entry["axis"] = _rounded(joint.axis, 2, DIGITS + 2)

    def write_spot(self, spot: Data) -> None:
        link = matching(str(spot["link"]), self.drawn.links)
        if "at" in spot:
            spot["at"] = self._written(spot["at"], riding(self.drawn, self.exact, link, self._read(spot["at"])))
        elif link != GROUND:
            corners = np.array([self._read(corner) for corner in spot["within"]])
            middle = corners.mean(axis=0)
            corners += riding(self.drawn, self.exact, link, vec(middle)) - middle
            spot["within"] = [self._written(old, vec(new)) for old, new in zip(spot["within"], corners, strict=True)]

    def _read(self, written: Any) -> Vec:
        return vec([length_in_mm(value, self.scale) for value in written])

    def _written(self, old: Any, at: Vec) -> Any:
        if math.dist(self._read(old), at) < UNMOVED * extent_of(self.drawn):
            return old
        return _rounded(vec(np.divide(at, self.scale)), len(old), DIGITS + math.ceil(math.log10(self.scale)))


def _rounded(vector: Vec, least: int, digits: int) -> list[float]:
    """With no z where that is 0, and with whole numbers written as such."""
    values = [round(value, digits) for value in vector]
    return [int(value) if value.is_integer() else value for value in values[: 3 if values[2] else least]]
