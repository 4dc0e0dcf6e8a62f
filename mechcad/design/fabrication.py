"""The `[fabrication]` table."""

from typing import Annotated, Literal

from pydantic import ValidationInfo, field_validator

from mechcad import units
from mechcad.design.values import (
    AnyCase,
    Gap,
    Name,
    Section,
    Size,
)

Process = Literal["laser", "print", "machine"]
Drive = Literal["handle", "motor", "none", "stepper", "servo", "actuator"]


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
    screws: Annotated[Literal["shoulder", "plain"], AnyCase] = "shoulder"
    drive: Annotated[Drive, AnyCase] = "handle"
    same_layer: tuple[tuple[Name, ...], ...] = ()
    engrave: bool = True

    @field_validator("thickness", "width", "pin", "clearance", "kerf")
    @classmethod
    def _within_a_workshops_reach(cls, size: float | None, info: ValidationInfo) -> float | None:
        low, high = {"clearance": (0.005, 2), "kerf": (0, 2), "width": (1, 500)}.get(str(info.field_name), (0.5, 100))
        if size is not None and not low <= size <= high:
            limits = units.span(units.rounded_up(low), units.rounded_down(high))
            raise ValueError(f'is {units.length(size)}, outside {limits}. A bare number is in `units`; "3 mm" is not')
        return size
