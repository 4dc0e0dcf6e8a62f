"""`[require]` and `[choose]` as terms of a cost, and the staged search that methods with few variables share."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from mechcad.design import Design
from mechcad.findings import InputError, error, listing
from mechcad.geometry import Array, flat, stacked
from mechcad.kinematics.planar.batch import Batch
from mechcad.synthesis.descent import Cost, Goal, Surface, descend
from mechcad.synthesis.limits import Measured, boxes_of, excesses
from mechcad.synthesis.measuring import joint_room
from mechcad.synthesis.verify import POOR_TRANSMISSION

# Per radian or per size. A search tightens the limits by stages, until they outweigh every preference.
STIFFNESSES = GENTLE, FIRM, STIFF = 8.0, 100.0, 1000.0
NEAR_WEIGHT = 10.0
CLOSE = 0.05  # of the task's size: a pivot moved by no more is still where the user meant it
ALIKE = 0.1  # rows whose variables all lie this close lead to one optimum
DISTINCT = 0.2  # two candidates differ when some joint lies this many sizes apart
MOST_CANDIDATES = 6
MOST_EFFORT = 8.0  # these searches gain nothing from more
# Sensible proportions of a four-bar, in task sizes. ROOM is a multiple of the least room for two joints.
LENGTH_RATIO, SHORTEST_LINK, FARTHEST_PIVOT, ROOM = 6.0, 0.15, 2.5, 1.15
AWKWARDNESS, KNEE = 3.0, 0.05  # 10 % beyond a proportion weighs as a figure 33 % poorer
Stage = tuple[int, int]  # how many rows go on at one of STIFFNESSES, and how many steps each takes


def limited_cost(
    design: Design,
    size: float,
    measures: Measured,
    preferences: Sequence[Array],
    stiffness: float,
    goals: tuple[Goal, ...] = (),
    worst: Goal | None = None,
    near: Array | None = None,
) -> Cost:
    """A method's own goals and preferences, with the design's limits. `near` are gaps as `near_gaps` gives them.

    A low `stiffness` relaxes the limits and the chosen pivots alike, so that a rough design can move freely.
    """
    if near is not None and near.shape[-1]:
        goals = (*goals, Goal(NEAR_WEIGHT, stacked([near.real, near.imag]) / size * stiffness**2 / 4))
    limits = [stiffness * excess for excess in excesses(design.require, measures, size, aim_inside=True).values()]
    return Cost(goals, stacked([*preferences, *limits]), worst)


def awkwardness(design: Design, size: float, lengths: Array, reaches: Array) -> tuple[float, Array]:
    """The shortest sensible link, and ratios that exceed 1 where a four-bar's proportions are awkward.

    `lengths` are its sides, and `reaches` its pivots' distances from the task, in sizes. `link_length` widens them.
    """
    room = ROOM * joint_room(design, size) / size
    shortest = max(SHORTEST_LINK, min(room, np.inf if design.fabrication.width else 1 / 3))
    low, high = np.divide(design.require.link_length or (0, 0), size)
    shortest, ratio = (low, max(LENGTH_RATIO, high / low)) if low else (shortest, LENGTH_RATIO)
    spread = lengths / np.fmin.reduce(lengths, axis=-1, keepdims=True)
    return shortest, stacked([shortest / lengths, spread / ratio, reaches / max(FARTHEST_PIVOT, high)])


def toll(ratios: Array) -> Array:
    """Excesses whose squares grow as log(ratio) beyond 1: firm at first, but not a limit. NaN costs nothing."""
    logs = np.fmax(AWKWARDNESS * np.log(ratios), -10)
    return np.sqrt(np.maximum(logs, 0) + KNEE**2) - KNEE + np.minimum(logs, 0) / (2 * KNEE)


def binding(angles: Array) -> Array:
    """Keeps a best fit just clear of the warning on its transmission angles. Each third of them counts once."""
    parts = np.split(angles, [angles.shape[-1] // 3, 2 * angles.shape[-1] // 3], axis=-1)
    return toll(1.02 * POOR_TRANSMISSION / np.maximum(stacked(part.min(-1, keepdims=True) for part in parts), 1e-4))


def local_optima(
    cost: Callable[[float, Array], Cost],
    draws: Array,
    stages: Sequence[Stage],
    surface: Surface | None = None,
    shortlist: Callable[[Array, int], Array] = lambda rows, most: rows[distinct(rows, ALIKE, most)],
) -> tuple[Array, Array]:
    """Descends on `cost(stiffness, rows)` from the best unlike rows, by stages. Returns rows and costs, best first."""
    rows, totals = descend(partial(cost, GENTLE), draws, 0)
    for stiffness, (most, steps) in zip(STIFFNESSES, stages, strict=True):
        if len(rows):
            rows, totals = descend(partial(cost, stiffness), shortlist(rows, most), steps, surface)
    return rows, totals


def alternatives(cost: Callable[[float, Array], Cost], rows: Array) -> Array:
    """The cheapest row, which is the first, then the others by their figure. One that beats it there is awkward."""
    figures = cost(STIFF, rows).figure
    order = np.argsort(figures, kind="stable")
    return rows[order[figures[order] >= figures[:1]]]


def normal_draws(design: Design, count: int, variables: int) -> Array:
    """Random rows of order 1, from `search.seed`: about `count` at the usual effort, or the one row of no variables."""
    shape = scaled(design, count, 60) if variables else 1, variables
    return np.random.default_rng(design.search.seed).standard_normal(shape)


def fitted_into_boxes(design: Design, batch: Batch, size: float, choices: Array, shifts: bool = True) -> Batch:
    """A linkage whose task gives it no place is turned and shifted by `choices` [..., 3] where the design has boxes."""
    boxes = boxes_of(design.require)
    if not boxes and not design.choose.near:
        return batch.placed(1)
    start = (boxes[0].low + boxes[0].high) / 2 if boxes else complex(*(design.choose.near or ())[0])
    shift = start + size / 2 * (choices[..., 1:2] + 1j * choices[..., 2:])
    return batch.placed(np.exp(2j * choices[..., :1]), shift * shifts)


def scaled(design: Design, count: float, least: int = 1) -> int:
    """An amount of work, times `search.effort`."""
    return max(least, round(count * min(design.search.effort, MOST_EFFORT)))


def check_near(design: Design, pivots: Sequence[str]) -> None:
    count = len(design.choose.near or ())
    if count > len(pivots):
        message = f"choose.near has {count} places, but there is nothing to place beyond {listing(pivots)}."
        raise InputError(error("bad-near", message, "Give one place for each fixed pivot, at most."))


def near_places(design: Design) -> Array:
    return flat(np.reshape(design.choose.near or (), (-1, 2)))


def near_gaps(design: Design, fixed: Array, first: int = 0) -> Array:
    """To the pivots [..., pivot] from their places in `choose.near`, which start at `first`. Empty if it has none."""
    wanted = near_places(design)[first : first + fixed.shape[-1]]
    return fixed[..., : len(wanted)] - wanted


def distinct(rows: Array, apart: float, most: int = MOST_CANDIDATES, gap: Callable = np.subtract) -> list[int]:
    """The first `rows` [design, joint] that lie over `apart`, at some joint, from every row kept before them."""
    kept: list[int] = []
    left = np.arange(len(rows))
    while len(left) and len(kept) < most:
        kept.append(int(left[0]))
        left = left[abs(gap(rows[left], rows[left[0]])).max(-1, initial=0) > apart]
    return kept
