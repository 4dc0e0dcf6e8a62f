"""Finds the height of every plate of a plan: a shallow stack first, and then short pins."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from mechcad.layout.parts import Part
from mechcad.layout.planar.branches import branches_of
from mechcad.layout.planar.forms import Panel
from mechcad.layout.planar.frame import FRONT
from mechcad.layout.planar.joinery import Fastening, thickness_of
from mechcad.layout.planar.levels import levelled
from mechcad.layout.planar.ordering import TOP, ZERO, Edge, Rule, lowest_heights, option_taken
from mechcad.layout.planar.pins import Pin
from mechcad.layout.planar.rules import AHEAD, BACK, BOTH, Ends, Plan, Rules, nodes
from mechcad.layout.planar.site import Site
from mechcad.layout.planar.windows import Found, Wishes, find_heights

_ROUNDS = 4  # of searching again because a screw's stock length needs more room than was kept for it


@dataclass(frozen=True, eq=False)
class Layers:
    """`heights` are in millimetres from the back of the frame. `anchors` says which frame plates hold each anchor."""

    site: Site
    plan: Plan
    pins: Mapping[str, Pin]
    heights: Mapping[str, float]
    anchors: Mapping[str, str]
    heads_up: frozenset[str]

    @cached_property
    def panels(self) -> list[Panel]:
        """The frame's first. Its front plate holds only its own anchors, and is left out if it has none."""
        frame, posts = self.plan.frame, {post.name for post in self.plan.frame.posts}
        back = [each for each in frame.back.features if not each.pins or self.anchors[each.name] != AHEAD]
        plates = [replace(frame.back, features=tuple(back))]
        if frame.front:
            held = [pin.hole for pin in self.pins.values() if pin.anchor and not pin.slide]
            held += [each for each in frame.front.features if each.kind == "slot"]
            held = [each for each in held if self.anchors[each.name] != BACK]
            plates.append(replace(frame.front, features=tuple(sorted(held, key=lambda each: each.name in posts))))
        return [*plates, *(panel for form in self.plan.forms.values() for panel in form.panels)]

    @cached_property
    def _on(self) -> dict[str, list[Panel]]:
        ordered = sorted(self.panels, key=self.height)
        return {name: [panel for panel in ordered if name in panel.pins] for name in self.pins}

    @property
    def depth(self) -> float:
        return self.heights[TOP]

    def height(self, panel: Panel) -> float:
        return self.heights[panel.name]

    def on(self, pin: Pin) -> list[Panel]:
        """The plates that a pin passes through, from the back."""
        return self._on[pin.name]

    def span(self, pin: Pin) -> tuple[float, float]:
        plates = self.on(pin)
        return self.height(plates[0]), self.height(plates[-1]) + plates[-1].thickness

    def grips(self, pin: Pin) -> tuple[Part | None, Part | None]:
        """The sleeve behind and the sleeve in front that make a pin a handle: enough for fingers to clear all else."""
        drive = self.plan.drive
        if pin.name == drive.rear_grip:
            return pin.joinery.handle(2 * pin.joinery.sizes.pin), None
        if pin.name != drive.grip:
            return None, None
        highest = max([self.depth, *(self.reach(other)[1] for other in self.pins.values() if other is not pin)])
        return None, pin.joinery.handle(highest - self.span(pin)[1])

    def ends(self, pin: Pin) -> Ends:
        low, high = self.span(pin)
        behind, ahead = (thickness_of(sleeve) if sleeve else 0.0 for sleeve in self.grips(pin))
        fastening = fasten(pin, high - low + behind + ahead)
        return Ends(fastening.below, fastening.above, behind, ahead)

    def reach(self, pin: Pin) -> tuple[float, float]:
        """The heights of the two ends of its hardware."""
        (low, high), ends = self.span(pin), self.ends(pin)
        below, above = (ends.tail, ends.head) if pin.name in self.heads_up else (ends.head, ends.tail)
        return low - below - ends.behind, high + above + ends.ahead


def fasten(pin: Pin, grip: float) -> Fastening:
    joinery = pin.joinery
    return {"pin": joinery.pin, "shaft": joinery.shaft, "bolt": joinery.bolt}[pin.kind](round(grip, 6))


def least_ends(rules: Rules) -> dict[Pin, Ends]:
    """As if the plates on each pin lay side by side."""
    fastenings = {pin: fasten(pin, _tightest(rules, pin)) for pin, _ in rules.pins}
    return {pin: _rounded(Ends(each.below, each.above), rules.gap) for pin, each in fastenings.items()}


def is_possible(site: Site, plan: Plan) -> bool:
    rules = Rules(site, plan)
    return bool(find_heights([*rules.fixed, *rules.of_ends(least_ends(rules))], Wishes(), branches_of(rules)))


