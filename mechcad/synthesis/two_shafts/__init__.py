"""What the `ppgc` and `rgcr` tasks share: both drive one given axis from another. Here their motion is measured."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import degrees, radians
from typing import Any

import numpy as np

from mechcad.design import Design
from mechcad.design.pairs import ShaftTask, relative_pairs
from mechcad.findings import Finding, NoAnswer, error, warning
from mechcad.geometry import Array
from mechcad.kinematics.measures import SAMPLES
from mechcad.kinematics.motion import Motion, Mover
from mechcad.kinematics.spatial.tilt import ball_tilt
from mechcad.mechanism import Mechanism
from mechcad.synthesis.proposal import Fit, Proposal, Proposals, output_fit
from mechcad.synthesis.verify import Candidate, verify

MET = radians(0.01)  # a smaller miss is lost in the play of any real joint
USELESS = 0.1  # of the output's swing: a fit that misses by more does not do the task


def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit:
    task = design.task
    assert isinstance(task, ShaftTask)
    if task.pairs is not None:
        fit = output_fit(mover, *relative_pairs(task))
        return (
            fit
            if design.require.max_error is not None
            else replace(fit, findings=(*fit.findings, *_inexact(task, fit)))
        )
    return Fit(unit="deg", findings=tuple(_output_at_rest(mover)))


def _inexact(task: ShaftTask, fit: Fit) -> Iterator[Finding]:
    swing, miss = np.ptp(relative_pairs(task)[1]), f"{degrees(fit.error):.3g} deg"
    remedy = "Give fewer pairs, move the axes, or accept the miss with require.max_error."
    if fit.error > USELESS * swing:
        yield error("misses-pairs", f"It misses the pairs by {miss}, in a swing of {degrees(swing):.3g} deg.", remedy)
    elif fit.error > MET:
        yield warning("best-fit", f"This is a best fit, not an exact one: it misses the pairs by up to {miss}.", remedy)


def _output_at_rest(mover: Mover) -> Iterator[Finding]:
    mechanism = mover.mechanism
    if abs(mover.motion(np.linspace(*mechanism.span, 13)).turn(str(mechanism.output))[1]).max() < 1e-9:
        message = f"The input does not turn the output {mechanism.output}."
        yield warning("output-at-rest", message, "Check that the input moves the ball round the output axis.")


def with_figures(design: Design, proposal: Proposal) -> tuple[Proposal, Candidate | None]:
    """Adds what is measured over the verified range to the details. None if the mechanism cannot move."""
    try:
        candidate = verify(design, proposal, measure)
    except NoAnswer:
        return proposal, None
    motion = candidate.mover.motion(np.linspace(*candidate.mechanism.span, 2 * SAMPLES - 1))
    return replace(proposal, details={**proposal.details, **_figures(motion)}), candidate


def best_first(design: Design, proposals: Sequence[Proposal]) -> Proposals:
    """Assemblies of the same parts: those that turn fully first, then by transmission angle, then the most compact."""

    def rank(entry: tuple[Proposal, Candidate | None]) -> tuple[float, ...]:
        found = entry[1]
        if found is None:
            return (2,)
        return not found.mover.reach.period, -round(found.min_transmission_angle, 6), found.mechanism.size

    ranked = sorted((with_figures(design, each) for each in proposals), key=rank)
    return Proposals([proposal for proposal, _ in ranked], every_root=True)


def _figures(motion: Motion) -> dict[str, Any]:
    """Rates are by the input, in its own unit."""
    mechanism = motion.mechanism
    sliding = [name for name, joint in mechanism.joints.items() if joint.travels]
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
