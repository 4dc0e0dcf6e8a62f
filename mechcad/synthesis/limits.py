"""The limits that a design sets, each a measure with its bounds. The searches and the verifier all read them here."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from mechcad.design.requirements import Require
from mechcad.geometry import Array
from mechcad.synthesis import measures
from mechcad.synthesis.measures import Measure

Measured = Mapping[str, Array]  # by a measure's name, for a batch: [..., item]. An item that is NaN breaks no limit.
GRASHOF_GAP = 1e-3  # keeps a required type clear of the change point
_SHORTEST_LINK = ("crank-rocker", "double-rocker", "rocker-crank", "drag-link")


@dataclass(frozen=True)
class Limit:
    """Keeps a measure from `low` to `high`. For places, these are the corners of a box."""

    measure: Measure
    low: Any
    high: Any

    @property
    def key(self) -> str:
        return self.measure.key

    @property
    def is_box(self) -> bool:
        return isinstance(self.low, complex)

    def sides(self, values: Array, size: float) -> list[Array]:
        """How far each value lies beyond each side of the bound; negative inside.

        Lengths count in `size`, angles in radians, and what has only an upper bound in that bound.
        """
        gaps = [self.low - values] if np.isfinite(self.low) else []
        gaps += [values - self.high] if np.isfinite(self.high) else []
        if self.is_box:
            gaps = [part for gap in gaps for part in (gap.real, gap.imag)]
        scale = 1.0 if self.measure.is_angle else size if np.isfinite(self.low) else self.high
        return [np.where(np.isnan(values), -1.0, gap / scale) for gap in gaps]

    def excess(self, values: Array, size: float) -> Array:
        """All the `sides` in a row: [..., side × item]."""
        return np.concatenate(self.sides(values, size), axis=-1)


@lru_cache(maxsize=16)
def limits_of(require: Require) -> Mapping[str, Limit]:
    """By the measure's name, in the order in which a refusal looks for the one to blame."""
    limits = {}
    for measure in measures.MEASURES:
        value = getattr(require, measure.key)
        if value is not None and (bounds := measure.bounds(value)):
            limits[measure.name] = Limit(measure, *bounds)
    return limits


def excesses(require: Require, found: Measured, size: float, aim_inside: bool = False) -> dict[str, Array]:
    """`Limit.excess` by key, for each limit that the design sets and whose measure is found."""
    return {
        limit.key: limit.excess(found[name], size) + aim_inside * limit.measure.margin
        for name, limit in limits_of(require).items()
        if name in found
    }


def grashof_excess(require: Require, lengths: Array) -> Array:
    """How far four-bars are from the Grashof type asked for. `lengths` [..., 4] are crank, coupler, follower, frame."""
    shares = lengths / lengths.sum(axis=-1, keepdims=True)
    excess = shares[..., :0]
    if require.type in _SHORTEST_LINK:
        index = _SHORTEST_LINK.index(require.type)
        excess = 2 * (shares[..., index, None] + np.delete(shares, index, axis=-1)) - 1
    elif require.type == "triple-rocker":
        excess = 1 - 2 * (shares.min(axis=-1, keepdims=True) + shares.max(axis=-1, keepdims=True))
    return np.nan_to_num(excess + GRASHOF_GAP, nan=-1)


def boxes_of(require: Require) -> list[Limit]:
    return [limit for limit in limits_of(require).values() if limit.is_box]


def distance_to_boxes(require: Require, place: complex) -> float:
    """How far from a place the design's boxes put some pivot at the least."""
    boxes = (box for box in boxes_of(require) if not box.measure.running)
    return float(max((np.linalg.norm(np.maximum(box.excess(np.array([place]), 1), 0)) for box in boxes), default=0))
