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
    assert "A0-B0 = 60 for 70" in str(mechcad.solve(mechcad.load("four-bar", {"task.lengths.A0-B0": 70})))
