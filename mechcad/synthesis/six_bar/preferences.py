"""What makes a six-bar good to build, as excesses for a cost. Lengths are in the target's frame."""

import numpy as np

from mechcad.design import Design
from mechcad.geometry import Array
from mechcad.synthesis.limits import distance_to_boxes
from mechcad.synthesis.measuring import joint_room
from mechcad.synthesis.search import near_gaps
from mechcad.synthesis.six_bar.loops import Loops
from mechcad.synthesis.six_bar.target import SixBarTarget

COMFORTABLE = np.radians(40)  # a transmission angle
DEGENERATE, SHORTEST, LONGEST = 0.005, 0.2, 1.5
MOST_ROOM = 0.4  # a tiny path is not made to bear all the room that joints need
LEAST_STEP, MOST_SWING = np.radians([6, 320])  # of the crank: between two points, and over all
ENGINE_LIKE = 0.92  # minus the product of the cosines between crank and rod at the two ends
HARMLESS_PASSES = 2
_BARS = ((0, 3), (1, 4), (2, 5), (3, 6), (4, 6), (5, 6))  # by the joints at their ends
_BAR_AND_PIN = np.array([(*bar, pin) for bar in _BARS for pin in range(7) if pin not in bar]).T


def proportions(design: Design, target: SixBarTarget, lengths: Array) -> Array:
    """Distances between joints should be like the path in size, unless the design asks for something else."""
    require = design.require
    shortest, longest = float(np.clip(joint_room(design, target.size) / target.size, SHORTEST, MOST_ROOM)), LONGEST
    distances = [distance_to_boxes(require, target.origin), *abs(near_gaps(design, np.full(3, target.origin)))]
    longest = max(longest, 1.2 * max(distances) / target.size)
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


def tangle(joints: Array) -> Array:
    """Each pin that a link passes over restricts the order of the layers, and too many leave no order at all.

    `joints` is [7, ..., sample], as `SixBars.joints` gives it.
    """
    start, end, pin = joints[_BAR_AND_PIN]
    place = (pin - start) * (end - start).conj()
    beside = (place.real > 0) & (place.real < abs(end - start) ** 2)
    passes = (np.diff(place.imag > 0) & (beside[..., 1:] | beside[..., :-1])).any(-1)
    return 0.6 * (passes.sum(0)[..., None] - HARMLESS_PASSES)
