import math
from dataclasses import replace

import cadquery as cq
import numpy as np
import pytest

from benchmarks.interference_soundness import trial
from mechcad.cad.assembly import Body
from mechcad.geometry import TURN, rotation, translation, wrapped
from mechcad.interference import check_motion, overlap_bodies, sweep, verdict_findings
from mechcad.interference.skin import box_corners
from mechcad.interference.timeline import Timeline
from mechcad.kinematics import mover_for
from mechcad.kinematics.motion import Motion
from mechcad.mechanism import OBSTACLES, Joint, Mechanism

TILT = rotation((1, 2, 3), 0.9, (5, -7, 11))


def body(name, link, shape, placement=None):
    return Body(name, name, link, shape, np.eye(4) if placement is None else placement)


def box(low, high):
    return cq.Solid.makeBox(*np.subtract(high, low), low)


def post(radius, low, high, x=0.0, y=0.0):
    return cq.Solid.makeCylinder(radius, high - low, (x, y, low))


def ball(radius, at):
    return cq.Solid.makeSphere(radius, at, angleDegrees1=-90)


def crank(span=(0, TURN)):
    return Mechanism({"O": Joint(("ground", "crank"), (0, 0, 0))}, "O", range=span)


def slider_crank():
    """The slider's pin goes from x = 130 to x = 70."""
    joints = {
        "O": Joint(("ground", "crank"), (0, 0, 0)),
        "A": Joint(("crank", "rod"), (30, 0, 0)),
        "B": Joint(("rod", "slider"), (130, 0, 0)),
        "S": Joint(("ground", "slider"), (130, 0, 0), "prismatic", (1, 0, 0)),
    }
    return Mechanism(joints, "O", range=(0, TURN))


def check(bodies, mechanism, turn=None, **options):
    if turn is not None:
        bodies = [replace(item, placement=turn @ item.placement) for item in bodies]
        mechanism = mechanism.transformed(turn)
    verdict = check_motion(bodies, mover_for(mechanism), **options)
    assert not verdict.undecided
    return verdict


def blade_and_needle(angle, radius):
    """The blade is 0.2 mm thick and ends at 200; the needle is 0.15 mm thick. They meet over 0.35 mm, or 0.1 deg."""
    needle = body("needle", OBSTACLES, post(0.075, -5, 10, radius), rotation((0, 0, 1), angle))
    return [body("blade", "crank", box((10, -0.1, 0), (200, 0.1, 5))), needle]


@pytest.mark.parametrize("degrees", [0, 0.03, 2.5, 37.77, 90, 181.3, 359.98])
def test_a_blade_meets_a_needle_wherever_it_stands(degrees):
    angle = math.radians(degrees)
    (clash,) = check(blade_and_needle(angle, 199.8), crank(), TILT if degrees > 50 else None).clashes
    assert clash.parts == ("blade", "needle")
    assert math.degrees(wrapped(clash.input - angle)) == pytest.approx(0, abs=0.01)
    assert np.degrees(wrapped(np.subtract(clash.interval, angle))) == pytest.approx([-0.05, 0.05], abs=0.004)
    assert clash.volume == pytest.approx(math.pi * 0.075**2 * 5, rel=0.02)
    assert not clash.other_intervals


def test_the_needle_moved_out_is_clear_by_the_right_gap():
    verdict = check(blade_and_needle(1.0, 200.3), crank(), clearance=0.5)
    assert not verdict.clashes
    assert verdict.closest.clearance == pytest.approx(0.225, abs=1e-3)
    assert verdict.closest.input == pytest.approx(1.0, abs=1e-3)
    assert verdict.closest.at[:2] == pytest.approx((200.11 * math.cos(1), 200.11 * math.sin(1)), abs=0.05)
    assert verdict.near_misses == (verdict.closest,)


def test_the_clearance_curve_follows_the_true_distance():
    bodies = [body("tip", "crank", ball(2, (50, 0, 0))), body("wall", OBSTACLES, box((60, -99, -9), (70, 99, 9)))]
    inputs, gaps = np.transpose(check(bodies, crank()).clearance_curve)
    assert len(inputs) >= 73
    assert gaps == pytest.approx(58 - 50 * np.cos(inputs), abs=0.1)


def test_only_the_range_is_checked():
    assert not check(blade_and_needle(0.0, 199.8), crank((0.1, 3))).clashes
    assert check(blade_and_needle(2.9, 199.8), crank((0.1, 3))).clashes


