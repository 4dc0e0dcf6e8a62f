"""Positions of a chain, dyad by dyad, and its statics, dyad by dyad backward.

By virtual work, the joint forces under a unit load on the output are the output's derivatives: moving a hole by d moves
the output by F·d. So one backward pass gives the output's rate, its derivatives by every node, and the play.
"""

import math

from mechcad.geometry import TURN, Array
from mechcad.synthesis.chain_search.kernel.jit import inline, inner
from mechcad.synthesis.chain_search.kernel.packs import WIDTH, Pack, filled, load, store
from mechcad.synthesis.chain_search.kernel.scratch import (
    TINY,
    Record,
    cross,
    dot,
    get,
    node_of,
    number,
    one,
    put,
    seen_from,
    turned,
    unit,
)
from mechcad.synthesis.chain_search.records import (
    FIRST_NODE,
    FIRST_PLACE,
    OFFSET,
    PIVOT,
    POINT,
    POSE,
    RPR,
    RRP,
    RRR,
    SPAN,
    START,
    TRACER,
    TRAVEL_OF_OUTPUT,
)

SHORTEST_REACH = 2.0  # of a sliding rod beyond its pin, in joint rooms


@inner
def spread(lanes: Record, unknowns: Array, dyads: int, count: int) -> None:
    """Gives every lane the same chain."""
    for node in range(FIRST_NODE + 3 * dyads):
        value = filled(node_of(unknowns, node))
        for i in range(0, count, WIDTH):
            put(lanes.reference, node, i, value)


@inline
def _carried(lanes: Record, link: int, node: int, i: int) -> Pack:
    """Places a node where its link takes it."""
    at = get(lanes.spin, link, i) * get(lanes.reference, node, i) + get(lanes.shift, link, i)
    put(lanes.at, node, i, at)
    return at


@inline
def _pin(lanes: Record, link: int, i: int, spin: Pack, was: Pack, at: Pack) -> None:
    """Poses a link by its spin and by one point."""
    put(lanes.spin, link, i, spin)
    put(lanes.shift, link, i, at - spin * was)


@inner
def place(lanes: Record, chain: Record, problem: Record, dyads: int, count: int) -> None:
    """The poses and nodes of the first dyads. A dyad keeps its reference assembly; its sine is 0 if it cannot close."""
    turns = 0.0 if problem.input_slides else 1.0
    for i in range(0, count, WIDTH):
        was, value = get(lanes.reference, PIVOT, i), load(lanes.input, i)
        put(lanes.at, PIVOT, i, was + (1 - turns) * value)
        _pin(lanes, number(1), i, turned(turns * value), was, was + (1 - turns) * value)
    for dyad in range(dyads):
        node, first, kind = FIRST_NODE + 3 * dyad, 2 + 2 * dyad, chain.kinds[dyad]
        base, other = number(chain.links[node, 0]), number(chain.links[node + 1, 0])
        for i in range(0, count, WIDTH):
            p0, q0 = get(lanes.reference, node, i), get(lanes.reference, node + 1, i)
            x0 = get(lanes.reference, node + 2, i)
            p, q, u, v = _carried(lanes, base, node, i), _carried(lanes, other, node + 1, i), x0 - p0, x0 - q0
            span = q - p
            a, b, d = dot(u, u) + TINY, dot(v, v) + TINY, dot(span, span) + TINY
            if kind == RRR:  # two circles meet
                square, inverse = max(4 * a * b - (a + b - d) * (a + b - d), 0.0), 1 / (a * b * d)
                arm = span * complex(d + a - b, math.copysign(math.sqrt(square), cross(u, v))) * (0.5 * a * b * inverse)
                sine = 0.5 * math.sqrt(square * d * inverse)
                spin, second = seen_from(arm, u) * (b * d * inverse), seen_from(arm - span, v) * (a * d * inverse)
            elif kind == RRP:  # a circle meets a line
                guide = unit(-v)
                lean = cross(guide, x0 - p)
                run = math.sqrt(max(a - lean * lean, 0.0))
                arm, sine = guide * complex(math.copysign(run, dot(u, guide)), lean), run / math.sqrt(a)
                spin, second, q = seen_from(arm, u) * (1 / a), filled(1 + 0j), p + arm - v
                put(lanes.at, node + 1, i, q)
            else:  # a rod points at its block. It cannot bind, so its "sine" keeps the block off the rod's pin
                sine = problem.sine / (SHORTEST_REACH * problem.joint_room) * math.sqrt(d)
                spin = second = unit(seen_from(span, q0 - p0))
                arm = spin * u
            store(lanes.sine[dyad], i, sine)
            put(lanes.at, node + 2, i, p + arm)
            _pin(lanes, first, i, spin, p0, p)
            _pin(lanes, first + 1, i, second, q0, q)
    for i in range(0, count, WIDTH):
        _carried(lanes, 2 * dyads, number(TRACER), i)


