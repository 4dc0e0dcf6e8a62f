"""The `ppgc` task: a slider turns a skew shaft through a second slide and a ball."""

from mechcad.design import Design
from mechcad.design.tasks import PpgcTask
from mechcad.synthesis.ppgc.assemblies import assemblies
from mechcad.synthesis.proposal import Proposals
from mechcad.synthesis.two_shafts import best_first, check_task, measure

__all__ = ["measure", "synthesise"]


def synthesise(design: Design) -> Proposals:
    task = design.task
    assert isinstance(task, PpgcTask)
    check_task(task, ("slide", "rod", "arm", "twist"))
    return Proposals(best_first(design, assemblies(task)), every_root=True)
