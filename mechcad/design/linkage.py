"""The `linkage` task: a mechanism written out joint by joint."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator

from mechcad.design import limits
from mechcad.design.task_base import BaseTask
from mechcad.design.values import (
    AnyCase,
    Direction,
    Name,
    Place,
    Section,
    Size,
    angle_in_radians,
    context,
    length_in_mm,
    measured_in,
    ordered_range,
)
from mechcad.findings import suggestion
from mechcad.geometry import Z, vec
from mechcad.mechanism import FREEDOMS, GROUND, OBSTACLES, Joint, JointType, Mechanism, Point, Setting

Fault = tuple[str, str, str]  # the key, what is wrong with it, and the cure


class JointEntry(Section):
    links: tuple[Name, ...] = Field(min_length=1, max_length=limits.JOINTS)
    at: Place
    type: Annotated[JointType, AnyCase] = "revolute"
    axis: Direction = Z

    @property
    def slides(self) -> bool:
        return FREEDOMS[self.type].slides


class PointEntry(Section):
    link: Name
    at: Place


class SettingEntry(Section):
    joint: Name
    at: Place


def matching(name: str, names: Iterable[str]) -> str:
    """The one name that differs from this in letter case at most; otherwise the name as it is."""
    matches = [other for other in names if other.casefold() == name.casefold()]
    return matches[0] if len(matches) == 1 else name


class LinkageTask(BaseTask):
    kind: Literal["linkage"]
    joints: dict[Name, JointEntry] = Field(min_length=1, max_length=limits.JOINTS)
    input: Name
    output: Name | None = None
    points: dict[Name, PointEntry] = Field({}, max_length=limits.JOINTS)
    range: tuple[Annotated[float, measured_in("input")], Annotated[float, measured_in("input")]] | None = None
    lengths: dict[str, Size] = Field({}, max_length=4 * limits.JOINTS)
    settings: dict[Name, SettingEntry] = Field({}, max_length=8)

    is_sketch = True

    @property
    def has_targets(self) -> bool:
        return False

    @property
    def input_slides(self) -> bool:
        return self.joints[matching(self.input, self.joints)].slides

    @field_validator("range", mode="before")
    @classmethod
    def _in_the_inputs_unit(cls, ends: Any, info: ValidationInfo) -> Any:
        joints = info.data.get("joints", {})
        driven = joints.get(matching(info.data.get("input", ""), joints))
        if driven is None:
            return None  # that fault is reported where it lies
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            return ends
        if driven.slides:
            low, high = (length_in_mm(end, context(info, "scale", 1.0)) for end in ends)
            return ordered_range((low, high), math.inf)
        return ordered_range((angle_in_radians(ends[0]), angle_in_radians(ends[1])), limits.RANGE_TURNS * math.tau)

    def sketch(self) -> Mechanism:
        """A pin with only one link joins nothing. It is where that link ends in the air, and so becomes a point."""
        spelling = self._link_spellings()
        joints = {
            name: Joint(tuple(spelling[link] for link in entry.links), vec(entry.at), entry.type, vec(entry.axis))
            for name, entry in self.joints.items()
        }
        points = {n: Point(matching(p.link, set(spelling.values())), vec(p.at)) for n, p in self.points.items()}
        ends = {name: Point(joint.links[0], joint.at) for name, joint in joints.items() if len(joint.links) == 1}
        return Mechanism(
            {name: joint for name, joint in joints.items() if name not in ends},
            matching(self.input, self.joints),
            points | ends,
            self.output and matching(self.output, self.joints),
            self.range,
            {name: Setting(matching(s.joint, self.joints), vec(s.at)) for name, s in self.settings.items()},
        )

    def placed_as(self, mechanism: Mechanism) -> Self:
        """With the places and axes of a mechanism that was made from this sketch."""
        changes: dict[str, dict[str, Any]] = {name: {"at": point.at} for name, point in mechanism.points.items()}
        changes |= {name: {"at": joint.at, "axis": joint.axis} for name, joint in mechanism.joints.items()}
        joints = {name: entry.model_copy(update=changes[name]) for name, entry in self.joints.items()}
        points = {name: entry.model_copy(update=changes[name]) for name, entry in self.points.items()}
        return self.model_copy(update={"joints": joints, "points": points})

    def pair_lengths(self) -> dict[tuple[str, str], float]:
        return {self._ends(key): length for key, length in self.lengths.items()}

    def faults(self) -> Iterator[Fault]:
        """What is wrong between the keys, once each is valid by itself."""
        sketch = self.sketch()
        if end_faults := list(self._end_faults(sketch)):
            yield from end_faults
            return
        yield from _joint_faults(sketch)
        yield from _reference_faults(sketch)
        is_flat = not any(joint.at[2] for joint in sketch.joints.values())
        for name, joint in self.joints.items():
            if is_flat and joint.slides and "axis" not in joint.model_fields_set:
                yield f"joints.{name}.axis", "is missing", "Give the direction of the slide, such as axis = [1, 0]."
        names, seen = [*self.joints, *self.points], set()
        for key in self.lengths:
            ends, place = self._ends(key), f"lengths.{key}"
            if unknown := [end for end in ends if end not in names]:
                cure = suggestion(unknown[0], names) if all(ends) else "Write it as A-B = 75."
                yield place, f"names '{unknown[0]}', which is not a joint or a point", cure
            elif ends[0] == ends[1] or frozenset(ends) in seen:
                yield place, "repeats a name or an earlier length", "Remove it."
            seen.add(frozenset(ends))

    def _end_faults(self, sketch: Mechanism) -> Iterator[Fault]:
        """Only a plain pin, on a link that is joined somewhere else, can be an end in the air."""
        for name in (name for name in self.joints if name not in sketch.joints):
            key, link = f"joints.{name}.links", sketch.points[name].link
            if name in self.points:
                yield f"points.{name}", "has the name of a joint", "Rename one of them."
            elif not FREEDOMS[self.joints[name].type].is_hinge or name in (sketch.input, sketch.output):
                yield key, "has only one link, so nothing moves there", "Add the link that it joins, or 'ground'."
            elif link not in sketch.links:
                yield key, f"has only the link '{link}', which is joined to nothing", "Add the link that it joins."

    def _ends(self, key: str) -> tuple[str, str]:
        """Names may hold hyphens themselves, so try each one as the divider."""
        names = [*self.joints, *self.points]
        splits = [(key[:index], key[index + 1 :]) for index, letter in enumerate(key[:300]) if letter in "-–"]
        pairs = [(matching(a.strip(), names), matching(b.strip(), names)) for a, b in splits]
        return max(pairs, key=lambda pair: sum(end in names for end in pair), default=(key, ""))

    def _link_spellings(self) -> dict[str, str]:
        """A spelling used once is taken for the link that it differs from only in letter case."""
        counts = Counter(link for joint in self.joints.values() for link in joint.links)
        usual = {link.casefold(): link for link, _ in reversed(counts.most_common())} | {GROUND: GROUND}
        return {k: usual[k.casefold()] if count == 1 or k.casefold() == GROUND else k for k, count in counts.items()}


def _joint_faults(sketch: Mechanism) -> Iterator[Fault]:
    if not sketch.joints_of(GROUND):
        yield "joints", "has no joint on the fixed link", f"Name the fixed link '{GROUND}'."
    for name, joint in sketch.joints.items():
        key = f"joints.{name}.links"
        if repeated := [link for link, count in Counter(joint.links).items() if count > 1]:
            yield key, f"joins '{repeated[0]}' to itself", "A joint needs two different links."
        if len(joint.links) > 2 and not joint.is_hinge:
            yield key, f"has {len(joint.links)} links, but only a revolute joint can be shared", "Give it two."
        if OBSTACLES in joint.links:
            yield key, f"uses '{OBSTACLES}', a name that is kept for the [[obstacle]] solids", "Rename that link."


def _reference_faults(sketch: Mechanism) -> Iterator[Fault]:
    named = {"input": sketch.input, "output": sketch.output}
    named |= {f"settings.{name}.joint": setting.joint for name, setting in sketch.settings.items()}
    for key, name in named.items():
        if name is not None and name not in sketch.joints:
            yield key, f"names '{name}', which is not a joint", suggestion(name, sketch.joints)
        elif name is not None and not sketch.joints[name].has_axis:
            yield key, f"names the ball joint '{name}', which has no single value", "Name a joint that turns or slides."
        elif name is not None and key.startswith("settings") and (sketch.joints[name].slides or sketch.plane is None):
            yield key, f"names '{name}'", "Only a revolute joint of a planar linkage can be adjusted."
    for name, point in sketch.points.items():
        if point.link not in sketch.links:
            yield (
                f"points.{name}.link",
                f"names '{point.link}', which is not a link",
                suggestion(point.link, sketch.links),
            )
        if name in sketch.joints:
            yield f"points.{name}", "has the name of a joint", "Rename one of them."
