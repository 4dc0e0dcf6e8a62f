"""What the `ppgc` and `rgcr` tasks share: their checks, their pairs, and the figures reported for each assembly."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import degrees
from typing import Any

import numpy as np

from mechcad.design import Design
from mechcad.design.tasks import PpgcTask, RgcrTask
from mechcad.findings import Finding, InputError, NoAnswer, error, listing, warning
from mechcad.geometry import TURN, Array, wrapped
from mechcad.kinematics.measures import SAMPLES
from mechcad.kinematics.motion import Motion, Mover
from mechcad.kinematics.tilt import ball_tilt
from mechcad.mechanism import Mechanism
from mechcad.synthesis.proposal import Fit, Proposal, output_fit
from mechcad.synthesis.verify import Candidate, verify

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
    return pairs[:, 0] - pairs[0, 0], pairs[:, 1] - pairs[0, 1]


def task_range(task: ShaftTask) -> tuple[float, float] | None:
    return (min(task.range), max(task.range)) if task.range else None


def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit:
    task = design.task
    assert isinstance(task, ShaftTask)
    if task.pairs is not None:
        return output_fit(mover, *relative_pairs(task))
    return Fit(unit="deg", findings=tuple(_output_at_rest(mover)))


def _output_at_rest(mover: Mover) -> Iterator[Finding]:
    mechanism = mover.mechanism
    if abs(mover.motion(np.linspace(*mechanism.span, 13)).turn(str(mechanism.output))[1]).max() < 1e-9:
        yield warning(
            "output-at-rest",
            f"The input does not turn the output {mechanism.output}.",
            "Check that the input moves the ball round the output axis.",
        )


def with_figures(design: Design, proposal: Proposal) -> tuple[Proposal, Candidate | None]:
    """Adds what is measured over the verified range to the details. None if the mechanism cannot move."""
    try:
        candidate = verify(design, proposal, measure)
    except NoAnswer:
        return proposal, None
    motion = candidate.mover.motion(np.linspace(*candidate.mechanism.span, 2 * SAMPLES - 1))
    return replace(proposal, details={**proposal.details, **_figures(motion)}), candidate


def best_first(design: Design, proposals: Sequence[Proposal]) -> list[Proposal]:
    """Assemblies of the same parts: those that turn fully first, then by transmission angle, then the most compact."""

    def rank(entry: tuple[Proposal, Candidate | None]) -> tuple[float, ...]:
        found = entry[1]
        if found is None:
            return (2,)
        return not found.mover.reach.period, -round(found.min_transmission_angle, 6), found.mechanism.size

    return [proposal for proposal, _ in sorted((with_figures(design, each) for each in proposals), key=rank)]


def _figures(motion: Motion) -> dict[str, Any]:
    """Rates are by the input, in its own unit."""
    mechanism = motion.mechanism
    sliding = [name for name, joint in mechanism.joints.items() if joint.type in ("prismatic", "cylindrical")]
    output = np.degrees(motion.turn(str(mechanism.output)))
    return {
        "ball_tilt": degrees(ball_tilt(motion, "G").angle),
        "output_angle": _extent(output, mechanism, "swing"),
        "slides": {
            name: _extent(motion.travel(name), mechanism, "travel") for name in sliding if name != mechanism.input
        },
    }


def _extent(terms: Array, mechanism: Mechanism, whole: str) -> dict[str, float]:
    value, rate, second = terms
    return {
        "from": float(value.min()),
        "to": float(value.max()),
        whole: float(np.ptp(value)),
        "peak_velocity": float(abs(rate).max() / mechanism.input_factor),
        "peak_acceleration": float(abs(second).max() / mechanism.input_factor**2),
    }
