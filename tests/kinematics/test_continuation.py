"""The general solver, against textbook formulas, finite differences and its own stated refusals."""

from dataclasses import replace

import numpy as np
import pytest

from mechcad.design import load
from mechcad.findings import NoAnswer
from mechcad.geometry import TURN, carry, frame, rotation, unit, wrapped
from mechcad.kinematics import mover_for
from mechcad.kinematics.general.constraints import Constraints
from mechcad.kinematics.general.continuation import ContinuationMover
from mechcad.kinematics.measures import closure_gaps
from mechcad.kinematics.spatial.tilt import ball_tilt
from mechcad.mechanism import Point
from tests.kinematics.loops import bennett, inputs_within, linkage, loop

CYCLE = np.linspace(0, TURN, 181)
AXES = unit([(0, 0, 1), (0.3, 0, 1), (0.6, 0.8, 1), (1, 0, 1)])
PLACES = [(0, 0, 0), (20, 10, 40), (90, 50, 30), (120, 0, 0)]
RANDOM = np.random.default_rng(0)
MOVING = {
    "triad": load("triad").task.sketch(),
    "tilted triad": load("triad").task.sketch().transformed(frame((900, -40, 7), (1, 2, 3))),
    "rssr": load("rssr").task.sketch(),
    "spatial drag-link": loop(
        "RSSR", [(0, 0, 0), (60, 0, 20), (40, 70, 40), (15, 0, 60)], [(0, 0, 1)] * 3 + [(0, 1, 7)]
    ),
    "rccc": loop("RCCC", PLACES, AXES),
    "cylindrical input": loop("CRCC", PLACES, AXES),
    "slider input": loop("PSSR", PLACES, AXES),
    "spherical": loop("RRRR", 80 * AXES, AXES),
    "bennett": bennett(1.0),
    "seven hinges": loop("R" * 7, RANDOM.normal(size=(7, 3)) * 50, RANDOM.normal(size=(7, 3))),
    "ram between two balls": linkage(
        P=("P", "barrel piston", (50, 0, 10), (100, 0, 40)),
        S=("S", "ground barrel", (0, 0, 0)),
        T=("S", "piston lever", (100, 0, 40)),
        R=("R", "ground lever", (100, 10, -30), (0, 1, 0.2)),
    ),
}


def parallelogram(angle, excess=0.0):
    x, y = np.round([30 * np.cos(angle), 30 * np.sin(angle)], 6)
    return loop("RRRR", [(0, 0), (x, y), (x + 100, y + excess), (100, 0)])


def refusal(mechanism):
    with pytest.raises(NoAnswer) as caught:
        mover_for(mechanism)
    return caught.value.findings[0]


@pytest.mark.parametrize("name", MOVING)
def test_joints_hold_and_derivatives_match_finite_differences(name):
    mechanism = MOVING[name]
    mover = mover_for(mechanism)
    assert isinstance(mover, ContinuationMover)
    inputs, size = inputs_within(mover, 201, share=0.8), mechanism.size
    radian = size if mechanism.input_unit == "mm" else 1
    before, motion, after = (mover.motion(inputs + step * radian) for step in (-1e-5, 0, 1e-5))
    turns = motion.poses[..., :3, :3]
    assert max(closure_gaps(motion).values()) < 1e-9 * size
    assert abs(turns @ np.swapaxes(turns, -1, -2) - np.eye(3)).max() < 1e-10
    assert motion.value(mechanism.input)[0] == pytest.approx(inputs, abs=1e-9 * radian)
    assert abs(mover.poses([0.0]) - np.eye(4)).max() < 1e-9 * size
    for value, rate in (("poses", "velocities"), ("velocities", "accelerations")):
        estimate = (getattr(after, value) - getattr(before, value)) / (2e-5 * radian)
        assert abs(estimate - getattr(motion, rate)).max() < 1e-5 * abs(estimate).max()


@pytest.mark.parametrize("name", ["tilted triad", "rccc", "ram between two balls"])
def test_jacobian_and_bend_match_finite_differences(name):
    constraints = Constraints(MOVING[name])
    state, way = np.random.default_rng(1).normal(size=(2, 1, len(constraints.reference)))
    (behind, _), (here, jacobian), (ahead, _) = (constraints.linearise(state + h * way) for h in (-1e-4, 0, 1e-4))
    assert (ahead - behind) / 2e-4 == pytest.approx(jacobian @ way[0], abs=1e-6)
    assert (ahead - 2 * here + behind) / 1e-8 == pytest.approx(constraints.bend(state, way), abs=1e-3)


