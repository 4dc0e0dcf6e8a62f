"""The figures that change along the motion and have a limit. Each is computed for every lane, into `lanes.value`."""

import math

from mechcad.synthesis.chain_search.kernel.jit import inline, inner
from mechcad.synthesis.chain_search.kernel.packs import WIDTH, Pack, filled, load, store
from mechcad.synthesis.chain_search.kernel.scratch import TINY, Record, dot, get, unit
from mechcad.synthesis.chain_search.records import (
    CLEARANCE,
    EFFORT,
    FIRST_NODE,
    PLAY,
    TRACER,
    TRANSMISSION,
    WITHIN,
)

FAR = 1e6


@inner
def measure(lanes: Record, work: Record, chain: Record, problem: Record, limit: Record, count: int) -> None:
    """More is worse, so a figure with a lower bound has its sign changed."""
    kind, a, box = limit.kind, limit.a, problem.boxes[0]
    if kind == CLEARANCE:
        clearance(lanes, work, a, limit.b, count)
        return
    for i in range(0, count, WIDTH):
        if kind == TRANSMISSION:
            value = 1 / (load(lanes.sine[a], i) + TINY)  # without bound, so that a dead point repels from afar
        elif kind == PLAY:
            value = 2 * problem.gap * _summed_forces(lanes, FIRST_NODE + 3 * chain.dyads, i)
        elif kind == WITHIN:
            at = get(lanes.at, a, i)
            value = max(max(box[0, 0] - at.real, at.real - box[1, 0]), max(box[0, 1] - at.imag, at.imag - box[1, 1]))
        elif kind == EFFORT:  # by virtual work
            value = filled(0.0)
            for channel in range(problem.channels):
                value += problem.load[channel] * load(lanes.rate[channel], i)
            value = max(value, -value)
        else:
            value = load(lanes.rate[0], i)
        store(lanes.value, i, value)


@inline
def _summed_forces(lanes: Record, nodes: int, i: int) -> Pack:
    """Σ|F| over the joints, for a unit load in the direction that gives the most.

    With A = the Gram matrix of a joint's forces under loads along x and y, that direction is taken to be the major axis
    of Σ A / √(trace A). The sum is stationary there, so a small error in the direction costs next to nothing.
    """
    twice, forces = filled(0j), filled(0.0)  # the direction's angle, doubled
    for node in range(nodes):
        if node != TRACER:
            x, y = get(lanes.force[0], node, i), get(lanes.force[1], node, i)
            twice += complex(dot(x, x) - dot(y, y), 2 * dot(x, y)) * (1 / math.sqrt(dot(x, x) + dot(y, y) + TINY))
    twice = unit(twice)
    for node in range(nodes):
        if node != TRACER:
            x, y = get(lanes.force[0], node, i), get(lanes.force[1], node, i)
            square = 0.5 * ((1 + twice.real) * dot(x, x) + (1 - twice.real) * dot(y, y)) + twice.imag * dot(x, y)
            forces += math.sqrt(max(square, 0.0) + TINY)
    return forces


@inner
def clearance(lanes: Record, work: Record, link: int, pin: int, count: int) -> None:
    """Minus the distance from a pin to the nearest line between two corners of a link."""
    for i in range(0, count, WIDTH):
        least, at = filled(FAR), get(lanes.at, pin, i)
        for index in range(work.side_count[link]):
            start = get(lanes.at, work.sides[link, index, 0], i)
            side, away = get(lanes.at, work.sides[link, index, 1], i) - start, at - start
            away -= side * min(max(dot(away, side) / (dot(side, side) + TINY), 0.0), 1.0)
            least = min(least, dot(away, away))
        store(lanes.value, i, -math.sqrt(least))
