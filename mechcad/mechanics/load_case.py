"""A design's loads, placed on one mechanism. Units are mm, radians, seconds, N, N·mm and kg."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mechcad.catalogue.cylinders import Cylinder
from mechcad.design import Design
from mechcad.design.linkage import matching
from mechcad.design.loads import ByInput, Load, Spot, Spring
from mechcad.findings import InputError, error, suggestion
from mechcad.geometry import Array, Vec, vec
from mechcad.mechanism import GROUND, Mechanism, Point

ZERO: Vec = (0.0, 0.0, 0.0)
SAME_PLACE = 0.01  # mm: what is this near one of its link's pins is on that pin


@dataclass(frozen=True)
class PlacedLoad:
    link: str
    at: Vec
    force: Vec = ZERO
    torque: Vec = ZERO
    mass: float = 0.0
    inertia: float = 0.0  # kg·mm²
    during: tuple[float, float] | None = None
    resists: bool = False


@dataclass(frozen=True)
class PlacedSpring:
    """A coil spring has a `rate`, and a gas strut a `force`.

    `cylinder` is the bought part, once that is known. Once it is two links of the mechanism, `slide` is the joint
    between them, and `eyes` gives the joint and its own link at each end.
    """

    ends: tuple[Point, Point]
    rate: float = 0.0
    free_length: float = 0.0
    force: float = 0.0
    cylinder: Cylinder | None = None
    balancing: bool = False  # mechcad chose it
    slide: str | None = None
    eyes: tuple[tuple[str, str], tuple[str, str]] | None = None

    def tension(self, lengths: Array) -> Array:
        return self.rate * (lengths - self.free_length) - self.force


@dataclass(frozen=True)
class SpringRequest:
    """A spring to be chosen. Each end may lie anywhere in a box, which is a single place where the user fixed it."""

    key: str
    links: tuple[str, str]
    boxes: tuple[tuple[Vec, Vec], tuple[Vec, Vec]]
    type: str | None
    idle: bool = False  # there was no effort to balance


@dataclass(frozen=True)
class LoadCase:
    """`requests` do not act until `balance.balanced` has turned them into `springs`."""

    loads: tuple[PlacedLoad, ...] = ()
    springs: tuple[PlacedSpring, ...] = ()
    requests: tuple[SpringRequest, ...] = ()
    speed: float = 0.0
    gravity: Vec = ZERO  # mm/s²
    friction: float = 0.0
    most_effort: float = math.inf  # that the design allows
    returning: bool = False

    @property
    def direction(self) -> float:
        """The way the input moves. In statics it is taken to rise on its way out."""
        return -1.0 if (self.speed < 0) != self.returning else 1.0

    @property
    def has_drag(self) -> bool:
        """Whether the way back differs from the way out."""
        return bool(self.friction) or any(load.resists for load in self.loads)

    def reversed(self) -> "LoadCase":
        return replace(self, returning=not self.returning)

    def in_setting(self, mechanism: Mechanism, name: str) -> "LoadCase":
        """What hangs on the pin that a setting moves goes with that pin."""
        setting = mechanism.settings[name]
        joint = mechanism.joints[setting.joint]

        def place(spot: Point | PlacedLoad) -> Vec:
            return setting.at if spot.link in joint.links and math.dist(spot.at, joint.at) < SAME_PLACE else spot.at

        def moved(spring: PlacedSpring) -> PlacedSpring:
            first, second = (replace(end, at=place(end)) for end in spring.ends)
            return replace(spring, ends=(first, second))

        loads = tuple(replace(load, at=place(load)) for load in self.loads)
        return replace(self, loads=loads, springs=tuple(map(moved, self.springs)))


def is_loaded(design: Design) -> bool:
    """Whether anything acts on the mechanism. Gravity or speed alone acts only on the parts of a build."""
    speed, gravity = design.operation.speed, design.operation.gravity
    return bool(design.load or design.spring or (speed and (speed.turning or speed.sliding)) or any(gravity or ()))


def load_case(design: Design, mechanism: Mechanism) -> LoadCase:
    """Raises InputError for a name that the mechanism lacks, or a unit that does not suit its input."""
    operation = design.operation
    springs = [_spring(spring, mechanism, f"spring[{n}]") for n, spring in enumerate(design.spring, 1)]
    return LoadCase(
        tuple(_load(load, mechanism, f"load[{n}]") for n, load in enumerate(design.load, 1)),
        tuple(spring for spring in springs if isinstance(spring, PlacedSpring)),
        tuple(spring for spring in springs if isinstance(spring, SpringRequest)),
        for_input(operation.speed, mechanism, "operation.speed") if operation.speed else 0.0,
        vec(operation.gravity or ZERO),
        operation.friction,
        for_input(most, mechanism, "require.max_effort") if (most := design.require.max_effort) else math.inf,
    )


def for_input(amount: ByInput, mechanism: Mechanism, key: str) -> float:
    """The amount as this mechanism's input needs it. `key` names it in the error."""
    slides = mechanism.joints[mechanism.input].slides
    value = amount.sliding if slides else amount.turning
    if value is None:
        does, suits = ("slides", "turning") if slides else ("turns", "sliding")
        problem = f"has a unit for a {suits} input, but the input {mechanism.input} {does}"
        raise _fault(key, problem, "Change the unit, or write a bare number.")
    return value


def _load(load: Load, mechanism: Mechanism, key: str) -> PlacedLoad:
    place, during = _place(load, mechanism, key), None
    if load.during:
        during = (
            for_input(load.during[0], mechanism, f"{key}.during"),
            for_input(load.during[1], mechanism, f"{key}.during"),
        )
    force, torque = vec(load.force or ZERO), load.torque or ZERO
    return PlacedLoad(place.link, place.at, force, torque, load.mass, load.inertia, during, load.resists)


def _spring(spring: Spring, mechanism: Mechanism, key: str) -> PlacedSpring | SpringRequest:
    a, b = (_place(end, mechanism, f"{key}.ends[{n}]") for n, end in enumerate(spring.ends, 1))
    if a.link == b.link:
        raise _fault(key, f"has both ends on '{a.link}', so it does nothing", "Put the ends on two different links.")
    if spring.balance:
        first, second = (
            (vec(end.within[0]), vec(end.within[1])) if end.within else (place.at, place.at)
            for end, place in zip(spring.ends, (a, b), strict=True)
        )
        return SpringRequest(key, (a.link, b.link), (first, second), spring.type)
    if np.allclose(a.at, b.at):
        raise _fault(key, "has both ends in one place, so it has no direction", "Move one end.")
    return PlacedSpring((a, b), spring.rate or 0.0, spring.free_length or 0.0, spring.force or 0.0)


def _place(spot: Spot, mechanism: Mechanism, key: str) -> Point:
    """A joint's name serves as a point too: the place is then on the last of its links that moves."""
    if spot.point is not None:
        places = {
            name: Point([link for link in joint.links if link != GROUND][-1], joint.at)
            for name, joint in mechanism.joints.items()
        } | dict(mechanism.points)
        name = matching(spot.point, places)
        if name not in places:
            raise _fault(f"{key}.point", f"names '{name}', which is not a point or a joint", suggestion(name, places))
        return places[name]
    link = matching(spot.link or "", mechanism.links)
    if link not in mechanism.links:
        raise _fault(f"{key}.link", f"names '{link}', which is not a link", suggestion(link, mechanism.links))
    return Point(link, vec(spot.at) if spot.at else next(iter(mechanism.joints_of(link).values())).at)


def _fault(key: str, problem: str, cure: str) -> InputError:
    return InputError(error("invalid-design", f"{key} {problem}.", cure))
