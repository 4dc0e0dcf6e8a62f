"""Moves a proposed mechanism through its cycle and measures it. Nothing the method claims is taken on trust."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import degrees, radians
from typing import Any

import numpy as np

from mechcad.design import Design
from mechcad.findings import Finding, NoAnswer, error, has_error, listing, warning
from mechcad.geometry import TURN, Array, flat
from mechcad.kinematics import mover_for
from mechcad.kinematics.classify import mechanism_type
from mechcad.kinematics.measures import SAMPLES, Stroke, closure_gaps, least, stroke_of
from mechcad.kinematics.motion import DEAD_POINT_MARGIN, Mover
from mechcad.mechanics.analysis import design_loads, load_findings
from mechcad.mechanics.play import Play, measure_play, play_findings
from mechcad.mechanism import GROUND, Mechanism
from mechcad.synthesis.defects import with_defects
from mechcad.synthesis.limits import Measure
from mechcad.synthesis.proposal import Fit, Proposal
from mechcad.synthesis.requirements import unmet_limits, unmet_structure

POOR_TRANSMISSION = radians(30)
LOCKING = radians(3)
MOST_TARGETS = 241
CLOSURE = 1e-5  # of the mechanism's size


Measurer = Callable[[Design, Proposal, Mover], Fit]


@dataclass(frozen=True)
class Candidate:
    """A mechanism with what was measured on it. Its `range` is set.

    `peak_effort` is in N·mm or N. It is None unless the design limits it or chooses by it.
    """

    mechanism: Mechanism
    mover: Mover
    type: str
    defects: tuple[str, ...]
    precision_inputs: tuple[float, ...]
    fit: Fit
    min_transmission_angle: float
    min_transmission_input: float
    closure: float
    details: Mapping[str, Any]
    findings: tuple[Finding, ...] = ()
    stroke: Stroke | None = None
    play_details: Play | None = None
    peak_effort: float | None = None

    @property
    def ok(self) -> bool:
        return not has_error(self.findings)

    @property
    def play(self) -> float | None:
        """In the unit of `fit.error`. None for a linkage that does not close."""
        return self.play_details.worst if self.play_details else None

    @cached_property
    def size(self) -> float:
        """The diagonal of the box that the joints and points sweep."""
        motion = self.mover.motion(np.linspace(*self.mechanism.span, 37))
        places = np.concatenate([motion.trace(name)[0] for name in (*self.mechanism.joints, *self.mechanism.points)])
        return float(np.linalg.norm(np.ptp(places, axis=0)))

    def distance_from(self, places: Sequence[tuple[float, float]]) -> float:
        """From the first place to the input's pivot, and from each other place to the nearest fixed pivot."""
        joints = self.mechanism.joints
        fixed = flat([joint.at for joint in joints.values() if GROUND in joint.links])
        first, *others = flat(places)
        gaps = [abs(flat(joints[self.mechanism.input].at) - first), *(abs(fixed - place).min() for place in others)]
        return float(np.linalg.norm(gaps))


def verify(design: Design, proposal: Proposal, measure: Measurer) -> Candidate:
    """Raises NoAnswer if the mechanism cannot move at all."""
    mover = mover_for(proposal.mechanism)
    proposal = with_defects(proposal, mover, design.task.kind)
    has_range = hasattr(design.task, "range")
    findings = list(_unreachable(proposal, mover, has_range))
    mover = mover.over(_range(proposal, mover))
    mechanism = mover.mechanism
    motion = mover.motion(np.linspace(*mechanism.span, SAMPLES))
    gaps = closure_gaps(motion)
    open_joints = [name for name, gap in gaps.items() if not gap <= CLOSURE * mechanism.size]
    if open_joints:
        message = f"The linkage does not stay closed at joints {listing(open_joints)}."
        remedy = "Check their lengths, or narrow task.range." if has_range else "Change the task a little."
        findings.append(error("cannot-close", message, remedy))
    fit, kind = measure(design, proposal, mover), mechanism_type(mover)
    worst_input, worst_angle = least(mover.transmission, mechanism.span)
    defects = proposal.defects or (("order",) if fit.backward else ())
    figures: dict[Measure, float] = {"transmission": worst_angle, "error": fit.error}
    findings += [*fit.findings, *unmet_structure(design.require, mechanism, kind, defects)]
    play = None
    if not open_joints:
        play = measure_play(design, mover, _targets(design, proposal, fit), fit.unit)
        figures["play"] = play.worst
        if (design.require.max_effort or design.choose.by == "effort") and (loads := design_loads(design, mover)):
            figures["effort"] = loads.needed_effort
            findings += load_findings(design, loads)
    findings += [*unmet_limits(design.require, motion, fit, figures), *_settings_that_lock(mechanism)]
    findings += _cautions(mover, worst_input, worst_angle)
    findings += play_findings(design, mechanism, play, fit.error) if play else ()
    return Candidate(
        mechanism=mechanism,
        mover=mover,
        type=kind,
        defects=defects,
        precision_inputs=proposal.precision_inputs,
        fit=fit,
        min_transmission_angle=worst_angle,
        min_transmission_input=worst_input,
        closure=max(gaps.values()),
        details=proposal.details,
        findings=tuple(findings),
        stroke=fit.stroke or stroke_of(mover),
        play_details=play,
        peak_effort=figures.get("effort"),
    )


