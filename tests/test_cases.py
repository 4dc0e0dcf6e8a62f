"""Every claim holds in every setting, copy, stroke and turn. Each design here once passed a check that it fails."""

import json
import tracemalloc
from itertools import pairwise, permutations

import numpy as np
import pytest

import mechcad
from mechcad.geometry import carry, rotation
from tests.mechanics.loaded import linkage

ROCKER = {"O": ([0, 0], "ground crank"), "A": ([0, 20], "crank rod"), "B": ([90, 60], "rod rocker")}
ROCKER["Q"] = ([100, 0], "ground rocker")
LONG = {"output": "Q", "settings": {"long": {"joint": "A", "at": [0, 44]}}}
TWISTED = [{"link": "rocker", "torque": 2}]
SPRUNG = {
    "O": ([0, 0], "ground crank"),
    "A": ([25, 0], "crank coupler"),
    "B": ([110, 70], "coupler rocker"),
    "Q": ([120, 0], "ground rocker"),
}
SPRUNG_LOADS = {
    "operation": {"speed": 60, "friction": 0.1, "gravity": [0, -9.81]},
    "load": [
        {"link": "coupler", "at": [70, 60], "force": [0, -20], "during": [20.5, 140.5]},
        {"link": "rocker", "at": [115, 40], "mass": 0.3},
        {"link": "crank", "at": [25, 0], "mass": 0.1},
    ],
    "spring": [
        {
            "ends": [{"link": "ground", "at": [250, 60]}, {"link": "rocker", "at": [112, 50]}],
            "rate": 0.2,
            "free_length": 90,
        }
    ],
}
HINGE = {"O": ([0, 0], "ground arm"), "A": ([160, 20], "arm lid"), "B": ([110, 60], "lid stay")}
HINGE["Q"] = ([-10, 60], "ground stay")
ENGINE = {"O": ([0, 0], "ground crank"), "A": ([30, 0], "crank rod"), "B": ([130, 0], "rod slider")}
ENGINE["S"] = ([130, 0], "ground slider", [1, 0])
OUT = {"setting": None, "copy": None, "stroke": "out"}


def codes(result):
    return [finding.code for finding in result.findings]


def said(result, code):
    return " ".join(finding.message for finding in result.findings if finding.code == code)


def parts(result):
    return sorted((part.name, count) for part, count in result._run.layout.parts.items())


def test_a_setting_that_breaks_the_limits_is_refused_and_named():
    limits = {"min_transmission_angle": 40, "max_effort": 1}
    result = mechcad.solve(linkage(ROCKER, task=LONG, load=TWISTED, require=limits))
    assert not result.ok
    assert "2.14 N m in the setting 'long'" in said(result, "max-effort")
    assert "36.7 deg in the setting 'long'" in said(result, "require-min-transmission-angle")
    assert mechcad.solve(linkage(ROCKER, load=TWISTED, require=limits)).ok


def test_the_motor_and_the_parts_are_for_the_worst_setting():
    report = mechcad.check(linkage(ROCKER, task=LONG, load=TWISTED, fabrication={"drive": "stepper"})).report
    assert report["loads"]["peak_case"] == OUT | {"setting": "long"}
    assert report["drive"]["needs"] == report["loads"]["peak_effort"] == pytest.approx(2.14, abs=0.01)
    assert report["drive"]["enough"] == (report["drive"]["gives"] > 1.5 * 2.14)
    assert report["strength"]["checks"][0]["case"]["setting"] == "long"


def test_a_load_on_the_pin_that_a_setting_moves_goes_with_it():
    weight = [{"point": "A", "force": [0, -100]}]
    assert mechcad.solve(linkage(ROCKER, task=LONG, load=weight)).report["loads"]["peak_effort"] == pytest.approx(4.4)


def test_a_copy_that_breaks_a_limit_is_refused_and_named():
    joints = ROCKER | {"A": ([0, 38], "crank rod")}
    tables = {"task": {"range": [-20, 20]}, "require": {"min_transmission_angle": 50}}
    result = mechcad.solve(linkage(joints, **tables, repeat={"phases": [0, -90]}))
    assert not result.ok and "41.5 deg in copy 2" in said(result, "require-min-transmission-angle")
    assert result.report["rejected"][0]["min_transmission_case"]["copy"] == 2
    assert mechcad.solve(linkage(joints, **tables)).ok


def test_a_copy_must_stay_in_the_box_too():
    tables = {"task": {"range": [-20, 20]}, "require": {"within": [[-15, -5], [130, 70]]}}
    assert mechcad.solve(linkage(ROCKER, **tables)).ok
    assert "in copy 2" in said(mechcad.solve(linkage(ROCKER, **tables, repeat={"phases": [0, 180]})), "require-within")


