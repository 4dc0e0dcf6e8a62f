"""`choose.linkage`: a choice saved as the linkage itself, so that it can never come to mean another one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mechcad.findings import warning
from mechcad.mechanism import Mechanism
from mechcad.pipeline.solving import choosing
from mechcad.run import Run

SAME_PLACE = 0.01  # of the linkage's size


def with_saved_choice(run: Run) -> Run:
    """A pick by number comes first. Where no candidate is the saved linkage, the run keeps its own choice."""
    places = run.design.choose.linkage if run.design else None
    if not places or run.picked or not run.candidate:
        return run
    misses = [_miss(candidate.mechanism, places) for candidate in run.solution.candidates]
    if min(misses) < SAME_PLACE:
        return choosing(replace(run, picked=True), misses.index(min(misses)))
    message = "The linkage in choose.linkage is no answer to the task as it is now, so that choice has lapsed."
    lapsed = warning("choice-lapsed", message, "Choose again, or remove choose.linkage.")
    solution = replace(run.solution, findings=(*run.solution.findings, lapsed))
    return replace(run, solution=solution).noting([lapsed])


def _miss(mechanism: Mechanism, places: Mapping[str, Sequence[float]]) -> float:
    if not places.keys() <= mechanism.joints.keys():
        return math.inf
    return max(math.dist(mechanism.joints[name].at, at) for name, at in places.items()) / mechanism.size
