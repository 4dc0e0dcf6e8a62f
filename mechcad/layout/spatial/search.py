"""One search over all the free choices, for the cheapest arrangement whose links clear each other.

It is a seeded local search with restarts, so the same mechanism always gives the same machine. Arrangements are
judged at a few inputs; one that passes is judged again at all of them, and any input that fails it is kept.
"""

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mechcad.geometry import Array
from mechcad.layout.spatial.arrangement import Arrangement, Arranger, Choices
from mechcad.layout.spatial.blocks import Conflict, Sweep
from mechcad.mechanism import GROUND

_COARSE = 20
_STARTS = 100
_HEATS = ((8, 50), (3, 120))  # how many of the best go on, and the moves that each is given
_POLISH_MOVES, _REPAIR_MOVES = 400, 130
_LIKELY = 16  # a longer list of options has its best at the start
_PER_CONFLICT, _PER_DEPTH = 4.0, 25.0
_HOPELESS = 3.0  # pin diameters: a conflict this deep will not yield to another try
_SIDE_ROOM = 0.2  # mm between a moving part and a side of the box that holds the machine
_SCORE_DIGITS = 5  # arrangements that are equally good must tie, whatever the noise
SLACK = 0.7  # of the margin must be left between the samples of the search


class Trial(NamedTuple):
    score: float
    choices: Choices
    arrangement: Arrangement
    conflicts: list[Conflict]


