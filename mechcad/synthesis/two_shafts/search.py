"""Fits a family of mechanisms to the pairs.

Each minimises  MISS_WEIGHT·log(1 + miss² / floor²) + Σ flaw²,  so halving the miss is worth a fixed price in flaws.
While the floor is high, a mechanism slides freely toward good proportions. As it drops, the mechanism lands on an exact
answer if one is near, and otherwise on a best fit that can still be made.
"""

from dataclasses import dataclass, replace
from functools import partial
from math import radians

import numpy as np

from mechcad.design import Design
from mechcad.geometry import Array, flat, stacked
from mechcad.synthesis.descent import Cost, Equations, Goal, descend
from mechcad.synthesis.search import ALIKE, distinct, limited_cost, scaled
from mechcad.synthesis.two_shafts.family import ShaftFamily, ShaftTrial

MISS_WEIGHT = 0.36
STEEP = 0.55  # beyond this a flaw's price climbs fast
STIFFNESS = 100.0
LEAST_SINE = np.sin(radians(3))
BETWEEN_SAMPLES = 0.99  # of the transmission angle
STARTS = 600
# (how many go on, the floor, steps). The last stage lowers the worst miss, and the others the rms miss.
STAGES = ((96, radians(1), 12), (48, radians(0.1), 14), (32, radians(0.005), 14), (24, 1e-5, 20))
LANDED = 1e-8
NEARBY = 0.5  # an exact answer this near a fit is taken in its place


@dataclass(frozen=True)
class PairsProblem:
    """`inputs` holds those of the pairs and then samples of the range; `guesses` likewise, exact for the pairs."""

    design: Design
    family: ShaftFamily
    inputs: Array
    guesses: Array
    pair_count: int

    def measures(self, trial: ShaftTrial) -> dict[str, Array]:
        sines = np.clip(trial.sines, 0, 1)
        angles = BETWEEN_SAMPLES * np.arcsin(sines) + trial.sines - sines
        paths = flat(trial.paths)
        swept = paths.reshape(*paths.shape[:-2], paths.shape[-2] * paths.shape[-1])
        return {"lengths": trial.lengths, "moving": paths[..., 0], "transmission": angles, "swept": swept}

    def misses(self, rows: Array) -> Array:
        inputs, outputs = self.inputs[: self.pair_count], self.guesses[: self.pair_count]
        return (self.family.move(rows, inputs, outputs).outputs - outputs)[..., 1:]

    def cost(self, flaw_weight: float, floor: float, rows: Array) -> Cost:
        trial = self.family.move(rows, self.inputs, self.guesses)
        binding, others = (flaw_weight * (f + 8 * np.maximum(f - STEEP, 0)) for f in (trial.binding, trial.flaws))
        prices = [binding * np.sqrt(3 / len(self.inputs)), others, 60 * (LEAST_SINE - trial.sines)]
        misses = (trial.outputs - self.guesses)[..., 1 : self.pair_count] / floor
        priced = partial(limited_cost, self.design, self.family.scale, self.measures(trial), prices, STIFFNESS)
        if floor == STAGES[-1][1]:
            return priced(worst=Goal(MISS_WEIGHT, stacked([misses, -misses])))
        return priced((Goal(MISS_WEIGHT, misses / np.sqrt(misses.shape[-1])),))

    def search(self, shifted: bool, flaw_weight: float) -> Array:
        """The survivors' parameters. The last parameter stays 0 unless `shifted`."""
        rows = self.family.starts(np.random.default_rng(self.design.search.seed), scaled(self.design, STARTS, 20))
        rows[:, -1] *= shifted
        free = Equations.of(lambda rows: rows[..., -1:] * (not shifted))
        exact = replace(Equations.of(self.misses), held=lambda rows: free.linearised(rows)[1][:, 0] > 0)
        for keep, floor, steps in STAGES:
            cost, landed = partial(self.cost, flaw_weight, floor), rows[:0]
            rows = descend(cost, rows, 0)[0]
            rows = rows[distinct(rows, ALIKE, scaled(self.design, keep, 4))]
            if floor == STAGES[-1][1]:
                roots = exact.project(rows, exact=False)
                rows = np.where(abs(roots - rows).max(axis=1, keepdims=True) < NEARBY, roots, rows)
                there = abs(self.misses(rows)).max(axis=1) < LANDED
                landed, rows = rows[there], rows[~there]
            rows = np.vstack([landed, descend(cost, rows, steps, free)[0]])
        return rows * np.r_[np.ones(rows.shape[1] - 1), shifted]
