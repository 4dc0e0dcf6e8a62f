"""The value types of the design file. Each converts to millimetres or radians as it is read."""

import math
import re
from fractions import Fraction
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from mechcad.geometry import Vec, unit, vec

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}


class Section(BaseModel):
    """A table of the design file. Validation needs a context with `scale` (mm in a unit) and `folder`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def scale(info: ValidationInfo) -> float:
    return float((info.context or {}).get("scale", 1.0))


def _length(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, str):
        match = re.fullmatch(r"\s*([-+]?[\d./]+)\s*(mm|cm|m|in)\s*", value)
        if not match:
            raise ValueError('write a length as a number, or with its unit: "3 mm", "1/8 in"')
        return float(Fraction(match[1])) * MILLIMETRES[match[2]]
    return value * scale(info) if isinstance(value, int | float) else value


def _direction(values: tuple[float, ...]) -> Vec:
    if not any(values):
        raise ValueError("a direction cannot be zero")
    return vec(unit(values))


Length = Annotated[float, BeforeValidator(_length)]
Size = Annotated[Length, Field(gt=0)]
Gap = Annotated[Length, Field(ge=0)]
Angle = Annotated[float, AfterValidator(math.radians)]
Place2 = tuple[Length, Length]
Place = Annotated[tuple[Length, ...], Field(min_length=2, max_length=3), AfterValidator(vec)]
Direction = Annotated[tuple[float, ...], Field(min_length=2, max_length=3), AfterValidator(_direction)]
Rate = tuple[Length, Length, Angle]
