"""An order of layers for the links, in which no link has to pass through a pin.

A pin fills its column from its lowest link to its highest, so a link between those must keep clear of it. Which pins
those are depends only on the set of links below, so the best order is found over subsets and not over permutations.
"""

from mechcad.synthesis.chain_search.kernel.jit import inline, inner
from mechcad.synthesis.chain_search.kernel.measures import FAR, clearance
from mechcad.synthesis.chain_search.kernel.packs import WIDTH, filled, load, store
from mechcad.synthesis.chain_search.kernel.scratch import Record, greatest, number
from mechcad.synthesis.chain_search.records import FAILED, FIRST_NODE, PIVOT, POSE, RPR, RRP, TRACER

LONG_PIN = 1e-3  # the cost of each link beside a pin, so that short pins win a tie


@inner
def name_parts(work: Record, chain: Record, problem: Record) -> None:
    """Fills in `holes`, `pins`, `corners` and `sides`. A slide is two pins of the slider in a slot of its guide."""
    for node in range(FIRST_NODE + 3 * chain.dyads):
        work.holes[node] = work.pins[node] = work.corners[node] = 1 << chain.links[node, 0] | 1 << chain.links[node, 1]
    work.holes[TRACER] = work.pins[TRACER] = 0
    if problem.follower > POSE:
        work.corners[TRACER] = 0
    if problem.input_slides:
        work.holes[PIVOT] = 0
    for dyad in range(chain.dyads):
        q, first = FIRST_NODE + 3 * dyad + 1, 2 + 2 * dyad
        if chain.kinds[dyad] == RRP:
            work.holes[q] = 0
            work.pins[q + 1] |= 1
        elif chain.kinds[dyad] == RPR:
            work.holes[q + 1] = work.pins[q + 1] = 0
            work.corners[q + 1] = 1 << first
            work.pins[q] |= 1 << first
    for link in range(2 + 2 * chain.dyads):
        count = 0
        for a in range(FIRST_NODE + 3 * chain.dyads):
            for b in range(a if work.corners[a] >> link & 1 else 0):
                work.sides[link, count, 0], work.sides[link, count, 1] = a, b
                count += work.corners[b] >> link & 1
        work.side_count[link] = count


@inline
def is_beside(pin: int, link: int, below: int) -> bool:
    """Whether a link lies between the ends of a pin that is not its own. `pin` and `below` are sets of links."""
    return (pin >> link & 1 == 0) & (pin & below != 0) & (pin & ~below != 0)


@inner
def stack(work: Record, chain: Record, problem: Record) -> int:
    """Finds the order that needs the least change, as the links `below` each link. Returns the layers that it takes."""
    links, nodes, room = 2 + 2 * chain.dyads, FIRST_NODE + 3 * chain.dyads, problem.pin_room
    for link in range(1, links):
        for node in range(nodes):
            gap, foreign = FAR, work.pins[node] != 0 and not work.pins[node] >> link & 1
            if foreign:
                clearance(work.grid, work, link, node, problem.samples)
                gap = -greatest(work.grid.value, problem.samples)
            work.gaps[link, node] = max(1 - gap / room, 0.0)
            work.beside_cost[node, link] = foreign * (LONG_PIN + work.gaps[link, node] ** 3)
    whole, costs = (1 << links) - 1, work.grid.value
    for subset in range(1, whole + 1, 2):  # the frame is always at the bottom
        work.order_cost[subset] = FAILED * (subset > 1)
    for below in range(1, whole, 2):
        for i in range(0, links, WIDTH):  # for each link, the cost with that link next
            cost = filled(work.order_cost[below])
            for node in range(nodes):
                crossing = (work.pins[node] & below != 0) & (work.pins[node] & ~below != 0)
                cost += load(work.beside_cost[node], i) * number(crossing)
            store(costs, i, cost)
        for link in range(1, links):
            subset = below | 1 << link
            if costs[link] < work.order_cost[subset]:
                work.order_cost[subset], work.order_top[subset] = costs[link], link
    subset = whole
    for height in range(links - 1, 0, -1):
        work.order[height] = link = work.order_top[subset]
        subset ^= 1 << link
        work.below[link] = subset
    return _layer_count(work, links, nodes)


@inline
def _layer_count(work: Record, links: int, nodes: int) -> int:
    """Two links on one pin are a layer apart. A link that passes over a pin leaves a layer more, for its head."""
    most = work.layer[0] = 0
    for height in range(1, links):
        link, layer = work.order[height], 1
        for lower in work.order[:height]:
            for node in range(nodes):
                mine, theirs = work.pins[node] >> link & 1, work.pins[node] >> lower & 1
                under = lower == 0 or work.gaps[lower, node] > 0
                if (theirs and (mine or work.gaps[link, node] > 0)) or (mine and under):
                    layer = max(layer, work.layer[lower] + 2 - (mine & theirs))
        work.layer[link], most = layer, max(most, layer)
    return most
