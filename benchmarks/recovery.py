"""How many curves of random crank-rockers the path task finds again, from the points alone."""

import time

import numpy as np

from benchmarks.support import print_table, verdict
from benchmarks.support.designs import closed_path, random_crank_rocker, solved
from benchmarks.support.reference import TURN, FourBar

CURVES, NEEDED, TOLERANCE = 50, 48, 1e-3


def run() -> None:
    random, misses, seconds = np.random.default_rng(2024), [], []
    for _ in range(CURVES):
        count = int(random.integers(16, 65))
        inputs = (np.arange(count) + random.uniform(-0.4, 0.4, count)) * TURN / count * random.choice([-1, 1])
        points = random_crank_rocker(random).curve(inputs)
        start = time.perf_counter()
        found = solved(closed_path(points))
        seconds.append(time.perf_counter() - start)
        misses.append(
            FourBar.reported(found.mechanism).miss_in_order(points, found.precision_inputs) if found else np.inf
        )
    recovered, exact = (int(np.sum(np.array(misses) <= most)) for most in (TOLERANCE, 1e-6))
    print_table(
        ["Curves", "Within 0.1%", "At least", "Within 0.0001%", "Worst miss", "Median seconds", "Target"],
        [
            [
                CURVES,
                recovered,
                NEEDED,
                exact,
                f"{max(misses):.3%}",
                f"{np.median(seconds):.2f}",
                verdict(recovered >= NEEDED),
            ]
        ],
    )
