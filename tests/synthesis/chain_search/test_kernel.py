"""The compiled kernel against the verifier's kinematics, the mechanics' play, differences and brute force."""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest

from mechcad.design import load
from mechcad.geometry import flat
from mechcad.kinematics import mover_for
from mechcad.mechanics.cases import evaluate
from mechcad.mechanics.load_case import load_case
from mechcad.mechanics.machine import as_drawn
from mechcad.mechanics.play import measure_play
from mechcad.mechanism import GROUND
from mechcad.synthesis.chain_search import engine, records
from mechcad.synthesis.chain_search.batches import ROUGH
from mechcad.synthesis.chain_search.finishing import mechanism_of
from mechcad.synthesis.chain_search.goals import goal_of
from mechcad.synthesis.chain_search.offspring import grown, mutated
from mechcad.synthesis.chain_search.problem import problem_of
from mechcad.synthesis.chain_search.records import (
    FIRST_PLACE,
    OFFSET,
    PIVOT,
    RPR,
    RRP,
    RRR,
    SPAN,
    START,
    TRACER,
    node_count,
    places,
)
from mechcad.synthesis.chain_search.seeds import laid_on_goal, random_chains
from mechcad.synthesis.measures import MEASURES

ARC = [[60 * np.cos(t), 40 * np.sin(2 * t)] for t in np.linspace(0, 4, 12)]
TASKS = {
    "path": {"kind": "path", "points": ARC, "input_angles": list(range(0, 240, 20))},
    "poses": {"kind": "guidance", "poses": [{"at": at, "angle": 3 * n} for n, at in enumerate(ARC)]},
    "turn": {"kind": "function", "ground": 100, "pairs": [[0, 0], [40, 10], [90, 35], [-30, 4]]},
    "slides": {"kind": "function", "input": "slide", "output": "slide", "pairs": [[0, 0], [30, 10], [60, 45]]},
}
MORE_TASKS = {
    "untimed": {"kind": "path", "points": ARC},
    "dwell": {"kind": "stroke", "swing": 30, "dwell": 80, "time_ratio": 1.2},
    "travel": {"kind": "stroke", "travel": 80, "time_ratio": 1.5},
}


@cache
def drawn(name, dyads=3):
    """A design, its problem, and random chains on its goal: for each kind of dyad, two that hold one."""
    design = load({"task": (TASKS | MORE_TASKS)[name], "fabrication": {"clearance": 0.1}})
    problem, rng = problem_of(design, goal_of(design)), np.random.default_rng(1)
    chains = laid_on_goal(rng, problem, random_chains(rng, problem, dyads, 1500), ROUGH, 200)
    chains = chains[engine.trace(chains, problem.at(ROUGH, 96)).sines > 0.3]
    picks = [np.flatnonzero((chains["kinds"][:, : dyads - 1] == kind).any(1))[:2] for kind in (RRR, RRP, RPR)]
    assert all(map(len, picks))
    return design, problem, chains[np.concatenate(picks)]


@pytest.mark.parametrize("name", TASKS)
def test_motion_and_play_agree_with_the_verifier(name):
    design, problem, chains = drawn(name)
    goal, record = problem.goal, problem.at(ROUGH, 96)
    estimates = engine.polished(chains, record, 0)["play"]
    record["fine"] = True
    for chain, estimate in zip(engine.polished(chains, record, 0)[:, None], estimates, strict=True):
        mechanism = mechanism_of(problem, chain)
        start, span = chain["unknowns"][0, [START, SPAN]] * (goal.unit if goal.input_slides else 1)
        inputs = start * record["anchored"][0] + span * np.linspace(0, 1, 96)
        mover, ours = mover_for(mechanism), engine.trace(chain, record).outputs[0]
        if goal.has_output:
            assert mover.motion(inputs).value(mechanism.output)[0] == pytest.approx(
                ours.real * goal.error_unit, abs=1e-7
            )
        else:
            assert flat(mover.motion(inputs).trace("P")[0]) == pytest.approx(goal.centre + goal.unit * ours, abs=1e-7)
        play = measure_play(design, as_drawn(design, mover, "deg" if name == "turn" else "mm")).worst
        assert chain["play"][0] * goal.error_unit == pytest.approx(play, rel=0.02)
        assert 0.975 < estimate / chain["play"][0] < 1.12


