"""A cusp task in complex numbers, and the refusals that every construction shares."""

from dataclasses import dataclass
from math import degrees, radians, sin

import numpy as np

from mechcad.design import Design
from mechcad.design.tasks import CuspTask
from mechcad.findings import NoAnswer, error
from mechcad.geometry import flat
from mechcad.synthesis.proposal import task_of
from mechcad.synthesis.targets import refuse_coincident

SAME_ANGLE = radians(0.02)  # typed values are rounded, so they agree with an exact one only this well
SAME_PLACE = 1e-3  # of the distance between the cusps
WORKSHOP_SIZE = 100.0  # mm, for a task that has no size of its own


@dataclass(frozen=True)
class CuspTarget:
    """`size` is the task's own scale in mm. A value that the user left free is None."""

    block: bool
    cusps: tuple[complex, ...]
    tangents: tuple[float | None, ...]
    pivot: complex | None
    guide: float | None
    adjusted_crank: float | None
    size: float

    @classmethod
    def of(cls, design: Design) -> "CuspTarget":
        task = task_of(design, CuspTask)
        cusps = tuple(complex(*cusp.at) for cusp in task.cusps)
        pivot = None if task.crank_pivot is None else complex(*task.crank_pivot)
        places = {f"task.cusps[{number}]": at for number, at in enumerate(cusps, 1)}
        places |= {} if pivot is None else {"task.crank_pivot": pivot}
        refuse_coincident(places, 1e-9 * max(map(abs, places.values())))
        given = [*cusps[1:], *([] if pivot is None else [pivot])]
        size = abs(given[0] - cusps[0]) if given else _implied_size(design, cusps[0], task.adjusted_crank)
        tangents = tuple(cusp.tangent for cusp in task.cusps)
        return cls(task.mechanism == "swinging-block", cusps, tangents, pivot, task.guide, task.adjusted_crank, size)


def _implied_size(design: Design, cusp: complex, adjusted_crank: float | None) -> float:
    require = design.require
    if require.link_length:
        return sum(require.link_length) / 2
    if adjusted_crank:
        return 2 * adjusted_crank
    places = design.choose.near or require.fixed_pivots_in or require.moving_pivots_in
    return (float(np.mean(abs(flat(places) - cusp))) if places else 0.0) or WORKSHOP_SIZE


def parallel(first: float, second: float) -> bool:
    """Whether two lines have the same direction."""
    return abs(sin(first - second)) <= SAME_ANGLE


def line_degrees(angle: float) -> float:
    """A line's direction in degrees, from 0 up to 180."""
    return round(degrees(angle), 6) % 180


def impossible(subject: str, message: str, remedy: str) -> NoAnswer:
    return NoAnswer(error(f"impossible-{subject}", message, remedy))
