import cmath
import math

import numpy as np
import pytest
import shapely

from mechcad.export.workshop.cutting.kerf import offset
from mechcad.layout.outlines import c_ring, d_shape, hexagon, rounded
from mechcad.layout.shapes import Circle, Contour, polygon


def area(loop):
    points = loop.points(0.004)
    return shapely.Polygon(np.column_stack([points.real, points.imag]))


def assert_is_the_buffer(loop, distance):
    loops = [area(piece) for piece in offset(loop, distance)]
    found = shapely.union_all([piece.boundary for piece in loops])
    assert all(piece.is_valid for piece in loops)
    expected = area(loop).buffer(distance, quad_segs=64).boundary
    assert found.within(expected.buffer(2e-3, 2)) and expected.within(found.buffer(2e-3, 2))
    assert found.length == pytest.approx(expected.length, abs=0.02)


NOTCHED = polygon([0, 10, 10 + 5j, 5.05 + 5j, 5.05 + 2j, 4.95 + 2j, 4.95 + 5j, 5j])
DUMB_BELL = polygon([0, 4, 4 + 1.95j, 6 + 1.95j, 6, 10, 10 + 4j, 6 + 4j, 6 + 2.05j, 4 + 2.05j, 4 + 4j, 4j])
SMALL_FILLET = Contour(
    ((0, 0), (9, 0), (9 + 4j, 0), (4.05 + 4j, -math.tan(math.pi / 8)), (4 + 4.05j, 0), (4 + 9j, 0), (9j, 0))
)
SHAPES = {
    "slot": rounded([0j, 30 + 7j], 3.1),
    "bent link": rounded([0j, 30 + 20j, 70 + 0j, 30 + 20j], 6),
    "D-hole": d_shape(2 + 1j, 6, 5.5),
    "hexagon": hexagon(8),
    "clip": c_ring(5, 10, 4),
    "two half circles": Contour(((-3, 1), (3, 1))),
    "a notch that the kerf closes": NOTCHED,
    "a neck that the kerf cuts": DUMB_BELL,
    "a fillet smaller than the kerf": SMALL_FILLET,
    "a corner that is all but straight": polygon([0, 10, 20 - 0.004j, 30 + 0.02j, 30 + 9j, 9j]),
}


@pytest.mark.parametrize("distance", [0.1, -0.1, 0.6, -0.6])
@pytest.mark.parametrize("name", SHAPES)
def test_an_offset_is_the_curve_at_that_distance(name, distance):
    assert_is_the_buffer(SHAPES[name], distance)


def test_random_loops_of_lines_and_arcs():
    random, tried = np.random.default_rng(6), 0
    while tried < 40:
        count = random.integers(3, 9)
        angles = (np.arange(count) + random.uniform(0, 0.8, count)) * 2 * np.pi / count
        bulges = random.uniform(-0.4, 0.6, count) * (random.random(count) < 0.6)
        loop = Contour(tuple((cmath.rect(random.uniform(4, 12), a), b) for a, b in zip(angles, bulges, strict=True)))
        if area(loop).is_valid and area(loop).exterior.is_ccw and not area(loop).buffer(-0.6).is_empty:
            assert_is_the_buffer(loop, random.choice([-0.5, -0.1, 0.1, 0.5]))
            tried += 1


def test_arcs_stay_arcs_and_none_is_added_at_a_smooth_join():
    (slot,) = offset(SHAPES["slot"], -0.1)
    assert len(slot.vertices) == len(SHAPES["slot"].vertices)
    assert {round(edge.radius, 9) for edge in slot.edges if edge.bulge} == {3.0}


def test_a_hole_narrower_than_the_kerf_vanishes():
    assert offset(Circle(0j, 0.15), -0.1) == offset(rounded([0j, 9 + 0j], 0.07), -0.1) == []
