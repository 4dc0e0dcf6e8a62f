"""The search over chains, from a design to verified candidates. Every search here is a short one."""

import numpy as np
import pytest

from benchmarks.support.random_chains import random_chain, task_of
from mechcad.design import load
from mechcad.geometry import flat
from mechcad.kinematics.measures import link_lengths
from mechcad.mechanism import GROUND
from mechcad.synthesis import find_candidates
from mechcad.synthesis.chain_search import synthesise
from mechcad.synthesis.control import SearchControl

WAVE = [[10 * n, round(14 * np.sin(0.9 * n), 2)] for n in range(13)]


def solve(task, effort=0.08, by="error", tables=None, **require):
    design = {"task": task, "require": require, "search": {"effort": effort}, "choose": {"by": by}}
    return find_candidates(load(design | (tables or {})))


def longer(solution):
    chains = [each for each in solution.candidates if len(each.mechanism.links) > 4]
    assert chains, solution.findings
    return chains


@pytest.mark.parametrize("kind", ["path", "guidance", "function"])
def test_recovers_the_motion_of_a_random_six_bar(kind):
    task, size = task_of(random_chain(np.random.default_rng(3), 6), kind)
    assert longer(solve(task, type="six-bar", min_transmission_angle=25))[0].fit.error < 2e-3 * size


def test_offers_each_link_count_and_more_links_fit_better():
    solution = solve({"kind": "path", "points": WAVE}, 0.04, max_links=10, pins_only=True)
    errors = {len(each.mechanism.links): each.fit.error for each in reversed(solution.candidates)}
    assert set(errors) == {4, 6, 8, 10} and errors[10] < errors[6] < errors[4] and errors[8] < errors[4] / 4
    assert not any(joint.slides for each in solution.candidates for joint in each.mechanism.joints.values())


def test_keeps_to_every_limit():
    limits = {"link_length": [30, 160], "min_transmission_angle": 35, "max_play": 1.5, "max_effort": 0.6}
    boxes = {"fixed_pivots_in": [[-60, -160], [180, -40]], "within": [[-120, -220], [240, 120]]}
    pushed = {"load": [{"point": "P", "force": [-10, 0]}]}
    best = longer(solve({"kind": "path", "points": WAVE}, tables=pushed, type="six-bar", **limits, **boxes))[0]
    lengths, path = link_lengths(best.mechanism).values(), best.mover.motion(np.linspace(*best.mechanism.span, 999))
    assert min(lengths) >= 30 and max(lengths) <= 160 and best.play <= 1.5
    assert best.min_transmission_angle >= np.radians(35)
    assert all(-160 <= joint.at[1] <= -40 for joint in best.mechanism.joints_of(GROUND).values())
    assert 10 * abs(path.trace("P")[1, :, 0]).max() <= 600 * 1.001


def test_a_timed_path_keeps_its_timing():
    angles = [-20 * n for n in range(13)]
    best = longer(solve({"kind": "path", "points": WAVE, "input_angles": angles}, type="six-bar"))[0]
    assert np.degrees(best.precision_inputs) == pytest.approx(angles) and best.fit.error < 4


@pytest.mark.parametrize("stroke", [{"swing": 30, "ground": 120}, {"travel": 80}])
def test_the_output_rests_through_a_dwell(stroke):
    best = longer(solve({"kind": "stroke", "dwell": 80, **stroke}))[0]
    values = best.mover.motion(np.radians(np.arange(720))).value(best.mechanism.output)[0]
    extent = stroke.get("travel") or np.radians(stroke["swing"])
    assert np.ptp(values) == pytest.approx(extent, rel=0.005)
    at_an_end = min(
        abs(values - end).reshape(-1)[start : start + 81].max()
        for end in (values.min(), values.max())
        for start in range(360)
    )
    assert at_an_end < 0.005 * extent
    if "ground" in stroke:
        assert best.mechanism.joints[best.mechanism.output].at == pytest.approx((120, 0, 0))


