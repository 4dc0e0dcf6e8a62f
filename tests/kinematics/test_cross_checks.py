"""Every closed form against the general solver, on random designs."""

from dataclasses import replace

import numpy as np
import pytest

from mechcad.design import load
from mechcad.geometry import TURN, wrapped
from mechcad.kinematics import mover_for
from mechcad.kinematics.general.continuation import ContinuationMover
from mechcad.kinematics.planar.mover import DyadMover
from mechcad.kinematics.spatial.ppgc import PpgcMover
from mechcad.kinematics.spatial.rgcr import RgcrMover, RgcrShape
from mechcad.synthesis import find_candidates
from tests.kinematics.loops import differences, inputs_within, loop

TOLERANCES = (1e-9, 1e-6, 1e-4)  # poses, velocities, accelerations
PLANAR = ("RRRR", "RRRP", "RPRP", "RRPR", "RRPP", "PRRR", "PRRP", "PPRR")  # the five dyads, on a crank or a slider


def random_loop(letters, seed):
    """Odd seeds list the input's links the other way round."""
    rng, spatial = np.random.default_rng(seed), "S" in letters
    places, axes = rng.normal(size=(2, 4, 3 if spatial else 2))
    axes = [axis if spatial or kind == "P" else (0, 0, axis[0]) for axis, kind in zip(axes, letters, strict=True)]
    mechanism = loop(letters, 50 * places, axes)
    driven = mechanism.joints["J0"]
    return replace(mechanism, joints={**mechanism.joints, "J0": replace(driven, links=driven.links[:: (-1) ** seed])})


def assert_agree(mechanism, solver, dead_point_tolerance=1e-9):
    closed, general = mover_for(mechanism), ContinuationMover(mechanism)
    assert isinstance(closed, solver)
    radian = mechanism.size if mechanism.input_unit == "mm" else 1.0
    ends = [np.clip(np.divide(mover.reach.limits, radian), -12, 12) for mover in (closed, general)]
    assert ends[0] == pytest.approx(ends[1], abs=dead_point_tolerance)
    assert closed.reach.period == general.reach.period
    assert (differences(closed, general, inputs_within(general)) < TOLERANCES).all()
    return closed, general


@pytest.mark.sweep(quick=12)
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("letters", PLANAR)
def test_planar_dyads(letters, seed):
    # Where two slides become parallel their pin runs off to infinity, and the general solver stops a little short.
    closed, general = assert_agree(random_loop(letters, seed), DyadMover, 0.04 if letters == "RPRP" else 1e-9)
    if letters[1:] in ("RRR", "RRP"):
        inputs = inputs_within(general)
        assert general.transmission(inputs) == pytest.approx(closed.transmission(inputs), abs=1e-3)


@pytest.mark.parametrize("letters", ["RRRR", "RRPR", "RRRP"])
def test_input_between_two_moving_links(letters):
    assert_agree(replace(random_loop(letters, 2), input="J2"), DyadMover)


def test_shared_pins_in_a_long_chain():
    assert_agree(find_candidates(load("jansen")).candidates[0].mechanism, DyadMover)


@pytest.mark.sweep(quick=10)
@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize(("letters", "solver"), [("PPSC", PpgcMover), ("RSCR", RgcrMover)])
def test_spatial_loops(letters, solver, seed):
    closed, _ = assert_agree(random_loop(letters, seed), solver)
    dead = [event.input for event in (closed.reach.low, closed.reach.high) if event]
    assert (closed.transmission(dead) < 1e-4).all()


@pytest.mark.parametrize("seed", range(10))
def test_rgcr_stays_on_one_root_of_its_quartic(seed):
    mechanism = random_loop("RSCR", 2 * seed)
    crank, ball, sleeve, output = mechanism.joints.values()
    rod = np.linalg.norm(np.cross(np.subtract(ball.at, sleeve.at), sleeve.axis))
    vectors = crank.at, crank.axis, ball.at, output.at, output.axis, sleeve.at, sleeve.axis
    mover = mover_for(mechanism)
    inputs = inputs_within(mover, 2001, share=0.99)
    turn, rate, _ = mover.motion(inputs).turn("J3")
    roots = RgcrShape(*np.array(vectors), rod).assemblies(inputs)
    assert np.nanmin(abs(wrapped(roots - turn[:, None])), axis=1).max() < 1e-9
    assert np.diff(turn) == pytest.approx((rate[1:] + rate[:-1]) / 2 * np.diff(inputs), abs=1e-3)


def test_rgcr_passes_a_change_point():
    """With parallel axes and an untwisted bar it is a planar four-bar: here, a parallelogram."""
    closed, _ = assert_agree(loop("RSCR", [(0, 0, 0), (0, 30, 9), (100, 30, 9), (100, 0, 0)]), RgcrMover)
    assert [event.input for event in closed.reach.change_points] == pytest.approx([TURN / 4, 3 * TURN / 4])
    assert closed.motion([3.0]).turn("J3")[0] == pytest.approx(3.0)
