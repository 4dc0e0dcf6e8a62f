"""The pieces of the path search, each against a second method."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import isotonic_regression

from mechcad.geometry import flat
from mechcad.kinematics import mover_for
from mechcad.kinematics.planar.coupler_curves import LEAST_SINE, Curves, cognates
from mechcad.synthesis.path.limits import worst_transmission
from mechcad.synthesis.path.linkages import UNKNOWNS, Linkages, as_mechanism
from mechcad.synthesis.path.polish import rising

PAIR = Linkages(
    np.array([[0, 0.3 + 0.1j, 0.9 + 0.7j, 1, 0.4 + 0.8j], [0.1j, 0.1 + 0.3j, 1 + 0.1j, 1 + 1.1j, 0.5 - 0.6j]]),
    slides=np.array([False, True]),
    span=np.array([2.0, -4.0]),
    phases=np.tile(np.linspace(0, 1, 9), (2, 1)),
    grade=np.zeros(2, int),
)


def mover(linkages, row):
    return mover_for(as_mechanism(linkages.places[row], linkages.slides[row]))


@pytest.mark.parametrize("row", [0, 1])
def test_curves_and_velocities_agree_with_the_mover(row):
    position, velocity, _ = flat(mover(PAIR, row).motion(PAIR.inputs[row]).trace("P"))
    np.testing.assert_allclose(PAIR.curves.points[row], position, atol=1e-10)
    np.testing.assert_allclose(PAIR.curves.velocities()[row], velocity, atol=1e-10)


@pytest.mark.parametrize("slides", [False, True])
def test_a_linkage_that_does_not_close_is_held_just_short_of_its_dead_point(slides):
    places = np.array([[0, 1, 1.2 + 0.3j, 1.5 + 0.1j, 1 + 0.4j]])
    curves = Curves(places, np.array([slides]), np.array([[np.pi]]))
    normal = places[0, 3] - places[0, 2]
    straight = normal if slides else places[0, 3] - curves.crank
    assert abs(curves.coupler_spin) == pytest.approx(1)
    assert abs(np.sin(np.angle(curves.coupler / straight))) == pytest.approx(LEAST_SINE, rel=1e-3)


def test_the_jacobian_agrees_with_finite_differences():
    for unknown, step in enumerate(1e-5 * np.eye(UNKNOWNS)[:10]):
        ahead, behind = (PAIR.stepped(np.tile(way * step, (2, 1))).curves.points for way in (1, -1))
        np.testing.assert_allclose(PAIR.curves.jacobian()[:, unknown], (ahead - behind) / 2e-5, atol=1e-6)


@pytest.mark.parametrize("span", [0.4, -1.5, 3.5, 2 * np.pi])
def test_the_worst_transmission_angle_agrees_with_sampling(span):
    sampled = [mover(PAIR, row).transmission(np.linspace(0, span, 2001)).min() for row in (0, 1)]
    found = worst_transmission(replace(PAIR, span=np.full(2, span)), full_turn=span > 6)
    np.testing.assert_allclose(found, sampled, atol=1e-5)


def test_every_cognate_draws_the_same_curve():
    short = replace(PAIR, span=np.array([0.1, -0.1]))  # so that no link turns back
    expected, pivots = short.curves.points, set()
    for (row,), (places,), (inputs,) in cognates(short.places, short.slides, short.inputs):
        motion = mover_for(as_mechanism(places, short.slides[row])).motion(inputs)
        np.testing.assert_allclose(flat(motion.trace("P")[0]), expected[row], atol=1e-8)
        pivots.add((row, *np.round(places[:2], 6)))
    assert len(pivots) == 6


def test_rising_is_the_isotonic_regression():
    random = np.random.default_rng(3)
    values, weights = np.linspace(0, 3, 40) + random.normal(size=(20, 40)), random.uniform(0.01, 5, (20, 40))
    expected = [isotonic_regression(row, weights=weight).x for row, weight in zip(values, weights, strict=True)]
    np.testing.assert_allclose(rising(values, weights), expected, atol=1e-12)
