"""Finds dimensions from pairs: searches, moves the best finds with the real solver, and ranks them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mechcad.design import Design
from mechcad.design.pairs import ShaftTask, check_shafts, relative_pairs
from mechcad.design.requirements import Require
from mechcad.findings import NoAnswer, error
from mechcad.geometry import TURN, Array
from mechcad.synthesis.limits import excesses
from mechcad.synthesis.proposal import Proposal, Proposals
from mechcad.synthesis.search import DISTINCT
from mechcad.synthesis.two_shafts import MET, best_first, with_figures
from mechcad.synthesis.two_shafts.family import ShaftFamily, task_range
from mechcad.synthesis.two_shafts.search import LEAST_SINE, PairsProblem

MOST = 5
RANGE_SAMPLES = 24
SOUND = 0.7  # the worst flaw of a mechanism that is easy to make
POSSIBLE = 1.15  # and of one that still ranks ahead of a sound best fit, if it is exact
AS_GOOD = 0.1  # exact answers this near the least price rank by transmission angle
# (shifted, flaw_weight): each wider search runs only if those before it found nothing exact and sound.
SEARCHES = ((False, 1.0), (True, 1.0), (False, 0.05), (True, 0.05))


@dataclass(frozen=True)
class _Find:
    """`exact` is the miss that counts as none, and `price` the sum of the squared flaws."""

    parameters: Array
    problem: PairsProblem
    exact: float
    miss: float
    worst_flaw: float
    price: float
    least_sine: float
    allowed: bool

    @property
    def tier(self) -> int:
        """Exact and sound; as good as exact, and possible; a sound fit; awkward; rejected by the verifier."""
        if not self.allowed:
            return 4
        if self.miss <= MET and self.worst_flaw <= POSSIBLE:
            return int(self.worst_flaw > SOUND or self.miss > self.exact)
        return 2 if self.worst_flaw <= SOUND else 3

    @property
    def rank(self) -> tuple[int, float]:
        return self.tier, self.price + (self.miss > self.exact) if self.tier < 2 else self.miss


def proposals_for(design: Design, task: ShaftTask, keys: Sequence[str], assemble: Callable, kind: type) -> Proposals:
    """From the pairs, or else every assembly of the dimensions that the task gives under `keys`."""
    check_shafts(task, keys)
    return from_pairs(design, task, kind(task, design.require)) if task.pairs else best_first(design, assemble(task))


def from_pairs(design: Design, task: ShaftTask, family: ShaftFamily) -> Proposals:
    inputs, outputs = relative_pairs(task)
    problems = [
        PairsProblem(design, family, np.r_[inputs, samples], np.r_[outputs, guesses], len(inputs))
        for samples, guesses in _ranges(task, inputs, outputs)
    ]
    exact = 1e-8 if len(inputs) <= task.most_exact else MET / 10
    finds: list[_Find] = []
    for shifted, flaw_weight in SEARCHES:
        for problem in problems if flaw_weight == 1 else problems[-1:]:
            if all(find.tier for find in finds):
                finds += [_judged(problem, parameters, exact) for parameters in problem.search(shifted, flaw_weight)]
    moved = sorted(_moved(design, sorted(finds, key=lambda find: find.rank)), key=lambda entry: entry[0].rank)
    if not any(find.allowed for find, _ in moved) and (design.require.link_length or design.require.moving_pivots_in):
        # Sizes that cannot be met wreck the search. A sound mechanism shows the verifier what has to give.
        return from_pairs(design.model_copy(update={"require": Require()}), task, family)
    if not moved:
        message = "No mechanism on these two axes moves through the pairs."
        raise NoAnswer(error("no-solution", message, "Ask for less output swing, or move the axes."))
    tier, least = moved[0][0].rank
    if tier < 2:
        moved.sort(key=lambda entry: -entry[0].least_sine if entry[0].rank < (tier, least + AS_GOOD) else 1)
    last_tier = 2 if tier == 1 else tier  # beside an awkward exact answer, offer a sound fit
    return Proposals([proposal for find, proposal in moved if find.tier <= last_tier][:MOST])


def _ranges(task: ShaftTask, inputs: Array, outputs: Array) -> Iterator[tuple[Array, Array]]:
    """Samples of each range to try, with rough outputs. A crank should turn fully, unless its range is given."""
    ends = np.r_[inputs, task_range(task) or ()]
    rising = np.argsort(inputs)
    if not task.input_slides and (task.range is None or np.ptp(ends) >= TURN):
        samples = np.linspace(0, TURN, RANGE_SAMPLES, endpoint=False)
        steady = (np.diff(outputs) * outputs[-1] > 0).all() and abs(outputs[-1] / inputs[-1]) > 0.5
        turning = [np.sign(outputs[-1] / inputs[-1])] if steady else []
        for ratio in turning + [0] * int(np.ptp(outputs) < np.pi):  # the output turns fully too, or it rocks
            yield samples, ratio * samples + np.interp(samples, inputs, outputs - ratio * inputs, period=TURN)
    samples = np.linspace(ends.min(), ends.max(), RANGE_SAMPLES)
    yield samples, np.interp(samples, inputs[rising], outputs[rising])


def _judged(problem: PairsProblem, parameters: Array, exact: float) -> _Find:
    trial = problem.family.move(parameters, problem.inputs, problem.guesses)
    miss = float(abs(trial.outputs - problem.guesses)[: problem.pair_count].max())
    flaws, measures = np.r_[trial.binding.max(), trial.flaws], problem.measures(trial)
    measures["error"] = np.array([miss])
    limits = excesses(problem.design.require, measures, problem.family.scale).values()
    allowed = trial.sines.min() > 0.9 * LEAST_SINE and all(excess.max() < 5e-3 for excess in limits)
    return _Find(parameters, problem, exact, miss, flaws.max(), (flaws**2).sum(), trial.sines.min(), allowed)


def _moved(design: Design, finds: Sequence[_Find]) -> Iterator[tuple[_Find, Proposal]]:
    """The best distinct finds, judged again on their verified motion."""
    places: list[Array] = []
    tiers: list[int] = []
    for find in finds:
        if len(places) == 3 * MOST or tiers.count(0) == MOST or (find.tier > 2 and min(tiers, default=4) < find.tier):
            return
        problem, count = find.problem, find.problem.pair_count
        pivots = problem.family.move(find.parameters, problem.inputs, problem.guesses).paths[:, 0]
        repeats = any(abs(pivots - other).max() < DISTINCT * problem.family.scale for other in places)
        if repeats or tiers.count(find.tier) >= (3 if find.tier else MOST):
            continue
        places.append(pivots)
        try:
            proposal = replace(problem.family.proposal(find.parameters), precision_inputs=tuple(problem.inputs[:count]))
        except NoAnswer:
            continue
        proposal, candidate = with_figures(design, proposal)
        if candidate is None:
            continue
        if candidate.ok:
            inputs = np.r_[problem.inputs[:count], np.linspace(*candidate.mechanism.span, 73)]
            outputs = candidate.mover.motion(inputs).turn(str(candidate.mechanism.output))[0]
            find = _judged(replace(problem, inputs=inputs, guesses=outputs), find.parameters, find.exact)
        find = replace(find, miss=candidate.fit.error, allowed=candidate.ok)
        tiers.append(find.tier)
        yield find, proposal
