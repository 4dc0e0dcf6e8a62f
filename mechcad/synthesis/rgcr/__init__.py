"""The `rgcr` task: a crank turns a skew shaft through a ball and a sliding sleeve."""

from mechcad.design import Design
from mechcad.design.tasks import RgcrTask
from mechcad.synthesis.proposal import Proposals
from mechcad.synthesis.rgcr.assemblies import assemblies
from mechcad.synthesis.two_shafts import best_first, check_task, measure

__all__ = ["measure", "synthesise"]


def synthesise(design: Design) -> Proposals:
    task = design.task
    assert isinstance(task, RgcrTask)
    check_task(task, ("ball", "rod", "arm", "twist"))
    return Proposals(best_first(design, assemblies(task)), every_root=True)
