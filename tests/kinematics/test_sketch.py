import math

import numpy as np
import pytest

import mechcad


def places(template, **lengths):
    overrides = {f"task.lengths.{key.replace('_', '-')}": value for key, value in lengths.items()}
    mechanism = mechcad.solve(mechcad.load(template, overrides)).report["candidates"][0]["mechanism"]
    return {name: entry["at"][:2] for name, entry in (mechanism["joints"] | mechanism["points"]).items()}


def test_three_points_in_line_land_exactly():
    assert places("four-bar")["P"] == pytest.approx([60, 120], abs=1e-9)


def test_jansens_toe():
    assert places("jansen")["P"] == pytest.approx([-86.320, -183.514], abs=1e-3)


def test_the_ground_stays_and_the_input_keeps_its_direction():
    found = places("drag-link", A0_A=55)
    assert [*found["A0"], *found["B0"], *found["A"]] == pytest.approx([0, 0, 30, 0, 0, 55])


@pytest.mark.parametrize("drawn, side", [([80, 55], 1), ([-40, 5], -1)])
def test_the_assembly_nearest_the_sketch_is_taken(drawn, side):
    report = mechcad.solve(mechcad.load("drag-link", {"task.joints.B.at": drawn})).report
    assert np.sign(report["candidates"][0]["mechanism"]["joints"]["B"]["at"][0]) == side


def test_pins_stay_on_their_slides():
    assert places("slider-crank", A_B=90)["B"] == pytest.approx([120, 0])
    found = places("quick-return", O_A=30, Q_B=200)
    assert found["B"] == pytest.approx([0, 110], abs=1e-6) and found["C"][1] == pytest.approx(92)


def test_lengths_that_repeat_each_other_need_only_agree_to_rounding():
    assert places("four-bar", A0_B0=60.00001)["P"] == pytest.approx([60, 120], abs=1e-3)
    assert "cannot close" in str(mechcad.solve(mechcad.load("four-bar", {"task.lengths.A0-B0": 700})))


def test_two_fixed_pivots_can_be_given_a_distance_and_the_inputs_one_stays():
    found = places("four-bar", B0_A0=70)
    assert [*found["A0"], *found["B0"]] == pytest.approx([0, 0, 70, 0])
    assert math.dist(found["B"], found["B0"]) == pytest.approx(75)


def test_a_distance_between_two_links_turns_the_input():
    found = places("drag-link", A_B0=45)
    assert math.dist(found["A"], found["B0"]) == pytest.approx(45)
    assert math.dist(found["A"], found["A0"]) == pytest.approx(math.hypot(*places("drag-link")["A"]))


def test_a_block_stays_on_its_pin():
    assert places("slider-crank", A_B=90)["S"] == pytest.approx([120, 0])


def arm(length, mass_at, spring_at, **task):
    joints = {"O": {"at": [0, 0], "links": ["ground", "arm"]}, "E": {"at": [length, 0], "links": ["arm"]}}
    ends = [{"link": "arm", "at": spring_at}, {"link": "ground", "at": [0, 90]}]
    return {
        "task": {"kind": "linkage", "input": "O", "range": [0, 40], "joints": joints, **task},
        "operation": {"gravity": [0, -10]},
        "load": [{"link": "arm", "at": mass_at, "mass": 2}],
        "spring": [{"ends": ends, "rate": 0.1, "free_length": 50}],
    }


def test_loads_and_springs_go_along_with_a_link_that_ends_in_the_air():
    shortened = mechcad.solve(arm(200, [200, 0], [100, 10], lengths={"O-E": 120})).report["loads"]
    drawn_so = mechcad.solve(arm(120, [120, 0], [60, 10])).report["loads"]
    assert shortened["effort"] == pytest.approx(drawn_so["effort"])
    # By hand, in N mm: the weight at the end, less the spring's pull from (60, 10) toward (0, 90).
    assert abs(shortened["effort"][0]) == pytest.approx((20 * 120 - 5 * (60 * 0.8 + 10 * 0.6)) / 1000)


def test_a_point_keeps_its_share_of_a_bar_and_its_offset_as_the_bar_turns():
    design = mechcad.load("slider-crank", {"task.joints.A.at": [0, 10], "task.joints.B.at": [200, 0]})
    along = np.array([200, -10]) / math.hypot(200, 10)
    at = np.array([50, 7.5]) + 12 * np.array([-along[1], along[0]])
    task = design.task.model_dump(exclude_none=True) | {"points": {"P": {"link": "rod", "at": at}}}
    found = mechcad.solve({"task": task}).report["candidates"][0]["mechanism"]
    a, b, p = (complex(*own["at"][:2]) for own in (found["joints"]["A"], found["joints"]["B"], found["points"]["P"]))
    assert (p - a) / (b - a) * 110 == pytest.approx(110 / 4 + 12j)


@pytest.mark.parametrize(
    "links, words",
    [(["arm"], "has only one link, so nothing moves there"), (["ground", "amr"], "'arm', which is joined to nothing")],
)
def test_an_end_in_the_air_needs_a_link_that_is_held_elsewhere(links, words):
    with pytest.raises(mechcad.InputError, match=words):
        mechcad.load(arm(200, [200, 0], [100, 0]), {"task.joints.O.links": links})
