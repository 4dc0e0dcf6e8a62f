"""The limits, the choice and the defects, which every task shares."""

from dataclasses import replace

import numpy as np
import pytest

from mechcad.design import load
from mechcad.design.requirements import Require
from mechcad.geometry import flat
from mechcad.kinematics import mover_for
from mechcad.kinematics.planar.batch import batch_of
from mechcad.mechanics.analysis import design_loads
from mechcad.mechanics.machine import machine_of
from mechcad.mechanics.play import measure_play
from mechcad.synthesis import find_candidates, function
from mechcad.synthesis import measures as measure_table
from mechcad.synthesis.measures import Measure
from mechcad.synthesis.measuring import BETWEEN_SAMPLES, measures
from mechcad.synthesis.verify import verify
from tests.four_links import four_bar, slider_crank, swinging_block

TURN = np.linspace(0, 2 * np.pi, 361)
CHAINS = [
    four_bar(0, 10 + 30j, 110 + 80j, 120, 60 + 100j),
    slider_crank(0, 10 + 30j, 130 + 10j, 1 + 0.1j, 60 + 70j),
    swinging_block(0, 10 + 30j, 130, 1 - 0.1j, -30 + 70j),
]
ANGLES = np.arange(24) * np.pi / 12
HEART = np.c_[48 * np.sin(ANGLES) ** 3, 3 * np.cos(np.outer(ANGLES, [1, 2, 3, 4])) @ [13, -5, -2, -1]]
NINE_POSES = [
    {"at": at, "angle": angle}
    for *at, angle in zip(
        [177, 177, 174, 157, 111, 27, -53, -100, -113],
        [89, 97, 110, 140, 180, 196, 164, 107, 74],
        [0, -2, -3.7, -5.1, -5.2, -3.8, -0.4, 6, 11.7],
        strict=True,
    )
]


def chosen(source, **overrides):
    solution = find_candidates(load(source, {key.replace("__", "."): value for key, value in overrides.items()}))
    return solution.candidates[solution.best]


def test_a_batch_moves_as_the_mover_does():
    for mechanism in [*CHAINS, chosen("cylinder").mechanism, chosen("quick-return").mechanism]:
        inputs = np.linspace(*(mechanism.range or (0, 6)), 13)
        mover, sweep = mover_for(mechanism), batch_of(mechanism).moved(inputs)
        assert sweep.transmission.reshape(-1, 13).min(axis=0) == pytest.approx(mover.transmission(inputs))
        for name in mechanism.joints:
            assert sweep.trace(name) == pytest.approx(flat(mover.motion(inputs).trace(name)[0]), abs=1e-8)


@pytest.mark.parametrize("mechanism", CHAINS)
def test_the_searches_measure_play_and_effort_as_the_verifier_does(mechanism):
    loads = [
        {"point": "P", "force": [20, -50]},
        {"point": "P", "mass": 2},
        {"link": "crank", "torque": 1, "resists": True},
    ]
    settings = {"load": loads, "operation": {"speed": 90, "gravity": [0, -9.81]}, "fabrication.clearance": 0.1}
    design = load("wiper", settings | {"require": {"max_play": 1, "max_effort": 1}})
    machine = machine_of(design, mover_for(mechanism).over((0, 2 * np.pi)))
    found = measures(design, batch_of(mechanism).moved(TURN))
    assert found["play"] / BETWEEN_SAMPLES == pytest.approx(measure_play(design, machine).worst, rel=0.01)
    assert found["effort"] * 1000 / BETWEEN_SAMPLES == pytest.approx(
        design_loads(design, machine).peak_effort.value, rel=1e-3
    )


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("template", ["guidance", "path"])
def test_max_play_steers_the_search(template):
    candidates = find_candidates(load(template, {"search.effort": 0.2})).candidates
    limit = 0.93 * min(candidate.play for candidate in candidates)
    assert chosen(template, search__effort=0.2, require__max_play=limit).play <= limit


def test_a_refusal_blames_the_limit_that_cannot_be_met_and_not_those_traded_for_it():
    design = load("guidance", {"load": [{"point": "P", "force": [0, -100]}], "require.max_effort": 2})
    summary, *faults = find_candidates(design).findings
    assert "require.max_effort removed the last" in summary.message and len(faults) == 1


def test_max_effort_steers_the_search():
    loaded = {"load": [{"point": "P", "force": [0, -100]}], "choose__by": "effort"}
    limit = 0.9 * chosen("guidance", **loaded).peak_effort
    assert chosen("guidance", **loaded, require__max_effort=limit / 1000).peak_effort <= limit


