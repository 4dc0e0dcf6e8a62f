"""The numeric limits of `[require]`, each a measure with a bound. The searches and the verifier all read them here.

Values are in millimetres and radians, and places in the plane are complex numbers.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from mechcad.design.requirements import Require
from mechcad.geometry import Array

Measure = Literal["lengths", "fixed", "moving", "transmission", "error", "swept", "play", "effort"]
Measures = Mapping[Measure, Array]
"""What was measured on a batch of linkages, each [..., item]. An item that is NaN breaks no limit.

    lengths       between every two pins of a moving link
    fixed         the frame's pivots, and the ends of its slots
    moving        the other pins, in the reference position
    transmission  the transmission angle, at its worst or at samples of the range
    error         the task's own error
    swept         every joint and slot, over the range
    play          as the report defines it
    effort        the drive's peak, as a share of `max_effort`
"""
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

    def box(key: str, measure: Measure) -> Iterator[Limit]:
        if corners := getattr(require, key):
            low, high = np.sort(corners, axis=0)
            yield Limit(key, measure, complex(*low[:2]), complex(*high[:2]))

    def most(key: str, measure: Measure) -> Iterator[Limit]:
        if (bound := getattr(require, key)) is not None:
            yield Limit(key, measure, high=bound)

    limits = [Limit("link_length", "lengths", *require.link_length)] if require.link_length else []
    limits += [*box("fixed_pivots_in", "fixed"), *box("moving_pivots_in", "moving")]
    if require.min_transmission_angle is not None:
        limits.append(Limit("min_transmission_angle", "transmission", low=require.min_transmission_angle))
    limits += [*most("max_error", "error"), *box("within", "swept")]
    limits += [*most("max_play", "play"), *([Limit("max_effort", "effort", high=1.0)] if require.max_effort else [])]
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


def distance_to_boxes(require: Require, place: complex) -> float:
    """How far from a place the design's boxes put some pivot at the least."""
    boxes = [limit for limit in limits_of(require).values() if limit.measure in ("fixed", "moving")]
    outside = [np.maximum(box.excess(np.array([place]), 1), 0) for box in boxes]
    return float(max(map(np.linalg.norm, outside), default=0))
