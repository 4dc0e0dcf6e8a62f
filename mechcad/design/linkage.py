"""The `linkage` task: a mechanism written out joint by joint."""

import math
from typing import Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from mechcad.design.values import Direction, Place, Section, Size, scale
from mechcad.geometry import Z, vec
from mechcad.mechanism import Joint, JointType, Mechanism, Point, Setting


class JointEntry(Section):
    links: tuple[str, ...] = Field(min_length=2)
    at: Place
    type: JointType = "revolute"
    axis: Direction = Z


class PointEntry(Section):
    link: str
    at: Place


class SettingEntry(Section):
    joint: str
    at: Place


class LinkageTask(Section):
    kind: Literal["linkage"]
    joints: dict[str, JointEntry]
    input: str
    output: str | None = None
    points: dict[str, PointEntry] = {}
    range: tuple[float, float] | None = None
    lengths: dict[str, Size] = {}
    settings: dict[str, SettingEntry] = {}

    @field_validator("range")
    @classmethod
    def _in_input_units(cls, value: Any, info: ValidationInfo) -> Any:
        driven = info.data.get("joints", {}).get(info.data.get("input"))
        factor = scale(info) if driven and driven.type == "prismatic" else math.radians(1)
        return value and (min(value) * factor, max(value) * factor)

    def sketch(self) -> Mechanism:
        return Mechanism(
            {name: Joint(j.links, vec(j.at), j.type, vec(j.axis)) for name, j in self.joints.items()},
            self.input,
            {name: Point(p.link, vec(p.at)) for name, p in self.points.items()},
            self.output,
            self.range,
            {name: Setting(s.joint, vec(s.at)) for name, s in self.settings.items()},
        )

    def pair_lengths(self) -> dict[tuple[str, str], float]:
        return {(key.split("-")[0], key.split("-")[1]): length for key, length in self.lengths.items()}
