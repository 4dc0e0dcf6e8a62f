"""Inverse dynamics: the effort and the reactions that a motion at constant input speed needs."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from mechcad.geometry import Array, dot
from mechcad.kinematics.positions import Positions
from mechcad.mechanics.actions import NEWTONS, Action, Actions
from mechcad.mechanics.cases import State
from mechcad.mechanics.equilibrium import Equilibrium, Reaction, Reactions
from mechcad.mechanics.forces import Forces, Wrench
from mechcad.mechanics.friction import Friction
from mechcad.mechanics.gaps import with_forces_limited

_Wrenches = dict[tuple[str, str], Wrench]  # by joint and link


def effort_of(state: State) -> Array:
    """What the drive must give, [..., sample]."""
    actions = Actions(state)
    return actions.effort + (_rubbing(state, state.equilibrium, actions)[1].effort if state.loading.friction else 0)


def inverse_dynamics(state: State, unbounded: Collection[str] = ()) -> Forces:
    """For one mechanism. At the `unbounded` joints, rigid links would have no finite force, so the gaps bound it."""
    positions, actions = state.positions, Actions(state)
    balance, limited = with_forces_limited(state.equilibrium, state.fits, unbounded)
    reactions, friction = _rubbing(state, balance, actions)
    on_links = {key: _seen_from(positions, key, reaction) for key, reaction in reactions.items()}
    on_links, pulls = _through_eyes(state, on_links, actions.pulls)
    applied: dict[str, tuple[Wrench, ...]] = dict.fromkeys(positions.mechanism.links, ())
    for action in (*actions.inertial, *pulls, *actions.pushes):
        applied[action.link] += (_as_seen(positions, action),)
    still = np.zeros((*positions.shape, 3))
    weight = NEWTONS * sum(body.mass for _, body in actions.bodies) * np.array(state.loading.gravity)
    pushes = zip(actions.working, actions.pushes, strict=True)
    return Forces(
        case=state.name,
        inputs=state.inputs,
        effort=actions.effort + friction.effort,
        reactions=on_links,
        applied=applied,
        joint_forces=_joint_forces(positions, reactions),
        spring_lengths=tuple(actions.spring_lengths),
        shaking=sum((action.force for action in actions.inertial), still) - weight,
        frame_force=sum((action.force for action in actions), still),
        locked=friction.locked,
        limited=limited,
        missed=tuple(load for load, push in pushes if not (push.force.any() or push.moment.any())),
    )


def friction_holds(state: State, effort: Array, unbounded: Collection[str] = ()) -> Array:
    """Where friction alone keeps the loads from moving the input: giving way to them takes an effort too."""
    if not state.loading.friction:
        return np.zeros(len(effort), bool)
    actions = Actions(state)
    balance = with_forces_limited(state.equilibrium, state.fits, unbounded)[0]
    friction = _rubbing(replace(state, loading=state.loading.reversed()), balance, actions)[1]
    return (effort * (actions.effort + friction.effort) < 0) | friction.locked


def _rubbing(state: State, balance: Equilibrium, actions: Actions) -> tuple[Reactions, Friction]:
    """The reactions with friction. Where one group locks, friction is left out of them all."""
    coefficient = np.full(state.positions.shape, state.loading.friction * state.loading.direction)
    friction = Friction(state.fits, coefficient)
    reactions = balance.reactions(actions.wrenches, friction if state.loading.friction else None)
    if friction.locked.any():
        locked, friction = friction.locked, Friction(state.fits, coefficient * ~friction.locked)
        reactions = balance.reactions(actions.wrenches, friction)
        friction.locked |= locked
    return reactions, friction


def _joint_forces(positions: Positions, reactions: Reactions) -> dict[str, Array]:
    mechanism, largest = positions.mechanism, {}
    for name, joint in mechanism.joints.items():
        forces = np.array([reactions[name, link].force for link in joint.links])
        if name == mechanism.input and joint.slides:
            axis = positions.turned(joint.links[0], joint.axis)
            forces = forces - axis * dot(forces, axis)[..., None]
        largest[name] = np.sqrt(dot(forces, forces)).max(axis=0)
    return largest


def _through_eyes(state: State, reactions: _Wrenches, pulls: list[Action]) -> tuple[_Wrenches, list[Action]]:
    """A spring that is part of the mechanism pulls on its own two links, and its pins pass that on."""
    reactions, moved = dict(reactions), []
    eyes = (eye for spring in state.loading.springs for eye in spring.eyes or (None, None))
    for eye, pull in zip(eyes, pulls, strict=True):
        if eye is None:
            moved.append(pull)
            continue
        joint, own = eye
        moved.append(replace(pull, link=own))
        for action in (pull, replace(pull, link=own, force=-pull.force)):
            before = reactions[joint, action.link]
            force = before.force + state.positions.turned(action.link, action.force, back=True)
            reactions[joint, action.link] = replace(before, force=force)
    return reactions, moved


def _seen_from(positions: Positions, key: tuple[str, str], reaction: Reaction) -> Wrench:
    link = key[1]
    offset = reaction.place - positions.carried(link, np.zeros(3))
    return Wrench(*(positions.turned(link, part, back=True) for part in (offset, reaction.force, reaction.moment)))


def _as_seen(positions: Positions, action: Action) -> Wrench:
    force, moment = (positions.turned(action.link, part, back=True) for part in (action.force, action.moment))
    return Wrench(np.broadcast_to(action.at, force.shape), force, moment)
