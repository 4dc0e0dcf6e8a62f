"""The search over chains, from a design to verified candidates. Every search here is a short one."""

from itertools import combinations

import numpy as np
import pytest

from benchmarks.support.random_chains import random_chain, task_of
from mechcad.design import load
from mechcad.geometry import carry, flat
from mechcad.kinematics import mover_for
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


def figures(mechanism):
    """Of a chain of pins that carries P, by plain geometry on its poses and by differences."""
    inputs, joints = np.linspace(*mechanism.span, 721), mechanism.joints
    poses = dict(zip(mechanism.links, mover_for(mechanism).poses(inputs).swapaxes(0, 1), strict=True))
    paths = {name: flat(carry(poses[joint.links[0]], joint.at)) for name, joint in joints.items()}
    tip = flat(carry(poses[mechanism.points["P"].link], mechanism.points["P"].at))
    pairs = [pair for link in mechanism.links[1:] for pair in combinations(mechanism.joints_of(link), 2)]

    # Each dyad's transmission angle is at its inner pin, between the pins that hold its two links.
    angles, placed = [], list(mechanism.links[:2])
    for dyad in (("link-2", "link-3"), ("link-4", "link-5")):
        pins = [mechanism.joints_of(link) for link in dyad]
        (inner,) = pins[0].keys() & pins[1].keys()
        first, second = (next(name for name in own if set(joints[name].links) & set(placed)) for own in pins)
        turn = (paths[first] - paths[inner]) / (paths[second] - paths[inner])
        angles.append(np.degrees(np.arcsin(abs(np.sin(np.angle(turn))))).min())
        placed += dyad
    return {
        "lengths": [abs(paths[a][0] - paths[b][0]) for a, b in pairs],
        "transmission": min(angles),
        "fixed": np.array([paths[name][0] for name in mechanism.joints_of(GROUND)]),
        "swept": np.concatenate([tip, *paths.values()]),
        "speed along x": abs(np.diff(tip.real) / np.diff(inputs)).max(),
        "play per gap": play_per_gap(mechanism, paths, tip),
    }


def play_per_gap(mechanism, paths, tip):
    """The most that P moves, to first order, with the input held and each pin anywhere within 1 of each hole's centre.

    The unknowns are each link's small shift and turn, and each pin's shift. Each hole gives two equations.
    """
    links, names = mechanism.links[1:], list(mechanism.joints)
    holes = [(name, link) for name, joint in mechanism.joints.items() for link in joint.links]
    size = 3 * len(links) + 2 * len(names)

    def shift(link, places):
        rows = np.zeros((len(places), size), complex)
        if link != GROUND:
            rows[:, 3 * links.index(link) + np.arange(3)] = np.c_[0 * places + 1, 0 * places + 1j, 1j * places]
        return rows

    system = np.zeros((len(tip), size, size))
    for row, (name, link) in enumerate(holes):
        gap = shift(link, paths[name])
        gap[:, 3 * len(links) + 2 * names.index(name) + np.arange(2)] = -1, -1j
        system[:, 2 * row], system[:, 2 * row + 1] = gap.real, gap.imag
    system[:, -1, 3 * links.index("crank") + 2] = 1
    response = (shift(mechanism.points["P"].link, tip)[:, None] @ np.linalg.inv(system))[:, 0, :-1]
    along = (response[..., None] * np.exp(1j * np.radians(np.arange(0, 180, 2)))).real
    return np.hypot(along[:, ::2], along[:, 1::2]).sum(axis=1).max()


def is_inside(places, box):
    corners = np.c_[places.real, places.imag]
    return bool((box[0] <= corners).all() and (corners <= box[1]).all())


def test_the_search_itself_keeps_to_every_limit():
    """Its best chain is measured here, before the verifier could drop it. Left free, it breaks most limits."""
    fixed, within = [[-60, -160], [180, -40]], [[-70, -170], [190, 40]]
    limits = {"link_length": [30, 130], "min_transmission_angle": 35, "max_play": 1.5, "max_effort": 0.34}
    limits |= {"fixed_pivots_in": fixed, "within": within}

    def kept(require):
        design = {"task": {"kind": "path", "points": WAVE}, "require": {"type": "six-bar", "pins_only": True} | require}
        design |= {"search": {"effort": 0.08}, "choose": {"by": "error"}, "fabrication": {"clearance": 0.1}}
        design |= {"load": [{"point": "P", "force": [-10, 0]}]}
        found = figures(synthesise(load(design), SearchControl()).ranked[0].mechanism)
        return {
            "link_length": min(found["lengths"]) >= 30 and max(found["lengths"]) <= 130,
            "min_transmission_angle": found["transmission"] >= 35,
            "max_play": 0.1 * found["play per gap"] <= 1.5,
            "max_effort": 10 * found["speed along x"] / 1000 <= 0.34,
            "fixed_pivots_in": is_inside(found["fixed"], fixed),
            "within": is_inside(found["swept"], within),
        }

    assert kept(limits) == dict.fromkeys(limits, True)
    assert sum(kept({}).values()) <= 2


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


@pytest.mark.sweep(quick=1)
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


@pytest.mark.slow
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
