"""The one model of a mechanism, planar or spatial, in its reference position (input 0).

Lengths are millimetres and angles radians. A link is only a name: it is the rigid body that carries its joints.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, product
from typing import Literal, NamedTuple

import numpy as np

from mechcad import units
from mechcad.geometry import Array, Vec, Z, carry, frame, unit, vec

GROUND = "ground"
OBSTACLES = "obstacles"  # stands where a link's name would, for the user's own solids that stay with the ground
FOUR_BAR_TYPES = ("crank-rocker", "drag-link", "rocker-crank", "double-rocker", "triple-rocker", "change-point")
# By the joints round the loop, from the ground back to it.
SLIDER_TYPES = {"RRRP": "slider-crank", "PRRR": "slider-crank", "RRPR": "swinging-block", "RPRR": "swinging-block"}
SLIDER_TYPES |= {"RRPP": "scotch-yoke", "PPRR": "scotch-yoke", "PRRP": "double-slider"}
LENGTH_DIGITS = 2  # lengths that decide a size are rounded, so that the noise of a turned drawing cannot tip them
JointType = Literal["revolute", "prismatic", "cylindrical", "spherical"]


class Freedoms(NamedTuple):
    """What a type of joint allows. A single turn is about the joint's axis, and a travel is along it."""

    letter: str
    turns: int
    travels: int

    @property
    def slides(self) -> bool:
        """Whether the joint's value is a travel rather than a turn."""
        return not self.turns

    @property
    def is_hinge(self) -> bool:
        """Whether all that it allows is a turn about its axis."""
        return self.turns == 1 and not self.travels


FREEDOMS: Mapping[JointType, Freedoms] = {
    "revolute": Freedoms("R", turns=1, travels=0),
    "prismatic": Freedoms("P", turns=0, travels=1),
    "cylindrical": Freedoms("C", turns=1, travels=1),
    "spherical": Freedoms("G", turns=3, travels=0),
}


@dataclass(frozen=True)
class Joint:
    """`links` holds two names, or more on a shared pin. `axis` is a unit vector."""

    links: tuple[str, ...]
    at: Vec
    type: JointType = "revolute"
    axis: Vec = Z

    @property
    def freedoms(self) -> Freedoms:
        return FREEDOMS[self.type]

    @property
    def mobility(self) -> int:
        """How many freedoms it leaves between two links."""
        return self.freedoms.turns + self.freedoms.travels

    @property
    def has_axis(self) -> bool:
        """Without one it turns every way, as a ball does, and `axis` means nothing."""
        return self.freedoms.turns <= 1

    @property
    def turns_about_axis(self) -> bool:
        return self.freedoms.turns == 1

    @property
    def travels(self) -> bool:
        """Whether its links can part along the axis, so that it is a line rather than a place."""
        return self.freedoms.travels > 0

    @property
    def is_hinge(self) -> bool:
        return self.freedoms.is_hinge

    @property
    def slides(self) -> bool:
        return self.freedoms.slides


@dataclass(frozen=True)
class Point:
    link: str
    at: Vec


@dataclass(frozen=True)
class Setting:
    """Another way to assemble the same parts: one revolute joint's pin goes through a second pair of holes."""

    joint: str
    at: Vec


