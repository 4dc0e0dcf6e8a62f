import cmath
from dataclasses import replace

import numpy as np
import pytest

import mechcad
from benchmarks.support.random_designs import random_planar
from mechcad import pipeline
from mechcad.findings import NoAnswer
from mechcad.geometry import flat, rotation
from mechcad.kinematics import mover_for
from mechcad.kinematics.classify import mechanism_type
from mechcad.kinematics.measures import closure_gaps
from mechcad.kinematics.planar.mover import DyadMover
from tests.four_links import four_bar, slider_crank, swinging_block

TURN = np.linspace(0, 2 * np.pi, 721)


def candidate(template):
    return pipeline.solve(mechcad.load(template)).candidate


def four_bar_of(crank, coupler, follower, frame, angle=1.0):
    a = cmath.rect(crank, angle)
    reach = abs(frame - a)
    lean = np.arccos((coupler**2 + reach**2 - follower**2) / (2 * coupler * reach))
    return four_bar(0j, a, a + (frame - a) / reach * cmath.rect(coupler, lean), complex(frame))


@pytest.mark.parametrize("seed", [s for s in range(60) if random_planar(s)["task"]["kind"] == "linkage"])
def test_random_chains_stay_closed_and_their_derivatives_match_differences(seed):
    mover = pipeline.solve(mechcad.load(random_planar(seed))).candidate.mover
    assert isinstance(mover, DyadMover)
    size, (low, high) = mover.mechanism.size, mover.mechanism.span
    inputs, step = np.linspace(0.7 * low, 0.7 * high, 9), 1e-6 * (high - low)
    before, here, after = (mover.motion(inputs + shift) for shift in (-step, 0, step))
    assert max(closure_gaps(here).values()) < 1e-9 * size
    assert np.allclose(mover.poses([0]), np.eye(4), atol=1e-9 * size)
    for exact, lower in ((here.velocities, "poses"), (here.accelerations, "velocities")):
        difference = (getattr(after, lower) - getattr(before, lower)) / (2 * step)
        assert np.allclose(exact, difference, rtol=1e-4, atol=1e-5 * abs(exact).max() + 1e-9)


def test_slider_crank_follows_the_textbook_formula():
    travel = mover_for(slider_crank(0j, 30 + 0j, 140 + 0j, 1 + 0j)).motion(TURN).travel("S")
    root = np.sqrt(110**2 - (30 * np.sin(TURN)) ** 2)
    assert np.allclose(travel[0], 30 * np.cos(TURN) + root - 140)
    assert np.allclose(travel[1], -30 * np.sin(TURN) * (1 + 30 * np.cos(TURN) / root))


@pytest.mark.parametrize("crank_angle", [0, 30, 90, 180, 269.9])
@pytest.mark.parametrize("tilt, digits, tolerance", [(0, 15, 1e-7), (0.7, 15, 1e-7), (0.7, 6, 1e-3)])
def test_a_parallelogram_stays_one(crank_angle, tilt, digits, tolerance):
    arm = cmath.rect(40, np.radians(crank_angle))
    corners = np.round(np.array([0, arm, 130 + arm, 130]) * cmath.rect(1, tilt) + 3.3j, digits)
    mover = mover_for(four_bar(*map(complex, corners)))
    inputs = np.linspace(-7, 14, 2001)
    motion = mover.motion(inputs)
    assert mover.reach.period == pytest.approx(2 * np.pi) and len(mover.reach.change_points) == 2
    assert abs(motion.of("coupler")[0, :, 1, 0]).max() < tolerance
    assert np.allclose(motion.turn("B0")[:2], [inputs, np.ones_like(inputs)], atol=100 * tolerance)


def test_a_change_point_is_a_warning():
    result = mechcad.solve("parallelogram")
    assert result.ok and [f.code for f in result.findings] == ["change-point", "may-fold"]
    assert result.report["candidates"][0]["change_points"] == pytest.approx([90, 270])


@pytest.mark.parametrize("lengths", [(30, 80, 60, 110), (50, 90, 90, 50)], ids=["one-change-point", "kite"])
def test_motion_through_a_single_change_point_is_smooth_and_takes_two_turns(lengths):
    mover = mover_for(four_bar_of(*lengths))
    inputs = np.linspace(0, 4 * np.pi, 4001)
    path, velocity, _ = mover.motion(inputs).trace("B")
    assert mover.reach.period == pytest.approx(4 * np.pi)
    assert abs(np.gradient(path, inputs, axis=0, edge_order=2) - velocity).max() < 0.05
    assert np.allclose(path[0], path[-1]) and not np.allclose(path[0], path[2000])


