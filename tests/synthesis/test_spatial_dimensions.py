"""P-P-G-C and R-G-C-R from their dimensions: the assemblies, and what is reported for each."""

import numpy as np
import pytest

from mechcad.design import load
from mechcad.findings import InputError
from mechcad.geometry import TURN, frame, rotation
from mechcad.synthesis import find_candidates

FOUR = {
    "kind": "rgcr",
    "input": {"at": [0, -20, 0], "axis": [1, 0, 0]},
    "output": {"at": [90, 10, 10], "axis": [0, 0, 1]},
    "ball": [0, 0, 0],
    "rod": 65,
    "arm": 10,
    "twist": 60,
}
UPRIGHT = {"input": {"at": [0, 0, 0], "axis": [0, 0, 1]}, "output": {"at": [100, 0, 0], "axis": [0, 0, 1]}}


def solve(template, **changes):
    source = template if isinstance(template, str) else {"task": template}
    return find_candidates(load(source, {f"task.{key}": value for key, value in changes.items()}))


def loops(solution, key):
    return sorted((candidate.details["loop"] for candidate in solution.candidates), key=lambda loop: loop[key])


def test_ppgc_has_two_assemblies_that_close_the_loop():
    found = loops(solve("ppgc"), "b")
    expected = [[89.045066, 12.636622], [270.954934, -108.636622]]
    assert np.array([[loop["b"], loop["n"]] for loop in found]) == pytest.approx(np.array(expected), abs=1e-6)
    for loop in found:
        beta, gamma, mu, nu = np.array([loop[key] for key in ("beta", "gamma", "mu", "nu")])
        assert loop["b"] * beta + 80 * gamma + 50 * mu + loop["n"] * nu == pytest.approx([140, 20, 120])
        assert gamma == pytest.approx(0.6 * nu + 0.8 * np.cross(mu, nu))
        assert (mu @ mu, mu @ nu) == pytest.approx((1, 0))


def test_rgcr_has_two_assemblies_that_swing_alike():
    candidates = solve("rgcr").candidates
    assert [(each.type, each.mover.reach.period) for each in candidates] == [("R-G-C-R", TURN)] * 2
    assert [each.details["output_angle"]["swing"] for each in candidates] == pytest.approx([37.7] * 2, abs=0.05)


def test_four_assemblies_with_the_cranks_first():
    candidates = solve(FOUR).candidates
    rows = [(np.degrees(np.arctan2(*c.details["loop"]["mu"][1::-1])), c.details["loop"]["c"]) for c in candidates]
    expected = [(128.17396, 71.625865), (43.38477, 52.244215), (-102.84520, -69.066394), (-43.35276, -54.803686)]
    assert np.array(rows) == pytest.approx(np.array(expected), abs=1e-5)
    assert [each.mover.reach.period for each in candidates] == [TURN, TURN, None, None]
    assert np.degrees([each.mover.reach.high.input for each in candidates[2:]]) == pytest.approx(198, abs=0.5)


def test_assemblies_that_lock_within_the_range_are_rejected():
    solution = solve(FOUR, range=[0, 300])
    assert len(solution.candidates) == 2
    assert [each.findings[0].code for each in solution.rejected] == ["locks", "locks"]


@pytest.mark.sweep(quick=2)
@pytest.mark.parametrize("seed", range(4))
def test_no_assembly_is_missed(seed):
    """Against a count of sign changes, as the arm is turned in small steps."""
    rng = np.random.default_rng(seed)
    axis, twist = rng.normal(size=3), rng.uniform(-1.5, 1.5)
    beta, angles = axis / np.linalg.norm(axis), np.linspace(0, TURN, 20001)
    mu = rotation(beta, angles)[:, :3, :3] @ frame(z=beta)[:3, 1]
    nu = np.cos(twist) * beta + np.sin(twist) * np.cross(mu, beta)
    distance = np.linalg.norm(np.cross(np.array([90, 10, 10]) - 10 * mu, nu), axis=1)
    rod = float(np.median(distance))
    solution = solve(FOUR, output={"at": [90, 10, 10], "axis": axis.tolist()}, twist=np.degrees(twist), rod=rod)
    assert len(solution.candidates) == np.count_nonzero(np.diff(distance > rod)) >= 2
    for loop in loops(solution, "c"):
        closing = rod * np.array(loop["lambda"]) + loop["c"] * np.array(loop["nu"]) + 10 * np.array(loop["mu"])
        assert closing == pytest.approx([90, 10, 10])