@pytest.mark.parametrize("depth", [0.3, 0.02, 0.004, 0, -0.004])
def test_a_graze_between_curved_faces_is_decided_exactly(depth):
    obstacle = body("post", OBSTACLES, post(7, -5, 5, 62 - depth), rotation((0, 0, 1), 2.2))
    verdict = check([body("roller", "crank", post(5, 0, 9, 50)), obstacle], crank())
    assert [clash.input for clash in verdict.clashes] == pytest.approx([2.2] * (depth > 0), abs=0.005)


@pytest.mark.parametrize("turn", [None, TILT])
@pytest.mark.parametrize("excess", [0, 0.004])
def test_a_line_fit_is_no_clash_but_a_press_fit_is(excess, turn):
    arm = box((-8, -8, 0), (40, 8, 3)).cut(post(3, 0, 3))
    pin = post(3 + excess, -3, 3).fuse(post(6, 3, 5)).clean()
    plate = box((-50, -50, -3), (50, 50, 0)).cut(post(3 + excess, -3, 0))
    verdict = check(
        [body("arm", "crank", arm), body("pin", "ground", pin), body("plate", "ground", plate)], crank(), turn
    )
    if excess:
        (clash,) = verdict.clashes
        assert (clash.parts, clash.interval) == (("arm", "pin"), (0, TURN))
        assert clash.volume == pytest.approx(math.pi * (3.004**2 - 9) * 3, rel=1e-3)
    else:
        assert (verdict.clashes, verdict.fits, verdict.closest) == ((), 2, None)


def test_jointed_parts_are_still_checked_away_from_their_fit():
    arm = box((-8, -2, 0), (40, 2, 3)).fuse(post(6, 0, 3)).cut(post(3, 0, 3))
    base = box((-50, -50, -3), (50, 50, 0)).fuse(post(3, 0, 3), post(2, 0, 1, 0, 30), post(2, 0, 2, 0, -30))
    (clash,) = check([body("arm", "crank", arm), body("base", "ground", base)], crank()).clashes
    half = math.asin(4 / 30)
    assert clash.volume == pytest.approx(math.pi * 4 * 2, rel=0.01)
    assert clash.at == pytest.approx((0, -30, 1), abs=0.1)
    expected = np.add.outer([0.75 * TURN, 0.25 * TURN], [-half, half])
    assert np.array(clash.intervals) == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize("link", ["crank", OBSTACLES])
def test_a_part_wholly_inside_another_is_a_clash(link):
    bodies = [body("block", "crank", box((-30, -30, 0), (30, 30, 9))), body("pea", link, ball(1, (9, 0, 4)))]
    (clash,) = check(bodies, crank()).clashes
    assert (clash.volume, clash.interval) == (pytest.approx(4 / 3 * math.pi), (0, TURN))


@pytest.mark.parametrize("link", ["slider", "rod"])
@pytest.mark.parametrize("end", [67, 68])
@pytest.mark.parametrize("head", [False, True])
def test_a_pin_may_fill_its_slot_but_not_strike_the_end(link, end, head):
    slot = cq.Workplane().center((end + 135) / 2, 0).slot2D(135 - end, 6).extrude(4).val()
    pin = post(3, 0, 6, 130).fuse(box((126, -4, 6), (134, 4, 8))) if head else post(3, 0, 6, 130)
    bodies = [body("guide", "ground", box((60, -9, 0), (140, 9, 4)).cut(slot)), body("pin", link, pin)]
    clashes = check(bodies, slider_crank(), TILT).clashes
    assert [clash.input for clash in clashes] == pytest.approx([math.pi] * (end == 68), abs=0.02)


def test_a_piston_cannot_pass_into_a_bar_of_its_own_section():
    bodies = [
        body("piston", "slider", box((120, -3, 0), (130, 3, 4))),
        body("bar", "ground", box((0, -3, 0), (62, 3, 4))),
    ]
    (clash,) = check(bodies, slider_crank()).clashes
    assert clash.volume == pytest.approx(2 * 6 * 4, rel=1e-3)


