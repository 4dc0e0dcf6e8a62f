"""The `[task]` table, one class for each `kind`. All values are millimetres and radians once read."""

from typing import Annotated, Literal

from pydantic import Field

from mechcad.design import limits
from mechcad.design.linkage import LinkageTask
from mechcad.design.values import (
    Angle,
    AnyCase,
    Direction,
    Gap,
    Length,
    Number,
    Place,
    Place2,
    Rate,
    Section,
    Size,
    TravelRange,
    TurnRange,
)


class TableTask(Section):
    """A task whose points, poses or pairs may come from a `file`. Loading reads it and fills them in."""

    file: str | None = None


class Pose(Section):
    at: Place2
    angle: Angle
    velocity: Rate | None = None
    acceleration: Rate | None = None
    jerk: Rate | None = None

    @property
    def rates(self) -> list[Rate]:
        return [rate for rate in (self.velocity, self.acceleration, self.jerk) if rate is not None]


class GuidanceTask(TableTask):
    kind: Literal["guidance"]
    poses: tuple[Pose, ...] = Field(min_length=1, max_length=limits.POSES)


class FunctionTask(TableTask):
    """Either `pairs`, or `formula` with `x` and both swings."""

    kind: Literal["function"]
    ground: Size
    pairs: tuple[tuple[Angle, Angle], ...] | None = Field(None, min_length=2, max_length=limits.POSES)
    formula: str | None = None
    x: tuple[Number, Number] | None = None
    input_swing: Angle | None = None
    output_swing: Angle | None = None


class FreeChoices(Section):
    gamma1: Angle | None = None
    phi: tuple[Angle, Angle, Angle] | None = None
    beta1: Angle | None = None
    psi1: Angle | None = None


class SixBarTask(TableTask):
    kind: Literal["six-bar"]
    points: tuple[Place2, ...] = Field(min_length=4, max_length=7)
    input_angles: tuple[Angle, ...] | None = None
    free: FreeChoices | None = None


class Cusp(Section):
    at: Place2
    tangent: Angle | None = None


class CuspTask(Section):
    kind: Literal["cusp"]
    mechanism: Annotated[Literal["slider-crank", "swinging-block"], AnyCase]
    cusps: tuple[Cusp, ...] = Field(min_length=1, max_length=2)
    crank_pivot: Place2 | None = None
    guide: Angle | None = None
    adjusted_crank: Size | None = None


class PathTask(TableTask):
    kind: Literal["path"]
    points: tuple[Place2, ...] = Field(min_length=3, max_length=limits.POINTS)
    closed: bool = False
    input_angles: tuple[Angle, ...] | None = None


class Axis(Section):
    at: Place
    axis: Direction


class PpgcTask(TableTask):
    """Either the four dimensions or `pairs`."""

    kind: Literal["ppgc"]
    input: Axis
    output: Axis
    range: TravelRange | None = None
    slide: Direction | None = None
    rod: Gap | None = None
    arm: Gap | None = None
    twist: Angle | None = None
    pairs: tuple[tuple[Length, Angle], ...] | None = Field(None, min_length=2, max_length=limits.POSES)


class RgcrTask(TableTask):
    """Either the four dimensions or `pairs`."""

    kind: Literal["rgcr"]
    input: Axis
    output: Axis
    range: TurnRange | None = None
    ball: Place | None = None
    rod: Gap | None = None
    arm: Gap | None = None
    twist: Angle | None = None
    pairs: tuple[tuple[Angle, Angle], ...] | None = Field(None, min_length=2, max_length=limits.POSES)


Task = LinkageTask | GuidanceTask | FunctionTask | SixBarTask | CuspTask | PathTask | PpgcTask | RgcrTask
