from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from mechcad.synthesis.descent import Cost, Equations, Goal, damped_step, descend


class Circle:
    def directions(self, points):
        return points[:, None, ::-1] * [-1, 1]

    def project(self, points):
        return points / np.linalg.norm(points, axis=-1, keepdims=True)


def toward_three_four(points):
    return Cost((Goal(1.0, points - [3, 4]),), 1000 * (points[..., :1] - 0.5))


def test_a_stiff_limit_holds_against_the_goal():
    points, _ = descend(toward_three_four, np.array([[0.0, 0.0], [2.0, -1.0]]), 40)
    assert points == pytest.approx(np.array([[0.5, 4], [0.5, 4]]), abs=1e-4)


def test_points_stay_on_their_surface_and_unsound_ones_are_dropped():
    (point,), _ = descend(toward_three_four, np.array([[np.nan, 0.0], [-1.0, 0.0]]), 40, Circle())
    assert point == pytest.approx([0.5, np.sqrt(0.75)], abs=1e-4)


def test_the_worst_miss_is_followed_down_a_narrow_valley_with_a_corner():
    def cost(points):
        x, y, z = np.moveaxis(points, -1, 0)
        misses = np.stack([x - 0.5, 300 * (y - x * x), 30 * (z + y)], axis=-1)
        return Cost((), -np.ones_like(misses), Goal(1.0, 1e6 * np.concatenate([misses, -misses], axis=-1)))

    points, _ = descend(cost, np.array([[0.0, 0, 0], [-1, 0.5, 2]]), 40)
    assert points == pytest.approx(np.tile([0.5, 0.25, -0.25], (2, 1)), abs=1e-5)


def test_a_step_solves_its_model_as_scipy_does():
    random = np.random.default_rng(1)
    roots, gradient = random.normal(size=(8, 4, 4)), random.normal(size=(8, 4))
    hessian, excess, slopes = (
        roots @ roots.mT + np.eye(4),
        random.normal(size=(8, 12)),
        5 * random.normal(size=(8, 4, 12)),
    )
    for step, h, g, e, s in zip(
        damped_step(hessian, gradient, excess, slopes), hessian, gradient, excess, slopes, strict=True
    ):
        best = minimize(
            lambda x, h=h, g=g, e=e, s=s: x @ h @ x + 2 * g @ x + (np.maximum(e + x @ s, 0) ** 2).sum(), 0 * g
        )
        assert step == pytest.approx(best.x, abs=1e-3)


def test_a_held_variable_stays_while_the_others_keep_to_the_surface():
    sphere = Equations.of(lambda points: (points**2).sum(-1, keepdims=True) - 1)
    ring = replace(sphere, held=lambda points: np.broadcast_to([False, False, True], points.shape))
    start = ring.project(np.array([[-1.0, 1, 0.6]]))
    (point,), _ = descend(lambda points: Cost((Goal(1.0, points - [3, 4, 9]),), 0 * points), start, 200, ring)
    assert point[2] == 0.6 and point == pytest.approx([0.48, 0.64, 0.6], abs=0.05)
