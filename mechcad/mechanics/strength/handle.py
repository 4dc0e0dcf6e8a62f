"""A hand does not give a pure torque: it pushes on the grip, and the input's bearing carries that push too."""

from collections.abc import Mapping

import numpy as np

from mechcad.geometry import Array, Vec, carry
from mechcad.mechanics.forces import Forces, Wrench
from mechcad.mechanics.loads import Loads
from mechcad.mechanics.strength.samples import Samples
from mechcad.mechanism import GROUND, Mechanism

_STILL = 1e-6  # mm for each unit of input


def hand_force(loads: Loads, grip: Vec) -> float:
    """The largest push on the grip along its path in any case, by virtual work."""
    driven = _driven(loads.mechanism)

    def push(forces: Forces) -> Array:
        motion = loads.machine.movers[forces.case.setting].motion(forces.inputs)
        return abs(forces.effort) / np.maximum(np.linalg.norm(carry(motion.of(driven)[1], grip), axis=1), _STILL)

    return loads.peak(push).value


def _driven(mechanism: Mechanism) -> str:
    return next(link for link in mechanism.joints[mechanism.input].links[1::-1] if link != GROUND)


def turned_by_hand(loads: Samples, mechanism: Mechanism, poses: Mapping[str, Array], grip: Vec) -> Samples:
    """The same loads, with the effort given by a force at the grip. Unchanged if the input is not on the frame."""
    name, joint, driven = mechanism.input, mechanism.joints[mechanism.input], _driven(mechanism)
    rate = np.array(joint.axis) if joint.slides else np.cross(joint.axis, np.subtract(grip, joint.at))
    if GROUND not in joint.links[:2] or not rate.any():
        return loads
    sign = 1 if driven == joint.links[1] else -1
    force = sign * loads.effort[:, None] * rate / (rate @ rate)
    on_link, on_frame = loads.reactions[name, driven], loads.reactions[name, GROUND]
    moment = np.cross(grip - on_link.at, force)
    turn, shift = poses[driven][:, :3, :3], poses[driven][:, :3, 3]
    world = np.einsum("sij,sj->si", turn, force)
    arm = turn @ np.array(grip) + shift - on_frame.at
    reactions = {
        **loads.reactions,
        (name, driven): Wrench(on_link.at, on_link.force - force, on_link.moment - moment),
        (name, GROUND): Wrench(on_frame.at, on_frame.force + world, on_frame.moment + np.cross(arm, world)),
    }
    hand = Wrench(np.broadcast_to(grip, force.shape), force, np.zeros_like(force))
    return Samples(
        loads.inputs, loads.effort, reactions, {**loads.applied, driven: (*loads.applied.get(driven, ()), hand)}
    )
