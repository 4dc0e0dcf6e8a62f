"""Guidance from the design to the verified candidates."""

import json
import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import mechcad
from mechcad.design import load
from mechcad.findings import InputError
from mechcad.geometry import flat
from mechcad.synthesis import find_candidates
from mechcad.synthesis.guidance import measure, solution_region, synthesise
from mechcad.synthesis.verify import verify
from tests.synthesis.known_four_bars import (
    CONVEYOR,
    REFERENCE,
    best,
    codes,
    guidance,
    pivots_of,
    poses_at,
    random_known,
)

# How many rates each pose has.
EIGHT_CASES = [(0, 0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1), (2, 0), (0, 2), (3,)]
OTHER_CASES = [(0, 0, 0), (1, 0), (2,), (0, 0, 0, 0, 0), (1, 0, 1), (3, 0)]


def on_rod(a, b):
    point = a + (b - a) * (0.5 + 0.4j)
    return point.real, point.imag, np.angle(b - a, deg=True)


def slider_crank_poses(count):
    pins = 40 * np.exp(1j * np.linspace(0.3, 4, count))
    return poses_at(*(on_rod(a, a.real + np.sqrt(120**2 - (a.imag - 15) ** 2) + 15j) for a in pins))


def on_circle(angles, turn=0.0):
    return poses_at(*((100 * np.cos(angle), 100 * np.sin(angle), turn * np.degrees(angle)) for angle in angles))


def test_the_conveyor_is_the_published_linkage():
    candidate = best(load("conveyor"))
    published = [-200.733 + 48.594j, -138.517 + 56.716j, -81.2 - 39.605j, -172.078 - 32.286j]
    assert abs(pivots_of(candidate) - published).max() < 0.2
    assert (candidate.type, candidate.defects, codes(candidate.findings)) == ("crank-rocker", (), ["poor-transmission"])
    assert np.degrees(candidate.min_transmission_angle) == pytest.approx(5.5, abs=0.05)


@pytest.mark.parametrize(("unit", "mirror"), [(1, 1), (0.1j, -1), (30 * np.exp(2j), 1)])
def test_the_search_beats_the_published_conveyor_however_it_is_drawn(unit, mirror):
    def redrawn(x, y, angle):
        place = complex(x, mirror * y) * unit
        return [place.real, place.imag, mirror * angle]

    poses = poses_at(*(redrawn(*pose["at"], pose["angle"]) for pose in CONVEYOR))
    poses[0]["velocity"] = redrawn(*CONVEYOR[0]["velocity"])
    candidate = best(guidance(poses, type="crank-rocker", link_length=[30 * abs(unit), 300 * abs(unit)]))
    assert np.degrees(candidate.min_transmission_angle) > 7.8


@pytest.mark.sweep(quick=3)
@pytest.mark.parametrize("case", EIGHT_CASES + OTHER_CASES, ids=str)
def test_random_four_bars_are_recovered_from_their_poses(case):
    random = np.random.default_rng([len(case), *case])
    for _ in range(2):
        known, start, swing = random_known(random)
        angles, pivots = start + np.linspace(0, swing, len(case)), known.pivots(start)
        poses = [known.pose(angle, rates, np.sign(swing)) for angle, rates in zip(angles, case, strict=True)]
        candidate = best(guidance(poses, pivots[::3]))
        assert abs(pivots_of(candidate) - pivots).max() < 1e-6 * abs(known.unit)
        assert candidate.precision_inputs == pytest.approx(angles - start, abs=1e-6)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_task_alone_gives_sound_and_distinct_linkages(count):
    found = find_candidates(guidance([REFERENCE.pose(angle) for angle in np.linspace(0, 3, count)])).candidates
    angles = [candidate.min_transmission_angle for candidate in found]
    assert 2 <= len(found) <= 6 and angles[0] > np.radians(45)
    assert (np.diff(angles) < 1e-6).all()
    lengths = abs(pivots_of(found[0]) - np.roll(pivots_of(found[0]), 1))
    assert lengths.min() > 19 and lengths.max() < 6.1 * lengths.min()
    pinned = [pivots_of(candidate) for candidate in found if "S" not in candidate.mechanism.joints]
    assert all(abs(a - b).max() > 10 for a, b in combinations(pinned, 2))


def test_two_poses_keep_the_wanted_pivots():
    pivots = pivots_of(best(guidance(poses_at((0, 0, 0), (100, 40, 40)), [-80j, 100 - 80j])))
    assert pivots[::3] == pytest.approx([-80j, 100 - 80j])