@pytest.mark.parametrize(("mouth", "clashes"), [(7, 0), (2.5, 1)])
def test_a_ball_may_fill_its_socket_but_not_strike_the_rim(mouth, clashes):
    joints = {
        "O": Joint(("ground", "crank"), (0, 0, 0)),
        "A": Joint(("crank", "rod"), (20, 0, 40), "spherical"),
        "B": Joint(("rod", "rocker"), (160, 10, 45), "spherical"),
        "D": Joint(("ground", "rocker"), (160, 10, -25), axis=(0, 1, 0)),
    }
    socket = box((-11, -11, -3), (11, 11, 11)).cut(ball(8, (0, 0, 0)))
    socket = socket.fuse(box((-11, -11, -10), (11, 11, -3)).cut(ball(8, (0, 0, 0)), post(mouth, -10, 0)))
    place = translation((160, 10, 45))
    bodies = [
        body("stud", "rocker", ball(8, (0, 0, 0)).fuse(post(2, -30, 0)), place),
        body("socket", "rod", socket, place),
    ]
    assert len(check(bodies, Mechanism(joints, "O", range=(0, 1.5))).clashes) == clashes


def test_a_range_may_end_at_a_dead_point():
    joints = slider_crank().joints | {"A": Joint(("crank", "rod"), (15, 26, 0))}
    reach = mover_for(Mechanism(joints, "S")).reach
    bodies = [body("tip", "crank", ball(1, (15, 26, 0))), body("stop", OBSTACLES, box((20, -5, -5), (40, 0, 5)))]
    (clash,) = check(bodies, Mechanism(joints, "S", range=reach.limits)).clashes
    assert clash.interval[1] == reach.limits[1]


def test_travel_bounds_the_true_speed():
    mover, corners = mover_for(slider_crank()), box_corners(np.array([0, -20, 0]), np.array([150, 20, 9]))
    timeline = Timeline(mover, corners)
    inputs = np.linspace(0, TURN, 5000, endpoint=False)
    speeds = np.linalg.norm(mover.motion(inputs).of("rod")[1] @ corners, axis=1).max(axis=1)
    bounds = timeline.track("ground", "rod").travel(corners) / np.diff(timeline.knots)
    ratios = bounds[timeline.knots.searchsorted(inputs, "right") - 1] / speeds
    assert 1 - 1e-6 < ratios.min() <= ratios.max() < 1.3


def test_a_motion_that_jumps_is_undecided(monkeypatch):
    mover = mover_for(crank())
    smooth = mover.motion

    def jumping(inputs):
        motion = smooth(inputs + 0.1 * (inputs > 1))
        return Motion(mover.mechanism, inputs, motion.poses, motion.velocities, motion.accelerations)

    monkeypatch.setattr(mover, "motion", jumping)
    (finding,) = verdict_findings(check_motion(blade_and_needle(1.05, 199.8), mover), mover.mechanism)
    assert (finding.level, finding.code) == ("error", "undecided")
    assert "57.3 deg" in finding.message


def test_a_search_that_runs_out_is_undecided(monkeypatch):
    monkeypatch.setattr(sweep, "MAX_QUERIES", 3)
    verdict = check_motion(blade_and_needle(1.0, 199.8), mover_for(crank()))
    assert ([pair.parts for pair in verdict.undecided], verdict.clashes) == ([("blade", "needle")], ())


def test_a_clash_is_worded_and_its_volume_can_be_overlaid():
    bodies, mover, calls = blade_and_needle(math.pi / 2, 199.8), mover_for(crank()), []
    verdict = check_motion(bodies, mover, progress=lambda done, total: calls.append((done, total)))
    (finding,), (overlap,) = verdict_findings(verdict, mover.mechanism), overlap_bodies(bodies, verdict, mover)
    assert (finding.level, finding.code, calls) == ("error", "clash", [(1, 1)])
    assert "'blade' and 'needle' overlap by 0.0884 mm³ at (0, 199.8, 2.5)" in finding.message
    assert "from 89.95 deg to 90.05 deg" in finding.message
    assert overlap.placed.Center().toTuple() == pytest.approx((0, 199.8, 2.5), abs=0.01)
    assert dict(verdict.clearance_curve)[verdict.clashes[0].input] == 0


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("kind", ["four-bar", "RGCR"])
def test_random_obstacles_are_never_passed_where_booleans_find_overlap(kind):
    counts = trial(kind, 0, 8)
    assert counts["overlap when sampled"] > 0
    assert counts["said clear but overlap"] == counts["undecided"] == 0
