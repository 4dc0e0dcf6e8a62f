"""What makes a six-bar good to build, as excesses for a cost. Lengths are in the target's frame."""

import numpy as np

from mechcad.design import Design
from mechcad.geometry import Array, flat, vec
from mechcad.synthesis.six_bar.loops import Loops
from mechcad.synthesis.six_bar.target import Target

COMFORTABLE = np.radians(40)  # a transmission angle
DEGENERATE, SHORTEST, LONGEST = 0.005, 0.2, 1.5
JOINT_ROOM, MOST_ROOM = 12.0, 0.4  # mm that two small joints need; a tiny path is not made to bear all of that
LEAST_STEP, MOST_SWING = np.radians([6, 320])  # of the crank: between two points, and over all
ENGINE_LIKE = 0.92
GENTLE = 8.0  # the stiffness of the user's limits while a design is still rough


def proportions(design: Design, target: Target, lengths: Array) -> Array:
    """Distances between joints should be like the path in size, unless the design asks for something else."""
    require = design.require
    shortest, longest = float(np.clip(JOINT_ROOM / target.size, SHORTEST, MOST_ROOM)), LONGEST
    boxes = [box for box in (require.fixed_pivots_in, require.moving_pivots_in) if box]
    places = [*(design.choose.near or ()), *(np.clip(vec(target.origin)[:2], *np.sort(box, axis=0)) for box in boxes)]
    longest = max([longest, *(1.2 * abs(flat(place) - target.origin) / target.size for place in places)])
    if require.link_length:
        low, high = np.divide(require.link_length, target.size)
        shortest, longest = min(shortest, high / 3, max(low, shortest / 2)), max(longest, 2 * low)
    small, large = np.log(shortest / np.where(lengths > DEGENERATE, lengths, np.nan)), np.log(lengths / longest)
    return np.concatenate([6 * small, 6 * large, 0.8 * (large + np.log(2))], axis=-1)


def free_timing(drive: Loops, rows: Array) -> Array:
    """Where the timing is free, the crank should go one way in clear steps, and be able to carry on round.

    It can if the rod is nearly folded at one end of the path and stretched at the other, as in an engine.
    """
    (crank, rod), turns = drive.positions(rows), drive.split(rows)[2]
    onward = turns * np.sign(turns[..., -1:])
    steps, bends = np.diff(onward, prepend=0), np.cos(np.angle(rod / crank))
    short = np.where(steps > 0, LEAST_STEP - steps, np.nan)
    engine = ENGINE_LIKE + bends[..., 0] * bends[..., -1]
    return np.concatenate([10 * short, 10 * (onward[..., -1:] - MOST_SWING), 2 * engine], axis=-1)
