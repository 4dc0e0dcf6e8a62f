"""The search over chains of a crank and dyads, with six to twelve links, for any path, motion, function or stroke.

goals, problem     the task and its limits, in one form for all kinds of task
seeds, offspring   where the trial chains come from
kernel/, engine    the compiled descent that improves them
batches, search    the pieces of work and their rounds, which `executor` spreads over cores or a cluster
finishing          the last polish, and the mechanism that goes to the verifier
"""

import math

import numpy as np

from mechcad.design import Design
from mechcad.findings import Finding, NoAnswer, error, listing, warning
from mechcad.geometry import Array
from mechcad.synthesis.chain_search import engine
from mechcad.synthesis.chain_search.batches import making_cost
from mechcad.synthesis.chain_search.executor import executor_for
from mechcad.synthesis.chain_search.finishing import proposal_of
from mechcad.synthesis.chain_search.goals import goal_of
from mechcad.synthesis.chain_search.problem import MARGIN, Problem, problem_of
from mechcad.synthesis.chain_search.records import CLEARANCE, FAILED, LENGTH, REST, ROOM, TRANSMISSION
from mechcad.synthesis.chain_search.search import ChainSearch, rounds_for
from mechcad.synthesis.control import SearchControl, SearchProgress
from mechcad.synthesis.limits import limits_of
from mechcad.synthesis.proposal import Proposals

__all__ = ["synthesise"]

COMPILING = "Compiling the search. This happens once, and takes about 20 seconds."
CRAMPED = 0.15  # the layout's smaller hardware makes up for this share of missing room
OFFERED = 3  # of each link count
ALIKE = 0.02  # a second offer must differ by this share in error or in play


def synthesise(design: Design, control: SearchControl) -> Proposals:
    """The best few chains of each link count, from six up to the design's most."""
    require, goal = design.require, goal_of(design)
    problem, most = problem_of(design, goal), 6 if goal.exact else require.link_count or require.max_links or 6
    if most < 6:
        raise NoAnswer(error("no-solution", "This task takes six links or more.", "Raise require.max_links to 6."))
    with executor_for(control.scheduler) as executor:
        if not engine.is_compiled():
            control.watch(SearchProgress(0, 1, note=COMPILING))
        engine.load()
        search = ChainSearch(problem, rounds_for(most // 2 - 1, design.search.effort), control, executor)
        chains = search.run(design.search.seed, most // 2 - 1 if require.link_count else 2)
    offers = _offers(design, problem, chains)
    if not offers:
        raise NoAnswer(_why_none(design, control.stopped()))
    stop = warning("stopped", "The search was stopped early, so these are its best so far.", "Let it run for better.")
    return Proposals([proposal_of(problem, chain) for chain in offers], findings=(stop,) * control.stopped())


def _offers(design: Design, problem: Problem, chains: Array) -> list[Array]:
    """Those that can be built, closest first. One that breaks a limit stays only to let the verifier name the limit."""
    chains = chains[(chains["merit"] < FAILED) & (chains["excess"][:, [CLEARANCE, ROOM]].max(1) < CRAMPED)]
    wishes = [CLEARANCE, ROOM, REST] + [TRANSMISSION] * (design.require.min_transmission_angle is None)
    wishes += [LENGTH] * (design.require.link_length is None)
    broken = np.delete(chains["excess"], wishes, axis=1).max(1) > MARGIN
    broken |= chains["error"] * problem.goal.error_unit > (design.require.max_error or math.inf)
    misfit = np.hypot(chains["error"], chains["stray"])
    by_fit, as_built = (np.lexsort([cost * making_cost(chains), broken]) for cost in (misfit, misfit + chains["play"]))
    taken: list[int] = []
    for index in np.column_stack([by_fit, as_built]).ravel().tolist():
        chain, rivals = chains[index], [each for each in taken if chains["dyads"][each] == chains["dyads"][index]]
        alike = [abs(chains[key][rivals] - chain[key]) <= ALIKE * chain[key] + 1e-9 for key in ("error", "play")]
        # The error does not show a detour, so a chain that makes one would be listed before a better chain.
        flatters = (chain["error"] < chains["error"][rivals]) & (misfit[index] > (1 + ALIKE) * misfit[rivals])
        if len(rivals) < OFFERED and not (np.all(alike, axis=0) | (flatters & ~broken[rivals])).any():
            taken.append(index)
    return [chains[[index]] for index in sorted(taken, key=lambda index: chains["error"][index])]


def _why_none(design: Design, stopped: bool) -> Finding:
    if stopped:
        return error("stopped", "The search was stopped before it had found a linkage.", "Let it run for longer.")
    keys = [f"require.{limit.key}" for limit in limits_of(design.require).values()]
    message = "The search found no chain that does this task and leaves room for its joints."
    relax = f"Relax {listing(keys, 'or')}, or raise" if keys else "Raise"
    return error("no-solution", message, f"{relax} search.effort. A smaller fabrication.pin needs less room.")