def test_five_poses_list_every_pair_of_burmester_points():
    solution = find_candidates(guidance([REFERENCE.pose(angle) for angle in (0.5, 1.3, 2.3, 3.4, 4.6)]))
    assert len(solution.candidates) + len(solution.rejected) == 4 * 3
    assert all(candidate.defects for candidate in solution.rejected)


@pytest.mark.sweep(quick=2)
@pytest.mark.parametrize("count", [3, 4, 5, 7])
def test_a_slider_is_chosen_by_its_pin(count):
    a = 40 * np.exp(0.3j)
    b = a.real + np.sqrt(120**2 - (a.imag - 15) ** 2) + 15j
    candidate = best(guidance(slider_crank_poses(count), [0j, b], type="slider-crank"))
    joints = candidate.mechanism.joints
    assert flat([joints[name].at for name in ("A0", "A", "B")]) == pytest.approx([0, a, b], abs=1e-5)
    assert abs(joints["S"].axis[0]) == pytest.approx(1)


def test_a_swinging_block_is_found_by_its_type():
    candidate = best(guidance(slider_crank_poses(4), type="swinging-block"))
    assert candidate.mover.reach.period and candidate.fit.error < 1e-9


@pytest.mark.parametrize("count", [4, 5])
def test_a_trammel_has_a_whole_circle_of_sliders(count):
    poses = poses_at(*(on_rod(100 * np.cos(t), 100j * np.sin(t)) for t in np.linspace(0.2, 1.3, count)))
    joints = best(guidance(poses, type="double-slider")).mechanism.joints
    for guide in (joints["S"], joints["T"]):
        assert (flat(guide.at) / flat(guide.axis)).imag == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("count", [3, 4, 6])
def test_translation_round_a_circle_is_a_parallelogram(count):
    candidate = best(guidance(on_circle(np.linspace(0, 1.5, count))))
    a0, a, b, b0 = pivots_of(candidate)
    assert (a - a0, b - b0) == pytest.approx((100, 100))
    assert candidate.mechanism.span == pytest.approx((0, 1.5))


def test_many_poses_of_one_linkage_give_it_back():
    candidate = best(guidance([REFERENCE.pose(angle, rates) for angle, rates in enumerate([0, 1, 0, 0, 2, 0])]))
    assert pivots_of(candidate) == pytest.approx(REFERENCE.pivots(0), abs=1e-6)
    assert not candidate.findings


