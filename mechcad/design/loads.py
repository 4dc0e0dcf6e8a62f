"""What acts on the mechanism: `[operation]`, `[[load]]` and `[[spring]]`. Read into N, N·mm, kg, kg·mm² and N/mm."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator

from mechcad.design.values import (
    MILLIMETRES,
    NUMBER_OR_TEXT,
    AnyCase,
    Box,
    Gap,
    Name,
    Number,
    Place,
    Section,
    context,
    measured_in,
    quantity,
)
from mechcad.geometry import Vec, vec

STANDARD_GRAVITY = 9.80665  # m/s²
POUND = 0.45359237  # kg
LARGEST = 1e15  # in the units inside; far beyond any machine, and safe to square

# Units are written without their multiplication signs, in lower case.
_LENGTHS = {**MILLIMETRES, "ft": 304.8}
_MASSES = {"kg": 1.0, "g": 1e-3, "t": 1e3, "lb": POUND, "lbs": POUND, "lbm": POUND, "oz": POUND / 16}
_FORCES = {"n": 1.0, "kn": 1e3, "kgf": STANDARD_GRAVITY}
_FORCES |= dict.fromkeys(("lbf", "lb", "lbs"), POUND * STANDARD_GRAVITY)
_FORCES |= dict.fromkeys(("ozf", "oz"), POUND * STANDARD_GRAVITY / 16)
_TORQUES = {
    name: force * length
    for f, force in (_FORCES | {"kg": STANDARD_GRAVITY}).items()  # servos are sold by the kg·cm
    for s, length in _LENGTHS.items()
    for name in ([f + s, s + f] if s in ("in", "ft") else [f + s])
}
_INERTIAS = {f"{m}{s}²": mass * length**2 for m, mass in _MASSES.items() for s, length in _LENGTHS.items()}
_RATES = {f"{f}/{s}": force / length for f, force in _FORCES.items() for s, length in _LENGTHS.items()}
_ACCELERATIONS = {f"{s}/s²": length for s, length in _LENGTHS.items()} | {"g": 1e3 * STANDARD_GRAVITY}
_ANGLES = {"deg": math.radians(1), "°": math.radians(1), "degrees": math.radians(1), "rad": 1.0}
_TURNING_SPEEDS = {f"{name}/s": angle for name, angle in _ANGLES.items()}
_TURNING_SPEEDS |= {"rpm": math.tau / 60, "rev/min": math.tau / 60, "rev/s": math.tau, "hz": math.tau}
_SLIDING_SPEEDS = {f"{s}/{t}": length / time for s, length in _LENGTHS.items() for t, time in (("s", 1), ("min", 60))}
_NUMBER_AND_UNIT = re.compile(r"(.*?[\d.])\s*((?!e[-+]?\d)(?:[^\W\d]|°).*)")


def _split(value: Any) -> tuple[Any, str]:
    """The number, and the unit in the form that the tables above use: 'kg·m^2' is 'kgm²'."""
    text = unicodedata.normalize("NFKC", value).strip().lower().replace("⁄", "/") if isinstance(value, str) else ""
    match = _NUMBER_AND_UNIT.fullmatch(text[:80])
    return (match[1], re.sub(r"[\s·⋅*.^-]", "", match[2]).replace("2", "²")) if match else (value, "")


def _amount(value: Any, units: Mapping[str, float], bare: float, example: str) -> float:
    number, unit = _split(value)
    if unit and unit not in units:
        raise ValueError(f"cannot be {value[:40]!r}: the unit does not fit here. Write it as in {example}")
    amount = quantity(number, {}, units[unit] if unit else bare, example)
    if abs(amount) > LARGEST:
        raise ValueError("is too large for any mechanism. Check the number and its unit")
    return amount


def _in(units: Mapping[str, float], bare: float, example: str) -> BeforeValidator:
    return BeforeValidator(lambda value: _amount(value, units, bare, example))


@dataclass(frozen=True)
class ByInput:
    """An amount as a turning input and a sliding one would read it; None where its own unit rules that out."""

    turning: float | None
    sliding: float | None


def _by_input(
    value: Any, turning: tuple[Mapping[str, float], float], sliding: tuple[Mapping[str, float], float], example: str
) -> ByInput:
    if isinstance(value, ByInput):
        return value
    unit = _split(value)[1]
    fits = [not unit or unit in units for units, _ in (turning, sliding)]
    turn, slide = (
        _amount(value, *table, example) if fit or not any(fits) else None
        for table, fit in zip((turning, sliding), fits, strict=True)
    )
    return ByInput(turn, slide)


def _speed(value: Any, info: ValidationInfo) -> ByInput:
    sliding = _SLIDING_SPEEDS, context(info, "scale", 1.0)
    return _by_input(value, (_TURNING_SPEEDS, _TURNING_SPEEDS["rpm"]), sliding, '"60 rpm" or "20 mm/s"')


def _input(value: Any, info: ValidationInfo) -> ByInput:
    return _by_input(value, (_ANGLES, _ANGLES["deg"]), (_LENGTHS, context(info, "scale", 1.0)), '"90 deg" or "20 mm"')


def _effort(value: Any) -> ByInput:
    effort = _by_input(value, (_TORQUES, 1e3), (_FORCES, 1.0), '"2 N m" or "20 lbf"')
    if not (effort.turning or effort.sliding or 0) > 0:
        raise ValueError("must be more than 0")
    return effort


def _torque(value: Any) -> Vec:
    if isinstance(value, list | tuple) and len(value) != 3:
        raise ValueError(f"has {len(value)} entries. Give one number, which acts about z, or all three of [x, y, z]")
    parts = value if isinstance(value, list | tuple) else (0, 0, value)
    return vec([_amount(part, _TORQUES, 1e3, '"2 N m" or "15 lbf in"') for part in parts])


Force = Annotated[float, _in(_FORCES, 1.0, '"50 N" or "20 lbf"'), NUMBER_OR_TEXT]
Mass = Annotated[float, Field(ge=0), _in(_MASSES, 1.0, '"250 g" or "2 lb"'), NUMBER_OR_TEXT]
Inertia = Annotated[float, Field(ge=0), _in(_INERTIAS, 1e6, '"0.01 kg m^2"'), NUMBER_OR_TEXT]
SpringRate = Annotated[float, Field(gt=0), _in(_RATES, 1.0, '"2 N/mm" or "10 lbf/in"'), NUMBER_OR_TEXT]
Acceleration = Annotated[float, _in(_ACCELERATIONS, 1e3, '"-9.81 m/s^2" or "-1 g"'), NUMBER_OR_TEXT]
_TWO_OR_THREE = Field(min_length=2, max_length=3)
ForceVector = Annotated[tuple[Force, ...], _TWO_OR_THREE, AfterValidator(vec)]
Gravity = Annotated[tuple[Acceleration, ...], _TWO_OR_THREE, AfterValidator(vec)]
Torque = Annotated[Vec, PlainValidator(_torque, json_schema_input_type=float | str | list[float | str])]
Speed = Annotated[ByInput, PlainValidator(_speed), measured_in("speed")]
InputValue = Annotated[ByInput, PlainValidator(_input), measured_in("input")]
Effort = Annotated[ByInput, PlainValidator(_effort), NUMBER_OR_TEXT]


class Operation(Section):
    """How the mechanism is run. `speed` is in rpm, or `units` a second; `gravity` is in m/s²."""

    speed: Speed | None = None
    gravity: Gravity | None = None
    friction: Annotated[Number, Field(ge=0)] = 0.0

    @model_validator(mode="after")
    def _a_coefficient(self) -> Self:
        if self.friction > 2:
            raise ValueError(f"has a friction of {self.friction:g}. Give the coefficient, such as 0.2")
        return self


class Spot(Section):
    """A named `point`, or a place `at` on a `link`."""

    point: Name | None = None
    link: Name | None = None
    at: Place | None = None

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.point is not None and (self.link is not None or self.at is not None):
            raise ValueError("has two places. Give either `point`, or `link` and `at`")
        if self.point is None and self.link is None:
            raise ValueError("has no place. Give `point`, or `link` and `at`")
        return self


class Load(Spot):
    """Bare numbers are N, N·m, kg and kg·m², whatever `units` is."""

    force: ForceVector | None = None
    torque: Torque | None = None
    mass: Mass = 0.0
    inertia: Inertia = 0.0
    during: tuple[InputValue, InputValue] | None = None
    resists: bool = False

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.model_fields_set & {"force", "torque", "mass", "inertia"}:
            raise ValueError("does nothing. Give it a `force`, `torque`, `mass` or `inertia`")
        if self.point is None and self.at is None and (self.force or self.mass):
            raise ValueError(f"does not say where on '{self.link}' it acts. Add `at`")
        if (self.during or self.resists) and not (self.force or self.torque):
            raise ValueError(
                "has `during` or `resists`, which need a `force` or `torque`. A mass is there all the time"
            )
        if self.during and self.during[0] == self.during[1]:
            raise ValueError("has the same value at both ends of `during`. Give two different inputs")
        return self


class SpringEnd(Spot):
    """With `balance`, a `link` and a box `within` let mechcad choose the place."""

    within: Box | None = None

    @model_validator(mode="after")
    def _placed(self) -> Self:
        if sum(place is not None for place in (self.point, self.at, self.within)) != 1:
            raise ValueError("needs exactly one place. Give `point`, or `link` with `at` or `within`")
        return self


class Spring(Section):
    """A coil spring has `rate` (N/mm) and `free_length`. A gas strut has `force` (N), its constant push."""

    ends: tuple[SpringEnd, SpringEnd]
    rate: SpringRate | None = None
    free_length: Gap | None = None
    force: Annotated[Force, Field(gt=0)] | None = None
    balance: bool = False
    type: Annotated[Literal["gas", "coil"], AnyCase] | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = [key for key in ("rate", "free_length", "force") if getattr(self, key) is not None]
        if self.balance and given:
            raise ValueError(f"has `{given[0]}`, which `balance = true` is to choose. Remove one of the two")
        if self.balance:
            return self
        if any(end.within for end in self.ends):
            raise ValueError("has a box `within` at an end. Add `balance = true`, or give the place with `at`")
        if given not in (["rate", "free_length"], ["force"]):
            raise ValueError(
                "must be one kind of spring. Give `rate` and `free_length`, or `force`, or `balance = true`"
            )
        if self.type and (self.type == "gas") != (given == ["force"]):
            raise ValueError(f"is of type '{self.type}', which has no `{given[0]}`. Remove `type`, or change it")
        return self
