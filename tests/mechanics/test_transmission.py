"""The general solver's transmission angle has statics of its own. Here the equilibrium of the loads gives it again."""

import numpy as np
import pytest
from numpy.linalg import norm

from mechcad.kinematics.general.continuation import ContinuationMover
from mechcad.kinematics.general.mobility import joints_toward_ground
from mechcad.kinematics.positions import Followed
from mechcad.mechanics.equilibrium import Equilibrium, wrench
from tests.kinematics.loops import inputs_within
from tests.kinematics.test_continuation import MOVING

# Where forces are redundant, or a rod spins idly, the two forms share the load out differently.
DETERMINATE = ["triad", "tilted triad", "rccc", "cylindrical input", "seven hinges"]


def unit_loads(positions, link, base):
    """For each freedom of the joint `base`: its load, and the link's velocity at the origin and angular velocity."""
    axis, at = positions.turned(link, base.axis), positions.carried(link, base.at)
    if base.travels:
        yield wrench(at, axis), axis, 0 * axis
    if base.turns_about_axis:
        yield wrench(at, 0 * axis, axis), np.cross(at, axis), axis


def resistance(positions, reaction, joint, linear, angular):
    """|λ||c| of a joint's force and of its moment, where c is the part of the motion that the joint holds."""
    axis = positions.turned(joint.links[0], joint.axis)
    shift = linear + np.cross(angular, reaction.place)
    shift = np.cross(shift, axis) if joint.travels else shift
    turn = np.cross(angular, axis) if joint.turns_about_axis else angular
    return norm(reaction.force, axis=1) * norm(shift, axis=1) + norm(reaction.moment, axis=1) * norm(turn, axis=1)


@pytest.mark.parametrize("name", DETERMINATE)
def test_the_equilibrium_gives_the_general_solvers_transmission_angle(name):
    mechanism = MOVING[name]
    mover = ContinuationMover(mechanism)
    positions = Followed(mover, inputs_within(mover))
    balance, most = Equilibrium(positions), np.ones(positions.shape)
    for link, base in joints_toward_ground(mechanism).items():
        if link in mechanism.joints[mechanism.input].links:
            continue
        others = {key: joint for key, joint in mechanism.joints_of(link).items() if key != base}
        for load, *twist in unit_loads(positions, link, mechanism.joints[base]):
            reactions = balance.reactions({link: load})
            each = (resistance(positions, reactions[key, link], joint, *twist) for key, joint in others.items())
            most = np.maximum(most, sum(each))
    assert np.sin(mover.transmission(positions.inputs)) == pytest.approx(1 / most, abs=1e-4)
