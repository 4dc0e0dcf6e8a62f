"""Brings plates that lie at nearly the same height into one plane. That gives fewer layers and kinds of spacer."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from mechcad.layout.planar.forms import Panel
from mechcad.layout.planar.ordering import TOP, ZERO, Edge

Heights = Mapping[str, float]


def levelled(
    heights: Heights, edges: Sequence[Edge], panels: Sequence[Panel], is_sound: Callable[[Heights], bool]
) -> Heights:
    """Raises a level's plates to the next level, if the two overlap and no other plate need move."""
    above = defaultdict(list)
    for low, high, rise in edges:
        above[low].append((high, rise))
    still = {ZERO, TOP, *(panel.name for panel in panels)}
    levels = sorted({heights[panel.name] for panel in panels})
    for level, following in pairwise(levels[1:]):  # the lowest is the frame's
        plates = [panel for panel in panels if heights[panel.name] == level]
        if following - level < min(plate.thickness for plate in plates):
            raised = _pushed(heights, {plate.name: following for plate in plates}, above, still)
            if raised and is_sound(raised):
                heights = raised
    return heights


def _pushed(
    heights: Heights, moves: Heights, above: Mapping[str, list[tuple[str, float]]], still: set[str]
) -> Heights | None:
    """The heights after these moves have pushed up all that they must. None if they push what must stay `still`."""
    pushed, waiting = {**heights, **moves}, list(moves)
    while waiting:
        low = waiting.pop()
        for high, rise in above[low]:
            if (least := round(pushed[low] + rise, 3)) > pushed[high]:
                if high in still:
                    return None
                pushed[high] = least
                waiting.append(high)
    return pushed
