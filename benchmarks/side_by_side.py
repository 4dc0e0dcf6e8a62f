"""Path synthesis by mechcad and by pylinkage on the same points, both judged by the same independent test."""

import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from pylinkage.synthesis import path_generation

from benchmarks.support import print_table
from benchmarks.support.designs import closed_path, solved
from benchmarks.support.reference import TURN, FourBar

SOURCE = FourBar(0, 30, 90 + 70j, 100, 40 + 80j)
COUNTS = (3, 4, 5, 12)


def run() -> None:
    print_table(["Points", "mechcad, seconds", "Its rms miss", "pylinkage, seconds", "Its rms miss"], _rows())


def _rows() -> Iterator[list[object]]:
    tools = (_ours, _theirs)
    for tool in tools:
        tool(_points(COUNTS[0]))  # imports and compilation are not timed
    for count in COUNTS:
        yield [count, *(cell for tool in tools for cell in _judged(tool, _points(count)))]


def _points(count: int) -> Any:
    return SOURCE.curve(np.linspace(0, TURN, count, endpoint=False))


def _judged(tool: Callable[[Any], list[FourBar]], points: Any) -> list[str]:
    """The time, and the least miss among the answers as a share of the path's size."""
    start = time.perf_counter()
    answers = tool(points)
    seconds = time.perf_counter() - start
    return [f"{seconds:.2f}", f"{min(answer.miss(points) for answer in answers):.4%}" if answers else "no answer"]


def _ours(points: Any) -> list[FourBar]:
    found = solved(closed_path(points))
    return [FourBar.reported(found.mechanism)] if found else []


def _theirs(points: Any) -> list[FourBar]:
    with warnings.catch_warnings(action="ignore"):
        answers = path_generation([(point.real, point.imag) for point in points]).raw_solutions
    places = [
        (s.ground_pivot_a, s.crank_pivot_b, s.coupler_pivot_c, s.ground_pivot_d, s.coupler_point) for s in answers
    ]
    return [FourBar(*(complex(*place) for place in five)) for five in places]
