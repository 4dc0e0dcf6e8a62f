"""The limits as penalties, and their rows of the Jacobian.

A limit on a figure that changes along the motion counts at its worst sample in each of a few windows. Each such sample
is a *probe*, whose derivatives come from nudging every unknown in turn, one in each lane.
"""

import math

from mechcad.geometry import TURN, Array
from mechcad.synthesis.chain_search.kernel.jit import inline, inner
from mechcad.synthesis.chain_search.kernel.measures import measure
from mechcad.synthesis.chain_search.kernel.motion import place, spread, statics
from mechcad.synthesis.chain_search.kernel.packs import WIDTH, store
from mechcad.synthesis.chain_search.kernel.scratch import MOST_PROBES, TINY, Record, cross, dot, node_of, number
from mechcad.synthesis.chain_search.kernel.stacking import is_beside
from mechcad.synthesis.chain_search.records import (
    BEARING,
    CLEARANCE,
    EFFORT,
    FIRST_NODE,
    FIRST_PLACE,
    FIXED_BOX,
    LENGTH,
    MOVING_BOX,
    OFFSET,
    ONE_TURN,
    PIVOT,
    PLAY,
    REST,
    ROOM,
    RRP,
    SPAN,
    START,
    TRANSMISSION,
    WITHIN,
)

NUDGE = 1e-7
EQUALITY = 15.0  # how much stiffer than a limit an equation is
REST_WEIGHT = 0.5  # radians of input: the rate at an end of a stroke counts as a miss
CARRIAGE = 1.3  # joint rooms between the two pins of a slider


@inner
def _listed(limits: Array, work: Record, kind: int, a: int, b: int, windows: int, bound: float, gain: float) -> None:
    limit = limits[work.limit_count]
    limit.kind, limit.a, limit.b, limit.windows, limit.bound, limit.gain = kind, a, b, windows, bound, gain
    work.limit_count += 1


