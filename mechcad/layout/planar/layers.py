"""Puts the links in layers so that nothing meets anything else.

The frame is layer 0, and counts as a whole plane. A pin fills its column from its lowest plate to its highest, and
stands out at both ends. Whatever passes over a pin must lie wholly above or wholly below all that.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from mechcad.findings import listing
from mechcad.geometry import Array
from mechcad.layout.parts import Part
from mechcad.layout.planar.bodies import Crossings
from mechcad.layout.planar.joinery import Joinery, thickness_of
from mechcad.layout.planar.ordering import BOTTOM, TOP, Edge, Rule, holds, lowest_heights
from mechcad.layout.planar.pins import Pin, Pinning
from mechcad.mechanism import GROUND

FLIP_SEARCH_LIMIT = 16  # pins; beyond that, trying each head both ways up costs more than it gains
CONFLICT_TRIALS = 120


@dataclass(frozen=True)
class Scheme:
    """How the mechanism is held and driven. At most one pin is named.

    `handle` rises above everything to carry a grip; `rear_handle` carries one behind a slot of the frame; `shaft` is
    turned from behind.
    """

    two_plates: bool = False
    handle: str = ""
    rear_handle: str = ""
    shaft: str = ""


@dataclass(frozen=True)
class Layers:
    """`anchors` gives the layer of the plate that holds each hole or slot of the frame: 0, or `front`.

    Heights are millimetres from the back of the frame.
    """

    joinery: Joinery
    pins: Mapping[str, Pin]
    scheme: Scheme
    links: Mapping[str, int]
    anchors: Mapping[str, int]
    front: int
    heads_up: frozenset[str]

    @property
    def has_front_plate(self) -> bool:
        return any(self.anchors.values())

    def plates(self, pin: Pin) -> dict[str, float]:
        """The height of each plate on a pin, lowest first."""
        layers = {link: self.anchors[pin.anchor] if link == GROUND else self.links[link] for link in pin.links}
        return {link: layers[link] * self.joinery.pitch for link in sorted(layers, key=layers.__getitem__)}

    def span(self, pin: Pin) -> tuple[float, float]:
        heights = self.plates(pin).values()
        return min(heights), max(heights) + self.joinery.sizes.thickness

    def head_is_up(self, pin: Pin) -> bool:
        """A pin through the frame has its long end outside, where there is room."""
        if pin.anchor:
            return self.anchors[pin.anchor] == 0 and pin.name != self.scheme.shaft
        return pin.name in self.heads_up

    def handle(self, pin: Pin) -> list[Part]:
        """The rings that lengthen a handle's pin: enough for fingers to clear all else."""
        if pin.name == self.scheme.rear_handle:
            return self.joinery.handle(2 * self.joinery.sizes.pin)
        others = [other for other in self.pins.values() if other.name != pin.name]
        highest = max([self.front * self.joinery.pitch, *(self.span(p)[1] + self.ends(p)[1] for p in others)])
        return self.joinery.handle(highest - self.span(pin)[1])

    def ends(self, pin: Pin) -> tuple[float, float]:
        """How far the pin's hardware stands out (below, above) its plates."""
        low, high = self.span(pin)
        has_grip = pin.name in (self.scheme.handle, self.scheme.rear_handle)
        extra = sum(map(thickness_of, self.handle(pin))) if has_grip else 0.0
        grip = high - low + extra
        fastening = self.joinery.shaft(grip, 0) if pin.name == self.scheme.shaft else self.joinery.pin(grip)
        below, above = (fastening.below, fastening.above)[:: -1 if self.head_is_up(pin) else 1]
        return (below, above + extra) if pin.name == self.scheme.handle else (below + extra, above)

    def inner_ends(self, pin: Pin) -> tuple[float, float]:
        """As `ends`, but an end outside the frame is in nothing's way, so both count as the end inside."""
        ends = self.ends(pin)
        return (ends[self.anchors[pin.anchor] == 0],) * 2 if pin.anchor else ends


