import numpy as np
import pytest

from mechcad.design import load
from mechcad.findings import InputError
from mechcad.geometry import flat
from mechcad.kinematics.general.continuation import ContinuationMover
from mechcad.kinematics.measures import link_lengths
from mechcad.synthesis import find_candidates
from mechcad.synthesis.function import measure, synthesise
from mechcad.synthesis.verify import verify
from tests.four_links import slider_crank


def design(units="mm", **task):
    return load({"units": units, "task": {"kind": "function", **task}})


def first(**task):
    return find_candidates(design(**task)).candidates[0]


def test_freudensteins_three_points():
    pairs = np.array([[20, 35], [35, 45], [50, 60]])
    theta, phi = np.radians(pairs).T
    k1, k2, _ = np.linalg.solve(np.c_[np.cos(phi), -np.cos(theta), np.ones(3)], np.cos(theta - phi))
    found = first(ground=100, absolute=True, pairs=pairs)
    assert list(link_lengths(found.mechanism).values()) == pytest.approx([100 / k1, 66.24, 100 / k2], abs=5e-3)
    assert np.angle(flat(found.mechanism.joints["A"].at)) == pytest.approx(theta[0])


@pytest.mark.parametrize("swing", [75, -110, 25])
def test_a_cylinder_lies_along_the_chord_of_its_eye(swing):
    found = first(retracted=350, pairs=[[0, 0], [200, swing]])
    at = {name: flat(joint.at) for name, joint in found.mechanism.joints.items()}
    between = abs(np.angle((at["B"] - at["A"]) / (at["B"] - at["B0"]), deg=True))
    assert abs(at["B"] - at["A"]) == pytest.approx(350)
    assert min(between, 180 - between) == pytest.approx(90 - abs(swing) / 2, rel=2e-3)
    assert np.degrees(found.min_transmission_angle) == pytest.approx(90 - abs(swing) / 2, rel=2e-3)


@pytest.mark.parametrize(
    ("task", "pairs"),
    [
        ({"output": "slide"}, [[0, 0], [45, 2], [90, 6]]),
        ({"output": "slide", "ground": 20}, [[10, 1], [55, 3], [100, 7]]),
        ({"output": "slide", "absolute": True}, [[30, 18], [60, 16], [100, 12.5]]),
        ({"input": "slide"}, [[0, 0], [2, 15], [5, 45], [7, 70]]),
        ({"input": "slide", "output": "slide"}, [[0, 0], [2, 1], [5, 3.5]]),
        ({"input": "slide", "output": "slide", "absolute": True}, [[2, 9], [6, 6]]),
        ({"retracted": 30, "output": "slide"}, [[0, 0], [10, 13]]),
    ],
)
def test_pairs_in_centimetres_are_met(task, pairs):
    mechanism = first(units="cm", pairs=pairs, **task).mechanism
    slides = [task.get("input") == "slide" or "retracted" in task, task.get("output") == "slide"]
    assert [mechanism.joints[name].slides for name in (mechanism.input, mechanism.output)] == slides
    inputs, outputs = ((np.array(pairs) - pairs[0]) * np.where(slides, 10, np.radians(1))).T
    assert ContinuationMover(mechanism).motion(inputs).value(mechanism.output)[0] == pytest.approx(outputs, abs=1e-6)


@pytest.mark.parametrize("count", [5, 12])
def test_a_known_slider_crank_is_recovered(count):
    inputs = np.linspace(0, 140, count)
    known = ContinuationMover(slider_crank(0, 10 + 40j, 130 + 15j, 1)).motion(np.radians(inputs)).travel("S")[0]
    candidates = find_candidates(design(output="slide", pairs=np.c_[inputs, known])).candidates
    assert min(abs(link_lengths(each.mechanism)["A0", "A"] - np.hypot(10, 40)) for each in candidates) < 0.1


def test_a_cylinder_may_start_extended():
    joints = first(retracted=350, pairs=[[200, 75], [0, 0]]).mechanism.joints
    assert abs(flat(joints["B"].at) - flat(joints["A"].at)) == pytest.approx(550)


def test_the_verifier_notices_another_cylinder():
    proposal = synthesise(design(retracted=350, pairs=[[0, 0], [200, 75]])).ranked[0]
    candidate = verify(design(retracted=340, pairs=[[0, 0], [200, 75]]), proposal, measure)
    assert not candidate.ok and "task.retracted" in candidate.findings[0].message


@pytest.mark.parametrize(
    ("task", "words"),
    [
        ({"pairs": [[0, 0], [10, 10]]}, "task.ground is missing"),
        ({"output": "slide", "pairs": [[0, 0], [10, "5 deg"]]}, "3 mm"),
        ({"retracted": 100, "pairs": [[0, 0], [-120, 30]]}, "shorter than nothing"),
        ({"retracted": 100, "absolute": True, "pairs": [[0, 0], [20, 30]]}, "task.absolute"),
    ],
)
def test_bad_input_is_named(task, words):
    with pytest.raises(InputError, match=words):
        first(**task)
