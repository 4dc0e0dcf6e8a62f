"""The screening kernel against the mover, which places one mechanism at a time."""

from dataclasses import replace

import numpy as np
import pytest

from mechcad.geometry import flat, rotation, vec
from mechcad.kinematics import mover_for
from mechcad.kinematics.planar.screening import BLOCK, screen
from mechcad.mechanism import Mechanism, Point
from mechcad.synthesis.chains import pin, slide
from tests.four_links import four_bar, slider_crank, swinging_block

FOUR_BAR = four_bar(0, 30, 90 + 70j, 100, 40 + 80j)
SLIDER_CRANK = slider_crank(0, 20 + 20j, 110 + 10j, 1, 60 + 50j)
CRANK = {"A0": pin(0, "ground", "crank")}
CHAINS = {
    "four-bar": FOUR_BAR,
    "crossed four-bar": four_bar(0, 30, 90 - 70j, 100, 40 + 80j),
    "slider-crank": SLIDER_CRANK,
    "slider on the left": slider_crank(0, 20 + 20j, -110 + 10j, 1, 60 + 50j),
    "swinging block": swinging_block(0, 30j, 100, 1 - 0.1j, 150 + 20j),
    "driven by the slider": replace(SLIDER_CRANK, input="S"),
    "driven between moving links": replace(FOUR_BAR, input="A"),
    "scotch yoke": Mechanism(
        CRANK
        | {
            "A": pin(30, "crank", "block"),
            "T": slide(30, 0.2 + 1j, "block", "yoke"),
            "S": slide(80, 1, "ground", "yoke"),
        },
        "A0",
        {"P": Point("yoke", (90, 10, 0))},
    ),
    "two slides": Mechanism(
        CRANK
        | {
            "T": slide(50, 1, "crank", "block"),
            "A": pin(60 + 5j, "block", "slider"),
            "S": slide(60, 1j, "ground", "slider"),
        },
        "A0",
        {"P": Point("block", (70, 10, 0))},
    ),
    "six-bar with a shared pin": replace(
        FOUR_BAR,
        joints=FOUR_BAR.joints
        | {
            "B": pin(90 + 70j, "coupler", "follower", "rod"),
            "C": pin(190 + 80j, "rod", "arm"),
            "C0": pin(180, "ground", "arm"),
        },
        points={"P": Point("rod", (140, 110, 0))},
    ),
}


@pytest.mark.parametrize("name", CHAINS)
def test_positions_agree_with_the_mover(name):
    chain, random, inputs = CHAINS[name], np.random.default_rng(1), np.linspace(-0.6, 0.6, 7)
    items = chain.joints | chain.points
    places = {key: flat(item.at) + random.uniform(-2, 2, (3, 2)) @ [1, 1j] for key, item in items.items()}
    slides = {
        key: flat(joint.axis) * np.exp(0.1j * random.normal(size=3))
        for key, joint in chain.joints.items()
        if joint.slides
    }
    found = screen(chain, places, inputs, items, slides)
    for row in range(3):
        joints = {key: replace(joint, at=vec(places[key][row])) for key, joint in chain.joints.items()}
        joints |= {key: replace(joints[key], axis=vec(slides[key][row])) for key in slides}
        points = {key: replace(point, at=vec(places[key][row])) for key, point in chain.points.items()}
        motion = mover_for(replace(chain, joints=joints, points=points)).motion(inputs)
        np.testing.assert_allclose(found[:, row], [flat(motion.trace(key)[0]) for key in items], atol=1e-9)


def test_a_position_is_nan_exactly_where_the_chain_does_not_close():
    inputs = np.linspace(0, 2 * np.pi, 100)
    found = screen(FOUR_BAR, {"A": [30, 70]}, inputs, ["P"])[0]
    coupler, follower, span = abs(20 + 70j), abs(-10 + 70j), abs(70 * np.exp(1j * inputs) - 100)
    assert np.isfinite(found[0]).all()
    assert np.array_equal(np.isnan(found[1]), span > coupler + follower)
    assert np.isnan(found[1]).any()


def test_each_set_may_have_its_own_inputs_across_several_blocks():
    inputs = np.random.default_rng(2).uniform(-7, 7, (BLOCK // 4, 10))
    expected = flat(mover_for(FOUR_BAR).motion(inputs.ravel()).trace("P")[0])
    np.testing.assert_allclose(screen(FOUR_BAR, {}, inputs, ["P"]).ravel(), expected, atol=1e-9)


def test_a_chain_out_of_the_xy_plane_is_refused():
    with pytest.raises(ValueError, match="xy plane"):
        screen(FOUR_BAR.transformed(rotation((1, 0, 0), 0.5)), {}, [0.0], ["P"])
