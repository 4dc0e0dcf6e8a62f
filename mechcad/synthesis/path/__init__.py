"""The `path` task: four-bars and slider-cranks whose coupler point passes near given points, in order.

`atlas` lays thousands of shapes on the path, `search` has the best of them polished, and `choice` picks what to offer.
"""

from dataclasses import replace

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.tasks import PathTask
from mechcad.findings import NoAnswer, error, listing, warning
from mechcad.geometry import TURN, flat
from mechcad.kinematics.measures import SAMPLES
from mechcad.kinematics.motion import Mover
from mechcad.synthesis.path.atlas import place_shapes
from mechcad.synthesis.path.choice import choose, transmission_in_range
from mechcad.synthesis.path.linkages import Linkages, as_mechanism
from mechcad.synthesis.path.polish import Objective, polished
from mechcad.synthesis.path.search import COARSE, FINEST, HARD, polished_optima, spread_over, with_cognates
from mechcad.synthesis.path.target import Target
from mechcad.synthesis.proposal import Fit, Proposal, Proposals, more_links, task_of, traced_at

SEARCH_POINTS = 40
POLISH_POINTS = 2000  # more would only confirm the same dimensions
POOR_FIT = 0.03  # of the path's size
LARGE = 10  # times the path's size


def synthesise(design: Design) -> Proposals:
    target, require = Target.of(task_of(design, PathTask)), design.require
    objective = Objective.of(design, target)
    best = _fit(objective)
    if not len(best):
        ignored = ("max_error", "allow_defects", "safety")
        keys = listing(f"require.{key}" for key, value in require if value and key not in ignored)
        message = f"The search found no four-bar or slider-crank that keeps to {keys or 'sensible proportions'}."
        raise NoAnswer(error("no-solution", message, "Relax one of those limits." if keys else "Change the path."))
    full_turns = transmission_in_range(best, objective)[1]
    return Proposals([_proposal(best, row, target, full_turns[row]) for row in range(len(best))])


def _fit(objective: Objective) -> Linkages:
    """Search on a few of the points, and polish what is worth offering on many."""
    fine, in_whole = objective.target.thinned(POLISH_POINTS)
    coarse, in_fine = fine.thinned(SEARCH_POINTS)
    aim = replace(objective, target=coarse)
    placed = place_shapes(aim)
    pulls = (False, True) if len(aim.near) else (False,)
    field = Linkages.joined([polished_optima(*placed, aim, pulled) for pulled in pulls])
    best = choose(with_cognates(field, aim), aim)
    if len(best) and len(in_fine) < len(fine.points):
        best, aim = spread_over(best, fine, in_fine), replace(objective, target=fine)
        for stiffness in (FINEST.stiffness, HARD):
            best = polished(best, replace(aim, stiffness=stiffness), COARSE.steps)
        best = choose(with_cognates(best, aim), aim)
    if len(best) and len(in_whole) < len(objective.target.points):
        best = choose(spread_over(best, objective.target, in_whole), objective)
    return best


def _proposal(linkages: Linkages, row: int, target: Target, full_turn: bool) -> Proposal:
    mechanism = as_mechanism(target.world(linkages.places[row]), linkages.slides[row])
    inputs = (linkages[[row]].inputs[0] if target.inputs is None else target.inputs) + 0.0
    if not full_turn:
        mechanism = replace(mechanism, range=(float(inputs.min()), float(inputs.max())))
    return Proposal(mechanism, tuple(inputs.tolist()))


def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit:
    """The rms distance from each point to P at that point's input."""
    task = task_of(design, PathTask)
    target, inputs = Target.of(task), np.array(proposal.precision_inputs)
    targets = np.pad(task.points, ((0, 0), (0, 1)))
    misses = abs(traced_at(mover, inputs) - flat(targets))
    rms = round(float(np.sqrt(np.mean(misses**2))), 9)  # so that cognates tie exactly
    findings = []
    if rms > POOR_FIT * target.size and design.require.max_error is None:
        miss = units.length(rms, ".3g")
        message = f"It follows the path roughly: the rms miss is {miss}, {rms / target.size:.0%} of its size."
        remedy = "Check that the points are in order, smooth the path, or relax the timing or the [require] limits."
        findings.append(warning("poor-fit", message, f"{more_links(design)} {remedy}".strip()))
    if mover.mechanism.size > LARGE * target.size:
        across = units.length(mover.mechanism.size, ".0f")
        message = f"The linkage is {across} across, for a path of {units.length(target.size, '.3g')}."
        findings.append(warning("large-linkage", message, "Pick another candidate, or set require.link_length."))
    span = np.copysign(TURN, inputs[-1]) if task.closed else inputs[-1]
    curve = traced_at(mover, np.linspace(0, span, SAMPLES)) / target.size
    detours = np.flatnonzero(target.detours(curve[None], inputs[None] / span))
    if len(detours):
        message = f"Between point {detours[0] + 1} and the next, P makes a loop or a long detour."
        findings.append(warning("path-detour", message, "If that matters, add points there or pick another candidate."))
    return Fit(rms, "mm", inputs, misses, targets, findings=tuple(findings))
