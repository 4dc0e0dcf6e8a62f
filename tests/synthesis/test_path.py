"""The path task as a whole. Curves come from known linkages, and answers are judged on their simulated motion."""

from functools import cache

import numpy as np
import pytest

import mechcad
from mechcad.design import load
from mechcad.findings import InputError
from mechcad.geometry import TURN, flat
from mechcad.kinematics import mover_for
from mechcad.kinematics.measures import link_lengths
from mechcad.synthesis import find_candidates, path
from tests.four_links import four_bar, slider_crank

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CRANK_ROCKER = four_bar(0, 30, 90 + 70j, 100, 40 + 80j)
COGNATE_PIVOT = 100 * (10 + 80j) / (60 + 70j)  # Roberts' third pivot: the frame's triangle is like the coupler's
ROUND = np.linspace(0, TURN, 20, endpoint=False)
EGG = 60 * np.cos(ROUND) + 30j * np.sin(ROUND) + 8 * np.exp(2j * ROUND)
ARCH = np.array([0, 30 + 20j, 60 + 25j, 90 + 15j, 110 - 10j])


def curve(mechanism, inputs):
    return flat(mover_for(mechanism).motion(inputs).trace("P")[0])


def design(points, require=None, choose=None, **task):
    task |= {"kind": "path", "points": np.c_[np.real(points), np.imag(points)].tolist()}
    return load({"task": task, "require": require or {}, "choose": choose or {}})


def solve(points, **keys):
    """The candidates, each checked to pass the points in order with the error that it claims."""
    candidates = find_candidates(design(points, **keys)).candidates
    assert 1 <= len(candidates) <= 6
    for candidate in candidates:
        inputs = np.array(candidate.precision_inputs)
        assert inputs[0] == 0 and abs(inputs[-1]) <= TURN and (np.diff(abs(inputs)) >= 0).all()
        misses = abs(curve(candidate.mechanism, inputs) - points)
        assert np.sqrt(np.mean(misses**2)) == pytest.approx(candidate.fit.error, abs=1e-8)
        assert not keys.get("closed") or np.ptp(candidate.mechanism.span) == TURN
    return candidates


def pivots(candidate):
    return [flat(joint.at) for name, joint in candidate.mechanism.joints.items() if name.endswith("0")]


@cache
def egg_candidates():
    return solve(EGG, closed=True)


def test_a_crank_rocker_and_its_cognate_are_found_from_their_curve():
    first, second, *_ = solve(curve(CRANK_ROCKER, -ROUND), closed=True)
    found = sorted((pivots(first), pivots(second)), key=lambda pair: abs(pair[0]))
    np.testing.assert_allclose(found, [[0, 100], [COGNATE_PIVOT, 100]], atol=1e-4)


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize(
    ("source", "inputs", "kind"),
    [
        (slider_crank(0, 20 + 20j, 110 + 10j, 1, 60 + 50j), ROUND, "slider-crank"),
        (four_bar(0, 60j, 80 + 70j, 25, 20 + 110j), ROUND, "drag-link"),
        (four_bar(0, 60 + 30j, 90 + 80j, 130, 30 + 90j), np.linspace(0, -1.9, 15), "triple-rocker"),
    ],
)
def test_other_kinds_are_found_from_their_curves(source, inputs, kind):
    best = solve(curve(source, inputs), closed=inputs is ROUND)[0]
    assert (best.type, best.fit.error) == (kind, pytest.approx(0, abs=1e-4))


@pytest.mark.parametrize("angles", [[10, 50, 70, 140, 200, 215, 300], [40, 10, 340, 300, 270, 250, 200]])
def test_a_timed_path_keeps_its_timing(angles):
    inputs = np.unwrap(np.radians(angles))
    best = solve(curve(CRANK_ROCKER, inputs), input_angles=angles)[0]
    assert best.fit.error < 1e-6
    np.testing.assert_allclose(best.precision_inputs, inputs - inputs[0], atol=1e-12)


def test_thousands_of_noisy_points_are_fitted_down_to_the_noise():
    noise = np.random.default_rng(4).normal(0, 0.1, (2500, 2)) @ [1, 1j]
    assert solve(curve(CRANK_ROCKER, np.linspace(0, TURN, 2500)) + noise, closed=True)[0].fit.error < 0.1 * np.sqrt(2)


def test_repeated_points_do_no_harm():
    assert solve(curve(CRANK_ROCKER, np.r_[0, ROUND[:9], ROUND[8:], TURN]), closed=True)[0].fit.error < 1e-6


