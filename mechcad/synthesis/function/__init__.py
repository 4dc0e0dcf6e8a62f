"""Function generation: a linkage of four links whose output follows its input as a table or a formula asks."""

from functools import partial

import numpy as np

from mechcad.design import Design
from mechcad.design.pairs import read_pairs
from mechcad.design.tasks import FunctionTask
from mechcad.findings import NoAnswer, error, warning
from mechcad.geometry import TURN, Array, stacked, wrapped
from mechcad.synthesis import search
from mechcad.synthesis.descent import Cost, Equations, Goal, descend
from mechcad.synthesis.function.loop import RodLoop
from mechcad.synthesis.function.misses import measure
from mechcad.synthesis.limits import grashof_excess
from mechcad.synthesis.measuring import joint_room, measures
from mechcad.synthesis.proposal import Proposal, Proposals, change_it, more_links, nothing_feasible, task_of
from mechcad.synthesis.targets import check_four_links
from mechcad.synthesis.verify import POOR_TRANSMISSION, faults, with_useful_range

__all__ = ["measure", "synthesise"]

DRAWS, SAMPLES = 400, 37
STAGES = ((40, 7), (16, 12), (10, 16))
AMPLE = np.radians(85)
LONGEST = 4.0  # a sensible link beside a slide, in task sizes
BULK = 0.01  # the share of the transmission angle that is worth an e-fold size
CLOSE_ENOUGH = 1e-6  # of the output's swing
WORTH_LISTING = 1.0  # how much more than the best another linkage may cost
OTHER_BRANCH = 100.0
CRANKS = ("crank-rocker", "drag-link")


def synthesise(design: Design) -> Proposals:
    """Exact linkages if there are any that pass; else, where the task allows it, the best fits."""
    task = task_of(design, FunctionTask)
    loop = RodLoop(design, task, *read_pairs(task))
    check_four_links(design.require)
    may_approximate = len(loop.inputs) > loop.most_exact or design.require.max_error is not None
    closed, given, roots = Equations.of(loop.closed), Equations.of(loop.given), loop.every_root()
    # Newton's method takes each draw to a root or, with too many pairs, to a least-squares fit.
    draws = search.normal_draws(design, DRAWS, loop.width)
    seeds = closed.project(draws, exact=False)
    if roots is None:
        rows = _optima(loop, True, seeds[abs(loop.closed(seeds)).max(axis=-1) < 1e-11], closed)
    else:
        rows = descend(partial(_cost, loop, True, search.STIFF), roots, 0)[0]
    proposals = [_proposal(loop, row, exact=True, searched=roots is None) for row in rows]
    failed = all(faults(design, each, measure) for each in proposals)
    if failed and may_approximate:
        roots, rows = None, _optima(loop, False, given.project(np.vstack([seeds, draws])), given)
        proposals = [_proposal(loop, row, exact=False, searched=True) for row in rows]
        failed = all(faults(design, each, measure) for each in proposals)
    remedies = change_it("task", may_approximate), "" if task.retracted else more_links(design)
    if not proposals:
        message = "No linkage of four links does this exactly: the equations have no real solution that is a linkage."
        raise NoAnswer(error("no-real-solution", message, " ".join(remedies).strip()))
    findings = [nothing_feasible("No linkage of four links passes.", *remedies)] * failed
    if failed and roots is None:
        raise NoAnswer(*findings, *faults(design, proposals[0], measure))
    if not failed and (away := np.linalg.norm(loop.near_gaps(rows[0]))) > 2 * search.CLOSE * loop.size:
        findings = [warning("near-is-far", f"The nearest solution is {away:.1f} mm from choose.near.")]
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
    found = measures(design, batch.moved(np.linspace(low, high, SAMPLES)), at_pairs)
    misses = at_pairs.value(str(loop.chain.output)) - loop.outputs[loop.searched]
    misses, swing = misses if task.output_slides else wrapped(misses), np.ptp(loop.outputs) or 1.0
    angles = found["transmission"] = np.fmax(found["transmission"], 1e-4)
    lengths, (a, b, _, _) = found["lengths"], loop.parts(rows)
    if task.retracted:
        lengths = abs(a - b) if task.output_slides else stacked([lengths, abs(a - b), abs(a)])
    longest = lengths.max(-1, keepdims=True)
    unusable = loop.reversed(rows) | (lengths.min(-1, keepdims=True) < 1e-5 * size)
    astray = exact & ~(abs(misses).max(-1, keepdims=True) < 1e-3 * swing)
    preferences = [np.where(unusable, np.nan, OTHER_BRANCH * astray)]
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


def _proposal(loop: RodLoop, row: Array, exact: bool, searched: bool) -> Proposal:
    """A formula has no precision points, so its inputs are the two ends of the swing."""
    shown = slice(None) if loop.task.pairs else [0, -1]
    pins = dict(zip("AB", loop.pins_at(row, shown), strict=True)) if exact and not any(loop.slides) else {}
    proposal = Proposal(loop.linkages(row).mechanism(), tuple(loop.inputs[shown].tolist()), positions=pins)
    if not searched or loop.design.require.type in CRANKS:
        return proposal
    # The search chose an exact four-bar for its transmission angle within the task's span, so it must not lose that.
    return with_useful_range(loop.design, proposal, *((np.pi / 2, 0.99) if pins else (POOR_TRANSMISSION,)))
