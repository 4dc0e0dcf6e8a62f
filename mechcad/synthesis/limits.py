"""The numeric limits of `[require]`, each a measure with a bound. The searches and the verifier all read them here.

Values are in millimetres and radians, and places in the plane are complex numbers.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from mechcad.design.requirements import Require
from mechcad.geometry import Array, flat

Measure = Literal["lengths", "fixed", "moving", "transmission", "error", "swept", "play", "effort"]
Measures = Mapping[Measure, Array]  # taken on a batch, each [..., item]; an item that is NaN breaks no limit
MEASURED: Mapping[str, Measure] = {
    "link_length": "lengths",  # between every two pins of a moving link
    "fixed_pivots_in": "fixed",  # the frame's pivots, and the ends of its slots
    "moving_pivots_in": "moving",  # the other pins, in the reference position
    "min_transmission_angle": "transmission",  # at its worst, or at samples of the range
    "max_error": "error",  # the task's own
    "within": "swept",  # every joint and slot, over the range
    "max_play": "play",  # as the report defines it
    "max_effort": "effort",  # the drive's peak, as a share of the limit
}
# A penalty gives way a little, and samples miss the extremes between them. So a search aims this far inside a limit.
MARGINS: Mapping[Measure, float] = dict.fromkeys(("lengths", "fixed", "moving"), 1e-4)
MARGINS = {**MARGINS, "transmission": 1e-3, "error": 1e-3, "swept": 3e-3, "play": 3e-3, "effort": 3e-3}
GRASHOF_GAP = 1e-3  # keeps a required type clear of the change point
_SHORTEST_LINK = ("crank-rocker", "double-rocker", "rocker-crank", "drag-link")


@dataclass(frozen=True)
class Limit:
    """`require.<key>` keeps a measure from `low` to `high`. For places, these are the corners of a box."""

    key: str
    measure: Measure
    low: Any = -np.inf
    high: Any = np.inf

    def excess(self, values: Array, size: float) -> Array:
        """How far each item lies beyond each side of the bound, [..., side × item]; negative inside.

        Lengths count in `size`, angles in radians, and the other measures in their own bound.
        """
        gaps = [self.low - values] if np.isfinite(self.low) else []
        gaps += [values - self.high] if np.isfinite(self.high) else []
        if isinstance(self.low, complex):
            gaps = [part for gap in gaps for part in (gap.real, gap.imag)]
        scale = 1.0 if self.measure == "transmission" else size if np.isfinite(self.low) else self.high
        excess = np.concatenate(gaps, axis=-1) / scale
        return np.where(np.tile(np.isnan(values), len(gaps)), -1.0, excess)


@lru_cache(maxsize=16)
def limits_of(require: Require) -> Mapping[Measure, Limit]:
    """Those that the design sets, in the order in which a refusal looks for the one to blame."""
    limits = []
    for key, measure in MEASURED.items():
        if (bound := getattr(require, key)) is None:
            continue
        if measure in ("fixed", "moving", "swept"):
            limits.append(Limit(key, measure, *flat(np.sort(bound, axis=0))))
        elif measure in ("lengths", "transmission"):
            limits.append(Limit(key, measure, *np.atleast_1d(bound)))
        else:
            limits.append(Limit(key, measure, high=1.0 if measure == "effort" else bound))
    return {limit.measure: limit for limit in limits}


def excesses(require: Require, measures: Measures, size: float, margins: Mapping[Measure, float]) -> dict[str, Array]:
    """`Limit.excess` plus its margin, by key, for each limit that the design sets and whose measure is given."""
    limits = (limit for measure, limit in limits_of(require).items() if measure in measures)
    return {each.key: each.excess(measures[each.measure], size) + margins.get(each.measure, 0) for each in limits}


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
    return [limit for limit in limits_of(require).values() if isinstance(limit.low, complex)]


def distance_to_boxes(require: Require, place: complex) -> float:
    """How far from a place the design's boxes put some pivot at the least."""
    outside = [np.maximum(box.excess(np.array([place]), 1), 0) for box in boxes_of(require) if box.measure != "swept"]
    return float(max(map(np.linalg.norm, outside), default=0))
