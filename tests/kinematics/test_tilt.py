import numpy as np
import pytest
from scipy.optimize import minimize

from mechcad.design import load
from mechcad.geometry import TURN, rotation, unit
from mechcad.kinematics.spatial.tilt import ball_tilt, narrowest_cone
from mechcad.synthesis import find_candidates


def test_a_cone_of_known_angle_is_found():
    """The socket spins about its opening while the opening circles the stud at 0.2 rad."""
    angles = np.linspace(0, TURN, 90, endpoint=False)
    turns = rotation((0, 0, 1), angles) @ rotation((1, 0, 0), 0.2) @ rotation((0, 0, 1), 3 * angles)
    stud, opening, angle = narrowest_cone(turns[:, :3, :3])
    assert angle == pytest.approx(0.2)
    assert [abs(stud[2]), abs(opening[2])] == pytest.approx([1, 1])


def test_the_cone_holds_the_motion_and_no_search_finds_a_narrower_one():
    motion = find_candidates(load("rgcr")).candidates[0].mover.motion(np.linspace(0, TURN, 121))
    crank, rod = (motion.of(link)[0, :, :3, :3] for link in ("crank", "rod"))

    def widest(both):
        return np.arccos(((crank @ unit(both[:3])) * (rod @ unit(both[3:]))).sum(axis=1).min())

    tilt = ball_tilt(motion, "G")
    assert widest(np.r_[tilt.stud, tilt.opening]) == pytest.approx(tilt.angle, abs=1e-7)
    searched = minimize(widest, [0.01, 0.01, 1, 0.01, 0.01, 1], method="Nelder-Mead")
    assert tilt.angle < 1.01 * searched.fun
