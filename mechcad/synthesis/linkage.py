"""The `linkage` task: the user has drawn the mechanism."""

from mechcad.design import Design
from mechcad.design.linkage import LinkageTask
from mechcad.kinematics.motion import Mover
from mechcad.kinematics.sketch import fit_sketch
from mechcad.synthesis.proposal import Fit, Proposal, Proposals, task_of


def synthesise(design: Design) -> Proposals:
    task = task_of(design, LinkageTask)
    return Proposals([Proposal(fit_sketch(task.sketch(), task.pair_lengths()))], every_root=True)


def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit:
    """There is no target to miss."""
    return Fit()
