"""Measures the gaps between the clear pairs of an assembly that stands still."""

from dataclasses import replace

import numpy as np

from mechcad.geometry import Array, carry, vec
from mechcad.interference.distance import Gauge, box_gap
from mechcad.interference.scene import Likeness, Pair, Scene
from mechcad.interference.skin import TOUCH, Skin
from mechcad.interference.verdict import Gap, Verdict

CONTACT = 10 * TOUCH  # mm: parts at rest that are no further apart than this touch


def with_standing_gaps(verdict: Verdict, scene: Scene, unclear: set[Pair], clearance: float) -> Verdict:
    """Adds the closest pair, the pairs nearer than `clearance`, and the count of those that touch."""
    gaps: list[Gap] = []
    measured: dict[Likeness, tuple[float, Array] | None] = {}  # the limit only falls, so a None stays true
    fits, limit = 0, float("inf")
    for (a, b), apart in zip(*scene.pairs, strict=True):
        if apart >= limit:
            break
        if (a, b) in unclear:
            continue
        placement = scene.placement((a, b))
        key = scene.likeness((a, b), placement)
        if key not in measured:
            measured[key] = _measure(scene.skin(a), scene.skin(b), placement, limit)
        if (found := measured[key]) is None:
            continue
        gap, point = found
        if gap <= CONTACT:
            fits += 1
        else:
            gaps.append(Gap(scene.names((a, b)), gap, vec(carry(scene.bodies[a].placement, point))))
            limit = max(min(limit, gap), clearance)
    gaps.sort(key=lambda gap: gap.clearance)
    near_misses = tuple(gap for gap in gaps if gap.clearance < clearance)
    return replace(verdict, closest=gaps[0] if gaps else None, near_misses=near_misses, fits=fits)


def _measure(a: Skin, b: Skin, placement: Array, limit: float) -> tuple[float, Array] | None:
    """The gap and its place in the first's coordinates. None if it is surely above `limit`."""
    patches, limit = (a.patch("plain"), b.patch("plain")), limit + a.error + b.error
    if box_gap(*patches, placement) > limit:
        return None
    gauge = Gauge(*patches)
    gap = gauge.gap(placement)
    if gap > limit:
        return None
    return gauge.exact_gap(a, b, placement) if gap > CONTACT else (gap, np.zeros(3))
