"""The P-P-G-C loop in closed form: a slider carries a second slide, whose ball works a shaft that turns and slides.

The ball is at A + b·β, where A moves with the input and β is the second slide's direction. It must keep its distance
ρ from the output axis ν. With R from A to a point of that axis, x = ν·R, y = β·ν and z = β·R:

    (1 - y²)·b² - 2(z - xy)·b + R² - x² - ρ² = 0

Each sign of the square root is one assembly. The discriminant is a downward parabola in the input, so an assembly
runs between two dead points and has no change point.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry import Array, unit
from mechcad.kinematics.jet import Jet
from mechcad.kinematics.motion import Event, Motion, Mover, Reach
from mechcad.kinematics.spatial.loops import Loop, in_link_order, loop_of, shifting, turning
from mechcad.mechanism import Mechanism

PARALLEL = 1e-6  # the sine of the least angle between two directions that differ


@dataclass(frozen=True)
class PpgcShape:
    """A is `start` + input·`push`; `slide` is β; the output axis runs through `centre` along `axis`; `radius` is ρ."""

    start: Array
    push: Array
    slide: Array
    centre: Array
    axis: Array
    radius: float

    @cached_property
    def sine(self) -> float:
        """√(1 - y²). At 0 the ball slides along the shaft, and nothing closes the loop."""
        return float(np.linalg.norm(np.cross(self.axis, self.slide)))

    @cached_property
    def normal(self) -> Array:
        """Square to both slides: the one direction in which the ball can push."""
        return unit(np.cross(self.axis, self.slide))

    def offset(self, inputs: Array) -> Jet:
        """The signed distance between the ball's line and the axis. The discriminant is (1 - y²)(ρ² - offset²)."""
        return Jet(inputs, 1.0) * (self.normal @ self.push) + self.normal @ (self.start - self.centre)

    def slide_length(self, inputs: Array, sign: float) -> Jet:
        """b, on the assembly with this sign of the root."""
        across = (self.slide - (self.slide @ self.axis) * self.axis) / self.sine**2
        middle = across @ (self.centre - self.start) - Jet(inputs, 1.0) * (across @ self.push)
        offset = self.offset(inputs)
        square = self.radius**2 - offset * offset
        square.value = np.maximum(square.value, (1e-12 * self.radius) ** 2)  # finite rates at a dead point
        return middle + square.sqrt() * (sign / self.sine)


class PpgcMover(Mover):
    def __init__(self, mechanism: Mechanism, loop: Loop, shape: PpgcShape) -> None:
        self.mechanism, self._loop, self._shape = mechanism, loop, shape
        self._sign = float(np.sign((shape.start - shape.centre) @ np.cross(shape.normal, shape.axis)))
        offset = shape.offset(np.zeros(1))
        self.reach = Reach()
        if abs(offset.rate) > 1e-12:
            ends = np.sort((np.array([-1, 1]) * shape.radius - offset.value) / offset.rate)
            self.reach = Reach(Event(float(ends[0]), loop.names[1:]), Event(float(ends[1]), loop.names[1:]))

    @classmethod
    def of(cls, mechanism: Mechanism) -> "PpgcMover | None":
        """None for any other mechanism, and for a degenerate one, which the general solver explains."""
        loop = loop_of(mechanism, "PPGC")
        if loop is None:
            return None
        (_, _, ball, centre), (push, slide, _, axis) = loop.places, loop.axes
        shape = PpgcShape(ball, push, slide, centre, axis, float(np.linalg.norm(np.cross(ball - centre, axis))))
        if shape.sine < PARALLEL or abs((ball - centre) @ np.cross(shape.normal, axis)) < PARALLEL * mechanism.size:
            return None
        return cls(mechanism, loop, shape)

    def motion(self, inputs: ArrayLike) -> Motion:
        values, shape = np.atleast_1d(np.asarray(inputs, float)), self._shape
        pushed, slid = Jet(values, 1.0), shape.slide_length(values, self._sign)

        def ball_along(way: Array) -> Jet:
            return pushed * (way @ shape.push) + slid * (way @ shape.slide)

        # Seen along the shaft, the ball is a complex number, which starts at 1.
        radial = np.cross(shape.axis, np.cross(shape.start - shape.centre, shape.axis))
        spin = ball_along((radial + 1j * np.cross(shape.axis, radial)) / shape.radius**2) + 1
        slider = shifting(shape.push, pushed)
        carriage = slider @ shifting(shape.slide, slid)
        rocker = shifting(shape.axis, ball_along(shape.axis)) @ turning(shape.axis, shape.centre, spin)
        return in_link_order(self.mechanism, self._loop, values, (slider, carriage, rocker))

    def transmission(self, inputs: ArrayLike) -> Array:
        """The angle between the ball's push and its radius; or between the two slides, which wedge when it is small."""
        offset = self._shape.offset(np.atleast_1d(np.asarray(inputs, float))).value
        turning_angle = np.arccos(np.minimum(abs(offset) / self._shape.radius, 1))
        return np.minimum(turning_angle, np.arcsin(min(self._shape.sine, 1)))
