"""What the search sees of a machine: prisms that belong to links, and which of them must keep apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from mechcad import units
from mechcad.geometry import Array, inverse
from mechcad.layout.spatial.prisms import Prism, gaps, half_widths
from mechcad.mechanism import GROUND, OBSTACLES


class Kind(IntEnum):
    BODY = 0  # material of a link, which may run into more of the same piece
    CORE = 1  # a bore and the wall round it
    HARDWARE = 2
    ACCESS = 3  # room for a tool or a hand, which only the link's own parts must leave free
    FRAME = 4  # the base and its screws, which lie below the rest by construction
    USERS = 5  # a box that an obstacle or an attachment fills
    ROUND_USERS = 6  # a box that holds part of one, and some air
    LIMIT = 7  # a side of the box that the machine must stay in


@dataclass(frozen=True, eq=False)
class Block:
    """`piece` names the made part that a body belongs to. `label` is for messages.

    The blocks of one joint clear each other by construction. They share a bit in `stack`, and a bar that leaves
    that joint squarely has the same bit in `leaves`.
    """

    prism: Prism
    link: str
    kind: Kind
    label: str
    piece: str = ""
    stack: int = 0
    leaves: int = 0


class Conflict(NamedTuple):
    """Two blocks, by how much they miss the gap they need, and the sample where that is worst."""

    first: Block
    second: Block
    depth: float
    sample: int


class Sweep:
    """Blocks carried through sampled poses [sample, link, 4, 4]."""

    def __init__(self, blocks: Sequence[Block], links: tuple[str, ...], poses: Array) -> None:
        self.blocks = blocks
        self.link = np.array([links.index(block.link) for block in blocks])
        self.half = np.array([block.prism.half for block in blocks])
        self.radius = np.array([block.prism.radius for block in blocks])
        self.places = poses[:, self.link] @ np.array([block.prism.place for block in blocks])

    def lowest(self, up: Array) -> Array:
        """The least height that each block comes to."""
        heights = up @ self.places[:, :, :3]
        return (heights[..., 3] - half_widths(heights, self.half, self.radius)).min(axis=0)

    def conflicts(self, margin: float) -> list[Conflict]:
        """Pairs that come within `margin` if they are of two links, or that overlap if they are of one."""
        reach = half_widths(self.places[:, :, :3, :3], self.half[:, None], self.radius[:, None]) + margin / 2
        low, high = self.places[:, :, :3, 3] - reach, self.places[:, :, :3, 3] + reach
        meet = (low.min(axis=0)[:, None] < high.max(axis=0)).all(axis=-1)
        first, second = np.nonzero(np.triu(meet & meet.T & self._rivals(), 1))
        near = ((low[:, first] < high[:, second]) & (low[:, second] < high[:, first])).all(axis=-1)
        rigid = self.link[first] == self.link[second]
        near[1:, rigid] = False
        sample, pair = np.nonzero(near)
        a, b = first[pair], second[pair]
        relative = inverse(self.places[sample, a]) @ self.places[sample, b]
        depths = np.zeros(near.shape)
        depths[near] = np.where(rigid[pair], 0.0, margin)
        depths[near] -= gaps(relative, self.half[a], self.radius[a], self.half[b], self.radius[b])
        worst, when = depths.max(axis=0), depths.argmax(axis=0)
        return [
            Conflict(self.blocks[first[k]], self.blocks[second[k]], float(worst[k]), int(when[k]))
            for k in np.flatnonzero(worst > 1e-6)
        ]

    def strays(self, bounds: Array, axes: Array, margin: float) -> list[Conflict]:
        """Our own blocks that leave the box `bounds` [2, 3], or that move to within `margin` of its sides.

        `axes` takes our coordinates to those of the box.
        """
        places = axes @ self.places
        reach = half_widths(places[:, :, :3, :3], self.half[:, None], self.radius[:, None])
        reach += margin * np.array([block.link != GROUND for block in self.blocks])[:, None]
        centres, found = places[:, :, :3, 3], []
        beyond = np.concatenate([bounds[0] - centres + reach, centres + reach - bounds[1]], axis=2)
        for index, side in np.argwhere(beyond.max(axis=0) > 1e-6).tolist():
            if (block := self.blocks[index]).kind in (Kind.BODY, Kind.HARDWARE, Kind.FRAME):
                label = f"the side {'xyz'[side % 3]} = {units.length(bounds.flat[side])} of require.within"
                depths, limit = beyond[:, index, side], Block(block.prism, GROUND, Kind.LIMIT, label)
                found.append(Conflict(block, limit, float(depths.max()), int(depths.argmax())))
        return found

    def _rivals(self) -> Array:
        """[block, block]: whether a pair has to be kept apart."""
        pieces: dict[str, int] = {}
        kind, piece, stack, leaves = np.array(
            [(b.kind, pieces.setdefault(b.piece, len(pieces)), b.stack, b.leaves) for b in self.blocks]
        ).T
        body, access, inner = kind == Kind.BODY, kind == Kind.ACCESS, (kind == Kind.CORE) | (kind == Kind.ACCESS)
        one_link = self.link[:, None] == self.link
        spared = (stack | leaves)[:, None] & stack != 0
        spared |= body[:, None] & body & (piece[:, None] == piece)
        spared |= access[:, None] & access
        spared |= inner[:, None] & ~one_link
        users, attached = kind >= Kind.USERS, piece != pieces.get(OBSTACLES)
        spared |= (users | inner)[:, None] & users
        spared |= (kind == Kind.FRAME)[:, None] & ~users
        spared |= ((kind == Kind.ROUND_USERS) & attached)[:, None] & one_link  # it is meant to touch its link
        return ~(spared | spared.T)
