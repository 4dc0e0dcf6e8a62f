"""Finds places on the frame that nothing sweeps over, for its mounting holes and stand-offs."""

import cmath
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from mechcad.layout.outlines import geometry, hull
from mechcad.layout.planar.bodies import Footprints, Skeleton
from mechcad.layout.planar.layers import Layers
from mechcad.layout.planar.sweep import Track
from mechcad.mechanism import GROUND

SLIMMEST = 4  # length over width: holes more nearly in line than this hold the frame badly
ASKEW = 1.4  # a frame at a slant must be this much smaller than one square to the page


@dataclass(frozen=True)
class Rectangle:
    centre: complex
    along: complex
    half: complex  # half the length and half the width

    @property
    def corners(self) -> tuple[complex, ...]:
        return tuple(
            self.centre + self.along * z for z in (-self.half, self.half.conjugate(), self.half, -self.half.conjugate())
        )


@dataclass(frozen=True)
class FramePlan:
    mounts: Rectangle
    posts: Rectangle | None


def plan_frame(footprints: Footprints, skeletons: Mapping[str, Skeleton], layers: Layers, behind: float) -> FramePlan:
    """`behind` is the radius that a hand crank sweeps behind the frame, round the input's shaft."""
    joinery, nodes = footprints.joinery, footprints.nodes(GROUND)
    radius = max(joinery.radius, joinery.bolt_radius)

    def free_below(height: float, keep_off: float) -> Callable[[complex], bool]:
        links = [link for link, layer in layers.links.items() if layer * joinery.pitch < height]
        pins = [name for name, pin in layers.pins.items() if layers.span(pin)[0] - layers.ends(pin)[0] < height]
        shaft = layers.pins[layers.scheme.shaft].places if layers.scheme.shaft else ()
        link_reach, pin_reach = (other + radius + 2 * joinery.gap for other in (footprints.half_width, joinery.radius))

        tracks = {name: Track(footprints.pin_paths[name]) for name in pins}

        def is_free(place: complex) -> bool:
            fixed = footprints.sweep.path(GROUND, place)
            return not (
                any(abs(place - centre) < keep_off for centre in shaft)
                or any(tracks[name].comes_within(geometry([place]), pin_reach) for name in pins)
                or any(
                    Track(footprints.sweep.seen_from(n, fixed)).comes_within(skeletons[n].shape, link_reach)
                    for n in links
                )
            )

        return is_free

    margin, posts = 2 * radius + 2 * joinery.gap, None
    starts = [_around(nodes, along, complex(margin, margin) * 0.8) for along in _directions(nodes)]
    if layers.has_front_plate:
        posts = _smallest(starts, free_below(math.inf, 0), margin / 2)
        starts = [Rectangle(posts.centre, posts.along, posts.half + max(margin, joinery.sizes.width + margin / 2))]
    head_top = joinery.sizes.thickness + joinery.bolt(joinery.sizes.thickness).below
    return FramePlan(
        _smallest(starts, free_below(min(head_top, 2 * joinery.pitch), behind + margin), margin / 2), posts
    )


def _directions(nodes: list[complex]) -> list[complex]:
    """Square to the page, or along a side of the pivots' hull."""
    corners = hull(nodes)
    sides = [b - a for a, b in zip(corners, (*corners[1:], corners[0]), strict=True) if b != a]
    return [1 + 0j, *(cmath.rect(1, (cmath.phase(side) + math.pi / 2) % math.pi - math.pi / 2) for side in sides[:8])]


def _around(nodes: list[complex], along: complex, margin: complex) -> Rectangle:
    local = np.array(nodes) / along
    low, high = complex(local.real.min(), local.imag.min()), complex(local.real.max(), local.imag.max())
    half = (high - low) / 2 + margin
    return Rectangle((low + high) / 2 * along, along, complex(math.ceil(half.real), math.ceil(half.imag)))


def _smallest(starts: list[Rectangle], is_free: Callable[[complex], bool], step: float) -> Rectangle:
    """Grow the rectangles until all four corners are free. The last steps clear any mechanism."""
    growth = [0, *(round(step * 1.25**power) for power in range(48))]
    options = [
        Rectangle(start.centre, start.along, half)
        for start in starts
        for longer, wider in product(growth, repeat=2)
        if max((half := start.half + complex(longer, wider)).real / half.imag, half.imag / half.real) <= SLIMMEST
    ]
    options.sort(key=lambda option: option.half.real * option.half.imag * (1 if option.along == 1 else ASKEW))
    known: dict[complex, bool] = {}
    return next(
        o for o in options if all(known[c] if c in known else known.setdefault(c, is_free(c)) for c in o.corners)
    )
