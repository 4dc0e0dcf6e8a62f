"""Which way round a body or an output turns from one target to the next. Its place at the targets cannot show that.

A step of under half a turn must be made as it is written. For a longer one, the other way gets a warning.
"""

from collections.abc import Callable, Iterator
from math import degrees

import numpy as np

from mechcad.findings import Finding, error, warning
from mechcad.geometry import TURN, Array
from mechcad.kinematics.measures import STEPS

LONG_WAY, OTHER_WAY = "long-way-round", "other-way-round"  # the codes of the error and of the warning
HALF_TURN = np.pi - 1e-9


def wrong_ways(turns: Array, asked: Array) -> tuple[Array, Array]:
    """The steps [..., step] that are not made as written: those that must be, and the others.

    `turns` [..., target] are counted without a jump, and `asked` [target] are the task's angles as it writes them.
    A turn that is not known (NaN) is not forbidden. Nor does it count as a long step made, or a search would seek it.
    """
    steps = np.diff(asked)
    off = abs(np.diff(turns) - steps)
    short = abs(steps) < HALF_TURN
    return (off > np.pi) & short, ~(off <= np.pi) & ~short


def winding_findings(
    angle_at: Callable[[Array], Array], inputs: Array, asked: Array, subject: str, name: Callable[[int], str]
) -> Iterator[Finding]:
    """`angle_at` gives the simulated angle of `subject`, which meets the target `name(k)` at `inputs[k]`."""
    samples = np.r_[inputs, np.linspace(inputs.min(), inputs.max(), 2 * STEPS)]
    order = np.argsort(samples, kind="stable")
    turns = np.empty(len(samples))
    turns[order] = np.unwrap(angle_at(samples[order]), period=TURN)
    forbidden, unwanted = wrong_ways(turns[: len(inputs)], asked)
    for step in np.flatnonzero(forbidden if forbidden.any() else unwanted)[:1]:
        made, written = (degrees(each[step + 1] - each[step]) for each in (turns, asked))
        message = f"From {name(step)} to {name(step + 1)}, {subject} turns {made:+.0f} deg, not {written:+.0f} deg."
        if forbidden.any():
            yield error(LONG_WAY, message, "If that way will do, write the angle so.")
        else:
            yield warning(OTHER_WAY, message, "If that way will not do, add a target in between.")