@pytest.mark.parametrize(("name", "idle"), [("triad", 0), ("rssr", 1), ("spatial drag-link", 1), ("rccc", 0)])
def test_turns_fully_and_joins_up_smoothly(name, idle):
    mover = mover_for(MOVING[name])
    assert (mover.reach.period, mover.reach.change_points, mover.idle_freedoms) == (TURN, (), idle)
    motion = mover.motion([-1e-9, 1e-9])
    assert motion.poses[0] == pytest.approx(motion.poses[1], abs=1e-6)
    assert motion.velocities[0] == pytest.approx(motion.velocities[1], abs=1e-5)


def test_rssr_follows_its_closed_form_with_the_usual_transmission_angle():
    mover = mover_for(MOVING["rssr"])
    ball = carry(rotation((0, 0, 1), CYCLE), (20, 0, 40))
    x, y, z = (ball - (160, 10, -25)).T
    cosine = (x**2 + y**2 + z**2 + 70**2 - (140**2 + 10**2 + 5**2)) / (2 * 70 * np.hypot(x, z))
    swing = np.arctan2(x, z) + np.arccos(cosine)
    motion = mover.motion(CYCLE)
    assert motion.turn("B0")[0] == pytest.approx(swing, abs=1e-10)
    rod, path = unit(motion.trace("B")[0] - ball), np.column_stack([np.cos(swing), 0 * swing, -np.sin(swing)])
    assert np.sin(mover.transmission(CYCLE)) == pytest.approx(abs((rod * path).sum(axis=1)), abs=1e-5)


@pytest.mark.parametrize("name", ["rssr", "spatial drag-link"])
def test_the_idle_spin_keeps_the_balls_nearly_straight(name):
    motion = mover_for(MOVING[name]).motion(CYCLE)
    balls = [key for key, joint in motion.mechanism.joints.items() if joint.type == "spherical"]
    assert max(ball_tilt(motion, ball).angle for ball in balls) < np.radians(10)


@pytest.mark.parametrize("name", MOVING)
def test_the_transmission_angle_is_the_same_in_every_view(name):
    drawn = ContinuationMover(MOVING[name])
    inputs = inputs_within(drawn)
    for up in ((1, 2, 3), (-3, 1, 0.5)):
        turned = ContinuationMover(MOVING[name].transformed(frame((9, -4, 7), up)))
        assert np.sin(turned.transmission(inputs)) == pytest.approx(np.sin(drawn.transmission(inputs)), abs=1e-4)


def test_hooke_joint_obeys_its_textbook_law():
    bend = np.radians(30)
    axes = [(0, 0, 1), (1, 0, 0), (0, 1, 0), (np.sin(bend), 0, np.cos(bend))]
    mover = mover_for(loop("RRRR", 40 * np.array(axes), axes))
    expected = np.arctan2(np.sin(CYCLE), np.cos(CYCLE) * np.cos(bend))
    assert wrapped(mover.motion(CYCLE).turn("J3")[0] - expected) == pytest.approx(0, abs=1e-10)
    assert mover.transmission(CYCLE).min() == pytest.approx(np.pi / 2 - bend, abs=1e-4)


def test_rccc_turns_like_the_spherical_four_bar_with_its_axes():
    skew, spherical = (mover_for(MOVING[name]).motion(CYCLE) for name in ("rccc", "spherical"))
    assert skew.poses[..., :3, :3] == pytest.approx(spherical.poses[..., :3, :3], abs=1e-10)
    assert np.ptp(skew.travel("J3")[0]) > 10


def test_an_rccc_stops_before_its_slides_run_off_to_infinity():
    """Two of its axes become parallel a quarter turn either way."""
    axes = [(0, 0, 1), (-1, -1, -1), (0, 1, 0), (1, -1, -1)]
    mover = mover_for(loop("RCCC", [(-20, 0, -20), (-20, 20, 0), (-20, -20, 20), (20, 20, 0)], axes))
    assert mover.reach.limits == pytest.approx((-np.pi / 2, np.pi / 2), abs=0.03)
    assert max(closure_gaps(mover.motion(inputs_within(mover, share=1))).values()) < 1e-7


@pytest.mark.parametrize(("decimals", "tolerance"), [(15, 1e-9), (6, 3e-5)])
def test_bennett_loop_obeys_its_law(decimals, tolerance):
    mover = mover_for(bennett(1.0, decimals))
    inputs, ratio = CYCLE[1:-1] - 1.0, np.sin(0.85) / np.sin(0.25)
    second = 2 * np.arctan(ratio / np.tan(CYCLE[1:-1] / 2)) - 2 * np.arctan(ratio / np.tan(0.5))
    assert mover.reach.period == TURN
    assert wrapped(mover.motion(inputs).turn("J1")[0] - second) == pytest.approx(0, abs=tolerance)


