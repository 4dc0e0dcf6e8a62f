"""The kernel's two entries: `trace` moves chains, and `polish` improves them by Levenberg-Marquardt.

    merit = (mean squared miss + (weight × play)² + floor²) × (1 + penalty)

The penalty multiplies, so a limit that is broken by 1% costs the same share of a rough fit as of a close one.
"""

from mechcad.geometry import Array
from mechcad.synthesis.chain_search.kernel.fit import misfit, move_to_targets
from mechcad.synthesis.chain_search.kernel.jit import entry, inline, inner
from mechcad.synthesis.chain_search.kernel.motion import add_rows, place, read_output, spread, statics
from mechcad.synthesis.chain_search.kernel.packs import WIDTH, filled, load, store, total
from mechcad.synthesis.chain_search.kernel.penalties import (
    CARRIAGE,
    add_probe_rows,
    list_limits,
    penalise_motion,
    penalise_shape,
)
from mechcad.synthesis.chain_search.kernel.scratch import TINY, Record, number, one, unit
from mechcad.synthesis.chain_search.kernel.stacking import name_parts, stack
from mechcad.synthesis.chain_search.records import (
    BEARING,
    FAILED,
    FIRST_NODE,
    FIRST_PLACE,
    MOST_UNKNOWNS,
    OFFSET,
    POSE,
    RPR,
    SPAN,
    START,
)

LOCKED = 0.01  # the sine of a transmission angle that counts as a dead point
SHORTEST_SPAN = 0.05
DAMPING = 1e-4, 3e4  # its range, as a share of the merit; at the top the descent has ended


@inner
def _sweep(work: Record, chain: Record, problem: Record) -> float:
    """Moves `work.unknowns` over the span. Returns the least sine of a transmission angle."""
    grid, unknowns, samples, sine = work.grid, work.unknowns, problem.samples, 1.0
    for i in range(samples):
        grid.share[i] = i / (samples - 1)
        grid.input[i] = unknowns[START] + unknowns[SPAN] * grid.share[i]
    spread(grid, unknowns, chain.dyads, samples)
    place(grid, chain, problem, chain.dyads, samples)
    for dyad in range(chain.dyads):
        for i in range(samples):
            sine = grid.sine[dyad, i] if grid.sine[dyad, i] < sine else sine
    if sine > LOCKED:
        read_output(grid, chain, problem, unknowns[OFFSET], samples)
    return sine


@entry
def trace(chains: Array, problems: Array, scratch: Array, sines: Array, outputs: Array, nodes: Array) -> None:
    """Each chain's least sine; its [channels, spin of the traced body] by sample; and its nodes by sample.

    `nodes` may have room for fewer samples, or none.
    """
    work, problem = scratch[0], problems[0]
    for index in range(len(chains)):
        chain = chains[index]
        for column in range(MOST_UNKNOWNS):
            work.unknowns[column] = chain.unknowns[column]
        sines[index] = _sweep(work, chain, problem)
        for i in range(problem.samples if sines[index] > LOCKED else 0):
            outputs[index, 0, i] = complex(work.grid.output[0, i], work.grid.output[1, i])
            outputs[index, 1, i] = one(work.grid.spin, 2 * chain.dyads, i)
        for i in range(nodes.shape[2]):
            for node in range(FIRST_NODE + 3 * chain.dyads):
                nodes[index, node, i] = one(work.grid.at, node, i)


@inner
def _solve(work: Record, size: int, damping: float) -> None:
    """The step from (JᵀJ + damping)·step = -Jᵀr, by Cholesky's method as UᵀDU. Column `size` of `normal` holds Jᵀr."""
    factor, inverse = work.factor, work.grid.value  # DU, and 1/D
    for j in range(size):
        for i in range(j - j % WIDTH, size + 1, WIDTH):
            rest = load(work.normal[j], i)
            for k in range(j):
                rest -= factor[k, j] * inverse[k] * load(factor[k], i)
            store(factor[j], i, rest)
        inverse[j] = 1 / (max(factor[j, j], 0.0) + damping)
    for j in range(size):
        work.step[j] = -factor[j, size]
    for j in range(size - 1, -1, -1):
        work.step[j] = step = work.step[j] * inverse[j]
        for k in range(j):
            work.step[k] -= factor[k, j] * step


@inner
def _normal_equations(work: Record, rows: int, size: int) -> None:
    """The upper half of JᵀJ, four columns at a time."""
    jacobian = work.jacobian
    for i in range(size + 1):
        store(jacobian[i], rows, 0.0)
    for i in range(size, -1, -4):
        a, b, c = max(i - 1, 0), max(i - 2, 0), max(i - 3, 0)
        for j in range(i + 1):
            first = second = third = fourth = filled(0.0)
            for row in range(0, rows, WIDTH):
                shared = load(jacobian[j], row)
                first += load(jacobian[i], row) * shared
                second += load(jacobian[a], row) * shared
                third += load(jacobian[b], row) * shared
                fourth += load(jacobian[c], row) * shared
            sums = work.normal[j]
            sums[i], sums[a], sums[b], sums[c] = total(first), total(second), total(third), total(fourth)