def test_loads_that_cancel_on_the_way_out_count_on_the_way_back():
    joints = {"O": ([0, 0], "ground arm"), "A": ([120, -40], "arm table"), "B": ([120, 30], "table stay")}
    joints["Q"] = ([0, 60], "ground stay")
    task = {"range": [0, 50], "points": {"P": {"at": [200, 0], "link": "table"}}}
    lift = {"point": "P", "force": [0, 300]}
    result = mechcad.solve(linkage(joints, task=task, operation={"speed": 1}, load=[lift, lift | {"resists": True}]))
    loads = result.report["loads"]
    worst = max(loads["joints"].values(), key=lambda joint: joint["peak_force"])
    assert loads["peak_effort"] == pytest.approx(82.7, abs=0.05) and worst["peak_force"] == pytest.approx(1190, abs=5)
    assert loads["peak_case"] == worst["peak_case"] == OUT | {"stroke": "back"}
    assert max(worst["force"]) < 1e-6 and max(worst["return_force"]) == pytest.approx(worst["peak_force"])
    assert "82.7 N m at input 19.77 deg on the way back" in repr(result)


@pytest.mark.parametrize("turns", [720, 540, 360])
def test_a_load_acts_in_its_own_turn_of_the_range(turns):
    firing = {"point": "B", "force": [-100, 0], "during": [0, 180]}
    loads = mechcad.solve(linkage(ENGINE, task={"range": [0, turns]}, load=[firing])).report["loads"]
    for angle in range(90, turns, 180):
        effort = np.interp(angle, loads["inputs"], loads["effort"])
        assert effort == pytest.approx(-3 * (angle == 90), abs=1e-3)


def test_a_load_between_two_samples_is_counted():
    blow = {"link": "crank", "torque": 5, "during": [10.2, 10.7]}
    result = mechcad.solve(linkage(ENGINE, load=[blow]))
    assert result.report["loads"]["peak_effort"] == pytest.approx(5) and not result.findings


def parallelogram(angle, load):
    arm = [40 * np.cos(np.radians(angle)), 40 * np.sin(np.radians(angle))]
    joints = {"O": ([0, 0], "ground crank"), "A": (arm, "crank coupler")}
    joints |= {"B": ([arm[0] + 130, arm[1]], "coupler follower"), "Q": ([130, 0], "ground follower")}
    return linkage(joints, task={"output": "Q"}, load=[load])


def test_a_force_with_no_bound_is_named_and_does_not_depend_on_the_samples():
    drag = {"link": "follower", "torque": 0.1, "resists": True}
    first, *others = (mechcad.check(parallelogram(angle, drag)) for angle in (90, 90.01, 37.3))
    force = first.report["loads"]["joints"]["A"]["peak_force"]
    assert "unbounded-force" in codes(first) and [each["input"] for each in first.report["loads"]["unbounded"]] == (
        pytest.approx([90, 270])
    )
    # The follower lags by θ = √(2G/r) when the eight gaps of 0.1 mm are taken up, which leaves a lever of r·θ.
    assert force == pytest.approx(100 / np.sqrt(2 * 0.8 * 40), rel=0.25)
    for other in others:
        assert codes(other) == codes(first) and parts(other) == parts(first)
        assert other.report["loads"]["joints"]["A"]["peak_force"] == pytest.approx(force, rel=2e-3)
        assert other.report["play"]["worst"] == pytest.approx(first.report["play"]["worst"], rel=5e-3)


def test_a_load_that_does_not_pass_the_change_point_keeps_its_bound():
    result = mechcad.solve(parallelogram(90, {"link": "crank", "at": [0, 40], "force": [0, -10]}))
    assert "unbounded-force" not in codes(result)
    assert result.report["loads"]["joints"]["O"]["peak_force"] == pytest.approx(10)


def test_a_range_that_ends_at_a_dead_point_has_no_bound_either():
    joints = {"S": ([100, 0], "ground slider", [1, 0]), "B": ([100, 0], "rod slider")}
    joints |= {"A": ([0, 75], "crank rod"), "O": ([0, 0], "ground crank")}
    pushed = linkage(joints, task={"range": [0, 100 - 1e-7]}, load=[{"link": "crank", "torque": 1}])
    assert "unbounded-force" in codes(mechcad.solve(pushed))


