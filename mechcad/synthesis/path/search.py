"""From the atlas to a few polished linkages, by rounds: many get a few steps each, and the best of them get more."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mechcad.geometry import TURN, Array
from mechcad.synthesis.path.atlas import Placed
from mechcad.synthesis.path.limits import GRADES
from mechcad.synthesis.path.linkages import Linkages, cognates
from mechcad.synthesis.path.polish import Objective, polished
from mechcad.synthesis.path.target import Target
from mechcad.synthesis.path.timing import retimed

SLIDER_SHARE = 0.25  # of the places in a round, when four-bars are searched too
EXACT = 1e-7  # of the path's size: a smaller miss is no miss
ALIKE = 0.05  # of the path's size: linkages whose joints are all this close count as one


class Round(NamedTuple):
    """`entrants` counts the linkages of each grade. `pull` applies where the design has `choose.near`."""

    entrants: int
    steps: int
    stiffness: float
    pull: float


OPENING = Round(160, 8, 0.1, 0.03)
HEAT = Round(48, 20, 0.3, 0.01)
SEMIFINAL = Round(20, 40, 1, 1e-3)
FINAL = Round(8, 80, 3, 1e-5)
HARD = 100  # the stiffness that finally puts a linkage inside its limits


def finalists(placed: Placed, objective: Objective, pulled: bool = False) -> Linkages:
    """The best linkages of each grade. If `pulled`, they are drawn toward `choose.near`, ever more lightly."""

    def aim(stage: Round) -> Objective:
        return replace(objective, stiffness=stage.stiffness, pull=stage.pull * pulled)

    def standings(field: Linkages, stage: Round) -> Array:
        return (aim(stage).costs(field) + EXACT**2) * objective.handicaps(field) ** 2

    def play(field: Linkages, stage: Round) -> Linkages:
        return polished(_best(field, standings(field, stage), stage.entrants), aim(stage), stage.steps)

    field = play(play(_seeds(placed, aim(OPENING)), OPENING), HEAT)
    leaders = _best(field, standings(field, HEAT), FINAL.entrants)
    # A good linkage of one grade is a good start for the others, and a cognate may fit limits that it does not.
    relatives = _in_every_grade(Linkages.joined([leaders, usable_cognates(leaders, objective)]))
    field = play(Linkages.joined([field, polished(relatives, aim(HEAT), OPENING.steps)]), SEMIFINAL)
    return polished(play(field, FINAL), replace(objective, stiffness=HARD), HEAT.steps)


def spread_over(linkages: Linkages, target: Target, kept: Array) -> Linkages:
    """Linkages found for the points `kept` of a target, with a phase for every point of it."""
    if target.inputs is not None:
        return replace(linkages, phases=np.tile(target.inputs / target.inputs[-1], (len(linkages), 1)))
    along = target.distances()[: len(target.points)]
    guesses = replace(linkages, phases=np.array([np.interp(along, along[kept], row) for row in linkages.phases]))
    return Linkages.joined([retimed(part, target, passes=6) for part in guesses.parts()])


def _seeds(placed: Placed, objective: Objective) -> Linkages:
    seeds = []
    for grade in range(len(GRADES)):
        graded = placed.linkages.graded(grade)
        costs = np.nan_to_num(placed.misses**2 + objective.penalties(graded), nan=np.inf)
        seeds.append(_best(graded, costs, OPENING.entrants))
    return Linkages.joined(seeds)


def _in_every_grade(linkages: Linkages) -> Linkages:
    single = linkages[distinct(linkages, ALIKE)]
    return Linkages.joined([single.graded(grade) for grade in range(len(GRADES))])


def _best(linkages: Linkages, costs: Array, count: int) -> Linkages:
    """Up to `count` unlike linkages of each grade. Slider-cranks have places of their own: they start behind."""
    order, kept = np.argsort(costs, kind="stable"), []
    order = order[np.isfinite(costs[order])]
    sliders = round(count * SLIDER_SHARE) if not linkages.slides.all() else count
    for grade in range(len(GRADES)):
        for slides, places in ((False, count - sliders * linkages.slides.any()), (True, sliders)):
            rows = order[(linkages.grade[order] == grade) & (linkages.slides[order] == slides)][: 3 * places]
            kept.append(rows[distinct(linkages[rows], ALIKE)][:places])
    return linkages[np.concatenate(kept)]


def distinct(linkages: Linkages, apart: float) -> Array:
    """The rows that are not like an earlier one that was kept."""
    places = linkages.places.copy()
    places[linkages.slides, 3] = 1e6  # no joint of a slider-crank, and far from that of any four-bar
    fresh, kept = np.ones(len(places), bool), []
    for row in range(len(places)):
        if fresh[row]:
            kept.append(row)
            fresh &= abs(places - places[row]).max(axis=1) > apart
    return np.array(kept, int)


def usable_cognates(linkages: Linkages, objective: Objective) -> Linkages:
    """Those whose input goes one way along the path, and keeps the full turn or the timing that the task has."""
    found = []
    for rows, places, inputs in cognates(linkages):
        parents = linkages[rows]
        span = np.sign(inputs[:, -1]) * TURN if objective.target.closed else inputs[:, -1]
        if objective.target.inputs is not None:
            span = parents.span
        phases = np.minimum(inputs / span[:, None], 1)
        relatives = replace(parents, places=places, span=span, phases=phases)
        usable = (np.diff(phases, axis=1) >= 0).all(axis=1) & (objective.limits.margins(relatives).min(axis=1) > -1)
        if objective.target.inputs is not None:
            usable &= (inputs == parents.inputs).all(axis=1)
        found.append(relatives[usable & (objective.errors(relatives) < 2 * objective.errors(parents) + 1e-6)])
    return Linkages.joined(found)
