"""The kernel's working memory, and its arithmetic on complex numbers or packs of them, which are stored as two rows."""

import math
from typing import Any

import numpy as np

from mechcad.geometry import Array
from mechcad.synthesis.chain_search.kernel.jit import inline
from mechcad.synthesis.chain_search.kernel.packs import WIDTH, Pack, load, store
from mechcad.synthesis.chain_search.records import (
    FIRST_PLACE,
    MOST_DYADS,
    MOST_LINKS,
    MOST_NODES,
    MOST_SAMPLES,
    MOST_TARGETS,
    MOST_UNKNOWNS,
)

Record = Any
TINY = 1e-14  # keeps every quotient finite
MOST_PROBES = 160
MOST_ROWS = 3 * MOST_TARGETS + MOST_SAMPLES + MOST_PROBES + 2 * WIDTH
COLUMNS = (MOST_UNKNOWNS + WIDTH) // WIDTH * WIDTH  # the unknowns and the residual, in whole packs
CACHE_LINE = 64  # bytes
MOST_SIDES = MOST_NODES * (MOST_NODES - 1) // 2
MOST_LIMITS = MOST_LINKS * MOST_NODES

LANES = np.dtype(
    [
        ("input", "f8", MOST_SAMPLES),
        ("reference", "f8", (MOST_NODES, 2, MOST_SAMPLES)),
        ("spin", "f8", (MOST_LINKS, 2, MOST_SAMPLES)),  # a link's pose is z -> spin·z + shift
        ("shift", "f8", (MOST_LINKS, 2, MOST_SAMPLES)),
        ("at", "f8", (MOST_NODES, 2, MOST_SAMPLES)),
        ("sine", "f8", (MOST_DYADS, MOST_SAMPLES)),
        ("load", "f8", (MOST_LINKS, 2, MOST_SAMPLES)),
        ("moment", "f8", (MOST_LINKS, MOST_SAMPLES)),  # about the origin
        ("force", "f8", (3, MOST_NODES, 2, MOST_SAMPLES)),  # [channel, node]: on the node's first link
        ("output", "f8", (3, MOST_SAMPLES)),
        ("rate", "f8", (3, MOST_SAMPLES)),
        ("share", "f8", MOST_SAMPLES),  # of the span
        ("value", "f8", MOST_SAMPLES),
        ("mix", "f8", (3, 3, MOST_SAMPLES)),  # [row, channel]: how the channels add up to the rows of the fit
        ("miss", "f8", (3, MOST_SAMPLES)),
    ]
)
LIMIT = np.dtype([("kind", "i8"), ("a", "i8"), ("b", "i8"), ("windows", "i8"), ("bound", "f8"), ("gain", "f8")])
PROBE = np.dtype([("limit", "i8"), ("share", "f8"), ("gain", "f8"), ("miss", "f8"), ("additive", "i8")])
SCRATCH = np.dtype(
    [
        ("grid", LANES),  # evenly over the span
        ("matched", LANES),  # one for each target
        ("nudged", LANES),  # one input, and each unknown nudged in turn
        ("jacobian", "f8", (COLUMNS, MOST_ROWS)),  # its last row in use holds the residuals
        ("normal", "f8", (COLUMNS, COLUMNS)),
        ("factor", "f8", (COLUMNS, COLUMNS)),
        ("unknowns", "f8", MOST_UNKNOWNS),
        ("timing", "f8", MOST_TARGETS),
        ("curve", "f8", (3, MOST_SAMPLES + WIDTH)),  # the polygon that stands for the motion
        ("strides", "f8", MOST_SAMPLES + WIDTH),  # the length of the segment that ends at each sample
        ("stray", "f8", MOST_SAMPLES + WIDTH),  # the weight of each sample's distance from the targets' lines
        ("owner", "i8", MOST_SAMPLES),  # the target last passed at each sample
        ("warp_terms", "f8", (2, MOST_SAMPLES + WIDTH)),
        ("warp_cost", "f8", MOST_SAMPLES),
        ("warp_entered", "u1", (MOST_TARGETS, MOST_SAMPLES)),
        ("pins", "i8", MOST_NODES),  # as bits, the links that a node's pin passes through
        ("holes", "i8", MOST_NODES),  # the links that have a round hole there
        ("corners", "i8", MOST_NODES),  # the links that must reach it
        ("side_count", "i8", MOST_LINKS),
        ("sides", "i8", (MOST_LINKS, MOST_SIDES, 2)),  # the pairs of a link's corners
        ("limit_count", "i8"),
        ("probe_count", "i8"),
        ("fit", "f8"),
        ("penalty", "f8"),
        ("error", "f8"),
        ("stray_error", "f8"),
        ("play", "f8"),
        ("excess", "f8", 16),
        ("step", "f8", MOST_UNKNOWNS),
        ("gaps", "f8", (MOST_LINKS, MOST_NODES)),
        ("beside_cost", "f8", (MOST_NODES, MOST_LINKS + WIDTH)),  # [pin, link]
        ("order_cost", "f8", 1 << MOST_LINKS),
        ("order_top", "i8", 1 << MOST_LINKS),
        ("order", "i8", MOST_LINKS),
        ("below", "i8", MOST_LINKS),
        ("layer", "i8", MOST_LINKS),
    ]
)


