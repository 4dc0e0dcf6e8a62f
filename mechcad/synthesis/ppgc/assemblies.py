"""Every way to assemble a P-P-G-C of given dimensions at input 0.

The loop is b·β + c·γ + m·μ + n·ν = R, with γ = cos(twist)·ν + sin(twist)·μ×ν. β is the slide, c the rod, m the arm,
ν the output axis, and R runs from the input's point to the output's.
"""

from math import cos, degrees, hypot, sin

import numpy as np

from mechcad.design.tasks import PpgcTask
from mechcad.findings import NoAnswer, error
from mechcad.geometry import Array, vec
from mechcad.kinematics.spatial.ppgc import PARALLEL, PpgcShape
from mechcad.mechanism import GROUND, Joint, Mechanism
from mechcad.synthesis.proposal import Proposal
from mechcad.synthesis.two_shafts.task import task_range


def assemblies(task: PpgcTask) -> list[Proposal]:
    """Both roots, the lesser b first. Raises NoAnswer if there is none."""
    assert task.rod is not None and task.arm is not None and task.twist is not None
    across, along = task.rod * sin(task.twist), task.rod * cos(task.twist)
    vectors = task.input.at, task.input.axis, task.slide, task.output.at, task.output.axis
    start, push, slide, centre, axis = np.array(vectors, float)
    shape = PpgcShape(start, push, slide, centre, axis, hypot(across, task.arm))
    _check_closes(shape)
    proposals = []
    for sign in (-1, 1):
        b = float(shape.slide_length(np.zeros(1), sign).value[0])
        ball = start + b * slide
        n = float((centre - ball) @ axis - along)
        radial = centre - ball - (along + n) * axis
        mu = (task.arm * radial + across * np.cross(axis, radial)) / shape.radius**2
        gamma = cos(task.twist) * axis + sin(task.twist) * np.cross(mu, axis)
        details = {
            "dimensions": {"slide": vec(slide), "rod": task.rod, "arm": task.arm, "twist": degrees(task.twist)},
            "loop": {"b": b, "n": n, "beta": vec(slide), "gamma": vec(gamma), "mu": vec(mu), "nu": vec(axis)},
        }
        proposals.append(Proposal(_mechanism(task, ball), details=details))
    return proposals


def _mechanism(task: PpgcTask, ball: Array) -> Mechanism:
    joints = {
        "P1": Joint((GROUND, "slider"), vec(task.input.at), "prismatic", vec(task.input.axis)),
        "P2": Joint(("slider", "carriage"), vec(task.input.at), "prismatic", vec(task.slide)),
        "G": Joint(("carriage", "rocker"), vec(ball), "spherical"),
        "C": Joint((GROUND, "rocker"), vec(task.output.at), "cylindrical", vec(task.output.axis)),
    }
    return Mechanism(joints, "P1", output="C", range=task_range(task))


def _check_closes(shape: PpgcShape) -> None:
    if shape.sine < PARALLEL:
        message = "The slide P2 is parallel to the output axis C, so it cannot bring the ball to the output's arm."
        raise NoAnswer(error("cannot-assemble", message, "Turn task.slide away from task.output.axis."))
    if shape.radius < 1e-9:
        message = "The ball G lies on the output axis C, so it cannot turn the output."
        raise NoAnswer(error("cannot-assemble", message, "Give task.arm a length, or task.rod a length and a twist."))
    gap = abs(float(shape.offset(np.zeros(1)).value[0]))
    if gap > shape.radius * (1 + 1e-12):
        raise NoAnswer(
            error(
                "cannot-assemble",
                f"Joints P2, G and C cannot close: at input 0 the slide P2 passes {gap:.2f} mm from the output axis, "
                f"and the rod and arm hold the ball only {shape.radius:.2f} mm from it.",
                "Lengthen task.arm or task.rod, or aim task.slide nearer to the output axis.",
            )
        )