def test_each_limit_along_the_motion_agrees_with_its_shared_measure():
    limits = {"min_transmission_angle": 80, "max_effort": 0.01, "within": [[-20, -20], [20, 20]]}
    design = load({"task": TASKS["path"], "require": limits, "load": [{"point": "P", "force": [3, -4]}]})
    problem = problem_of(design, goal_of(design))
    goal, record = problem.goal, problem.at(ROUGH, 192, 1.0, stacked=False)
    for chain in engine.polished(drawn("path")[2], record, 0)[:, None]:
        mechanism = mechanism_of(problem, chain)
        case = replace(as_drawn(design, mover_for(mechanism)), loading=load_case(design, mechanism)).cases[0]
        state = evaluate(case, np.linspace(*mechanism.span, 2000))
        plain = {each.name: dict(each.values(state)) for each in MEASURES}
        excess = chain["excess"][0]
        sine = record["sine"][0] / (1 + excess[records.TRANSMISSION])
        assert sine == pytest.approx(np.sin(plain["transmission"][""].min()), rel=2e-3)
        assert (1 + excess[records.EFFORT]) * record["effort"][0] == pytest.approx(plain["effort"][""].max(), rel=2e-3)
        if not any(joint.slides for joint in mechanism.joints.values()):  # a slider's second pin is the kernel's own
            swept = (np.concatenate(list(plain["swept"].values())) - goal.centre) / goal.unit
            low, high = record["boxes"][0, 0]
            corners = np.column_stack([swept.real, swept.imag])
            assert excess[records.WITHIN] == pytest.approx(np.maximum(low - corners, corners - high).max(), rel=2e-3)


BOX = [[-0.4, -0.3], [0.5, 0.6]]
# For each term of the merit: the settings that make it count, and the excess that shows that it does.
TERMS = {
    "misses": ({}, None),
    "size": ({"size_weight": 0.1}, None),
    "rough play": ({"play_weight": 3}, None),
    "fine play": ({"play_weight": 3, "fine": True}, None),
    "play limit": ({"play": 0.002}, records.PLAY),
    "transmission": ({"sine": 0.95}, records.TRANSMISSION),
    "effort": ({"effort": 0.05, "load": (1, -2, 0.5)}, records.EFFORT),
    "within": ({"boxed": (1, 0, 0), "boxes": BOX}, records.WITHIN),
    "fixed pivots": ({"boxed": (0, 1, 0), "boxes": BOX}, records.FIXED_BOX),
    "moving pivots": ({"boxed": (0, 0, 1), "boxes": BOX}, records.MOVING_BOX),
    "lengths": ({"lengths": (1.4, 1.5)}, records.LENGTH),
    "room": ({"joint_room": 1.0}, records.ROOM),
    "clearance": ({"stacked": True, "pin_room": 1.5}, records.CLEARANCE),
    "bearings": ({"bearings": [[0.6, 0.8], [0, 1]]}, records.BEARING),
}
NUDGE = 1e-6
EXACT = 1e-4  # the kernel takes the slopes of its limits by one-sided differences


def unfrozen(problem, samples, **settings):
    """A record in which every unknown that the task has is free, and the reference position stays where it is."""
    record = problem.at(ROUGH, samples, 0.5, stacked=False)
    record["stray_weight"] = record["play_weight"] = 0
    record["stray_per_length"] = 0  # a step holds these weights still, as in iteratively reweighted least squares
    record["anchored"], record["frozen"], record["output_pivot_frozen"] = True, False, False
    record["frozen"][0, OFFSET] = not problem.goal.has_output
    for key, value in settings.items():
        record[key] = value
    return record


def gradient_error(chain, record):
    """The worst difference between the rows' gradient and the merit's differences, as a share of the largest.

    A polish first moves each sliding rod's end beyond its block. So a nudge counts as what it comes to after that.
    """
    size = FIRST_PLACE + 2 * node_count(chain["dyads"][0])
    chain, work = engine.polished(chain, record, 0), engine._scratch(record)[0][0]
    assert chain["merit"] < records.FAILED
    penalty = work["penalty"]
    engine.polished(chain, record, 1)
    gradient = 2 * work["normal"][:size, size] * (1 + penalty)

    free = np.eye(size)[np.arange(size) != OFFSET] if record["frozen"][0, OFFSET] else np.eye(size)
    nudged = np.repeat(chain, 2 * len(free))
    nudged["unknowns"][:, :size] += NUDGE * np.r_[free, -free]
    ahead, behind = engine.polished(nudged, record, 0).reshape(2, -1)
    differences = ahead["merit"] - behind["merit"]
    predicted = (ahead["unknowns"] - behind["unknowns"])[:, :size] @ gradient
    return abs(predicted - differences).max() / abs(differences).max()