def test_a_miss_is_never_called_met():
    pairs = [[0, 0], [30, 20], [45, 45], [60, 70], [90, 90], [180, 90], [270, 90], [350, 90]]
    result = mechcad.solve({"task": {"kind": "function", "ground": 80, "pairs": pairs}, "search": {"effort": 0.3}})
    assert "poor-fit" in codes(result) and " met " not in repr(result) and "exact" not in repr(result)
    assert "targets met at" in repr(mechcad.solve("function"))


def body_turns(result):
    """From each pose to the next, followed in small steps."""
    candidate = result._run.candidate
    link = candidate.mechanism.links.index(candidate.mechanism.points["P"].link)
    inputs, turns = candidate.precision_inputs, []
    for start, stop in pairwise(inputs):
        poses = candidate.mover.poses(np.linspace(start, stop, 2000))[:, link]
        angles = np.unwrap(np.arctan2(poses[:, 1, 0], poses[:, 0, 0]))
        turns.append(np.degrees(angles[-1] - angles[0]))
    return turns


def test_a_door_is_not_turned_the_long_way_round():
    def door(angle):
        poses = [{"at": [6.5, -8], "angle": 0}, {"at": [-8.4, -29.3], "angle": angle}]
        boxes = {"fixed_pivots_in": [[3, -8], [30, 60]], "moving_pivots_in": [[-8, -12], [45, 12]], "pins_only": True}
        return mechcad.solve({"task": {"kind": "guidance", "poses": poses}, "require": boxes})

    short, long = door(-110), door(250)
    assert not short.ok or body_turns(short) == pytest.approx([-110])
    assert body_turns(long) == pytest.approx([250]) and "other-way-round" not in codes(long)


@pytest.mark.parametrize("seed", range(6))
def test_a_body_makes_each_step_as_it_is_written(seed):
    random = np.random.default_rng(seed)
    steps = random.uniform(60, 170, 1 + seed % 2) * random.choice([-1, 1])
    poses = [{"at": random.uniform(-50, 50, 2), "angle": angle} for angle in np.cumsum([0, *steps])]
    result = mechcad.solve({"task": {"kind": "guidance", "poses": poses}, "search": {"effort": 0.3}})
    assert body_turns(result) == pytest.approx(steps)


def test_a_long_step_that_no_four_bar_makes_leaves_the_good_linkages_on_offer():
    def solved(angles):
        places = [[-259, -74], [-148, -18], [-35, 41], [-62, 108]]
        poses = [{"at": at, "angle": angle} for at, angle in zip(places, angles, strict=True)]
        return mechcad.solve({"task": {"kind": "guidance", "poses": poses}})

    wrapped, plain = solved([-176.4, 152.1, 168.1, -169]), solved([183.6, 152.1, 168.1, 191])
    best = [each.report["candidates"][0]["min_transmission_angle"] for each in (wrapped, plain)]
    assert best[0] == pytest.approx(best[1], abs=1) and codes(wrapped) == ["other-way-round"]


@pytest.mark.parametrize(("first", "warns"), [(-10, False), (350, True)])
def test_a_long_step_made_the_other_way_gets_a_warning(first, warns):
    result = mechcad.solve({"task": {"kind": "function", "ground": 80, "pairs": [[0, first], [30, 10], [60, 25]]}})
    assert result.ok and ("other-way-round" in codes(result)) == warns == ("exact" not in repr(result))


@pytest.mark.parametrize(
    ("crank", "drive", "span", "warns"),
    [
        (20, "motor", None, False),
        (20, "motor", [0, 90], True),
        (62, "motor", None, True),
        (62, "stepper", None, True),
        (62, "stepper", [-10, 10], False),
        (62, "handle", None, False),
    ],
)
def test_a_motor_on_a_crank_that_cannot_go_round_gets_a_finding(crank, drive, span, warns):
    joints, task = ROCKER | {"A": ([0, crank], "crank rod")}, {"range": span} if span else {}
    assert ("no-full-turn" in codes(mechcad.solve(linkage(joints, task=task, fabrication={"drive": drive})))) == warns


def test_a_spatial_machine_has_the_same_play_when_it_is_turned():
    upright = mechcad.solve("rssr").report
    task = {"kind": "linkage", **upright["candidates"][0]["mechanism"]}
    turn = rotation([1, 2, 0.5], 1.1)
    joints = {
        name: joint | {"at": carry(turn, joint["at"]), "axis": turn[:3, :3] @ joint["axis"]}
        for name, joint in task["joints"].items()
    }
    turned = mechcad.solve({"task": task | {"joints": joints}}).report
    assert turned["play"]["worst"] == pytest.approx(upright["play"]["worst"], rel=1e-4)


