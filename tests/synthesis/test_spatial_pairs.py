"""P-P-G-C and R-G-C-R from pairs. Each answer is moved again by the general solver."""

import numpy as np
import pytest
from scipy.optimize import minimize

from mechcad.design import load
from mechcad.findings import InputError
from mechcad.geometry import carry, frame, wrapped
from mechcad.kinematics.general.continuation import ContinuationMover
from mechcad.kinematics.measures import link_lengths
from mechcad.synthesis import find_candidates

MEETING = {"at": [0, 150, 60], "axis": [0, 0, 1]}  # an output axis that crosses the ppgc template's input axis


def solve(kind, require=None, **changes):
    overrides = {f"task.{key}": value for key, value in changes.items()}
    design = load(f"{kind}-pairs", overrides if require is None else {**overrides, "require": require})
    return design, find_candidates(design)


def worst_miss(design, candidate):
    """In degrees."""
    pairs = np.array(design.task.pairs) - design.task.pairs[0]
    mover = ContinuationMover(candidate.mechanism)
    assert mover.reach.covers(pairs[:, 0])
    assert candidate.precision_inputs == pytest.approx(pairs[:, 0])
    return np.degrees(abs(wrapped(mover.motion(pairs[:, 0]).turn(candidate.mechanism.output)[0] - pairs[:, 1])).max())


@pytest.mark.parametrize("kind", ["ppgc", "rgcr"])
def test_pairs_from_a_real_mechanism_are_met_by_sound_ones(kind):
    design, solution = solve(kind)
    assert 1 < len(solution.candidates) <= 6
    for candidate in solution.candidates:
        assert worst_miss(design, candidate) < 1e-6
        assert candidate.details["ball_tilt"] < 20
        assert 20 < min(link_lengths(candidate.mechanism).values()) <= candidate.mechanism.size < 320
        assert (candidate.mover.reach.period is not None) == (kind == "rgcr")


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("kind", ["ppgc", "rgcr"])
def test_the_answer_turns_and_scales_with_the_task(kind):
    design, solution = solve(kind)
    move, task = frame((500, -20, 70), (1, -2, 0.5), (3, 1, 1)), design.task
    axes = {
        key: {"at": (3 * carry(move, axis.at)).tolist(), "axis": (move[:3, :3] @ axis.axis).tolist()}
        for key, axis in (("input", task.input), ("output", task.output))
    }
    pairs = np.array(task.pairs) * (3 if kind == "ppgc" else np.degrees(1), np.degrees(1)) + (10, 25)
    moved_design, moved = solve(kind, **axes, pairs=pairs.tolist())
    first, second = solution.candidates[0], moved.candidates[0]
    assert worst_miss(moved_design, second) < 1e-6
    assert second.min_transmission_angle == pytest.approx(first.min_transmission_angle, abs=0.02)
    assert second.mechanism.joints[second.mechanism.output].at == pytest.approx(axes["output"]["at"])


@pytest.mark.sweep(quick=2)
@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("rgcr", {"pairs": [[0, 0], [-90, 30]]}),
        (
            "rgcr",
            {"pairs": [[0, 0], [90, 80], [180, 175], [270, -85]], "output": {"at": [20, 0, 100], "axis": [0, 1, 5]}},
        ),
        ("rgcr", {"pairs": [[0, 0], [60, 30], [120, 50]], "range": [-30, 150]}),
        ("ppgc", {"pairs": [[0, 0], [50, -30]]}),
        ("ppgc", {"pairs": [[0, 0], [30, 20], [60, 42]], "output": MEETING}),
    ],
)
def test_a_few_pairs_are_met_exactly_and_the_dimensions_rebuild_the_answer(kind, changes):
    design, solution = solve(kind, **changes)
    best = solution.candidates[0]
    assert worst_miss(design, best) < 1e-6
    dimensions, task = dict(best.details["dimensions"]), {"kind": kind}
    for key, axis in (("input", design.task.input), ("output", design.task.output)):
        task[key] = {"at": dimensions.pop(f"{key}_at", axis.at), "axis": axis.axis}
    rebuilt = find_candidates(load({"task": task | dimensions})).candidates

    def apart(other):
        return max(abs(np.subtract(other.mechanism.joints[n].at, best.mechanism.joints[n].at)).max() for n in "GC")

    assert min(map(apart, rebuilt)) < 1e-6


def test_a_best_fit_has_the_least_worst_miss_and_says_so():
    pairs = np.outer(np.arange(12), (10, 8))
    design, solution = solve("ppgc", require={}, pairs=pairs.tolist())
    best = solution.candidates[0]

    def miss(yoke):
        outputs = np.degrees(np.arcsin(np.clip((pairs[:, 0] - yoke[0]) / yoke[1], -1, 1)))
        return abs(outputs - outputs[0] - pairs[:, 1]).max()

    least = minimize(miss, (55, 80), method="Nelder-Mead").fun
    assert worst_miss(design, best) == pytest.approx(np.degrees(best.fit.error)) == pytest.approx(least, rel=0.1)
    assert [finding.code for finding in best.findings] == ["best-fit", "play-dwarfs-error"]


def test_requirements_steer_the_search():
    box = [[-60, -200], [200, 0]]
    require = {"link_length": [70, 130], "min_transmission_angle": 50, "moving_pivots_in": box}
    design, solution = solve("rgcr", require, pairs=[[0, 0], [90, 20]])
    best = solution.candidates[0]
    assert worst_miss(design, best) < 1e-6
    assert all(70 <= length <= 130 for length in link_lengths(best.mechanism).values())
    assert best.min_transmission_angle >= np.radians(50)
    assert best.mechanism.joints["G"].at[1] <= 0 >= best.mechanism.joints["C"].at[1]


@pytest.mark.parametrize(
    ("require", "changes", "code"),
    [
        ({}, {"pairs": [[0, 0], [30, 20], [60, -10]]}, "misses-pairs"),
        ({"link_length": [5, 10]}, {}, "require-link-length"),
        ({"max_error": 0.1}, {"pairs": np.outer(np.arange(12), (10, 8)).tolist()}, "require-max-error"),
        ({}, {"input": {"at": [0, 0, 0], "axis": [0, 0, 1]}}, "no-solution"),
    ],
)
def test_what_cannot_be_done_is_refused(require, changes, code):
    _, solution = solve("ppgc", require, **changes)
    assert not solution.candidates
    assert solution.findings[-1].code == code


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rod": 50}, "rod cannot be given too"),
        ({"pairs": [[0, 0]]}, "pairs"),
        ({"pairs": [[0, 0], [40, 5], [40, 9]]}, "pairs 2 and 3"),
        ({"pairs": [[0, 0], [40, 5], [360, 9]]}, "pairs 1 and 3"),
        ({"pairs": [[0, 0], [40, 5], [20, 9]]}, "turns back at pair 3"),
        ({"pairs": [[0, 0], [200, 5], [400, 9]]}, "more than one turn"),
        ({"pairs": [[0, 7], [40, 7]]}, "the same in every pair"),
    ],
)
def test_bad_pairs_are_input_errors(changes, words):
    with pytest.raises(InputError, match=words):
        solve("rgcr", **changes)
