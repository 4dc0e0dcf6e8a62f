"""The paper's problem: four timed points with every free choice given. It has up to 2 × 2 × 2 real roots."""

from dataclasses import replace

import numpy as np

from mechcad.findings import NoAnswer, error
from mechcad.geometry import TURN, Array, wrapped
from mechcad.kinematics import mover_for
from mechcad.synthesis.proposal import Proposal
from mechcad.synthesis.six_bar.chain import Chain
from mechcad.synthesis.six_bar.confirm import EXACT
from mechcad.synthesis.six_bar.loops import drive_roots, guide_roots

SHORTEST, LONGEST = 1e-4, 1e3  # in sizes: beyond these a root is one of the equations' trivial ones
CIRCUIT_SAMPLES = 1440


def every_root(chain: Chain) -> Array:
    steps, drive, guide = chain.target.steps, chain.drive, chain.guide
    drives = drive_roots(steps, drive.turns[None], drive.other_turns[0, :1])
    guides = guide_roots(steps, guide.other_turns[:1], guide.turns[:1], guide.other_turns[1, :1])
    # The links that each loop adds; loop III also adds the coupler's side BC.
    arms, rockers, _ = guide.split(guides)
    sizes = {
        "I": np.hstack(drive.split(drives)[:2]),
        "II": np.stack([arms[:, 0], rockers[:, 0]], axis=1),
        "III": np.hstack([arms, rockers, np.diff(arms)]),
    }
    keys = {"I": "task.free.gamma1", "II": "task.free.phi or task.free.beta1", "III": "task.free.psi1"}
    real = {loop: ((abs(links) > SHORTEST) & (abs(links) < LONGEST)).all(-1) for loop, links in sizes.items()}
    for loop, key in keys.items():
        if not real[loop].any():
            message = f"With these free choices, loop {loop} has no real root with links of finite size."
            raise NoAnswer(error("no-root", message, f"Change {key}, or leave it out to have it searched."))
    return np.array([np.r_[first, second] for first in drives[real["I"]] for second in guides[real["III"]]])


def labelled(chain: Chain, row: Array) -> Proposal:
    """Moves a root, to find at which inputs it takes up its four positions, if it does."""
    proposal = chain.proposal(row)
    try:
        mover = mover_for(proposal.mechanism)
    except NoAnswer:  # the first point is a dead point; the verifier will say so
        return proposal
    wanted = np.array(proposal.precision_inputs)
    inputs = wanted + TURN * np.sign(wanted[-1]) * np.array([0, -1, 1])[:, None]
    reached = np.clip(inputs, *mover.reach.limits)
    poses = mover.poses(reached.ravel()).reshape(*inputs.shape, -1, 4, 4)
    there = reached == inputs
    for link, turns in zip(("rod", "coupler"), chain.turns(row)[1:], strict=True):
        pose = poses[:, :, proposal.mechanism.links.index(link)]
        there &= abs(wrapped(np.arctan2(pose[..., 1, 0], pose[..., 0, 0]) - turns)) < 100 * EXACT
    if there[0].all():
        return proposal
    if there.any(axis=0).all():
        found = inputs[there.argmax(axis=0), np.arange(len(wanted))]
        return replace(proposal, precision_inputs=tuple(found.tolist()), defects=("order",))
    return replace(proposal, defects=("branch" if on_one_circuit(chain, row) else "circuit",))


def on_one_circuit(chain: Chain, row: Array) -> bool:
    """Whether the linkage can be pushed through all its positions, past dead points, without being taken apart.

    P can go along the four-bar's circuit as far as the crank and rod can reach. They can change their bend only where
    that reach ends.
    """
    drive, guide = chain.halves(row)
    (crank,), (rod,) = chain.drive.positions(drive)
    arms, rockers = chain.guide.positions(guide)
    b, c = chain.target.points - arms
    b0, c0 = chain.pivots(row)[0][1:]
    swept = b0 + rockers[0, 0] * np.exp(1j * TURN * np.arange(CIRCUIT_SAMPLES) / CIRCUIT_SAMPLES)
    side, span = abs(c[0] - b[0]), c0 - swept
    corner = np.arccos((side**2 + abs(span) ** 2 - abs(rockers[1, 0]) ** 2) / (2 * side * abs(span)))
    bends = np.sign(((c - b) / (c0 - b)).imag)
    # Each sample of the circuit, from the first position on: its index in the sweep, and the four-bar's bend there.
    arc = _run_from_first(~np.isnan(corner))
    index, bend = arc, np.full(len(arc), bends[0])
    if len(arc) < CIRCUIT_SAMPLES:
        index, bend = (np.roll(np.r_[arc, arc[::-1]], -arc.argmin()), np.roll(np.r_[bend, -bend], -arc.argmin()))
    coupler = side * np.exp(1j * (np.angle(span[index]) + bend * corner[index]))
    distance = abs(swept[index] + arms[0, 0] * coupler / (c[0] - b[0]) + crank[0] + rod[0])
    reach = _run_from_first(abs(distance - max(abs(crank[0]), abs(rod[0]))) <= min(abs(crank[0]), abs(rod[0])))
    if len(reach) == len(index) and np.ptp(np.sign((rod / crank).imag)):
        return False
    gaps = abs(swept[index[reach]] - b[:, None]) + abs(coupler[reach] - (c - b)[:, None])
    return bool((gaps.min(axis=1) <= 2 * abs(np.diff(coupler)).max() + 2 * abs(swept[1] - swept[0])).all())


def _run_from_first(holds: Array) -> Array:
    """The indices, in order round a ring, of the unbroken run of true values that holds index 0."""
    gaps = np.flatnonzero(~holds[1:]) + 1
    return np.r_[gaps[-1] + 1 : len(holds), : gaps[0]] if len(gaps) else np.arange(len(holds))
