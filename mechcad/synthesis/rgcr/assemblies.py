"""Every way to assemble an R-G-C-R of given dimensions at input 0.

The loop is G + l·λ + c·ν + m·μ = O, with λ ⊥ ν, μ ⊥ β and ν = cos(twist)·β + sin(twist)·μ×β. G is the ball, l the
rod, ν the bar on which the sleeve slides, m the arm, and β the output axis through O.
"""

from math import cos, degrees, sin

import numpy as np

from mechcad.design.tasks import RgcrTask
from mechcad.findings import NoAnswer, error
from mechcad.geometry import TURN, Array, frame, rotation, vec, wrapped
from mechcad.kinematics.spatial.rgcr import RgcrShape
from mechcad.mechanism import GROUND, Joint, Mechanism
from mechcad.synthesis.proposal import Proposal
from mechcad.synthesis.two_shafts.task import task_range


def assemblies(task: RgcrTask) -> list[Proposal]:
    """Up to four. Raises NoAnswer if there is none."""
    assert task.rod is not None and task.arm is not None and task.twist is not None
    if task.rod < 1e-9:
        message = "With a rod of no length the ball G must stay on the axis of C, and then the crank cannot turn."
        raise NoAnswer(error("cannot-assemble", message, "Give task.rod a length."))
    if task.arm < 1e-9 and abs(sin(task.twist)) < 1e-9:
        message = "The sliding joint C lies on the output axis R2, so the rod cannot turn the output."
        raise NoAnswer(error("cannot-assemble", message, "Give task.arm a length, or task.twist an angle."))
    mu = frame(z=task.output.axis)[:3, 0]
    places = np.array([task.input.at, task.input.axis, task.ball, task.output.at, task.output.axis], float)
    start, push, ball, centre, axis = places
    shape = RgcrShape(start, push, ball, centre, axis, centre - task.arm * mu, _bar(task, mu), task.rod)
    roots = shape.assemblies(0.0)[0]
    roots = roots[np.isfinite(roots)]
    if not len(roots):
        raise _cannot_close(shape)
    distinct = [root for index, root in enumerate(roots) if (abs(wrapped(roots[:index] - root)) > 1e-6).all()]
    return [assembly(task, rotation(axis, root)[:3, :3] @ mu) for root in distinct]


def assembly(task: RgcrTask, mu: Array) -> Proposal:
    """The assembly whose arm has the direction μ."""
    assert task.arm is not None and task.twist is not None
    nu, foot = _bar(task, mu), np.array(task.output.at) - task.arm * mu
    c = float((foot - task.ball) @ nu)
    sleeve = foot - c * nu
    joints = {
        "R1": Joint((GROUND, "crank"), vec(task.input.at), axis=vec(task.input.axis)),
        "G": Joint(("crank", "rod"), vec(task.ball), "spherical"),
        "C": Joint(("rocker", "rod"), vec(sleeve), "cylindrical", vec(nu)),
        "R2": Joint((GROUND, "rocker"), vec(task.output.at), axis=vec(task.output.axis)),
    }
    vectors = {"lambda": (sleeve - task.ball) / task.rod, "nu": nu, "mu": mu, "beta": task.output.axis}
    details = {
        "dimensions": {"ball": vec(task.ball), "rod": task.rod, "arm": task.arm, "twist": degrees(task.twist)},
        "loop": {"c": c, **{name: vec(vector) for name, vector in vectors.items()}},
    }
    return Proposal(Mechanism(joints, "R1", output="R2", range=task_range(task)), details=details)


def _bar(task: RgcrTask, mu: Array) -> Array:
    assert task.twist is not None
    return cos(task.twist) * np.array(task.output.axis) + sin(task.twist) * np.cross(mu, task.output.axis)


def _cannot_close(shape: RgcrShape) -> NoAnswer:
    outputs = np.linspace(0, TURN, 1440)
    squares = shape.closure(outputs, 0 * outputs)[:, 0, 0] * 2 * shape.rod * shape.size + shape.rod**2
    nearest, farthest = np.sqrt(np.maximum([squares.min(), squares.max()], 0))
    if farthest - nearest < 1e-6 * shape.size:
        message = "The ball G lies on the output axis R2 at input 0, so it cannot fix the output's angle."
        return NoAnswer(error("cannot-assemble", message, "Move task.ball off that axis."))
    return NoAnswer(
        error(
            "cannot-assemble",
            f"Joints G, C and R2 cannot close: at input 0 the ball is between {nearest:.2f} and {farthest:.2f} mm from "
            f"the sliding axis, however the output turns, and the rod is {shape.rod:.2f} mm long.",
            "Give task.rod a length between those, or change task.arm.",
        )
    )
