"""Measures, on the simulated motion, how far a mechanism misses each pose and each rate."""

from collections.abc import Iterator

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.poses import RATES, Poses, read_poses
from mechcad.design.tasks import GuidanceTask
from mechcad.findings import Finding, error, warning
from mechcad.geometry import Array, flat, wrapped
from mechcad.kinematics.motion import Mover
from mechcad.synthesis.proposal import Fit, Proposal, more_links, task_of
from mechcad.synthesis.targets import MOST_EXACT
from mechcad.synthesis.winding import winding_findings

MET = 1e-7  # of the task's size
CLOSE = 0.002
JERK_STEP = 1e-4  # radians of input


def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit:
    """A miss is |(ΔP, radius·Δφ)|. That of a rate is its Taylor term over one moment: see `Poses`."""
    poses, reached = read_poses(design), np.flatnonzero(proposal.within_reach(mover))
    inputs = np.array(proposal.precision_inputs)[reached]
    simulated = _body_derivatives(mover, inputs, poses)
    misses = [_misses(simulated[:, column], poses, index) for column, index in enumerate(reached.tolist())]
    worst = np.array([np.linalg.norm(own, axis=1).max() for own in misses])
    findings = list(proposal.out_of_reach("task.poses"))
    if worst.max() > MET * max(poses.size, mover.mechanism.size):
        exact = poses.condition_count <= MOST_EXACT and design.require.max_error is None
        exact = exact and len(mover.mechanism.links) == 4
        findings += _missed(dict(zip(reached.tolist(), misses, strict=True)), poses, exact, more_links(design))
    if "order" not in proposal.defects:  # else it makes no step from one pose to the next
        findings += winding_findings(
            lambda values: np.angle(flat(mover.motion(values).of(mover.mechanism.points["P"].link)[0, :, :, 0])),
            inputs,
            poses.angles[reached],
            "the body",
            lambda step: f"task.poses[{reached[step] + 1}]",
        )
    reversals = list(_reversals(proposal, simulated[1], poses, reached))
    asked = task_of(design, GuidanceTask).poses
    targets, angles = np.array([(*pose.at, 0.0) for pose in asked]), np.array([pose.angle for pose in asked])
    return Fit(float(worst.max()), "mm", inputs, worst, targets, angles, (*findings, *reversals), bool(reversals))


def _body_derivatives(mover: Mover, inputs: Array, poses: Poses) -> Array:
    """(x, y, radius·φ) of the guided body and its first three derivatives by the input: [order, sample, 3]."""
    mechanism = mover.mechanism
    step = JERK_STEP * (mechanism.size if mechanism.input_unit == "mm" else 1)
    samples = np.clip(inputs + np.array([[0], [-step], [step]]), *mover.reach.limits)
    motion = mover.motion(samples.ravel())
    spin = flat(motion.of(mechanism.points["P"].link)[..., 0])
    turn = poses.radius * np.stack([np.angle(spin[0]), *(spin[1:] / spin[0]).imag])
    at, before, after = np.split(np.concatenate([motion.trace("P")[..., :2], turn[..., None]], axis=-1), 3, axis=1)
    return np.concatenate([at, [(after[2] - before[2]) / (samples[2] - samples[1])[:, None]]])


def _misses(simulated: Array, poses: Poses, index: int) -> Array:
    """[order, 3] at one pose. The input's own rates are free, so each is chosen to fit the task's rate of its order."""
    wanted = _terms(poses, index)
    misses = [simulated[0] - wanted[0]]
    misses[0][2] = poses.radius * wrapped(misses[0][2] / poses.radius)
    first, second, third = simulated[1:]
    drive = [0.0, 0.0]  # the Taylor terms of the input so far
    for order in range(1, len(wanted)):
        forced = [0, second * drive[0] ** 2 / 2, second * drive[0] * drive[1] + third * drive[0] ** 3 / 6][order - 1]
        rest = wanted[order] - forced
        drive.insert(order - 1, first @ rest / (first @ first))
        misses.append(drive[order - 1] * first - rest)
    return np.array(misses)


def _reversals(proposal: Proposal, velocities: Array, poses: Poses, reached: Array) -> Iterator[Finding]:
    """The poses that the body passes backward while the input runs on from the first pose to the second."""
    way = np.diff(proposal.precision_inputs[:2]).sum()
    for velocity, index in zip(velocities, reached, strict=True):
        if way * (_terms(poses, index)[1:2] @ velocity).sum() < 0:
            message = f"On its way through the poses it passes task.poses[{index + 1}] against the velocity given."
            yield warning("reversed-velocity", message, "Check its sign.")


def _terms(poses: Poses, index: int) -> Array:
    return np.column_stack([poses.shifts[index].real, poses.shifts[index].imag, poses.radius * poses.turns[index]])


def _missed(misses: dict[int, Array], poses: Poses, exact: bool, advice: str) -> Iterator[Finding]:
    sizes = {(i, order): np.linalg.norm(miss) for i, own in misses.items() for order, miss in enumerate(own)}
    index, order = max(sizes, key=lambda key: sizes[key])
    key = f"task.poses[{index + 1}]" + (f".{RATES[order - 1]}" if order else "")
    at_poses = np.array([own[0] for own in misses.values()])
    shift = units.length(abs(flat(at_poses)).max(), ".3g")
    amounts = f"{shift} and {np.degrees(abs(at_poses[:, 2]).max() / poses.radius):.3g} deg"
    if exact:
        message = f"The simulated motion misses {key} by {units.length(sizes[index, order], '.3g')}."
        yield error("missed-pose", message, "Change that pose a little.")
    else:
        message = f"This is a best fit: it misses the poses by up to {amounts}, and {key} most."
        yield warning("approximate", message, advice if sizes[index, order] > CLOSE * poses.size else "")
