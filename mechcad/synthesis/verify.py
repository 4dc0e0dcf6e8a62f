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
from mechcad.mechanics.analysis import MOST_INPUTS, design_loads, load_findings
from mechcad.mechanics.cases import SAME_INPUT, Peak, peak_of, survey, worst
from mechcad.mechanics.machine import Machine, as_drawn, machine_of
from mechcad.mechanics.play import Play, measure_play, play_findings
from mechcad.mechanism import GROUND, Mechanism
from mechcad.rounding import NO_MISS
from mechcad.synthesis.defects import with_defects
from mechcad.synthesis.limits import Limit, limits_of
from mechcad.synthesis.proposal import Fit, Proposal
from mechcad.synthesis.requirements import unmet_limits, unmet_structure
from mechcad.synthesis.winding import LONG_WAY, OTHER_WAY

POOR_TRANSMISSION = radians(30)
LOCKING = radians(3)
MOST_TARGETS = 241
CLOSE_LOOKS = 3  # at the least transmission angle
NO_FULL_TURN = "no-full-turn"
CLOSURE = 1e-5  # of the mechanism's size


Measurer = Callable[[Design, Proposal, Mover], Fit]


@dataclass(frozen=True)
class Candidate:
    """A mechanism with what was measured on it. Its `range` is set.

    Each figure is the worst in any case of its `machine`. `mechanism` is the one linkage until the pipeline puts that
    machine's own in its place. `peak_effort` is in N·mm or N, and None unless the design limits it or chooses by it.
    """

    mechanism: Mechanism
    mover: Mover
    machine: Machine
    type: str
    defects: tuple[str, ...]
    precision_inputs: tuple[float, ...]
    fit: Fit
    transmission: Peak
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
    def is_exact(self) -> bool:
        """Whether it meets every target, in turn and as asked. Nothing may say "met" or "exact" unless this does."""
        rounding = NO_MISS * (1 if self.fit.unit == "deg" else self.mechanism.size)
        return self.fit.error <= rounding and not self.has("out-of-reach", LONG_WAY, OTHER_WAY) and not self.defects

    def has(self, *codes: str) -> bool:
        return any(finding.code in codes for finding in self.findings)

    @property
    def min_transmission_angle(self) -> float:
        return self.transmission.value

    @property
    def min_transmission_input(self) -> float:
        return self.transmission.input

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
    proposal = with_defects(proposal, mover, design.task)
    takes_range = design.task.takes_range
    findings = list(_unreachable(proposal, mover, takes_range))
    mover = mover.over(_range(proposal, mover))
    mechanism = mover.mechanism
    motion = mover.motion(np.linspace(*mechanism.span, SAMPLES))
    gaps = closure_gaps(motion)
    open_joints = [name for name, gap in gaps.items() if not gap <= CLOSURE * mechanism.size]
    if open_joints:
        message = f"The linkage does not stay closed at joints {listing(open_joints)}."
        remedy = "Check their lengths, or narrow task.range." if takes_range else "Change the task a little."
        findings.append(error("cannot-close", message, remedy))
    fit, kind = measure(design, proposal, mover), mechanism_type(mover)
    try:
        machine = machine_of(design, mover, fit.unit)
    except NoAnswer as refusal:
        machine = as_drawn(design, mover, fit.unit)
        findings += refusal.findings
    transmission = _least_transmission(machine)
    defects = proposal.defects or (("order",) if fit.backward else ())
    findings += [*fit.findings, *unmet_structure(design.require, mechanism, kind, defects)]
    play = loads = None
    if not open_joints:
        play = measure_play(design, machine, _targets(design, proposal, fit))
        if (design.require.max_effort or design.choose.by == "effort") and machine.phases == _phases(design):
            loads = design_loads(design, machine)
            findings += load_findings(loads) if loads else ()
        known = {"transmission": transmission, "error": Peak(fit.error), "play": Peak(play.worst, case=play.case)}
        findings += unmet_limits(_limits(design), machine, known)
    findings += [*_cautions(machine, transmission), *_motor_findings(design, machine.mover)]
    findings += play_findings(design, mechanism, play, fit.error) if play else ()
    return Candidate(
        mechanism=mechanism,
        mover=mover,
        machine=machine,
        type=kind,
        defects=defects,
        precision_inputs=proposal.precision_inputs,
        fit=fit,
        transmission=transmission,
        closure=max(gaps.values()),
        details=proposal.details,
        findings=tuple(findings),
        stroke=fit.stroke or stroke_of(mover),
        play_details=play,
        peak_effort=loads.peak_effort.value if loads else None,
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
    limits = [limit for limit in _limits(design) if not limit.measure.at_targets]
    unmet = unmet_limits(limits, as_drawn(design, mover.over((0, period))), {"transmission": Peak(beyond)})
    breaks = design.require.max_effort or any(unmet)
    if beyond >= min(binding, share * within) and not breaks:
        return proposal
    return replace(proposal, mechanism=replace(proposal.mechanism, range=span))


def _limits(design: Design) -> list[Limit]:
    """All but the effort's, which `load_findings` judges: here, and again with the parts' own masses."""
    return [limit for name, limit in limits_of(design.require).items() if name != "effort"]


def _phases(design: Design) -> tuple[float, ...]:
    return design.repeat.phases if design.repeat else ()


def _least_transmission(machine: Machine) -> Peak:
    surveys = (
        survey(case, lambda state: -state.positions.transmission, np.asarray, looks=CLOSE_LOOKS)
        for case in machine.linkage_cases
    )
    peak = worst(peak_of(values, state.inputs, state.name) for found in surveys for state, values in found)
    return peak._replace(value=-peak.value)


def _targets(design: Design, proposal: Proposal, fit: Fit) -> Array:
    """The inputs at which play counts. A long table's are thinned, and a formula's are its whole swing."""
    inputs = fit.inputs if design.task.is_function else np.array(proposal.precision_inputs)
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


def _unreachable(proposal: Proposal, mover: Mover, takes_range: bool) -> Iterator[Finding]:
    mechanism, reach = proposal.mechanism, mover.reach
    wanted = (*(mechanism.range or ()), *(() if proposal.defects else proposal.precision_inputs))
    for dead, way in ((reach.low, -1), (reach.high, 1)):
        beyond = [value for value in wanted if dead and way * value > way * dead.input]
        if dead and beyond:
            yield error(
                "locks",
                f"The linkage locks at input {mechanism.input_text(dead.input)}, at joints {listing(dead.joints)}, "
                f"before it reaches {mechanism.input_text(beyond[-1])}.",
                "Narrow task.range, or change the lengths at those joints." if takes_range else "Ask for less motion.",
            )


def _cautions(machine: Machine, transmission: Peak) -> Iterator[Finding]:
    mechanism = machine.mechanism
    for case in machine.linkage_cases:
        crossings = {event.joints for event in case.mover.reach.change_points}
        passed = [event for event in case.singular if event.joints in crossings]
        if passed:
            inputs = list(dict.fromkeys(mechanism.input_text(event.input) for event in passed))
            yield warning(
                "change-point",
                f"Joints {listing(passed[0].joints)} pass a change point at input {listing(inputs[:MOST_INPUTS])}"
                f"{case.name.words}. The motion is taken to go on smoothly, "
                "but a real linkage can fold the other way there.",
                "Carry it through with momentum or a second, offset linkage.",
            )
            return
    if transmission.value < POOR_TRANSMISSION:
        effect = "may bind under load" if transmission.value > LOCKING else "is likely to lock"
        message = f"The transmission angle falls to {degrees(transmission.value):.1f} deg at input "
        message += (
            f"{mechanism.input_text(transmission.input)}{transmission.case.words}, so the linkage {effect} there."
        )
        remedy = "Keep the load light, or ask for less motion. A search keeps to require.min_transmission_angle."
        yield warning("poor-transmission", message, remedy)


def _motor_findings(design: Design, mover: Mover) -> Iterator[Finding]:
    """A stepper can go to and fro, so one that is given a range needs no word."""
    mechanism, drive = mover.mechanism, design.fabrication.drive
    goes_round = drive == "motor" or (drive == "stepper" and not design.task.has_range)
    if (
        not goes_round
        or mechanism.input_unit == "mm"
        or np.ptp(mechanism.span) > (mover.reach.period or np.inf) - SAME_INPUT
    ):
        return
    low, high = map(mechanism.input_text, mechanism.span)
    stops = [mechanism.input_text(event.input) for event in (mover.reach.low, mover.reach.high) if event]
    why = f"it locks at {listing(stops)}" if stops else "it is not made or checked for the rest of the turn"
    yield warning(
        NO_FULL_TURN,
        f"The {drive} cannot turn the input {mechanism.input} fully: {why}. It must reverse at {low} and {high}.",
        'Control it to go to and fro, use fabrication.drive = "servo", or choose a crank that turns fully.',
    )
