"""Measures a stroke, and its dwell, on the simulated motion of any chain."""

from typing import Literal

import numpy as np

from mechcad.design import Design
from mechcad.design.tasks import StrokeTask
from mechcad.findings import error, warning
from mechcad.geometry import TURN, Array
from mechcad.kinematics.measures import stroke_of
from mechcad.kinematics.motion import Mover
from mechcad.synthesis.proposal import Fit, Proposal, task_of

SAME_RATIO = 0.005
DWELL_SAMPLES = 1440
POOR_DWELL = 0.02  # of the stroke


def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit:
    """The miss of the stroke, or how far the output moves in the dwell if that is more."""
    task, stroke = task_of(design, StrokeTask), stroke_of(mover)
    unit: Literal["mm", "deg"] = "mm" if task.output_slides else "deg"
    if stroke is None or mover.reach.period != TURN:
        message = "The output does not go to and fro once in each full turn of the crank."
        return Fit(task.extent, unit, findings=(error("no-stroke", message, "Relax the [require] limits."),))
    miss, findings = abs(stroke.extent - task.extent), []
    if task.wanted_ratio and abs(stroke.time_ratio / task.wanted_ratio - 1) > SAME_RATIO:
        message = f"Its time ratio is {stroke.time_ratio:.3f}, not {task.wanted_ratio:g}."
        findings.append(error("misses-time-ratio", message, "Relax the [require] limits, or change task.time_ratio."))
    if miss > SAME_RATIO * task.extent and task.dwell is None and design.require.max_error is None:
        findings.append(error("misses-stroke", f"It misses the stroke by {miss / task.extent:.1%}.", "Ask for less."))
    if task.dwell is None:
        return Fit(miss, unit, findings=tuple(findings))
    inputs, creep = _dwell(mover, task.dwell)
    miss = max(miss, abs(creep).max())
    if miss > POOR_DWELL * task.extent and design.require.max_error is None:
        message = f"The output moves by {miss / task.extent:.0%} of its stroke in the dwell."
        findings.append(warning("poor-fit", message, "Ask for a shorter dwell, or raise require.max_links."))
    return Fit(float(miss), unit, inputs, creep, findings=tuple(findings))


def _dwell(mover: Mover, length: float) -> tuple[Array, Array]:
    """The inputs of the stillest stretch at an end of the stroke, and how far from that end the output is at each."""
    step = TURN / DWELL_SAMPLES
    values = mover.motion(step * np.arange(DWELL_SAMPLES)).value(str(mover.mechanism.output))[0]
    windows = np.arange(DWELL_SAMPLES)[:, None] + np.arange(int(np.ceil(length / step - 1e-9)) + 1)
    offsets = np.stack([values - values.min(), values - values.max()])[:, windows % DWELL_SAMPLES]
    end, start = np.unravel_index(abs(offsets).max(axis=-1).argmin(), offsets.shape[:2])
    order = np.argsort(windows[start] % DWELL_SAMPLES)
    return (step * (windows[start] % DWELL_SAMPLES))[order], offsets[end, start][order]
