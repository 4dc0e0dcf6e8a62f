"""Gives whole-number heights to nodes under either-or rules, keeping the top low.

A depth-first search. It keeps the longest path between every two nodes, which shows at once whether an option
contradicts the choices so far, and branches only on rules that the lowest heights still break.
"""

from collections.abc import Sequence

import numpy as np

from mechcad.geometry import Array

Edge = tuple[int, int, int]  # (a, b, rise): height[b] >= height[a] + rise
Option = Sequence[Edge]
Rule = tuple[Option, Option]  # one of the two must hold; all edges of an option hold together
_NONE = -(10**6)
BOTTOM, TOP = 0, 1


def lowest_heights(
    count: int, edges: Sequence[Edge], rules: Sequence[Rule], effort: int = 400, any_will_do: bool = False
) -> Array | None:
    """Node BOTTOM is at 0 and TOP is made low. None if no heights were found in `effort` dead ends."""
    paths: Array | None = np.full((count, count), _NONE, np.int32)
    assert paths is not None
    np.fill_diagonal(paths, 0)
    paths = _with(paths, edges)
    if paths is None or not rules:
        return None if paths is None else paths[BOTTOM]
    tails, heads, rises = np.array([edge for rule in rules for option in rule for edge in option]).T
    starts = np.cumsum([0, *(len(option) for rule in rules for option in rule)])[:-1]
    best, ceiling, pending = None, -_NONE // 2, [paths]
    while pending and effort > 0 and not (any_will_do and best is not None):
        paths = pending.pop()
        heights = paths[BOTTOM]
        broken = np.maximum.reduceat(heights[tails] + rises - heights[heads], starts).reshape(-1, 2).min(axis=1) > 0
        if heights[TOP] >= ceiling or not broken.any():
            if heights[TOP] < ceiling:
                best, ceiling = heights, int(heights[TOP])
            effort -= 1
            continue
        # The least top that each option allows; an option that closes a rising loop allows none.
        tops = np.where(paths[heads, tails] + rises > 0, -_NONE, heights[tails] + rises + paths[heads, TOP])
        tops = np.minimum(np.maximum.reduceat(tops, starts).reshape(-1, 2), ceiling)
        urgency = np.where(broken, (tops >= ceiling).sum(axis=1) * -_NONE + tops.min(axis=1), -1)
        rule = int(np.argmax(urgency))
        sides = [side for side in np.argsort(tops[rule], kind="stable")[::-1] if tops[rule, side] < ceiling]
        branches = [branch for side in sides if (branch := _with(paths, rules[rule][side])) is not None]
        pending += branches
        effort -= not branches
    return best


def holds(option: Option, heights: Array) -> bool:
    return all(heights[b] >= heights[a] + rise for a, b, rise in option)


def _with(paths: Array, edges: Sequence[Edge]) -> Array | None:
    """The longest paths with these edges added, or None if they contradict."""
    for a, b, rise in edges:
        if paths[b, a] + rise > 0:
            return None
        if paths[a, b] < rise:
            through = paths[:, a, None] + rise + paths[None, b]
            paths = np.where(through > _NONE // 2, np.maximum(paths, through), paths)
    return paths