@pytest.mark.parametrize("term", TERMS)
@pytest.mark.parametrize("name", ["path", "poses", "turn", "slides", "dwell", "travel"])
def test_every_derivative_of_every_term_agrees_with_differences(name, term):
    _, problem, chains = drawn(name)
    settings, kind = TERMS[term]
    record = unfrozen(problem, 48, projections=1, **settings)
    record["timing"] = np.where(record["timing"] < 0, chains["timing"][0], record["timing"])
    assert kind is None or engine.polished(chains, record, 0)["excess"][:, kind].max() > 0.1
    assert max(gradient_error(chain, record) for chain in chains[:, None]) < EXACT


def test_the_derivative_of_the_limit_of_one_turn_agrees_with_differences():
    _, problem, chains = drawn("dwell")
    record = unfrozen(problem, 48, stiffness=30)
    assert engine.polished(chains, record, 0)["excess"][:, records.ONE_TURN].min() > 0.01
    assert max(gradient_error(chain, record) for chain in chains[:, None]) < EXACT


@pytest.mark.parametrize("name", ["untimed", "poses", "path", "turn"])
@pytest.mark.parametrize("strays", [0, 1])
def test_derivatives_on_the_polygon_agree_with_differences_as_its_sides_shrink(name, strays):
    """A rough fit measures a polygon through the samples, and takes the derivatives of the motion itself."""
    _, problem, chains = drawn(name)
    coarse, fine = (unfrozen(problem, samples, projections=0, stray_weight=strays) for samples in (25, 200))
    errors = np.array([[gradient_error(chain, record) for chain in chains[:, None]] for record in (coarse, fine)])
    assert errors[1].max() < 1e-3 and errors[1].max() < errors[0].max() / 10, errors


def test_order_of_layers_is_the_best_of_all_orders():
    _, problem, chains = drawn("path", dyads=2)
    record = problem.at(ROUGH, 48)
    for chain in chains[:, None]:
        engine.polished(chain, record, 0)
        work = engine._scratch(record)[0][0]

        def overlap(order, work=work):
            total = 0.0
            for node, pin in enumerate(work["pins"][: node_count(2)]):
                layers = [layer for layer, link in enumerate(order) if pin >> link & 1]
                beside = [link for link in order[min(layers) : max(layers)] if not pin >> link & 1] if layers else []
                total += sum(work["gaps"][link, node] ** 3 for link in beside)
            return total

        found = (0, *sorted(range(1, 6), key=lambda link, work=work: work["below"][link]))
        assert overlap(found) <= min(overlap((0, *order)) for order in permutations(range(1, 6))) + 0.01


@pytest.mark.parametrize("name", TASKS)
def test_a_grown_chain_has_two_more_links_and_the_same_reference_position(name):
    _, problem, parents = drawn(name)
    children = grown(np.random.default_rng(0), problem, parents[:1], 24)
    assert len(children) > 4
    before = {joint.at for joint in mechanism_of(problem, parents[:1]).joints.values()}
    for child in children[:8, None]:
        mechanism = mechanism_of(problem, child)
        assert len(mechanism.links) == 10 and mover_for(mechanism).reach.covers(mechanism.span)
        after = np.array([joint.at for joint in mechanism.joints.values()])
        assert all(np.linalg.norm(after - at, axis=1).min() < 1e-6 for at in before)


@pytest.mark.parametrize("name", TASKS)
def test_mutants_run_and_keep_what_the_task_fixes(name):
    _, problem, parents = drawn(name)
    goal, parent = problem.goal, parents[:1]
    mutants = mutated(np.random.default_rng(0), problem, parent, 100)
    rewired = (mutants["links"] != parent["links"]).any((1, 2))
    assert 0 < rewired.sum() < len(mutants) and (mutants["kinds"] != parent["kinds"]).any()
    fixed = {"path": [], "poses": [TRACER], "turn": [PIVOT, 9], "slides": [PIVOT]}[name]
    assert (places(mutants)[:, fixed] == places(parent)[:, fixed]).all()
    for mutant in mutants[rewired][:8, None]:
        mechanism = mechanism_of(problem, mutant)
        assert len(mechanism.links) == 8 and mover_for(mechanism).reach.covers(mechanism.span)
        assert not goal.has_output or GROUND in mechanism.joints[mechanism.output].links


def test_one_long_side_among_short_ones_leaves_no_room_for_a_loop():
    design = load({"task": {"kind": "path", "points": [[x, 0] for x in range(61)] + [[0, 1]]}})
    goal = goal_of(design)
    assert problem_of(design, goal).at(128, 64)["slack"].max() * goal.unit < 1.5
