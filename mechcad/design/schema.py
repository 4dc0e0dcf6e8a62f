"""The design file as a whole."""

import math
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator

from mechcad.design.readers.text import find_file
from mechcad.design.tasks import Task
from mechcad.design.values import (
    NUMBER_OR_TEXT,
    Angle,
    AnyCase,
    Gap,
    Name,
    Place2,
    Section,
    Size,
    angle_in_radians,
    context,
    length_in_mm,
    word_form,
)
from mechcad.findings import Finding, suggestion
from mechcad.mechanism import FOUR_BAR_TYPES, SLIDER_TYPES

Defect = Literal["circuit", "branch", "order"]
Process = Literal["laser", "print", "machine"]


def _mechanism_type(text: str) -> str:
    word = word_form(text).replace("double-crank", "drag-link")
    if re.fullmatch(r"([rpcgs]-?){3,}", word):
        return "-".join(word.replace("-", "").replace("s", "g")).upper()
    known = list(dict.fromkeys([*FOUR_BAR_TYPES, *SLIDER_TYPES.values()]))
    if word == "four-bar":
        raise ValueError(f"must say which kind of four-bar. {suggestion('', FOUR_BAR_TYPES)}")
    if word not in known and not re.fullmatch(r"\w+-bar", word):
        raise ValueError(f"cannot be '{text}'. {suggestion(word, known)}")
    return str(word)


def _task_error(value: Any, info: ValidationInfo) -> float:
    if context(info, "kind", "") in ("function", "ppgc", "rgcr"):
        return angle_in_radians(value)
    return length_in_mm(value, context(info, "scale", 1.0))


class Require(Section):
    """Hard limits."""

    type: Annotated[str, AfterValidator(_mechanism_type)] | None = None
    min_transmission_angle: Angle | None = None
    # In the unit of the task's error: radians for pairs and formulas, else millimetres.
    max_error: Annotated[float, Field(gt=0), BeforeValidator(_task_error), NUMBER_OR_TEXT] | None = None
    link_length: tuple[Gap, Size] | None = None
    fixed_pivots_in: tuple[Place2, Place2] | None = None
    moving_pivots_in: tuple[Place2, Place2] | None = None
    allow_defects: tuple[Annotated[Defect, AnyCase], ...] = ()

    @field_validator("min_transmission_angle")
    @classmethod
    def _acute(cls, angle: float | None) -> float | None:
        if angle is not None and not 0 <= angle <= math.pi / 2:
            raise ValueError("must lie between 0 and 90 degrees")
        return angle

    @field_validator("link_length")
    @classmethod
    def _shortest_first(cls, ends: tuple[float, float] | None) -> tuple[float, float] | None:
        if ends and ends[0] > ends[1]:
            raise ValueError("has its minimum above its maximum. Write [min, max]")
        return ends


class Choose(Section):
    """`near`: the fixed pivots wanted, the input's first."""

    near: tuple[Place2, ...] | None = Field(default=None, min_length=1, max_length=3)


class Fabrication(Section):
    """How the parts are made. Whatever is left out is chosen to suit the mechanism."""

    process: Annotated[Process, AnyCase] | None = None
    thickness: Size | None = None
    width: Size | None = None
    pin: Size | None = None
    clearance: Size | None = None
    kerf: Gap | None = None
    sheet: tuple[Size, Size] | None = None
    material: Name | None = None
    bearing: Annotated[Literal["bush", "ball"], AnyCase] = "bush"
    drive: Annotated[Literal["handle", "motor"], AnyCase] = "handle"

    @field_validator("thickness", "width", "pin", "clearance", "kerf")
    @classmethod
    def _within_a_workshops_reach(cls, size: float | None, info: ValidationInfo) -> float | None:
        low, high = {"clearance": (0.005, 2), "kerf": (0, 2), "width": (1, 500)}.get(str(info.field_name), (0.5, 100))
        if size is not None and not low <= size <= high:
            raise ValueError(
                f'is {size:g} mm, outside {low:g} to {high:g} mm. A bare number is in `units`; "3 mm" is not'
            )
        return size


class Obstacle(Section):
    """A STEP solid of the user's that stands still."""

    file: Path

    @field_validator("file")
    @classmethod
    def _beside_the_design(cls, file: Path, info: ValidationInfo) -> Path:
        return find_file(context(info, "folder", Path()), str(file))


class Attachment(Obstacle):
    """A STEP solid of the user's that moves with a link."""

    link: Name


class Design(Section):
    """A design file, read and validated. Get one from `load`; only `name` and `units` are public."""

    format: Literal[1] = 1
    name: Name = "design"
    units: Annotated[Literal["mm", "cm", "m", "in"], AnyCase] = "mm"
    task: Task = Field(discriminator="kind")
    require: Require = Field(default_factory=Require)
    choose: Choose = Field(default_factory=Choose)
    fabrication: Fabrication = Field(default_factory=Fabrication)
    attach: tuple[Attachment, ...] = ()
    obstacle: tuple[Obstacle, ...] = ()
    _cautions: tuple[Finding, ...] = ()  # what had to be assumed while reading
