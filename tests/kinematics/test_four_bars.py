"""The labels worked out from lengths, against walking the linkage round its circuit."""

from dataclasses import replace

import numpy as np
import pytest

from mechcad.kinematics.planar.four_bars import TYPES, FourBars, classify
from tests.synthesis.known_four_bars import Known

STEPS = 720
ANGLES = (np.arange(STEPS) + 0.5) * 2 * np.pi / STEPS
LINKAGES = [
    ("crank-rocker", Known(40, 110, 90, 120)),
    ("drag-link", Known(110, 120, 90, 40)),
    ("rocker-crank", Known(90, 110, 40, 120)),
    ("double-rocker", Known(110, 40, 90, 120)),
    ("triple-rocker", Known(150, 70, 60, 80)),
    ("triple-rocker", Known(70, 150, 60, 80)),
    ("triple-rocker", Known(60, 70, 150, 80)),
    ("triple-rocker", Known(80, 60, 70, 150)),
]


def circuit(known, start):
    """The (step, side) positions met in one lap. At a dead point the crank turns back and the side changes."""
    closes, walk, way = known.closes(ANGLES), [start], 1
    while True:
        step, side = walk[-1]
        if closes[(step + way) % STEPS]:
            walk.append(((step + way) % STEPS, side))
        else:
            walk.append((step, -side))
            way = -way
        if walk[-1] == start:
            return walk[:-1]


def walked_defects(known, positions):
    lap = circuit(known, positions[0])
    if not set(positions) <= set(lap):
        return {"circuit"}
    one_branch = len({side for _, side in positions}) == 1
    for walk in (lap, lap[:1] + lap[:0:-1]):
        when = [walk.index(position) for position in positions]
        locks = len({side for _, side in walk[: when[-1]]}) > 1
        if when == sorted(when) and not (one_branch and locks):
            return set() if one_branch else {"branch"}
    return {"order"} if one_branch else {"branch", "order"}


def traits_at(known, positions):
    pivots = np.array([replace(known, side=side, unit=0.01j).pivots(ANGLES[step]) for step, side in positions])
    no = np.zeros((), bool)
    return classify(FourBars(pivots[0, 0], *pivots.T[1:3], pivots[0, 3], (no,) * 4, np.zeros(len(positions))))


@pytest.mark.parametrize(("name", "known"), LINKAGES)
def test_defects_agree_with_walking_the_circuit(name, known):
    random, seen = np.random.default_rng(1), set()
    for trial in range(150):
        steps = random.choice(np.flatnonzero(known.closes(ANGLES)), 4, replace=False)
        sides = random.choice([1, -1], 4, p=[0.8, 0.2]) * random.choice([1, -1])
        positions = list(zip((np.sort(steps) if trial % 2 else steps).tolist(), sides.tolist(), strict=True))
        traits, expected = traits_at(known, positions), walked_defects(known, positions)
        assert TYPES[traits.type] == name
        assert {defect for defect, found in traits.defects.items() if found} == expected
        seen |= expected or {"none"}
        if not expected:
            turned = (
                np.linspace(*((0, 7) if traits.turns_fully else (0, traits.inputs[-1])), 4000) + ANGLES[positions[0][0]]
            )
            sine = np.sin(traits.transmission)
            assert known.closes(turned, sine - 1e-6).all() and not known.closes(turned, sine + 1e-3).all()
    impossible = {"triple-rocker": "circuit", "crank-rocker": "branch", "drag-link": "branch"}.get(name)
    assert seen == {"none", "order", "branch", "circuit"} - {impossible}
