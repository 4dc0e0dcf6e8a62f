import numpy as np
import pytest

from mechcad.design import load
from mechcad.findings import InputError
from mechcad.geometry import flat
from mechcad.kinematics import mover_for
from mechcad.kinematics.general.continuation import ContinuationMover
from mechcad.kinematics.measures import stroke_of
from mechcad.synthesis import find_candidates
from mechcad.synthesis.proposal import Proposal
from mechcad.synthesis.stroke import measure
from tests.four_links import slider_crank


def design(require=None, units="mm", **task):
    return load({"units": units, "task": {"kind": "stroke", **task}, "require": require or {}})


def solve(require=None, **task):
    return find_candidates(design(require, **task))


def sampled_stroke(candidate):
    """The extent and the time ratio, from dense samples of the general solver."""
    mechanism = candidate.mechanism
    values = ContinuationMover(mechanism).motion(np.radians(np.arange(0, 360, 0.1))).value(mechanism.output)[0]
    out = (values.argmax() - values.argmin()) / 10 % 360
    return np.ptp(values), max(out, 360 - out) / min(out, 360 - out)


def best_crank_rocker(swing, ratio):
    """By brute force: the crank's pivot goes round the circles from which the rocker's chord subtends δ."""
    delta, ends = np.pi * (ratio - 1) / (ratio + 1), np.exp(0.5j * np.radians(swing) * np.array([[-1], [1]]))
    radius = ends[1].imag / np.sin(delta)
    centres = ends[1].real + np.array([[-1], [1]]) * radius * np.cos(delta)
    pivots = (centres + radius * np.exp(1j * np.linspace(0, np.pi, 20001))).ravel()
    near, far = np.sort(abs(pivots - ends), axis=0)
    crank, coupler, frame = (far - near) / 2, (far + near) / 2, abs(pivots)
    sides = (ends / pivots).imag
    seen = abs(np.angle((ends[0] - pivots) / (ends[1] - pivots)))
    cosines = [abs(coupler**2 + 1 - (frame + way * crank) ** 2) / (2 * coupler) for way in (1, -1)]
    return np.arccos(np.max(cosines, axis=0)[(sides[0] * sides[1] > 0) & np.isclose(seen, delta)].min())


@pytest.mark.parametrize(("swing", "ratio"), [(60, 1.25), (20, 1.1), (100, 1.15), (45, 1.8)])
def test_a_crank_rocker_has_the_best_transmission_angle(swing, ratio):
    (found,) = solve(swing=swing, time_ratio=ratio, ground=300).candidates
    assert found.type == "crank-rocker"
    assert sampled_stroke(found) == pytest.approx((np.radians(swing), ratio), rel=2e-3)
    assert found.min_transmission_angle == pytest.approx(best_crank_rocker(swing, ratio), rel=5e-3)
    assert flat([found.mechanism.joints[name].at for name in ("A0", "B0")]) == pytest.approx([0, 300])


def test_a_slider_crank_in_inches():
    (found,) = solve({"max_error": 0.01}, units="in", travel=6, time_ratio=1.2).candidates
    assert sampled_stroke(found) == pytest.approx((152.4, 1.2), rel=2e-3)
    assert found.stroke[:2] == pytest.approx((152.4, 1.2))
    assert np.degrees(found.min_transmission_angle) == pytest.approx(47.2, rel=2e-3)


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize(
    ("task", "pins_only"),
    [({"travel": 150, "time_ratio": 2}, False), ({"swing": 60, "time_ratio": 2.2}, True), ({"swing": 200}, True)],
)
def test_six_links_do_what_four_cannot(task, pins_only):
    candidates = solve({"min_transmission_angle": 35, "pins_only": pins_only}, **task).candidates
    assert candidates
    for found in candidates:
        assert found.type == "six-bar"
        wanted = task.get("travel") or np.radians(task["swing"]), task.get("time_ratio", 1)
        assert sampled_stroke(found) == pytest.approx(wanted, rel=3e-3)
        assert not (pins_only and any(joint.slides for joint in found.mechanism.joints.values()))


def test_only_a_range_that_covers_the_cycle_has_a_stroke():
    mover = mover_for(slider_crank(0, 30, 90, 1))
    assert stroke_of(mover.over((-np.pi, np.pi)))[:2] == pytest.approx((60, 1))
    assert stroke_of(mover.over((np.radians(-75), 0))) is None


def test_a_poor_four_bar_suggests_more_links():
    solution = solve(travel=100, time_ratio=1.7)
    assert solution.candidates[0].type == "slider-crank"
    assert "max_links" in solution.findings[0].remedy


def test_the_linkage_moves_into_its_box():
    (found,) = solve({"within": [[100, 100], [300, 260]]}, swing=60, time_ratio=1.25).candidates
    motion = found.mover.motion(np.linspace(0, 2 * np.pi, 100))
    places = np.concatenate([motion.trace(name)[0, :, :2] for name in found.mechanism.joints])
    assert (places > [105, 105]).all() and (places < [295, 255]).all()


def test_the_dwell_is_the_creep_at_the_stiller_end():
    """At the inner dead centre an in-line slider is r(1 - cos θ) - l(1 - √(1 - (r sin θ / l)²)) from the end."""
    proposal = Proposal(slider_crank(0, 30, 90, 1))
    fit = measure(design(travel=60, dwell=90), proposal, mover_for(proposal.mechanism))
    assert fit.error == pytest.approx(30 * (1 - np.sqrt(0.5)) - 60 * (1 - np.sqrt(1 - 0.125)))
    assert fit.stroke.time_ratio == pytest.approx(1)
    # Strokes of 180° and 90° put the whole dwell on one side of the dead centre.
    fit = measure(design(travel=60, dwell=90, time_ratio=2), proposal, mover_for(proposal.mechanism))
    assert fit.error == pytest.approx(30 - 60 * (1 - np.sqrt(1 - 0.25)))


@pytest.mark.parametrize(
    ("task", "code"), [({"travel": 70}, "misses-stroke"), ({"travel": 60, "time_ratio": 1.1}, "misses-time-ratio")]
)
def test_the_measure_notices_a_wrong_stroke(task, code):
    proposal = Proposal(slider_crank(0, 30, 90, 1))
    assert [f.code for f in measure(design(**task), proposal, mover_for(proposal.mechanism)).findings] == [code]


@pytest.mark.parametrize(
    ("task", "words"),
    [
        ({}, "neither swing nor travel"),
        ({"swing": 30, "travel": 5}, "both"),
        ({"swing": 400}, "under 360"),
        ({"swing": -30}, "more than 0"),
        ({"swing": 30, "time_ratio": 0.5}, "slow stroke"),
    ],
)
def test_bad_input_is_named(task, words):
    with pytest.raises(InputError, match=words):
        design(**task)