@pytest.mark.parametrize(("ratio", "strokes"), [(1, [140, 140]), (1.5, [112, 168])])
def test_the_two_strokes_share_what_a_dwell_leaves(ratio, strokes):
    best = longer(solve({"kind": "stroke", "swing": 25, "dwell": 80, "time_ratio": ratio}))[0]
    values = np.degrees(best.mover.motion(np.radians(np.arange(360))).value(best.mechanism.output)[0])
    from_far_ends = [np.roll(way * values, -(way * values).argmax()) - (way * values).min() for way in (1, -1)]
    creep = min(each[back : back + 81].max() for each in from_far_ends for back in strokes)
    assert creep < 0.15 and np.ptp(values) == pytest.approx(25, abs=0.15)
    assert best.stroke.time_ratio == pytest.approx(ratio)


@pytest.mark.parametrize(
    ("task", "box"),
    [
        ({"kind": "stroke", "swing": 30, "dwell": 80, "ground": 150}, [[400, -700], [520, -300]]),
        ({"kind": "stroke", "travel": 50, "dwell": 80}, [[-900, 300], [-500, 600]]),
        ({"kind": "function", "input": "slide", "pairs": WAVE[:7]}, [[300, 300], [700, 600]]),
    ],
)
def test_a_frame_with_no_place_of_its_own_goes_into_its_box(task, box):
    best = longer(solve(task, type="six-bar", fixed_pivots_in=box))[0]
    pivots = np.array([joint.at[:2] for joint in best.mechanism.joints_of(GROUND).values()])
    assert (box[0] <= pivots).all() and (pivots <= box[1]).all()
    assert best.fit.error * best.fit.factor < 1


def test_a_dwell_is_built_on_the_pivots_that_are_asked_for():
    near = {"choose": {"near": [[200, 50], [130, 150]]}}
    joints = (best := longer(solve({"kind": "stroke", "swing": 30, "dwell": 80}, tables=near))[0]).mechanism.joints
    assert flat([joints["A0"].at, joints[best.mechanism.output].at]) == pytest.approx([200 + 50j, 130 + 150j])


def test_a_high_time_ratio():
    best = longer(solve({"kind": "stroke", "travel": 100, "time_ratio": 3}, 0.05, type="eight-bar"))[0]
    values = best.mover.motion(np.radians(np.arange(3600) / 10)).value(best.mechanism.output)[0]
    out = (values.argmax() - values.argmin()) % 3600
    assert max(out, 3600 - out) == pytest.approx(2700, abs=4) and np.ptp(values) == pytest.approx(100, abs=0.01)


def test_a_slide_drives_a_function():
    pairs = [[10 * n, round(30 * np.sin(0.5 * n), 3)] for n in range(9)]
    best = longer(solve({"kind": "function", "input": "slide", "pairs": pairs}, type="six-bar"))[0]
    assert best.mechanism.joints[best.mechanism.input].slides and np.degrees(best.fit.error) < 0.5


def test_absolute_angles_place_both_links():
    pairs = [[40 + 15 * n, round(100 + 0.6 * n * n, 2)] for n in range(8)]
    task = {"kind": "function", "ground": 120, "absolute": True, "pairs": pairs}
    mechanism = synthesise(load({"task": task, "search": {"effort": 0.08}}), SearchControl()).ranked[0].mechanism
    for name, angle in ((mechanism.input, 40), (mechanism.output, 100)):
        pivot = mechanism.joints[name]
        arms = [flat(joint.at) - flat(pivot.at) for joint in mechanism.joints_of(pivot.links[1]).values()]
        assert min(abs(np.angle(arm, deg=True) - angle) for arm in arms if arm) < 0.01


def test_a_six_bar_through_zigzag_points():
    points = [[0, 0], [20, 30], [40, 0], [60, 30], [80, 0], [100, 30], [120, 0]]
    best = longer(solve({"kind": "six-bar", "points": points}, 0.3))[0]
    assert len(best.mechanism.links) == 6
    assert best.mover.motion(best.precision_inputs).trace("P")[0, :, :2] == pytest.approx(np.array(points), abs=1e-5)


def test_a_dwell_is_refused_to_four_links():
    solution = solve({"kind": "stroke", "swing": 30, "dwell": 80}, max_links=4)
    assert not solution.candidates and "max_links" in solution.findings[0].remedy


def test_limits_that_leave_no_room_are_named():
    solution = solve({"kind": "stroke", "swing": 30, "dwell": 80}, 0.04, link_length=[1, 4])
    assert not solution.candidates and "require.link_length" in str(solution.findings[-1])
