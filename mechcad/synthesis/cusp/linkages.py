"""A batch of slider-cranks or swinging blocks, each drawn at the instant of its first cusp."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mechcad.geometry import TURN, Array, vec, wrapped
from mechcad.kinematics.planar.batch import Batch
from mechcad.kinematics.planar.coupler_curves import sinusoid_range
from mechcad.mechanism import Mechanism, Setting
from mechcad.synthesis.chains import BLOCK, SLIDER, four_links

ADJUSTED = "adjusted"
LEAST_SWING = np.radians(30)  # each way from a single cusp, where the crank only rocks


@dataclass(frozen=True)
class CuspLinkages:
    """Points are complex arrays of one shape. `b` is the slider's pin or the block's pivot; `guide` has length 1.

    `second_pin` is where the crank pin `a` is at the second cusp, if there is one.
    """

    block: bool
    cusp: complex
    a0: Array
    a: Array
    b: Array
    guide: Array
    second_pin: Array | None = None

    @cached_property
    def crank(self) -> Array:
        return abs(self.a - self.a0)

    def adjusted(self, crank: float) -> "CuspLinkages":
        """The pivot moves along the crank, so the instant centre stays at the cusp."""
        return replace(self, a0=self.a + (self.a0 - self.a) * crank / self.crank)

    @property
    def tangent(self) -> Array:
        """The direction at the first cusp: the inflection circle's diameter, from its chords along the two rays."""
        pin, pivot = self.a - self.cusp, self.a0 - self.cusp
        chord = pin * pivot / (pivot - pin)
        beside = ((self.b - self.cusp) / self.guide).imag * (-1 if self.block else 1)
        along = (abs(chord) ** 2 - beside * (chord / self.guide).imag) / (chord / self.guide).real
        return np.angle(self.guide * (along + 1j * beside))

    def worst_pressure(self, low: Any, high: Any) -> Array:
        """The greatest cosine of the transmission angle between two inputs; over 1 where the loop cannot close."""
        crank, frame = (self.a - self.a0) * np.exp(1j * low), self.b - self.a0
        if self.block:  # the slide's offset, over the least distance from the crank pin to the block
            square = abs(frame) ** 2 + self.crank**2 - 2 * sinusoid_range(crank * np.conj(frame), high - low)[1]
            return abs(((self.b - self.a) / self.guide).imag) / np.sqrt(abs(square))
        offset, (least, greatest) = (frame / self.guide).imag, sinusoid_range(crank / (1j * self.guide), high - low)
        return np.maximum(offset - least, greatest - offset) / abs(self.b - self.a)

    @cached_property
    def turns_fully(self) -> Array:
        return self.worst_pressure(0.0, TURN) < 1

    @cached_property
    def second_input(self) -> Array:
        """Counter-clockwise, unless a dead point bars that way."""
        if self.second_pin is None:
            return 0 * self.crank
        forward = wrapped(np.angle((self.second_pin - self.a0) / (self.a - self.a0)) - np.pi) + np.pi
        return np.where(self.worst_pressure(0.0, forward) < 1, forward, forward - TURN)

    @cached_property
    def span(self) -> tuple[Array, Array]:
        """The inputs that the linkage has to pass."""
        ends = (-LEAST_SWING, LEAST_SWING) if self.second_pin is None else (0.0, self.second_input)
        return np.where(self.turns_fully, 0.0, np.minimum(*ends)), np.where(self.turns_fully, TURN, np.maximum(*ends))

    def batch(self) -> Batch:
        places: dict[str, Any] = {"A0": self.a0, "A": self.a, "P": self.cusp} | dict.fromkeys(("B", "B0", "S"), self.b)
        at = {name: np.broadcast_to(place, np.shape(self.crank))[..., None] for name, place in places.items()}
        return Batch(four_links(BLOCK if self.block else SLIDER, traces=True), at, {"S": self.guide[..., None]})

    def mechanism(self, adjusted_crank: float | None) -> Mechanism:
        """For a batch of one."""
        mechanism = self.batch().mechanism()
        if adjusted_crank is None:
            return mechanism
        return replace(mechanism, settings={ADJUSTED: Setting("A0", vec(complex(self.adjusted(adjusted_crank).a0)))})


@dataclass(frozen=True)
class CuspFamily:
    """The linkages that meet a task. `build` takes any real numbers [..., free], best of order 1."""

    free: int
    build: Callable[[Array], CuspLinkages]


def spread(choice: Array) -> Array:
    """A free choice as a signed ratio that reaches both small and large values."""
    return np.sinh(1.3 * choice)