@inline
def _axis(lanes: Record, q: int, i: int) -> Pack:
    """The direction of the slide that ends at node q."""
    return unit(get(lanes.reference, q, i) - get(lanes.reference, q + 1, i))


@inner
def read_output(lanes: Record, chain: Record, problem: Record, offset: float, count: int) -> None:
    """The channels that follow the targets. An angle runs on from lane to lane without jumps."""
    body, q = 2 * chain.dyads, 3 * chain.dyads
    if problem.follower <= POSE:
        for i in range(0, count, WIDTH):
            store(lanes.output[0], i, load(lanes.at[TRACER, 0], i))
            store(lanes.output[1], i, load(lanes.at[TRACER, 1], i))
    if problem.follower == TRAVEL_OF_OUTPUT:
        for i in range(0, count, WIDTH):
            store(lanes.output[0], i, dot(get(lanes.shift, body + 1, i), _axis(lanes, q, i)) - offset)
    elif problem.follower != POINT:
        link, channel, angle = (body, 2, 0.0) if problem.follower == POSE else (body + 1, 0, 0.0)
        for i in range(count):
            wrapped = math.atan2(lanes.spin[link, 1, i], lanes.spin[link, 0, i])
            angle = wrapped + TURN * math.floor((angle - wrapped) / TURN + 0.5)
            lanes.output[channel, i] = angle * problem.radius - offset


@inline
def _pass_on(lanes: Record, link: int, i: int, force: Pack, at: Pack) -> None:
    put(lanes.load, link, i, get(lanes.load, link, i) + force)
    store(lanes.moment[link], i, load(lanes.moment[link], i) + cross(at, force))


@inner
def statics(lanes: Record, chain: Record, problem: Record, count: int) -> None:
    """For a unit load on each channel, the force at every node, and the input's effort, which is the channel's rate."""
    body, slides = 2 * chain.dyads, 1.0 if problem.input_slides else 0.0
    loaded = body + (problem.follower > POSE)
    for channel in range(problem.channels):
        forces, pushed = lanes.force[channel], problem.follower <= POSE and channel < 2
        for i in range(0, count, WIDTH):
            for link in range(body + 2):
                put(lanes.load, link, i, filled(0j))
                store(lanes.moment[link], i, 0.0)
            push = filled(complex(1 - channel, channel) if pushed else 0j)
            put(forces, TRACER, i, push)  # an output's travel does not depend on the traced point
            if problem.follower == TRAVEL_OF_OUTPUT:
                push = _axis(lanes, 3 * chain.dyads, i)
            elif not pushed:
                store(lanes.moment[loaded], i, problem.radius)
            _pass_on(lanes, loaded, i, push, get(lanes.at, TRACER, i))
        for dyad in range(chain.dyads - 1, -1, -1):
            node, first, kind = FIRST_NODE + 3 * dyad, 2 + 2 * dyad, chain.kinds[dyad]
            base, other = number(chain.links[node, 0]), number(chain.links[node + 1, 0])
            for i in range(0, count, WIDTH):
                p, q, x = get(lanes.at, node, i), get(lanes.at, node + 1, i), get(lanes.at, node + 2, i)
                f1, f2, u, v = get(lanes.load, first, i), get(lanes.load, first + 1, i), x - p, x - q
                m1, m2 = load(lanes.moment[first], i) - cross(p, f1), load(lanes.moment[first + 1], i) - cross(q, f2)
                # The inner force R on the first link: m1 + u × R = 0 and m2 - v × R = 0.
                if kind == RRP:  # a slide is a pin at infinity
                    m2, v = -dot(v, f2), v * 1j
                if kind == RPR:  # R is normal to the slot, and the two moments balance together
                    force = (q - p) * -1j * ((m1 + m2) / (dot(q - p, q - p) + TINY))
                else:
                    force = (u * m2 + v * m1) * (-1 / (cross(u, v) + TINY))
                put(forces, node + 2, i, force)
                put(forces, node, i, f1 + force)
                put(forces, node + 1, i, f2 - force)
                _pass_on(lanes, base, i, f1 + force, p)
                _pass_on(lanes, other, i, f2 - force, q)
        for i in range(0, count, WIDTH):
            force = get(lanes.load, 1, i)
            moment = load(lanes.moment[1], i) - cross(get(lanes.at, PIVOT, i), force)
            put(forces, PIVOT, i, force - slides * force.real)
            store(lanes.rate[channel], i, slides * force.real + (1 - slides) * moment)


