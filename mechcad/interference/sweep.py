"""Searches along a course. Between marks s0 and s1 the gap is at least (g0 + g1 - (s1 - s0)) / 2."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from mechcad.interference.overlap import Undecidable
from mechcad.interference.passage import Course

NEAR = 0.02  # mm: a gap too small to advance by
FINE = 0.01  # mm of travel: the shortest step
STRIDE = 5.0  # mm of travel between looks at surfaces that are already known to touch
SHARE = 0.7  # a least gap is proved down to this share of itself, then polished
MAX_QUERIES = 100_000  # to prove a pair apart
MAX_LOOKS = 2000  # to measure how far


class Step(NamedTuple):
    start: float
    start_gap: float
    end: float
    end_gap: float

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def bound(self) -> float:
        return (self.start_gap + self.end_gap - self.length) / 2

    @property
    def least(self) -> tuple[float, float]:
        """The smaller gap, and its mark."""
        return min((self.start_gap, self.start), (self.end_gap, self.end))


def _steps(course: Course, start: float, end: float, settled: Callable[[Step], bool]) -> Iterator[Step]:
    """Steps that cover a range in order, each halved until it is settled."""
    stack = [Step(start, course.gap(start), end, course.gap(end))]
    for _ in range(2 * MAX_QUERIES):
        if not stack:
            return
        step = stack.pop()
        if step.length < FINE or settled(step):
            yield step
        else:
            middle = (step.start + step.end) / 2
            gap = course.gap(middle)
            stack += [Step(middle, gap, step.end, step.end_gap), Step(step.start, step.start_gap, middle, gap)]
    raise Undecidable("they run too close together over too long a way")


def contacts(course: Course) -> list[tuple[float, float]]:
    """The ranges of the input outside which the two meshes are proved apart."""

    def settled(step: Step) -> bool:
        return step.bound > 0 or (max(step.start_gap, step.end_gap) < NEAR and step.length < STRIDE)

    found: list[list[float]] = []
    for start, end in course.open_ranges(0.0):
        for step in _steps(course, start, end, settled):
            if step.bound > 0:
                continue
            if found and step.start - found[-1][1] < 2 * NEAR:
                found[-1][1] = step.end
            else:
                found.append([step.start, step.end])
    return [(course.input(start), course.input(end)) for start, end in found]


def deepest(course: Course, low: float, high: float) -> tuple[float, bool]:
    """The input in a range at which the meshes come nearest, and whether they stay apart."""

    def settled(step: Step) -> bool:
        return step.bound > 0 or step.least[0] == 0

    best = (float("inf"), 0.0)
    for step in _steps(course, course.mark(low), course.mark(high), settled):
        if step.bound <= 0 or step.least[0] == 0:
            return course.input(step.least[1]), False
        best = min(best, step.least)
    return course.input(best[1]), True


def least_gap(course: Course, floor: float, limit: float) -> tuple[float, float] | None:
    """The least gap and its input, if that is below `limit`. The gap is known to stay above `floor`."""
    best, shortest = limit, course.marks[-1] / MAX_LOOKS

    def settled(step: Step) -> bool:
        nonlocal best
        best = min(best, step.least[0])
        return step.bound >= min(best, SHARE * step.least[0]) or best <= floor + NEAR or step.length < shortest

    steps = [step for start, end in course.open_ranges(limit) for step in _steps(course, start, end, settled)]
    if not steps or min(step.bound for step in steps) >= limit:
        return None
    gap, mark = min(step.least for step in steps)
    reach = max(step.length for step in steps if mark in (step.start, step.end))
    while reach > FINE and gap > floor + FINE / 10:
        reach /= 2
        trials = [trial for trial in (mark - reach, mark + reach) if 0 <= trial <= course.marks[-1]]
        gap, mark = min([(gap, mark), *((course.gap(trial), trial) for trial in trials)])
    return (gap, course.input(mark)) if gap < limit else None
