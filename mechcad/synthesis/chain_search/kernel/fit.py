"""How far a motion is from its targets, both ways: each target to the motion, and the motion to the targets' lines."""

import math

from mechcad.geometry import TURN, Array
from mechcad.synthesis.chain_search.kernel.jit import inline, inner
from mechcad.synthesis.chain_search.kernel.motion import place, read_output, spread, statics
from mechcad.synthesis.chain_search.kernel.packs import WIDTH, load, store
from mechcad.synthesis.chain_search.kernel.scratch import TINY, Record
from mechcad.synthesis.chain_search.records import FAILED, OFFSET, POSE, SPAN, START, TURN_OF_OUTPUT

Triple = tuple[float, float, float]
BAND = 16  # a target moves by at most 1/BAND of the span in one step


@inline
def _column(rows: Array, i: int) -> Triple:
    return rows[0, i], rows[1, i], rows[2, i]


@inline
def _columns(rows: Array, i: int) -> Triple:
    return load(rows[0], i), load(rows[1], i), load(rows[2], i)


@inline
def _row(rows: Array, i: int) -> Triple:
    return rows[i, 0], rows[i, 1], rows[i, 2]


@inline
def _less(a: Triple, b: Triple, times: float) -> Triple:
    return a[0] - times * b[0], a[1] - times * b[1], a[2] - times * b[2]


@inline
def _dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def _foot(point: Triple, start: Triple, end: Triple) -> tuple[float, Triple]:
    """The share of a segment at which it is nearest to a point, and the vector from there to the point."""
    side, away = _less(end, start, 1.0), _less(point, start, 1.0)
    share = min(max(_dot(away, side) / (_dot(side, side) + TINY), 0.0), 1.0)
    return share, _less(away, side, share)


@inline
def _weigh_samples(work: Record, problem: Record) -> None:
    """By time and by length. The rows of the fit take these weights as given."""
    for k in range(0, problem.samples, WIDTH):
        side = _less(_columns(work.curve, k + 1), _columns(work.curve, k), 1.0)
        store(work.strides, k + 1, math.sqrt(_dot(side, side)))
    work.strides[problem.samples] = 0.0
    for k in range(0, problem.samples, WIDTH):
        length = 0.5 * (load(work.strides, k) + load(work.strides, k + 1))
        store(work.stray, k, problem.stray_weight / problem.samples + problem.stray_per_length * length)


@inner
def _warp(work: Record, chain: Record, problem: Record) -> None:
    """Dynamic time warping, in a band round the chain's last timing, so that the targets are passed in order.

    cost[k] is the least cost of having passed the targets so far and being in segment k of the motion.
    """
    curve, targets, cost, segments = work.curve, problem.targets, work.warp_cost, problem.samples - 1
    last, reach = problem.count - 1, problem.samples // BAND
    for k in range(segments):
        cost[k] = FAILED
    low = high = 0
    for t in range(last):
        here, free = min(int(chain.timing[t] * segments), segments - 1), problem.timing[t] < 0
        low = max(low, here - reach)  # neither end of the band may go back, or a stale cost would be read
        high = max(high, min(int(chain.timing[t + 1] * segments) + reach + 1, segments))
        target, following, before = _row(targets, t), _row(targets, t + 1), FAILED
        for k in range(low, high, WIDTH):
            point = _columns(curve, k)
            miss, off = _foot(target, point, _columns(curve, k + 1))[1], _foot(point, target, following)[1]
            beyond = max(math.sqrt(_dot(off, off)) - problem.slack[t], 0.0)
            store(work.warp_terms[0], k, problem.weights[t] * _dot(miss, miss))
            store(work.warp_terms[1], k, load(work.stray, k) * beyond * beyond)
        for k in range(low, high):
            entering = (cost[k] if t else 0.0) + work.warp_terms[0, k] if free or k == here else FAILED
            passing = before + work.warp_terms[1, k]
            work.warp_entered[t, k] = entering <= passing
            cost[k] = before = min(entering, passing)
    k = segments - 1
    work.timing[last], work.owner[0], work.owner[segments] = 1.0, 0, last - 1
    for t in range(last - 1, -1, -1):
        while k > 0 and not work.warp_entered[t, k]:
            work.owner[k] = t
            k -= 1
        share = (k + _foot(_row(targets, t), _column(curve, k), _column(curve, k + 1))[0]) / segments
        work.timing[t] = share if problem.timing[t] < 0 else problem.timing[t]


@inner
def move_to_targets(work: Record, chain: Record, problem: Record) -> None:
    """Places the chain at the input of each target, and solves its statics there."""
    lanes, unknowns = work.matched, work.unknowns
    spread(lanes, unknowns, chain.dyads, problem.count)
    for t in range(problem.count):
        lanes.share[t], lanes.input[t] = work.timing[t], unknowns[START] + unknowns[SPAN] * work.timing[t]
    place(lanes, chain, problem, chain.dyads, problem.count)
    statics(lanes, chain, problem, problem.count)