@pytest.mark.parametrize(("start", "excess"), [(0, 0), (1e-3, 0), (0.05, 0), (np.pi, 0), (1, 0), (np.pi / 2, 2e-6)])
def test_a_parallelogram_stays_one_from_any_start(start, excess):
    mover = ContinuationMover(parallelogram(start, excess))
    assert mover.reach.period == TURN
    assert mover.motion(CYCLE).turn("J3")[0] == pytest.approx(CYCLE, abs=1e-5)
    flat = sorted(np.array([-start, np.pi - start]) % TURN)
    assert [event.input for event in mover.reach.change_points] == pytest.approx(flat, abs=1e-5)


def test_a_near_parallelogram_folds_or_locks_as_the_real_one_would():
    folds, locks = (ContinuationMover(parallelogram(np.pi / 2, excess)) for excess in (1e-3, -1e-3))
    assert not folds.reach.change_points
    assert np.ptp(folds.motion(CYCLE).turn("J3")[0]) < np.pi
    assert locks.reach.limits == pytest.approx((-np.pi / 2, np.pi / 2), abs=0.02)
    assert locks.reach.high.joints == ("J1", "J2", "J3")
    assert locks.transmission(locks.reach.limits).max() < 1e-3
    assert np.isfinite(locks.motion(locks.reach.limits).accelerations).all()


def test_one_change_point_a_turn_makes_the_cycle_two_turns():
    assert ContinuationMover(loop("RRRR", [(0, 0), (-20, 0), (30, 0), (60, 0)])).reach.period == 2 * TURN


def test_a_third_parallel_crank_removes_the_change_points():
    cranks = {"a": (0, 0), "b": (100, 0), "c": (50, 40)}
    joints = {f"{name}0": ("R", f"ground {name}", at) for name, at in cranks.items()}
    joints |= {f"{name}1": ("R", f"{name} plate", (x + 30, y)) for name, (x, y) in cranks.items()}
    mover = mover_for(linkage(**joints))
    assert (mover.reach.period, mover.reach.change_points) == (TURN, ())
    assert mover.motion(CYCLE).turn("c0")[0] == pytest.approx(CYCLE, abs=1e-9)


@pytest.mark.parametrize("middle", [[(0, 30), (50, 70), (100, 30)], [(20, 0), (70, 0), (50, 0)]])
def test_a_five_bar_names_what_still_moves(middle):
    finding = refusal(loop("RRRRR", [(0, 0), *middle, (100, 0)]))
    assert finding.code == "extra-freedom"
    assert "2 freedoms" in finding.message
    assert "links l2, l3 and l4" in finding.message
    assert "joints J1, J2, J3 and J4" in finding.message


def test_only_the_loop_at_fault_is_named():
    four_bar = {
        "A0": ("R", "ground crank", (0, 0)),
        "A": ("R", "crank coupler", (0, 30)),
        "B": ("R", "coupler rocker", (90, 70)),
        "B0": ("R", "ground rocker", (100, 0)),
    }
    tail = {"C": ("R", "rocker x", (120, 50)), "D": ("R", "x y", (160, 80))}
    slack = refusal(linkage(**four_bar, **tail, E=("R", "y z", (200, 60)), F=("R", "z ground", (210, 0))))
    assert "joints C, D, E and F." in slack.message
    brace = {"G": ("R", "crank strut", (-10, 20)), "H": ("R", "strut ground", (-60, 0))}
    braced = refusal(linkage(**four_bar, **brace))
    assert braced.code == "no-freedom"
    assert "joints A0, G and H lock" in braced.message


CRANK = {"A": ("R", "ground crank", (0, 0))}
REFUSED = [
    (loop("RRR", [(0, 0), (0, 30), (50, 0)]), "no-freedom", "J0, J1 and J2"),
    (loop("RRR", [(0, 0), (20, 0), (50, 0)]), "no-freedom", "J0, J1 and J2"),
    (loop("RRRR", PLACES, AXES), "no-freedom", "J0, J1, J2 and J3"),
    (bennett(1.0, decimals=3), "no-freedom", "six decimals"),
    (loop("CCCC", PLACES, AXES), "extra-freedom", "2 freedoms"),
    (replace(MOVING["rssr"], points={"P": Point("rod", (90, 50, 40))}), "extra-freedom", "link rod can still move"),
    (linkage(**CRANK, B=("R", "crank flap", (10, 0))), "extra-freedom", "flap hangs on joint B"),
    (linkage(**CRANK, B=("R", "left right", (10, 0))), "not-connected", "links left and right"),
    (loop("RSSR", [(0, 0, 0), (0, 30, 0), (40, 15, 0), (80, 0, 0)]), "dead-start", "J1, J2 and J3"),
]


@pytest.mark.parametrize(("mechanism", "code", "words"), REFUSED)
def test_refusals_say_why(mechanism, code, words):
    finding = refusal(mechanism)
    assert finding.code == code
    assert words in str(finding)
