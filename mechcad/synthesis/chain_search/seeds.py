"""Starting points: many random chains, of which those that already move most like the goal are laid onto it."""

import numpy as np
from numpy.random import Generator

from mechcad.geometry import TURN, Array
from mechcad.synthesis.chain_search.engine import trace
from mechcad.synthesis.chain_search.goals import FREE, ChainGoal
from mechcad.synthesis.chain_search.problem import Problem
from mechcad.synthesis.chain_search.records import (
    CHAIN,
    FIRST_NODE,
    OFFSET,
    PIVOT,
    POINT,
    POSE,
    RPR,
    RRP,
    RRR,
    SPAN,
    START,
    TRACER,
    TRAVEL_OF_OUTPUT,
    node_count,
    places,
)

SAMPLES = 32
SLIDING = 0.12  # the share of dyads that slide, where slides are allowed
TEMPLATES = 12, 48  # timings tried on an open goal, and on a closed one, where they also differ in phase
RIDGE = 0.004  # the cost of size in the first fit
SPANS = 0.5, 0.97  # in turns, where the task leaves the input's travel free
SPARE_LENGTH = 0.3  # the most by which a dyad's links together exceed the distance that they must span
BOX_COST = 0.3
FIRST_DAMPING = 3.0


def scatter(rng: Generator, count: int) -> Array:
    return rng.standard_normal(2 * count).view(complex)


def random_chains(rng: Generator, problem: Problem, dyads: int, count: int, stems: Array | None = None) -> Array:
    """Chains that run freely over their span. Each dyad is drawn for the survivors of the one before.

    `stems` are chains of fewer dyads to go on from.
    """
    goal, record = problem.goal, problem.at(2, SAMPLES)
    chains = np.zeros(count, CHAIN)
    chains["links"][:, 0, 1], chains["unknowns"][:, START] = 1, goal.start
    chains["unknowns"][:, SPAN] = goal.span or TURN * rng.uniform(*SPANS, count)
    chains = chains if stems is None else stems
    for dyad in range(chains["dyads"][0], dyads):
        size = count if dyad == dyads - 1 else count // 2
        chains = chains.take(rng.integers(len(chains), size=size))
        add_dyad(rng, problem, chains, dyad, last=dyad == dyads - 1)
        chains = chains[is_sound(chains)] if dyad == dyads - 1 else chains
        chains = chains[trace(chains, record).sines > min(0.9 * record["sine"][0], 0.6)]
        if not len(chains):
            break
    return chains


def stem_of(goal: ChainGoal, chain: Array) -> Array:
    """One chain [1] without its last dyad, at the scale of `random_chains`."""
    stem = chain.copy()
    stem["dyads"] -= 1
    stem["kinds"][0, stem["dyads"]] = RRR
    if not goal.input_slides:
        nodes = places(stem)[0]
        nodes -= nodes[PIVOT]
        nodes /= abs(nodes[FIRST_NODE + (stem["links"][0, FIRST_NODE, 0] == 0)])
    return stem


def add_dyad(rng: Generator, problem: Problem, chains: Array, dyad: int, last: bool) -> None:
    """Hangs a random dyad on each chain, in place, and puts the tracer at its inner joint."""
    count, goal, p = len(chains), problem.goal, node_count(dyad)
    latest = np.maximum(2 * dyad + rng.integers(2, size=count), 1)
    one = np.where((rng.random(count) < 0.75) | last, latest, rng.integers(1, 2 * dyad + 2, size=count))
    one = carrier(chains, one)
    other = other_base(rng, chains, one, dyad) * (not (last and goal.has_output))
    kinds = random_kinds(rng, problem, other)
    if last and goal.has_output:
        kinds = np.full(count, RRP) if goal.follower == TRAVEL_OF_OUTPUT else np.where(kinds == RRP, RRR, kinds)
    swapped = (rng.random(count) < 0.5) & (kinds != RRP) & (not (goal.has_output and (last or dyad == 0)))
    one, other = np.where(swapped, other, one), np.where(swapped, one, other)
    chains["dyads"] = dyad + 1
    set_dyad(rng, chains, dyad, kinds, (one, other), spot_on(rng, chains, one), spot_on(rng, chains, other))
    _stretch(rng, chains, dyad, problem.at(2, 12))
    chains["links"][:, TRACER] = 2 * dyad + 2
    places(chains)[:, TRACER] = 0 if goal.has_output else places(chains)[:, p + 2]


