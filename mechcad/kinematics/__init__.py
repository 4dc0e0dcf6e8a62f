"""Mechanism -> Motion, and what is measured on it."""

from mechcad.kinematics.motion import Mover
from mechcad.kinematics.planar.mover import DyadMover
from mechcad.mechanism import Mechanism


def mover_for(mechanism: Mechanism) -> Mover:
    """The fastest solver that can move this mechanism. Raises NoAnswer unless it has exactly one freedom."""
    if mover := DyadMover.of(mechanism):
        return mover
    # Most runs never get this far, and start sooner without these.
    from mechcad.kinematics.general.continuation import ContinuationMover
    from mechcad.kinematics.spatial.ppgc import PpgcMover
    from mechcad.kinematics.spatial.rgcr import RgcrMover

    return PpgcMover.of(mechanism) or RgcrMover.of(mechanism) or ContinuationMover(mechanism)
