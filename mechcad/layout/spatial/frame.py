"""The frame: a flat base with mounting holes, and the feet by which the pedestals are screwed to it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mechcad.catalogue import tables
from mechcad.geometry import Array, carry, flat, inverse, translation, vec
from mechcad.layout.outlines import rounded
from mechcad.layout.parts import Datum, Part
from mechcad.layout.shapes import Circle, Hole, Plate
from mechcad.layout.spatial.bars import Post
from mechcad.layout.spatial.blocks import Block, Kind
from mechcad.layout.spatial.gauge import Gauge, rounded_up
from mechcad.layout.spatial.kit import BEYOND, TAP_DRILLS, Kit, bored
from mechcad.layout.spatial.prisms import Prism, moved, placed_at
from mechcad.layout.view import DRAWING_NOISE
from mechcad.mechanism import GROUND

BASE = "base"
_SQUARE = np.array([(0, y, z) for y in (-1, 1) for z in (-1, 1)])


class Foot(NamedTuple):
    """`screws` is how far each of the two stands from the middle."""

    flange: Prism
    screws: float
    block: Block


def _flange_height(gauge: Gauge) -> float:
    return rounded_up(0.75 * gauge.pin)


def headroom(gauge: Gauge) -> float:
    """From the top of the base to the lowest that anything may come."""
    return _flange_height(gauge) + tables.CAP_SCREWS[gauge.thread].head_height + 2 * gauge.margin


def foot_under(post: Post, height: float, gauge: Gauge) -> Foot:
    """A flange across the post. Where the post is flush with its hub so is the flange, and all lies flat."""
    rise, hub = _flange_height(gauge), post.hub
    screws = rounded_up(post.width / 2 + tables.CAP_SCREWS[gauge.thread].head / 2 + gauge.margin)
    depth = post.thickness if post.thickness == 2 * hub.prism.half[2] else max(2.5 * gauge.pin, 1.25 * post.thickness)
    flange = Prism(moved(post.top, x=height - rise / 2), (rise / 2, screws + 1.25 * gauge.thread, depth / 2))
    return Foot(flange, screws, Block(flange, GROUND, Kind.BODY, f"the foot of {hub.joint}", hub.piece))


class Base(NamedTuple):
    """The rectangle of `size` has its corner at `place`, on the underside. The bolts stand `pad` outside it."""

    place: Array
    size: Array
    pad: float
    thickness: float

    @property
    def block(self) -> Block:
        x, y, z = np.append(self.size, self.thickness) / 2
        prism = Prism(self.place @ translation((x, y, z)), (x + self.pad, y + self.pad, z), self.pad)
        return Block(prism, GROUND, Kind.FRAME, "the base")


def base_under(posts: Sequence[Post], floor: float, overhead: Sequence[Array], gauge: Gauge) -> Base:
    """It reaches under the feet and under the points `overhead`, so that the machine stands by itself."""
    up, corners = -posts[0].top[:3, 0], list(overhead)
    for post in posts:
        flange = foot_under(post, float(up @ post.top[:3, 3]) - floor, gauge).flange
        corners += list(flange.place[:3, 3] + (_SQUARE * flange.half) @ flange.place[:3, :3].T)
    ways = [post.top[:3, 1] for post in posts]
    return Base(*_smallest_box(np.array(corners), ways, up, floor - gauge.pin), rounded_up(gauge.pin), gauge.pin)


def screw_heads(foot: Foot, gauge: Gauge) -> Block:
    rise, across, _ = foot.flange.half
    screw = tables.CAP_SCREWS[gauge.thread]
    place = moved(foot.flange.place, x=-rise - screw.head_height / 2)
    prism = Prism(place, (screw.head_height / 2, across, screw.head / 2))
    return Block(prism, GROUND, Kind.FRAME, f"a screw of {foot.block.label}")


def fit_out_frame(kit: Kit, posts: Sequence[Post], floor: float, base: Base) -> None:
    gauge, rise, up = kit.gauge, _flange_height(kit.gauge), -posts[0].top[:3, 0]
    (place, size, pad, thickness), seats = base, []
    for post in posts:
        height = float(up @ post.top[:3, 3]) - floor
        foot, piece = foot_under(post, height, gauge), kit.take(post.hub.piece)
        sole = placed_at(post.top[:3, 3] - height * up, post.top[:3, 1], -up)
        pair = [moved(sole, x=side * foot.screws, z=-rise) for side in (-1, 1)]
        piece.cuts += [bored(seat, -BEYOND, rise + BEYOND, kit.passing(gauge.thread)) for seat in pair]
        piece.datums.append(Datum("foot", vec(sole[:3, 3])))
        piece.notes.append(
            f"foot: 2 holes {kit.passing(gauge.thread):g} dia, {2 * foot.screws:g} apart. "
            f"{post.hub.joint} is {up @ post.hub.anchor - floor:.2f} above the sole, and its axis is tilted "
            f"{np.degrees(np.arcsin(min(1.0, abs(float(up @ post.hub.axis))))):.2f} deg from it."
        )
        seats += [(post.hub.name, seat) for seat in pair]
    mounting = min(thread for thread in tables.CAP_SCREWS if thread >= 0.6 * gauge.pin)
    bolts = [complex(x, y) for x, y in ((-pad, -pad), (size[0] + pad, -pad), size + pad, (-pad, size[1] + pad))]
    spots = [(name, complex(flat(carry(inverse(place), seat[:3, 3])))) for name, seat in seats]
    holes = [Hole(Circle(spot, TAP_DRILLS[gauge.thread]), (spot,), name) for name, spot in spots]
    holes += [Hole(Circle(bolt, kit.passing(mounting)), (bolt,), "mount") for bolt in bolts]
    notes: tuple[str, ...] = (
        f"Tap the {len(spots)} inner holes M{gauge.thread:g}.",
        f"The corner holes take M{mounting:g} bolts.",
    )
    notes += ("It may as well be cut from flat stock of this thickness.",) * gauge.printed
    shape = Plate(rounded(bolts, pad), thickness, tuple(holes))
    kit.add(Part(BASE, shape, gauge.sizes.material, "made", notes=notes), GROUND, place, "")
    length = max(length for length in tables.CAP_LENGTHS if length <= rise + thickness)
    for _, seat in seats:
        kit.add_screw(gauge.thread, length, GROUND, seat, BASE)
    text = "Screw each pedestal to the base, loosely. Tighten them last of all, once the machine runs freely."
    kit.end_step(BASE, text, seats[0][1])


def _smallest_box(points: Array, ways: list[Array], up: Array, level: float) -> tuple[Array, Array]:
    """The frame at a corner of the smallest rectangle round the points that lies along one of `ways`, and its sides."""
    boxes = []
    for way in ways:
        place = placed_at(level * up, way, up)
        plan = points @ place[:3, :2]
        place[:3, 3] += place[:3, :2] @ plan.min(axis=0)
        boxes.append((place, np.ceil(np.ptp(plan, axis=0) - DRAWING_NOISE)))
    return min(boxes, key=lambda box: box[1].prod())
