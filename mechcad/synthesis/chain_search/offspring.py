"""New chains from good ones: longer by a dyad that at first hardly changes the motion, or changed at random."""

import numpy as np
from numpy.random import Generator

from mechcad.geometry import Array
from mechcad.synthesis.chain_search.engine import trace
from mechcad.synthesis.chain_search.problem import Problem
from mechcad.synthesis.chain_search.records import FIRST_NODE, RPR, RRP, RRR, TRACER, node_count, places
from mechcad.synthesis.chain_search.seeds import (
    FIRST_DAMPING,
    SAMPLES,
    carrier,
    is_sound,
    other_base,
    random_kinds,
    scatter,
    set_dyad,
)

DRAWS = 6  # for each child that is kept
CHILDREN_OF_A_NODE = 4
JUMP = 1.0, 3.0  # the range of a moved node's standard deviation
REWIRED, REFITTED = 0.3, 0.15  # the shares of mutants with a pin on another link, and with another kind of dyad
LOOSE_SINE = 0.1


def favoured(rng: Generator, total: int, count: int) -> Array:
    """Random places in a ranking, half of them in its first quarter."""
    return np.asarray(total * rng.random(count) ** 2, int)


def grown(rng: Generator, problem: Problem, parents: Array, count: int) -> Array:
    """About `count` children, each with one dyad more than its parent."""
    record, families = problem.at(2, SAMPLES), []
    for parent in favoured(rng, len(parents), count // CHILDREN_OF_A_NODE):
        one = parents[parent : parent + 1]
        children = _with_carrier(rng, problem, one, rng.choice(_open_nodes(problem, one[0])))
        traces = trace(np.concatenate([one, children]), record)
        change = np.mean(abs(traces.outputs[1:] - traces.outputs[0]) ** 2, axis=1)
        runs = np.flatnonzero(traces.sines[1:] > 0.8 * record["sine"][0])
        families.append(children[runs[np.argsort(change[runs], kind="stable")[:CHILDREN_OF_A_NODE]]])
    return np.concatenate(families)


def _open_nodes(problem: Problem, chain: Array) -> list[int]:
    """The tracer and the outer pins, but for those that the task ties to the frame or to the input link."""
    goal, dyads = problem.goal, int(chain["dyads"])
    outer = [node_count(d) + side for d in range(dyads) for side in range(1 if chain["kinds"][d] == RRP else 2)]
    tied = [3 * dyads] * goal.has_output + [2, 3] * any(goal.bearings)
    return [node for node in outer if node not in tied] + [TRACER] * (not goal.has_output)


def _with_carrier(rng: Generator, problem: Problem, parent: Array, node: int) -> Array:
    """Random children in which a new dyad, pinned close to `node` on that node's link, carries the node."""
    count, dyads = DRAWS * CHILDREN_OF_A_NODE, int(parent["dyads"][0])
    dyad = dyads if node == TRACER else (node - 2) // 3
    child, first, at = parent.copy(), node_count(dyad), places(parent)[0, node]
    links, base = child["links"][0], int(parent["links"][0, node, 0])
    links[links >= 2 + 2 * dyad] += 2
    links[node, 0], links[TRACER] = 2 + 2 * dyad, 2 + 2 * dyads
    for rows in (links, places(child)[0]):
        rows[first + 3 :] = rows[first:-3].copy()
    child["kinds"][0, dyad + 1 :] = parent["kinds"][0, dyad:-1]
    child["dyads"], child["damping"] = dyads + 1, FIRST_DAMPING
    children, one = np.repeat(child, count), np.full(count, base)
    other, way = other_base(rng, children, one, dyad), scatter(rng, count)
    room = max(problem.record["joint_room"][0], problem.record["lengths"][0, 0] * (node != TRACER))
    p = at + way / abs(way) * room * rng.uniform(1.0, 2.0, count)
    anchors = places(parent)[0, np.where(other < 2, 0, 3 * (other // 2) + 1)]
    q = np.where(other == 0, at + 2 * scatter(rng, count), anchors + 0.6 * scatter(rng, count))
    set_dyad(rng, children, dyad, random_kinds(rng, problem, other), (one, other), p, q)
    return children


def mutated(rng: Generator, problem: Problem, parents: Array, count: int) -> Array:
    """At most `count` chains that run, each with one dyad of a parent changed.

    The change spoils the fit. But the parent's timing is kept, and with it the descent often finds a better minimum.
    """
    chains = parents.take(rng.integers(len(parents), size=2 * DRAWS * count))
    rows, dyads = np.arange(len(chains)), int(parents["dyads"][0])
    nodes, links, kinds = places(chains), chains["links"], chains["kinds"]
    dyad, side, luck = rng.integers(dyads, size=len(rows)), rng.integers(2, size=len(rows)), rng.random(len(rows))
    p, kind = FIRST_NODE + 3 * dyad, kinds[rows, dyad]
    is_output = problem.goal.has_output & (dyad == dyads - 1)
    rewired = (luck < REWIRED) & (dyad > 0) & ((side == 0) | ~(is_output | (kind == RRP)))
    refitted = (luck > 1 - REFITTED) & (kind != RRP) & problem.slides
    links[rows, p + side, 0] = np.where(rewired, rng.integers(2 * dyad + 2), links[rows, p + side, 0])
    kinds[rows, dyad] = np.where(refitted, RRR + RPR - kind, kind)
    elbow = nodes[rows, p + 1] + 1j * (nodes[rows, p + 1] - nodes[rows, p]) * rng.standard_normal(len(rows))
    nodes[rows, p + 2] = np.where(refitted, elbow, nodes[rows, p + 2] + 0.5 * rewired * scatter(rng, len(rows)))
    for node in p + rng.integers(3, size=(2, len(rows))):
        stays = rewired | refitted | ((node == 3 * dyads) & problem.record["output_pivot_frozen"])
        nodes[rows, node] += ~stays * rng.uniform(*JUMP, len(rows)) * scatter(rng, len(rows))
    for node in range(FIRST_NODE, node_count(dyads)):
        if node % 3 != 1:
            links[:, node, 0] = carrier(chains, links[:, node, 0])
    chains["damping"] = FIRST_DAMPING
    runs = is_sound(chains) & (trace(chains, problem.at(2, SAMPLES)).sines > LOOSE_SINE)
    return chains.take(np.flatnonzero(runs)[:count])
