"""The last polish of a chain, on many samples and with stiff limits, and the mechanism that it then stands for."""

from dataclasses import replace

import numpy as np

from mechcad.geometry import TURN, Array, flat
from mechcad.kinematics import mover_for
from mechcad.mechanism import Mechanism
from mechcad.synthesis.chain_search.assembly import DyadDimensions, dyad_chain
from mechcad.synthesis.chain_search.batches import KEPT, retimed
from mechcad.synthesis.chain_search.engine import misses, polished, trace
from mechcad.synthesis.chain_search.goals import FREE, ChainGoal
from mechcad.synthesis.chain_search.problem import MARGIN, Problem
from mechcad.synthesis.chain_search.records import (
    CLEARANCE,
    FAILED,
    MOST_TARGETS,
    PIVOT,
    POINT,
    POSE,
    REST,
    ROOM,
    RPR,
    RRP,
    SPAN,
    START,
    TRACER,
    node_count,
    places,
)
from mechcad.synthesis.proposal import Proposal

FINE = 192  # samples
STIFFENING = (4.0, 10.0, 25.0, 60.0)
STEPS = 60
AS_BUILT = 0.1, 1.0  # the range of the play's weight
FLOORS = (1e-3, 1e-4, 1e-6, 1e-11)  # the way down to an exact fit
RESTORING_FLOORS = (0.1, 0.03, 0.01, 3e-3, 1e-3)
LAWSON_ROUNDS = 10
PROJECTIONS = 4
RETIMED_POINTS = 2000  # beyond these, the inputs are interpolated


