"""Counts a mechanism's freedoms from the rank of its equations, and names the joints when there is not just one.

The rank at the reference position can mislead: a flat parallelogram seems to have two freedoms, and three pins in
line seem to have one. So the mechanism is nudged along each freedom it seems to have, and judged where it settles.
"""

import numpy as np

from mechcad.findings import NoAnswer, error, listing
from mechcad.geometry import Array, carry, inverse, unit
from mechcad.kinematics.general.constraints import Constraints
from mechcad.kinematics.general.tracing import BRIDGE, CLOSED, settle
from mechcad.mechanism import GROUND, Mechanism

RANK = 3e-5  # a smaller singular value is rounding in the design file


def null_space(matrix: Array) -> Array:
    """Orthonormal rows that span it."""
    _, values, vectors = np.linalg.svd(matrix)
    return vectors[(values > RANK).sum() :]


def joints_toward_ground(mechanism: Mechanism) -> dict[str, str]:
    """For each moving link that is connected to the ground, the first joint of the shortest way there."""
    found: dict[str, str] = {}
    queue = [GROUND]
    for link in queue:
        for name, joint in mechanism.joints_of(link).items():
            new = [other for other in joint.links if other not in queue]
            found.update(dict.fromkeys(new, name))
            place = queue.index(link) + 1 if name == mechanism.input else len(queue)  # a held input is rigid
            queue[place:place] = new
    return found


def check_connected(mechanism: Mechanism) -> None:
    """The faults that show without any geometry."""
    driven = mechanism.joints[mechanism.input]
    held = joints_toward_ground(mechanism)
    if loose := [link for link in mechanism.links[1:] if link not in held]:
        joints = [name for name, joint in mechanism.joints.items() if joint.links[0] in loose]
        message = f"Nothing connects {_named('link', loose)}, with {_named('joint', joints)}, to the ground."
        raise NoAnswer(error("not-connected", message, "Add 'ground' to the links of each fixed joint."))
    for link, name in held.items():
        if len(mechanism.joints_of(link)) == 1 and (link not in driven.links[:2] or driven.mobility > 1):
            message = f"Link {link} hangs on joint {name} alone, so it has a freedom that the input does not drive."
            raise NoAnswer(error("extra-freedom", message, "Give it a second joint, or check how its name is spelt."))


def first_knot(constraints: Constraints) -> Array:
    """A knot on the one curve along which the input moves the mechanism. Raises NoAnswer if there is none."""
    reference = constraints.reference
    freedoms = null_space(_jacobian(constraints, reference))
    knots = _nudged(constraints, freedoms)
    counts = [len(null_space(_jacobian(constraints, knot[0]))) for knot in knots]
    driven = [knot for knot, count in zip(knots, counts, strict=True) if count == 1 and abs(knot[1, -1]) > 1e-6]
    if not driven:
        if max(counts, default=0) > 1:
            raise _too_free(constraints, knots[int(np.argmax(counts))][0], max(counts))
        raise _rigid(constraints)
    if len(freedoms) > 1:
        return min(driven, key=lambda knot: _restlessness(constraints, knot))
    if abs(freedoms[0, -1]) < 1e-6:
        raise dead_start(constraints)
    return settle(constraints, reference[None], freedoms)[0][0]


def dead_start(constraints: Constraints) -> NoAnswer:
    joints = weakest_joints(constraints, constraints.reference)
    message = f"The reference position is a dead point at {_named('joint', joints)}."
    return NoAnswer(error("dead-start", message, "Draw the mechanism a little further into its motion."))


def check_runs_free(constraints: Constraints, ends: Array) -> None:
    """A trace whose `ends` [2, d] barely close has not met a dead point: it only moved by straining its joints."""
    values = constraints.linearise(ends)[0]
    worst = values[np.argmax(abs(values).max(axis=1))]
    if abs(worst).max() > 0.9 * CLOSED:
        raise _locked(constraints.mechanism, _loaded_joints(constraints, worst, 1e-3), nearly_free=True)


def weakest_joints(constraints: Constraints, state: Array) -> tuple[str, ...]:
    """Beside a singular position: the joints that give way with the input held, and that carry the load."""
    loads, values, motions = np.linalg.svd(_jacobian(constraints, state)[:, :-1], full_matrices=False)
    moving = _moving_joints(constraints, state, np.r_[motions[-1], 0][None], 1e-2)
    loaded = _loaded_joints(constraints, loads[:, -1], 1e-2) if values[-1] > 1e-12 else moving
    return tuple([name for name in moving if name in loaded] or moving)


def _jacobian(constraints: Constraints, state: Array) -> Array:
    return constraints.linearise(state[None])[1][0]


