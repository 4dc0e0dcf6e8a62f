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
LONGEST_CARRIAGE = 1.1  # of that
LONGEST_SPAN = 0.99 * TURN
FRAME = 1  # in a set of links
FIXED, MOVING = 1, 2  # the boxes for the pivots, in `problem.boxes`
NO_COLUMN = -2  # so that the second of its pair is none either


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
    scale = math.sqrt(_row_weight(work))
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


@inline
def _row_weight(work: Record) -> float:
    """The merit is fit × (1 + penalty), so a square of the penalty counts this much beside one of the fit."""
    return float(work.fit / (1 + work.penalty))


@inline
def _column(node: int) -> int:
    """Of the node's x. Its y is next."""
    return FIRST_PLACE + 2 * node


@inner
def _bound(work: Record, problem: Record, kind: int, excess: float, slope: complex, a: int, b: int, size: int) -> None:
    """A limit on the unknowns. Its excess has this slope at the pair from column a, and the opposite at b."""
    if not size:
        work.excess[kind] = max(work.excess[kind], excess)
        work.penalty += (problem.stiffness * excess) ** 2
        return
    weight = problem.stiffness**2 * _row_weight(work)
    columns = a, a + 1, b, b + 1, size
    row = slope.real, slope.imag, -slope.real, -slope.imag, excess
    for i in range(len(row)):
        for j in range(len(row)):
            if min(columns[i], columns[j]) >= 0:
                work.normal[columns[i], columns[j]] += weight * row[i] * row[j]


@inline
def _limit_span(work: Record, problem: Record, size: int) -> None:
    """A crank whose travel is free must not pass the same place twice."""
    span = work.unknowns[SPAN]
    excess = abs(span) - LONGEST_SPAN
    if excess > 0 and not problem.frozen[SPAN]:
        slope = complex(math.copysign(1.0, span))
        _bound(work, problem, number(ONE_TURN), excess, slope, number(SPAN), number(NO_COLUMN), size)


@inline
def _penalise_distance(work: Record, node: int, weight: float, size: int) -> None:
    """A node costs weight × the fourth power of its distance from the middle of the task."""
    at = node_of(work.unknowns, node)
    square = dot(at, at)
    if not size:
        work.penalty += weight * square * square
        return
    pull = 2 * weight * square * _row_weight(work)
    for column in range(_column(node), _column(node + 1)):
        work.normal[column, column] += 2 * pull
        work.normal[column, size] += pull * work.unknowns[column]


@inline
def _limit_place(work: Record, problem: Record, node: int, size: int) -> None:
    """A pin stays in the box of the fixed pivots, or of the moving ones."""
    is_fixed = work.pins[node] & FRAME
    box = FIXED if is_fixed else MOVING
    kind = FIXED_BOX if is_fixed else MOVING_BOX
    if not (problem.boxed[box] and work.pins[node]):
        return
    for axis in range(2):
        value = work.unknowns[_column(node) + axis]
        nearest = min(max(value, problem.boxes[box, 0, axis]), problem.boxes[box, 1, axis])
        if value != nearest:
            outward = complex(1 - axis, axis) * math.copysign(1.0, value - nearest)
            _bound(work, problem, kind, abs(value - nearest), outward, _column(node), number(NO_COLUMN), size)


@inline
def _is_carriage(chain: Record, earlier: int, later: int) -> bool:
    """Whether these are the two pins of a slider, which are the nodes q and x of an RRP dyad."""
    dyad, place_in_dyad = divmod(later - FIRST_NODE, 3)
    return dyad >= 0 and place_in_dyad == 2 and earlier == later - 1 and chain.kinds[dyad] == RRP


@inline
def _limit_length(work: Record, chain: Record, problem: Record, earlier: int, later: int, size: int) -> None:
    """Two corners of a link leave room for their joints. Two holes of a moving link also keep to the link lengths."""
    apart = node_of(work.unknowns, later) - node_of(work.unknowns, earlier)
    length = math.sqrt(dot(apart, apart)) + TINY
    is_link = work.holes[earlier] & work.holes[later] > FRAME
    if is_link:
        shortest = max(problem.joint_room, problem.lengths[0])
        longest = problem.lengths[1]
    elif _is_carriage(chain, earlier, later):
        shortest = CARRIAGE * problem.joint_room
        longest = LONGEST_CARRIAGE * shortest
    else:
        shortest = problem.joint_room
        longest = max(length, shortest)
    nearest = min(max(length, shortest), longest)
    if length != nearest:
        gain = math.copysign(1 / nearest, length - nearest)
        excess = gain * (length - nearest)
        slope = apart * (gain / length)
        _bound(work, problem, LENGTH if is_link else ROOM, excess, slope, _column(later), _column(earlier), size)


@inline
def _hold_bearing(work: Record, problem: Record, which: int, pivot: int, tip: int, size: int) -> None:
    """The arm from a pivot to its tip points the way that the task asks, if it asks."""
    wanted = complex(problem.bearings[which, 0], problem.bearings[which, 1])
    if wanted:
        arm = node_of(work.unknowns, tip) - node_of(work.unknowns, pivot)
        angle = math.atan2(cross(wanted, arm), dot(wanted, arm))
        slope = arm * complex(0, math.copysign(EQUALITY, angle) / (dot(arm, arm) + TINY))
        _bound(work, problem, number(BEARING), EQUALITY * abs(angle), slope, _column(tip), _column(pivot), size)


@inner
def penalise_shape(work: Record, chain: Record, problem: Record, size: int) -> None:
    """The limits on lengths and places, and the cost of being large.

    With a `size` of 0 they add to the penalty, and otherwise to the normal equations of that size.
    """
    nodes = FIRST_NODE + 3 * chain.dyads
    _limit_span(work, problem, size)
    for node in range(nodes):
        _penalise_distance(work, node, problem.size_weight / nodes, size)
        _limit_place(work, problem, node, size)
        for earlier in range(node):
            if work.corners[node] & work.corners[earlier]:
                _limit_length(work, chain, problem, earlier, node, size)
    _hold_bearing(work, problem, number(0), number(PIVOT), number(FIRST_NODE), size)  # the input link
    _hold_bearing(work, problem, number(1), nodes - 2, nodes - 1, size)  # the output link
