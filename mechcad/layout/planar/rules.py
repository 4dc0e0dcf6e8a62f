"""What keeps the parts apart in depth, written as rules on their heights.

A panel's height is that of its back face, and the back frame's is zero. A pin has four heights: the outer faces of
its plates, and the two ends of its hardware. Whatever passes over a pin must lie wholly beyond one of those ends.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import NamedTuple

import shapely

from mechcad.findings import listing
from mechcad.layout.outlines import geometry
from mechcad.layout.planar.drive import MOTOR, Drive
from mechcad.layout.planar.forms import Form, Panel
from mechcad.layout.planar.frame import FRONT, Frame
from mechcad.layout.planar.ordering import TOP, ZERO, Cause, Edge, Rule
from mechcad.layout.planar.pins import Pin
from mechcad.layout.planar.room import BOX, FAR, Slab
from mechcad.layout.planar.site import Site
from mechcad.layout.planar.sweep import Footprint
from mechcad.mechanism import GROUND

When = tuple[str, ...]
BOTH, BACK, AHEAD = "both", "back", "front"  # the frame plates that can hold an anchor
_STILTS = 15  # pin diameters by which the pins may be lengthened to lift links over something


@dataclass(frozen=True, eq=False)
class Plan:
    """The anchors in `through` must be held by both plates of the frame. The pins in `heads` must have their head in
    front, or not."""

    forms: Mapping[str, Form]
    drive: Drive
    frame: Frame
    through: frozenset[str] = frozenset()
    heads: Mapping[str, bool] = field(default_factory=dict)


class Ends(NamedTuple):
    """How far a pin's head and tail stand out, and the length of a grip behind and in front of its plates."""

    head: float
    tail: float
    behind: float = 0.0
    ahead: float = 0.0


class _Thing(NamedTuple):
    """A footprint from the height of one node plus `low` to that of another plus `high`."""

    key: str
    words: str
    footprint: Footprint
    bottom: str
    low: float
    top: str
    high: float
    when: When = ()
    cause: Cause = Cause.LINKS


def nodes(pin: str) -> tuple[str, str, str, str]:
    """The back end of its hardware, the back and the front of its plates, and the front end."""
    return f" tail {pin}", f" back {pin}", f" face {pin}", f" tip {pin}"


