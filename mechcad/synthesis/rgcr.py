"""The `rgcr` task: a crank turns a skew shaft through a ball and a sliding sleeve.

The loop is G + l·λ + c·ν + m·μ = O, with λ ⊥ ν, μ ⊥ β and ν = cos(twist)·β + sin(twist)·μ×β. G is the ball, l the
rod, ν the bar on which the sleeve slides, m the arm, and β the output axis through O.
"""

from math import cos, degrees, radians, sin

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.requirements import Require
from mechcad.design.tasks import RgcrTask
from mechcad.findings import NoAnswer, error
from mechcad.geometry import TURN, Array, carry, flat, frame, inverse, rotation, unit, vec, wrapped
from mechcad.kinematics.spatial.rgcr import RgcrShape
from mechcad.mechanism import GROUND, Joint, Mechanism
from mechcad.synthesis.proposal import Proposal, Proposals, task_of
from mechcad.synthesis.two_shafts import family, measure
from mechcad.synthesis.two_shafts.family import ShaftTrial, flaw, task_range
from mechcad.synthesis.two_shafts.pairs import proposals_for

__all__ = ["measure", "synthesise"]


def synthesise(design: Design) -> Proposals:
    return proposals_for(design, task_of(design, RgcrTask), ("ball", "rod", "arm", "twist"), assemblies, RgcrFamily)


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
    between = f"{units.number(nearest, '.2f')} and {units.length(farthest, '.2f')}"
    message = f"Joints G, C and R2 cannot close: at input 0 the ball is between {between} "
    message += f"from the sliding axis, however the output turns, and the rod is {units.length(shape.rod, '.2f')} long."
    return NoAnswer(error("cannot-assemble", message, "Give task.rod a length between those, or change task.arm."))


class RgcrFamily:
    """All R-G-C-R mechanisms on two given axes, moved in batches in the output's frame and in units of `scale`.

    The parameters are the ball's place (3), the direction of μ, the arm m, the twist t, and the shift of the arm along
    the output axis. The rod is whatever closes the loop at input 0. In a frame with x along μ and z along the output
    axis, a ball at (x, y, z) is (x + m, y·cos t + z·sin t) away from the bar, and z·cos t - y·sin t along it.
    """

    def __init__(self, task: RgcrTask, require: Require) -> None:
        self.task, self.scale = task, family.scale_of(task, require)
        self.output = family.frame_toward(task.output, task.input)
        self.input = inverse(self.output) @ family.frame_toward(task.input, task.output)
        self.input[:3, 3] /= self.scale

    def starts(self, rng: np.random.Generator, count: int) -> Array:
        ball = rng.uniform(0.15, 0.7, count) * np.exp(2j * np.pi * rng.random(count))
        rest = rng.uniform([-0.8, -np.pi, 0.2, -1.3, -0.7], [0.8, np.pi, 1.1, 1.3, 0.7], (count, 5))
        return np.column_stack([ball.real, ball.imag, rest])

    def move(self, parameters: Array, inputs: Array, guesses: Array) -> ShaftTrial:
        ball_x, ball_y, height, start, arm, twist, shift = np.moveaxis(parameters, -1, 0)[..., None]
        crank, cos, sin = ball_x + 1j * ball_y, np.cos(twist), np.sin(twist)
        turned, (axes, origin) = crank * np.exp(1j * inputs), (self.input[:3, :3], self.input[:3, 3])
        ball = np.stack(np.broadcast_arrays(turned.real, turned.imag, height), axis=-1) @ axes.T + origin
        around, z = flat(ball), ball[..., 2] - shift
        outputs = guesses + 0 * start
        for step in range(5):  # Newton's method, with steps of half a radian at most
            back = np.exp(-1j * (start + outputs))
            seen = around * back
            away = seen.real + arm + 1j * (seen.imag * cos + z * sin)
            distance = abs(away) + 1e-12
            gap, lever = distance - distance[..., :1], (away.real * seen.imag - away.imag * seen.real * cos) / distance
            if step < 4:
                outputs = outputs - gap * lever / (lever**2 + gap**2 + 1e-18)
        along, rod = z * cos - seen.imag * sin, distance[..., 0]
        sleeve = _points((-arm - 1j * along * sin) / back, along * cos + shift)
        radius = abs(flat(sleeve)) + 1e-12
        sines = lever / radius * np.sign(lever.sum(axis=-1, keepdims=True)) - 5 * abs(gap)
        from_input = (sleeve - origin) @ axes
        # A stud along the crank's axis, as the rod sees it: across the bar, then along it.
        stud = complex(flat(axes[:, 2])) * back
        across = (stud.real + 1j * (stud.imag * cos + axes[2, 2] * sin)) * away.conj() / distance
        studs = _points(across, axes[2, 2] * cos - stud.imag * sin)
        tilt = np.linalg.norm(studs - unit(studs.max(axis=-2) + studs.min(axis=-2) + 1e-12)[..., None, :], axis=-1)
        lengths = np.stack([np.hypot(abs(crank), height)[..., 0], rod, np.linalg.norm(sleeve[..., 0, :], axis=-1)], -1)
        flaws = [
            flaw(abs(crank[..., 0]), 0.28, 0.06),
            flaw(rod, 0.6, 0.1),
            flaw(radius.min(axis=-1), 0.35, 0.08),
            flaw(abs(around).min(axis=-1), 0.45, 0.0),
            flaw(abs(flat(from_input)).min(axis=-1), 0.45, 0.0),
            flaw(np.ptp(along, axis=-1), 0.1, 1.2),
            flaw(tilt.max(axis=-1), radians(3), radians(32)),
            *np.moveaxis(flaw(lengths, 0.5, 3.0), -1, 0),
            flaw(abs(shift[..., 0]), 0.3, 6.0),
        ]
        paths = family.in_world(np.stack([ball, sleeve], axis=-3), self.output, self.scale)
        return ShaftTrial(outputs, sines, np.stack(flaws, axis=-1), lengths * self.scale, paths)

    def proposal(self, parameters: Array) -> Proposal:
        start, arm, twist, shift = map(float, parameters[3:])
        if arm < 0:  # the same bar, with μ reversed
            start, arm, twist = start + np.pi, -arm, -twist
        trial = self.move(parameters, np.zeros(1), np.zeros(1))
        point = vec(carry(self.output, (0, 0, shift * self.scale)))
        dimensions = {
            "ball": vec(trial.paths[0, 0]),
            "rod": float(trial.lengths[1]),
            "arm": arm * self.scale,
            "twist": wrapped(2 * twist) / 2,
            "output": self.task.output.model_copy(update={"at": point}),
        }
        mu = self.output[:3, :3] @ (np.cos(start), np.sin(start), 0)
        found = assembly(self.task.model_copy(update=dimensions), mu)
        return family.measured_from(found, "R2", "output_at", self.task.output) if shift else found


def _points(across: Array, height: Array) -> Array:
    return np.stack([across.real, across.imag, height], axis=-1)
