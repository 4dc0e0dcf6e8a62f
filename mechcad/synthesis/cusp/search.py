"""Chooses among the linkages that meet a cusp task: a full crank, a good transmission angle, even proportions."""

from functools import partial

import numpy as np

from mechcad.design import Design
from mechcad.geometry import Array
from mechcad.synthesis.cusp.conditions import CuspTarget
from mechcad.synthesis.cusp.linkages import CuspFamily, CuspLinkages
from mechcad.synthesis.descent import Cost
from mechcad.synthesis.measuring import RANGE_SAMPLES, dimensions, joint_room, measures, needs_motion
from mechcad.synthesis.search import DISTINCT, distinct, limited_cost, local_optima, near_gaps, normal_draws, scaled

DRAWS, STARTS, STEPS = 6000, 64, 20
EVEN = 4.0  # a linkage's extent over its shortest dimension, beyond which it pays for its proportions
ROCKING, INNER_BLOCK = 2.5, 0.7  # penalties: for no full turn; for a block inside the crank's circle
MOST_ROOM = 0.15  # of the task's size: a tiny task is not made to bear all the room that joints need
USEFUL_TURN = np.radians(15)  # of the tangent, by an adjustment
WORTH_LISTING = 3.0  # how much more than the best another member of a family may cost


def best_linkages(design: Design, task: CuspTarget, families: list[CuspFamily]) -> list[CuspLinkages]:
    """Batches of one, best first: every root of a settled task, or the distinct local optima of a family."""
    found: list[tuple[float, CuspLinkages]] = []
    stages = 3 * [(scaled(design, STARTS, 4), STEPS)]
    for family in families:
        draws = normal_draws(design, DRAWS, family.free)
        rows, totals = local_optima(partial(_cost, design, task, family), draws, stages)
        found += zip(totals, map(family.build, rows), strict=True)
    found.sort(key=lambda pair: pair[0])
    if found and families[0].free:
        found = [pair for pair in found if pair[0] <= found[0][0] + WORTH_LISTING]
        joints = np.array([[each.a0, each.a, each.b] for _, each in found])
        found = [found[index] for index in distinct(joints, DISTINCT * abs(joints[0] - task.cusps[0]).max())]
    return [linkage for _, linkage in found]


def _cost(design: Design, task: CuspTarget, family: CuspFamily, stiffness: float, choices: Array) -> Cost:
    main = family.build(choices)
    settings = [main, main.adjusted(task.adjusted_crank)] if task.adjusted_crank else [main]
    pressure = np.stack([setting.worst_pressure(*main.span) for setting in settings], axis=-1)
    sizes = np.stack([size for setting in settings for size in _dimensions(setting)], axis=-1)
    extent = sizes.max(-1, keepdims=True)
    unturned = np.zeros_like(extent)
    if task.adjusted_crank:
        unturned = 4 * (np.sin(USEFUL_TURN) - abs(np.sin(settings[1].tangent - main.tangent)))[..., None]
        # The two holes in the crank need room, though less than two joints do.
        sizes = np.concatenate([sizes, 2 * abs(main.crank - task.adjusted_crank)[..., None]], axis=-1)
    sound = (sizes[..., :3].min(-1) > 1e-6 * extent[..., 0]) & (main.worst_pressure(0.0, 0.0) < 1 - 1e-9)
    awkward = np.where(main.turns_fully, INNER_BLOCK * (main.block & (main.crank > abs(main.b - main.a0))), ROCKING)
    batch = main.batch()
    found = dimensions(batch)
    if needs_motion(design) or design.require.fixed_pivots_in:
        at_cusps = batch.moved(main.second_input[..., None] * [0, 1])
        found = measures(design, batch.moved(np.linspace(*main.span, RANGE_SAMPLES, axis=-1)), at_cusps)
    # Past a dead point the angle goes on below zero, so that the search still has a slope to follow.
    transmission = np.arccos(np.minimum(pressure, 1)) - np.log(np.maximum(pressure, 1))
    sizes = np.maximum(sizes, 1e-9 * extent)
    growth = np.log(extent / (2 * task.size))
    preferences = [
        np.pi / 2 - transmission,
        20 * (0.1 - transmission),
        np.log(extent / (EVEN * sizes)),
        3 * np.log(min(joint_room(design, task.size), MOST_ROOM * task.size) / sizes),
        unturned,
        0.3 * np.concatenate([growth, -growth], axis=-1),
        np.where(sound, awkward, np.nan)[..., None],
    ]
    found["transmission"], gaps = transmission, near_gaps(design, dimensions(batch)["fixed"])
    return limited_cost(design, task.size, found, preferences, stiffness, near=gaps)


def _dimensions(linkages: CuspLinkages) -> list[Array]:
    """The distances that should all be of a like size. The first three vanish only in a degenerate linkage."""
    crank, arm = linkages.crank, abs(linkages.a - linkages.cusp)
    if linkages.block:
        frame = abs(linkages.b - linkages.a0)
        return [crank, arm, frame, abs(frame - crank), frame + crank]
    coupler = abs(linkages.a - linkages.b)
    # The slider comes within the difference of these two lengths of the crank's pivot.
    return [crank, arm, coupler, abs(linkages.b - linkages.cusp), 1.5 * abs(coupler - crank)]
