"""What ten times the path points, motion samples or links costs in time and memory, and two large machines."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.support import print_table, verdict
from benchmarks.support.designs import four_bar_chain, jansen_legs, solved, teardrop, walker, written
from benchmarks.support.timing import MECHCAD, Cost, best_seconds, process_cost

LOOPS, MOST_MEGABYTES = 166, 1000  # of a chain of four-bars
FEW_LEGS, MANY_LEGS, MOST_GROWTH = 4, 16, 6  # of a walker


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(["Job", "Measured", "Limit", ""], _limits(folder))
        print()
        print_table(["Job", "Size", "Seconds", "Growth", "Peak MB", "Growth"], _rows(folder))


def _limits(folder: str) -> Iterator[list[str]]:
    chain = four_bar_chain(LOOPS)
    cost = process_cost([*MECHCAD, "solve", written(chain, folder, "chain")])
    job, measured = f"solve {len(chain['task']['joints'])} joints", f"{cost.megabytes:.0f} MB, in {cost.seconds:.1f} s"
    yield [job, measured, f"{MOST_MEGABYTES} MB", verdict(cost.megabytes < MOST_MEGABYTES)]

    def build(legs: int) -> float:
        design = written(walker(legs), folder, "walker")
        return process_cost([*MECHCAD, "build", design, "-o", Path(folder, f"{legs}-legs")]).seconds

    # The short build runs before and after the long one, since the machine's speed drifts.
    before, many, after = build(FEW_LEGS), build(MANY_LEGS), build(FEW_LEGS)
    few = (before + after) / 2
    job, measured = f"build {MANY_LEGS} legs and {FEW_LEGS}", f"{many:.1f} s / {few:.1f} s = {many / few:.1f}x"
    yield [job, measured, f"{MOST_GROWTH}x", verdict(many <= MOST_GROWTH * few)]


def _rows(folder: str) -> Iterator[list[str]]:
    def command(verb: str, design: dict[str, Any]) -> Cost:
        output = ["-o", Path(folder, "built")] if verb == "build" else []
        words = [*MECHCAD, verb, written(design, folder, "design"), *output]
        return min(process_cost(words) for _ in range(1 if verb == "build" else 3))

    leg = solved("jansen")
    yield from _series(
        "solve a path", {f"{n:,} points": command("solve", teardrop(n)) for n in (50, 500, 5000, 50_000)}
    )
    walkers = {f"{6 * n + 2} links": jansen_legs(leg.mechanism, n) for n in (1, 10)}
    yield from _series("solve 1 and 10 Jansen legs", {size: command("solve", walkers[size]) for size in walkers})
    # After the solves, because a child process starts with this one's peak memory as its own.
    yield from _series("move Jansen's leg", {f"{n:,} samples": _motion(leg.mover, n) for n in (360, 3600, 36_000)})
    yield from _series("build 1 and 10 Jansen legs", {size: command("build", walkers[size]) for size in walkers})


def _motion(mover: Any, samples: int) -> Cost:
    """The call alone: poses, velocities and accelerations of every link."""
    move = partial(mover.motion, np.linspace(*mover.mechanism.span, samples))
    seconds = best_seconds([move], 5)[0]
    tracemalloc.start()
    move()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Cost(seconds, peak / 1e6)


def _series(job: str, costs: dict[str, Cost]) -> Iterator[list[str]]:
    before = None
    for size, cost in costs.items():
        time, memory = (f"{now / then:.1f}x" for now, then in zip(cost, before, strict=True)) if before else ("", "")
        yield ["" if before else job, size, f"{cost.seconds:.3g}", time, f"{cost.megabytes:.0f}", memory]
        before = cost