class Rules:
    """For one plan, or with `others` for a choice between each link's form in the plan and those others.

    While there is a choice, plates that pass over each other are not yet kept apart: that can nearly always be done.
    The posts are left out too, since they can move aside.
    """

    def __init__(self, site: Site, plan: Plan, others: Sequence[Form] | None = None) -> None:
        self.site, self.plan, self.gap, self.choosing = site, plan, site.gap, others is not None
        self.forms = [(form, (form.name,) * self.choosing) for form in (*plan.forms.values(), *(others or ()))]
        self.panels = [(panel, when) for form, when in self.forms for panel in form.panels]
        shaft = [plan.drive.shaft] if plan.drive.shaft else []
        base = site.pinning.pins | {pin.name: pin for pin in (*shaft, *(() if self.choosing else plan.frame.posts))}
        altered = sorted(((pin, when) for form, when in self.forms for pin in form.pins), key=lambda p: p[0].kind)
        if self.choosing:
            self.pins: list[tuple[Pin, When]] = [*((pin, ()) for pin in base.values()), *altered]
        else:
            self.pins = [(pin, ()) for pin in (base | {pin.name: pin for pin, _ in altered}).values()]
        plates = [panel for form in plan.forms.values() for panel in form.panels]
        thickest = max(pin.joinery.sizes.pin for pin, _ in self.pins)
        self._furthest = _STILTS * thickest + 2 * sum(plate.thickness + self.gap for plate in plates)
        self.touching: list[Rule] = []  # wishes: a plate lies against its attachment
        self.anchors: dict[str, tuple[Rule, list[str]]] = {}
        self.fixed = [*self._of_forms(), *self._of_shafts(), *self._of_planes(), *self._of_frame()]
        self.fixed += [*self._of_box(), *self._of_crossings()]

    def of_ends(self, ends: Mapping[Pin, Ends]) -> list[Rule]:
        """For each pin: its head is at the back, or in front."""
        rules = []
        for pin, when in self.pins:
            (tail, back, face, tip), size = nodes(pin.name), ends[pin]
            ways = ((size.head, size.tail), (size.tail, size.head))
            rules.append(
                Rule([[(tail, back, a + size.behind), (face, tip, b + size.ahead)] for a, b in ways], "", when)
            )
        return rules

    def _of_forms(self) -> Iterator[Rule]:
        floor = self.plan.frame.back.thickness + self.gap
        for panel, when in self.panels:
            edges = [(ZERO, panel.name, floor), (panel.name, TOP, panel.thickness)]
            yield Rule([edges + [e for pin in panel.pin_order for e in _held(pin, panel)]], "", when)
        for form, when in self.forms:
            yield from (replace(rule, when=when) for rule in form.rules)
            for pin, first, second in form.clasps:
                yield Rule([[self._above(first, second)]], "", when)
                for panel, also in self.panels:
                    if pin in panel.pins and panel.link != form.link:
                        yield Rule([[self._above(first, panel), self._above(panel, second)]], "", when + also)
        if grip := self.plan.drive.grip:
            yield Rule([[(TOP, nodes(grip)[3], 0.0)]])

    def _of_shafts(self) -> Iterator[Rule]:
        """A shaft is keyed to one link only."""
        for (a, first), (b, second) in combinations(self.pins, 2):
            if a.name == b.name and a.kind == b.kind == "shaft" and a.owner != b.owner:
                yield Rule((), "", first + second)

    def _of_planes(self) -> Iterator[Rule]:
        for group in self.site.brief.fabrication.same_layer:
            words = f"{listing(map(repr, group))} must lie in one plane"
            for (a, first), (b, second) in combinations(self.forms, 2):
                if a.link != b.link and {a.link, b.link} <= set(group):
                    x, y = (max(form.panels, key=_points).name for form in (a, b))
                    yield Rule([[(x, y, 0.0), (y, x, 0.0)]], words, first + second)

    def _above(self, lower: Panel, upper: Panel) -> Edge:
        return lower.name, upper.name, lower.thickness + self.gap

    def _of_frame(self) -> Iterator[Rule]:
        back, front, drive = self.plan.frame.back, self.plan.frame.front, self.plan.drive
        if front:
            yield Rule([[self._above(back, front), (FRONT, TOP, front.thickness)]])
        from_behind = {drive.rear_grip, drive.shaft.name if drive.shaft else ""}
        for anchor in dict.fromkeys(pin.anchor for pin, _ in self.pins if pin.anchor):
            names = list(dict.fromkeys(pin.name for pin, _ in self.pins if pin.anchor == anchor))
            options = {BACK: [edge for name in names for edge in _held(name, back)]}
            if front:
                ahead = [edge for name in names for edge in _held(name, front)]
                options = {
                    BOTH: options[BACK] + ahead,
                    BACK: options[BACK] + [(nodes(name)[3], FRONT, self.gap) for name in names],
                    AHEAD: ahead + [(ZERO, nodes(name)[0], back.thickness + self.gap) for name in names],
                }
            ways = [way for way in options if way != AHEAD or not from_behind & set(names)]
            when: When = ()
            if anchor in self.plan.through or any(post.name == anchor for post in self.plan.frame.posts):
                ways = [BOTH]
            elif names[0] not in self.site.pinning.pins:  # a crankshaft's far pivot
                ways, when = [AHEAD], next(when for pin, when in self.pins if pin.anchor == anchor)
            ways = [way for way in ways if way in options]
            self.anchors[anchor] = Rule([options[way] for way in ways], "", when), ways
            yield self.anchors[anchor][0]

    def _things(self) -> tuple[list[tuple[_Thing, Panel]], list[tuple[_Thing, Pin]]]:
        frame = [(panel, ()) for panel in (self.plan.frame.back, self.plan.frame.front) if panel]
        plates = [
            (_Thing(p.name, _called(p), slab.footprint, p.name, slab.low, p.name, slab.high, when, _cause(p)), p)
            for p, when in (*frame, *self.panels)
            for slab in p.slabs
        ]
        pins = []
        for pin, when in self.pins:
            tail, _, _, tip = nodes(pin.name)
            words = f"the handle at {pin.name}" if pin.name == self.plan.drive.grip else f"the pin of {pin.name}"
            pins.append((_Thing(f" {pin.name}", words, pin.footprint, tail, 0.0, tip, 0.0, when), pin))
        return plates, pins

    def _of_box(self) -> Iterator[Rule]:
        room, (plates, pins) = self.site.room, self._things()
        for thing, _ in (*plates, *pins):
            words = f"{thing.words} does not stay inside {BOX}"
            if thing.key != ZERO and not room.contains(thing.footprint):
                yield Rule((), words, thing.when, Cause.BOX)
            if room.high[2] < FAR / 2:
                edges = [(ZERO, thing.bottom, room.low[2] - thing.low), (thing.top, ZERO, thing.high - room.high[2])]
                yield Rule([edges], words, thing.when, Cause.BOX)

    def _of_crossings(self) -> Iterator[Rule]:
        plates, pins = self._things()
        for (a, first), (b, second) in combinations(plates, 2):
            on_frame = first.name == ZERO and (b.low >= 0 or second.link == GROUND)
            if first is second or on_frame:
                continue
            if not self.choosing or first.pins & second.pins or first.link == GROUND or self._are_level(first, second):
                yield from self._apart(a, b)
        for a, panel in plates:
            for b, pin in pins:
                if pin.name not in panel.pins and not (panel.name in (ZERO, FRONT) and pin.anchor):
                    yield from self._apart(a, b)
        for (a, _), (b, _) in combinations(pins, 2):
            if a.key != b.key:
                yield from self._apart(a, b, "meets")
        shaft = self.plan.drive.shaft
        slabs = [(slab, Cause.LINKS) for slab in self.plan.frame.fixtures]
        slabs += [(slab, Cause.SOLID) for slab in self.site.room.slabs]
        for slab, cause in slabs:
            still = _Thing("", slab.name, slab.footprint, ZERO, slab.low, ZERO, slab.high, cause=cause)
            for thing, pin in pins:
                if not (slab.name == MOTOR and shaft and pin.name == shaft.name):
                    yield from self._apart(thing, still, "meets")
            for thing, panel in plates:
                if slab.attached and slab.footprint.link == panel.link:
                    yield from self._beside_attachment(thing, panel, slab) if panel.name != ZERO else ()
                elif panel.name != ZERO:
                    yield from self._apart(thing, still, "meets")

    def _are_level(self, a: Panel, b: Panel) -> bool:
        return any({a.link, b.link} <= set(group) for group in self.site.brief.fabrication.same_layer)

    def _apart(self, a: _Thing, b: _Thing, verb: str = "passes over") -> Iterator[Rule]:
        rivals = a.when and b.when and a.when != b.when and a.footprint.link == b.footprint.link != GROUND
        if rivals or frozenset((a.key, b.key)) in self.site.fitted:
            return
        if self.site.meet(a.footprint, b.footprint):
            options = [[(x.top, y.bottom, x.high + self.gap - y.low)] for x, y in ((a, b), (b, a))]
            if not b.key and b.high > self._furthest:  # too tall to reach over
                options = options[:1]
            yield Rule(options, f"{a.words} {verb} {b.words}", a.when + b.when, max(a.cause, b.cause))

    def _beside_attachment(self, thing: _Thing, panel: Panel, slab: Slab) -> Iterator[Rule]:
        """It may touch its own link, and pass through the hole at a point."""
        holes = [geometry(f.places).buffer(f.joinery.hole / 2 + 0.1) for f in panel.features if f.kind == "point"]
        solid = slab.footprint.shape.difference(shapely.union_all(holes))
        if not solid.is_empty and solid.distance(thing.footprint.shape) < thing.footprint.radius - 0.01:
            options = [[(thing.top, ZERO, thing.high - slab.low)], [(ZERO, thing.bottom, slab.high - thing.low)]]
            yield Rule(options, f"{thing.words} meets {slab.name}", thing.when, Cause.SOLID)
            self.touching.append(Rule([[(a, b, rise), (b, a, -rise)] for ((a, b, rise),) in options], "", thing.when))


def _held(pin: str, panel: Panel) -> list[Edge]:
    _, back, face, _ = nodes(pin)
    return [(back, panel.name, 0.0), (panel.name, face, panel.thickness)]


def _points(panel: Panel) -> int:
    """The plate with a link's points is the one that does its work."""
    return sum(feature.kind in ("point", "tip") for feature in panel.features)


def _cause(panel: Panel) -> Cause:
    return Cause.FRONT_FRAME if panel.name == FRONT else Cause.LINKS


def _called(panel: Panel) -> str:
    words = "a guide plate" if panel.link == GROUND else f"'{panel.link}'"
    return {ZERO: "the frame", FRONT: "the front frame"}.get(panel.name, words)
