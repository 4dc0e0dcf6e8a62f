"""Names the type of a mechanism."""

from typing import Any

import numpy as np

from mechcad.geometry import Array
from mechcad.kinematics.motion import Mover
from mechcad.mechanism import FOUR_BAR_TYPES, GROUND, SLIDER_TYPES, Joint, Mechanism

_COUNTS = {2: "two", 4: "four", 5: "five", 6: "six", 7: "seven", 8: "eight", 10: "ten", 12: "twelve"}


def four_bar_type(crank: Any, coupler: Any, follower: Any, frame: Any) -> Array:
    """Grashof's rule over arrays: an index into FOUR_BAR_TYPES. `crank` is the input link."""
    lengths = np.stack(np.broadcast_arrays(crank, frame, follower, coupler))
    longest = lengths.max(axis=0)
    excess = 2 * (lengths.min(axis=0) + longest) - lengths.sum(axis=0)
    return np.where(abs(excess) <= 1e-7 * longest, 5, np.where(excess > 0, 4, lengths.argmin(axis=0)))


def single_loop(mechanism: Mechanism) -> list[Joint] | None:
    """The joints round the loop from the ground back to it, the input's side first; None if it is not one loop."""
    joints = {link: list(mechanism.joints_of(link).values()) for link in mechanism.links}
    if any(len(own) != 2 for own in joints.values()) or len(mechanism.joints) != len(joints):
        return None
    driven = mechanism.joints[mechanism.input]
    loop, link = [max(joints[GROUND], key=lambda joint: joint is driven)], GROUND
    while (link := next(other for other in loop[-1].links if other != link)) != GROUND:
        loop.append(next(joint for joint in joints[link] if joint is not loop[-1]))
    return loop if len(loop) == len(joints) else None


def mechanism_type(mover: Mover) -> str:
    """A Grashof type, a slider inversion, the joints of a spatial loop such as 'R-G-C-R', or a count of links."""
    mechanism = mover.mechanism
    loop = single_loop(mechanism)
    letters = "".join(joint.freedoms.letter for joint in loop or [])
    if mechanism.plane is None and loop:
        return "-".join(letters)
    if mechanism.plane is not None and loop and letters == "RRRR":
        corners = np.array([joint.at for joint in loop]) @ mechanism.plane[:3, :2]
        return FOUR_BAR_TYPES[int(four_bar_type(*np.linalg.norm(np.roll(corners, -1, 0) - corners, axis=1)))]
    count = len(mechanism.links)
    return SLIDER_TYPES.get(letters, f"{_COUNTS.get(count, count)}-bar")
