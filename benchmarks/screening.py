"""Sets of dimensions moved through a 360-step cycle each second, against pylinkage's numba solver."""

from typing import Any

import numpy as np
from pylinkage.actuators import Crank
from pylinkage.components import Ground
from pylinkage.dyads import FixedDyad, RRRDyad
from pylinkage.population import Ensemble
from pylinkage.simulation import Linkage
from pylinkage.solver.simulation import simulate

from benchmarks.support import print_table, verdict
from benchmarks.support.designs import JANSEN_STEPS, moved, solved
from benchmarks.support.reference import TURN
from benchmarks.support.timing import best_seconds
from mechcad.kinematics.planar.screening import screen
from mechcad.mechanism import Mechanism
from mechcad.synthesis.chains import four_bar

STEPS, ROUNDS, NEEDED = 360, 7, 3
BATCHES, SETS = 20, 200
INPUTS = np.arange(1, STEPS + 1) * TURN / STEPS
Steps = dict[str, tuple[str, str]]


def run() -> None:
    if not hasattr(simulate, "py_func"):
        raise RuntimeError("pylinkage is running without numba, which would flatter mechcad: pip install numba")
    chains = {
        "four-bar": (four_bar(0, 30, 90 + 70j, 100, 40 + 80j), {"B": ("A", "B0"), "P": ("A", "B")}, ("A0", "A")),
        "Jansen's leg": (solved("jansen").mechanism, JANSEN_STEPS, ("O", "M")),
    }
    print_table(
        ["Chain", "mechcad", "pylinkage", "Ratio", "At least", "mechcad's error, mm", "pylinkage's", "Target"],
        ([name, *_compare(*chain)] for name, chain in chains.items()),
    )


def _compare(chain: Mechanism, steps: Steps, crank: tuple[str, str]) -> list[str]:
    """Both tools get the same batches, each in its own form, and return every joint and point at every step."""
    random = np.random.default_rng(0)
    home = {name: complex(*item.at[:2]) for name, item in {**chain.joints, **chain.points}.items()}
    names = [*(name for name in home if name not in steps and name != crank[1]), crank[1], *steps]
    batches = [
        {name: home[name] + random.uniform(-0.2, 0.2, (SETS, 2)) @ [1, 1j] for name in names} for _ in range(BATCHES)
    ]
    ensembles = [_ensemble(chain, batch, steps, crank) for batch in batches]

    def ours(index: int) -> Any:
        return screen(chain, batches[index], INPUTS, names)

    def theirs(index: int) -> Any:
        return ensembles[index].simulate(STEPS, store=False)

    truth = moved({name: places[:, None] for name, places in batches[0].items()}, steps, crank, INPUTS)
    expected = np.stack(np.broadcast_arrays(*(truth[name] for name in names)))
    errors = [abs(found - expected).max() for found in (ours(0), np.moveaxis(theirs(0) @ [1, 1j], 2, 0))]
    seconds = best_seconds(
        [lambda tool=tool: [tool(i).shape for i in range(BATCHES)] for tool in (ours, theirs)], ROUNDS
    )
    ratio = seconds[1] / seconds[0]
    rates = [f"{BATCHES * SETS / time:,.0f}" for time in seconds]
    return [
        *rates,
        f"{ratio:.1f}",
        str(NEEDED),
        *(f"{e:.0e}" for e in errors),
        verdict(ratio >= NEEDED and errors[0] < 1e-6),
    ]


def _ensemble(chain: Mechanism, batch: dict[str, Any], steps: Steps, crank: tuple[str, str]) -> Any:
    """pylinkage's batch of linkages. A pin on the same link as the two that place it is a cheaper, fixed dyad."""
    links = {name: set(joint.links) for name, joint in chain.joints.items()}
    links |= {name: {point.link} for name, point in chain.points.items()}
    parts = {name: Ground(0, 0) for name in batch if name not in steps and name != crank[1]}
    parts[crank[1]] = Crank(parts[crank[0]], 1, TURN / STEPS)
    anchors = parts | {crank[1]: parts[crank[1]].output}
    dimensions = [abs(batch[crank[1]] - batch[crank[0]])]
    for name, (first, last) in steps.items():
        arm = batch[name] - batch[first]
        if links[name] & links[first] & links[last]:
            parts[name] = anchors[name] = FixedDyad(anchors[first], anchors[last], 1, 0)
            dimensions += [abs(arm), np.angle(arm / (batch[last] - batch[first]))]
        else:
            parts[name] = anchors[name] = RRRDyad(anchors[first], anchors[last], 1, 1, 0, 1)
            dimensions += [abs(arm), abs(batch[name] - batch[last])]
    starts = np.stack([batch[name] for name in parts], axis=1)
    return Ensemble(Linkage(list(parts.values())), np.stack(dimensions, 1), np.stack([starts.real, starts.imag], 2))
