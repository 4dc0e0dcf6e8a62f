"""From the atlas to a few polished linkages, by stages: many get a few steps each, and the best of them get more."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mechcad.geometry import TURN, Array
from mechcad.kinematics.planar.coupler_curves import cognates
from mechcad.rounding import NO_MISS
from mechcad.synthesis.path.limits import GRADES
from mechcad.synthesis.path.linkages import Linkages
from mechcad.synthesis.path.polish import Objective, polished, retimed
from mechcad.synthesis.path.target import Target
from mechcad.synthesis.search import distinct, scaled

SLIDER_SHARE = 0.25  # of the places in a stage, when four-bars are searched too
ALIKE = 0.05  # of the path's size: linkages whose joints are all this close count as one


class Stage(NamedTuple):
    """`kept` linkages of each grade go on. `pull` applies where the design has `choose.near`."""

    kept: int
    steps: int
    stiffness: float
    pull: float


SEEDING = Stage(160, 8, 0.1, 0.03)
COARSE = Stage(48, 20, 0.3, 0.01)
FINE = Stage(20, 40, 1, 1e-3)
FINEST = Stage(8, 80, 3, 1e-5)
HARD = 100  # the stiffness that finally puts a linkage inside its limits


def polished_optima(placed: Linkages, misses: Array, objective: Objective, pulled: bool = False) -> Linkages:
    """The best linkages of each grade. If `pulled`, they are drawn toward `choose.near`, ever more lightly."""
    design = objective.design

    def aim(stage: Stage) -> Objective:
        """Moving the many seeds through their whole range would be too slow."""
        return replace(objective, moved=stage != SEEDING, stiffness=stage.stiffness, pull=stage.pull * pulled)

    def costs_at(field: Linkages, stage: Stage) -> Array:
        return (aim(stage).costs(field) + NO_MISS**2) * objective.handicaps(field) ** 2

    def improved(field: Linkages, stage: Stage) -> Linkages:
        best = _best(field, costs_at(field, stage), scaled(design, stage.kept, 2))
        return polished(best, aim(stage), round(stage.steps * min(design.search.effort, 1) ** 0.3))

    graded, count = map(placed.graded, range(len(GRADES))), scaled(design, SEEDING.kept, 2)
    seeds = Linkages.joined([_best(each, misses**2 + aim(SEEDING).penalties(each), count) for each in graded])
    field = improved(improved(seeds, SEEDING), COARSE)
    leaders = _best(field, costs_at(field, COARSE), scaled(design, FINEST.kept))
    # A good linkage of one grade is a good start for the others, and a cognate may fit limits that it does not.
    relatives = with_cognates(leaders, objective)
    relatives = Linkages.joined([relatives[unlike(relatives, ALIKE)].graded(grade) for grade in range(len(GRADES))])
    field = improved(Linkages.joined([field, polished(relatives, aim(COARSE), SEEDING.steps)]), FINE)
    return polished(improved(field, FINEST), replace(objective, stiffness=HARD), COARSE.steps)


def spread_over(linkages: Linkages, target: Target, kept: Array) -> Linkages:
    """Linkages found for the points `kept` of a target, with a phase for every point of it."""
    if target.inputs is not None:
        return replace(linkages, phases=np.tile(target.inputs / target.inputs[-1], (len(linkages), 1)))
    along = target.distances()[: len(target.points)]
    guesses = replace(linkages, phases=np.array([np.interp(along, along[kept], row) for row in linkages.phases]))
    return Linkages.joined([retimed(part, target, passes=6) for part in guesses.parts()])


def _best(linkages: Linkages, costs: Array, count: int) -> Linkages:
    """Up to `count` unlike linkages of each grade. Slider-cranks have places of their own: they start behind."""
    order, kept = np.argsort(costs, kind="stable"), []
    order = order[np.isfinite(costs[order])]
    sliders = round(count * SLIDER_SHARE) if not linkages.slides.all() else count
    for grade in range(len(GRADES)):
        for slides, places in ((False, count - sliders * linkages.slides.any()), (True, sliders)):
            rows = order[(linkages.grade[order] == grade) & (linkages.slides[order] == slides)][: 3 * places]
            kept.append(rows[unlike(linkages[rows], ALIKE)][:places])
    return linkages[np.concatenate(kept)]


def unlike(linkages: Linkages, apart: float) -> Array:
    """The rows that are not like an earlier one that was kept."""
    places = linkages.places.copy()
    places[linkages.slides, 3] = 1e6  # no joint of a slider-crank, and far from that of any four-bar
    return np.array(distinct(places, apart, len(places)), int)


def with_cognates(linkages: Linkages, objective: Objective) -> Linkages:
    """Adds those whose input goes one way along the path, and that keep the full turn or the timing of the task."""
    found = [linkages]
    for rows, places, inputs in cognates(linkages.places, linkages.slides, linkages.inputs):
        parents = linkages[rows]
        span = np.sign(inputs[:, -1]) * TURN if objective.target.closed else inputs[:, -1]
        if objective.target.inputs is not None:
            span = parents.span
        phases = np.minimum(inputs / span[:, None], 1)
        relatives = replace(parents, places=places, span=span, phases=phases)
        usable = (np.diff(phases, axis=1) >= 0).all(axis=1) & (objective.margins(relatives).min(axis=1) > -1)
        if objective.target.inputs is not None:
            usable &= (inputs == parents.inputs).all(axis=1)
        found.append(relatives[usable & (objective.errors(relatives) < 2 * objective.errors(parents) + 1e-6)])
    return Linkages.joined(found)
