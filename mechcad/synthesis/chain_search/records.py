"""The fixed-size records that Python and the compiled kernel share. Lengths count in the task's own size.

Links are numbered 0 (the frame), 1 (the input link), and 2 + 2d and 3 + 2d for dyad d. A *node* is a place in the
reference position: the input's pivot, the traced point, and for each dyad two outer nodes p and q and an inner one x.

    RRR  p, x and q are pins.
    RRP  p and x are the pins of a rod. The second link slides on the frame, along x -> q.
    RPR  The first link is pinned at p and slides through a block that is pinned at q. x marks the end of its slot.
"""

import numpy as np

from mechcad.geometry import Array

RRR, RRP, RPR = range(3)
POINT, POSE, TURN_OF_OUTPUT, TRAVEL_OF_OUTPUT = range(4)  # what follows the targets

MOST_DYADS = 5
MOST_LINKS = 2 + 2 * MOST_DYADS
PIVOT, TRACER, FIRST_NODE = 0, 1, 2
MOST_NODES = FIRST_NODE + 3 * MOST_DYADS
# The unknowns: the first input, the input's travel, the output's zero, and then x and y of each node.
START, SPAN, OFFSET, FIRST_PLACE = range(4)
MOST_UNKNOWNS = FIRST_PLACE + 2 * MOST_NODES
MOST_TARGETS = 128
MOST_SAMPLES = 200
FAILED = 1e30  # the merit of a chain that cannot be assembled

# The limits, in the order of a chain's `excess`.
TRANSMISSION, PLAY, EFFORT, WITHIN, CLEARANCE, REST, LENGTH, ROOM, FIXED_BOX, MOVING_BOX, ONE_TURN, BEARING = range(12)
STUBBORN = [CLEARANCE, WITHIN, FIXED_BOX, MOVING_BOX, LENGTH]  # once far broken, these seldom yield to more stiffness

CHAIN = np.dtype(
    [
        ("dyads", "i8"),
        ("kinds", "i1", MOST_DYADS),
        ("links", "i1", (MOST_NODES, 2)),  # the two links that meet at each node, the earlier one first
        ("unknowns", "f8", MOST_UNKNOWNS),
        ("timing", "f4", MOST_TARGETS),  # the share of the span at which each target is passed
        ("damping", "f8"),
        ("merit", "f8"),
        ("error", "f8"),
        ("stray", "f8"),  # the rms distance of the motion from the targets' lines
        ("play", "f8"),
        ("layers", "i8"),
        ("excess", "f4", BEARING + 1),  # how far each limit is broken, as a share of its bound
    ],
    align=True,
)

PROBLEM = np.dtype(
    [
        ("follower", "i8"),
        ("channels", "i8"),  # of a target: x, y and radius × angle, or the output alone
        ("radius", "f8"),
        ("input_slides", "?"),
        ("anchored", "?"),  # input 0 has a meaning, so the reference position must stay
        ("count", "i8"),
        ("targets", "f8", (MOST_TARGETS, 3)),
        ("weights", "f8", MOST_TARGETS),
        ("timing", "f8", MOST_TARGETS),  # negative where it is free
        ("rests", "u1", MOST_TARGETS),  # the output must stand still at this target
        ("slack", "f8", MOST_TARGETS),  # how far the motion may stray from the line to the next target, free of cost
        ("stray_weight", "f8"),
        ("stray_per_length", "f8"),  # so that a quick detour counts as much as a slow one
        ("frozen", "u1", FIRST_PLACE + 2 * FIRST_NODE),
        ("output_pivot_frozen", "?"),
        ("bearings", "f8", (2, 2)),  # unit vectors along the input and the output link, or zero
        ("sine", "f8"),  # of the least transmission angle
        ("gap", "f8"),
        ("play", "f8"),  # these two are zero where there is no limit
        ("effort", "f8"),
        ("load", "f8", 3),
        ("lengths", "f8", 2),
        ("joint_room", "f8"),
        ("pin_room", "f8"),
        ("boxed", "u1", 3),
        ("boxes", "f8", (3, 2, 2)),  # within, fixed pivots, moving pivots: [low or high, x or y]
        ("play_weight", "f8"),
        ("size_weight", "f8"),
        ("floor", "f8"),  # an error that is as good as none
        ("samples", "i8"),  # from here on, the settings of one stage of the search
        ("windows", "i8"),  # parts of the span, in each of which a limit counts at its worst sample
        ("stiffness", "f8"),
        ("fine", "?"),  # the play is measured, and not estimated
        ("stacked", "?"),
        ("held", "?"),  # each chain keeps its timing
        ("projections", "i8"),
    ],
    align=True,
)


def places(chains: Array) -> Array:
    """The nodes as complex numbers, [..., node]: a view that may be written to."""
    return chains["unknowns"][..., FIRST_PLACE:].view(complex)


def node_count(dyads: int) -> int:
    return FIRST_NODE + 3 * dyads
