"""The pieces of work. Each is a pure function of its arguments, so it does not matter where or when it runs."""

from typing import NamedTuple

import numpy as np

from mechcad.geometry import Array
from mechcad.synthesis.chain_search.engine import polished
from mechcad.synthesis.chain_search.offspring import favoured, grown, mutated
from mechcad.synthesis.chain_search.problem import Problem
from mechcad.synthesis.chain_search.records import FAILED, RRR, STUBBORN, node_count, places
from mechcad.synthesis.chain_search.seeds import laid_on_goal, random_chains, stem_of

Seed = tuple[int, ...]
ROUGH, USUAL, KEPT = 24, 48, 96  # targets; the chains that a batch returns are timed for the last
DRAWS, STARTS, CHILDREN = 2000, 300, 160
PARENTS, STEMS = 2, 3  # in one batch
LAYER_COST = 0.03  # the share of the error that one layer more must save
SLIDE_COST = 0.15  # and one slide, which rubs and is harder to make than a pin
APART = 0.7  # chains whose nodes are on average nearer to each other's than this are taken to be one
CROWD = 30  # a stage with no more survivors than this keeps no two of a kind


class Stage(NamedTuple):
    """So many steps of descent for every chain, after which the best `survivors` go on."""

    steps: int
    survivors: int
    stiffness: float
    targets: int = USUAL
    samples: int = 64
    stacked: bool = True
    held: bool = False


LATE = Stage(20, 10, 1.5), Stage(25, 4, 4.0), Stage(20, 4, 6.0, KEPT, 96)
# A held timing has far fewer local minima than a free one, so a chain first takes the goal's rough shape.
MUTATED = Stage(14, 110, 0.4, ROUGH, 32, held=True), Stage(14, 55, 0.5, ROUGH, 32), Stage(20, 25, 0.8, ROUGH, 32), *LATE
FRESH = Stage(12, 220, 0.3, ROUGH, 32, stacked=False, held=True), *MUTATED
GROWN = Stage(10, 60, 0.7), Stage(20, 20, 1.0), *LATE


def making_cost(chains: Array) -> Array:
    return np.asarray((1 + LAYER_COST) ** chains["layers"] * (1 + SLIDE_COST) ** (chains["kinds"] != RRR).sum(-1))


def score(chains: Array) -> Array:
    """Less is better."""
    excess = chains["excess"][:, STUBBORN].astype(float)
    tangle = np.exp(np.minimum((excess**2).sum(1), 100))
    return np.asarray(np.sqrt(chains["merit"]) * tangle * making_cost(chains))


def best(chains: Array, count: int) -> Array:
    """Where only a few are wanted, no two are alike, so that the search stays broad."""
    order = np.argsort(score(chains), kind="stable")
    order = order[chains["merit"][order] < FAILED]
    if count > CROWD or not len(order):
        return chains.take(order[:count])
    nodes, kept = places(chains)[:, : node_count(chains["dyads"][0])], list[int]()
    while len(order) and len(kept) < count:
        kept.append(order[0])
        distances = abs(nodes[order, :, None] - nodes[order[0]])
        order = order[distances.min(1).mean(1) + distances.min(2).mean(1) > 2 * APART]
    return chains.take(kept)


def retimed(problem: Problem, chains: Array, before: int, after: int) -> Array:
    """The chains with their timing carried from one choice of targets to another."""
    old, new, chains = problem.kept(before), problem.kept(after), chains.copy()
    if len(old) != len(new):
        place = np.interp(new, old, np.arange(len(old)))
        left = np.minimum(place.astype(int), len(old) - 2)
        timing = chains["timing"]
        timing[:, : len(new)] = timing[:, left] + (place - left) * (timing[:, left + 1] - timing[:, left])
    given = problem.goal.timing[new]
    chains["timing"][:, np.flatnonzero(given >= 0)] = given[given >= 0]
    return chains


def raced(problem: Problem, chains: Array, stages: tuple[Stage, ...]) -> Array:
    """Successive halving: the weak drop out after each stage. The chains are timed for the first stage's targets."""
    targets = stages[0].targets
    for stage in stages:
        chains, targets = retimed(problem, chains, targets, stage.targets), stage.targets
        record = problem.at(targets, stage.samples, stage.stiffness, stage.stacked)
        record["held"] = stage.held and not problem.goal.is_timed
        chains = best(polished(chains, record, stage.steps), stage.survivors)
    return chains


def fresh_batch(problem: Problem, seed: Seed, dyads: int) -> Array:
    rng = np.random.default_rng(seed)
    chains = random_chains(rng, problem, dyads, DRAWS)
    return raced(problem, laid_on_goal(rng, problem, chains, ROUGH, STARTS), FRESH) if len(chains) else chains


def grown_batch(problem: Problem, seed: Seed, parents: Array) -> Array:
    parents = retimed(problem, parents, KEPT, USUAL)
    return raced(problem, grown(np.random.default_rng(seed), problem, parents, CHILDREN), GROWN)


def mutated_batch(problem: Problem, seed: Seed, parents: Array) -> Array:
    """Of few parents, or the best parent's children would win every race."""
    rng = np.random.default_rng(seed)
    parents = retimed(problem, parents[favoured(rng, len(parents), PARENTS)], KEPT, ROUGH)
    return raced(problem, mutated(rng, problem, parents, CHILDREN), MUTATED)


def rebuilt_batch(problem: Problem, seed: Seed, parents: Array) -> Array:
    """Good chains with another last dyad. The dyads before it are what shapes the timing, so that is kept too."""
    rng, starts = np.random.default_rng(seed), [parents[:0]]
    for parent in retimed(problem, parents[favoured(rng, len(parents), STEMS)], KEPT, ROUGH):
        chains = random_chains(rng, problem, parent["dyads"], DRAWS // STEMS, stem_of(problem.goal, parent[None]))
        if len(chains):
            starts.append(laid_on_goal(rng, problem, chains, ROUGH, CHILDREN // STEMS, parent["timing"]))
    return raced(problem, np.concatenate(starts), MUTATED)
