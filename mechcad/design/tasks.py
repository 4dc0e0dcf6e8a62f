"""The `[task]` table, one class for each `kind`. All values are millimetres and radians once read."""

from typing import Literal

from pydantic import Field

from mechcad.design.linkage import LinkageTask
from mechcad.design.values import Angle, Direction, Gap, Length, Place, Place2, Rate, Section, Size


class Pose(Section):
    at: Place2
    angle: Angle
    velocity: Rate | None = None
    acceleration: Rate | None = None
    jerk: Rate | None = None

    @property
    def rates(self) -> list[Rate]:
        return [rate for rate in (self.velocity, self.acceleration, self.jerk) if rate is not None]


class GuidanceTask(Section):
    kind: Literal["guidance"]
    poses: tuple[Pose, ...] = Field(min_length=1)


class FunctionTask(Section):
    """Either `pairs`, or `formula` with `x` and both swings."""

    kind: Literal["function"]
    ground: Size
    pairs: tuple[tuple[Angle, Angle], ...] | None = None
    formula: str | None = None
    x: tuple[float, float] | None = None
    input_swing: Angle | None = None
    output_swing: Angle | None = None


class FreeChoices(Section):
    gamma1: Angle | None = None
    phi: tuple[Angle, Angle, Angle] | None = None
    beta1: Angle | None = None
    psi1: Angle | None = None


class SixBarTask(Section):
    kind: Literal["six-bar"]
    points: tuple[Place2, ...] = Field(min_length=4, max_length=7)
    input_angles: tuple[Angle, ...] | None = None
    free: FreeChoices | None = None


class Cusp(Section):
    at: Place2
    tangent: Angle | None = None


class CuspTask(Section):
    kind: Literal["cusp"]
    mechanism: Literal["slider-crank", "swinging-block"]
    cusps: tuple[Cusp, ...] = Field(min_length=1, max_length=2)
    crank_pivot: Place2 | None = None
    guide: Angle | None = None
    adjusted_crank: Size | None = None


class PathTask(Section):
    """A `file` is read while loading, so `points` is always filled."""

    kind: Literal["path"]
    points: tuple[Place2, ...] = Field(min_length=3)
    closed: bool = False
    input_angles: tuple[Angle, ...] | None = None


class Axis(Section):
    at: Place
    axis: Direction


class PpgcTask(Section):
    """Either the four dimensions or `pairs`."""

    kind: Literal["ppgc"]
    input: Axis
    output: Axis
    range: tuple[Length, Length] | None = None
    slide: Direction | None = None
    rod: Gap | None = None
    arm: Gap | None = None
    twist: Angle | None = None
    pairs: tuple[tuple[Length, Angle], ...] | None = None


class RgcrTask(Section):
    """Either the four dimensions or `pairs`."""

    kind: Literal["rgcr"]
    input: Axis
    output: Axis
    range: tuple[Angle, Angle] | None = None
    ball: Place | None = None
    rod: Gap | None = None
    arm: Gap | None = None
    twist: Angle | None = None
    pairs: tuple[tuple[Angle, Angle], ...] | None = None


Task = LinkageTask | GuidanceTask | FunctionTask | SixBarTask | CuspTask | PathTask | PpgcTask | RgcrTask