@inner
def list_limits(limits: Array, work: Record, chain: Record, problem: Record) -> None:
    """The limits along the motion that apply to this chain. The excess of each is gain × (figure - bound)."""
    work.limit_count = zero = number(0)
    nodes, windows = FIRST_NODE + 3 * chain.dyads, problem.windows
    _listed(limits, work, number(PLAY), zero, zero, windows, problem.play, 1 / problem.play if problem.play else 0.0)
    if problem.effort:
        _listed(limits, work, number(EFFORT), zero, zero, windows, problem.effort, 1 / problem.effort)
    for dyad in range(chain.dyads):
        _listed(limits, work, number(TRANSMISSION), dyad, zero, windows, 1 / problem.sine, problem.sine)
    for target in range(problem.count):
        if problem.rests[target]:
            _listed(limits, work, number(REST), target, zero, zero, 0.0, REST_WEIGHT)
    for node in range(nodes):
        if problem.boxed[0] and work.corners[node]:
            _listed(limits, work, number(WITHIN), node, zero, number(2), 0.0, 1.0)
        for link in range(1, 2 + 2 * chain.dyads if problem.stacked else 0):
            # A slider on the frame has its slot there, which the frame's pivots must keep clear of.
            slot = (
                link % 2 and link > 1 and chain.kinds[link // 2 - 1] == RRP and work.pins[node] & (1 | 1 << link) == 1
            )
            if slot or is_beside(work.pins[node], link, work.below[link]):
                _listed(limits, work, number(CLEARANCE), link, node, number(1), -problem.pin_room, 1 / problem.pin_room)


@inline
def _probe(probes: Array, work: Record, limit: int, share: float, gain: float, miss: float, additive: int) -> None:
    probe = probes[min(work.probe_count, MOST_PROBES - 1)]
    probe.limit, probe.share, probe.gain, probe.miss, probe.additive = limit, share, gain, miss, additive
    work.probe_count = min(work.probe_count + 1, MOST_PROBES)
    work.fit += additive * miss * miss
    work.penalty += (1 - additive) * miss * miss


@inner
def penalise_motion(limits: Array, probes: Array, work: Record, chain: Record, problem: Record) -> None:
    """Adds to `work.penalty`, and the play to `work.fit`. Lists the probes."""
    grid, samples = work.grid, problem.samples
    work.probe_count, work.play = 0, 0.0
    for index in range(work.limit_count):
        limit = limits[index]
        gain = limit.gain * problem.stiffness
        if limit.kind == REST:
            rate = work.matched.rate[0, limit.a]
            work.excess[REST] = max(work.excess[REST], abs(rate))
            _probe(probes, work, index, problem.timing[limit.a], limit.gain, limit.gain * rate, 1)
            continue
        measure(grid, work, chain, problem, limit, samples)
        for window in range(limit.windows):
            worst = window * samples // limit.windows
            value = grid.value[worst]
            for i in range(worst, (window + 1) * samples // limit.windows):
                worst, value = (i, grid.value[i]) if grid.value[i] > value else (worst, value)
            excess = limit.gain * (value - limit.bound)
            if excess > 0:
                work.excess[limit.kind] = max(work.excess[limit.kind], excess)
                _probe(probes, work, index, grid.share[worst], gain, problem.stiffness * excess, 0)
            if limit.kind == PLAY:
                work.play, weight = max(work.play, value), problem.play_weight / math.sqrt(limit.windows)
                if weight:
                    _probe(probes, work, index, grid.share[worst], weight, weight * value, 1)


@inner
def add_probe_rows(limits: Array, probes: Array, work: Record, chain: Record, problem: Record, top: int) -> None:
    """One row for each probe, from `top` on."""
    lanes, unknowns = work.nudged, work.unknowns
    size = FIRST_PLACE + 2 * (FIRST_NODE + 3 * chain.dyads)
    scale = math.sqrt(work.fit / (1 + work.penalty))
    spread(lanes, unknowns, chain.dyads, size)
    for column in range(size - FIRST_PLACE):
        lanes.reference[column // 2, column % 2, FIRST_PLACE + column] += NUDGE
    measured, share, count = -1, -1.0, size
    for row in range(work.probe_count):
        probe, limit = probes[row], limits[probes[row].limit]
        if probe.limit != measured or probe.share != share:
            measured, share, dyads = probe.limit, probe.share, chain.dyads
            if limit.kind == TRANSMISSION:  # later dyads have no part in it
                dyads = limit.a + 1
            count = FIRST_PLACE + 2 * (FIRST_NODE + 3 * dyads)
            for i in range(0, count, WIDTH):
                store(lanes.input, i, unknowns[START] + share * unknowns[SPAN])
            lanes.input[START] += NUDGE
            lanes.input[SPAN] += NUDGE * share
            place(lanes, chain, problem, dyads, count)
            if limit.kind in (PLAY, EFFORT, REST):
                statics(lanes, chain, problem, count)
            measure(lanes, work, chain, problem, limit, count)
        weight = 1.0 if probe.additive else scale
        for column in range(size):  # no figure depends on the output's zero, so its lane is the one without a nudge
            change = lanes.value[column] - lanes.value[OFFSET] if column < count else 0.0
            work.jacobian[column, top + row] = weight * probe.gain / NUDGE * change
        work.jacobian[size, top + row] = weight * probe.miss


@inner
def _bound(work: Record, problem: Record, kind: int, excess: float, slope: complex, a: int, b: int, size: int) -> None:
    """A limit on the unknowns themselves. Its excess has this slope at the pair from column a, and its opposite at b.

    With a `size` of 0 it adds to the penalty, and otherwise to the normal equations of that size.
    """
    if not size:
        work.excess[kind] = max(work.excess[kind], excess)
        work.penalty += (problem.stiffness * excess) ** 2
        return
    weight = problem.stiffness**2 * work.fit / (1 + work.penalty)
    columns, slopes = (a, a + 1, b, b + 1, size), (slope.real, slope.imag, -slope.real, -slope.imag, excess)
    for i in range(5):
        for j in range(5):
            if min(columns[i], columns[j]) >= 0:
                work.normal[columns[i], columns[j]] += weight * slopes[i] * slopes[j]


@inner
def penalise_shape(work: Record, chain: Record, problem: Record, size: int) -> None:
    """The limits on lengths and places, and the cost of being large. See `_bound` for `size`."""
    unknowns, nodes, last = work.unknowns, FIRST_NODE + 3 * chain.dyads, 3 * chain.dyads
    none, weight = number(-2), problem.size_weight / nodes
    if not problem.frozen[SPAN] and abs(unknowns[SPAN]) > 0.99 * TURN:
        slope = complex(math.copysign(1.0, unknowns[SPAN]))
        _bound(work, problem, number(ONE_TURN), abs(unknowns[SPAN]) - 0.99 * TURN, slope, number(SPAN), none, size)
    for a in range(nodes):
        column, at = FIRST_PLACE + 2 * a, node_of(unknowns, a)
        box, pull = 1 if work.pins[a] & 1 else 2, weight * dot(at, at)  # a node costs weight × its distance⁴
        for axis in range(2):
            value = unknowns[column + axis]
            if size:
                work.normal[column + axis, column + axis] += 4 * pull * work.fit / (1 + work.penalty)
                work.normal[column + axis, size] += 2 * pull * work.fit / (1 + work.penalty) * value
            else:
                work.penalty += pull * value * value
            outside = value - min(max(value, problem.boxes[box, 0, axis]), problem.boxes[box, 1, axis])
            if outside and problem.boxed[box] and work.pins[a]:
                slope = complex(1 - axis, axis) * math.copysign(1.0, outside)
                _bound(work, problem, FIXED_BOX if box == 1 else MOVING_BOX, abs(outside), slope, column, none, size)
        for b in range(a):
            if work.corners[a] & work.corners[b]:
                apart, jointed = at - node_of(unknowns, b), work.holes[a] & work.holes[b] > 1
                distance, low, high = math.sqrt(dot(apart, apart)) + TINY, problem.joint_room, problem.lengths[1]
                if jointed:
                    low = max(low, problem.lengths[0])
                elif a == b + 1 and a % 3 == 1 and a > 1 and chain.kinds[a // 3 - 1] == RRP:
                    low, high = CARRIAGE * low, 1.1 * CARRIAGE * low
                else:
                    high = max(distance, low)
                bound = min(max(distance, low), high)
                if bound != distance:
                    gain, kind = math.copysign(1 / bound, distance - bound), LENGTH if jointed else ROOM
                    slope = apart * (gain / distance)
                    _bound(work, problem, kind, gain * (distance - bound), slope, column, FIRST_PLACE + 2 * b, size)
    for end in range(2):  # the input link, from its pivot to the first dyad, and the output link
        wanted = complex(problem.bearings[end, 0], problem.bearings[end, 1])
        a, b = (last + 1, last) if end else (FIRST_NODE, PIVOT)
        arm = node_of(unknowns, a) - node_of(unknowns, b)
        if wanted:
            angle = math.atan2(cross(wanted, arm), dot(wanted, arm))
            slope = arm * complex(0, math.copysign(EQUALITY, angle) / (dot(arm, arm) + TINY))
            columns = FIRST_PLACE + 2 * a, FIRST_PLACE + 2 * b
            _bound(work, problem, number(BEARING), EQUALITY * abs(angle), slope, columns[0], columns[1], size)