class Layering:
    """The search under one scheme."""

    def __init__(
        self, links: list[str], pinning: Pinning, crossings: Crossings, joinery: Joinery, scheme: Scheme
    ) -> None:
        self.pins, self.crossings, self.joinery, self.scheme = pinning.pins, crossings, joinery, scheme
        anchors = list(dict.fromkeys(pin.anchor for pin in self.pins.values() if pin.anchor))
        self.node = {link: 2 + index for index, link in enumerate(links)}
        from_behind = {self.pins[name].anchor for name in (scheme.shaft, scheme.rear_handle) if name}
        either_plate = [anchor for anchor in anchors if scheme.two_plates and anchor not in from_behind]
        self.anchor_node = dict.fromkeys(anchors, BOTTOM)
        self.anchor_node |= {anchor: 2 + len(links) + index for index, anchor in enumerate(either_plate)}
        self.count = 2 + len(links) + len(either_plate)

    def solve(self) -> Layers | None:
        best = self._solve(frozenset())
        if best is None:
            return None
        free = [name for name, pin in self.pins.items() if not pin.anchor and name != self.scheme.handle]
        for name in free if len(free) <= FLIP_SEARCH_LIMIT else ():
            trial = self._solve(best.heads_up | {name})
            if trial and (trial.front, sum(trial.links.values())) < (best.front, sum(best.links.values())):
                best = trial
        return best

    def conflict(self) -> str:
        """In words, a few crossings that cannot all be satisfied. Rules are left out in ever smaller batches."""
        edges, rules = self._rules(dict.fromkeys(self.pins, (1.0, 1.0)))
        batch, trials = len(rules), 0
        while batch > 1 and trials < CONFLICT_TRIALS:
            batch, crossings = (batch + 1) // 2, [words for words in rules if isinstance(words, str)]
            for start in range(0, len(crossings), batch):
                spared, trials = set(crossings[start : start + batch]), trials + 1
                rest = {words: rule for words, rule in rules.items() if words not in spared}
                if (
                    trials <= CONFLICT_TRIALS
                    and lowest_heights(self.count, edges, list(rest.values()), 100, True) is None
                ):
                    rules = rest
        crossings = [words for words in rules if isinstance(words, str)]
        return listing([*crossings[:8], *([f"{len(crossings) - 8} more"] if len(crossings) > 8 else [])])

    def _layers(self, heights: Array, heads_up: frozenset[str]) -> Layers:
        links = {link: int(heights[node]) for link, node in self.node.items()}
        anchors = {anchor: int(heights[node]) for anchor, node in self.anchor_node.items()}
        return Layers(self.joinery, self.pins, self.scheme, links, anchors, int(heights[TOP]), heads_up)

    def _solve(self, heads_up: frozenset[str]) -> Layers | None:
        """Stock lengths make a pin's ends depend on its span, so reserve more room until every pin fits."""
        ends = dict.fromkeys(self.pins, (self.joinery.gap, self.joinery.gap))
        while (heights := self._lowest(ends)) is not None:
            layers = self._layers(heights, heads_up)
            actual = {name: layers.inner_ends(pin) for name, pin in self.pins.items()}
            edges, rules = self._rules(actual)
            if holds(edges, heights) and all(holds(a, heights) or holds(b, heights) for a, b in rules.values()):
                return layers
            ends = {name: (max(ends[name][0], low), max(ends[name][1], high)) for name, (low, high) in actual.items()}
        return None

    def _lowest(self, ends: Mapping[str, tuple[float, float]]) -> Array | None:
        edges, rules = self._rules(ends)
        return lowest_heights(self.count, edges, list(rules.values()))

    def _rules(self, ends: Mapping[str, tuple[float, float]]) -> tuple[list[Edge], dict[str | int, Rule]]:
        """The rules from crossings are keyed by their description."""

        def rise(standing_out: float) -> int:
            return 1 + math.ceil(standing_out / self.joinery.pitch - 1e-9)

        def members(name: str) -> list[int]:
            pin = self.pins[name]
            return [self.anchor_node[pin.anchor] if link == GROUND else self.node[link] for link in pin.links]

        def over(lower: list[int], upper: list[int], standing_out: float, blocked: bool = False) -> list[Edge]:
            return [(TOP, BOTTOM, 1)] if blocked else [(a, b, rise(standing_out)) for a in lower for b in upper]

        handle, links = self.scheme.handle, list(self.node.values())
        edges = over([BOTTOM], links, 0) + over(links, [TOP], 0)
        rules: dict[str | int, Rule] = {}
        for node in sorted(set(self.anchor_node.values()) - {BOTTOM}):
            edges += [(BOTTOM, node, 0), (node, TOP, 0)]
            rules[node] = [(node, BOTTOM, 0)], [(TOP, node, 0)]
        for name, pin in self.pins.items():
            if not pin.anchor:
                edges += over([BOTTOM], members(name), ends[name][0])
                edges += over(members(name), [TOP], ends[name][1]) if self.scheme.two_plates else []
        for a, b in self.crossings.links:
            first, second = [self.node[a]], [self.node[b]]
            rules[f"'{a}' passes over '{b}'"] = over(first, second, 0), over(second, first, 0)
        for link, name in self.crossings.link_over_pin:
            rules[f"'{link}' passes over the pin of {name}"] = (
                over(members(name), [self.node[link]], ends[name][1], name == handle),
                over([self.node[link]], members(name), ends[name][0]),
            )
        for a, b in self.crossings.pins:
            rules[f"the pins of {a} and {b} meet"] = (
                over(members(a), members(b), ends[a][1] + ends[b][0], a == handle),
                over(members(b), members(a), ends[b][1] + ends[a][0], b == handle),
            )
        return edges, rules
