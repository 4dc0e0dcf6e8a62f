"""Efforts and stretches of the range, in words."""

import numpy as np

from mechcad import units
from mechcad.findings import listing
from mechcad.geometry import Array
from mechcad.mechanism import Mechanism

MOST_SPANS = 4


def effort_unit(mechanism: Mechanism) -> tuple[str, float]:
    """The unit in which users see an effort, and the factor that gives it from N·mm or N."""
    return ("N", 1.0) if mechanism.joints[mechanism.input].slides else ("N m", 1e-3)


def figure(value: float) -> str:
    """Three significant digits, with no exponent."""
    return np.format_float_positional(round(value, 9) + 0.0, precision=3, fractional=False, trim="-")


def effort_text(mechanism: Mechanism, effort: float) -> str:
    name, factor = effort_unit(mechanism)
    return f"{figure(effort * factor)} {name}"


def spans_of(inputs: Array, holds: Array) -> list[tuple[float, float]]:
    """The first and last input of each run of samples at which something holds."""
    edges = np.flatnonzero(np.diff(np.r_[0, holds.astype(int), 0])).reshape(-1, 2)
    return [(float(inputs[start]), float(inputs[stop - 1])) for start, stop in edges]


def input_spans(mechanism: Mechanism, inputs: Array, holds: Array) -> str:
    """'10 to 40 and 200 to 215 deg'."""
    unit = mechanism.input_unit
    spans = spans_of(inputs * mechanism.input_factor, holds)
    words = [" to ".join(dict.fromkeys(units.number(end, 1, unit) for end in span)) for span in spans]
    return f"{listing(words[:MOST_SPANS])} {units.label(unit)}" + " and elsewhere" * (len(words) > MOST_SPANS)
