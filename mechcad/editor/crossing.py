"""Joins two changes that were made to the same revision: a three-way merge, of text or of values."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from typing import Any, Literal, NamedTuple

Side = Literal["mine", "theirs"]
MOST_WORDS = 2000  # comparing more than this, word by word, would take too long
_WORD = re.compile(r"[^\s,=\[\]{}]+|.", re.DOTALL)
_ABSENT: Any = object()


class Clash(NamedTuple):
    """One thing that was changed in two ways."""

    place: str
    mine: str
    theirs: str


class _Change(NamedTuple):
    start: int
    end: int
    items: list[Any]
    side: Side


@dataclass
class Merge:
    """Where both sides changed the same thing, that is noted in `clashes`, and the `preferred` side is taken."""

    preferred: Side = "mine"
    clashes: list[Clash] = field(default_factory=list)

    def text(self, base: str, mine: str, theirs: str) -> str:
        """Line by line, and then word by word within the lines that both changed."""
        lines = (re.findall(r"[^\n]*\n", f"{text}\n") for text in (base, mine, theirs))
        return "".join(_merged_lists(*lines, crossed=self._lines)).removesuffix("\n")

    def values(self, base: Any, mine: Any, theirs: Any, key: str = "") -> Any:
        """Key by key and entry by entry. A list of plain values, such as a place, is one value."""
        if mine in (base, theirs):
            return theirs
        if theirs == base:
            return mine
        if isinstance(mine, dict) and isinstance(theirs, dict):
            return self._tables(base if isinstance(base, dict) else {}, mine, theirs, key)
        if all(map(_has_entries, (base, mine, theirs))):
            return _merged_lists(base, mine, theirs, crossed=lambda start, *runs: self._entries(key, start, *runs))
        return self.clash(key, mine, theirs)

    def clash(self, place: str, mine: Any, theirs: Any) -> Any:
        self.clashes.append(Clash(place, _written(mine), _written(theirs)))
        return mine if self.preferred == "mine" else theirs

    def _tables(self, base: dict[str, Any], mine: dict[str, Any], theirs: dict[str, Any], key: str) -> dict[str, Any]:
        merged = {}
        for own in {**theirs, **mine}:
            sides = [table.get(own, _ABSENT) for table in (base, mine, theirs)]
            merged[own] = self.values(sides[0], sides[1], sides[2], f"{key}.{own}".removeprefix("."))
        return {own: value for own, value in merged.items() if value is not _ABSENT}

    def _entries(self, key: str, start: int, base: list[Any], mine: list[Any], theirs: list[Any]) -> list[Any]:
        key = f"{key}[{start + 1}]"
        if len(base) == len(mine) == len(theirs) == 1:
            return [self.values(base[0], mine[0], theirs[0], key)]
        return list(self.clash(key, mine, theirs))

    def _lines(self, start: int, base: list[str], mine: list[str], theirs: list[str]) -> list[str]:
        def crossed(*_: Any) -> list[Any]:
            return [_ABSENT]

        words = [_WORD.findall("".join(lines)) for lines in (base, mine, theirs)]
        if base and max(map(len, words)) <= MOST_WORDS:
            merged = _merged_lists(*words, crossed=crossed, margin=1)
            if _ABSENT not in merged:
                return merged
        return [self.clash(f"line {start + 1}", "".join(mine), "".join(theirs))]


def _merged_lists(*sides: list[Any], crossed: Callable[..., list[Any]], margin: int = 0) -> list[Any]:
    """`crossed(start, base, mine, theirs)` settles each stretch that both changed. With a `margin`, touching counts."""
    base, mine, theirs = sides
    merged, done = [], 0
    changes = [*_changes(base, mine, "mine"), *_changes(base, theirs, "theirs")]
    for group in _overlapping(sorted(changes, key=lambda change: change[:2]), margin):
        start, end = group[0].start, max(change.end for change in group)
        old = base[start:end]
        own, other = (_applied(base, start, end, [c for c in group if c.side == side]) for side in ("mine", "theirs"))
        merged += base[done:start]
        if own in (old, other) or (not old and _holds(other, own)):  # the last: a save that is sent a second time
            merged += other
        else:
            merged += own if other == old else crossed(start, old, own, other)
        done = end
    return merged + base[done:]


def _changes(base: list[Any], changed: list[Any], side: Side) -> Iterator[_Change]:
    keys = [[json.dumps(item, sort_keys=True) for item in items] for items in (base, changed)]
    for kind, start, end, first, last in SequenceMatcher(None, keys[0], keys[1], autojunk=False).get_opcodes():
        if kind == "replace" and end - start == last - first:
            yield from (_Change(start + k, start + k + 1, [changed[first + k]], side) for k in range(end - start))
        elif kind != "equal":
            yield _Change(start, end, changed[first:last], side)


def _overlapping(changes: list[_Change], margin: int) -> list[list[_Change]]:
    groups: list[list[_Change]] = []
    end = -margin
    for change in changes:
        if groups and (change.start < end + margin or change[:2] == groups[-1][-1][:2]):
            groups[-1].append(change)
        else:
            groups.append([change])
        end = max(end, change.end)
    return groups


def _applied(base: list[Any], start: int, end: int, changes: list[_Change]) -> list[Any]:
    items = []
    for change in changes:
        items += base[start : change.start] + change.items
        start = change.end
    return items + base[start:end]


def _holds(whole: list[Any], part: list[Any]) -> bool:
    return any(whole[k : k + len(part)] == part for k in range(len(whole) - len(part) + 1))


def _has_entries(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict | list) for item in value)


def _written(value: Any) -> str:
    if value is _ABSENT:
        return ""
    return value.strip() if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
