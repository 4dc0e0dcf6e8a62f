"""The path to trace, centred and scaled to a size of 1, so that every constant of the search is a proportion."""

from dataclasses import dataclass, replace

import numpy as np

from mechcad.design.tasks import PathTask
from mechcad.findings import InputError, error
from mechcad.geometry import TURN, Array, flat
from mechcad.synthesis.targets import Frame, one_way

OUTLINE_POINTS = 200  # lengths are taken along this many points at most, since jitter makes a dense path seem long


@dataclass(frozen=True)
class Target(Frame):
    """`points` are complex, in the frame. `inputs` start at 0, and are None unless the path is timed."""

    points: Array
    closed: bool
    inputs: Array | None

    @classmethod
    def of(cls, task: PathTask) -> "Target":
        points = flat(task.points)
        centre = complex(points.mean())
        tip = points[np.argmax(abs(points - centre))]
        size = float(abs(points - tip).max())
        if size <= 1e-9 * max(abs(centre), 1):
            raise InputError(error("no-path", "All of task.points are the same point.", "Give points along a path."))
        return cls(centre, size, (points - centre) / size, task.closed, _inputs(task))

    @property
    def outline(self) -> Array:
        """The points, and the first again if the path is closed."""
        return np.r_[self.points, self.points[0]] if self.closed else self.points

    def distances(self) -> Array:
        """How far along the path each point of the outline is."""
        outline = self.outline
        steps = np.r_[0, np.cumsum(abs(np.diff(outline)))]
        if len(outline) <= OUTLINE_POINTS:
            return steps
        knots = _spread(steps, OUTLINE_POINTS)
        return np.asarray(np.interp(steps, steps[knots], np.r_[0, np.cumsum(abs(np.diff(outline[knots])))]))

    def detours(self, curves: Array, phases: Array) -> Array:
        """By how much each curve between neighbouring points, [row, gap], is longer than a mere bend explains.

        `curves` [row, sample] are sampled evenly from phase 0 to phase 1, and pass the points at `phases`.
        """
        gone = np.cumsum(abs(np.diff(curves, prepend=curves[:, :1])), axis=1)
        ends = np.pad(phases, ((0, 0), (0, int(self.closed))), constant_values=1)
        arcs = np.diff(interpolate(ends, np.broadcast_to(np.linspace(0, 1, gone.shape[1]), gone.shape), gone))
        return np.maximum(arcs - 2 * abs(np.diff(self.outline)) - 0.25, 0)

    def thinned(self, count: int) -> tuple["Target", Array]:
        """At most `count` of the points, the first and last among them, and their indices."""
        total = len(self.points)
        kept = np.arange(total) if total <= count else _spread(self.distances()[:total], count)
        return replace(self, points=self.points[kept], inputs=None if self.inputs is None else self.inputs[kept]), kept


def interpolate(wanted: Array, known: Array, values: Array) -> Array:
    """np.interp row by row, for `known` rising from 0 to 1: the rows are laid end to end."""
    rows = 2 * np.arange(len(known))[:, None]
    return np.interp(np.clip(wanted, known[:, :1], 1) + rows, (known + rows).ravel(), values.ravel())


def _spread(distances: Array, count: int) -> Array:
    """Indices spread half by distance and half by number, so that both long stretches and crowded corners count."""
    progress = distances / distances[-1] + np.linspace(0, 1, len(distances))
    return np.unique(np.searchsorted(progress, np.linspace(0, progress[-1], count)))


def _inputs(task: PathTask) -> Array | None:
    if task.input_angles is None:
        return None
    given = np.array(task.input_angles)
    if len(given) != len(task.points):
        message = f"task.input_angles has {len(given)} angles for {len(task.points)} points."
        raise InputError(error("bad-timing", message, "Give one angle for each point, or none."))
    angles = (given if one_way(given) else np.unwrap(given)) - given[0]  # 350, 0, 10 goes one way too
    if not (one_way(angles) and 0 < abs(angles[-1]) <= TURN * (1 + 1e-12)):
        message = "task.input_angles must all rise or all fall, and span one turn at most."
        raise InputError(error("bad-timing", message, "List the points in the order in which the crank reaches them."))
    return np.clip(angles, -TURN, TURN)