def hinge(**tables):
    task = {"range": [0, 70], "points": {"P": {"at": [300, 80], "link": "lid"}}}
    return linkage(HINGE, task=task, **{"fabrication": {"drive": "none", "pin": 6, "width": 17}} | tables)


@pytest.mark.parametrize(("top", "touches"), [(69.5, True), (66, False)])
def test_play_that_can_close_a_gap_is_named(top, touches):
    result = mechcad.check(hinge(obstacle=[{"box": [[295, 30, -200], [340, top, 200]]}]))
    found = result.report["interference"]["may_touch"]
    assert result.ok and ("may-touch" in codes(result)) == bool(found) == touches
    assert ("Interference: clear" in repr(result)) != touches
    for touch in found:
        assert touch["parts"] == ["lid", "box 1"] and "'lid' and 'box 1'" in said(result, "may-touch")
        assert (
            touch["clearance"] == pytest.approx(1.37, abs=0.05)
            and touch["play"] <= result.report["play"]["worst"] * 1.1
        )


def test_the_layout_leaves_room_for_the_play_where_it_can():
    low_block = [{"box": [[295, 30, -200], [340, 67, 24]]}]
    result = mechcad.check(hinge(obstacle=low_block))
    assert result.ok and result._run.room_for_play > 2 and "may-touch" not in codes(result)


def test_the_layout_leaves_room_for_the_tilt_where_it_can():
    report = mechcad.check("wiper").report
    assert 1 < report["strength"]["tilt"]["sway"] < report["interference"]["min_clearance"]
    assert not report["interference"]["may_touch"]


@pytest.mark.slow
def test_a_sway_beyond_the_least_gap_is_named_and_the_order_of_the_joints_does_not_matter():
    tables = SPRUNG_LOADS | {"repeat": {"phases": [0, 120, 240]}}
    forward = mechcad.check(linkage(SPRUNG, task={"output": "Q"}, **tables))
    backward = mechcad.check(linkage(dict(reversed(SPRUNG.items())), task={"output": "Q", "input": "O"}, **tables))
    assert parts(forward) == parts(backward)
    for result in (forward, backward):
        swaying = result.report["strength"]["tilt"]["sway"] > result.report["interference"]["min_clearance"]
        assert result.ok and ("may-touch" in codes(result) or not swaying)


REBUILT = {
    "copies": linkage(SPRUNG, task={"output": "Q"}, **SPRUNG_LOADS, repeat={"phases": [0, 180]}, require={"safety": 3}),
    "settings": linkage(ROCKER, task=LONG, load=[{"point": "A", "force": [0, -60]}]),
}


@pytest.mark.parametrize(
    "name", ["lid", *(pytest.param(name, marks=pytest.mark.slow) for name in (*REBUILT, "wiper", "hatch", "gripper"))]
)
def test_a_report_builds_the_same_parts_and_the_step_file_passes_with_either(name, tmp_path):
    design = REBUILT.get(name, name)
    first = mechcad.build(design, tmp_path / "first", only=["step"])
    report = tmp_path / "first" / "report.json"
    again = mechcad.check(report)
    assert first.ok and again.ok and parts(again) == parts(first)
    assert again.report["play"]["over_range"] > 0
    if "loads" in first.report:
        assert again.report["loads"]["peak_effort"] == pytest.approx(first.report["loads"]["peak_effort"], rel=1e-6)
    for source in (design, report):
        checked = mechcad.check(tmp_path / "first" / "assembly.step", design=source)
        assert checked.ok, checked.findings
        assert checked.report["interference"]["solids"] == json.loads(report.read_text())["interference"]["solids"]


def test_a_candidate_that_is_too_weak_gives_way_to_the_next():
    sizes = {"pin": 6, "thickness": 5, "width": 17, "material": "acrylic"}
    loaded = {"load": [{"link": "follower", "torque": 0.2}], "fabrication": sizes, "choose.by": "effort"}
    reports = [mechcad.check(mechcad.load("function", loaded), pick=n).report for n in (1, 2)]
    safeties = [report["strength"]["min_safety"] for report in reports]
    design = mechcad.load("function", loaded | {"require.safety": float(np.mean(safeties))})
    assert mechcad.solve(design).report["chosen"] == np.argmin(safeties)
    result = mechcad.check(design)
    assert result.ok and result.report["chosen"] == np.argmax(safeties) and "too weak" in said(result, "next-candidate")


def chain(stages):
    """Four-bars in series."""
    joints = {"O": ([0, 0], "ground r0")}
    for k in range(1, stages + 1):
        joints[f"A{k}"] = ([100 * (k - 1), 60 if k > 1 else 15], f"r{k - 1} c{k}")
        joints[f"B{k}"] = ([100 * k, 62], f"c{k} r{k}")
        joints[f"G{k}"] = ([100 * k, 0], f"ground r{k}")
    drag = {"link": f"r{stages}", "torque": 0.1, "resists": True}
    return linkage(joints, load=[drag], operation={"speed": 30, "friction": 0.05})


