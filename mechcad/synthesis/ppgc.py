"""The `ppgc` task: a slider turns a skew shaft through a second slide and a ball.

The loop is b·β + c·γ + m·μ + n·ν = R, with γ = cos(twist)·ν + sin(twist)·μ×ν. β is the slide, c the rod, m the arm,
ν the output axis, and R runs from the input's point to the output's.
"""

from math import cos, degrees, hypot, radians, sin

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.requirements import Require
from mechcad.design.tasks import PpgcTask
from mechcad.findings import NoAnswer, error
from mechcad.geometry import Array, carry, flat, inverse, vec
from mechcad.kinematics.spatial.ppgc import PARALLEL, PpgcShape
from mechcad.mechanism import GROUND, Joint, Mechanism
from mechcad.synthesis.proposal import Proposal, Proposals, task_of
from mechcad.synthesis.two_shafts import family, measure
from mechcad.synthesis.two_shafts.family import ShaftTrial, flaw, task_range
from mechcad.synthesis.two_shafts.pairs import proposals_for

__all__ = ["measure", "synthesise"]


def synthesise(design: Design) -> Proposals:
    return proposals_for(design, task_of(design, PpgcTask), ("slide", "rod", "arm", "twist"), assemblies, PpgcFamily)


def assemblies(task: PpgcTask) -> list[Proposal]:
    """Both roots, the lesser b first. Raises NoAnswer if there is none."""
    assert task.rod is not None and task.arm is not None and task.twist is not None
    across, along = task.rod * sin(task.twist), task.rod * cos(task.twist)
    vectors = task.input.at, task.input.axis, task.slide, task.output.at, task.output.axis
    start, push, slide, centre, axis = np.array(vectors, float)
    shape = PpgcShape(start, push, slide, centre, axis, hypot(across, task.arm))
    _check_closes(shape)
    proposals, joints = [], {"P1": Joint((GROUND, "slider"), vec(start), "prismatic", vec(push))}
    joints["P2"] = Joint(("slider", "carriage"), vec(start), "prismatic", vec(slide))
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
        joints["G"] = Joint(("carriage", "rocker"), vec(ball), "spherical")
        joints["C"] = Joint((GROUND, "rocker"), vec(centre), "cylindrical", vec(axis))
        proposals.append(Proposal(Mechanism(dict(joints), "P1", output="C", range=task_range(task)), details=details))
    return proposals


def _check_closes(shape: PpgcShape) -> None:
    if shape.sine < PARALLEL:
        message = "The slide P2 is parallel to the output axis C, so it cannot bring the ball to the output's arm."
        raise NoAnswer(error("cannot-assemble", message, "Turn task.slide away from task.output.axis."))
    if shape.radius < 1e-9:
        message = "The ball G lies on the output axis C, so it cannot turn the output."
        raise NoAnswer(error("cannot-assemble", message, "Give task.arm a length, or task.rod a length and a twist."))
    gap = abs(float(shape.offset(np.zeros(1)).value[0]))
    if gap > shape.radius * (1 + 1e-12):
        passes = units.length(gap, ".2f")
        message = f"Joints P2, G and C cannot close: at input 0 the slide P2 passes {passes} from the output axis, "
        message += f"and the rod and arm hold the ball only {units.length(shape.radius, '.2f')} from it."
        remedy = "Lengthen task.arm or task.rod, or aim task.slide nearer to the output axis."
        raise NoAnswer(error("cannot-assemble", message, remedy))


