"""What surrounds the machine: the user's solids, and the box that it must stay in."""

from dataclasses import dataclass

import numpy as np

from mechcad.geometry import Array
from mechcad.layout.spatial.blocks import Block, Kind
from mechcad.layout.spatial.boxes import boxes_round
from mechcad.layout.view import View
from mechcad.mechanism import GROUND, OBSTACLES

_BOXES = 64  # shared among the user's solids
_MOST_FOR_ONE = 24


@dataclass(frozen=True, eq=False)
class Site:
    """`bounds` [2, 3] are the low and high corner, infinite where there is no limit.

    They are in the user's coordinates, to which `axes` takes the standard ones.
    """

    blocks: tuple[Block, ...]
    bounds: Array | None
    axes: Array


def site_of(view: View, size: float) -> Site | None:
    brief = view.brief
    if not (brief.keep_outs or brief.within):
        return None
    centre, blocks = np.mean([joint.at for joint in view.mechanism.joints.values()], axis=0), []
    for solid in brief.keep_outs:
        still = solid.link == OBSTACLES
        label = f"the {'obstacle' if still else 'attachment'} '{solid.name}'"
        most = min(_MOST_FOR_ONE, max(1, _BOXES // len(brief.keep_outs)))
        for prism, full in boxes_round(solid, most, centre, size / 2):
            kind = Kind.USERS if full else Kind.ROUND_USERS
            blocks.append(Block(prism, GROUND if still else solid.link, kind, label, OBSTACLES * still))
    bounds = None
    if brief.within:
        bounds = np.full((2, 3), [[-np.inf], [np.inf]])
        bounds[:, : len(brief.within[0])] = brief.within
    return Site(tuple(blocks), bounds, view.axes)
