"""Which of the verified candidates is the chosen one: `choose.by`."""

from collections.abc import Sequence

import numpy as np

from mechcad.design import Design
from mechcad.geometry import flat
from mechcad.mechanism import GROUND
from mechcad.synthesis.verify import NO_FULL_TURN, Candidate
from mechcad.synthesis.winding import OTHER_WAY

TIE = 0.01  # a later candidate must be this much better, since the method had its own reasons for its order
FREE_RUNNING = np.radians(20)  # under this transmission angle, friction and tolerances add to the miss
BULKY = 2.0  # times the size of the smallest candidate
STRAIGHT = 0.01  # a path's width over its length


def best_index(design: Design, candidates: Sequence[Candidate]) -> int:
    """The methods put the candidate nearest to `choose.near` first. A defect, even if allowed, comes last."""
    if design.choose.near or len(candidates) < 2:
        return 0
    scores = _scores(design, candidates)
    last = np.array([_is_last_resort(design, each) for each in candidates])
    scores = scores if last.all() else np.where(last, np.inf, scores)
    tie = TIE if design.choose.by == "as-built" else 0
    return int(np.argmax(scores <= scores.min() * (1 + tie) + 1e-9))


def _is_last_resort(design: Design, candidate: Candidate) -> bool:
    stalls = design.fabrication.drive == "motor" and candidate.has(NO_FULL_TURN)
    flawed = bool(candidate.defects) or candidate.has(OTHER_WAY)
    return stalls or flawed or (design.task.fits_curve and copies_guide(candidate))


def _scores(design: Design, candidates: Sequence[Candidate]) -> np.ndarray:
    """Less is better. With no loads there is no effort to choose by."""
    errors = np.array([each.fit.error for each in candidates])
    angles = np.array([each.min_transmission_angle for each in candidates])
    sizes = np.array([each.size for each in candidates])
    match design.choose.by:
        case "error":
            return errors
        case "transmission":
            return np.pi / 2 - angles
        case "size":
            return sizes
        case "effort" if all(each.peak_effort is not None for each in candidates):
            return np.array([each.peak_effort for each in candidates])
    plays = np.array([each.play or 0.0 for each in candidates])
    binding = np.maximum(FREE_RUNNING / np.maximum(angles, 1e-6), 1)
    bulk = np.maximum(sizes / (BULKY * sizes.min()), 1)
    if candidates[0].fit.unit == "deg":
        plays *= bulk**1.5  # any linkage has less angular play when it is made larger, which is no merit of it
    return (errors + plays) * np.sqrt(binding * bulk)


def copies_guide(candidate: Candidate) -> bool:
    """Whether a straight path comes from a straight guide, with which the user would need no linkage."""
    joints, path = candidate.mechanism.joints_of(GROUND).values(), flat(candidate.fit.targets)
    along, across = np.linalg.svd(np.c_[path.real, path.imag] - [path.real.mean(), path.imag.mean()], compute_uv=False)
    return bool(across < STRAIGHT * along) and any(joint.slides for joint in joints)
