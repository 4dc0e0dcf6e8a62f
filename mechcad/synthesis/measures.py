"""What `[require]` can limit. Each measure is written once, on a `State`, for the searches and the verifier alike.

To add a limit, give `Require` its key, and add one `Measure` to the table at the end.
Values are in millimetres and radians, and places in the plane are complex numbers.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations
from math import degrees
from typing import Any

import numpy as np

from mechcad import units
from mechcad.geometry import Array, flat
from mechcad.kinematics.positions import Positions
from mechcad.mechanics.cases import State, Unit
from mechcad.mechanics.dynamics import effort_of
from mechcad.mechanics.play import Push
from mechcad.mechanism import GROUND

Items = Iterator[tuple[str, Array]]  # what has the values, and those: [..., sample], or [..., 1] if they never change
Bounds = tuple[Any, Any]  # low and high; for places, the corners of a box
TIGHT, CLOSE, SAMPLED = 1e-4, 1e-3, 3e-3  # margins, by how well a search knows the measure


@dataclass(frozen=True)
class Breach:
    """The worst value of one item. `where` names the case, and `unit` is that of the task's error."""

    item: str
    value: Any
    low: Any
    high: Any
    where: str
    unit: Unit


@dataclass(frozen=True)
class Measure:
    """`require.<key>` limits it, within `bounds` of the key's value. `words` tell a user of a breach.

    A search aims a `margin` inside the limit, since a penalty gives way a little and samples miss the extremes.
    The searches take a `running` measure on a motion, and have closed forms for the others. A `loaded` one is taken on
    all the copies together, under their loads. One that counts `at_targets` does so where the task has any.
    """

    name: str
    key: str
    values: Callable[[State], Items]
    bounds: Callable[[Any], Bounds | None]
    words: Callable[[Breach], str]
    margin: float = SAMPLED
    running: bool = False
    loaded: bool = False
    at_targets: bool = False
    is_angle: bool = False


def _at_most(bound: float) -> Bounds:
    return -np.inf, bound


def _at_least(bound: float) -> Bounds:
    return bound, np.inf


def _box(corners: Any) -> Bounds:
    low, high = flat(np.sort(corners, axis=0))
    return complex(low), complex(high)


def _outside_box(breach: Breach) -> str:
    place = units.place((breach.value.real, breach.value.imag), ".1f")
    return f"{breach.item} at {place} {units.current()} is outside its box{breach.where}."


def _pins(positions: Positions) -> list[str]:
    return [name for name, joint in positions.mechanism.joints.items() if not joint.slides]


def lengths(positions: Positions) -> Items:
    """Between every two pins of a moving link."""
    mechanism = positions.mechanism
    across = np.eye(3) if mechanism.plane is None else mechanism.plane[:3, :2]
    places = {name: positions.place(name) @ across for name in _pins(positions)}
    for link in mechanism.links[1:]:
        for a, b in combinations([name for name in mechanism.joints_of(link) if name in places], 2):
            yield f"{a}-{b}", np.linalg.norm(places[a] - places[b], axis=-1)


def _wrong_length(breach: Breach) -> str:
    allowed = f"{units.number(breach.low)} to {units.number(breach.high)}"
    return f"{breach.item} is {units.length(breach.value, '.1f')} long{breach.where}, outside {allowed}."


def pivots(positions: Positions, fixed: bool) -> Items:
    """The frame's pins or the others, in the reference position."""
    joints = positions.mechanism.joints
    for name in _pins(positions):
        if (GROUND in joints[name].links) == fixed:
            yield f"Pivot {name}", flat(positions.place(name))


def _slot(positions: Positions, name: str) -> Items:
    """Its two ends. A slide's slot is in the frame, or else in its first link."""
    links, travel = positions.mechanism.joints[name].links, positions.travel(name)
    holder, way = (GROUND, -1) if links[1] == GROUND else (links[0], 1)
    for end in (np.min, np.max):
        at = positions.place(name) + positions.axis(name) * way * end(travel, axis=-1)[..., None, None]
        yield f"The slot of {name}", flat(at if holder == GROUND else positions.carried(holder, at))


def _on_the_frame(state: State) -> Items:
    """The frame's pivots, and in a plane its slots."""
    positions, mechanism = state.positions, state.positions.mechanism
    yield from pivots(positions, fixed=True)
    for name, joint in mechanism.joints_of(GROUND).items():
        if joint.slides and mechanism.plane is not None:
            yield from _slot(positions, name)


def _swept(state: State) -> Items:
    """Every joint, point and slot."""
    positions, mechanism = state.positions, state.positions.mechanism
    for name, joint in mechanism.joints.items():
        yield from _slot(positions, name) if joint.slides else [(f"Joint {name}", flat(positions.path(name)))]
    for name in mechanism.points:
        yield f"Point {name}", flat(positions.path(name))


def _heights(state: State) -> Items:
    """Of the joints of a spatial mechanism. In a planar one they mean nothing, and the layout keeps to the box."""
    mechanism = state.positions.mechanism
    for name in mechanism.joints if mechanism.plane is None else ():
        yield f"Joint {name}", state.positions.path(name)[..., 2]


def _floor_and_ceiling(corners: Any) -> Bounds | None:
    heights = [corner[2] for corner in corners if len(corner) == 3]
    return (min(heights), max(heights)) if heights else None


def _too_high(breach: Breach) -> str:
    return f"{breach.item} leaves z = {units.span(breach.low, breach.high)}{breach.where}."


def _transmission(state: State) -> Items:
    yield "", state.positions.transmission


def _binds(breach: Breach) -> str:
    angle, least = degrees(breach.value), degrees(breach.low)
    return f"Its transmission angle falls to {angle:.1f} deg{breach.where}, under {least:g}."


def _over(breach: Breach) -> str:
    return f"over {units.amount(breach.high, breach.unit).split()[0]}"


def _misses(breach: Breach) -> str:
    return f"It misses by {units.amount(breach.value, breach.unit, '.3g')}, {_over(breach)}."


def _play(state: State) -> Items:
    yield "", Push(state).reach[0]


def _is_loose(breach: Breach) -> str:
    play = units.amount(breach.value, breach.unit, ".3g")
    return f"Its joints give it {play} of play{breach.where}, {_over(breach)}."


def _effort(state: State) -> Items:
    """As a share of the limit, whose unit depends on the input."""
    yield "", abs(effort_of(state)) / state.loading.most_effort


def _is_heavy(breach: Breach) -> str:
    return f"It needs {breach.value:.3g} times that effort{breach.where}."


# In the order in which a refusal looks for the one to blame.
MEASURES = (
    Measure("lengths", "link_length", lambda state: lengths(state.positions), tuple, _wrong_length, TIGHT),
    Measure("fixed", "fixed_pivots_in", _on_the_frame, _box, _outside_box, TIGHT),
    Measure("moving", "moving_pivots_in", lambda state: pivots(state.positions, False), _box, _outside_box, TIGHT),
    Measure("transmission", "min_transmission_angle", _transmission, _at_least, _binds, CLOSE, is_angle=True),
    Measure("error", "max_error", lambda _: iter(()), _at_most, _misses, CLOSE),  # each task measures its own
    Measure("swept", "within", _swept, _box, _outside_box, running=True),
    Measure("heights", "within", _heights, _floor_and_ceiling, _too_high, running=True),
    Measure("play", "max_play", _play, _at_most, _is_loose, running=True, at_targets=True),
    Measure("effort", "max_effort", _effort, lambda _: _at_most(1.0), _is_heavy, running=True, loaded=True),
)
