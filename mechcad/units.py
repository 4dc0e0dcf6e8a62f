"""Writes lengths for a person to read, in the unit of the design that is being worked on.

Inside, every length is in millimetres. The steps of a run say which unit is in use, with `in_own_units`, and the code
under them only calls `length` and its kin. A new thread or process starts in millimetres, so pass it `current()`.

`digits` is how the number would be written in millimetres: a format such as ".1f" or ".3g", or the most decimals.
A larger unit gets as many more decimals as keep it as fine.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import ROUND_CEILING, Context, Decimal
from functools import wraps
from typing import Any, SupportsFloat, TypeVar, cast

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}

Digits = str | int
Step = TypeVar("Step", bound=Callable[..., Any])

_STOCK_STEP = 0.5  # mm; metric pins and sheets come in multiples of this
_BOUND_FIGURES = 4
_CLEAN_FIGURES = 12  # a float's noise lies beyond these
_ROUNDING = 1e-9
_SMALLEST_PLAIN = 1e-6  # smaller numbers keep their exponent
_POWERS = {"": 1, "²": 2, "^2": 2, "³": 3}
_MILLIMETRE = re.compile(r"(/?)\bmm(²|\^2|³|\b)")
_current = ContextVar("unit", default="mm")


def current() -> str:
    return _current.get()


@contextmanager
def using(unit: str) -> Iterator[None]:
    token = _current.set(unit)
    try:
        yield
    finally:
        _current.reset(token)


def in_own_units(step: Step) -> Step:
    """Decorates a function whose first argument, a design or a run, has `units`. It must not be a generator."""

    @wraps(step)
    def in_units(subject: Any, /, *arguments: Any, **options: Any) -> Any:
        with using(subject.units):
            return step(subject, *arguments, **options)

    return cast(Step, in_units)


def label(unit: str) -> str:
    """What a person reads for one of the report's units: "N/mm" may be "N/in", and "deg" stays."""
    return _MILLIMETRE.sub(rf"\g<1>{current()}\g<2>", unit)


def factor(unit: str) -> float:
    """Multiplies a value in one of the report's units to give it in `label(unit)`."""
    power = sum(_POWERS[power] * (1 if below else -1) for below, power in _MILLIMETRE.findall(unit))
    return float(MILLIMETRES[current()] ** power)


def number(value: SupportsFloat, digits: Digits = "g", unit: str = "mm") -> str:
    """A value in one of the report's units, converted, with no unit after it."""
    scale = factor(unit)
    shown = float(value) * scale
    finer = max(0, math.ceil(-math.log10(scale) - _ROUNDING))
    if isinstance(digits, int):
        text = f"{round(shown, digits + finer) + 0.0:.9g}"
    else:
        text = format(shown, re.sub(r"\d+(?=f)", lambda decimals: str(int(decimals[0]) + finer), digits))
    spelt_out = scale != 1 and "e" in text and abs(shown) >= _SMALLEST_PLAIN
    return f"{Decimal(text):f}" if spelt_out else text


def quantity(value: SupportsFloat, unit: str, digits: Digits = "g") -> str:
    """A value in one of the report's units, such as "mm³", "mm/s" or "N/mm", with its unit."""
    return f"{number(value, digits, unit)} {label(unit)}"


def length(millimetres: SupportsFloat, digits: Digits = "g") -> str:
    """'12.7 mm', or '0.5 in'."""
    return quantity(millimetres, "mm", digits)


def amount(value: float, unit: str, digits: Digits = "g") -> str:
    """An input, an error or a play: a length if `unit` is "mm", and an angle in radians if it is "deg"."""
    return quantity(math.degrees(value) if unit == "deg" else value, unit, digits)


def significant(value: float, unit: str, figures: int = 3) -> str:
    """As `amount`, to so many figures, and with no exponent on a large number."""
    value = math.degrees(value) if unit == "deg" else value
    return quantity(float(f"{value * factor(unit):.{figures}g}") / factor(unit), unit)


def span(low: float, high: float, digits: Digits = "g") -> str:
    """'10 to 20 mm'."""
    return f"{number(low, digits)} to {length(high, digits)}"


def place(coordinates: Iterable[float], digits: Digits = "g") -> str:
    """'(10, 20)', with no unit after it."""
    return f"({', '.join(number(value, digits) for value in coordinates)})"


def stock(millimetres: float) -> str:
    """The size of a pin or a sheet. A metric stock size is named as it is sold."""
    return f"{millimetres:g} mm" if _is_metric(millimetres) else length(millimetres)


def typed(millimetres: float) -> str:
    """An exact size for the user to type: '3 mm', or in a design with another unit '"3 mm"' with its quotes."""
    text = f"{millimetres:g} mm"
    return text if current() == "mm" else f'"{text}"'  # a rounded inch would not be the stock size


def shared(texts: Iterable[str]) -> list[str]:
    """The items of a list. Where all have one unit, only the last keeps it: '3', '4', '5 mm'."""
    items = list(texts)
    numbers, _, names = zip(*(item.rpartition(" ") for item in items), strict=True)
    return [*numbers[:-1], items[-1]] if len(set(names)) == 1 and names[0] in MILLIMETRES else items


def rounded_up(millimetres: float) -> float:
    """A least length for the user to type: it is still enough once it is written in the current unit."""
    scale = factor("mm")
    value = Context(_CLEAN_FIGURES).create_decimal(millimetres * scale)
    return float(Context(_BOUND_FIGURES, ROUND_CEILING).plus(value)) / scale


def rounded_down(millimetres: float) -> float:
    """A greatest length for the user to type."""
    return -rounded_up(-millimetres)


def _is_metric(millimetres: float) -> bool:
    return abs(math.remainder(millimetres, _STOCK_STEP)) < _ROUNDING
