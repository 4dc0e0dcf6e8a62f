"""Function generation: a linkage of four links whose output follows its input as a table or a formula asks."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.pairs import read_pairs
from mechcad.design.tasks import FunctionTask
from mechcad.findings import Finding, NoAnswer, error, warning
from mechcad.geometry import TURN, Array, flat, stacked, wrapped
from mechcad.kinematics import mover_for
from mechcad.kinematics.motion import Mover
from mechcad.kinematics.planar.batch import BatchPositions
from mechcad.mechanism import Mechanism
from mechcad.synthesis import search
from mechcad.synthesis.descent import Cost, Equations, Goal, descend
from mechcad.synthesis.function.loop import RodLoop
from mechcad.synthesis.limits import grashof_excess
from mechcad.synthesis.measuring import joint_room, measures
from mechcad.synthesis.proposal import (
    Fit,
    Proposal,
    Proposals,
    change_it,
    more_links,
    nothing_feasible,
    output_fit,
    task_of,
)
from mechcad.synthesis.targets import MOST_EXACT, check_four_links
from mechcad.synthesis.verify import POOR_TRANSMISSION, faults, with_useful_range
from mechcad.synthesis.winding import HALF_TURN, OTHER_WAY, wrong_ways

MET = 1e-7  # radians
POOR_FIT = 0.02  # of the output's swing
DRAWS = 400
SAMPLES, STAGES = 37, ((40, 7), (16, 12), (10, 16))
AMPLE = np.radians(85)
LONGEST = 4.0  # a sensible link beside a slide, in task sizes
BULK = 0.01  # the share of the transmission angle that is worth an e-fold size
CLOSE_ENOUGH = 1e-6  # of the output's swing
WORTH_LISTING = 1.0  # how much more than the best another linkage may cost
OTHER_BRANCH = 100.0
CRANKS = ("crank-rocker", "drag-link")


def synthesise(design: Design) -> Proposals:
    """Where the best linkage makes a long step the other way, those that make it as written go before it."""
    task = task_of(design, FunctionTask)
    loop = RodLoop(design, task, *read_pairs(task))
    check_four_links(design.require)
    found = _proposals(loop)
    long_steps = not task.output_slides and abs(np.diff(loop.outputs[np.argsort(loop.inputs)])).max() >= HALF_TURN
    if not long_steps or found.every_root or design.choose.near:
        return found
    other = _fit(design, found.ranked[0])
    if not other.has(OTHER_WAY):
        return found
    with suppress(NoAnswer):
        insisting = _proposals(replace(loop, as_written=True)).ranked
        fits = {index: _fit(design, each) for index, each in enumerate(insisting)}
        good = [insisting[k] for k, fit in fits.items() if not fit.has(OTHER_WAY) and fit.error < 2 * other.error + MET]
        return replace(found, ranked=[*good, *found.ranked])
    return found


def _fit(design: Design, proposal: Proposal) -> Fit:
    with suppress(NoAnswer):
        return measure(design, proposal, mover_for(proposal.mechanism))
    return Fit(np.inf)


def _proposals(loop: RodLoop) -> Proposals:
    """Exact linkages if there are any that pass; else, where the task allows it, the best fits."""
    design = loop.design
    may_approximate = len(loop.inputs) > loop.most_exact or design.require.max_error is not None
    closed, given, roots = Equations.of(loop.closed), Equations.of(loop.given), loop.every_root()
    # Newton's method takes each draw to a root or, with too many pairs, to a least-squares fit.
    draws = search.normal_draws(design, DRAWS, loop.width)
    seeds = closed.project(draws, exact=False)
    if roots is None:
        rows = _optima(loop, True, seeds[abs(loop.closed(seeds)).max(axis=-1) < 1e-11], closed)
    else:
        rows = descend(partial(_cost, loop, True, search.STIFF), roots, 0)[0]
    proposals = [_proposal(loop, row, exact=True, searched=roots is None and not design.choose.near) for row in rows]
    failed = all(faults(design, each, measure) for each in proposals)
    if failed and may_approximate:
        roots, rows = None, _optima(loop, False, given.project(np.vstack([seeds, draws])), given)
        proposals = [_proposal(loop, row, exact=False, searched=True) for row in rows]
        failed = all(faults(design, each, measure) for each in proposals)
    remedies = change_it("task", may_approximate), more_links(design)
    if not proposals:
        message = "No linkage of four links does this exactly: the equations have no real solution that is a linkage."
        raise NoAnswer(error("no-real-solution", message, " ".join(remedies).strip()))
    findings = [nothing_feasible("No linkage of four links passes.", *remedies)] * failed
    if failed and loop.near_gaps(rows[0]).size:
        findings = [error("near-fails", "The linkage nearest to choose.near fails as follows.", "Move or remove it.")]
    if failed and roots is None:
        raise NoAnswer(*findings, *faults(design, proposals[0], measure))
    if not failed and (away := np.linalg.norm(loop.near_gaps(rows[0]))) > 2 * search.CLOSE * loop.size:
        findings = [warning("near-is-far", f"The nearest solution is {units.length(away, '.1f')} from choose.near.")]
    return Proposals(proposals, roots is not None, tuple(findings))


def _optima(loop: RodLoop, exact: bool, seeds: Array, surface: Equations) -> Array:
    """The best linkage, and then the others by their transmission angle or their miss."""
    stages = [(search.scaled(loop.design, most, 2), steps * (2 - exact)) for most, steps in STAGES]
    rows, totals = search.local_optima(partial(_cost, loop, exact), seeds, stages, surface)
    rows = rows[totals <= totals.min(initial=np.inf) + WORTH_LISTING]
    a, b, _, pivot = loop.parts(rows)
    rows = rows[search.distinct(abs(np.hstack([a, b - pivot, a - b])), search.DISTINCT * loop.size)]
    return search.alternatives(partial(_cost, loop, exact), rows)


def _cost(loop: RodLoop, exact: bool, stiffness: float, rows: Array) -> Cost:
    design, task, size, batch = loop.design, loop.task, loop.size, loop.linkages(rows)
    require, at_pairs = design.require, batch.moved(loop.inputs[loop.searched])
    low, high = (0, TURN) if require.type in CRANKS else (loop.inputs.min(), loop.inputs.max())
    sweep = batch.moved(np.linspace(low, high, SAMPLES))
    found = measures(design, sweep, at_pairs)
    misses = at_pairs.value(str(loop.chain.output)) - loop.outputs[loop.searched]
    misses, swing = misses if task.output_slides else wrapped(misses), np.ptp(loop.outputs) or 1.0
    angles = found["transmission"]
    if exact and len(loop.inputs) >= MOST_EXACT and not any(loop.slides):  # a root is built to turn fully if it can
        whole = batch.moved(np.linspace(0, TURN, SAMPLES)).transmission
        angles = np.where(np.isnan(whole).any(-1, keepdims=True), angles, whole)
    angles = found["transmission"] = np.fmax(angles, 1e-4)
    lengths, (a, b, _, _) = found["lengths"], loop.parts(rows)
    if task.retracted:
        lengths = abs(a - b) if task.output_slides else stacked([lengths, abs(a - b), abs(a)])
    longest = lengths.max(-1, keepdims=True)
    unusable = loop.reversed(rows) | (lengths.min(-1, keepdims=True) < 1e-5 * size)
    astray = exact & ~(abs(misses).max(-1, keepdims=True) < 1e-3 * swing)
    preferences = [np.where(unusable, np.nan, OTHER_BRANCH * astray)]
    preferences += [] if task.output_slides else [_winding_cost(loop, sweep)]
    if any(loop.slides):
        spread = 2 * np.log(longest / (search.LENGTH_RATIO * lengths))
        preferences += [] if task.retracted or require.link_length else [spread]
        preferences += [3 * np.log(min(search.ROOM * joint_room(design, size), size / 3) / lengths)]
        preferences += [3 * np.log(longest / max(LONGEST * size, (require.link_length or (0, 0))[1]))]
    else:
        sides = stacked([lengths / size, 1.0])
        preferences += [search.toll(search.awkwardness(design, size, sides, abs(stacked([a, b])) / size)[1])]
        preferences += [stiffness * grashof_excess(require, sides)]
    worst, gaps = Goal(0.5, 10 / stacked([angles, AMPLE])), loop.near_gaps(rows)
    if not exact:
        found["error"], worst = 1.02 * abs(misses), Goal(0.5, stacked([misses, -misses]) / (CLOSE_ENOUGH * swing))
        preferences += [] if require.min_transmission_angle else [search.binding(angles)]
        preferences += [stiffness * (np.linalg.norm(gaps, axis=-1, keepdims=True) / size - search.CLOSE)]
    goals = (Goal(BULK, 10 * longest / size),)
    return search.limited_cost(design, size, found, preferences, stiffness, goals, worst, gaps if exact else None)


def _winding_cost(loop: RodLoop, sweep: BatchPositions) -> Array:
    """For an output that does not turn from pair to pair the way that the task writes."""
    order = loop.searched[np.argsort(loop.inputs[loop.searched])]
    turns = np.unwrap(sweep.value(str(loop.chain.output)))
    # The sweep of a crank covers one turn, and each further one adds as much again.
    laps = np.floor(loop.inputs[order] / TURN) * (loop.design.require.type in CRANKS)
    nearest = np.interp(loop.inputs[order] - laps * TURN, sweep.inputs, np.arange(SAMPLES)).round().astype(int)
    at_pairs = turns[..., nearest] + laps * (turns[..., -1:] - turns[..., :1])
    forbidden, unwanted = (steps.any(-1, keepdims=True) for steps in wrong_ways(at_pairs, loop.outputs[order]))
    return np.where(forbidden | (unwanted & loop.as_written), OTHER_BRANCH, 0.0)


def _proposal(loop: RodLoop, row: Array, exact: bool, searched: bool) -> Proposal:
    """A formula has no precision points, so its inputs are the two ends of the swing."""
    shown = slice(None) if loop.task.pairs else [0, -1]
    pins = dict(zip("AB", loop.pins_at(row, shown), strict=True)) if exact and not any(loop.slides) else {}
    proposal = Proposal(loop.linkages(row).mechanism(), tuple(loop.inputs[shown].tolist()), positions=pins)
    if not searched or loop.design.require.type in CRANKS:
        return proposal
    # The search chose an exact four-bar for its transmission angle within the task's span, so it must not lose that.
    return with_useful_range(loop.design, proposal, *((np.pi / 2, 0.99) if pins else (POOR_TRANSMISSION,)))


def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit:
    task = task_of(design, FunctionTask)
    inputs, outputs = read_pairs(task)
    reached = np.flatnonzero(proposal.within_reach(mover)) if task.pairs else np.arange(len(inputs))
    fit, findings = output_fit(mover, inputs[reached], outputs[reached]), list(proposal.out_of_reach("task.pairs"))
    plain = len(mover.mechanism.links) == 4 and not (task.absolute or task.input_slides or task.output_slides)
    miss = units.amount(fit.error, fit.unit, ".3g")
    if design.require.max_error is None and plain and len(inputs) <= MOST_EXACT and fit.error > MET:
        message = f"The simulated output misses task.pairs[{reached[abs(fit.misses).argmax()] + 1}] by {miss}."
        findings.append(error("missed-pair", message, "Change that pair a little."))
    elif design.require.max_error is None and fit.error > POOR_FIT * np.ptp(outputs) + MET:
        message = f"It follows the function only roughly: it misses by {miss}."
        advice = more_links(design)
        findings.append(warning("poor-fit", message, advice or "Ask for a smoother function, or a smaller swing."))
    return replace(fit, findings=(*fit.findings, *findings, *_wrong_start(task, mover.mechanism)))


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