@inline
def _mixed(lanes: Record, row: int, channels: int, node: int, i: int) -> Pack:
    force = get(lanes.force[0], node, i) * load(lanes.mix[row, 0], i)
    for channel in range(1, channels):
        force += get(lanes.force[channel], node, i) * load(lanes.mix[row, channel], i)
    return force


@inner
def add_rows(jacobian: Array, top: int, lanes: Record, chain: Record, problem: Record, row: int, count: int) -> None:
    """Writes one row of the fit for each lane, from `top` on: the derivatives of `mix[row]` · output, then its miss."""
    nodes, channels = FIRST_NODE + 3 * chain.dyads, problem.channels
    for i in range(0, count, WIDTH):
        rate = filled(0.0)
        for channel in range(channels):
            rate += load(lanes.mix[row, channel], i) * load(lanes.rate[channel], i)
        store(jacobian[START], top + i, rate)
        store(jacobian[SPAN], top + i, rate * load(lanes.share, i))
        store(jacobian[OFFSET], top + i, -load(lanes.mix[row, 0], i))
        store(jacobian[FIRST_PLACE + 2 * nodes], top + i, load(lanes.miss[row], i))
    for node in range(nodes):
        a, b, column = number(chain.links[node, 0]), number(chain.links[node, 1]), FIRST_PLACE + 2 * node
        joined = 0.0 if node == TRACER else 1.0
        for i in range(0, count, WIDTH):  # a node moves a hole in each of two links
            spins = get(lanes.spin, a, i) - get(lanes.spin, b, i) * joined
            slope = seen_from(_mixed(lanes, row, channels, node, i), spins)
            store(jacobian[column], top + i, slope.real)
            store(jacobian[column + 1], top + i, slope.imag)
    for dyad in range(chain.dyads):
        if chain.kinds[dyad] != RRR:  # its nodes also turn the slide's axis, which moves the slider by i·travel
            q = FIRST_NODE + 3 * dyad + 1
            tail, guide, pressed = (q + 1, 0, q) if chain.kinds[dyad] == RRP else (q - 1, 2 + 2 * dyad, q + 1)
            axis = one(lanes.reference, q, 0) - one(lanes.reference, tail, 0)
            across = axis * complex(0, 1 / (dot(axis, axis) + TINY))
            for i in range(0, count, WIDTH):
                travel = get(lanes.shift, 3 + 2 * dyad, i) - get(lanes.shift, guide, i)
                slope = cross(travel, _mixed(lanes, row, channels, pressed, i))
                for end in range(4):
                    slopes = jacobian[FIRST_PLACE + 2 * (q if end < 2 else tail) + end % 2]
                    gain = (across.imag if end % 2 else across.real) * (1 if end < 2 else -1)
                    store(slopes, top + i, load(slopes, top + i) + gain * slope)