def test_three_points_are_met_exactly_and_ranked_by_transmission_angle():
    candidates = solve(ARCH[::2])
    angles = [candidate.min_transmission_angle for candidate in candidates]
    assert all(candidate.fit.error < 1e-6 for candidate in candidates)
    assert (np.diff(angles) < 1e-5).all() and min(angles) >= np.radians(10)


def test_approximate_fits_are_ranked_by_error_and_include_a_sturdy_one():
    errors = [candidate.fit.error for candidate in egg_candidates()]
    assert errors == sorted(errors) and 0 < errors[0] < 0.5
    assert max(candidate.min_transmission_angle for candidate in egg_candidates()) >= np.radians(40)


def test_the_same_design_gives_the_same_answer():
    assert [c.mechanism for c in solve(EGG, closed=True)] == [c.mechanism for c in egg_candidates()]


def test_turning_scaling_mirroring_and_reversing_change_nothing():
    best = solve(np.roll(EGG[::-1].conj(), 7) * (3 + 4j) + 900, closed=True)[0]
    assert best.fit.error == pytest.approx(5 * egg_candidates()[0].fit.error, rel=0.02)


def test_every_proposal_keeps_to_every_limit():
    require = {
        "type": "crank-rocker",
        "min_transmission_angle": 45,
        "link_length": [25, 150],
        "fixed_pivots_in": [[100, -90], [-100, -150]],
        "moving_pivots_in": [[-120, -200], [120, -60]],
    }
    candidates = solve(EGG, closed=True, require=require)
    with np.errstate(all="ignore"):
        assert len(candidates) == len(path.synthesise(design(EGG, closed=True, require=require)).ranked)
    best = candidates[0]
    assert best.fit.error < 1.5
    assert best.min_transmission_angle >= np.radians(45)
    assert all(25 <= length <= 150 for length in link_lengths(best.mechanism).values())
    assert all(abs(pivot.real) <= 100 and -150 <= pivot.imag <= -90 for pivot in pivots(best))


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("kind", ["double-rocker", "rocker-crank"])
def test_an_open_path_can_ask_for_a_type(kind):
    best = solve(ARCH, require={"type": kind})[0]
    assert best.type == kind and best.fit.error < 1e-6


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("pivot", [0j, COGNATE_PIVOT])
def test_near_picks_between_cognates(pivot):
    near = [[pivot.real + 4, pivot.imag - 3], [95, 5]]
    best = solve(curve(CRANK_ROCKER, ROUND), closed=True, choose={"near": near})[0]
    np.testing.assert_allclose(pivots(best), [pivot, 100], atol=1e-3)


def test_near_is_met_where_the_points_leave_room():
    best = solve(ARCH[::2], choose={"near": [[30, -60], [100, -70]]})[0]
    assert best.fit.error < 1e-6
    np.testing.assert_allclose(pivots(best), [30 - 60j, 100 - 70j], atol=0.1)


def test_a_path_that_no_four_bar_can_follow_gets_a_warning():
    best = solve((50 + 25 * np.cos(5 * ROUND)) * np.exp(1j * ROUND), closed=True)[0]
    assert "poor-fit" in [finding.code for finding in best.findings]


@pytest.mark.parametrize(
    ("require", "code"),
    [
        ({"type": "double-rocker"}, "require-type"),
        ({"max_error": 1e-3}, "require-max-error"),
        (
            {"link_length": [1, 30], "fixed_pivots_in": [[500, 0], [600, 90]], "moving_pivots_in": [[0, 0], [90, 90]]},
            "no-solution",
        ),
    ],
)
def test_limits_that_cannot_be_met_give_a_reason(require, code):
    solution = find_candidates(design(EGG, closed=True, require=require))
    assert not solution.candidates and code in [finding.code for finding in solution.findings]


@pytest.mark.parametrize(
    ("points", "angles"),
    [(ARCH[:3], [0, 10]), (ARCH[:3], [0, 50, 20]), (ARCH[:3], [0, 200, 400]), (ARCH[:3], [5, 5, 5]), ([1j] * 3, None)],
)
def test_bad_points_and_timings_are_refused(points, angles):
    with pytest.raises(InputError):
        find_candidates(design(points, **({"input_angles": angles} if angles else {})))


def test_an_ellipse_does_not_get_a_huge_linkage_for_a_slightly_better_fit():
    turns = np.linspace(0, 2 * np.pi, 36, endpoint=False)
    task = {"kind": "path", "closed": True, "points": np.column_stack([60 * np.cos(turns), 25 * np.sin(turns)])}
    first = mechcad.solve({"task": task}).report["candidates"][0]
    assert max(first["lengths"].values()) <= 7 * 120 and first["error"] < 0.6
