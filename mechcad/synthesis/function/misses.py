"""Measures the output's error on the simulated motion."""

from dataclasses import replace

import numpy as np

from mechcad.design import Design
from mechcad.findings import error
from mechcad.kinematics.motion import Mover
from mechcad.synthesis.four_bars.problem import MOST_EXACT, out_of_reach, within_reach
from mechcad.synthesis.function.pairs import function_task, read_pairs
from mechcad.synthesis.proposal import Fit, Proposal, output_fit

MET = 1e-7  # radians


def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit:
    task = function_task(design)
    inputs, outputs = read_pairs(task)
    if task.pairs is None:
        return output_fit(mover, inputs, outputs)
    reached = np.flatnonzero(within_reach(proposal, mover))
    fit, findings = output_fit(mover, inputs[reached], outputs[reached]), list(out_of_reach(proposal, "task.pairs"))
    if fit.error > MET and len(inputs) <= MOST_EXACT and design.require.max_error is None:
        key = f"task.pairs[{reached[abs(fit.misses).argmax()] + 1}]"
        message = f"The simulated output misses {key} by {fit.error * fit.factor:.3g} deg."
        findings.append(error("missed-pair", message, "Change that pair a little."))
    return replace(fit, findings=tuple(findings))
