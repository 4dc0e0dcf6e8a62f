"""The bars that join the hubs of a link, and the posts that carry the fixed hubs.

A bar runs straight into a hub if it stays between the hub's faces until it is clear of the joint. Otherwise the hub
grows a flat lug, square to its axis, and the bar starts from the end of that. Lugs also lead a bar round obstacles.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from mechcad.geometry import Array
from mechcad.layout.spatial.blocks import Block, Kind
from mechcad.layout.spatial.gauge import POST_WIDTH, SKEW_THICKNESS, Gauge
from mechcad.layout.spatial.hubs import Choice, Freedom, Hub
from mechcad.layout.spatial.prisms import Prism, across, cross, placed_at

_SWING = math.radians(15)
_LUG_COST = 1.5
_TILTED_COST = 3.0  # a pedestal is easiest to make with its bore level
_LUG_WIDTH = 1.15  # of the bar's: faces that only graze each other make booleans fail


class Bar(NamedTuple):
    blocks: tuple[Block, ...]
    cost: float


def lug_freedoms(end: str) -> list[Freedom]:
    return [Freedom(f"reach{end}", 0, 40, ordered=True), Freedom(f"swing{end}", -12, 12, ordered=True)]


def bar_between(a: Hub, b: Hub, choice: Choice, gauge: Gauge) -> Bar:
    line, width = b.anchor - a.anchor, gauge.width
    if math.hypot(*line) < 0.5 * min(a.prism.radius, b.prism.radius):
        return Bar((), 0.0)  # the hubs have run into one
    level = abs(line @ a.axis) + gauge.pin * math.hypot(*cross(a.axis, b.axis)) < 1e-7
    thickness = gauge.thickness * (1 if level else SKEW_THICKNESS)
    hubs, bends = (a, b), [(choice.get(f"reach{end}", 0), choice.get(f"swing{end}", 0)) for end in (0, 1)]
    grown: dict[int, _Lug] = {}
    for wanted in ((), (1,), (0,), (0, 1)):
        if any(any(bends[k]) for k in (0, 1) if k not in wanted):
            continue
        for k in set(wanted) - grown.keys():
            grown[k] = _lug(hubs[k], -line if k else line, *bends[k], width, gauge.thickness, gauge)
        start, end = (grown[k].end if k in wanted else hubs[k].anchor for k in (0, 1))
        direct = sorted((hubs[k] for k in (0, 1) if k not in wanted), key=_room)
        length = math.hypot(*(end - start))
        along = (end - start) / length if length > 1e-6 else across(a.axis)
        place = placed_at((start + end) / 2, along, across(along, (direct or [a])[0].axis, line))
        if all(_enters(hub, place, width, thickness) for hub in direct):
            break
    used = [grown[k] for k in wanted]
    prism = Prism(place, (max(length, 1.0) / 2, width / 2, thickness / 2))
    leaves = sum(hub.stack for hub in direct)
    bar = Block(prism, a.link, Kind.BODY, f"the bar of '{a.link}'", a.piece, leaves=leaves)
    return Bar((bar, *(lug.block for lug in used)), length / gauge.pin + sum(lug.cost for lug in used))


@dataclass(frozen=True, eq=False)
class Post:
    """A pedestal's upright, before the height of the base is known. The x axis of `top` points down."""

    hub: Hub
    top: Array
    width: float
    thickness: float
    lug: Bar

    def block(self, height: float) -> Block:
        place = self.top.copy()
        place[:3, 3] += height / 2 * place[:3, 0]
        prism = Prism(place, (height / 2, self.width / 2, self.thickness / 2))
        leaves = 0 if self.lug.blocks else self.hub.stack
        return Block(prism, self.hub.link, Kind.BODY, f"the pedestal of {self.hub.joint}", self.hub.piece, 0, leaves)


def post_under(hub: Hub, up: Array, choice: Choice, gauge: Gauge) -> Post:
    top = placed_at(hub.anchor, -up, across(up, hub.axis))
    length, width = 2 * hub.prism.half[2], POST_WIDTH * hub.prism.radius
    if not any(choice.values()):
        full = width + 2 * hub.prism.half[0] * abs(float(top[:3, 1] @ hub.prism.place[:3, 0]))
        for thickness in (length, max(SKEW_THICKNESS * gauge.thickness, gauge.post[1])):
            if _enters(hub, top, full, thickness):
                return Post(hub, top, full, thickness, Bar((), 0.0 if thickness == length else _TILTED_COST))
    lug = _lug(hub, -up, choice["reach"], choice["swing"], width, length, gauge)
    top = placed_at(lug.end, -up, across(up, hub.axis, lug.end - hub.anchor))
    thickness = SKEW_THICKNESS * min(length, width)
    return Post(hub, top, width, thickness, Bar((lug.block,), lug.cost + 2 * _TILTED_COST))


class _Lug(NamedTuple):
    block: Block
    end: Array
    cost: float


def _lug(hub: Hub, toward: Array, reach: int, swing: int, width: float, thickness: float, gauge: Gauge) -> _Lug:
    ahead, lanes = across(hub.axis, toward, hub.prism.place[:3, 1]), hub.prism.place[:3, 0]
    way = math.cos(swing * _SWING) * ahead + math.sin(swing * _SWING) * cross(hub.axis, ahead)
    radius = _LUG_WIDTH * width / 2
    length = hub.clear + hub.prism.half[0] * abs(float(way @ lanes)) + radius + gauge.margin + reach * gauge.step
    prism = Prism(placed_at(hub.anchor + length / 2 * way, way, hub.axis), (length / 2, 0.0, thickness / 2), radius)
    block = Block(prism, hub.link, Kind.BODY, f"the lug of '{hub.link}' at {hub.joint}", hub.piece, leaves=hub.stack)
    return _Lug(block, hub.anchor + length * way, _LUG_COST + length / gauge.pin)


def _room(hub: Hub) -> float:
    """From the anchor to the nearer face."""
    return hub.prism.half[2] - abs(hub.seat)


def _enters(hub: Hub, bar: Array, width: float, thickness: float) -> bool:
    """Whether a bar along the x axis of `bar` stays between the hub's faces for as long as it is beside the joint."""
    rise, roll, flat = abs(hub.axis @ bar[:3, :3])
    if rise > 0.7:
        return False
    run = hub.clear + hub.prism.half[0] * abs(bar[:3, 0] @ hub.prism.place[:3, 0]) + rise * thickness / 2
    return bool(run * rise / math.sqrt(1 - rise**2) + (roll * width + flat * thickness) / 2 <= _room(hub) + 1e-9)
