"""The value types of the design file. Each converts to millimetres or radians as it is read."""

import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from mechcad.design import limits
from mechcad.geometry import Vec, unit, vec
from mechcad.units import MILLIMETRES as MILLIMETRES
from mechcad.units import length as length_text

_UNIT_WORDS = {"inch": "in", "inches": "in", '"': "in", "′′": "in"} | {
    f"{prefix}met{ending}": short
    for prefix, short in (("milli", "mm"), ("centi", "cm"), ("", "m"))
    for ending in ("re", "er", "res", "ers")
}
_QUANTITY = re.compile(r"([-+])?(?:(\d+)[ -](?=\d+/))?((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(?:/(0*[1-9]\d*))?\s*(\D*)")


def key_form(key: object) -> str:
    return re.sub(r"[ -]", "_", str(key).strip().lower())


def word_form(word: Any) -> Any:
    """'Crank Rocker' is 'crank-rocker', and 'Inches' is 'in'."""
    if not isinstance(word, str):
        return word
    plain = re.sub(r"[ _]", "-", unicodedata.normalize("NFKC", word).strip().lower())
    return _UNIT_WORDS.get(plain, plain)


class Section(BaseModel):
    """A table of the design file. The validation context gives `scale` (mm in the file's unit) and `folder`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _any_letter_case(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        plain = {key_form(key): value for key, value in data.items()}
        if len(plain) < len(data):
            raise ValueError("has one key twice, in different letter case. Remove one")
        return plain


def context(info: ValidationInfo, key: str, default: Any) -> Any:
    return (info.context or {}).get(key, default)


def quantity(value: Any, units: Mapping[str, float], bare: float, example: str) -> float:
    """A number, or text such as '3 mm', '2,5' or '1 1/8 in'. `bare` is the factor when no unit is named."""
    if isinstance(value, str):
        match = _QUANTITY.fullmatch(value.strip().lower().replace(",", ".").replace("−", "-"))
        if not match or (match[5] and word_form(match[5]) not in units):
            raise ValueError(f"cannot be {value[:40]!r}. Write a number, or one with its unit, such as {example}")
        sign, whole, number, divisor, name = match.groups()
        size = float(whole or 0) + float(number) / float(divisor or 1)
        value, bare = -size if sign == "-" else size, units[word_form(name)] if name else bare
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        raise ValueError("must be a number")
    if not abs(value) < 1e300:
        raise ValueError("must be a finite number, not NaN or infinity")
    return float(value) * bare


def length_in_mm(value: Any, scale: float = 1.0) -> float:
    length = quantity(value, MILLIMETRES, scale, '"3 mm" or "1/8 in"')
    if abs(length) > limits.LENGTH:
        limit = length_text(limits.LENGTH)
        raise ValueError(f"is {length_text(length)}, over the limit of {limit}. Check the number and `units`")
    return length


def angle_in_radians(value: Any) -> float:
    degrees = quantity(value, {"deg": 1, "°": 1, "degrees": 1, "rad": math.degrees(1)}, 1, '"30 deg"')
    if abs(degrees) > limits.DEGREES:
        raise ValueError(f"is over the limit of {limits.DEGREES:g} degrees")
    return math.radians(degrees)


def _length(value: Any, info: ValidationInfo) -> float:
    return length_in_mm(value, context(info, "scale", 1.0))


def _direction(values: tuple[float, ...]) -> Vec:
    largest = max(map(abs, values))
    if not largest:
        raise ValueError("is a direction, so it cannot be all zeros. For example, [0, 0, 1] is the z axis")
    return vec(unit([value / largest for value in values]))


def _low_and_high(corners: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    if len(corners[0]) != len(corners[1]):
        raise ValueError("has corners with different numbers of coordinates. Give both as [x, y] or as [x, y, z]")
    return tuple(map(min, *corners)), tuple(map(max, *corners))


def _name(text: str) -> str:
    name = unicodedata.normalize("NFC", text.strip())
    if not 0 < len(name) <= limits.NAME_LENGTH or any(
        unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") for c in name
    ):
        raise ValueError(f"must be a name of 1 to {limits.NAME_LENGTH} characters, on one line")
    return name


def measured_in(unit: str) -> WithJsonSchema:
    """A number or a text. `x-unit` says what a bare number follows `units` as, so that the editor can convert it.

    It is always a length for "length". For "input", "output" and "speed" that depends on whether that joint slides.
    """
    return WithJsonSchema({"type": ["number", "string"], "x-unit": unit})


NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string"]})
AnyCase = BeforeValidator(word_form)
Name = Annotated[str, AfterValidator(_name)]
Number = Annotated[float, BeforeValidator(lambda value: quantity(value, {}, 1, "1.5"))]
Length = Annotated[float, BeforeValidator(_length), measured_in("length")]
Size = Annotated[float, Field(gt=0), BeforeValidator(_length), measured_in("length")]
Gap = Annotated[float, Field(ge=0), BeforeValidator(_length), measured_in("length")]
Angle = Annotated[float, BeforeValidator(angle_in_radians), NUMBER_OR_TEXT]
Place2 = tuple[Length, Length]
Place = Annotated[tuple[Length, ...], Field(min_length=2, max_length=3), AfterValidator(vec)]
Direction = Annotated[tuple[Number, ...], Field(min_length=2, max_length=3), AfterValidator(_direction)]
Corner = Annotated[tuple[Length, ...], Field(min_length=2, max_length=3)]
Box = Annotated[tuple[Corner, Corner], AfterValidator(_low_and_high)]
Rate = tuple[Length, Length, Angle]


def ordered_range(ends: tuple[float, float], longest: float) -> tuple[float, float]:
    low, high = sorted(ends)
    if low == high:
        raise ValueError("has the same value at both ends. Give two different inputs")
    if max(high, 0) - min(low, 0) > longest:
        raise ValueError(f"goes beyond the limit of {limits.RANGE_TURNS} turns")
    return low, high


TurnRange = Annotated[
    tuple[Angle, Angle], AfterValidator(lambda ends: ordered_range(ends, limits.RANGE_TURNS * math.tau))
]
TravelRange = Annotated[tuple[Length, Length], AfterValidator(lambda ends: ordered_range(ends, math.inf))]
