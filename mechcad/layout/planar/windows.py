"""Finds heights for a machine of many branches, a few branches at a time.

The solver's work grows much faster than the number of rules. So it sees only a *window* of branches. The heights of
those before it are settled, and those after it are left out. The last branch of each window is the first of the
next, so that nothing is settled without room for its neighbour. A small machine is one window.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mechcad.layout.planar.ordering import ZERO, Edge, Option, Ordering, Rule, is_met, lowest_heights, option_taken

_WINDOW = 100  # nodes, which is about four legs of a walker

Branches = Sequence[frozenset[str]]  # the nodes of each, from the back. A node that is in none is in every window


@dataclass(frozen=True)
class Wishes:
    """In order: those that come `before` a shallow stack, those that come `after` it, and the `last`.

    The depth is found to within `precision`, or not sought at all. The last wishes only choose among the options.
    """

    before: Sequence[Rule] = ()
    precision: float | None = None
    after: Sequence[Rule] = ()
    last: Sequence[Rule] = ()


class Found(NamedTuple):
    """Heights, and those of the wishes before and after that they grant."""

    heights: dict[str, float]
    granted: list[Rule]


def find_heights(rules: Sequence[Rule], wishes: Wishes, branches: Branches) -> Found | None:
    """If the settled branches leave no way for a later one, all are tried at once."""
    windows = list(_windows(branches))
    if len(windows) > 1:
        # Most plans have no heights at all. That shows sooner without the wishes, and mostly in the first window.
        if not Ordering(next(widening(rules, branches))).holds():
            return None
        if found := _in_turn(rules, wishes, branches, windows):
            return found
    return _at_once(rules, wishes)


def widening(rules: Sequence[Rule], branches: Branches) -> Iterator[Sequence[Rule]]:
    """The rules of the first window, and then all of them. A conflict among the few is found much sooner."""
    windows = list(_windows(branches))
    if len(windows) > 1:
        yield _View({}, (), _nodes(branches[windows[0].stop :])).of(rules)
    yield rules


def _nodes(branches: Branches) -> frozenset[str]:
    return frozenset().union(*branches)


def _windows(branches: Branches) -> Iterator[range]:
    first = 0
    for end in range(2, len(branches) + 1):
        is_full = end - first > 1 and sum(map(len, branches[first:end])) >= _WINDOW
        if is_full or end == len(branches):
            yield range(first, end)
            first = end - 1


def _at_once(rules: Sequence[Rule], wishes: Wishes) -> Found | None:
    ordering = Ordering(rules, [*wishes.before, *wishes.after, *wishes.last])
    if not ordering.holds():
        return None
    granted = ordering.grant(wishes.before)
    if wishes.precision is not None:
        ordering.lower(wishes.precision)
    granted += ordering.grant(wishes.after)
    ordering.grant(wishes.last)
    return Found(ordering.heights(), [wish for wish in granted if isinstance(wish, Rule)])


def _in_turn(rules: Sequence[Rule], wishes: Wishes, branches: Branches, windows: list[range]) -> Found | None:
    heights: dict[str, float] = {}
    for window in windows:
        settled = {node: heights[node] for node in _nodes(branches[: window.start])}
        new = _nodes(branches[window.start + 1 : window.stop])
        view = _View(settled, new, _nodes(branches[window.stop :]))
        stated = _merged(view.of(rules))
        before, after, last = map(view.of, (wishes.before, wishes.after, wishes.last))
        if not (found := _at_once(stated, Wishes(before, wishes.precision, after, last))):
            return None
        # The solver may leave a thing far higher than it need be, where it would be in the way of later ones.
        taken = [edge for rule in (*stated, *found.granted) for edge in rule.options[option_taken(rule, found.heights)]]
        heights = found.heights | (lowest_heights(taken) or {}) | settled
    kept = (*wishes.before, *wishes.after)
    return Found(heights, [wish for wish in kept if any(is_met(option, heights) for option in wish.options)])


@dataclass(frozen=True)
class _View:
    """The rules as one window sees them. Its `new` nodes go in front of the `settled` ones wherever they may."""

    settled: Mapping[str, float]
    new: Collection[str]
    later: Collection[str]

    def of(self, rules: Sequence[Rule]) -> list[Rule]:
        """Without those that hold whatever the window does."""
        seen = ((rule, self._options(rule)) for rule in rules)
        return [Rule(options, rule.words, rule.when) for rule, options in seen if all(options)]

    def _options(self, rule: Rule) -> list[Option]:
        options = [option for option in rule.options if not self._goes_behind(option)] or rule.options
        return [edges for edges in map(self._edges, options) if edges is not None]

    def _goes_behind(self, option: Option) -> bool:
        return any(low in self.new and high in self.settled for low, high, _ in option)

    def _edges(self, option: Option) -> list[Edge] | None:
        """With each settled node as a height above ZERO. None if the settled nodes break the option."""
        edges = []
        for low, high, rise in option:
            if low in self.later or high in self.later:
                continue
            if low in self.settled:
                low, rise = ZERO, rise + self.settled[low]
            if high in self.settled:
                high, rise = ZERO, rise - self.settled[high]
            if not low == high == ZERO:
                edges.append((low, high, rise))
            elif not is_met([(low, high, rise)], {ZERO: 0.0}):
                return None
        return edges


def _merged(rules: Sequence[Rule]) -> list[Rule]:
    """Of the edges that must hold between the same two nodes, only the steepest counts."""
    rises: dict[tuple[str, str], float] = {}
    choices = []
    for rule in rules:
        if len(rule.options) != 1 or rule.when:
            choices.append(rule)
            continue
        for low, high, rise in rule.options[0]:
            rises[low, high] = max(rise, rises.get((low, high), rise))
    return [Rule([[(low, high, rise) for (low, high), rise in rises.items()]]), *choices]