def test_a_swinging_block_may_pass_through_its_own_pivot():
    mover = mover_for(swinging_block(0j, 40j, 40 + 0j, 40 - 40j))
    assert np.allclose(mover.motion(TURN).turn("B0")[0], TURN / 2, atol=1e-7)  # the inscribed angle theorem


def test_dead_points_are_where_the_cosine_rule_puts_them():
    reach = mover_for(four_bar_of(60, 70, 50, 100)).reach
    limit = np.arccos((60**2 + 100**2 - 120**2) / (2 * 60 * 100))
    assert reach.period is None and reach.limits == pytest.approx((-limit - 1, limit - 1), abs=1e-9)
    assert set(reach.high.joints) == {"A", "B", "B0"}


def test_a_lock_narrower_than_the_scan_is_found():
    assert mover_for(four_bar_of(30, 80, 60 - 5e-4, 110)).reach.period is None


@pytest.mark.parametrize(
    "lengths, name",
    [
        ((30, 90, 80, 100), "crank-rocker"),
        ((80, 90, 100, 30), "drag-link"),
        ((80, 90, 30, 100), "rocker-crank"),
        ((80, 30, 90, 100), "double-rocker"),
        ((60, 70, 50, 100), "triple-rocker"),
        ((30, 80, 60, 110), "change-point"),
    ],
)
def test_grashof_types(lengths, name):
    mover = mover_for(four_bar_of(*lengths))
    assert mechanism_type(mover) == name
    assert (mover.reach.period is not None) == (name in ("crank-rocker", "drag-link", "change-point"))


def test_transmission_angle_is_the_angle_between_coupler_and_follower():
    mover = mover_for(four_bar_of(30, 90, 80, 100))
    diagonal = abs(100 - 30 * np.exp(1j * (TURN + 1)))
    between = np.arccos((90**2 + 80**2 - diagonal**2) / (2 * 90 * 80))
    assert np.allclose(mover.transmission(TURN), np.minimum(between, np.pi - between))


def test_the_input_may_lie_between_two_moving_links():
    boom = replace(swinging_block(0j, 100j, 80 + 0j, 80 - 100j), input="S")
    strokes = np.linspace(-30, 30, 7)
    pin = flat(mover_for(boom).motion(strokes).trace("A")[0])
    assert np.allclose(abs(pin), 100) and np.allclose(abs(pin - 80), abs(80 - 100j) + strokes)


@pytest.mark.parametrize("axis, angle", [((1, 2, 3), 1.1), ((1, 0, 0), np.pi)])
def test_a_tilted_or_flipped_plane_gives_the_same_motion(axis, angle):
    mechanism, tilt = four_bar_of(30, 90, 80, 100), rotation(axis, angle, (5, 6, 7))
    tilted = mover_for(mechanism.transformed(tilt))
    assert isinstance(tilted, DyadMover)
    assert np.allclose(tilted.poses(TURN), tilt @ mover_for(mechanism).poses(TURN) @ np.linalg.inv(tilt))


def test_a_slider_input_at_dead_centre_is_refused():
    with pytest.raises(NoAnswer, match="dead point"):
        mover_for(replace(slider_crank(0j, 30 + 0j, 140 + 0j, 1 + 0j), input="S"))


def test_peaucellier_draws_a_line():
    found = candidate("peaucellier")
    path = found.mover.motion(np.linspace(*found.mechanism.span, 50)).trace("P")[0]
    assert np.allclose(path[:, 0], (150**2 - 70**2) / 110) and np.ptp(path[:, 1]) > 180


def test_the_scissor_lift_rises_level():
    motion = candidate("scissor-lift").mover.motion(travel := np.linspace(-70, 15, 20))
    assert np.allclose(motion.trace("P")[0, :, 1], 2 * np.sqrt(200**2 - (160 + travel) ** 2))
    assert np.allclose(motion.of("platform")[0, :, :3, :3], np.eye(3))


def test_the_quick_return_has_its_time_ratio():
    speed = candidate("quick-return").mover.motion(np.linspace(0, 2 * np.pi, 3600)).travel("S")[1]
    assert (speed > 0).mean() * 360 == pytest.approx(2 * np.degrees(np.arccos(36 / 90)), abs=0.3)
