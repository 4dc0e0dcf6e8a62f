"""The tables that steer the search: `[require]`, `[choose]` and `[search]`."""

import math
import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator

from mechcad.design import limits
from mechcad.design.loads import Effort
from mechcad.design.values import (
    Angle,
    AnyCase,
    Box,
    Gap,
    Name,
    Number,
    Place,
    Place2,
    Section,
    Size,
    angle_in_radians,
    context,
    length_in_mm,
    measured_in,
    word_form,
)
from mechcad.findings import suggestion
from mechcad.mechanism import FOUR_BAR_TYPES, SLIDER_TYPES

LINK_COUNTS = {"four-bar": 4, "six-bar": 6, "eight-bar": 8, "ten-bar": 10, "twelve-bar": 12}
Defect = Literal["circuit", "branch", "order"]


def _mechanism_type(text: str) -> str:
    word = word_form(text).replace("double-crank", "drag-link")
    if re.fullmatch(r"([rpcgs]-?){3,}", word):
        return "-".join(word.replace("-", "").replace("s", "g")).upper()
    word = next((name for name, count in LINK_COUNTS.items() if word == f"{count}-bar"), word)
    known = list(dict.fromkeys([*FOUR_BAR_TYPES, *SLIDER_TYPES.values(), *LINK_COUNTS]))
    if word not in known and not re.fullmatch(r"\w+-bar", word):
        raise ValueError(f"cannot be '{text}'. {suggestion(word, known)}")
    return str(word)


def _task_error(value: Any, info: ValidationInfo) -> float:
    if context(info, "kind", "") in ("function", "stroke", "ppgc", "rgcr") and not context(
        info, "output_slides", False
    ):
        return angle_in_radians(value)
    return length_in_mm(value, context(info, "scale", 1.0))


class Require(Section):
    """Hard limits."""

    type: Annotated[str, AfterValidator(_mechanism_type)] | None = None
    min_transmission_angle: Angle | None = None
    # In the unit of the task's error: radians where the task turns an output, else millimetres.
    max_error: Annotated[float, Field(gt=0), BeforeValidator(_task_error), measured_in("output")] | None = None
    max_play: Annotated[float, Field(gt=0), BeforeValidator(_task_error), measured_in("output")] | None = None
    max_effort: Effort | None = None
    safety: Annotated[Number, Field(gt=0)] = 2.0
    max_links: Annotated[int, Field(ge=4, le=12)] | None = None
    pins_only: bool = False
    within: Box | None = None
    link_length: tuple[Gap, Size] | None = None
    fixed_pivots_in: tuple[Place2, Place2] | None = None
    moving_pivots_in: tuple[Place2, Place2] | None = None
    allow_defects: tuple[Annotated[Defect, AnyCase], ...] = ()

    @property
    def link_count(self) -> int | None:
        """The number of links that `type` fixes, the frame included."""
        return None if self.type is None else LINK_COUNTS.get(self.type, 4)

    @property
    def allows_slides(self) -> bool:
        return not self.pins_only and self.type not in ("four-bar", *FOUR_BAR_TYPES)

    def accepts(self, type_name: str) -> bool:
        """Whether a mechanism of this type meets `type`."""
        return self.type in (None, type_name) or (self.type == "four-bar" and type_name in FOUR_BAR_TYPES)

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
    """`near`: the fixed pivots wanted, the input's first. `pick` is a candidate's number, as for `--pick`."""

    near: tuple[Place2, ...] | None = Field(default=None, min_length=1, max_length=3)
    by: Annotated[Literal["as-built", "error", "transmission", "size", "effort"], AnyCase] = "as-built"
    pick: Annotated[int, Field(ge=1)] | None = None
    linkage: dict[Name, Place] = Field(default={}, max_length=limits.JOINTS)


class Search(Section):
    """`effort` is a multiple of the default amount of work. The same file always gives the same answer."""

    effort: Annotated[Number, Field(gt=0, le=10_000)] = 1.0
    seed: Annotated[int, Field(ge=0)] = 0
