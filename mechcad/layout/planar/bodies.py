"""The flat shape of each moving link, and what it passes over during the motion."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise, permutations, product

import numpy as np
import shapely

from mechcad.geometry import Array, flat
from mechcad.layout.outlines import geometry, hull, rounded
from mechcad.layout.planar.joinery import Joinery
from mechcad.layout.planar.pins import Pin, Pinning
from mechcad.layout.planar.sweep import Sweep, Track
from mechcad.layout.shapes import Loop
from mechcad.mechanism import GROUND


@dataclass(frozen=True)
class Skeleton:
    """A link is all that lies within half its width of this convex polygon (`filled`) or open chain."""

    corners: tuple[complex, ...]
    filled: bool = True

    @cached_property
    def shape(self) -> shapely.Geometry:
        return geometry(self.corners, self.filled)

    def outline(self, radius: float) -> Loop:
        return rounded(self.corners if self.filled else (*self.corners, *self.corners[-2:0:-1]), radius)


@dataclass(frozen=True)
class Crossings:
    """Pairs that would collide in the same layer."""

    links: tuple[tuple[str, str], ...]
    link_over_pin: tuple[tuple[str, str], ...]
    pins: tuple[tuple[str, str], ...]


class Footprints:
    def __init__(self, sweep: Sweep, pinning: Pinning, joinery: Joinery) -> None:
        self.sweep, self.pinning, self.joinery = sweep, pinning, joinery
        self.links = [link for link in sweep.mechanism.links if link != GROUND]
        self.pin_paths = {name: sweep.path(pin.owner, pin.places) for name, pin in pinning.pins.items()}
        self._pin_boxes = {name: _box(path) for name, path in self.pin_paths.items()}
        self.half_width = joinery.sizes.width / 2

    def nodes(self, link: str) -> list[complex]:
        """The places that the link must cover."""
        points = [complex(flat(point.at)) for point in self.sweep.mechanism.points.values() if point.link == link]
        nodes = [end for _, line in self.pinning.features(link) for end in line]
        return nodes + [point for point in points if all(abs(point - node) > 0.1 for node in nodes)]

    def hulls(self) -> dict[str, Skeleton]:
        return {link: Skeleton(hull(self.nodes(link))) for link in self.links}

    def shaped(self) -> dict[str, Skeleton]:
        """Each link bent or cut back so as to pass over the fewest pins."""
        skeletons = self.hulls()
        for link, whole in skeletons.items():
            if self._pins_under(link, [whole])[0]:
                options = [whole, *sorted(self._chains(link), key=lambda chain: chain.shape.length)]
                counts = [len(pins) for pins in self._pins_under(link, options)]
                ranked = (options[index] for index in np.argsort(counts, kind="stable"))
                skeletons[link] = next(option for option in ranked if option is whole or self._is_sound(option))
        return skeletons

    def crossings(self, skeletons: Mapping[str, Skeleton]) -> Crossings:
        reach = 2 * self.half_width + self.joinery.gap
        paths = {link: self.corner_paths(link, skeletons[link]) for link in self.links}
        boxes = {link: _box(path) for link, path in paths.items()}

        def links_meet(a: str, b: str) -> bool:
            # Two shapes that start apart first meet where a corner of one reaches the other.
            return _boxes_near(boxes[a], boxes[b], reach) and (
                skeletons[a].shape.distance(skeletons[b].shape) < reach
                or Track(self.sweep.seen_from(b, paths[a])).comes_within(skeletons[b].shape, reach)
                or Track(self.sweep.seen_from(a, paths[b])).comes_within(skeletons[a].shape, reach)
            )

        return Crossings(
            tuple(pair for pair in combinations(self.links, 2) if links_meet(*pair)),
            tuple((link, pin) for link in self.links for pin in self._pins_under(link, [skeletons[link]])[0]),
            tuple((a.name, b.name) for a, b in combinations(self.pinning.pins.values(), 2) if self._pins_meet(a, b)),
        )

    def corner_paths(self, link: str, skeleton: Skeleton) -> Array:
        return np.stack([self.sweep.path(link, corner) for corner in skeleton.corners])

    def _pins_under(self, link: str, options: Sequence[Skeleton]) -> list[list[str]]:
        """For each shape that the link might have, the pins that it would pass over."""
        reach = self.half_width + self.joinery.radius + self.joinery.gap
        box = _box(self.corner_paths(link, Skeleton(hull([corner for each in options for corner in each.corners]))))
        tracks = {
            name: Track(self.sweep.seen_from(link, self.pin_paths[name]))
            for name, pin in self.pinning.pins.items()
            if link not in pin.links and _boxes_near(box, self._pin_boxes[name], reach)
        }
        return [[name for name in tracks if tracks[name].comes_within(option.shape, reach)] for option in options]

    def _pins_meet(self, a: Pin, b: Pin) -> bool:
        reach = 2 * self.joinery.radius + self.joinery.gap
        planned_apart = set(a.links) & set(b.links) - {GROUND}
        if planned_apart or not _boxes_near(self._pin_boxes[a.name], self._pin_boxes[b.name], reach):
            return False
        return Track(self.pin_paths[a.name] - self.pin_paths[b.name]).comes_within(geometry([0j]), reach)

    def _chains(self, link: str) -> Iterator[Skeleton]:
        """Open chains through the link's nodes, with up to one knee."""
        nodes = self.nodes(link)
        slots = [set(slot.ends) for slot in self.pinning.slots if slot.link == link]
        for order in permutations(range(len(nodes))) if 2 <= len(nodes) <= 4 else ():
            chain = [nodes[index] for index in order]
            segments = [set(pair) for pair in pairwise(chain)]
            if order[0] > order[-1] or not all(slot in segments for slot in slots):
                continue
            options = [chain]
            for index, (a, b) in enumerate(pairwise(chain) if len(nodes) < 4 else ()):
                knees = product((0.5, 0.2, 0.8), (0.15, 0.3, 0.5, 0.8), (1, -1)) if {a, b} not in slots else ()
                options += [
                    [*chain[: index + 1], a + (b - a) * complex(along, way * aside), *chain[index + 1 :]]
                    for along, aside, way in knees
                ]
            yield from (Skeleton(tuple(option), False) for option in options)

    def _is_sound(self, chain: Skeleton) -> bool:
        """Whether the exact outline is the true offset of the chain: it is not, where the chain doubles back."""
        with np.errstate(all="ignore"):
            outline = geometry(list(chain.outline(self.half_width).points()), filled=True)
        true_area = chain.shape.buffer(self.half_width, quad_segs=16).area
        return bool(outline.is_valid and abs(outline.area - true_area) < 0.01 * self.half_width**2)


def _box(paths: Array) -> tuple[float, float, float, float]:
    return paths.real.min(), paths.imag.min(), paths.real.max(), paths.imag.max()


def _boxes_near(a: tuple[float, ...], b: tuple[float, ...], reach: float) -> bool:
    return max(a[0] - b[2], a[1] - b[3], b[0] - a[2], b[1] - a[3]) < 1.1 * reach
