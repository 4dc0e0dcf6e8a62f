"""Sieves every linkage that two pools of dyads make, then improves the best few by the descent.

A linkage is a row of twelve numbers: the input's dyad, then the follower's. Lengths are in task sizes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mechcad.findings import Finding, error, listing
from mechcad.geometry import Array, stacked
from mechcad.kinematics.planar.four_bars import NONE, SLIDER_CRANK, TYPES, FourBars, Traits, classify
from mechcad.synthesis.burmester.conditions import Conditions, real_roots
from mechcad.synthesis.burmester.curve import branches
from mechcad.synthesis.burmester.dyads import gap, without_repeats
from mechcad.synthesis.descent import Cost, Goal, Product
from mechcad.synthesis.guidance.problem import GuidanceProblem
from mechcad.synthesis.limits import excesses, grashof_excess, limits_of
from mechcad.synthesis.measuring import four_bar_measures
from mechcad.synthesis.proposal import change_it, more_links, nothing_feasible
from mechcad.synthesis.search import GENTLE, awkwardness, binding, distinct, limited_cost, local_optima, scaled, toll
from mechcad.synthesis.targets import searched_positions
from mechcad.synthesis.winding import LONG_WAY, wrong_ways

POOL = 200  # dyads
DRAWS, STARTS, MOST_TARGETS = 2000, 24, 12
EXACT_STEPS, FIT_STEPS = (2, 1, 7), (12, 14, 20)  # of each stage; dyads with more freedom get more
APART = 0.25  # the least gap between two starts: about that many task sizes at one pivot
OVERHANG = 2.5  # of the guided point beyond the coupler's pins, in coupler lengths
HOLE_SPACING = 0.6  # of the guided point from a pin, in shortest links
BULK = 0.015  # once the transmission angle is good, a smaller linkage is worth a few degrees of it
SLIDE_COST = 0.5  # pins are easier to make, and a crank is easier to drive
EVASION_COST = 2.5  # instead, where a slide would escape the limits on lengths and pivots
NO_CRANK_COST, DEFECT_COST = 2.0, 30.0  # for a slider type that was asked for by name; for a defect that is allowed
FAULT_COST = 1e8  # for a fault of structure, which no small step mends
STUCK = np.radians(0.5)  # a fit that ends this near a dead point cannot be told from one beyond it
CLOSE_ENOUGH = 1e-8
Steer = Callable[[Sequence[Array], Array], list[Array]]  # further excesses, from the dyads and transmission angles


def pair_of(rows: Array) -> list[Array]:
    return [half.reshape(*rows.shape[:-1], 2, 3) for half in np.split(rows, 2, axis=-1)]


def unlike(rows: Array, most: int, apart: float = APART) -> Array:
    return rows[distinct(rows.reshape(-1, 2, 2, 3), apart, most, gap)]


def tests_passed(unmet: dict[str, Array]) -> Array:
    return np.logical_and.accumulate([~fails for fails in unmet.values()]).sum(axis=0)


@dataclass(frozen=True)
class PairSearch:
    """An `exact` search keeps the dyads on the task's conditions. Any other fits them."""

    problem: GuidanceProblem
    exact: bool
    steer: Steer = lambda *_: []

    def pool(self) -> tuple[Array, bool]:
        """Dyads, and whether they are all there are. A fit starts from the exact dyads of the rows that matter most."""
        conditions = self.problem.conditions
        count = round(POOL * np.clip(self.problem.design.search.effort, 0.03, 4) ** 0.5)
        if self.exact:
            return self._exact_dyads(conditions, count)
        ranks = range(min(conditions.rank, 4), 0, -1)[:3]
        return np.concatenate([self._exact_dyads(conditions.leading(rank), count // 3)[0] for rank in ranks]), False

    def _exact_dyads(self, conditions: Conditions, count: int) -> tuple[Array, bool]:
        if conditions.rank > 4:
            dyads, complete = self._exact_dyads(conditions.leading(4), count)
            return dyads[abs(conditions.linearised(dyads.reshape(-1, 6))[0]).max(axis=1) < 1e-8], complete
        if conditions.rank == 4 and (roots := real_roots(conditions)) is not None:
            return without_repeats(np.concatenate([conditions.sliders(0), roots])), True
        if conditions.rank == 3 and (curve := branches(conditions, count)):
            return np.concatenate(curve), False
        guesses = self.problem.guesses(np.random.default_rng(self.problem.design.search.seed), count)
        return without_repeats(np.concatenate([conditions.scatter(guesses), conditions.sliders(count // 10)])), False

    def unmet(self, dyads: Sequence[Array], moved: bool = False) -> tuple[Traits, dict[str, Array]]:
        """Which linkages fail each test, in the order of the sieve. Unless `moved`, no limit on the motion counts."""
        _, traits, _, found, faults = self._measured(dyads, moved)
        limits = excesses(self.problem.design.require, found, self.problem.frame.size)
        fails = faults | {key: excess.max(axis=-1) > 0 for key, excess in limits.items()}
        return traits, {key: np.broadcast_to(mask, traits.type.shape).copy() for key, mask in fails.items()}

    def sieved(self, first: Array, second: Array, merit: ArrayLike = 0) -> Array:
        """The linkages of two pools that pass the most tests. `merit` [first, second] breaks ties, and then chance."""
        traits, unmet = self.unmet([first[:, None], second[None]])
        passed = tests_passed(unmet).ravel()
        ties = np.tanh(merit + self._wrong_ways(traits)[1]) + 0.02 * np.random.default_rng(0).random(traits.type.shape)
        cells = np.argsort(ties.ravel() - 2 * passed, kind="stable")[: np.count_nonzero(passed)]
        rows, columns = np.unravel_index(cells[: scaled(self.problem.design, DRAWS, 500)], traits.type.shape)
        return np.hstack([first[rows].reshape(-1, 6), second[columns].reshape(-1, 6)])

    def optima(self, draws: Array, held: Sequence[Array] = 2 * (np.zeros(2, bool),)) -> tuple[Array, Array]:
        """Rows and their costs, best first. `held` says which points of each dyad must stay."""
        design, conditions = self.problem.design, self.problem.conditions.leading(4 * self.exact)
        surface = Product(conditions.surface(held[0]), conditions.surface(held[1]), 6)
        counts = np.multiply(EXACT_STEPS, max(1, 7 - 2 * conditions.rank)) if self.exact else FIT_STEPS
        stages = [(scaled(design, STARTS, 2), min(steps, scaled(design, 3 * steps, 0))) for steps in counts]
        return local_optima(self.cost, draws, stages, surface, unlike)

    def cost(self, stiffness: float, rows: Array) -> Cost:
        """An exact linkage pays for a poor transmission angle, and a fit for its worst miss."""
        design, size, traced = self.problem.design, self.problem.frame.size, self.problem.traced
        bars, traits, misses, found, faults = self._measured(pair_of(rows), moved=True)
        pins = np.where(np.stack(bars.slides, axis=-1), np.nan, bars.pivots)
        lengths, to_pin = abs(pins - np.roll(pins, -1, axis=-1)), np.fmin.reduce(abs(pins[..., 1:3] - traced), axis=-1)
        shortest, ratios = awkwardness(design, size, lengths, abs(pins))
        others = [
            np.where(bars.slides[2], 2 * shortest / traits.least_diagonal, np.nan),  # room between a pin and a block
            to_pin / (OVERHANG * lengths[..., 1]),
            np.minimum(HOLE_SPACING * shortest / to_pin, 1.2),
        ]
        angles = found["transmission"]
        preferences = [toll(stacked([ratios, np.stack(others, axis=-1)])), *self.steer(pair_of(rows), angles)]
        # A crank that can go round is built for the whole turn, so one that only rocks should stay clear of that.
        preferences += [np.where(traits.turns_fully | traits.folds_flat, -1, 100 * traits.turning + 0.1)[..., None]]
        preferences += [stiffness * grashof_excess(design.require, lengths), self._fixed_costs(bars, traits, faults)]
        priced = partial(limited_cost, design, size, found, preferences, stiffness)
        if self.exact:
            sines = np.sin(np.maximum(angles, 1e-4))
            bulk = np.fmax(np.fmax.reduce(lengths, axis=-1, keepdims=True), 1) ** (sines.min(-1, keepdims=True) ** 2)
            return priced((Goal(BULK, 30 * bulk),), Goal(0.5, 30 / sines))
        if design.require.min_transmission_angle is None:
            preferences.append(binding(angles))
        components = misses.reshape(*rows.shape[:-1], -1) / CLOSE_ENOUGH
        if stiffness == GENTLE:  # the rms miss is smoother, so it leads the way
            return priced((Goal(0.5, components),))
        return replace(priced(worst=Goal(0.5, np.linalg.norm(misses, axis=-1) / CLOSE_ENOUGH)), components=components)

    def _fixed_costs(self, bars: FourBars, traits: Traits, faults: dict[str, Array]) -> Array:
        require, (a0, a, b, b0) = self.problem.design.require, bars.slides
        evades = require.link_length or require.fixed_pivots_in or require.moving_pivots_in
        cost = (EVASION_COST if evades else SLIDE_COST) * (2.0 * (a0 | a) + (b | b0))
        cost += NO_CRANK_COST * (require.type in ("slider-crank", "swinging-block")) * (~traits.turns_fully | a)
        cost += DEFECT_COST * sum(traits.defects[defect] for defect in require.allow_defects)
        cost += DEFECT_COST * self._wrong_ways(traits)[1]
        cost += FAULT_COST * sum(2**rank * fails for rank, fails in enumerate(reversed(faults.values())))
        return np.where(faults["linkage"], np.nan, np.sqrt(cost))[..., None]

    def _wrong_ways(self, traits: Traits) -> tuple[Array, Array]:
        """Whether the body turns the long way round, and whether it makes a long step the other way."""
        forbidden, unwanted = wrong_ways(np.moveaxis(traits.coupler_turns, 0, -1), self.problem.searched.angles)
        in_turn = ~np.any(list(traits.defects.values()), axis=0)
        return forbidden.any(axis=-1) & in_turn, unwanted.any(axis=-1) & in_turn

    def _measured(
        self, dyads: Sequence[Array], moved: bool
    ) -> tuple[FourBars, Traits, Array, dict[str, Array], dict[str, Array]]:
        """The linkages, their traits, misses and measures, and their faults of structure."""
        problem, require = self.problem, self.problem.design.require
        bars, misses = problem.four_bars(dyads, problem.searched, self.exact)
        traits, errors = classify(bars), problem.frame.size * np.linalg.norm(misses, axis=-1)
        margins = np.moveaxis(traits.margins, 0, -1)
        found: dict[str, Array] = {"error": 1.02 * errors, "transmission": np.arcsin(np.clip(margins, 0, 1) ** 0.5)}
        if limits_of(require):
            places = problem.frame.world(stacked([bars.pivots, problem.traced]))
            targets = np.moveaxis(traits.inputs[searched_positions(len(traits.inputs), MOST_TARGETS)], 0, -1)
            found |= four_bar_measures(problem.design, places, np.stack(traits.span, axis=-1), targets, moved)
        faults = {"linkage": (traits.type == NONE) | ~np.isfinite(errors.max(axis=-1))}
        faults |= {defect: has for defect, has in traits.defects.items() if defect not in require.allow_defects}
        if "branch" in faults and not self.exact:
            faults["branch"] = faults["branch"] | (found["transmission"].min(axis=-1) < STUCK)
        faults[LONG_WAY] = self._wrong_ways(traits)[0]
        faults |= {"type": ~np.array([require.accepts(name) for name in TYPES])[traits.type]} if require.type else {}
        faults |= {"pins_only": traits.type >= SLIDER_CRANK} if require.pins_only else {}
        return bars, traits, misses, found, faults

    def no_linkage(self) -> Finding:
        message = "No four-bar does this exactly: the equations have no real solution that is a linkage."
        return error("no-real-solution", message, change_it("poses", self.problem.may_approximate))

    def last_limit(self, pool: Array, nearest: Array) -> Finding:
        """Names the test that removed the last linkages. `nearest` is the best linkage, which fails too."""
        limit = next(key for key, fails in self.unmet(pair_of(nearest[None]), moved=True)[1].items() if fails[0])
        design, (traits, unmet) = self.problem.design, self.unmet([pool[:, None], pool[None]])
        passed = tests_passed(unmet)
        left, tried = passed >= min([*unmet, limit].index(limit), passed.max()), np.count_nonzero(passed)
        defect = limit in traits.defects
        cause = f"{'an' if limit == 'order' else 'a'} {limit} defect" if defect else f"require.{limit}"
        if limit == LONG_WAY:
            cause = "the way round that the body must turn"
        if limit == "fixed_pivots_in" and (traits.type[left] >= SLIDER_CRANK).any():
            cause += ", which a slot must keep to as well,"
        message = f"No four-bar passes: of {tried:,} tried, {cause} removed the last {left.sum():,}."
        if limit == "type":
            message += f" Their types are {listing(TYPES[index] for index in np.unique(traits.type[left]))}."
        return nothing_feasible(message, change_it("poses", self.problem.may_approximate) * defect, more_links(design))