def _nudged(constraints: Constraints, freedoms: Array) -> list[Array]:
    """The knots at which the mechanism closes, a short way from the reference."""
    count = len(freedoms)
    if not count:
        return []
    mixes = np.random.default_rng(0).normal(size=(min(12 * (count - 1), 48), count))
    ways = unit(np.concatenate([np.eye(count), -np.eye(count), mixes])) @ freedoms
    # The direction in which the input moves most, so that the branch it drives is among those found.
    ways = np.concatenate([ways, unit(freedoms[:, -1] @ freedoms + 1e-9 * freedoms[0])[None]])
    for distance in (BRIDGE, BRIDGE / 4):
        knots, gaps = settle(constraints, constraints.reference + distance * ways, ways, rounds=25)
        near = np.linalg.norm(knots[:, 0] - constraints.reference, axis=1) < 2 * distance
        closed = near & (gaps < CLOSED * (distance / BRIDGE) ** 2)
        if closed.any():
            break
    return list(knots[closed])


def _restlessness(constraints: Constraints, knot: Array) -> float:
    """Least for the branch on which most links keep their direction: a parallelogram rather than its crossed twin."""
    spins = np.linalg.norm(constraints.pose_rates(knot[1] / knot[1, -1])[:, :3, :3], axis=(1, 2))
    return float(np.sqrt(spins).sum())


def _moving_joints(constraints: Constraints, state: Array, rates: Array, share: float) -> list[str]:
    """The joints at which links move against each other under any of the rates [k, d]."""
    mechanism, poses, speeds = constraints.mechanism, constraints.poses(state), {}
    pose_rates = constraints.pose_rates(rates)
    for name, joint in mechanism.joints.items():
        own = [mechanism.links.index(link) for link in joint.links]
        twists = pose_rates[:, own] @ inverse(poses[own])
        shifts = carry(twists, carry(poses[own[0]], joint.at)) / mechanism.size
        speeds[name] = max(np.ptp(twists[..., :3, :3], axis=1).max(), np.ptp(shifts, axis=1).max())
    return [name for name, speed in speeds.items() if speed > share * max(speeds.values())]


def _loaded_joints(constraints: Constraints, forces: Array, share: float) -> list[str]:
    loads = [(group.joint, np.linalg.norm(forces[group.rows])) for group in constraints.groups if group.joint]
    most = max(load for _, load in loads)
    return list(dict.fromkeys(name for name, load in loads if load > share * most))


def _too_free(constraints: Constraints, state: Array, count: int) -> NoAnswer:
    rates = np.pad(null_space(_jacobian(constraints, state)[:, :-1]), ((0, 0), (0, 1)))
    speeds = abs(constraints.pose_rates(rates)).max(axis=(0, 2, 3))
    links = [link for link, speed in zip(constraints.mechanism.links, speeds, strict=True) if speed > 1e-4]
    return NoAnswer(
        error(
            "extra-freedom",
            f"The mechanism has {count} freedoms, and one input can drive only one. With {constraints.mechanism.input} "
            f"held, {_named('link', links)} can still move, at "
            f"{_named('joint', _moving_joints(constraints, state, rates, 1e-4))}.",
            "Tie one of those links down with another link, or make two of them one.",
        )
    )


def _rigid(constraints: Constraints) -> NoAnswer:
    """What is left when the mechanism follows the input as well as it can is the load that resists it."""
    mechanism, jacobian = constraints.mechanism, _jacobian(constraints, constraints.reference)
    resisted = jacobian[:, -1] - jacobian[:, :-1] @ np.linalg.lstsq(jacobian[:, :-1], jacobian[:, -1], rcond=1e-6)[0]
    strain = np.linalg.norm(resisted)
    joints = _loaded_joints(constraints, resisted, 1e-3) if strain > RANK else list(mechanism.joints)
    return _locked(mechanism, joints, nearly_free=bool(strain < 1e-2))


def _locked(mechanism: Mechanism, joints: list[str], nearly_free: bool) -> NoAnswer:
    links = [link for link in mechanism.links if len(mechanism.joints_of(link).keys() & joints) > 1]
    remedy = "Take a link out, or give one of those joints more freedom."
    if nearly_free:
        remedy += " If special proportions should let it move, check them, and give positions and axes to six decimals."
    message = (
        f"The input {mechanism.input} cannot move: {_named('joint', joints)} lock {_named('link', links)} together."
    )
    return NoAnswer(error("no-freedom", message, remedy))


def _named(noun: str, names: list[str] | tuple[str, ...]) -> str:
    return f"{noun}{'s' * (len(names) > 1)} {listing(names)}"