@dataclass(frozen=True)
class Mechanism:
    """`input` and `output` name joints. `range` is None until the verifier or the user has chosen it."""

    joints: Mapping[str, Joint]
    input: str
    points: Mapping[str, Point] = field(default_factory=dict)
    output: str | None = None
    range: tuple[float, float] | None = None
    settings: Mapping[str, Setting] = field(default_factory=dict)

    @cached_property
    def links(self) -> tuple[str, ...]:
        """Ground first, then in order of appearance. Pose arrays use this order."""
        return tuple(dict.fromkeys([GROUND, *(link for joint in self.joints.values() for link in joint.links)]))

    @cached_property
    def size(self) -> float:
        """The greatest distance between two joints as drawn: the scale for tolerances."""
        places = np.array([joint.at for joint in self.joints.values()])
        return float(max(np.linalg.norm(places - place, axis=1).max() for place in places)) or 1.0

    @cached_property
    def longest_link(self) -> float:
        """The length of the longest moving link. It sets the usual sizes, and is the same in every view."""
        return max(map(self.length_of, self.links[1:]), default=0.0) or round(self.size, LENGTH_DIGITS)

    def length_of(self, link: str) -> float:
        """The greatest distance between two of a link's joints and points. A joint that slides counts as its line."""
        lines = [joint for joint in self.joints_of(link).values() if joint.travels]
        spots = self.places_on(link)
        offsets = [np.subtract(a, b) for a, b in combinations(spots, 2)]
        for line, spot in product(lines, spots):
            offset = np.subtract(spot, line.at)
            offsets.append(offset - (offset @ line.axis) * np.array(line.axis))
        across = np.eye(3) if self.plane is None else self.plane[:3, :2]
        return round(max((math.hypot(*offset @ across) for offset in offsets), default=0.0), LENGTH_DIGITS)

    @cached_property
    def plane(self) -> Array | None:
        """A rotation whose z axis is normal to the motion, or None for a spatial mechanism."""
        joints = self.joints.values()
        if any(joint.mobility > 1 for joint in joints):
            return None
        normal = np.array(next((joint.axis for joint in joints if not joint.slides), Z))
        normal *= np.sign(normal[np.argmax(abs(normal))])
        leans = [abs(normal @ j.axis) if j.slides else np.linalg.norm(np.cross(normal, j.axis)) for j in joints]
        return frame(z=normal) if max(leans) < 1e-9 else None

    @property
    def span(self) -> tuple[float, float]:
        """The range of a verified mechanism."""
        assert self.range is not None, "the mechanism has not been verified"
        return self.range

    @property
    def input_unit(self) -> str:
        return "mm" if self.joints[self.input].slides else "deg"

    @property
    def input_factor(self) -> float:
        """Multiplies an input value to give it in `input_unit`."""
        return 1.0 if self.joints[self.input].slides else math.degrees(1)

    @property
    def radian(self) -> float:
        """The input that moves it about as far as one radian of a crank would."""
        return self.size if self.joints[self.input].slides else 1.0

    def input_text(self, value: float) -> str:
        return units.amount(value, self.input_unit, 2)

    def joints_of(self, link: str) -> dict[str, Joint]:
        return dict(self._joints_by_link.get(link, {}))

    @cached_property
    def _joints_by_link(self) -> dict[str, dict[str, Joint]]:
        found: dict[str, dict[str, Joint]] = {}
        for name, joint in self.joints.items():
            for link in joint.links:
                found.setdefault(link, {})[name] = joint
        return found

    @cached_property
    def spots(self) -> Mapping[str, Point]:
        """All that has a name and a path: the joints, each on its second link, and the points."""
        return {**{name: Point(joint.links[1], joint.at) for name, joint in self.joints.items()}, **self.points}

    def slider_of(self, name: str) -> str:
        """The link whose carriage is at a sliding joint: the moving one that lies closest round it, or the second."""
        slide = self.joints[name]

        def extent(link: str) -> float:
            distances = (math.dist(place, slide.at) for place in self.places_on(link))
            return round(max(distances, default=0.0), LENGTH_DIGITS)

        return min((link for link in slide.links[::-1] if link != GROUND), key=extent)

    def places_on(self, link: str) -> list[Vec]:
        """Of its points, and of its joints that do not slide."""
        places = [joint.at for joint in self.joints_of(link).values() if not joint.travels]
        return places + [point.at for point in self.points.values() if point.link == link]

    def in_setting(self, name: str) -> "Mechanism":
        setting = self.settings[name]
        moved = replace(self.joints[setting.joint], at=setting.at)
        return replace(self, joints={**self.joints, setting.joint: moved}, settings={})

    def transformed(self, transform: Array) -> "Mechanism":
        """The same mechanism, moved rigidly."""

        def place(at: Vec) -> Vec:
            return vec(carry(transform, at))

        return replace(
            self,
            joints={
                name: replace(joint, at=place(joint.at), axis=vec(unit(transform[:3, :3] @ joint.axis)))
                for name, joint in self.joints.items()
            },
            points={name: replace(point, at=place(point.at)) for name, point in self.points.items()},
            settings={name: replace(setting, at=place(setting.at)) for name, setting in self.settings.items()},
        )
