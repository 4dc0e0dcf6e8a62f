"""The `ppgc` task: a slider turns a skew shaft through a second slide and a ball."""

from mechcad.design import Design
from mechcad.design.tasks import PpgcTask
from mechcad.synthesis.ppgc.assemblies import assemblies
from mechcad.synthesis.ppgc.family import PpgcFamily
from mechcad.synthesis.proposal import Proposals
from mechcad.synthesis.two_shafts.figures import best_first, measure
from mechcad.synthesis.two_shafts.pairs import from_pairs
from mechcad.synthesis.two_shafts.task import check_task

__all__ = ["measure", "synthesise"]


def synthesise(design: Design) -> Proposals:
    task = design.task
    assert isinstance(task, PpgcTask)
    check_task(task, ("slide", "rod", "arm", "twist"))
    if task.pairs:
        return from_pairs(design, PpgcFamily(task, design.require))
    return Proposals(best_first(design, assemblies(task)), every_root=True)
