"""A sketched design as it stands once its `lengths` are met, with its loads and springs still on their links."""

from typing import TypeVar

import numpy as np

from mechcad.design import Design
from mechcad.design.linkage import LinkageTask, matching
from mechcad.design.loads import Spot
from mechcad.findings import NoAnswer
from mechcad.geometry import vec
from mechcad.kinematics.riding import riding
from mechcad.kinematics.sketch import fit_sketch
from mechcad.mechanism import GROUND, Mechanism

AnySpot = TypeVar("AnySpot", bound=Spot)


def assembled(design: Design) -> Design:
    """The same machine with every place exact. A sketch that cannot close is left for its solve to report."""
    task = design.task
    if not (isinstance(task, LinkageTask) and task.lengths):
        return design
    drawn = task.sketch()
    try:
        exact = fit_sketch(drawn, task.pair_lengths())
    except NoAnswer:
        return design
    loads = tuple(_carried(load, drawn, exact) for load in design.load)
    springs = tuple(
        spring.model_copy(update={"ends": tuple(_carried(end, drawn, exact) for end in spring.ends)})
        for spring in design.spring
    )
    return design.model_copy(update={"task": task.placed_as(exact), "load": loads, "spring": springs})


def _carried(spot: AnySpot, drawn: Mechanism, exact: Mechanism) -> AnySpot:
    link = matching(spot.link or "", drawn.links)
    if spot.at:
        return spot.model_copy(update={"at": riding(drawn, exact, link, vec(spot.at))})
    if (box := getattr(spot, "within", None)) and link != GROUND:
        middle = vec(np.mean(box, axis=0))
        shift = np.subtract(riding(drawn, exact, link, middle), middle)[: len(box[0])]
        return spot.model_copy(update={"within": tuple(tuple((corner + shift).tolist()) for corner in box)})
    return spot