def _stretch(rng: Generator, chains: Array, dyad: int, record: Array) -> None:
    """Gives each pinned dyad lengths that just span its outer pins, so that it swings widely but always closes."""
    count, node = len(chains), node_count(dyad)
    nodes = trace(chains, record, record["samples"][0]).nodes
    span = nodes[:, node + 1] - nodes[:, node]
    apart = abs(span) + 1e-9
    total = apart.max(1) * (1 + rng.uniform(0.02, SPARE_LENGTH, count))
    difference = apart.min(1) * rng.uniform(-0.9, 0.9, count)
    along = 0.5 + 0.5 * total * difference / apart[:, 0] ** 2
    aside = np.sqrt(np.maximum(((total + difference) / (2 * apart[:, 0])) ** 2 - along**2, 0))
    x = nodes[:, node, 0] + span[:, 0] * (along + 1j * aside * rng.choice([-1, 1], count))
    places(chains)[:, node + 2] = np.where(chains["kinds"][:, dyad] == RRR, x, places(chains)[:, node + 2])


def carrier(chains: Array, links: Array) -> Array:
    """The links, with each slider or block replaced by its rod: a load beside a short slide would jam it."""
    slides = chains["kinds"][np.arange(len(chains)), np.maximum(links // 2 - 1, 0)] != RRR
    return np.asarray(links - (slides & (links > 1) & (links % 2 == 1)))


def other_base(rng: Generator, chains: Array, one: Array, dyad: int) -> Array:
    other = rng.integers(2 * dyad + 2, size=len(chains)) * (rng.random(len(chains)) < 0.7)
    other = carrier(chains, other)
    return np.where(other == one, (one == 0).astype(int), other)


def random_kinds(rng: Generator, problem: Problem, second_base: Array) -> Array:
    sliding = np.where((second_base == 0) & (rng.random(len(second_base)) < 0.6), RRP, RPR)
    return np.where(rng.random(len(second_base)) < SLIDING * problem.slides, sliding, RRR)


def spot_on(rng: Generator, chains: Array, links: Array) -> Array:
    """A random place near a joint of each link."""
    count = len(chains)
    outer = 3 * (links // 2) - 1 + links % 2
    near = np.where(links < 2, 0, np.where(rng.random(count) < 0.6, 3 * (links // 2) + 1, outer))
    reach = np.where(links == 0, 2.0, rng.uniform(0.4, 1.4, count))
    offset = scatter(rng, count)
    return places(chains)[np.arange(count), near] + reach * np.where(links == 0, offset, offset / abs(offset))


def set_dyad(
    rng: Generator, chains: Array, dyad: int, kinds: Array, bases: tuple[Array, Array], p: Array, q: Array
) -> None:
    """Writes a dyad between p and q, with its inner joint off to one side."""
    count, node, first = len(chains), node_count(dyad), 2 + 2 * dyad
    aside = rng.choice([-1, 1], count) * rng.uniform(0.25, 0.9, count)
    x = p + (q - p) * (rng.uniform(-0.1, 1.1, count) + 1j * aside)
    q = np.where(
        kinds == RRP, x + 0.5 * np.exp(1j * (np.angle(p - x) + np.pi * rng.integers(2, size=count) + aside)), q
    )
    chains["kinds"][:, dyad] = kinds
    chains["links"][:, node : node + 3] = [[0, first], [0, first + 1], [first, first + 1]]
    chains["links"][:, node, 0], chains["links"][:, node + 1, 0] = bases
    places(chains)[:, node : node + 3] = np.column_stack([p, q, np.where(kinds == RPR, q, x)])


def is_sound(chains: Array) -> Array:
    """Whether each dyad joins two different links, and each but the last carries a later one."""
    dyads = int(chains["dyads"][0])
    bases = chains["links"][:, FIRST_NODE : node_count(dyads), 0].reshape(-1, dyads, 3)[..., :2]
    used = [(bases // 2 - 1 == dyad).any((1, 2)) for dyad in range(dyads - 1)]
    return np.all([(bases[..., 0] != bases[..., 1]).all(1), *used], axis=0)


def _timings(rng: Generator, goal: ChainGoal, kept: Array, count: int) -> Array:
    """[template, target]: plausible timings. A linkage slows down at a corner, and its speed wanders."""
    sides = np.diff(goal.targets[kept], axis=0)
    lengths = np.linalg.norm(sides, axis=1) + 1e-9
    bends = np.pad(np.linalg.norm(np.diff(sides / lengths[:, None], axis=0), axis=1), 1)
    middles = (np.cumsum(lengths) - lengths / 2) / lengths.sum()
    waves = scatter(rng, 2 * count).reshape(count, 2) @ np.exp(1j * TURN * np.outer([1, 2], middles))
    pauses = rng.uniform(0, 0.02, (count, 1)) * (bends[:-1] + bends[1:])
    steps = (lengths / lengths.sum() + pauses) * np.exp(0.2 * waves.real)
    free = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0))) / steps.sum(1, keepdims=True)
    given = goal.timing[kept] != FREE
    return np.array([np.interp(row, row[given], goal.timing[kept][given]) for row in free])


def laid_on_goal(
    rng: Generator, problem: Problem, chains: Array, most_targets: int, count: int, timing: Array | None = None
) -> Array:
    """The `count` chains that fit best by linear least squares, each scaled, turned and timed to suit.

    `timing` is one that is known to be good. Without it, plausible ones are drawn.
    """
    goal, kept, record = problem.goal, problem.kept(most_targets), problem.at(2, SAMPLES)
    total = TEMPLATES[goal.closed]
    timings = _timings(rng, goal, kept, total) if timing is None else np.tile(timing[: len(kept)], (total, 1))
    # A template is the goal as a chain would pass it, going forward or backward from some phase of its span.
    ways = np.where(np.arange(total) % 2 & (goal.is_stroke or (goal.follower == POINT and not goal.is_timed)), -1, 1)
    phases = rng.random(total) * (np.arange(total) > 0) if goal.closed else (ways < 0) * 1.0
    shares = (np.linspace(0, 1, SAMPLES) - phases[:, None]) * ways[:, None]
    shares = shares % 1 if goal.closed else shares
    templates = np.array(
        [
            [np.interp(at, timing, row) for row in goal.targets[kept].T]
            for at, timing in zip(shares, timings, strict=True)
        ]
    )
    traces = trace(chains, record)
    if goal.has_output:
        scores, chains, template = _fit_output(problem, chains, traces.outputs.real, templates[:, 0])
    else:
        scores, chains, template = _fit_point(goal, chains, traces.outputs, traces.spins, templates)
    best = np.argsort(scores + BOX_COST * _outside_boxes(record[0], chains), kind="stable")[:count]
    chains, template = chains[best], template[best]
    unknowns = chains["unknowns"]
    unknowns[:, START] += phases[template] * unknowns[:, SPAN]
    unknowns[:, SPAN] *= ways[template]
    chains["timing"][:, : len(kept)], chains["damping"] = timings[template], FIRST_DAMPING
    if goal.follower == POINT or goal.is_stroke:  # the first target becomes the reference position
        places(chains)[:] = trace(chains, record, 1).nodes[..., 0]
        unknowns[:, [START, OFFSET]] = 0
    return chains


def _outside_boxes(record: Array, chains: Array) -> Array:
    """The mean squared distance of the nodes from their boxes."""
    total, count = np.zeros(len(chains)), node_count(chains["dyads"][0])
    nodes, fixed = places(chains)[:, :count], chains["links"][:, :count, 0] == 0
    for index in np.flatnonzero(record["boxed"]):
        (left, bottom), (right, top) = record["boxes"][index]
        nearest = np.clip(nodes.real, left, right) + 1j * np.clip(nodes.imag, bottom, top)
        total += np.mean(abs(nodes - nearest) ** 2 * (True, fixed, ~fixed)[index], axis=1)
    return total


def _centred(rows: Array) -> Array:
    return np.asarray(rows - rows.mean(-1, keepdims=True))


def _mean_products(rows: Array, others: Array) -> Array:
    """[row, other]. Row by row, because one large product would wake BLAS threads that then spin on our cores."""
    return np.asarray((rows[:, None] @ others.T)[:, 0] / SAMPLES)


def _fit_point(
    goal: ChainGoal, chains: Array, paths: Array, spins: Array, templates: Array
) -> tuple[Array, Array, Array]:
    """target ≈ α + β·path + γ·spin: β scales and turns the chain, and γ/β moves the tracer on its link."""
    wanted, nodes = templates[:, 0] + 1j * templates[:, 1], places(chains)[:, : node_count(chains["dyads"][0])]
    a, b, rows = _centred(paths), _centred(spins), np.arange(len(chains))
    spread = np.mean(abs(nodes - paths.mean(1, keepdims=True)) ** 2, axis=1)
    aa, bb = np.mean(abs(a) ** 2, axis=1) + RIDGE * spread, np.mean(abs(b) ** 2, axis=1) + RIDGE
    ab = np.mean(a.conj() * b, axis=1)
    at, bt = (_mean_products(each.conj(), _centred(wanted)) for each in (a, b))
    at -= (ab / bb)[:, None] * bt
    aa -= abs(ab) ** 2 / bb
    scores = np.var(wanted, axis=1) - (at.real**2 + at.imag**2) / aa[:, None] - (bt.real**2 + bt.imag**2) / bb[:, None]
    if goal.follower == POSE:
        angles, turns = np.unwrap(np.angle(spins)), templates[:, 2]
        scores += np.mean(angles**2, 1)[:, None] - 2 * _mean_products(angles, turns) + np.mean(turns**2, 1)
    template = scores.argmin(1)
    beta = at[rows, template] / aa
    gamma = (bt[rows, template] - ab.conj() * beta) / bb
    alpha = wanted.mean(1)[template] - beta * paths.mean(1) - gamma * spins.mean(1)
    if goal.follower == POSE:  # the reference position is the first pose
        alpha = complex(*goal.targets[0, :2]) - beta * paths[:, 0] - gamma
    nodes[:] = alpha[:, None] + beta[:, None] * nodes
    nodes[:, TRACER] += gamma
    return scores[rows, template], chains, template


def _fit_output(problem: Problem, chains: Array, outputs: Array, wanted: Array) -> tuple[Array, Array, Array]:
    """A chain may be scaled to suit a slide's travel, or the frame. With a slide at the input it stays as it is."""
    goal, dyads, rows = problem.goal, chains["dyads"][0], np.arange(len(chains))
    nodes, outputs = places(chains)[:, : node_count(dyads)], _centred(outputs)
    squares, products = np.mean(outputs**2, axis=1)[:, None], _mean_products(outputs, _centred(wanted))
    gains = np.ones_like(products)
    if goal.follower == TRAVEL_OF_OUTPUT and not goal.input_slides:
        squares = squares + RIDGE * np.mean(abs(nodes) ** 2, axis=1, keepdims=True)
        gains = np.maximum(products / squares, 0.05)
    scores = np.var(wanted, axis=1) - 2 * gains * products + gains**2 * squares
    template = scores.argmin(1)
    nodes *= gains[rows, template, None]
    if problem.record["output_pivot_frozen"][0]:
        nodes *= 1 if goal.input_slides else goal.ground / nodes[:, 3 * dyads, None]
        nodes[:, 3 * dyads] = goal.ground
    return scores[rows, template], chains, template
