"""Turns one set of free choices into a whole machine of prisms, with a cost."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mechcad.catalogue.cylinders import Cylinder
from mechcad.findings import InputError, error
from mechcad.geometry import Array, Vec, unit, vec
from mechcad.kinematics.motion import Motion
from mechcad.layout.spatial.balls import BallJoint, spins_idly
from mechcad.layout.spatial.bars import Bar, Post, bar_between, lug_freedoms, post_under
from mechcad.layout.spatial.blocks import Block, Kind, Sweep
from mechcad.layout.spatial.frame import Base, base_under, foot_under, headroom, screw_heads
from mechcad.layout.spatial.gauge import Gauge
from mechcad.layout.spatial.hubs import Freedom, Hub, PlacedJoint
from mechcad.layout.spatial.pads import Pad
from mechcad.layout.spatial.prisms import are_parallel, cross, lies_flat
from mechcad.layout.spatial.shafts import ShaftJoint
from mechcad.layout.spatial.site import Site
from mechcad.layout.spatial.struts import StrutJoint, strut_ends
from mechcad.layout.view import DRAWING_NOISE
from mechcad.mechanism import GROUND, Mechanism

Choices = tuple[int, ...]

# Costs are in pin diameters of bar.
_POST = 0.7
_NOT_FLAT = 3.0  # once for a link that does not lie flat, and again if its hubs are skew
_NOT_UPRIGHT = 3.0
_SMALL_BASE = 4.0  # one that only joins the feet must be bolted down


class Edge(NamedTuple):
    """A bar of `link`, between two of its joints."""

    link: str
    first: str
    second: str


@dataclass(frozen=True, eq=False)
class Arrangement:
    """`floor` is the height of the top of the base, along `up`. `posts` stand on it.

    `members` are those of the blocks that carry load from hub to hub. The base reaches under the points `overhead`.
    """

    joints: dict[str, PlacedJoint]
    posts: tuple[Post, ...]
    up: Array
    floor: float
    blocks: tuple[Block, ...]
    members: tuple[Block, ...]
    overhead: tuple[Array, ...]
    cost: float

    def base(self, gauge: Gauge) -> Base:
        return base_under(self.posts, self.floor, self.overhead, gauge)


class Arranger:
    """Holds the freedoms of one mechanism at one gauge. A move changes few choices, so the rest is cached."""

    def __init__(
        self,
        motion: Motion,
        gauge: Gauge,
        points: Sequence[str],
        struts: Mapping[str, Cylinder],
        site: Site | None = None,
    ) -> None:
        self.mechanism, self.gauge, self.site = motion.mechanism, gauge, site
        _check_shared(self.mechanism)
        self.joints: dict[str, BallJoint | ShaftJoint | StrutJoint | Pad] = {}
        strut_balls = {slide: strut_ends(self.mechanism, slide, cylinder) for slide, cylinder in struts.items()}
        in_line = {ball: end for ends in strut_balls.values() for ball, end in ends.items()}
        balls = {}
        for name, joint in self.mechanism.joints.items():
            if joint.type == "spherical":
                self.joints[name] = balls[name] = BallJoint(
                    name, motion, gauge, 4 ** len(self.joints), in_line.get(name)
                )
            elif name not in struts:
                self.joints[name] = ShaftJoint(name, motion, gauge, 4 ** len(self.joints))
        for name, cylinder in struts.items():
            own = [balls[ball] for ball in strut_balls[name]]
            self.joints[name] = StrutJoint(name, cylinder, own, motion, 4 ** len(self.joints))
        for name in points:
            self.joints[name] = Pad(name, self.mechanism, gauge, 4 ** len(self.joints))
        made = [link for link in self.mechanism.links[1:] if link not in [end[0] for end in in_line.values()]]
        self.edges = [edge for link in made for edge in _tree(self.mechanism, link, points)]
        self.order = _placing_order(self.mechanism, self.edges, points)
        self.fixed = self.mechanism.joints_of(GROUND)
        self.ups = _ups(self.mechanism, site)
        pedestals = [name + end for name in self.fixed for end in ("", "-far")]
        self.groups: dict[object, list[Freedom]] = {
            None: [Freedom("up", 0, len(self.ups) - 1)],
            **{name: joint.freedoms for name, joint in self.joints.items()},
            **{edge: lug_freedoms("0") + lug_freedoms("1") for edge in self.edges},
            **{edge: [] for edge in self.edges if spins_idly(self.mechanism, edge.link)},  # a bent rod would flop
            **{(GROUND, name): lug_freedoms("") for name in pedestals},
            Site: [Freedom("drop", 0, 150, True), Freedom("small base", 0, 1)] if site else [],
        }
        self.freedoms = [freedom for group in self.groups.values() for freedom in group]
        ends = np.cumsum([len(group) for group in self.groups.values()])
        self.slices = {key: slice(end - len(self.groups[key]), end) for key, end in zip(self.groups, ends, strict=True)}
        self._joint, self._bar, self._post = cache(self._place), cache(self._join), cache(self._prop)
        self._flat = cache(lies_flat)

    def arrange(self, choices: Choices, poses: Array) -> Arrangement:
        """`poses` [sample, link, 4, 4] set how far down the base must be."""
        up, joints = self.ups[choices[0]], dict[str, PlacedJoint]()
        for name, link, neighbour in self.order:
            near = vec(joints[neighbour].hub_of(link).anchor) if neighbour else None
            joints[name] = self._joint(name, choices[self.slices[name]], link, near, choices[0] * (name in self.fixed))
        hubs = [hub for joint in joints.values() for hub in joint.hubs]
        bars = [
            self._bar(edge, choices[self.slices[edge]], *(joints[name].hub_of(edge.link) for name in edge[1:]))
            for edge in self.edges
        ]
        fixed = [hub for hub in hubs if hub.link == GROUND]
        posts = [self._post(hub, choices[self.slices[GROUND, hub.name]], choices[0]) for hub in fixed]
        bars += [post.lug for post in posts]
        blocks = [block for joint in joints.values() for block in joint.hardware]
        blocks += [block for hub in hubs for block in hub.blocks] + [block for bar in bars for block in bar.blocks]
        solid = [block for block in blocks if block.kind in (Kind.BODY, Kind.HARDWARE) or block.link == GROUND]
        floor = math.floor(
            Sweep(solid, self.mechanism.links, poses).lowest(up).min() - headroom(self.gauge) + DRAWING_NOISE
        )
        drop, small_base = choices[self.slices[Site]] or (0, 0)
        floor -= math.ceil(drop * self.gauge.step)
        members = [block for bar in bars for block in bar.blocks]
        cost = (
            sum(joint.cost for joint in joints.values())
            + sum(bar.cost for bar in bars)
            + _NOT_UPRIGHT * (up[2] < 0.999)
            + _SMALL_BASE * small_base
        )
        for post in posts:
            height = float(up @ post.top[:3, 3]) - floor
            members.append(post.block(height))
            foot = foot_under(post, height, self.gauge)
            blocks += [members[-1], foot.block, *([screw_heads(foot, self.gauge)] if self.site else [])]
            cost += _POST * height / self.gauge.pin
        for link in self.mechanism.links[1:]:
            cost += _NOT_FLAT * (not are_parallel([hub.prism for hub in hubs if hub.link == link]))
            cost += _NOT_FLAT * (not self._flat(tuple(b.prism for b in solid if b.piece == link)))
        overhead = () if small_base else tuple(hub.anchor for hub in hubs)
        if self.site:
            blocks += [base_under(posts, floor, overhead, self.gauge).block, *self.site.blocks]
        return Arrangement(joints, tuple(posts), up, floor, tuple(blocks), tuple(members), overhead, float(cost))

    def _choice(self, key: object, values: Choices) -> dict[str, int]:
        return {freedom.name: value for freedom, value in zip(self.groups[key], values, strict=True)}

    def _place(self, name: str, values: Choices, link: str, near: Vec | None, up: int) -> PlacedJoint:
        neighbour = np.array(near or (self.mechanism.joints.get(name) or self.mechanism.points[name]).at)
        return self.joints[name].place(self._choice(name, values), link, neighbour, self.ups[up])

    def _join(self, edge: Edge, values: Choices, first: Hub, second: Hub) -> Bar:
        return bar_between(first, second, self._choice(edge, values), self.gauge)

    def _prop(self, hub: Hub, values: Choices, up: int) -> Post:
        return post_under(hub, self.ups[up], self._choice((GROUND, hub.name), values), self.gauge)


def _check_shared(mechanism: Mechanism) -> None:
    for name, joint in mechanism.joints.items():
        if len(joint.links) > 2 and joint.type != "revolute":
            message = f"Joint {name} joins {len(joint.links)} links, and a {joint.type} joint can be made for two."
            raise InputError(error("shared-joint", message, "Give each further link a joint of its own."))


def _tree(mechanism: Mechanism, link: str, points: Sequence[str]) -> Iterator[Edge]:
    """The shortest bars that tie a link's joints together (Prim's method)."""
    places = {name: joint.at for name, joint in mechanism.joints_of(link).items()}
    places |= {name: mechanism.points[name].at for name in points if mechanism.points[name].link == link}
    tied, loose = list(places)[:1], list(places)[1:]
    while loose:
        first, second = min(((a, b) for a in tied for b in loose), key=lambda e: math.dist(places[e[0]], places[e[1]]))
        tied.append(second)
        loose.remove(second)
        yield Edge(link, first, second)


def _placing_order(mechanism: Mechanism, edges: list[Edge], points: Sequence[str]) -> list[tuple[str, str, str]]:
    """(joint, link, neighbour): balls and points cannot move; any other joint starts level with an earlier one."""
    joints = mechanism.joints
    placed = {name: (joint.links[0], "") for name, joint in joints.items() if joint.type == "spherical"}
    placed |= {name: (mechanism.points[name].link, "") for name in points}
    steps = [(a, edge.link, b) for edge in edges for a, b in (edge[1:], edge[:0:-1])]
    while joints.keys() - placed.keys():
        reached = [(name, link, b) for b in placed for name, link, other in steps if other == b and name not in placed]
        first = next(name for name in (mechanism.input, *joints) if name not in placed)
        name, link, neighbour = reached[0] if reached else (first, joints[first].links[-1], "")
        placed[name] = (link, neighbour)
    return [(name, *step) for name, step in placed.items()]


def _ups(mechanism: Mechanism, site: Site | None) -> list[Array]:
    """Normals to try for the base: the standard axes, those that lay the fixed axes level, and the site's own."""
    fixed = list(mechanism.joints_of(GROUND).values())
    axes = [np.array(joint.axis) for joint in fixed if joint.type != "spherical"]
    lines = [np.subtract(a.at, b.at) for a, b in combinations(fixed, 2)]
    level = [cross(a, b) for a, b in combinations(axes, 2)] + [cross(axis, line) for axis in axes for line in lines]
    of_site = site.axes[2::-1, :3] if site else ()
    ups: list[Array] = []
    for normal in (np.eye(3)[2], *level, *axes, np.eye(3)[1], np.eye(3)[0], *of_site):
        if math.hypot(*normal) > 1e-6 and all(abs(unit(normal) @ up) < 1 - 1e-9 for up in ups):
            ups += [unit(normal), -unit(normal)]
    return ups
