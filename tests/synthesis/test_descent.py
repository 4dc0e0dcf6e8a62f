import numpy as np
import pytest

from mechcad.synthesis.descent import Cost, Goal, descend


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
