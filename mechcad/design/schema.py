"""The design file as a whole."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from mechcad.design.tasks import Task
from mechcad.design.values import Angle, Gap, Place2, Section, Size

Defect = Literal["circuit", "branch", "order"]
Process = Literal["laser", "print", "machine"]


class Require(Section):
    """Hard limits. `max_error` is in the unit of the task's error: radians for pairs and formulas, else millimetres."""

    type: str | None = None
    min_transmission_angle: Angle | None = None
    max_error: float | None = None
    link_length: tuple[Gap, Size] | None = None
    fixed_pivots_in: tuple[Place2, Place2] | None = None
    moving_pivots_in: tuple[Place2, Place2] | None = None
    allow_defects: tuple[Defect, ...] = ()


class Choose(Section):
    near: tuple[Place2, ...] | None = None


class Fabrication(Section):
    """What the user fixed. The layout chooses the rest to suit the mechanism."""

    process: Process | None = None
    thickness: Size | None = None
    width: Size | None = None
    pin: Size | None = None
    clearance: Size | None = None
    kerf: Gap | None = None
    sheet: tuple[Size, Size] | None = None
    material: str | None = None
    bearing: Literal["bush", "ball"] = "bush"
    drive: Literal["handle", "motor"] = "handle"


class Obstacle(Section):
    file: Path


class Attachment(Section):
    file: Path
    link: str


class Design(Section):
    """A design file, validated and converted to millimetres and radians. Its paths are absolute."""

    name: str
    units: Literal["mm", "cm", "m", "in"] = "mm"
    task: Task = Field(discriminator="kind")
    require: Require = Field(default_factory=Require)
    choose: Choose = Field(default_factory=Choose)
    fabrication: Fabrication = Field(default_factory=Fabrication)
    attach: tuple[Attachment, ...] = ()
    obstacle: tuple[Obstacle, ...] = ()
