"""The `cusp` task: a slider-crank or swinging block whose coupler point stops and turns back at given places."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.findings import Finding, NoAnswer, error, listing, warning
from mechcad.geometry import Array, flat, vec
from mechcad.kinematics import mover_for
from mechcad.kinematics.motion import Mover
from mechcad.rounding import NO_MISS
from mechcad.synthesis.cusp import one_cusp, two_cusps
from mechcad.synthesis.cusp.conditions import SAME_PLACE, CuspTarget, impossible, line_degrees, parallel
from mechcad.synthesis.cusp.linkages import ADJUSTED, CuspLinkages
from mechcad.synthesis.cusp.search import best_linkages
from mechcad.synthesis.proposal import Fit, Proposal, Proposals
from mechcad.synthesis.search import check_near


def synthesise(design: Design) -> Proposals:
    task = CuspTarget.of(design)
    check_near(design, ("A0", "B0") if task.block else ("A0",))
    families = (one_cusp if len(task.cusps) == 1 else two_cusps).families(task)
    proposals = [_proposal(task, linkage) for linkage in best_linkages(design, task, families)]
    if not proposals:
        message = "Every linkage with these cusps has a link of no length, or stands at a dead point."
        raise impossible("cusps", message, "Change or leave out a tangent, task.guide or task.crank_pivot.")
    conflicts = [list(_conflicts(task, proposal)) for proposal in proposals]
    if all(conflicts):
        nearest = min(conflicts, key=len)
        message = f"The task asks for more than a linkage can give: the rest of it makes {listing(nearest)}."
        raise NoAnswer(error("over-determined", message, "Leave that out, or use that value."))
    agreeing = [proposal for proposal, conflict in zip(proposals, conflicts, strict=True) if not conflict]
    return Proposals(agreeing, every_root=not families[0].free)


def _proposal(task: CuspTarget, linkage: CuspLinkages) -> Proposal:
    mechanism = linkage.mechanism(task.adjusted_crank)
    inputs = (0.0,) if linkage.second_pin is None else (0.0, float(linkage.second_input))
    details: dict[str, Any] = {
        "crank": float(linkage.crank),
        "guide": line_degrees(float(np.angle(linkage.guide))),
        "offset": abs(float(((linkage.b - (linkage.a if task.block else linkage.a0)) / linkage.guide).imag)),
        "tangents": [line_degrees(np.angle(passage[2])) for passage in _passages(mover_for(mechanism), inputs)],
    }
    if task.adjusted_crank:
        tangent = float(linkage.adjusted(task.adjusted_crank).tangent)
        details[ADJUSTED] = {"crank": task.adjusted_crank, "tangent": line_degrees(tangent)}
    positions = {"A": np.array([linkage.a, linkage.second_pin]), "P": np.array(task.cusps)} if len(inputs) > 1 else {}
    return Proposal(mechanism, inputs, details=details, positions=positions)


def _conflicts(task: CuspTarget, proposal: Proposal) -> Iterator[str]:
    """What this linkage has in place of the conditions that its construction did not need."""
    found = proposal.details
    lines = {"task.guide": (task.guide, found["guide"])}
    for number, pair in enumerate(zip(task.tangents, found["tangents"], strict=False), 1):
        lines[f"task.cusps[{number}].tangent"] = pair
    for key, (wanted, degrees) in lines.items():
        if wanted is not None and not parallel(wanted, np.radians(degrees)):
            yield f"{key} = {degrees:.2f}"
    if task.adjusted_crank and abs(task.adjusted_crank - found["crank"]) <= SAME_PLACE * task.size:
        yield "the crank as long as task.adjusted_crank already"


def _passages(mover: Mover, inputs: Sequence[float]) -> Array:
    """P's place, velocity and acceleration at those of the inputs that can be reached: [input, 3]."""
    return flat(mover.motion([value for value in inputs if mover.reach.covers(value)]).trace("P")).T


def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit:
    task, mechanism = CuspTarget.of(design), mover.mechanism
    found, findings = _passages(mover, proposal.precision_inputs), list[Finding]()
    for number, (passage, cusp, tangent) in enumerate(zip(found, task.cusps, task.tangents, strict=False), 1):
        findings += _faults(f"cusp {number}", passage, cusp, tangent, mechanism.size)
    for name in mechanism.settings:
        (passage,) = _passages(mover_for(mechanism.in_setting(name)), [0.0])
        tangent = np.radians(proposal.details[name]["tangent"])
        findings += _faults(f"cusp 1 in the setting '{name}'", passage, task.cusps[0], tangent, mechanism.size)
    if not mover.reach.period and not proposal.defects:
        low, high = map(mechanism.input_text, mover.reach.limits)
        message = f"The crank cannot turn fully: it rocks between dead points at {low} and {high}."
        findings.append(warning("crank-rocks", message, "For a full turn, move or leave out a tangent or a pivot."))
    misses = abs(found[:, 0] - task.cusps[: len(found)])
    inputs, targets = np.array(proposal.precision_inputs[: len(found)]), np.array([vec(at) for at in task.cusps])
    return Fit(float(misses.max()), "mm", inputs, misses, targets, findings=tuple(findings))


def _faults(name: str, passage: Array, cusp: complex, tangent: float | None, size: float) -> Iterator[Finding]:
    """At a cusp P stops, and then leaves along its acceleration."""
    (at, velocity, acceleration), remedy = passage, "Change the task a little."
    if not abs(at - cusp) <= NO_MISS * size:
        yield error("misses-cusp", f"P misses {name} by {units.length(abs(at - cusp), '.3g')}.", remedy)
    elif not abs(velocity) <= NO_MISS * size < abs(acceleration):
        yield error("no-cusp", f"P does not stop and turn back at {name}.", remedy)
    elif tangent is not None and not parallel(np.angle(acceleration), tangent):
        found, wanted = line_degrees(np.angle(acceleration)), line_degrees(tangent)
        yield error("misses-tangent", f"The tangent at {name} is {found:.2f} deg, not {wanted:g}.", remedy)
