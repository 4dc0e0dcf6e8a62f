"""Measures the output's error on the simulated motion."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mechcad.design import Design
from mechcad.design.pairs import read_pairs
from mechcad.design.tasks import FunctionTask
from mechcad.findings import Finding, error, warning
from mechcad.geometry import flat, wrapped
from mechcad.kinematics.motion import Mover
from mechcad.mechanism import Mechanism
from mechcad.synthesis.proposal import Fit, Proposal, more_links, output_fit, task_of
from mechcad.synthesis.targets import MOST_EXACT

MET = 1e-7  # radians
POOR_FIT = 0.02  # of the output's swing


def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit:
    task = task_of(design, FunctionTask)
    inputs, outputs = read_pairs(task)
    reached = np.flatnonzero(proposal.within_reach(mover)) if task.pairs else np.arange(len(inputs))
    fit, findings = output_fit(mover, inputs[reached], outputs[reached]), list(proposal.out_of_reach("task.pairs"))
    plain = len(mover.mechanism.links) == 4 and not (task.absolute or task.input_slides or task.output_slides)
    miss = f"{fit.error * fit.factor:.3g} {fit.unit}"
    if design.require.max_error is None and plain and len(inputs) <= MOST_EXACT and fit.error > MET:
        message = f"The simulated output misses task.pairs[{reached[abs(fit.misses).argmax()] + 1}] by {miss}."
        findings.append(error("missed-pair", message, "Change that pair a little."))
    elif design.require.max_error is None and fit.error > POOR_FIT * np.ptp(outputs) + MET:
        message = f"It follows the function only roughly: it misses by {miss}."
        advice = "" if task.retracted else more_links(design)
        findings.append(warning("poor-fit", message, advice or "Ask for a smoother function, or a smaller swing."))
    return replace(fit, findings=(*findings, *_wrong_start(task, mover.mechanism)))


def _wrong_start(task: FunctionTask, mechanism: Mechanism) -> Iterator[Finding]:
    """What the task says of the first position: the cylinder's length, and absolute values."""
    at, misses = {name: flat(joint.at) for name, joint in mechanism.joints.items()}, {}
    if task.cylinder_length:
        misses["task.retracted"] = abs(at["B"] - at["A"]) / task.cylinder_length - 1
    if task.absolute and task.pairs:
        for number, name in enumerate((mechanism.input, str(mechanism.output)), 1):
            joint, first = mechanism.joints[name], task.pairs[0][number - 1]
            pins = np.array([at[other] for other in mechanism.joints_of(joint.links[-1]) if other != name])
            if joint.slides:
                gaps = ((pins / flat(joint.axis)).real - first) / mechanism.size
            else:
                gaps = wrapped(np.angle(pins - at[name]) - first)
            misses[f"task.pairs[1][{number}]"] = abs(gaps).min()
    for key in (key for key, miss in misses.items() if abs(miss) > MET):
        yield error("missed-pair", f"In its first position the linkage does not keep to {key}.", "Change it a little.")
