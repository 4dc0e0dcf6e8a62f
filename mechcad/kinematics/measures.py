"""Figures measured on a simulated motion."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mechcad.geometry import TURN, Array, carry, wrapped
from mechcad.kinematics.motion import Motion, Mover
from mechcad.mechanism import GROUND, Mechanism

STEPS = 360
SAMPLES = STEPS + 1
DWELL_SAMPLES = 1440


def cycle_inputs(mechanism: Mechanism, steps: int = STEPS) -> Array:
    """Even steps over the range, both ends included. A range of several turns has so many for each."""
    low, high = mechanism.span
    turns = max(1, round((high - low) / TURN)) if mechanism.input_unit == "deg" else 1
    return np.linspace(low, high, steps * turns + 1)


def least(function: Callable[[Array], Array], span: tuple[float, float]) -> tuple[float, float]:
    """(input, value) where a function of the input is least over a span: sampled, then refined."""
    inputs = np.linspace(*span, SAMPLES)
    for _ in range(3):
        values = function(inputs)
        best = int(np.argmin(values))
        found = float(inputs[best]), float(values[best])
        inputs = np.linspace(inputs[max(best - 1, 0)], inputs[min(best + 1, len(inputs) - 1)], 41)
    return found


def closure_gaps(motion: Motion) -> dict[str, float]:
    """How far each joint comes apart, in mm. A tilt counts as the gap it makes over the mechanism's size."""
    mechanism, gaps = motion.mechanism, {}
    for name, joint in mechanism.joints.items():
        first, *others = (motion.poses[:, mechanism.links.index(link)] for link in joint.links)
        axis, parts = first[:, :3, :3] @ joint.axis, []
        for other in others:
            gap, twist = carry(other - first, joint.at), (other - first)[:, :3, :3] * mechanism.size
            parts.append(np.cross(gap, axis) if joint.travels else gap)
            if joint.has_axis:
                parts.append(twist if joint.slides else twist @ joint.axis)
        gaps[name] = float(np.max([abs(part).max() for part in parts]))
    return gaps


def link_lengths(mechanism: Mechanism) -> dict[tuple[str, str], float]:
    """The distance between every two joints of each moving link. A slide has no one place, so it has no length."""
    across = np.eye(3) if mechanism.plane is None else mechanism.plane[:3, :2]
    return {
        (a, b): float(np.linalg.norm(np.subtract(mechanism.joints[a].at, mechanism.joints[b].at) @ across))
        for link in mechanism.links
        if link != GROUND
        for a, b in combinations([name for name, joint in mechanism.joints_of(link).items() if not joint.slides], 2)
    }


class Stroke(NamedTuple):
    """How far an output goes to and fro, in mm or radians, and the slow stroke's time over the quick one's.

    `ends` are the inputs at which the output is least and greatest.
    """

    extent: float
    time_ratio: float
    ends: Array


class Dwell(NamedTuple):
    """The inputs of a rest, how far the output is from its end at each, and the time ratio of the two strokes."""

    inputs: Array
    creep: Array
    time_ratio: float


def stroke_of(mover: Mover) -> Stroke | None:
    """None unless the range covers the cycle, and the output comes back without turning fully itself."""
    output, period, span = mover.mechanism.output, mover.reach.period, mover.mechanism.range
    if output is None or period is None or (span and np.ptp(span) < period * (1 - 1e-9)):
        return None
    inputs = np.linspace(0, period, SAMPLES)
    values = mover.motion(inputs).value(output)[0]
    if not abs(values[-1] - values[0]) < 1e-6 * np.ptp(values):
        return None
    sampled, step = [values.argmin(), values.argmax()], inputs[1]
    ends = inputs[sampled]
    for _ in range(4):  # Newton's method on the output's speed
        _, rate, second = mover.motion(ends).value(output)
        ends = np.clip(
            ends - rate / np.where(second == 0, np.inf, second), inputs[sampled] - step, inputs[sampled] + step
        )
    gains = mover.motion(ends).value(output)[0] - values[sampled]
    low, high = values[sampled] + (gains if mover.mechanism.joints[output].slides else wrapped(gains))
    out = (ends[1] - ends[0]) % period
    return Stroke(float(high - low), _slow_over_quick(out, period - out), ends)


def dwell_of(mover: Mover, stroke: Stroke, length: float, time_ratio: float | None) -> Dwell:
    """The stillest stretch of `length` at an end of the stroke. The two strokes share what is left of the turn.

    With a `time_ratio`, only the stretches that leave that ratio count, so a wrong timing shows as creep.
    """
    grid, moving = np.linspace(0, TURN, DWELL_SAMPLES + 1), TURN - length
    values = mover.motion(grid).value(str(mover.mechanism.output))[0]
    if time_ratio is None:
        returns = np.linspace(0, moving, DWELL_SAMPLES + 1)[1:-1]
    else:
        returns = moving * np.array([1, time_ratio]) / (1 + time_ratio)
    # [end at which it rests, time of the return from the far end, sample]
    inputs = (stroke.ends[::-1, None, None] + returns[:, None] + np.linspace(0, length, SAMPLES)) % TURN
    creep = np.interp(inputs, grid, values) - np.array([values.min(), values.max()])[:, None, None]
    best = np.unravel_index(abs(creep).max(axis=-1).argmin(), creep.shape[:2])
    order, back = np.argsort(inputs[best]), float(returns[best[1]])
    return Dwell(inputs[best][order], creep[best][order], _slow_over_quick(back, moving - back))


def _slow_over_quick(*times: float) -> float:
    return float(max(times) / min(times))