def finished(problem: Problem, chain: Array, closest: bool) -> Array:
    """One chain [1] within its limits. With `closest`, it gives up small play and size for the least error."""
    goal, record = problem.goal, problem.at(MOST_TARGETS, FINE)
    chain, count = retimed(problem, chain, KEPT, MOST_TARGETS), record["count"][0]
    if goal.follower != POINT or goal.exact:
        record["projections"] = PROJECTIONS
    record["fine"] = True
    record["size_weight"] /= 2 if closest else 1
    for stiffness, floor in zip(STIFFENING, FLOORS, strict=True):
        record["stiffness"], record["floor"] = stiffness, floor if closest else record["floor"]
        if not closest:  # error² + (w × play)² has the slope of error + play where w² = error / play
            record["play_weight"] = np.clip(np.sqrt(chain["error"] / (chain["play"] + FLOORS[-1])), *AS_BUILT)
        chain = polished(chain, record, STEPS)
    if _excess(chain) > MARGIN:
        chain = min(chain, _restored(chain, record), key=_excess)
    if closest and goal.follower == POINT and count <= node_count(chain["dyads"][0]) and chain["error"] < FLOORS[0]:
        record["projections"] = PROJECTIONS  # so few points can be met exactly
        record["stray_weight"] = record["stray_per_length"] = 0
        chain = polished(chain, record, STEPS)
    if not goal.worst or chain["merit"] >= FAILED:
        return chain
    # Lawson's method: weights that grow with the misses lead least squares to the least worst miss.
    weights, rounds = record["weights"][0, :count], []
    for _ in range(LAWSON_ROUNDS):
        sizes = misses(chain, record)
        chain["error"] = sizes.max() * (2 if goal.is_stroke else 1)
        rounds.append(chain)
        weights *= np.sqrt(sizes / (sizes.max() + FLOORS[-1]) + 0.01)
        weights[:] = 0.9 * weights / weights.sum() + 0.1 / count
        chain = polished(chain, record, STEPS // 3)
    return min(rounds, key=lambda each: each["error"][0])


def _excess(chain: Array) -> float:
    """By how much it breaks its worst limit, as a share of the bound."""
    return float(np.delete(chain["excess"][0], [CLEARANCE, ROOM, REST]).max()) if chain["merit"] < FAILED else np.inf


def _restored(chain: Array, record: Array) -> Array:
    """The penalty multiplies the fit, so a very close fit can pay for a broken limit. A high floor hides the fit."""
    record, usual = record.copy(), record["floor"][0]
    for floor in (*RESTORING_FLOORS, usual):
        record["floor"] = floor
        chain = polished(chain, record, STEPS)
    return chain


def mechanism_of(problem: Problem, chain: Array) -> Mechanism:
    """The mechanism of one chain [1], in millimetres, with the first target at its reference position."""
    goal, record, one = problem.goal, problem.at(2, 2), chain[0]
    start, span = one["unknowns"][[START, SPAN]] * (goal.unit if goal.input_slides else 1)
    nodes = places(chain)[0]
    if not record["anchored"][0]:
        start, nodes = 0.0, trace(chain, record, 1).nodes[0, :, 0]
    nodes, dyads = goal.centre + goal.unit * nodes, []
    for index, kind in enumerate(one["kinds"][: one["dyads"]]):
        node = node_count(index)
        (p, q, x), bases = nodes[node : node + 3], (int(one["links"][node, 0]), int(one["links"][node + 1, 0]))
        sliding = {RRP: DyadDimensions(bases, p, x, x, "RRP", q - x), RPR: DyadDimensions(bases, p, q, q, "RPR", q - p)}
        dyads.append(sliding.get(kind, DyadDimensions(bases, p, x, q)))
    body = 2 * len(dyads)
    if goal.has_output:
        mechanism = dyad_chain(nodes[PIVOT], dyads, output=body + 1, push=1 if goal.input_slides else None)
    else:
        mechanism = dyad_chain(nodes[PIVOT], dyads, traced=(body, nodes[TRACER]))
    low, high = (0.0, TURN) if goal.closed else sorted((float(start), float(start + span)))
    return replace(mechanism, range=(low, high))


def proposal_of(problem: Problem, chain: Array) -> Proposal:
    """The mechanism of a finished chain, with the input at which it meets each target."""
    goal, mechanism = problem.goal, mechanism_of(problem, chain)
    if goal.has_output:
        return Proposal(mechanism, goal.inputs)
    span, kept = chain["unknowns"][0, SPAN], problem.kept(MOST_TARGETS)
    shares = goal.timing
    if not goal.is_timed:
        some = np.union1d(kept, np.linspace(0, len(shares) - 1, RETIMED_POINTS).astype(int))
        guess = np.interp(some, kept, chain["timing"][0, : len(kept)])
        shares = np.interp(np.arange(len(shares)), some, _nearest(goal, mechanism, span, some, guess))
    return Proposal(mechanism, tuple((span * shares[: len(shares) - goal.closed] + 0.0).tolist()))


def _nearest(goal: ChainGoal, mechanism: Mechanism, span: float, which: Array, shares: Array) -> Array:
    """Where in its span the mechanism is nearest to these targets: Gauss-Newton steps, each kept only if it helps."""
    mover, targets, free = mover_for(mechanism), goal.targets[which], goal.timing[which] == FREE

    def gaps_and_steps(shares: Array) -> tuple[Array, Array]:
        motion = mover.motion(span * shares)
        at, rate = flat(motion.trace("P")[:2]) / goal.unit
        miss = at - goal.centre / goal.unit - flat(targets)
        spin, spin_rate = flat(motion.of(mechanism.points["P"].link)[:2, ..., 0])
        twist, twist_rate = np.array([np.angle(spin / np.exp(1j * targets[:, 2])), (spin_rate / spin).imag])
        weight = float(goal.follower == POSE)
        slope, curvature = (rate.conj() * miss).real + weight * twist * twist_rate, abs(rate) ** 2
        return abs(miss) ** 2 + weight * twist**2, -free.astype(float) * slope / (
            curvature + weight * twist_rate**2 + 1e-12
        ) / span

    gaps, steps = gaps_and_steps(shares)
    for _ in range(6):
        trial = np.clip(shares + np.clip(steps, -1 / FINE, 1 / FINE), 0, 1)
        trial_gaps, trial_steps = gaps_and_steps(trial)
        helps = trial_gaps < gaps
        shares, gaps = np.where(helps, trial, shares), np.minimum(trial_gaps, gaps)
        steps = np.where(helps, trial_steps, np.clip(steps, -1 / FINE, 1 / FINE) / 3)
    return np.maximum.accumulate(shares)
