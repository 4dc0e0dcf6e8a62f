"""Mechanism -> Motion, and what is measured on it."""

from mechcad.kinematics.motion import Mover
from mechcad.kinematics.planar import DyadMover
from mechcad.mechanism import Mechanism


def mover_for(mechanism: Mechanism) -> Mover:
    """The fastest solver that can move this mechanism. Raises NoAnswer unless it has exactly one freedom."""
    closed_form = DyadMover.of(mechanism)
    if closed_form:
        return closed_form
    from mechcad.kinematics.continuation import ContinuationMover

    return ContinuationMover(mechanism)