def new_scratch() -> tuple[Array, Array, Array]:
    """The kernel's memory, with its lists of limits and of probes. One thread uses it at a time."""
    memory = np.zeros(SCRATCH.itemsize + CACHE_LINE, np.uint8)
    scratch = memory[-memory.ctypes.data % CACHE_LINE :][: SCRATCH.itemsize].view(SCRATCH)
    for lanes in ("grid", "matched", "nudged"):
        scratch[lanes]["spin"][0, 0, 0] = 1
    return scratch, np.zeros(MOST_LIMITS, LIMIT), np.zeros(MOST_PROBES, PROBE)


number = np.int64  # numba compiles a function anew for each constant that it is given, unless that is wrapped in this


@inline
def get(rows: Array, row: int, lane: int) -> Pack:
    return complex(load(rows[row, 0], lane), load(rows[row, 1], lane))


@inline
def put(rows: Array, row: int, lane: int, value: Pack) -> None:
    store(rows[row, 0], lane, value.real)
    store(rows[row, 1], lane, value.imag)


@inline
def one(rows: Array, row: int, lane: int) -> complex:
    return complex(rows[row, 0, lane], rows[row, 1, lane])


@inline
def greatest(row: Array, count: int) -> float:
    most = row[0]
    for i in range(count):
        most = row[i] if row[i] > most else most
    return float(most)


@inline
def node_of(unknowns: Array, node: int) -> complex:
    return complex(unknowns[FIRST_PLACE + 2 * node], unknowns[FIRST_PLACE + 2 * node + 1])


@inline
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@inline
def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@inline
def seen_from(a: complex, b: complex) -> complex:
    """a × the conjugate of b."""
    return complex(dot(a, b), cross(b, a))


@inline
def unit(a: complex) -> complex:
    return a * (1 / math.sqrt(dot(a, a) + TINY * TINY))


@inline
def turned(angle: float) -> complex:
    """exp(i·angle) to 1e-12 within two turns, by a series for angle/32: the library's sine has no vector form."""
    x = angle / 32
    s = x * x
    cosine = 1 - s / 2 * (1 - s / 12 * (1 - s / 30 * (1 - s / 56 * (1 - s / 90 * (1 - s / 132)))))
    z = complex(cosine, x * (1 - s / 6 * (1 - s / 20 * (1 - s / 42 * (1 - s / 72 * (1 - s / 110))))))
    z = z * z * z * z
    z = z * z * z * z
    return z * z