class PpgcFamily:
    """All P-P-G-C mechanisms on two given axes, moved in batches in the output's frame and in units of `scale`.

    Seen along the output axis, the ball is where the second slide's line meets a circle, as in a Scotch yoke. So the
    output obeys  input = A·(cos φ - 1) + B·sin φ,  and two pairs after the first use up both constants. The parameters
    are the slide's heading round the output axis, the ball's place along that heading, the slide's climb out of the
    plane, and the slide's sideways shift from the input's point.
    """

    def __init__(self, task: PpgcTask, require: Require) -> None:
        self.task, self.scale = task, family.scale_of(task, require)
        self.output = family.frame_toward(task.output, task.input)
        self.start = carry(inverse(self.output), task.input.at) / self.scale
        self.push = np.array(task.input.axis) @ self.output[:3, :3]
        if abs(flat(self.push)) < PARALLEL:
            message = "The input P1 slides parallel to the output axis C, so it cannot turn the output."
            raise NoAnswer(error("no-solution", message, "Turn task.input.axis away from task.output.axis."))

    def starts(self, rng: np.random.Generator, count: int) -> Array:
        return rng.uniform([-np.pi, -1.2, -0.8, -1], [np.pi, 1.2, 0.8, 1], (count, 4))

    def move(self, parameters: Array, inputs: Array, guesses: Array) -> ShaftTrial:
        heading, place, climb, shift = np.moveaxis(parameters, -1, 0)[..., None]
        back = np.exp(-1j * heading)  # turns the slide onto the x axis
        path = self.start + np.outer(inputs / self.scale, self.push)
        base = flat(path) * back + 1j * shift
        radius = np.hypot(place, base.imag[..., :1]) + 1e-12
        margin = 1 - (base.imag / radius) ** 2
        sines = np.sign(margin) * np.sqrt(abs(margin))
        ball = np.copysign(np.maximum(sines, 0), place) * radius + 1j * base.imag
        outputs = np.sign(place) * np.arctan2(ball.imag, abs(ball.real))
        run = ball.real - base.real
        slid, height = run * np.hypot(1, climb), path[:, 2] + run * climb
        balls = np.stack([(ball / back).real, (ball / back).imag, height], axis=-1)
        lengths = np.linalg.norm(balls[..., :1, :], axis=-1)
        push = flat(self.push) * back
        aligned = abs(push.real + self.push[2] * climb) / np.hypot(1, climb)
        flaws = [
            flaw(radius[..., 0], 0.35, 0.08),
            flaw((slid * np.sign(slid[..., :1])).min(axis=-1), 0.45, 0.0),
            flaw(abs(slid).max(axis=-1), 0.6, 3.0),
            flaw(np.ptp(slid, axis=-1), 0.1, 1.6),
            flaw(np.ptp(height, axis=-1), 0.1, 1.2),
            flaw((height * np.sign(height[..., :1])).min(axis=-1), 0.35, -0.5),  # clear of the output's bearing
            flaw(np.linalg.norm(np.cross(balls - self.start, self.push), axis=-1).min(axis=-1), 0.45, 0.0),
            flaw(aligned[..., 0], np.cos(radians(60)), np.cos(radians(5))),
            flaw(abs(climb[..., 0]), 0.0, 3.0),
            flaw(lengths[..., 0], 0.5, 3.0),
            flaw(abs(shift[..., 0]), 0.0, 2.0),
            0.4 * (place * base.real[..., :1] < 0)[..., 0],  # the slide has to reach past the output shaft
        ]
        paths, sines = family.in_world(balls, self.output, self.scale), np.minimum(sines, 1 / np.hypot(1, climb))
        outputs -= outputs[..., :1]
        return ShaftTrial(outputs, sines, np.stack(flaws, axis=-1), lengths * self.scale, paths[..., None, :, :])

    def proposal(self, parameters: Array) -> Proposal:
        heading, _, climb, shift = map(float, parameters)
        turn, ball = self.output[:3, :3], self.move(parameters, np.zeros(1), np.zeros(1)).paths[0, 0]
        point = self.task.input.at + turn @ (-np.sin(heading), np.cos(heading), 0) * shift * self.scale
        slide = turn @ (np.cos(heading), np.sin(heading), climb) / np.hypot(1, climb)
        seen = carry(inverse(self.output), ball)
        dimensions = {  # only the ball's radius matters to the motion, so the rod runs along the axis
            "slide": vec(slide * np.copysign(1, slide @ (ball - point))),
            "rod": abs(float(seen[2])),
            "arm": float(abs(flat(seen))),
            "twist": np.pi * float(seen[2] > 0),
            "input": self.task.input.model_copy(update={"at": vec(point)}),
        }
        both = assemblies(self.task.model_copy(update=dimensions))
        found = min(both, key=lambda each: float(np.linalg.norm(each.mechanism.joints["G"].at - ball)))
        return family.measured_from(found, "P1", "input_at", self.task.input) if shift else found
