"""Where every link is at some inputs, in one form for a single mechanism and for a search's whole batch.

Forces, play and the limits are measured on this, so each is written once. Arrays are [..., sample], or
[..., sample, 3] for vectors. The leading axes are those of the batch, and one mechanism has none.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry import Array, axial, carry
from mechcad.kinematics.motion import Motion, Mover
from mechcad.mechanism import Mechanism, Point

OFF_SINGULAR = 1e-4  # rad: at a change point or dead point itself, the equations of statics have no solution


class Positions(ABC):
    """For a batch, `mechanism` gives only the structure. An `order` counts derivatives by the input."""

    mechanism: Mechanism
    inputs: Array

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]: ...

    @property
    @abstractmethod
    def transmission(self) -> Array:
        """Transmission angles [..., item], of which the least counts."""

    @abstractmethod
    def place(self, name: str) -> Array:
        """A joint or point in the reference position."""

    @abstractmethod
    def axis(self, name: str) -> Array:
        """A joint's axis in the reference position."""

    @abstractmethod
    def carried(self, link: str, at: ArrayLike, order: int = 0) -> Array:
        """Where a link takes a place of the reference position."""

    @abstractmethod
    def turned(self, link: str, vector: ArrayLike, back: bool = False) -> Array:
        """How a link turns a direction, or with `back` how that link sees it."""

    @abstractmethod
    def angular(self, link: str, order: int = 1) -> Array:
        """A link's angular velocity or acceleration."""

    def located(self, spot: Point) -> Array:
        """The reference place of something that the design puts on a link, such as a load."""
        return np.asarray(spot.at, float)

    def path(self, name: str) -> Array:
        """Of a point, or of a joint on its second link."""
        return self.carried(self.mechanism.spots[name].link, self.place(name))

    def travel(self, name: str) -> Array:
        """Of a joint's second link along its axis."""
        first = self.mechanism.joints[name].links[0]
        gap = self.path(name) - self.carried(first, self.place(name))
        return (gap * self.turned(first, self.axis(name))).sum(axis=-1)


class Followed(Positions):
    """One mechanism, as its mover takes it through these inputs."""

    def __init__(self, mover: Mover, inputs: ArrayLike) -> None:
        self.mover, self.mechanism = mover, mover.mechanism
        self.inputs = np.atleast_1d(np.asarray(inputs, float))

    @cached_property
    def motion(self) -> Motion:
        """It keeps OFF_SINGULAR from each change point and dead point."""
        reach, inputs = self.mover.reach, self.inputs
        step = OFF_SINGULAR * self.mechanism.radian
        for event in reach.change_points:
            offsets = inputs - event.input
            offsets = offsets - reach.period * np.round(offsets / reach.period) if reach.period else offsets
            inputs = np.where(abs(offsets) < step, inputs - offsets + np.copysign(step, offsets), inputs)
        low, high = reach.limits
        return self.mover.motion(np.clip(inputs, low + step, high - step))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.inputs.shape

    @cached_property
    def transmission(self) -> Array:
        return self.mover.transmission(self.inputs)

    def place(self, name: str) -> Array:
        return np.array([self.mechanism.spots[name].at])

    def axis(self, name: str) -> Array:
        return np.array([self.mechanism.joints[name].axis])

    def carried(self, link: str, at: ArrayLike, order: int = 0) -> Array:
        return carry(self._transforms(link, order), np.ravel(at))

    def turned(self, link: str, vector: ArrayLike, back: bool = False) -> Array:
        rotations = self._transforms(link)[:, :3, :3]
        return np.einsum("...ji,...j->...i" if back else "...ij,...j->...i", rotations, np.asarray(vector, float))

    def angular(self, link: str, order: int = 1) -> Array:
        """ω̂ = R′·Rᵀ, and α̂ is the skew part of R″·Rᵀ."""
        return axial(self._transforms(link, order)[:, :3, :3] @ self._transforms(link)[:, :3, :3].mT)

    def _transforms(self, link: str, order: int = 0) -> Array:
        motion = self.motion
        return (motion.poses, motion.velocities, motion.accelerations)[order][:, self.mechanism.links.index(link)]
