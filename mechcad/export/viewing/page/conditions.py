"""The design's limits and how the machine is used, as labels and words."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from mechcad import units
from mechcad.design import Design
from mechcad.design.loads import Load, Spot
from mechcad.findings import listing
from mechcad.mechanics.wording import figure

Fact = tuple[str, str]
DECIMALS = 3  # of a millimetre or a degree
_MILLI = 1e-3  # from N mm to N m, and from mm/s² to m/s²


def place_text(at: Sequence[float]) -> str:
    return f"{units.place(at, DECIMALS)} {units.current()}"


def angle_text(radians: float) -> str:
    return units.amount(radians, "deg", DECIMALS)


def limit_facts(design: Design) -> Iterator[Fact]:
    """Each key that the design gives under `[require]`, and its obstacles."""
    task = design.task
    for key, value in design.require:
        if key in design.require.model_fields_set and value not in (None, ()):
            yield key.replace("_", " "), _limit(key, value, task.error_unit, task.input_slides)
    for number, obstacle in enumerate(design.obstacle, 1):
        yield f"obstacle {number}", obstacle.file.name if obstacle.file else _box(obstacle.box or ())


def _limit(key: str, value: Any, error_unit: str, slides: bool) -> str:
    match key:
        case "min_transmission_angle":
            return angle_text(value)
        case "max_error" | "max_play":
            return units.amount(value, error_unit)
        case "link_length":
            return units.span(value[0], value[1], DECIMALS)
        case "within" | "fixed_pivots_in" | "moving_pivots_in":
            return _box(value)
        case "max_effort":
            return f"{figure(value.sliding or 0)} N" if slides else f"{figure((value.turning or 0) * _MILLI)} N m"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return listing(value) if isinstance(value, tuple) else f"{value:g}" if isinstance(value, float) else str(value)


def use_facts(design: Design) -> Iterator[Fact]:
    operation, slides = design.operation, design.task.input_slides
    if operation.speed:
        speed = operation.speed.sliding if slides else operation.speed.turning
        if speed is not None:
            yield "speed", units.quantity(speed, "mm/s") if slides else f"{speed * 60 / math.tau:g} rpm"
    if operation.gravity:
        yield "gravity", f"{_vector(_flat(operation.gravity), _MILLI)} m/s²"
    if operation.friction:
        yield "friction", f"{operation.friction:g}"
    if design.repeat:
        yield "copies at", listing(map(angle_text, design.repeat.phases))
    for number, load in enumerate(design.load, 1):
        yield f"load {number}", _load(load, slides)
    for attachment in design.attach:
        yield "attached", f"{attachment.file.name}, to {attachment.link}"


def _load(load: Load, slides: bool) -> str:
    parts = [
        f"a force of {_vector(_flat(load.force), 1)} N" if load.force else "",
        f"a torque of {_vector(load.torque, _MILLI)} N m" if load.torque else "",
        f"a mass of {figure(load.mass)} kg" if load.mass else "",
        f"an inertia of {figure(load.inertia * _MILLI**2)} kg m²" if load.inertia else "",
    ]
    words = f"{listing(filter(None, parts)) or 'nothing'} {_spot(load)}"
    if load.during:
        ends = [(end.sliding if slides else end.turning) or 0.0 for end in load.during]
        words += ", from input " + " to ".join(units.amount(end, "mm" if slides else "deg", DECIMALS) for end in ends)
    return words + ", against the motion" * load.resists


def _spot(spot: Spot) -> str:
    if spot.point:
        return f"at {spot.point}"
    return f"on {spot.link}" + (f" at {place_text(_flat(spot.at))}" if spot.at else "")


def _box(corners: Sequence[Sequence[float]]) -> str:
    return f"a box from {' to '.join(units.place(corner, DECIMALS) for corner in corners)} {units.current()}"


def _flat(values: Sequence[float]) -> Sequence[float]:
    """Without a z of 0."""
    return values if values[2] else values[:2]


def _vector(values: Sequence[float], factor: float) -> str:
    return f"({', '.join(figure(value * factor) for value in values)})"
