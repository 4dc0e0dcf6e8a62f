"""MuJoCo integrates our model forward in time. It shares nothing with our kinematics or our inverse dynamics."""

from dataclasses import replace

import mujoco
import numpy as np
import pytest

from mechcad.export.mjcf import TIME_STEP, model_xml
from mechcad.kinematics import mover_for
from mechcad.mechanics.load_case import LoadCase
from mechcad.mechanism import Point
from mechcad.pipeline.springs import with_springs
from tests.mechanics.loaded import forces_of, linkage, random_case, random_masses, solved

RUN_UP = 0.02  # s before the start, to reach the speed


def driven(mover, case, masses):
    """Runs through the range at the case's speed. Gives the worst miss of a point, in mm, and of the effort."""
    mechanism = mover.mechanism
    peak = abs(forces_of(mover, case, masses).effort).max()
    model = mujoco.MjModel.from_xml_string(model_xml("test", mover, case, masses, peak))
    data, scale = mujoco.MjData(model), 1e-3 if mechanism.input_unit == "mm" else 1.0
    start, stop = mechanism.span[:: int(case.direction)]
    approach = start * (1 - np.cos(np.linspace(0, np.pi, 3000))) / 2
    steps = np.arange(0, (stop - start) / case.speed, TIME_STEP)
    commands = start + case.speed * (steps - RUN_UP / 2 * (1 - np.exp(-2 * steps / RUN_UP)))
    for command in approach if start else ():
        data.ctrl[0] = command * scale
        mujoco.mj_step(model, data)
    seen = []
    for step, command in enumerate(commands):
        data.ctrl[0] = command * scale
        mujoco.mj_step(model, data)
        if step % 50 == 0 and step * TIME_STEP > 5 * RUN_UP:
            seen.append((command, data.actuator_force[0], [data.site(name).xpos * 1e3 for name in mechanism.points]))
    inputs, efforts, places = map(np.array, zip(*seen, strict=True))
    ours, motion = forces_of(mover, case, masses, inputs), mover.motion(inputs)
    misses = [np.linalg.norm(motion.trace(name)[0] - places[:, n], axis=1) for n, name in enumerate(mechanism.points)]
    return np.max(misses), abs(efforts * (1 if scale < 1 else 1e3) - ours.effort).max() / peak


def with_a_point(name):
    """The template's chosen mechanism, with P at its last moving joint if it has no point."""
    mechanism = solved(name).candidate.mechanism
    joint = [joint for joint in mechanism.joints.values() if "ground" not in joint.links][-1]
    return mover_for(replace(mechanism, points=mechanism.points or {"P": Point(joint.links[1], joint.at)}))


@pytest.mark.parametrize(
    "name", ["four-bar", "slider-crank", "quick-return", "jansen", "scissor-lift", "triad", "rssr", "rgcr", "ppgc"]
)
def test_mujoco_follows_the_path_and_needs_our_effort(name):
    mover, random = with_a_point(name), np.random.default_rng(3)
    case = random_case(mover.mechanism, random)
    speed = case.direction * min(abs(case.speed), np.ptp(mover.mechanism.span) / 0.7)
    miss, effort = driven(mover, replace(case, speed=speed), random_masses(mover.mechanism, random))
    print(f"{name}: {miss:.3f} mm, {effort:.2%}")
    assert miss < 1 and effort < 0.03


def test_a_strut_that_is_built_in_acts_as_it_does_in_our_figures():
    run = with_springs(solved("lid"))
    mover, case = run.candidate.mover, replace(run.loads.loading, speed=1.0)
    assert len(mover.mechanism.links) == 6
    miss, effort = driven(mover, case, random_masses(mover.mechanism, np.random.default_rng(0)))
    assert miss < 1 and effort < 0.03


def test_a_loop_of_slides_is_closed_and_awkward_names_load():
    wedge = {
        "push": ([0, 0], "ground world", [1, 0]),
        "face": ([30, 20], "world a<&>b", [2, 1]),
        "lift": ([30, 60], "ground a<&>b", [0, 1]),
    }
    mover = solved(linkage(wedge, task={"range": [0, 30], "points": {"P": {"link": "a<&>b", "at": [30, 70]}}}))
    mover = mover.candidate.mover
    case = LoadCase(speed=60.0, gravity=(0, -9810, 0))
    miss, effort = driven(mover, case, random_masses(mover.mechanism, np.random.default_rng(0)))
    assert miss < 1 and effort < 0.03