def faults(design: Design, proposal: Proposal, measure: Measurer) -> list[Finding]:
    """The errors that the verifier finds in a proposal."""
    try:
        findings = verify(design, proposal, measure).findings
    except NoAnswer as refusal:
        findings = refusal.findings
    return [finding for finding in findings if finding.level == "error"]


def with_useful_range(design: Design, proposal: Proposal, binding: float, share: float = 0.5) -> Proposal:
    """Gives a crank only the task's span, if on the rest of its turn it would bind or break a limit.

    It binds where the transmission angle is under `binding` and under `share` of its worst within the span.
    """
    mover, inputs = mover_for(proposal.mechanism), proposal.precision_inputs
    span, period = (min(inputs), max(inputs)), mover.reach.period
    if not period:
        return proposal
    within, beyond = (least(mover.transmission, part)[1] for part in (span, (span[1], span[0] + period)))
    motion = mover.motion(np.linspace(0, period, SAMPLES))
    breaks = any(unmet_limits(design.require, motion, Fit(), {"transmission": beyond})) or design.require.max_effort
    if beyond >= min(binding, share * within) and not breaks:
        return proposal
    return replace(proposal, mechanism=replace(proposal.mechanism, range=span))


def _targets(design: Design, proposal: Proposal, fit: Fit) -> Array:
    """The inputs at which play counts. A long table's are thinned, and a formula's are its whole swing."""
    inputs = fit.inputs if design.task.kind == "function" else np.array(proposal.precision_inputs)
    return inputs[np.linspace(0, len(inputs) - 1, min(len(inputs), MOST_TARGETS)).round().astype(int)]


def _range(proposal: Proposal, mover: Mover) -> tuple[float, float]:
    """As given; else the full cycle; else the task's span; else the reach. Always short of the dead points."""
    given, reach, inputs = proposal.mechanism.range, mover.reach, (0.0, *proposal.precision_inputs)
    if given and reach.covers(given):
        return min(given[0], 0.0), max(given[1], 0.0)  # the parts are assembled at 0, so they must be free there
    if reach.period:
        return 0.0, reach.period
    if np.ptp(inputs) > 0 and reach.covers(inputs):
        return min(inputs), max(inputs)
    endless = proposal.mechanism.size / 2 if proposal.mechanism.input_unit == "mm" else TURN / 2
    low, high = (np.sign(end) * endless if np.isinf(end) else end * (1 - DEAD_POINT_MARGIN) for end in reach.limits)
    reached = [value for value in inputs if reach.covers(value)]
    return float(min(low, *reached)), float(max(high, *reached))


def _unreachable(proposal: Proposal, mover: Mover, has_range: bool) -> Iterator[Finding]:
    mechanism, reach = proposal.mechanism, mover.reach
    wanted = (*(mechanism.range or ()), *(() if proposal.defects else proposal.precision_inputs))
    for dead, way in ((reach.low, -1), (reach.high, 1)):
        beyond = [value for value in wanted if dead and way * value > way * dead.input]
        if dead and beyond:
            yield error(
                "locks",
                f"The linkage locks at input {mechanism.input_text(dead.input)}, at joints {listing(dead.joints)}, "
                f"before it reaches {mechanism.input_text(beyond[-1])}.",
                "Narrow task.range, or change the lengths at those joints." if has_range else "Ask for less motion.",
            )


def _settings_that_lock(mechanism: Mechanism) -> Iterator[Finding]:
    for name in mechanism.settings:
        if not mover_for(mechanism.in_setting(name)).reach.covers(mechanism.span):
            yield error("setting-locks", f"In the setting '{name}' the linkage locks.", "Make the adjustment smaller.")


def _cautions(mover: Mover, worst_input: float, worst_angle: float) -> Iterator[Finding]:
    mechanism, reach = mover.mechanism, mover.reach
    low, high = mechanism.span
    passed = [event for event in reach.change_points if (event.input - low) % (reach.period or np.inf) <= high - low]
    if passed:
        inputs = listing(dict.fromkeys(mechanism.input_text(event.input) for event in passed))
        yield warning(
            "change-point",
            f"Joints {listing(passed[0].joints)} pass a change point at input {inputs}. "
            "The motion is taken to go on smoothly, but a real linkage can fold the other way there.",
            "Carry it through with momentum or a second, offset linkage.",
        )
    elif worst_angle < POOR_TRANSMISSION:
        effect = "may bind under load" if worst_angle > LOCKING else "is likely to lock"
        message = f"The transmission angle falls to {degrees(worst_angle):.1f} deg at input "
        message += f"{mechanism.input_text(worst_input)}, so the linkage {effect} there."
        remedy = "Keep the load light, or ask for less motion. A search keeps to require.min_transmission_angle."
        yield warning("poor-transmission", message, remedy)
