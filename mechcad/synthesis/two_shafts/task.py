"""Checks a `ppgc` or `rgcr` task, and reads its pairs and axes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mechcad.design.tasks import Axis, PpgcTask, RgcrTask
from mechcad.findings import InputError, error, listing
from mechcad.geometry import TURN, Array, frame, vec, wrapped
from mechcad.synthesis.proposal import Proposal

ShaftTask = PpgcTask | RgcrTask


def check_task(task: ShaftTask, dimensions: Sequence[str]) -> None:
    given = [key for key in dimensions if getattr(task, key) is not None]
    if task.pairs is not None and given:
        message = f"task.pairs: the dimensions are computed from the pairs, so {listing(given)} cannot be given too."
        raise _invalid(message, f"Remove pairs, or remove {listing(given)}.")
    if task.pairs is None and len(given) < len(dimensions):
        missing = listing(f"task.{key}" for key in dimensions if key not in given)
        raise _invalid(f"{missing}: missing.", f"Give all of {listing(dimensions)}, or give pairs instead.")
    if task.range and task.range[0] == task.range[1]:
        raise _invalid("task.range: its two ends are the same.", "Give the input's first and last value.")
    if task.pairs is not None:
        _check_pairs(task)


def _check_pairs(task: ShaftTask) -> None:
    if len(task.pairs or ()) < 2:
        raise _invalid("task.pairs: one pair describes no motion.", "Give two pairs or more.")
    inputs, outputs = relative_pairs(task)
    apart = inputs[:, None] - inputs
    repeats = np.argwhere(np.triu(abs(wrapped(apart) if task.kind == "rgcr" else apart) < 1e-9, 1))
    if len(repeats):
        first, second = repeats[0] + 1
        raise _invalid(f"task.pairs: pairs {first} and {second} put the input in the same position.", "Remove one.")
    steps = np.sign(np.diff(inputs))
    if (steps != steps[0]).any():
        message = f"task.pairs: the input turns back at pair {np.argmax(steps != steps[0]) + 2}."
        raise _invalid(message, "List the pairs so that the input only rises or only falls.")
    if task.kind == "rgcr" and abs(inputs[-1]) > TURN:
        raise _invalid("task.pairs: the inputs span more than one turn.", "Keep them within 360 deg.")
    if abs(wrapped(outputs)).max() < 1e-9:
        raise _invalid("task.pairs: the output angle is the same in every pair.", "Give a pair in which it differs.")


def _invalid(message: str, remedy: str) -> InputError:
    return InputError(error("invalid-design", message, remedy))


def relative_pairs(task: ShaftTask) -> tuple[Array, Array]:
    """The inputs and the outputs, counted from the first pair."""
    pairs = np.array(task.pairs, float)
    return pairs[:, 0] - pairs[0, 0], np.unwrap(pairs[:, 1] - pairs[0, 1])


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
    return replace(
        proposal,
        mechanism=replace(mechanism, joints={**mechanism.joints, joint: replace(fixed, at=vec(given.at))}),
        details={**proposal.details, "dimensions": {**proposal.details["dimensions"], key: fixed.at}},
    )