@inline
def _set_rows(lanes: Record, t: int, weight: float, miss: Triple, tangent: Triple, give: float) -> float:
    """A target's rows are blind to motion along the tangent, as far as `give` says that its input takes that up."""
    root = math.sqrt(weight)
    for row in range(3):
        lanes.miss[row, t] = root * miss[row]
        for channel in range(3):
            lanes.mix[row, channel, t] = root * ((row == channel) - give * tangent[row] * tangent[channel])
    return weight * _dot(miss, miss)


@inline
def _from_polygon(work: Record, problem: Record) -> float:
    """The misses as the warping saw them. Their sum changes without jumps, which suits a fit that is still rough."""
    total, segments = 0.0, problem.samples - 1
    for t in range(problem.count):
        k = min(int(work.timing[t] * segments), segments - 1)
        side = _less(_column(work.curve, k + 1), _column(work.curve, k), 1.0)
        miss = _less(_less(_column(work.curve, k), side, k - work.timing[t] * segments), _row(problem.targets, t), 1.0)
        tangent = _less(side, miss, _dot(side, miss) / (_dot(miss, miss) + TINY))
        give = (problem.timing[t] < 0) * (not problem.held) / (_dot(tangent, tangent) + TINY)
        total += _set_rows(work.matched, t, problem.weights[t], miss, tangent, give)
    return total


@inline
def _from_motion(work: Record, chain: Record, problem: Record) -> float:
    """The misses at the true positions. Each free input then takes a Newton step, of a quarter of a sample at most."""
    lanes, span, total, turn = work.matched, work.unknowns[SPAN], 0.0, TURN * problem.radius
    move_to_targets(work, chain, problem)
    read_output(lanes, chain, problem, work.unknowns[OFFSET], problem.count)
    angle, caution = problem.channels - 1, 4 * problem.samples * problem.samples / (span * span)
    for t in range(problem.count):
        if problem.follower == POSE or problem.follower == TURN_OF_OUTPUT:  # take the whole turns from the grid
            near = work.grid.output[angle, int(lanes.share[t] * (problem.samples - 1))]
            lanes.output[angle, t] += turn * math.floor((near - lanes.output[angle, t]) / turn + 0.5)
        miss, rate = _less(_column(lanes.output, t), _row(problem.targets, t), 1.0), _column(lanes.rate, t)
        give = (problem.timing[t] < 0) / (_dot(rate, rate) + caution * _dot(miss, miss) + TINY)
        slip = give * _dot(rate, miss)
        work.timing[t] = min(max(work.timing[t] - slip / span, 0.0), 1.0)
        total += _set_rows(lanes, t, problem.weights[t], _less(miss, rate, slip), rate, give)
    return total


@inner
def misfit(work: Record, chain: Record, problem: Record) -> float:
    """The mean squared miss of the chain that `work.grid` holds. Leaves each lane's rows in `mix` and `miss`."""
    grid, samples, total = work.grid, problem.samples, 0.0
    for channel in range(problem.channels):  # chords cut inside a curve, on average by 1/12 of its second difference
        row = grid.output[channel]
        for k in range(samples - 2):
            work.curve[channel, k + 1] = row[k + 1] - (row[k] - 2 * row[k + 1] + row[k + 2]) / 12
        work.curve[channel, 0], work.curve[channel, samples - 1] = row[0], row[samples - 1]
    if problem.held:
        for t in range(problem.count):
            work.timing[t] = chain.timing[t]
    else:
        _weigh_samples(work, problem)
        _warp(work, chain, problem)
    if not problem.projections:
        total = _from_polygon(work, problem)
    for _ in range(problem.projections):
        total = _from_motion(work, chain, problem)
    strays = 0.0
    for k in range(0 if problem.held else samples):
        t, weight = work.owner[k], math.sqrt(work.stray[k])
        off = _foot(_column(work.curve, k), _row(problem.targets, t), _row(problem.targets, t + 1))[1]
        distance = math.sqrt(_dot(off, off)) + TINY
        grid.miss[0, k] = weight * max(distance - problem.slack[t], 0.0)
        gain = weight / distance * (distance > problem.slack[t])
        grid.mix[0, 0, k], grid.mix[0, 1, k], grid.mix[0, 2, k] = gain * off[0], gain * off[1], gain * off[2]
        strays += grid.miss[0, k] * grid.miss[0, k]
    work.error, work.stray_error = math.sqrt(total), math.sqrt(strays)
    return total + strays