def find_layers(site: Site, plan: Plan) -> Layers | list[Rule]:
    """The layers, or else the rules that could not be met.

    Stock lengths make a pin's ends depend on its span, so more room is kept for them until every pin fits.
    """
    rules = Rules(site, plan)
    ends = least_ends(rules)
    for _ in range(_ROUNDS):
        heads = rules.of_ends(ends)
        if (found := _search(rules, heads)) is None:
            break
        heights, granted = found
        fixed = [edge for rule in (*rules.fixed, *granted) for edge in rule.options[option_taken(rule, heights)]]
        ways = [plan.heads.get(p.name, option_taken(r, heights)) for (p, _), r in zip(rules.pins, heads, strict=True)]
        anchors = {name: names[option_taken(rule, heights)] for name, (rule, names) in rules.anchors.items()}
        heads_up = frozenset(pin.name for (pin, _), way in zip(rules.pins, ways, strict=True) if way)
        while lowest := lowest_heights(edges := fixed + _edges_of(rules.of_ends(ends), ways)):
            layers = Layers(site, plan, {pin.name: pin for pin, _ in rules.pins}, lowest, anchors, heads_up)
            grown = {pin: Ends(*map(max, ends[pin], _rounded(layers.ends(pin), site.gap))) for pin in ends}
            if grown == ends:
                return _levelled(layers, edges, ends)
            ends = grown
    return [*rules.fixed, *rules.of_ends(ends)]


def _edges_of(rules: list[Rule], ways: list[int]) -> list[Edge]:
    return [edge for rule, way in zip(rules, ways, strict=True) for edge in rule.options[way]]


def _levelled(layers: Layers, edges: list[Edge], ends: Mapping[Pin, Ends]) -> Layers:
    """A plate may rise if the pins together get no longer, and their ends still fit the room that was kept."""

    def length(stack: Layers) -> float:
        return round(sum(high - low for low, high in map(stack.span, ends)), 6)

    def is_sound(heights: Mapping[str, float]) -> bool:
        trial = replace(layers, heights=heights)
        sizes = (pair for pin, kept in ends.items() for pair in zip(trial.ends(pin), kept, strict=True))
        return length(trial) <= length(layers) and all(size <= kept for size, kept in sizes)

    return replace(layers, heights=levelled(layers.heights, edges, layers.panels, is_sound))


def _search(rules: Rules, heads: list[Rule]) -> Found | None:
    pins, front = [pin for pin, _ in rules.pins], rules.plan.frame.front
    moving = [pin for pin in pins if not pin.anchor]
    first = [*rules.touching, *(Rule([[(ZERO, nodes(pin.name)[0], 0.0)]]) for pin in moving)]
    for eye, _ in rules.panels:  # the pin in a cylinder's eye cannot grow, so it must be short
        for pin in (pin for pin in pins if eye.cylinder and pin.name in eye.pins):
            first.append(_no_longer(pin, _tightest(rules, pin) + (eye.cylinder.barrel if eye.cylinder else 0)))
    if front:
        first.append(Rule([[(panel.name, FRONT, panel.thickness) for panel, _ in rules.panels]]))
        first += [Rule(rule.options[:1]) for rule, ways in rules.anchors.values() if ways[0] == BOTH and ways[1:]]
    short = [_no_longer(pin, _tightest(rules, pin)) for pin in moving]
    # A head at the back can nearly always be reached, since the frame goes on last.
    from_the_back = [Rule(rule.options[:1]) for rule in heads]
    asked = rules.plan.heads
    turned = [Rule([rule.options[asked[p.name]]]) for p, rule in zip(pins, heads, strict=True) if p.name in asked]
    wishes = Wishes(first, 2 * rules.gap, short, from_the_back)
    return find_heights([*rules.fixed, *heads, *turned], wishes, branches_of(rules))


def _no_longer(pin: Pin, span: float) -> Rule:
    _, back, face, _ = nodes(pin.name)
    return Rule([[(face, back, -span)]])


def _tightest(rules: Rules, pin: Pin) -> float:
    """The span of a pin whose plates lie side by side."""
    plates = [panel for form in rules.plan.forms.values() for panel in form.panels if pin.name in panel.pins]
    plates += [rules.plan.frame.back] * bool(pin.anchor or not plates)
    return sum(plate.thickness + rules.gap for plate in plates) - rules.gap


def _rounded(ends: Ends, step: float) -> Ends:
    """Up to whole steps, which keeps the spacers to round lengths."""
    return Ends(*(step * math.ceil(size / step - 1e-6) for size in ends))
