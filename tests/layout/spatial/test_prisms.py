"""The gap between prisms, against the distance between their meshes."""

import numpy as np
import pytest
from manifold3d import Manifold

from mechcad.geometry import inverse, rotation, translation
from mechcad.layout.spatial.prisms import Prism, gaps


def meshed(prism):
    rim = prism.outline.points(0.2)
    corners = [(point.real, point.imag, z) for point in rim for z in (-prism.half[2], prism.half[2])]
    return Manifold.hull_points(np.array(corners)).transform(prism.place[:3])


def bound(a, b):
    figures = (inverse(a.place) @ b.place, a.half, a.radius, b.half, b.radius)
    return gaps(*(np.array([figure]) for figure in figures))[0]


def random_prism(rng):
    x, y, z, radius = rng.uniform(1, (20, 5, 15, 6))
    half, radius = (((x, y, z), 0.0), ((0.0, 0.0, z), radius), ((x, 0.0, z), radius))[rng.integers(3)]
    return Prism(translation(rng.uniform(-18, 18, 3)) @ rotation(rng.normal(size=3), rng.uniform(0, 3)), half, radius)


def test_the_gap_is_never_overstated_and_seldom_much_understated():
    rng = np.random.default_rng(1)
    pairs = [(random_prism(rng), random_prism(rng)) for _ in range(150)]
    true = np.array([meshed(a).min_gap(meshed(b), 100) for a, b in pairs])
    found = np.array([bound(a, b) for a, b in pairs])
    assert (true == 0).sum() > 10
    assert (found <= true + 1e-6).all()
    assert np.quantile(found[true > 1] / true[true > 1], 0.1) > 0.85


def test_discs_on_one_axis_are_as_far_apart_as_their_faces():
    place = rotation((1, 2, 3), 1.0)
    assert bound(Prism.along(place, 0, 2, 30), Prism.along(place, 2.5, 4, 20)) == pytest.approx(0.5)
