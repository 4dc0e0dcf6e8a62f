"""What the methods share in reading a task: its own coordinates, its checks, and the part of it that is searched."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from mechcad.design.requirements import LINK_COUNTS, Require
from mechcad.findings import InputError, NoAnswer, error, suggestion
from mechcad.geometry import Array
from mechcad.kinematics.planar.four_bars import NONE, TYPES

MOST_EXACT = 5  # conditions that a four-bar can meet exactly


@dataclass(frozen=True)
class Frame:
    """Coordinates in which the task is of size 1, so that no tolerance depends on its units, place or direction."""

    origin: complex
    unit: complex

    @property
    def size(self) -> float:
        return abs(self.unit)

    def local(self, places: Any) -> Any:
        return (places - self.origin) / self.unit

    def world(self, places: Any) -> Any:
        return places * self.unit + self.origin


def refuse_coincident(places: Mapping[str, complex], tolerance: float) -> None:
    """`places` are named by their keys in the design."""
    for first, second in combinations(places, 2):
        if abs(places[first] - places[second]) <= tolerance:
            message = f"{first} and {second} are at the same place."
            raise InputError(error("coincident-points", message, f"Move or remove {second}."))


def check_four_links(require: Require) -> None:
    if require.type not in (None, "four-bar", *TYPES[:NONE]):
        remedy = suggestion(str(require.type), [*TYPES[:NONE], *LINK_COUNTS])
        raise InputError(error("unknown-type", f"require.type: '{require.type}' is no four-bar.", remedy))


def other_type(message: str) -> NoAnswer:
    return NoAnswer(error("require-type", message, "Change require.type, or leave it out."))


def one_way(values: Array) -> bool:
    return bool((np.diff(values) >= 0).all() or (np.diff(values) <= 0).all())


def searched_positions(count: int, most: int) -> Array:
    """All the indices, or `most` of them. They crowd toward the ends, as the peaks of a best fit's error do."""
    spread = np.sin(np.linspace(0, np.pi / 2, most)) ** 2
    return np.arange(count) if count <= most else np.unique(np.round(spread * (count - 1))).astype(int)


def searched_pairs(inputs: Array, most: int) -> Array:
    """The same for a table in any order. The first pair is the reference position, so it always stays."""
    return np.union1d(0, np.argsort(inputs)[searched_positions(len(inputs), most)])
