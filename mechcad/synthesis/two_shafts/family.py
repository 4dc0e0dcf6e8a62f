"""How the search for dimensions sees a family of mechanisms, and how it prices what is hard to make."""

from dataclasses import replace
from math import radians
from typing import NamedTuple, Protocol

import numpy as np

from mechcad.design.pairs import ShaftTask, relative_pairs
from mechcad.design.requirements import Require
from mechcad.design.tasks import Axis
from mechcad.geometry import Array, frame, vec
from mechcad.synthesis.proposal import Proposal


class ShaftTrial(NamedTuple):
    """A batch of mechanisms [...], each moved to the same inputs.

    `outputs` and the `sines` of the transmission angle are [..., sample]. A sine is negative where the loop is open or
    on another branch. `flaws` [..., k] come from `flaw`. `lengths` [..., k] and the `paths` of the moving
    pivots [..., k, sample, 3] are those that [require] limits, in mm.
    """

    outputs: Array
    sines: Array
    flaws: Array
    lengths: Array
    paths: Array

    @property
    def binding(self) -> Array:
        """The transmission's flaw at each sample."""
        return flaw(self.sines, np.sin(radians(75)), np.sin(radians(10)))


class ShaftFamily(Protocol):
    """The mechanisms on a task's two axes, each a row of parameters of order 1.

    The last parameter is 0 for the mechanisms that the four dimensions describe. Otherwise it moves the point from
    which they are measured, which leaves the axes as they are.
    """

    scale: float

    def starts(self, rng: np.random.Generator, count: int) -> Array: ...

    def move(self, parameters: Array, inputs: Array, guesses: Array) -> ShaftTrial:
        """`inputs` starts with 0. `guesses` are rough outputs, for a family that has several branches."""

    def proposal(self, parameters: Array) -> Proposal: ...


def scale_of(task: ShaftTask, require: Require) -> float:
    """The length against which proportions are judged: from the input's point to the output's, where that will do."""
    apart = float(np.linalg.norm(np.subtract(task.output.at, task.input.at)))
    travel = abs(relative_pairs(task)[0][-1]) if task.input_slides else 0.0
    shortest, longest = require.link_length or (0, np.inf)
    return float(np.clip(max(apart if apart > 1e-6 else 100.0, travel), shortest, 3 * longest))


def flaw(value: Array, good: float, bad: float) -> Array:
    """0 for a value that is good or better, rising to 1 at one that can hardly be made."""
    return np.maximum((value - good) / (bad - good), 0)


def in_world(places: Array, axes: Array, scale: float) -> Array:
    """Places [..., 3] in a frame and in units of `scale`, in millimetres."""
    return scale * places @ axes[:3, :3].T + axes[:3, 3]


def task_range(task: ShaftTask) -> tuple[float, float] | None:
    return (min(task.range), max(task.range)) if task.range else None


def frame_toward(own: Axis, other: Axis) -> Array:
    """A frame on one axis that faces the other, so that a search does not depend on how the design is turned."""
    ways = np.subtract(other.at, own.at), np.array(other.axis)
    side = next((way for way in ways if np.linalg.norm(np.cross(way, own.axis)) > 1e-6), None)
    return frame(own.at, own.axis, side)


def measured_from(proposal: Proposal, joint: str, key: str, given: Axis) -> Proposal:
    """For dimensions that start from another point: reports that point, and leaves the joint where it was asked for."""
    mechanism, fixed = proposal.mechanism, proposal.mechanism.joints[joint]
    mechanism = replace(mechanism, joints={**mechanism.joints, joint: replace(fixed, at=vec(given.at))})
    details = {**proposal.details, "dimensions": {**proposal.details["dimensions"], key: fixed.at}}
    return replace(proposal, mechanism=mechanism, details=details)
