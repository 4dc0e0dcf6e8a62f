"""The figures that change along the motion and have a limit. Each is computed for every lane, into `lanes.value`."""

import cmath
import math

from mechcad.synthesis.chain_search.kernel.jit import inline, inner
from mechcad.synthesis.chain_search.kernel.packs import WIDTH, Pack, filled, load, store
from mechcad.synthesis.chain_search.kernel.scratch import TINY, Record, dot, get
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
DIRECTIONS = 16  # over half a turn, which leaves the play at most 0.5% short
NEXT_DIRECTION = cmath.exp(1j * math.pi / DIRECTIONS)
TIGHTNESS = 0.98


@inner
def measure(lanes: Record, work: Record, chain: Record, problem: Record, limit: Record, count: int) -> None:
    """More is worse, so a figure with a lower bound has its sign changed."""
    kind, a, box, nodes = limit.kind, limit.a, problem.boxes[0], FIRST_NODE + 3 * chain.dyads
    if kind == CLEARANCE:
        clearance(lanes, work, a, limit.b, count)
        return
    for i in range(0, count, WIDTH):
        if kind == TRANSMISSION:
            value = 1 / (load(lanes.sine[a], i) + TINY)  # without bound, so that a dead point repels from afar
        elif kind == PLAY and problem.fine:  # each joint has two holes
            value = 2 * problem.gap * _summed_forces(lanes, nodes, i)
        elif kind == PLAY:
            value = 2 * problem.gap * _summed_forces_roughly(lanes, nodes, i)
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
    """The most that Σ|F| over the joints comes to, for a unit load in any of some directions."""
    most, way = filled(0.0), 1 + 0j
    for _ in range(DIRECTIONS):
        forces, way = filled(0.0), way * NEXT_DIRECTION
        for node in range(nodes):
            if node != TRACER:
                force = get(lanes.force[0], node, i) * way.real + get(lanes.force[1], node, i) * way.imag
                forces += math.sqrt(dot(force, force))
        most = max(most, forces)
    return most


@inline
def _summed_forces_roughly(lanes: Record, nodes: int, i: int) -> Pack:
    """A smooth bound on that sum in all directions, which the descent cannot cheat, less its usual excess.

    Let A be the Gram matrix of a joint's forces under loads along x and y, and w = √(trace A). By the Cauchy-Schwarz
    inequality, (Σ|F|)² ≤ Σw × the larger eigenvalue of ΣA/w, whose trace is Σw.
    """
    trace, deviator = filled(0.0), filled(0j)
    for node in range(nodes):
        if node != TRACER:
            x, y = get(lanes.force[0], node, i), get(lanes.force[1], node, i)
            size = math.sqrt(dot(x, x) + dot(y, y) + TINY)
            trace += size
            deviator += complex(dot(x, x) - dot(y, y), 2 * dot(x, y)) * (1 / size)
    return TIGHTNESS * math.sqrt(0.5 * trace * (trace + math.sqrt(dot(deviator, deviator))))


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
