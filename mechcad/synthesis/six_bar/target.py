"""A six-bar task, checked and put in complex numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.design import Design
from mechcad.design.tasks import FreeChoices, SixBarTask
from mechcad.findings import InputError, error
from mechcad.geometry import TURN, Array, flat
from mechcad.synthesis.proposal import task_of
from mechcad.synthesis.targets import Frame, refuse_coincident

IN_LINE = 1e-3  # of the size: points typed with a few digits still count as straight
MOST_TIMED = 5


@dataclass(frozen=True)
class SixBarTarget(Frame):
    """`steps` lead from the first point to each later one, in a frame where the farthest is at 1.

    `inputs` are the crank's turns to the later points, where the user gave them.
    """

    steps: Array
    inputs: Array | None
    free: FreeChoices

    @classmethod
    def of(cls, design: Design) -> "SixBarTarget":
        task = task_of(design, SixBarTask)
        points = flat(task.points)
        steps = points[1:] - points[0]
        scale = complex(steps[np.argmax(abs(steps))])
        refuse_coincident({f"task.points[{number}]": at for number, at in enumerate(points, 1)}, 1e-6 * abs(scale))
        free = task.free or FreeChoices()
        if free.model_dump(exclude_none=True) and len(points) != 4:
            message = f"task.free holds the free choices for 4 points, but task.points has {len(points)}."
            raise InputError(error("over-determined", message, "Leave out task.free."))
        return cls(complex(points[0]), scale, steps / scale, _inputs(task), free)

    @cached_property
    def points(self) -> Array:
        return np.r_[0, self.steps]

    @cached_property
    def progress(self) -> Array:
        """Each point's share of the way along the chords."""
        distances = np.r_[0, np.cumsum(abs(np.diff(self.points)))]
        return distances / distances[-1]

    @cached_property
    def headings(self) -> Array:
        """The direction of a smooth curve at each point."""
        return np.exp(1j * np.angle(np.gradient(self.points, self.progress, edge_order=2)))

    @property
    def straight(self) -> bool:
        return bool(abs(self.steps.imag).max() <= IN_LINE)

    @property
    def settled(self) -> bool:
        """Whether every free choice is given, which leaves finitely many roots."""
        return self.inputs is not None and None not in self.free.model_dump().values()


def _inputs(task: SixBarTask) -> Array | None:
    angles, count = task.input_angles, len(task.points)
    if angles is None:
        return None
    if count > MOST_TIMED:
        message = f"The crank can keep time at {MOST_TIMED} points at most, and task.points has {count}."
        raise InputError(error("over-determined", message, "Leave out task.input_angles, or give fewer points."))
    if len(angles) != count:
        message = f"task.input_angles has {len(angles)} angles for {count} points."
        raise InputError(error("angle-count", message, "Give one angle for each point."))
    turns = np.diff(angles)
    wrong = np.flatnonzero(turns * np.sign(turns[0]) <= 0)
    if len(wrong):
        how = "repeats" if turns[wrong[0]] == 0 else "turns back from"
        message = f"Angle {wrong[0] + 2} of task.input_angles {how} the one before it."
        raise InputError(error("angle-order", message, "Make them all rise or all fall: after 350, write 370 for 10."))
    if abs(turns.sum()) >= TURN * (1 - 1e-12):
        message = f"task.input_angles spans {np.degrees(abs(turns.sum())):g} deg."
        raise InputError(error("angle-span", message, "Keep it under one turn."))
    return np.cumsum(turns)