@inline
def _is_frozen(column: int, chain: Record, problem: Record) -> bool:
    if column < FIRST_PLACE + 2 * FIRST_NODE:
        return problem.frozen[column]
    return problem.output_pivot_frozen and (column - FIRST_PLACE) // 2 == 3 * chain.dyads


@inner
def _tidy(work: Record, chain: Record, problem: Record) -> None:
    """After a sweep: ends each sliding rod beyond its block, and makes the middle of the span the reference position.

    A reference at the end of the span would leave it as the span moves, and could run into a dead point out there.
    """
    grid, unknowns, middle = work.grid, work.unknowns, problem.samples // 2
    if not problem.anchored:
        for column in range(2 * (FIRST_NODE + 3 * chain.dyads)):
            unknowns[FIRST_PLACE + column] = grid.at[column // 2, column % 2, middle]
        unknowns[START] = -unknowns[SPAN] * grid.share[middle]
        unknowns[OFFSET] = -grid.output[0, middle] if problem.follower > POSE else 0.0
    for dyad in range(chain.dyads):
        if chain.kinds[dyad] == RPR:
            p, reach = FIRST_NODE + 3 * dyad, 0.0
            for i in range(problem.samples):
                reach = max(reach, abs(one(grid.at, p + 1, i) - one(grid.at, p, i)))
            column = FIRST_PLACE + 2 * p
            axis = complex(unknowns[column + 2] - unknowns[column], unknowns[column + 3] - unknowns[column + 1])
            rod = unit(axis) * (reach + CARRIAGE * problem.joint_room)
            unknowns[column + 4], unknowns[column + 5] = unknowns[column] + rod.real, unknowns[column + 1] + rod.imag


@entry
def polish(chains: Array, problems: Array, scratch: Array, limits: Array, probes: Array, steps: int) -> None:
    """Takes up to `steps` steps with each chain, in place, and records its figures."""
    work, problem = scratch[0], problems[0]
    for index in range(len(chains)):
        chain = chains[index]
        size = FIRST_PLACE + 2 * (FIRST_NODE + 3 * chain.dyads)
        chain.merit, chain.damping = FAILED, min(chain.damping, 3.0)
        for column in range(size):
            work.unknowns[column] = chain.unknowns[column]
        if _sweep(work, chain, problem) <= LOCKED:
            continue
        _tidy(work, chain, problem)
        name_parts(work, chain, problem)
        for step in range(steps + 1):
            merit = FAILED
            if _sweep(work, chain, problem) > LOCKED and abs(work.unknowns[SPAN]) > SHORTEST_SPAN:
                if step == 0:
                    chain.layers = stack(work, chain, problem) if problem.stacked else 0
                    list_limits(limits, work, chain, problem)
                for kind in range(BEARING + 1):
                    work.excess[kind] = 0.0
                work.fit, work.penalty = misfit(work, chain, problem) + problem.floor**2, 0.0
                penalise_shape(work, chain, problem, number(0))
                if work.fit * (1 + work.penalty) < chain.merit:  # the rest can only add to it
                    statics(work.grid, chain, problem, problem.samples)
                    penalise_motion(limits, probes, work, chain, problem)
                    merit = work.fit * (1 + work.penalty)
            if merit < chain.merit:
                chain.damping = max(chain.damping / (3 if step else 1), DAMPING[0])
                chain.merit, chain.error, chain.stray, chain.play = merit, work.error, work.stray_error, work.play
                for column in range(size):
                    chain.unknowns[column] = work.unknowns[column]
                for target in range(problem.count):
                    chain.timing[target] = work.timing[target]
                for kind in range(BEARING + 1):
                    chain.excess[kind] = work.excess[kind]
                if step == steps:
                    break
                if not problem.projections:
                    move_to_targets(work, chain, problem)
                top = problem.channels * problem.count
                for row in range(problem.channels):
                    add_rows(work.jacobian, row * problem.count, work.matched, chain, problem, row, problem.count)
                strays = 0 if problem.held else problem.samples
                add_rows(work.jacobian, top, work.grid, chain, problem, number(0), strays)
                add_probe_rows(limits, probes, work, chain, problem, top + strays)
                _normal_equations(work, top + strays + work.probe_count, size)
                penalise_shape(work, chain, problem, size)
                for column in range(size):
                    if _is_frozen(column, chain, problem):
                        for other in range(size + 1):
                            work.normal[column, other] = work.normal[other, column] = 0.0
                scale = work.fit
            elif step == 0 or chain.damping > DAMPING[1]:
                break
            else:
                chain.damping *= 4
            _solve(work, size, chain.damping * scale + TINY)
            for column in range(size):
                work.unknowns[column] = chain.unknowns[column] + work.step[column]
