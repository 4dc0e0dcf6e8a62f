"""The `[task]` table, one class for each `kind`. All values are millimetres and radians once read."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from mechcad.design import limits
from mechcad.design.linkage import LinkageTask
from mechcad.design.task_base import BaseTask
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
    angle_in_radians,
    context,
    length_in_mm,
    measured_in,
)

MOST_TIME_RATIO = 100
Movement = Annotated[Literal["turn", "slide"], AnyCase]


class TableTask(BaseTask):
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

    has_near_fits = True
    ordered_on_circuit = True

    @property
    def target_places(self) -> dict[str, tuple[float, float]]:
        return {f"task.poses[{number}]": pose.at for number, pose in enumerate(self.poses, 1)}

    @property
    def opens_to_chains(self) -> bool:
        return not any(pose.rates for pose in self.poses)


def _value_of(end: str) -> BeforeValidator:
    """Reads a value of a function's input or output: a length if that end slides, else an angle."""

    def read(value: Any, info: ValidationInfo) -> float:
        slides = info.data.get(end) == "slide" or (end == "input" and info.data.get("retracted") is not None)
        return length_in_mm(value, context(info, "scale", 1.0)) if slides else angle_in_radians(value)

    return BeforeValidator(read)


def _note_output(info: ValidationInfo, slides: bool) -> None:
    """`[require]` is read after `[task]`, and its limits on error and play take the output's unit."""
    if info.context is not None:
        info.context["output_slides"] = slides


InputValue = Annotated[float, _value_of("input"), measured_in("input")]
OutputValue = Annotated[float, _value_of("output"), measured_in("output")]


class FunctionTask(TableTask):
    """Either `pairs`, or `formula` with `x` and both swings. `retracted` makes the input a cylinder on two pins."""

    kind: Literal["function"]
    input: Movement = "turn"
    output: Movement = "turn"
    retracted: Size | None = None
    absolute: bool = False
    ground: Size | None = Field(None, validate_default=True)
    pairs: tuple[tuple[InputValue, OutputValue], ...] | None = Field(None, min_length=2, max_length=limits.POSES)
    formula: str | None = None
    x: tuple[Number, Number] | None = None
    input_swing: InputValue | None = None
    output_swing: OutputValue | None = None

    has_near_fits = True
    is_function = True

    @property
    def input_slides(self) -> bool:
        return self.input == "slide" or self.retracted is not None

    @property
    def output_slides(self) -> bool:
        return self.output == "slide"

    @property
    def error_unit(self) -> Literal["mm", "deg"]:
        return "mm" if self.output_slides else "deg"

    @property
    def opens_to_chains(self) -> bool:
        return not self.retracted

    @property
    def cylinder_length(self) -> float | None:
        """Between the cylinder's eyes in the first position, which need not be at input 0."""
        return self.retracted and self.retracted + (self.pairs[0][0] if self.pairs else 0)

    @field_validator("ground")
    @classmethod
    def _between_two_shafts(cls, ground: float | None, info: ValidationInfo) -> float | None:
        _note_output(info, info.data.get("output") == "slide")
        if ground is None and [info.data.get(key, "") for key in ("input", "output", "retracted")] == [
            "turn",
            "turn",
            None,
        ]:
            raise ValueError("is missing. Add the distance between the two shafts")
        return ground


class StrokeTask(BaseTask):
    """A crank that turns fully moves the output to and fro, through a `swing` or over a `travel`."""

    kind: Literal["stroke"]
    swing: Annotated[Angle, Field(gt=0)] | None = None
    travel: Size | None = None
    time_ratio: Number | None = None
    ground: Size | None = None
    dwell: Annotated[Angle, Field(gt=0)] | None = None

    chains_are_last_resort = True

    @property
    def output_slides(self) -> bool:
        return self.travel is not None

    @property
    def error_unit(self) -> Literal["mm", "deg"]:
        return "mm" if self.output_slides else "deg"

    @property
    def opens_to_chains(self) -> bool:
        return True

    @property
    def own_links(self) -> int:
        """None of its own families dwells."""
        return 0 if self.dwell else 6

    @property
    def extent(self) -> float:
        return self.travel or self.swing or 0.0

    @property
    def wanted_ratio(self) -> float | None:
        """None where a dwell leaves the time ratio free."""
        return self.time_ratio or (None if self.dwell else 1.0)

    @field_validator("swing", "dwell")
    @classmethod
    def _under_a_turn(cls, angle: float | None) -> float | None:
        if angle is not None and angle >= math.tau:
            raise ValueError("must be under 360 degrees")
        return angle

    @field_validator("time_ratio")
    @classmethod
    def _slow_over_quick(cls, ratio: float | None) -> float | None:
        if ratio is not None and not 1 <= ratio <= MOST_TIME_RATIO:
            raise ValueError(
                f"must lie between 1 and {MOST_TIME_RATIO}. Divide the slow stroke's time by the quick one's"
            )
        return ratio

    @model_validator(mode="after")
    def _one_extent(self, info: ValidationInfo) -> Self:
        if (self.swing is None) == (self.travel is None):
            fault = "neither swing nor travel" if self.swing is None else "both swing and travel"
            raise ValueError(f"has {fault}. Give swing for an arm that rocks, or travel for a slider")
        _note_output(info, self.output_slides)
        return self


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

    chains_are_last_resort = True
    miss_note = "That is its distance from the line."


class Cusp(Section):
    at: Place2
    tangent: Angle | None = None


class CuspTask(BaseTask):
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
    curve: int | str | None = None  # picks one curve of a drawing by its number, layer or id
    input_angles: tuple[Angle, ...] | None = None

    fits_curve = True
    has_near_fits = True

    @property
    def target_places(self) -> dict[str, tuple[float, float]]:
        return {f"task.points[{number}]": point for number, point in enumerate(self.points, 1)}

    @property
    def opens_to_chains(self) -> bool:
        return True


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

    most_exact: ClassVar[int] = 3  # pairs that can be met exactly in general

    @property
    def has_targets(self) -> bool:
        return self.pairs is not None

    @property
    def error_unit(self) -> Literal["mm", "deg"]:
        return "deg"

    @property
    def input_slides(self) -> bool:
        return True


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

    most_exact: ClassVar[int] = 8  # pairs that can be met exactly in general

    @property
    def has_targets(self) -> bool:
        return self.pairs is not None

    @property
    def error_unit(self) -> Literal["mm", "deg"]:
        return "deg"


Task = LinkageTask | GuidanceTask | FunctionTask | StrokeTask | SixBarTask | CuspTask | PathTask | PpgcTask | RgcrTask
