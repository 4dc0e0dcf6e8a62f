"""The poses of a guidance task, checked and written as Taylor series."""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np

from mechcad.design.schema import Design
from mechcad.design.tasks import GuidanceTask, Pose
from mechcad.findings import InputError, error
from mechcad.geometry import Array, flat, wrapped

RATES = ("velocity", "acceleration", "jerk")
MOMENT = 0.25  # of the task's size: rates are weighed by their effect while the body moves this far
SAME = 1e-9
NOMINAL_SIZE = 100.0  # mm, for a task that holds no length at all


@dataclass(frozen=True)
class Poses:
    """`shifts` and `turns` hold, for each pose, the Taylor terms [order] of the guided point and the body's angle.

    Angles count from the first pose. Time runs in moments, in each of which the body moves by MOMENT.
    """

    shifts: tuple[Array, ...]
    turns: tuple[Array, ...]
    size: float

    @cached_property
    def places(self) -> Array:
        return np.array([terms[0] for terms in self.shifts])

    @cached_property
    def angles(self) -> Array:
        return np.array([terms[0] for terms in self.turns])

    @property
    def condition_count(self) -> int:
        return sum(map(len, self.shifts))

    @property
    def radius(self) -> float:
        """The length that weighs a missed angle against a missed place."""
        return self.size / 2

    def only(self, indices: Array) -> "Poses":
        return Poses(tuple(self.shifts[i] for i in indices), tuple(self.turns[i] for i in indices), self.size)


def read_poses(design: Design) -> Poses:
    task = design.task
    if not isinstance(task, GuidanceTask):
        raise InputError(error("not-guidance", f"task.kind is '{task.kind}', so there are no poses to guide through."))
    for number, pose in enumerate(task.poses, start=1):
        _check_rates(pose, f"task.poses[{number}]")
    if len(task.poses) == 1 and not task.poses[0].rates:
        remedy = "Add a second pose, or a velocity."
        raise InputError(error("too-few-conditions", "task.poses has one pose, which asks for no motion.", remedy))
    size, shifts, turns = _size(task.poses), [], []
    _check_repeats(task.poses, size)
    for pose in task.poses:
        terms = np.array([(*pose.at, pose.angle - task.poses[0].angle), *pose.rates])
        moment = MOMENT * size / np.linalg.norm(terms[1] * [1, 1, size / 2]) if pose.rates else 1.0
        terms *= [[moment**order / factorial(order)] for order in range(len(terms))]
        shifts.append(flat(terms))
        turns.append(terms[:, 2])
    return Poses(tuple(shifts), tuple(turns), size)


def _check_rates(pose: Pose, key: str) -> None:
    given = [getattr(pose, name) is not None for name in RATES]
    for order in (1, 2):
        if given[order] and not given[order - 1]:
            message = f"{key} has {'an' if order == 1 else 'a'} {RATES[order]} but no {RATES[order - 1]}."
            raise InputError(error("missing-rate", message, f"Give its {RATES[order - 1]} too."))
    if pose.velocity is not None and not any(pose.velocity):
        message = f"{key}.velocity is zero, which any linkage meets by stopping its input."
        raise InputError(error("zero-velocity", message, "Leave it out, or give the direction of the motion there."))


def _check_repeats(poses: tuple[Pose, ...], size: float) -> None:
    places, angles = flat([pose.at for pose in poses]), np.array([pose.angle for pose in poses])
    for first, second in np.argwhere(np.triu(abs(places[:, None] - places) <= SAME * size, 1)):
        if abs(wrapped(angles[first] - angles[second])) <= SAME:
            message = f"task.poses[{second + 1}] repeats task.poses[{first + 1}]."
            remedy = "Remove one: a linkage comes back by itself. To fix its direction there, add a velocity."
            raise InputError(error("repeated-pose", message, remedy))


def _size(poses: tuple[Pose, ...]) -> float:
    """The span of the guided point. Where it has none, a length that the rates imply."""
    places = flat([pose.at for pose in poses])
    span = float(abs(places[:, None] - places).max())
    if span > SAME * abs(places).max():
        return span
    for pose in poses:
        for order, rate in enumerate(pose.rates, start=1):
            length, spin = abs(complex(*rate[:2])), abs(pose.rates[0][2])
            speed = abs(complex(*pose.rates[0][:2]))
            radii = [length / spin**order] if spin and length else []
            radii += [speed**2 / length] if order == 2 and speed and length else []
            if radii and (order > 1 or len(pose.rates) == 1):
                return min(radii)
    return NOMINAL_SIZE
