"""The curves, the roots and the solution region, against published figures and plain geometry."""

import numpy as np
import pytest

from mechcad.findings import InputError
from mechcad.geometry import flat
from mechcad.synthesis import find_candidates
from mechcad.synthesis.burmester.conditions import real_roots
from mechcad.synthesis.burmester.curve import cubic, singular_focus
from mechcad.synthesis.burmester.dyads import CIRCLE, places
from mechcad.synthesis.guidance import solution_region
from mechcad.synthesis.guidance.problem import GuidanceProblem
from tests.synthesis.known_four_bars import CONVEYOR, REFERENCE, best, guidance, pivots_of, poses_at, random_known

GENERAL = poses_at((0, 0, 0), (60, 30, 15), (100, 80, 40), (90, 140, 75))
SYMMETRIC = poses_at((-100, 0, 30), (-40, 40, 10), (40, 40, -10), (100, 0, -30))
TWO_PARALLEL_PAIRS = poses_at((0, 0, 0), (60, 20, 0), (100, 60, 30), (90, 120, 30))
THREE_ABOUT_ONE_POLE = poses_at((100, 0, 0), (0, 100, 90), (-100, 0, 180), (-60, -130, 220))
FORMS = [GENERAL, SYMMETRIC, TWO_PARALLEL_PAIRS, THREE_ABOUT_ONE_POLE]


def carried(poses, points):
    """[pose, point]."""
    at, angles = flat([pose["at"] for pose in poses]), np.radians([pose["angle"] for pose in poses])
    return at[:, None] + np.exp(1j * (angles - angles[0]))[:, None] * (points - at[0])


def test_singular_focus_of_the_conveyor_is_the_published_one():
    problem = GuidanceProblem(guidance(CONVEYOR))
    focus = problem.frame.world(places(singular_focus(cubic(problem.conditions, CIRCLE))))
    assert focus == pytest.approx(-29.07123 - 20.64058j, abs=1e-4)


@pytest.mark.parametrize("poses", FORMS)
def test_every_dyad_of_the_region_keeps_its_length(poses):
    region = solution_region(guidance(poses))
    fixed, moving = flat(region.fixed), flat(region.moving)
    pins = np.isfinite(fixed + moving)
    lengths = abs(carried(poses, moving[pins]) - fixed[pins])
    assert pins.sum() >= 350
    assert np.ptp(lengths, axis=0).max() < 1e-7


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("poses", FORMS[:3])
def test_the_curve_misses_no_circle_point(poses):
    """Four points are concyclic where their cross-ratio is real, so its imaginary part changes sign on the curve."""
    x, y = np.meshgrid(np.arange(-300, 300, 2.0) + 0.37, np.arange(-300, 300, 20.0) + 0.11)
    a, b, c, d = carried(poses, (x + 1j * y).ravel())
    side = ((a - c) * (b - d) * ((a - d) * (b - c)).conj()).imag.reshape(x.shape) > 0
    crossings = (x + 1 + 1j * y)[:, :-1][side[:, 1:] != side[:, :-1]]
    curve = np.concatenate([flat(line) for line in solution_region(guidance(poses), 900).circle_point_curve])
    assert len(crossings) > 20
    assert abs(crossings[:, None] - curve).min(axis=1).max() < 8


@pytest.mark.parametrize("poses", FORMS[:3])
def test_branches_are_in_order(poses):
    for line in map(flat, solution_region(guidance(poses)).circle_point_curve):
        steps, close = np.diff(line), abs(line[1:-1]) < 500
        assert abs(np.angle(steps[1:] / steps[:-1])[close]).max() < 0.5


def test_symmetric_poses_give_a_circle_and_a_line():
    line, circle = sorted(
        map(flat, solution_region(guidance(SYMMETRIC)).centre_point_curve), key=lambda z: -np.ptp(z.imag)
    )
    assert abs(line.real).max() < 1e-6
    assert circle[0] == circle[-1]
    circle = circle[abs(circle.real) > 1e-6]  # where the two cross, a point may belong to either
    design = np.column_stack([circle.real, circle.imag, np.ones(len(circle))])
    assert design @ np.linalg.lstsq(design, abs(circle) ** 2)[0] == pytest.approx(abs(circle) ** 2)


def test_two_parallel_pairs_give_a_conic():
    x, y = solution_region(guidance(TWO_PARALLEL_PAIRS)).moving.T / 100
    terms = np.column_stack([x * x, x * y, y * y, x, y, np.ones(len(x))]) / (1 + x * x + y * y)[:, None]
    assert np.linalg.svd(terms)[1][-1] < 1e-10


def test_the_resultant_finds_every_root_that_newton_does():
    random, counts = np.random.default_rng(3), set()
    for _ in range(12):
        problem = GuidanceProblem(guidance(poses_at(*random.normal(0, [100, 100, 40], (5, 3)))))
        roots = places(real_roots(problem.conditions))
        found = places(problem.conditions.exact(problem.guesses(random, 200)))
        assert all(np.isclose(dyad, roots, rtol=1e-6).all(axis=1).any() for dyad in found)
        counts.add(len(roots))
    assert {2, 4} <= counts <= {0, 2, 4}


def test_the_region_holds_random_linkages():
    random = np.random.default_rng(5)
    for _ in range(10):
        known, start, swing = random_known(random)
        region = solution_region(guidance([known.pose(angle) for angle in start + np.linspace(0, swing, 4)]))
        for pivot in known.pivots(start)[::3]:
            assert np.nanmin(abs(flat(region.fixed) - pivot)) < 0.15 * abs(known.unit)


def test_a_cell_of_the_region_is_the_linkage_that_near_gives():
    poses = [REFERENCE.pose(angle) for angle in (0, 1, 2, 4)]
    region, random = solution_region(guidance(poses)), np.random.default_rng(0)
    assert min(region.type.shape) >= 360
    for kind in np.unique(region.type[region.feasible]):
        i, j = random.choice(np.argwhere(region.feasible & (region.type == kind)))
        candidate = best(guidance(poses, flat(region.near[[i, j]])))
        assert candidate.type == region.type_names[kind]
        assert candidate.min_transmission_angle == pytest.approx(region.transmission[i, j], abs=1e-5)
        if np.isfinite(region.fixed[[i, j]] + region.moving[[i, j]]).all():
            assert pivots_of(candidate)[1:3] == pytest.approx(flat(region.moving[[i, j]]))


def test_the_region_marks_each_limit():
    limits = {"type": "crank-rocker", "link_length": [30, 300], "fixed_pivots_in": [[-300, -400], [0, 100]]}
    design = guidance(CONVEYOR, min_transmission_angle=5, **limits)
    region = solution_region(design)
    assert set(region.unmet) == {"min_transmission_angle", *limits}
    assert all(mask.any() and not (mask & region.feasible).any() for mask in region.unmet.values())
    lengths = abs(flat(region.fixed - region.moving))[region.feasible.any(axis=0) | region.feasible.any(axis=1)]
    assert lengths.min() >= 30 and lengths.max() <= 300
    assert (
        find_candidates(design).candidates[0].min_transmission_angle > 0.95 * region.transmission[region.feasible].max()
    )


def test_only_four_conditions_have_a_region():
    with pytest.raises(InputError, match="needs four conditions"):
        solution_region(guidance(GENERAL[:3]))
