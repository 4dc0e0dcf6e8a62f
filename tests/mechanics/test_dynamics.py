from dataclasses import replace

import numpy as np
import pytest

from mechcad.geometry import carry, rotation
from mechcad.kinematics import mover_for
from mechcad.mechanics.load_case import LoadCase, PlacedLoad
from mechcad.mechanics.loads import loads_on
from tests.four_links import four_bar, slider_crank, swinging_block
from tests.kinematics.loops import bennett, loop
from tests.mechanics.loaded import fits_of, forces_of, linkage, random_case, random_masses, solved

ENGINE = {
    "O": ([0, 0], "ground crank"),
    "A": ([150, 259.8076], "crank rod"),
    "B": ([1321.5375, 0], "rod piston"),
    "S": ([1321.5375, 0], "ground piston", [1, 0]),
}


def random_mover(seed):
    """Planar chains, some tilted out of the x-y plane, and spatial ones, some overconstrained."""
    random = np.random.default_rng(seed)
    places = np.array([0, 25, 90 + 70j, 100]) + random.normal(size=(4, 2)) @ [4, 4j]
    balls = np.array([[0, 0, 0], [20, 0, 40], [160, 10, 45], [160, 10, -25]]) + random.normal(size=(4, 3))
    mechanism = [
        lambda: four_bar(*places),
        lambda: slider_crank(*places[:3], 1 + 0.5j).transformed(rotation(random.normal(size=3), 1.0)),
        lambda: swinging_block(*places[:3], places[2] - places[1] + 5),
        lambda: loop("RSSR", balls, [(0, 0, 1), (0, 0, 1), (0, 0, 1), (0, 1, 0)]),
        lambda: loop("RCCC", random.normal(size=(4, 3)) * 50, np.eye(3)[[2, 0, 1, 2]] + random.normal(size=(4, 3)) / 3),
        lambda: bennett(random.uniform(0.8, 2)),
    ][seed % 6]()
    span = 0.6 * np.clip(mover_for(mechanism).reach.limits, -3, 3)
    return mover_for(replace(mechanism, range=tuple(span))), random


def energy(mover, case, masses, inputs):
    """Kinetic and potential, in N·mm, from the poses alone."""
    step, index = 1e-4, mover.mechanism.links.index
    before, poses, after = (mover.poses(inputs + shift) for shift in (-step, 0, step))
    rates, total = (after - before) / (2 * step) * case.speed, 0.0
    bodies = [(link, body.mass, body.centre, body.inertia) for link, body in masses.items()]
    bodies += [(load.link, load.mass, load.at, load.inertia * np.eye(3)) for load in case.loads]
    for link, mass, centre, inertia in bodies:
        pose, rate = poses[:, index(link)], rates[:, index(link)]
        spin = (np.swapaxes(pose[:, :3, :3], 1, 2) @ rate[:, :3, :3])[:, [2, 0, 1], [1, 2, 0]]
        kinetic = mass * (carry(rate, centre) ** 2).sum(axis=1) + (spin @ inertia * spin).sum(axis=1)
        total += (kinetic / 2 - mass * carry(pose, centre) @ case.gravity) / 1000
    for load in case.loads:
        total -= carry(poses[:, index(load.link)], load.at) @ load.force
    for spring in case.springs:
        a, b = (carry(poses[:, index(end.link)], end.at) for end in spring.ends)
        length = np.linalg.norm(b - a, axis=1)
        total += spring.rate * (length - spring.free_length) ** 2 / 2 - spring.force * length
    return total


@pytest.mark.parametrize("seed", range(18))
def test_the_work_of_the_effort_is_the_change_of_energy(seed):
    mover, random = random_mover(seed)
    masses, case = random_masses(mover.mechanism, random), random_case(mover.mechanism, random)
    case = replace(case, loads=tuple(replace(load, torque=(0, 0, 0)) for load in case.loads))  # it has no potential
    loads = forces_of(mover, case, masses)
    work = np.r_[0, np.cumsum((loads.effort[1:] + loads.effort[:-1]) / 2 * np.diff(loads.inputs))]
    stored = energy(mover, case, masses, loads.inputs)
    assert abs(work - (stored - stored[0])).max() < 1e-3 * np.ptp(stored)


@pytest.mark.parametrize("friction", [0.0, 0.1])
@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5])
def test_every_link_is_in_balance_and_the_drive_gives_the_effort(seed, friction):
    mover, random = random_mover(seed)
    mechanism = mover.mechanism
    case = replace(random_case(mechanism, random), friction=friction)
    loads = forces_of(mover, case, random_masses(mechanism, random))
    scale = max(force.max() for force in loads.joint_forces.values())
    for link in mechanism.links[1:]:
        acting = [*loads.applied[link], *(wrench for (_, on), wrench in loads.reactions.items() if on == link)]
        force, moment = sum(w.force for w in acting), sum(np.cross(w.at, w.force) + w.moment for w in acting)
        if mechanism.plane is not None:  # what leaves the plane is shared out by the strength check
            force, moment = force @ mechanism.plane[:3, :2], moment @ mechanism.plane[:3, 2]
        assert abs(force).max() < 1e-5 * scale and abs(moment).max() < 1e-5 * scale * mechanism.size
    if not friction:
        joint = mechanism.joints[mechanism.input]
        torque = loads.reactions[mechanism.input, joint.links[1]].moment @ joint.axis
        assert torque == pytest.approx(loads.effort, abs=1e-5 * abs(loads.effort).max())


