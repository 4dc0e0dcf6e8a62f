"""A method's own figures about a candidate, in words."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mechcad import units

# The keys under which everything is a length, or the rate of one. Any other number is an angle or a direction.
_LENGTHS = {"crank", "offset", "vectors", "ball", "rod", "arm", "b", "c", "n", "slides"}
_PER_INPUT = {"peak_velocity": "/{}", "peak_acceleration": "/{}²"}
_DECIMALS = 3


def detail_text(key: str, value: Any, input_unit: str, unit: str = "") -> str:
    """Lengths are in the design's unit."""
    unit = "mm" if key in _LENGTHS else unit
    if unit:
        unit += _PER_INPUT.get(key, "").format(input_unit)
    if isinstance(value, Mapping):
        return ", ".join(
            f"{own.replace('_', ' ')} {detail_text(own, item, input_unit, unit)}" for own, item in value.items()
        )
    if np.ndim(value):
        return f"({', '.join(detail_text('', item, input_unit, unit) for item in value)})"
    return units.number(value, _DECIMALS, unit) if isinstance(value, float) else str(value)