@pytest.mark.parametrize(
    ("require", "code"),
    [
        ({"pins_only": True}, "require-pins-only"),
        ({"type": "four-bar"}, "require-type"),
        ({"max_play": 0.1}, "require-max-play"),
        ({"within": [[-20, -40], [150, 40]]}, "require-within"),
        ({"fixed_pivots_in": [[-1, -1], [139, 1]]}, "require-fixed-pivots-in"),
    ],
)
def test_the_verifier_holds_each_limit(require, code):
    assert {finding.code for finding in find_candidates(load("slider-crank", {"require": require})).findings} == {code}


def test_the_chosen_heart_runs_freely_though_another_fits_more_closely():
    heart = {"task": {"kind": "path", "closed": True, "points": HEART}}
    solution = find_candidates(load(heart))
    assert np.degrees(solution.candidates[0].min_transmission_angle) < 15
    assert np.degrees(solution.candidates[solution.best].min_transmission_angle) > 30


@pytest.mark.parametrize(
    ("by", "figure"), [("transmission", lambda c: -c.min_transmission_angle), ("size", lambda c: c.size)]
)
def test_choose_by(by, figure):
    solution = find_candidates(load("guidance", {"choose.by": by}))
    assert figure(solution.candidates[solution.best]) == min(map(figure, solution.candidates))


def test_choose_pick_wins_while_it_exists():
    assert find_candidates(load("function", {"choose.pick": 2})).best == 1
    solution = find_candidates(load("function", {"choose.pick": 9}))
    assert solution.candidates and [finding.code for finding in solution.findings] == ["no-such-candidate"]


def test_a_straight_line_is_not_copied_from_a_guide():
    line = {"task": {"kind": "path", "points": [[x, x / 2] for x in range(0, 101, 10)]}}
    found = chosen(line)
    assert found.fit.error < 0.05 and not any(joint.slides for joint in found.mechanism.joints.values())


def test_a_hidden_closer_fit_names_its_limit():
    (finding,) = find_candidates(load({"task": {"kind": "guidance", "poses": NINE_POSES}})).findings
    assert finding.code == "closer-fit" and "require.min_transmission_angle" in finding.remedy


def test_a_refusal_advises_no_key_that_the_task_lacks():
    poses = [{"at": [0, 0], "angle": 0}, {"at": [-5, 25], "angle": 30}, {"at": [-30, 25], "angle": 90}]
    boxes = {"fixed_pivots_in": [[10, -100], [150, -10]], "moving_pivots_in": [[10, -60], [200, -8]], "max_error": 5}
    solution = find_candidates(load({"task": {"kind": "guidance", "poses": poses}, "require": boxes}))
    assert solution.findings and not any("task.range" in str(f) or f.code == "locks" for f in solution.findings)


def test_defects_come_from_the_motion_whatever_the_method_claims():
    design = load("function")
    proposals = function.synthesise(design).ranked
    for claim in ((), ("branch",)):
        found = [verify(design, replace(each, defects=claim), function.measure).defects for each in proposals]
        assert sorted(found) == [(), (), ("circuit",)]


def test_a_linkage_with_a_link_of_no_length_does_not_spoil_its_batch():
    sound = batch_of(CHAINS[0])
    both = replace(sound, at={name: np.array([at, at * (name in ("A", "B", "P"))]) for name, at in sound.at.items()})
    both = replace(both, at={**both.at, "A": np.array([sound.at["A"], [0j]])})
    design = load("wiper", {"require": {"max_play": 1}})
    with np.errstate(all="ignore"):
        plays = measures(design, both.moved(TURN))["play"]
    assert plays[0] == pytest.approx(measures(design, sound.moved(TURN))["play"]) and plays[1] > 1000


def test_a_new_limit_is_one_measure_for_the_search_and_the_verifier(monkeypatch):
    class WithReach(Require):
        max_reach: float | None = None

    def reach(state):
        """How far the coupler's pin B ever gets from the input's pivot."""
        yield "B", np.linalg.norm(state.positions.path("B") - state.positions.path("A0"), axis=-1)

    new = Measure("reach", "max_reach", reach, lambda most: (-np.inf, most), lambda _: "Too far.", running=True)
    monkeypatch.setattr(measure_table, "MEASURES", (*measure_table.MEASURES, new))

    def limited(design, most):
        return find_candidates(design.model_copy(update={"require": WithReach(max_reach=most)}))

    def reached(candidate):
        motion = candidate.mover.motion(np.linspace(*candidate.mechanism.span, 999))
        return np.linalg.norm(motion.trace("B")[0] - motion.trace("A0")[0], axis=1).max()

    design = load("guidance", {"search.effort": 0.2, "require.pins_only": True})
    most = 0.9 * min(map(reached, limited(design, None).candidates))
    assert 0 < max(map(reached, limited(design, most).candidates)) <= most
    assert [finding.code for finding in limited(load("four-bar"), 1.0).findings] == ["require-max-reach"]
