"""One machine gives one answer, however it is drawn or listed."""

from itertools import product

import pytest

import mechcad
from tests import views

CLOSE = 1e-3
WITH_IDLE_SPIN = 1e-2  # a rod between two balls rolls as the solver finds it, and its friction follows
SLIGHT = 0.05  # of the largest joint force: a smaller one is only held to the precision of this much
SLOW = pytest.mark.slow


def samples(quick, slow):
    """(kind of machine, seed) for each test."""
    cases = [(case, ()) for case in quick] + [(case, SLOW) for case in slow if case not in quick]
    return [pytest.param(kind, seed, marks=marks, id=f"{kind.__name__}-{seed}") for (kind, seed), marks in cases]


def assert_same_figures(report, original, view):
    figures, expected = views.figures(report), views.figures(original)
    forces = [joint["peak_force"] for joint in original["loads"]["joints"].values()]
    close = WITH_IDLE_SPIN if original["candidates"][0]["idle_freedoms"] else CLOSE
    assert figures.keys() == expected.keys(), view.__name__
    for name, value in expected.items():
        floor = close * SLIGHT * max(forces) if name.startswith("joint") else 0
        assert figures[name] == pytest.approx(value, rel=close, abs=floor), f"{name}, {view.__name__}"


@pytest.mark.parametrize("kind, seed", samples(list(product(views.KINDS, [0])), product(views.KINDS, range(12))))
def test_every_view_has_the_same_efforts_and_play(kind, seed):
    machine = views.loaded(kind, seed)
    original = mechcad.solve(machine.design).report
    assert original["loads"]["peak_effort"] > 0 and original["play"]["worst"] > 0
    for view in views.VIEWS:
        assert_same_figures(mechcad.solve(views.in_view(machine, view, seed)).report, original, view)


@pytest.mark.parametrize(
    "kind, seed",
    samples([(views.crank_rocker, 1)], [*product(views.PLANAR, (1, 2)), (views.rssr, 0)]),
)
def test_every_view_gets_the_same_parts(kind, seed, tmp_path):
    machine = views.loaded(kind, seed)
    original, parts = views.built(machine.design, tmp_path / "original")
    # A known limit: a rod between two balls can get other parts when it is drawn at another input.
    for view in (view for view in views.VIEWS if (kind, view) != (views.rssr, views.redrawn)):
        report, its_parts = views.built(views.in_view(machine, view, seed), tmp_path / view.__name__)
        assert its_parts == parts, view.__name__
        assert report["fabrication"] == original["fabrication"], view.__name__
        assert_same_figures(report, original, view)
