"""The rounds of the search. A round's batches are independent, and the next round starts from the best of them all."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mechcad.geometry import Array
from mechcad.synthesis.chain_search.batches import best, fresh_batch, grown_batch, mutated_batch, rebuilt_batch
from mechcad.synthesis.chain_search.executor import Job, completed
from mechcad.synthesis.chain_search.finishing import finished, mechanism_of
from mechcad.synthesis.chain_search.problem import Problem
from mechcad.synthesis.chain_search.records import CHAIN, TURN_OF_OUTPUT
from mechcad.synthesis.control import SearchControl, SearchProgress

ELITE = 24  # chains of each length that are kept
FINISHED = 8  # of them


class Round(NamedTuple):
    """How many batches of each kind make chains of this many dyads, and how many times in a row, at an effort of 1."""

    dyads: int
    fresh: int = 0
    grown: int = 0
    rebuilt: int = 0
    mutated: int = 0
    times: int = 1


SIX_LINKS = Round(2, fresh=6), Round(2, rebuilt=1, mutated=3, times=2)
EIGHT_LINKS = *SIX_LINKS, Round(3, fresh=18, grown=6), Round(3, rebuilt=2, mutated=10, times=4)
TEN_LINKS = *EIGHT_LINKS, Round(4, grown=16), Round(4, grown=2, rebuilt=2, mutated=8, times=5)
ROUNDS = {  # by the most dyads
    2: (Round(2, fresh=24), Round(2, fresh=2, rebuilt=2, mutated=8, times=4)),
    3: (*SIX_LINKS, Round(3, fresh=24, grown=8), Round(3, rebuilt=2, mutated=12, times=6)),
    4: TEN_LINKS,
    5: (*TEN_LINKS, Round(5, grown=16), Round(5, grown=2, mutated=8, times=5)),
}


def rounds_for(most_dyads: int, effort: float) -> list[Round]:
    """More effort goes into both more rounds and wider ones, and beyond four times into width alone."""
    rounds: list[Round] = []
    for each in ROUNDS[most_dyads]:
        times = 1 if each.times == 1 else math.ceil(each.times * min(math.sqrt(effort), 2))
        rounds += [Round(each.dyads, *(math.ceil(count * effort * each.times / times) for count in each[1:-1]))] * times
    return rounds


class ChainSearch:
    """The batches take turns among the `aims`. `elites` holds the best chains so far, by aim and number of dyads."""

    def __init__(self, problem: Problem, rounds: list[Round], control: SearchControl, executor: Executor) -> None:
        self.problem, self.rounds, self.control, self.executor = problem, rounds, control, executor
        self.aims = [problem.aimed(weight) for weight in problem.play_weights]
        self.elites = [defaultdict[int, Array](lambda: np.zeros(0, CHAIN)) for _ in self.aims]
        unit = "deg" if problem.goal.follower == TURN_OF_OUTPUT else "mm"
        self.progress = SearchProgress(0, 1 + sum(sum(each[1:-1]) for each in rounds), unit=unit)

    def run(self, seed: int, least_dyads: int) -> Array:
        """Finished chains of every length from `least_dyads` on, each finished once for every aim."""
        self.control.watch(self.progress)
        for number, this in enumerate(self.rounds):
            results = {}
            for index, chains in completed(self.executor, self._batches(this, seed, number), self.control.stopped):
                results[index] = chains
                self._report(chains)
            # In the order of the batches, and never in the order in which they happened to end.
            for aim, elites in enumerate(self.elites):
                found = (results[index] for index in sorted(results) if (number + index) % len(self.aims) == aim)
                elites[this.dyads] = best(np.concatenate([elites[this.dyads], *found]), ELITE)
        jobs = {
            (dyads, rank, aim): partial(finished, self.problem, chain, closest=aim == 0)
            for dyads in range(least_dyads, self.rounds[-1].dyads + 1)
            for rank, chain in enumerate(self._leaders(dyads)[:FINISHED, None])
            for aim in range(len(self.aims))
        }
        done = dict(completed(self.executor, jobs.values(), self.control.stopped))
        for index, ((_, rank, _), job) in enumerate(jobs.items()):
            if index not in done and rank == 0:  # after a stop, the best of each length is finished here
                done[index] = job()
        self.control.watch(replace(self.progress, done=self.progress.total))
        return np.concatenate([np.zeros(0, CHAIN), *(done[index] for index in sorted(done))])

    def _leaders(self, dyads: int) -> Array:
        """The elites of all aims, by their rank."""
        pools = [elites[dyads] for elites in self.elites]
        ranks = np.concatenate([np.arange(len(pool)) for pool in pools])
        return np.concatenate(pools)[np.argsort(ranks, kind="stable")]

    def _batches(self, this: Round, seed: int, number: int) -> Iterator[Job]:
        shorter, alike, turns = self._leaders(this.dyads - 1), self._leaders(this.dyads), itertools.count(number)
        kinds: list[tuple[Callable[..., Array], int, object]] = [
            (fresh_batch, this.fresh, this.dyads),
            (grown_batch, this.grown if len(shorter) else 0, shorter),
            (rebuilt_batch, this.rebuilt if len(alike) else 0, alike),
            (mutated_batch, this.mutated if len(alike) else 0, alike),
        ]
        for kind, (batch, count, source) in enumerate(kinds):
            for index in range(count):
                yield partial(batch, self.aims[next(turns) % len(self.aims)], (seed, number, kind, index), source)

    def _report(self, chains: Array) -> None:
        progress = replace(self.progress, done=self.progress.done + 1)
        if len(chains):
            error = float(chains["error"][0]) * self.problem.goal.error_unit
            error = math.degrees(error) if progress.unit == "deg" else error
            if progress.error is None or error < progress.error:
                progress = replace(progress, best=mechanism_of(self.problem, chains[:1]), error=error)
        self.progress = progress
        self.control.watch(progress)
