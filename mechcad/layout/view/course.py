"""Where the standard view starts the motion, and which way it goes. Neither depends on the input that was drawn."""

import math
from dataclasses import dataclass

import numpy as np

from mechcad.geometry import TURN, Array
from mechcad.kinematics.motion import Mover
from mechcad.layout.view.axes import longest_across
from mechcad.mechanism import Mechanism

# Odd values, because links line up at round ones, and a symmetric position cannot tell left from right.
_CRANK_ANGLE = math.radians(56)
_SHARE_OF_RANGE = 0.38
_WHOLE = 1 - 1e-9  # of a period


@dataclass(frozen=True)
class Course:
    """The motion from the input `start` to `end`, in the user's values. The parts are laid out at `reference`.

    A whole cycle may start anywhere, so its inputs are brought into the user's range, which begins at `cycle_from`.
    """

    start: float
    end: float
    reference: float
    cycle_from: float | None = None

    def inputs(self, shares: Array) -> Array:
        """At these shares of the way."""
        inputs = np.interp(shares, (0, 1), (self.start, self.end))
        if self.cycle_from is None:
            return inputs
        return self.cycle_from + (inputs - self.cycle_from) % abs(self.end - self.start)


def courses_to_try(mover: Mover) -> list[Course]:
    """Every view of one machine gives the same motions here, though in another order."""
    mechanism, period = mover.mechanism, mover.reach.period
    low, high = min(*mechanism.span, 0.0), max(*mechanism.span, 0.0)
    ends = (low, high), (high, low)
    if mechanism.settings:  # the two pairs of holes line up only as they are drawn
        return [Course(start, end, 0.0) for start, end in ends]
    if not period or high - low < _WHOLE * period:
        return [Course(start, end, start + _SHARE_OF_RANGE * (end - start)) for start, end in ends]
    courses = []
    for in_line in _inputs_in_line(mechanism):
        for turn in range(round(period / TURN)):
            for way in (1, -1):
                start = low + (in_line + turn * TURN + way * _CRANK_ANGLE - low) % period
                courses.append(Course(start, start + way * period, start, low))
    return courses


def _inputs_in_line(mechanism: Mechanism) -> list[float]:
    """The inputs at which a longest arm of the crank lies along a longest arm of the link that it turns in."""
    joint = mechanism.joints[mechanism.input]
    bases, cranks = (_arms(mechanism, link) for link in joint.links[:2])
    angles = [math.atan2(np.cross(crank, base) @ joint.axis, crank @ base) for crank in cranks for base in bases]
    return list({round(angle, 6): angle for angle in angles}.values()) or [0.0]


def _arms(mechanism: Mechanism, link: str) -> Array:
    """Directions that are fixed in one of the input's links, square to the input's axis."""
    pivot, joints = mechanism.joints[mechanism.input], mechanism.joints_of(link).values()
    places = [joint.at for joint in joints if not joint.travels]
    axes = [way * np.array(joint.axis) for joint in joints if joint.has_axis for way in (1, -1)]
    return longest_across(np.array(pivot.axis), [axes, np.reshape(places, (-1, 3)) - pivot.at])