def test_a_best_fit_is_no_worse_than_the_linkage_behind_the_noise():
    poses = [REFERENCE.pose(angle) for angle in np.linspace(0, 5, 9)]
    for index, pose in enumerate(poses[1:]):
        pose["at"][index % 2] += 0.5 * (-1) ** (index // 2)
    candidate = best(guidance(poses))
    traced = flat(candidate.mover.motion(candidate.precision_inputs).trace("P")[0])
    assert 0.05 < abs(traced - flat([pose["at"] for pose in poses])).max() <= candidate.fit.error < 0.5
    assert codes(candidate.findings) == ["approximate"]


def test_max_error_lets_a_fit_stand_in_where_nothing_is_exact():
    poses = on_circle([0, 0.5, 1]) + poses_at((0, 104, 0))
    assert codes(find_candidates(guidance(poses)).findings) == ["translation-off-circle"]
    assert 0 < best(guidance(poses, max_error=2)).fit.error < 2


def test_small_boxes_for_the_pivots_are_found():
    boxes = {"fixed_pivots_in": [[-3, -3], [123, 3]], "moving_pivots_in": [[35, -5], [110, 95]]}
    assert best(guidance([REFERENCE.pose(angle) for angle in range(3)], type="crank-rocker", **boxes)).ok


@pytest.mark.parametrize("key", ["at", "angle", "velocity", "acceleration", "jerk"])
def test_the_measure_notices_each_kind_of_miss(key):
    pose = REFERENCE.pose(1, 3)
    proposal = synthesise(guidance([pose], REFERENCE.pivots(1)[::3])).ranked[0]
    if key == "angle":
        poses, proposal = [pose, REFERENCE.pose(2)], replace(proposal, precision_inputs=(0.0, 1.0), positions={})
        poses[1]["angle"] += 0.01
    else:
        poses = [pose | {key: [pose[key][0] + 0.5, *pose[key][1:]]}]
    findings = verify(guidance(poses), proposal, measure).findings
    assert codes(findings) == ["missed-pose"]
    assert key in ("at", "angle") or key in findings[0].message


def test_a_velocity_against_the_order_of_the_poses_is_a_defect():
    poses = [REFERENCE.pose(0, 1, way=-1), REFERENCE.pose(1), REFERENCE.pose(2)]
    candidate = best(guidance(poses, REFERENCE.pivots(0)[::3], allow_defects=["order"]))
    assert candidate.defects == ("order",) and "reversed-velocity" in codes(candidate.findings)


def test_an_allowed_branch_defect_is_measured_up_to_the_dead_point():
    region = solution_region(guidance(CONVEYOR))
    cells = np.argwhere(
        region.defects["branch"] & ~region.defects["order"] & (region.type_names.index("none") != region.type)
    )
    near = flat(region.near[cells[len(cells) // 2]])
    candidate = best(guidance(CONVEYOR, near, allow_defects=["branch"]))
    assert candidate.defects == ("branch",) and "out-of-reach" in codes(candidate.findings)
    assert len(candidate.fit.inputs) < 3 and candidate.fit.error < 1e-8


def test_a_refusal_names_the_limit_and_the_nearest_miss():
    findings = find_candidates(guidance(CONVEYOR, type="crank-rocker", min_transmission_angle=30)).findings
    assert codes(findings) == ["nothing-feasible", "require-min-transmission-angle"]
    assert "require.min_transmission_angle removed the last" in findings[0].message
    assert 7 < float(re.findall(r"falls to (\S+) deg", findings[1].message)[0]) < 8.2


def test_a_failing_choice_is_refused_with_one_that_works():
    solution = find_candidates(guidance(CONVEYOR, [-200 + 48j, -300j], type="crank-rocker"))
    assert not solution.candidates and codes(solution.findings) == ["near-fails", "circuit-defect"]
    offered = flat(np.array(re.findall(r"-?[\d.]*\d", solution.findings[0].remedy), float).reshape(2, 2))
    assert pivots_of(best(guidance(CONVEYOR, offered, type="crank-rocker")))[::3] == pytest.approx(offered, abs=0.1)


def test_a_choice_far_from_every_solution_is_warned_of():
    poses = [REFERENCE.pose(angle) for angle in (0.5, 1.3, 2.3, 3.4, 4.6)]
    assert codes(find_candidates(guidance(poses, [-20j, 140 + 0j])).findings) == ["near-is-far"]


@pytest.mark.parametrize(
    ("poses", "code"),
    [
        (on_circle([0, 0.4, 0.8], turn=1), "single-pivot"),
        (poses_at((0, 0, 5), (30, 10, 5), (90, 30, 5)), "single-slide"),
        (on_circle([0, 0.4, 0.8], turn=1) + poses_at((0, 130, 60)), "nothing-feasible"),
    ],
)
def test_motions_that_no_four_bar_makes_are_named(poses, code):
    assert codes(find_candidates(guidance(poses)).findings)[0] == code


@pytest.mark.parametrize(
    ("poses", "words"),
    [
        (poses_at((0, 0, 0), (9, 9, 9), (0, 0, 360)), "task.poses[3] repeats task.poses[1]"),
        (poses_at((0, 0, 0)), "one pose"),
        ([CONVEYOR[1], CONVEYOR[2] | {"acceleration": [1, 0, 0]}], "task.poses[2] has an acceleration but no velocity"),
        ([CONVEYOR[0] | {"jerk": [1, 0, 0]}], "task.poses[1] has a jerk but no acceleration"),
        ([CONVEYOR[1] | {"velocity": [0, 0, 0]}], "task.poses[1].velocity is zero"),
    ],
)
def test_bad_poses_are_named(poses, words):
    with pytest.raises(InputError, match=re.escape(words)):
        synthesise(guidance(poses))


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("require", [{}, {"type": "crank-rocker"}])
def test_a_near_that_fails_suggests_one_that_works_and_does_not_lock(require):
    poses = [{"at": [0, 0], "angle": 0}, {"at": [50, 40], "angle": -20}, {"at": [120, 50], "angle": -45}]
    design = {"task": {"kind": "guidance", "poses": poses}, "require": require}
    refused = mechcad.solve(design | {"choose": {"near": [[20, -60], [140, -60]]}})
    near = json.loads(refused.findings[0].remedy.partition("near = ")[2].rstrip("."))
    result = mechcad.solve(design | {"choose": {"near": near}})
    assert not refused.ok and result.ok and result.report["candidates"][0]["min_transmission_angle"] > 5
