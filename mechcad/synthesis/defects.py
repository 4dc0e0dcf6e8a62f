"""Finds a linkage's circuit, branch and order defects on its simulated motion.

A circuit is all that a linkage can do without being taken apart, and dead points cut it into branches.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mechcad.design.tasks import Task
from mechcad.findings import NoAnswer
from mechcad.geometry import TURN, Array, carry, flat
from mechcad.kinematics.motion import Mover
from mechcad.mechanism import Mechanism
from mechcad.synthesis.proposal import OUT_OF_REACH, Proposal
from mechcad.synthesis.targets import one_way

SAME_POSITION = 2e-3  # of the mechanism's size


def with_defects(proposal: Proposal, mover: Mover, task: Task) -> Proposal:
    """The proposal with the defects that its motion shows, whatever it claimed."""
    inputs, mechanism = np.array(proposal.precision_inputs), proposal.mechanism
    ordered = not task.is_function
    details = {key: value for key, value in proposal.details.items() if key != OUT_OF_REACH}
    reached = np.ones(len(inputs), bool)
    if proposal.positions:
        # A position may come up a turn earlier or later than the method meant.
        tried = inputs + TURN * np.array([0, -1, 1] if ordered and mechanism.input_unit == "deg" else [0])[:, None]
        within = np.clip(tried, *mover.reach.limits)
        poses = mover.poses(within.ravel()).reshape(*tried.shape, -1, 4, 4)
        there = (within == tried) & (_gaps(mechanism, proposal.positions, poses) < SAME_POSITION)
        reached = there.any(axis=0)
        inputs = tried[there.argmax(axis=0), np.arange(len(inputs))] if reached.all() else inputs
        reached = reached if reached.all() else there[0]
    if reached.all():
        defects: tuple[str, ...] = ("order",) if ordered and not one_way(inputs) else ()
    else:
        defects = _beyond_dead_points(proposal, ordered=task.ordered_on_circuit)
        # With no dead point, a position on the circuit is reached at some other input, and the task's error shows it.
        defects = () if mover.reach.period and "circuit" not in defects else defects
        details |= {OUT_OF_REACH: (np.flatnonzero(~reached) + 1).tolist()} if defects else {}
    return replace(proposal, precision_inputs=tuple(inputs.tolist()), defects=defects, details=details)


def _beyond_dead_points(proposal: Proposal, ordered: bool) -> tuple[str, ...]:
    """Follows the whole circuit, and looks for each position on it."""
    from mechcad.kinematics.general.circuit import circuit_poses  # rarely needed, and slow to load

    try:
        poses = circuit_poses(proposal.mechanism)
    except NoAnswer:
        return ("branch",)
    gaps = _gaps(proposal.mechanism, proposal.positions, poses[:, None])
    if (gaps.min(axis=0) > SAME_POSITION + abs(np.diff(gaps, axis=0)).max()).any():
        return ("circuit",)
    along = (gaps.argmin(axis=0)[1:] - gaps[:, 0].argmin()) % len(poses)
    return ("branch", "order") if ordered and not one_way(along) else ("branch",)


def _gaps(mechanism: Mechanism, positions: Mapping[str, Array], poses: Array) -> Array:
    """How far `poses` [..., position, link, 4, 4] are from the positions, in sizes: [..., position]."""
    spots = {name: (joint.links[1], joint.at) for name, joint in mechanism.joints.items()}
    spots |= {name: (point.link, point.at) for name, point in mechanism.points.items()}
    misses = [
        abs(flat(carry(poses[..., mechanism.links.index(spots[name][0]), :, :], spots[name][1])) - places)
        for name, places in positions.items()
    ]
    return np.max(misses, axis=0) / mechanism.size
