"""What every solver offers (`Mover`) and returns (`Motion`)."""

import math
from abc import ABC, abstractmethod
from copy import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry import Array, carry, frame, inverse
from mechcad.mechanism import Mechanism

DEAD_POINT_MARGIN = 0.05  # a range that nobody chose ends this share of the way short of a dead point


@dataclass(frozen=True)
class Event:
    """Something that happens at one input value, and the joints where it happens."""

    input: float
    joints: tuple[str, ...]


@dataclass(frozen=True)
class Reach:
    """How far the input goes from 0 without taking the mechanism apart.

    `low` and `high` are its dead points, or None where there is none on that side. `period` is set when a turning
    input comes back to the reference position: one turn, or a few. `change_points` lie within [0, period) then.
    """

    low: Event | None = None
    high: Event | None = None
    period: float | None = None
    change_points: tuple[Event, ...] = ()

    @property
    def limits(self) -> tuple[float, float]:
        return (self.low.input if self.low else -np.inf, self.high.input if self.high else np.inf)

    def covers(self, inputs: ArrayLike) -> bool:
        values, (low, high) = np.asarray(inputs, float), self.limits
        return bool(((low <= values) & (values <= high)).all())


@dataclass(frozen=True)
class Motion:
    """Each link's displacement from the reference position, [sample, link, 4, 4], and its derivatives by the input."""

    mechanism: Mechanism
    inputs: Array
    poses: Array
    velocities: Array
    accelerations: Array

    def of(self, link: str) -> Array:
        """[order, sample, 4, 4] for the orders 0, 1 and 2."""
        index = self.mechanism.links.index(link)
        return np.stack([self.poses[:, index], self.velocities[:, index], self.accelerations[:, index]])

    def trace(self, name: str) -> Array:
        """Position, velocity and acceleration of a point, or of a joint on its second link: [order, sample, 3]."""
        if name in self.mechanism.points:
            point = self.mechanism.points[name]
            return carry(self.of(point.link), point.at)
        joint = self.mechanism.joints[name]
        return carry(self.of(joint.links[1]), joint.at)

    def relative(self, name: str) -> Array:
        """A joint's second link against its first, in a frame at the joint with z on its axis: as `of`."""
        joint = self.mechanism.joints[name]
        (a, da, dda), (b, db, ddb) = self.of(joint.links[0]), self.of(joint.links[1])
        back, local = inverse(a), frame(joint.at, joint.axis)
        value = back @ b
        rate = back @ (db - da @ value)
        return inverse(local) @ np.stack([value, rate, back @ (ddb - dda @ value - 2 * da @ rate)]) @ local

    def travel(self, name: str) -> Array:
        """A joint's travel along its axis and the two derivatives: [order, sample]."""
        return self.relative(name)[..., 2, 3]

    def turn(self, name: str) -> Array:
        """A joint's turn and the two derivatives: [order, sample]. Continuous where the samples are dense."""
        relative = self.relative(name)
        spin, rate, second = relative[..., 0, 0] + 1j * relative[..., 1, 0]
        angle = np.unwrap(np.angle(spin))
        angle -= (angle - np.angle(spin))[np.argmin(abs(self.inputs))]
        return np.stack([angle, (rate / spin).imag, (second / spin).imag])

    def value(self, name: str) -> Array:
        """The travel of a prismatic joint, the turn of any other."""
        return self.travel(name) if self.mechanism.joints[name].slides else self.turn(name)


class Mover(ABC):
    """Moves one assembly of a mechanism. Inputs are 1-D arrays in any order, and must lie within `reach`."""

    mechanism: Mechanism
    reach: Reach
    idle_freedoms: int = 0  # spins that move nothing else, such as a rod's between two balls

    @abstractmethod
    def motion(self, inputs: ArrayLike) -> Motion: ...

    @abstractmethod
    def transmission(self, inputs: ArrayLike) -> Array:
        """The transmission angle at each input: π/2 where force passes best, 0 at a dead point."""

    @property
    def comes_round(self) -> bool:
        """Whether the range ends in the position where it began, so that the input need not go back."""
        period, (low, high) = self.reach.period, self.mechanism.span
        return period is not None and high - low > period / 2 and abs(math.remainder(high - low, period)) < 1e-9

    def over(self, span: tuple[float, float]) -> Self:
        """A mover of the same motion whose mechanism has this range."""
        ranged = copy(self)
        ranged.mechanism = replace(self.mechanism, range=span)
        return ranged

    def poses(self, inputs: ArrayLike) -> Array:
        """[sample, link, 4, 4]."""
        return self.motion(inputs).poses