def test_memory_grows_with_the_linkage_and_not_with_its_square():
    def peak(stages):
        tracemalloc.start()
        assert mechcad.solve(chain(stages)).ok
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)  # so that no import is counted
    assert peak(24) < 5 * peak(6)


def random_design(seed):
    """A rocking four-bar under loads that differ on the two strokes, and the place of its second setting."""
    random = np.random.default_rng(seed)
    joints = {name: ((at + random.normal(size=2) * 3).tolist(), links) for name, (at, links) in ROCKER.items()}
    on_rod = {"link": "rod", "at": random.uniform(20, 60, 2).tolist()}
    tables = {
        "load": [
            on_rod | {"force": random.normal(size=2) * 8, "resists": bool(seed % 2), "mass": 0.1},
            {"link": "rocker", "torque": random.normal() * 0.3},
        ],
        "operation": {"friction": random.uniform(0, 0.2), "gravity": [0, -9.81], "speed": 40},
        "fabrication": {"pin": 6, "thickness": 6, "width": 20, "material": "aluminium", "drive": "none"},
    }
    return joints, tables, np.add(joints["A"][0], [0, random.uniform(12, 18)]).tolist(), random


def no_worse(alone, whole, joints):
    """Gives its share of the effort, solved and built. Built alone, its parts have a slightly different weight."""
    shares = []
    for run, weight in ((mechcad.solve, 1e-4), (mechcad.check, 0.05)):
        own, claimed = run(alone).report, whole[run]
        assert (
            own["candidates"][0]["min_transmission_angle"] >= claimed["candidates"][0]["min_transmission_angle"] - 1e-6
        )
        assert own["play"]["worst"] <= claimed["play"]["worst"] * (1 + 1e-4)
        for name, twin in joints.items():
            assert (
                own["loads"]["joints"][name]["peak_force"]
                <= (1 + weight) * claimed["loads"]["joints"][twin]["peak_force"]
            )
        shares.append(own["loads"]["peak_effort"] / claimed["loads"]["peak_effort"])
    assert own["ok"] or not claimed["ok"]
    return shares


def reports(design):
    return {run: run(design).report for run in (mechcad.solve, mechcad.check)}


SEEDS = [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_setting_built_alone_is_worse_than_the_report_said(seed):
    joints, tables, other, random = random_design(seed)
    task = {"range": [0, random.uniform(60, 200)]}
    whole = reports(linkage(joints, task=task | {"settings": {"other": {"joint": "A", "at": other}}}, **tables))
    shares = [
        no_worse(linkage(joints | {"A": (at, "crank rod")}, task=task, **tables), whole, {n: n for n in joints})
        for at in (joints["A"][0], other)
    ]
    solved, built = np.max(shares, axis=0)
    assert solved == pytest.approx(1, rel=1e-6) and built == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_holes_are_checked_alike_whichever_setting_is_drawn(seed):
    joints, tables, other, _ = random_design(seed)
    stresses = []
    for drawn, spare in permutations([joints["A"][0], other]):
        task = {"settings": {"spare": {"joint": "A", "at": spare}}}
        report = mechcad.check(linkage(joints | {"A": (drawn, "crank rod")}, task=task, **tables)).report
        pressures = (check for check in report["strength"]["checks"] if check["mode"] == "running pressure")
        stresses.append({(check["part"], check["joint"]): check["stress"] for check in pressures})
    assert stresses[0] and stresses[0] == pytest.approx(stresses[1], rel=0.05)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_copy_built_alone_is_worse_than_the_report_said(seed):
    joints, tables, _, random = random_design(seed)
    task, phases = {"range": [0, random.uniform(40, 90)]}, [0, random.uniform(100, 260)]
    whole = reports(linkage(joints, task=task, repeat={"phases": phases}, **tables))
    mover = mechcad.solve(linkage(joints))._run.candidate.mover
    for phase, twin in zip(phases, ("B", "B-2"), strict=True):
        motion = mover.motion([np.radians(phase)])
        placed = {name: (motion.trace(name)[0, 0], links) for name, (_, links) in joints.items()}
        on_rod, torque = tables["load"]
        loads = [on_rod | {"at": carry(motion.of("rod")[0, 0], [*on_rod["at"], 0])}, torque]
        no_worse(linkage(placed, task=task, **tables | {"load": loads}), whole, {"B": twin})