def test_the_textbook_engine():
    """Khurmi and Gupta, Theory of Machines, example 15.7: 50.62 kN and 14484 N m, from a two-term series."""
    piston = {"link": "piston", "at": [1321.5375, 0], "mass": 250, "force": [-68722.34, 0]}
    loads = solved(linkage(ENGINE, operation={"speed": 250}, load=[piston])).loads
    assert loads.out.effort[0] == pytest.approx(-14484e3, rel=1e-3) and loads.driven[0]
    assert loads.out.joint_forces["A"][0] == pytest.approx(50620, rel=1e-3)
    omega = 250 * np.pi / 30
    assert abs(loads.out.shaking[:, 0]).max() == pytest.approx(250 * 0.3 * omega**2 * (1 + 0.3 / 1.2), rel=1e-4)


def test_friction_at_a_pin_acts_at_its_radius():
    run = solved("slider-crank")
    mover, fits = run.candidate.mover, fits_of(run.candidate.mover)
    pivot = mover.mechanism.joints[mover.mechanism.input]
    case = LoadCase((PlacedLoad(pivot.links[1], pivot.at, (0, -100, 0)),), friction=0.2)
    for speed in (1.0, -1.0):
        loads = loads_on(replace(run.candidate.machine, loading=replace(case, speed=speed)))
        assert loads.out.effort == pytest.approx(speed * 0.2 * 100 * fits.radii[mover.mechanism.input])
        assert loads.holds.all()


@pytest.mark.parametrize(("slope", "locks", "holds"), [(15, False, True), (40, False, False), (70, True, None)])
def test_a_wedge_needs_the_textbook_force_and_locks_where_the_textbook_says(slope, locks, holds):
    """With friction on all three faces, the force is W·tan(α + 2φ)."""
    angle, phi = np.radians(slope), np.arctan(0.2)
    wedge = {
        "S": ([0, 0], "ground wedge", [1, 0]),
        "F": ([0, 0], "wedge block", [np.cos(angle), -np.sin(angle)]),
        "G": ([0, 0], "ground block", [0, 1]),
    }
    weight = {"link": "block", "at": [0, 0], "force": [0, -100]}
    run = solved(linkage(wedge, task={"range": [0, 0.001]}, operation={"friction": 0.2}, load=[weight]))
    assert run.loads.locked.all() == locks == ("self-locks" in [finding.code for finding in run.findings])
    if not locks:
        assert run.loads.out.effort == pytest.approx(100 * np.tan(angle + 2 * phi), rel=1e-4)
        assert run.loads.back.effort == pytest.approx(100 * np.tan(angle - 2 * phi), rel=1e-4)
        assert run.loads.holds.all() == holds


@pytest.mark.parametrize("speed", [0, -1e-3])
def test_a_resisting_force_takes_work_on_both_strokes(speed):
    drag = {"link": "piston", "at": [1321.5375, 0], "force": [10, 0], "resists": True}
    loads = solved(linkage(ENGINE, operation={"speed": speed}, load=[drag])).loads
    assert loads.out.effort[:-1].mean() * 2 * np.pi == pytest.approx(loads.loading.direction * 10 * 1200, rel=1e-3)
    assert not loads.driven.any()


@pytest.mark.parametrize(("during", "degrees"), [([10, 40], 31), ([350, 20], 31), ([-10, 20], 31), ([0, 360], 360)])
def test_during_limits_a_load_and_may_run_through_zero(during, degrees):
    loads = solved(linkage(ENGINE, load=[{"link": "crank", "torque": -2, "during": during}])).loads
    assert loads.out.effort[:-1].sum() == pytest.approx(2000 * degrees)


def test_each_copy_of_a_repeated_linkage_carries_the_load_at_its_own_phase():
    tables = {
        "load": [{"link": "rod", "at": [700, 200], "force": [5, -30], "mass": 2, "during": [20, 200]}],
        "spring": [{"ends": [{"link": "ground", "at": [0, 900]}, {"point": "A"}], "rate": 0.1, "free_length": 100}],
        "operation": {"speed": 40},
    }
    one = solved(linkage(ENGINE, **tables)).loads.out.effort[:-1]
    both = solved(linkage(ENGINE, **tables, repeat={"phases": [30, 120]})).loads.out.effort[:-1]
    assert both == pytest.approx(np.roll(one, -30) + np.roll(one, -120), abs=1e-3)


def test_a_parallelogram_has_its_effort_even_at_a_change_point():
    run = solved("parallelogram")
    mover, mechanism = run.candidate.mover, run.candidate.mechanism
    point = next(iter(mechanism.points.values()))
    inputs = np.array([event.input for event in mover.reach.change_points])
    loads = forces_of(mover, LoadCase((PlacedLoad(point.link, point.at, (0, -1, 0)),)), None, inputs)
    rise = np.diff(
        [carry(mover.poses(inputs + h)[:, mechanism.links.index(point.link)], point.at)[:, 1] for h in (-0.1, 0.1)],
        axis=0,
    )
    assert loads.effort == pytest.approx(rise[0] / 2 / np.sin(0.1), rel=1e-4)
    assert all(np.isfinite(force).all() for force in loads.joint_forces.values())


def test_a_load_outside_the_range_is_not_dropped_in_silence():
    late = {"link": "crank", "torque": 1, "during": [100, 120]}
    run = solved(linkage(ENGINE, task={"range": [0, 90]}, load=[late]))
    assert [finding.code for finding in run.findings] == ["load-missed"]
