"""The solution region: every four-bar that two dyads of the Burmester curves make, as maps."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.findings import InputError, NoAnswer, error
from mechcad.geometry import Array
from mechcad.kinematics.planar.four_bars import TYPES
from mechcad.synthesis.burmester.curve import LONGEST_STEP, branches
from mechcad.synthesis.burmester.dyads import CENTRE, CIRCLE, gap, places, slides
from mechcad.synthesis.guidance.problem import GuidanceProblem, anchors
from mechcad.synthesis.guidance.search import PairSearch
from mechcad.synthesis.winding import LONG_WAY

GRID = 360  # dyads along each side


@dataclass(frozen=True)
class Region:
    """n dyads in order along the curves, and the n × n linkages they make. Millimetres and radians.

    Cell [i, j] of each map is the linkage with dyad i as its input and dyad j as its follower.
    """

    fixed: Array
    """[n, 2]: each dyad's fixed pivot. NaN for a slider, whose centre lies at infinity."""
    moving: Array
    """[n, 2]: its moving pivot in the first pose. NaN for a swinging block."""
    near: Array
    """[n, 2]: the place that chooses the dyad in `choose.near`: its fixed pivot, or a slider's pin."""
    branch: Array
    """[n]: the number of the branch on which it lies, from 0."""
    centre_point_curve: tuple[Array, ...]
    """The fixed pivots as polylines [k, 2], cut where the curve goes to infinity."""
    circle_point_curve: tuple[Array, ...]
    """The moving pivots likewise."""
    type: Array
    """[n, n]: an index into `type_names`. The last name, "none", marks two dyads that make no linkage."""
    type_names: tuple[str, ...]
    defects: Mapping[str, Array]
    """[n, n] masks for "circuit", "branch" and "order"."""
    transmission: Array
    """[n, n]: the worst transmission angle over a full turn, or over the poses where the input cannot turn fully."""
    unmet: Mapping[str, Array]
    """[n, n] masks of the linkages that fail, for each key of `[require]` that the design sets."""
    long_way_round: Array
    """[n, n]: the linkages that turn the body the long way round from some pose to the next."""
    feasible: Array
    """[n, n]: the linkages that meet every limit and turn the right way, with no defect but those allowed."""


@np.errstate(all="ignore")
@units.in_own_units
def solution_region(design: Design, count: int = GRID) -> Region:
    """The region of a guidance task with four conditions, with at least `count` dyads along each side.

    Raises InputError for any other task, and NoAnswer where the poses have no Burmester curves.
    """
    problem = GuidanceProblem(design)
    if problem.poses.condition_count != 4:
        message = f"A solution region needs four conditions, and task.poses has {problem.poses.condition_count}."
        raise InputError(error("no-region", message, "A pose and each of its rates count as one."))
    problem.refuse_if_no_four_bar_motion()
    if problem.conditions.rank < 3:
        message = "One of the four conditions follows from the others, so the pivots are not confined to curves."
        raise NoAnswer(error("no-region", message))
    search, curve = PairSearch(problem, exact=True), branches(problem.conditions, count)
    if not curve:
        raise NoAnswer(search.no_linkage())
    dyads = np.concatenate(curve)
    traits, unmet = search.unmet([dyads[:, None], dyads[None]])
    cells = np.nonzero(~np.any(list(unmet.values()), axis=0))
    if len(cells[0]):  # moving them is slow, so only those that pass so far are moved
        for name, fails in search.unmet([dyads[indices] for indices in cells], moved=True)[1].items():
            unmet.setdefault(name, np.zeros(traits.type.shape, bool))[cells] = fails

    def millimetres(points: Array) -> Array:
        world = problem.frame.world(points)
        return np.stack([world.real, world.imag], axis=-1)

    def polylines(point: int) -> tuple[Array, ...]:
        return tuple(millimetres(piece) for branch in curve for piece in _finite_pieces(branch, point))

    pivots = np.where(slides(dyads)[..., None], np.nan, millimetres(places(dyads)))
    return Region(
        fixed=pivots[:, CENTRE],
        moving=pivots[:, CIRCLE],
        near=millimetres(anchors(dyads)),
        branch=np.repeat(np.arange(len(curve)), [len(branch) for branch in curve]),
        centre_point_curve=polylines(CENTRE),
        circle_point_curve=polylines(CIRCLE),
        type=traits.type,
        type_names=TYPES,
        defects=traits.defects,
        transmission=traits.transmission,
        unmet={name: fails for name, fails in unmet.items() if hasattr(design.require, name)},
        long_way_round=unmet[LONG_WAY],
        feasible=~np.any(list(unmet.values()), axis=0),
    )


def _finite_pieces(branch: Array, point: int) -> Iterator[Array]:
    """Neighbours are joined unless w changes its sign between them. A branch that is never cut is a closed loop."""
    here, before = branch[:, point], np.roll(branch, 1, axis=0)
    same_side = (here * before[:, point]).sum(axis=1) * here[:, 2] * before[:, point, 2] > 0
    cuts, points = np.flatnonzero(~same_side | (gap(branch, before) > 2 * LONGEST_STEP)), places(here)
    pieces = np.split(np.roll(points, -cuts[0]), cuts[1:] - cuts[0]) if len(cuts) else [np.r_[points, points[:1]]]
    yield from (piece for piece in pieces if len(piece) > 1)