class Search:
    def __init__(self, arranger: Arranger, poses: Array) -> None:
        self.arranger, self.poses, self.random = arranger, poses, random.Random(0)
        self.samples = _evenly_moved(poses, arranger.mechanism.size)
        self.coarse = poses[self.samples]

    def run(self, rounds: int, starts: Sequence[Choices] = ()) -> Trial:
        """The best found, judged at every input: it has no conflicts unless the search failed.

        `starts` are tried beside the random ones.
        """
        failures = []
        for _ in range(rounds):
            field = [self._judge(start) for start in (*starts, *(self._start() for _ in range(_STARTS)))]
            for kept, moves in _HEATS:
                field = [self._improve(trial, moves) for trial in sorted(field, key=_score)[:kept]]
            best = min(field, key=_score)
            for moves in (_POLISH_MOVES, *[_REPAIR_MOVES] * 4):
                before, best = best, self._tidy(self._improve(best, moves))
                if best.conflicts and best.score > before.score - _PER_CONFLICT:
                    break
                if not best.conflicts:
                    proven = self.prove(best.choices)
                    if not proven.conflicts:
                        return proven
                    self.samples = np.union1d(self.samples, [conflict.sample for conflict in proven.conflicts])
                    self.coarse = self.poses[self.samples]
                    best = self._judge(best.choices)
            failures.append(best)
            if self.arranger.site and is_hopeless(min(failures, key=_score), self.arranger.gauge.pin):
                break
        return self.prove(min(failures, key=_score).choices)

    def prove(self, choices: Choices) -> Trial:
        return self._scored(choices, self.arranger.arrange(choices, self.poses), self.poses, SLACK)

    def _judge(self, choices: Choices) -> Trial:
        return self._scored(choices, self.arranger.arrange(choices, self.coarse), self.coarse, 1.0)

    def _scored(self, choices: Choices, arrangement: Arrangement, poses: Array, slack: float) -> Trial:
        gauge = self.arranger.gauge
        sweep, site = Sweep(arrangement.blocks, self.arranger.mechanism.links, poses), self.arranger.site
        conflicts = sweep.conflicts(slack * gauge.margin)
        if site and site.bounds is not None:
            conflicts += sweep.strays(site.bounds, site.axes, slack * _SIDE_ROOM)
        penalty = sum(_PER_CONFLICT + _PER_DEPTH * conflict.depth / gauge.pin for conflict in conflicts)
        return Trial(round(arrangement.cost + penalty, _SCORE_DIGITS), choices, arrangement, conflicts)

    def _start(self) -> Choices:
        """Nothing shifted or bent, and the rest at random. Of a long list, the first are the likeliest to be good."""
        return tuple(0 if f.ordered else self._pick(f.high) for f in self.arranger.freedoms)

    def _pick(self, high: int) -> int:
        return int((high + 1) * self.random.random() ** (3 if high > _LIKELY else 1))

    def _improve(self, best: Trial, moves: int) -> Trial:
        seen, places = {best.choices}, self._places(best)
        for _ in range(moves):
            choices = list(best.choices)
            for index in self.random.choices(*places, k=self.random.choice((1, 1, 1, 2, 2, 3))):
                choices[index] = self._changed(index, choices[index])
            if (key := tuple(choices)) not in seen:
                seen.add(key)
                if (better := self._better(best, key)) is not best:
                    best, places = better, self._places(better)
        return best

    def _tidy(self, best: Trial) -> Trial:
        """Tries each choice in turn, for the plain improvements that random moves can miss."""
        for index in self._places(best)[0]:
            freedom, value = self.arranger.freedoms[index], best.choices[index]
            nearer = {0, int(value / 2), value - (value > 0) + (value < 0)}
            for other in sorted(set(nearer if freedom.ordered else range(min(freedom.high + 1, _LIKELY))) - {value}):
                best = self._better(best, (*best.choices[:index], other, *best.choices[index + 1 :]))
        return best

    def _better(self, best: Trial, choices: Choices) -> Trial:
        """Most moves cost more than the best before any conflict is looked for."""
        arrangement = self.arranger.arrange(choices, self.coarse)
        if round(arrangement.cost, _SCORE_DIGITS) > best.score:
            return best
        return min(self._scored(choices, arrangement, self.coarse, 1.0), best, key=_score)

    def _places(self, trial: Trial) -> tuple[list[int], list[float]]:
        """The choices worth changing and their weights. A bar is bent only when its link is in trouble."""
        arranger, weights = self.arranger, {}
        troubled = {block.link for conflict in trial.conflicts for block in conflict[:2]}
        for key, part in arranger.slices.items():
            if (
                isinstance(key, tuple)
                and key[0] == GROUND
                and all(p.hub.name != key[1] for p in trial.arrangement.posts)
            ):
                continue
            for index in range(part.start, part.stop):
                freedom = arranger.freedoms[index]
                if isinstance(key, tuple):
                    weights[index] = 0.6 if key[0] in troubled or trial.choices[index] else 0.05
                elif freedom.high > freedom.low:
                    weights[index] = 2.0 if freedom.name in ("shift", "aim", "up") else 1.0
        return list(weights), list(weights.values())

    def _changed(self, index: int, value: int) -> int:
        freedom = self.arranger.freedoms[index]
        if not freedom.ordered:
            return (
                self._pick(freedom.high)
                if freedom.high > 3
                else (value + self.random.randint(1, freedom.high)) % (freedom.high + 1)
            )
        if value and self.random.random() < 0.2:
            return 0
        jump = round((freedom.high / 2) ** self.random.random()) * self.random.choice((-1, 1))
        if not freedom.low <= value + jump <= freedom.high:
            jump = -jump if value in (freedom.low, freedom.high) else jump
        return max(freedom.low, min(freedom.high, value + jump))


def is_hopeless(trial: Trial, pin: float) -> bool:
    return any(conflict.depth > _HOPELESS * pin for conflict in trial.conflicts)


def _score(trial: Trial) -> float:
    return trial.score


def _evenly_moved(poses: Array, size: float) -> Array:
    """The indices of a few samples with equal amounts of motion between them."""
    steps = np.diff(poses, axis=0)
    moved = (
        np.linalg.norm(steps[..., :3, :3], axis=(-1, -2)).sum(axis=1)
        + np.linalg.norm(steps[..., :3, 3], axis=-1).sum(axis=1) / size
    )
    total = np.concatenate([[0], np.cumsum(moved)])
    return np.unique(np.searchsorted(total, np.linspace(0, total[-1], _COARSE)).clip(0, len(poses) - 1))
