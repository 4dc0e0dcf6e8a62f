"""The `rgcr` task: a crank turns a skew shaft through a ball and a sliding sleeve."""

from mechcad.design import Design
from mechcad.design.tasks import RgcrTask
from mechcad.synthesis.proposal import Proposals
from mechcad.synthesis.rgcr.assemblies import assemblies
from mechcad.synthesis.rgcr.family import RgcrFamily
from mechcad.synthesis.two_shafts.figures import best_first, measure
from mechcad.synthesis.two_shafts.pairs import from_pairs
from mechcad.synthesis.two_shafts.task import check_task

__all__ = ["measure", "synthesise"]


def synthesise(design: Design) -> Proposals:
    task = design.task
    assert isinstance(task, RgcrTask)
    check_task(task, ("ball", "rod", "arm", "twist"))
    if task.pairs:
        return from_pairs(design, RgcrFamily(task, design.require))
    return Proposals(best_first(design, assemblies(task)), every_root=True)