def test_parallel_axes_make_a_planar_four_bar():
    solution = solve(FOUR, **UPRIGHT, ball=[20, 0, 0], rod=100, arm=60, twist=0)
    sleeves = sorted((each.mechanism.joints["C"].at for each in solution.candidates), key=lambda at: at[1])
    assert np.array(sleeves) == pytest.approx(np.array([[100, -60, 0], [100, 60, 0]]), abs=1e-9)
    least = np.degrees(np.arccos((100**2 + 60**2 - 80**2) / (2 * 100 * 60)))
    assert np.degrees(solution.candidates[0].min_transmission_angle) == pytest.approx(least, abs=1e-4)


def test_a_root_at_180_degrees():
    solution = solve(
        FOUR, **UPRIGHT, ball=[0, 30, 0], rod=float(np.hypot(150, 30 * np.cos(0.5))), arm=50, twist=np.degrees(0.5)
    )
    assert min(abs(np.add(loop["mu"], (1, 0, 0))).max() for loop in loops(solution, "c")) < 1e-9


def test_a_zero_arm():
    for loop in (found := loops(solve(FOUR, arm=0), "c")):
        assert loop["c"] ** 2 + 65**2 == pytest.approx(90**2 + 10**2 + 10**2)
    assert len(found) == 4
    for candidate in (found := solve("ppgc", arm=0).candidates):
        assert np.hypot(*np.subtract(candidate.mechanism.joints["G"].at, (140, 20, 120))[:2]) == pytest.approx(64)
    assert len(found) == 2


def test_the_opposite_twist_is_the_mirror_image():
    one = solve("rgcr").candidates
    other = solve("rgcr", twist=-20, output={"at": [130, 0, 50], "axis": [0, -1, 3]}).candidates
    sleeves = [np.array([each.mechanism.joints["C"].at for each in found]) for found in (one, other)]
    assert np.sort(sleeves[0] * (1, -1, 1), axis=0) == pytest.approx(np.sort(sleeves[1], axis=0))


def test_reported_rates_are_per_unit_of_input():
    for template, joint in (("ppgc", "P2"), ("rgcr", "C")):
        candidate = solve(template).candidates[0]
        inputs = np.linspace(*candidate.mechanism.span, 4001)
        motion, step = candidate.mover.motion(inputs), (inputs[1] - inputs[0]) * candidate.mechanism.input_factor
        output, details = np.degrees(motion.turn(candidate.mechanism.output)[0]), candidate.details
        for values, figures in ((output, details["output_angle"]), (motion.travel(joint)[0], details["slides"][joint])):
            peaks = [abs(np.diff(values, order)).max() / step**order for order in (1, 2)]
            assert [figures["peak_velocity"], figures["peak_acceleration"]] == pytest.approx(peaks, rel=3e-3)


@pytest.mark.parametrize(
    ("template", "changes", "words"),
    [
        ("ppgc", {"rod": 10, "arm": 10}, "passes 44.72 mm from the output axis"),
        ("ppgc", {"slide": [0, 0, -1]}, "parallel"),
        ("ppgc", {"arm": 0, "twist": 0}, "lies on the output axis"),
        ("rgcr", {"rod": 400}, "Joints G, C and R2 cannot close"),
        ("rgcr", {"rod": 0}, "rod of no length"),
        ("rgcr", {"arm": 0, "twist": 180}, "lies on the output axis"),
        ("rgcr", {"ball": [130, 1, 53]}, "lies on the output axis"),
    ],
)
def test_designs_that_cannot_assemble_say_why(template, changes, words):
    solution = solve(template, **changes)
    assert not solution.candidates
    assert solution.findings[0].code == "cannot-assemble"
    assert words in solution.findings[0].message


def test_a_double_root_is_a_dead_start():
    solution = solve(FOUR, **UPRIGHT, ball=[0, 75, 0], rod=75, arm=50, twist=0)
    assert [finding.code for finding in solution.findings] == ["dead-start"]


def test_an_input_along_the_output_axis_turns_nothing():
    solution = solve("ppgc", input={"at": [0, 0, 0], "axis": [0, 0, 1]})
    assert "output-at-rest" in [finding.code for finding in solution.candidates[0].findings]


def test_a_missing_dimension_is_named():
    with pytest.raises(InputError, match=r"task\.arm"):
        solve({key: value for key, value in FOUR.items() if key != "arm"})
