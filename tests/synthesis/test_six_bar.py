import numpy as np
import pytest

from mechcad.design import load
from mechcad.findings import InputError, NoAnswer
from mechcad.geometry import flat, wrapped
from mechcad.kinematics import mover_for
from mechcad.kinematics.measures import link_lengths
from mechcad.synthesis import find_candidates, six_bar
from mechcad.synthesis.defects import with_defects
from mechcad.synthesis.six_bar.chain import Chain
from mechcad.synthesis.six_bar.target import SixBarTarget

LINE = np.array([0, -200j, -400j, -600j])
TIMING = [0, 25, 55, 90]
FREE = {"gamma1": 35, "phi": [15, 30, 40], "beta1": -25, "psi1": 50}
PIVOTS = [[398.55, -173.96], [357.82, -439.43], [-317.49, -530.22]]


def design(points=LINE, tables=None, **task):
    pairs = np.c_[np.real(points), np.imag(points)].tolist()
    return load({"task": {"kind": "six-bar", "points": pairs, **task}, **(tables or {})})


def solve(*arguments, **task):
    return find_candidates(design(*arguments, **task))


def traced(candidate, inputs):
    return flat(candidate.mover.motion(inputs).trace("P")[0])


def fixed_pivots(candidate):
    return np.array([candidate.mechanism.joints[name].at[:2] for name in ("A0", "B0", "C0")])


@pytest.fixture(scope="module")
def paper():
    return solve(LINE, {"choose": {"near": PIVOTS}}, input_angles=TIMING, free=FREE)


def test_the_papers_choices_give_its_links_and_its_true_error(paper):
    found = paper.candidates[0]
    vectors = [
        [-218.933, 309.921], [-179.619, -135.958], [-479.473, 279.775],
        [121.652, 159.650], [21.602, 158.702], [295.891, 371.522],
    ]  # fmt: skip
    assert np.array(list(found.details["vectors"].values())) == pytest.approx(np.array(vectors), abs=1e-3)
    assert found.details["turns"]["beta"] == pytest.approx([-25, -42.108, -72.101], abs=1e-3)
    assert found.fit.error == pytest.approx(7.06, abs=0.005)
    assert (len(paper.candidates), len(paper.rejected)) == (2, 6)


@pytest.mark.slow
def test_the_search_straightens_the_papers_line_and_its_choices_lead_back():
    candidates = solve(LINE, {"require": {"link_length": [100, 800]}}, input_angles=TIMING).candidates
    best = candidates[0]
    assert 2 <= len(candidates) <= 6
    assert abs(traced(best, np.radians(np.linspace(0, 90, 500))).real).max() <= best.fit.error * 1.001 < 0.12
    assert np.degrees(best.min_transmission_angle) > 30
    again = solve(input_angles=TIMING, free=best.details["free"]).candidates
    assert min(abs(fixed_pivots(found) - fixed_pivots(best)).max() for found in again) < 1e-3


@pytest.mark.slow
def test_a_turned_scaled_untimed_line_gets_a_full_crank_and_even_links():
    points = LINE * 25 * np.exp(0.7j) + 1e5
    best = solve(points).candidates[0]
    assert traced(best, best.precision_inputs) == pytest.approx(points, abs=1e-5)
    assert best.fit.error < 15_000 / 2000
    assert best.mover.reach.period
    lengths = link_lengths(best.mechanism).values()
    assert max(lengths) < 8 * min(lengths)


def test_choices_given_in_part_are_kept():
    free = {key: FREE[key] for key in ("gamma1", "phi", "beta1")}
    found = solve(LINE, {"choose": {"near": PIVOTS}}, input_angles=TIMING, free=free).candidates[0]
    assert found.details["free"]["psi1"] == pytest.approx(50, abs=0.01)
    motion = found.mover.motion(found.precision_inputs)
    assert np.degrees(motion.turn("B0")[0, 1:]) == pytest.approx(FREE["phi"])


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize(("count", "timed"), [(5, True), (6, False), (7, False)])
def test_points_from_a_real_path_are_met_exactly_and_in_order(paper, count, timed):
    angles = np.linspace(0, 90, count)
    points = traced(paper.candidates[1], np.radians(angles))
    found = solve(points, **({"input_angles": angles.tolist()} if timed else {})).candidates[0]
    assert traced(found, found.precision_inputs) == pytest.approx(points, abs=1e-6)
    assert abs(np.sign(np.diff(found.precision_inputs)).sum()) == count - 1
    assert not timed or np.degrees(found.precision_inputs) == pytest.approx(angles)
    assert np.degrees(found.min_transmission_angle) > 15


def test_limits_steer_the_search():
    require = {"min_transmission_angle": 45, "fixed_pivots_in": [[100, -1000], [900, 300]], "max_error": 0.4}
    found = solve(LINE, {"require": require}, input_angles=TIMING).candidates[0]
    assert np.degrees(found.min_transmission_angle) >= 45
    assert (fixed_pivots(found)[:, 0] >= 100).all()


def labelled(chain, row):
    proposal = chain.proposal(row)
    return with_defects(proposal, mover_for(proposal.mechanism), design().task)


def test_the_searchs_own_motion_agrees_with_the_general_solver():
    chain = Chain.of(SixBarTarget.of(design(input_angles=TIMING, free=FREE)))
    compared = 0
    with np.errstate(all="ignore"):
        for row in chain.every_root():
            trials = chain.six_bars(row)
            stroke = trials.stroke()
            angles = trials.transmission(stroke).reshape(4, -1).min(0)
            assert np.isnan(angles).all() == bool(labelled(chain, row).defects)
            if not np.isnan(angles).any():
                assert angles == pytest.approx(
                    mover_for(chain.batch(row).mechanism()).transmission(stroke.crank), rel=1e-5
                )
                compared += 1
    assert compared == 2


def walk_circuit(mechanism):
    """The turns of crank, rod and coupler all round a circuit, dead points and all, by steps along the curve."""
    at = {name: complex(flat(joint.at)) for name, joint in mechanism.joints.items()}
    arms, pivots = np.array([at["B"], at["C"]]) - at["D"], np.array([at["B0"], at["C0"]])
    vectors, squares = np.array([at["A"] - at["A0"], at["D"] - at["A"]]), abs(arms + at["D"] - pivots) ** 2
    turns, path = np.zeros(3), []
    while len(path) < 10 or abs(wrapped(turns)).max() > 0.03:
        for _ in range(2):
            links = np.c_[np.tile(vectors, (2, 1)), arms] * np.exp(1j * turns)
            rockers = at["A0"] + links.sum(1) - pivots
            slopes = 2 * (rockers.conj()[:, None] * 1j * links).real
            turns = turns - slopes.T @ np.linalg.solve(slopes @ slopes.T, abs(rockers) ** 2 - squares)
        path.append(turns)
        tangent = np.cross(*slopes)
        turns = turns + 0.03 * tangent / np.linalg.norm(tangent)
        assert len(path) < 5000
    return np.array(path)


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("seed", [0, 2, 4])
def test_defect_labels_agree_with_walking_the_circuit(seed):
    rng = np.random.default_rng(seed)
    free = {key: (value + rng.normal(0, seed / 2, np.shape(value))).tolist() for key, value in FREE.items()}
    chain = Chain.of(SixBarTarget.of(design(input_angles=TIMING, free=free)))
    with np.errstate(all="ignore"):
        for row in chain.every_root():
            proposal = labelled(chain, row)
            path = walk_circuit(proposal.mechanism)
            gaps = abs(wrapped(path[:, None] - np.transpose(chain.turns(row)))).max(-1)
            assert (gaps.min(0).max() > 0.03) == (proposal.defects == ("circuit",))
            if not proposal.defects:
                path = path if path[1, 0] > 0 else path[::-1]
                last = abs(wrapped(path - np.transpose(chain.turns(row))[-1])).max(-1).argmin()
                assert (np.diff(path[:last, 0]) > 0).all()


@pytest.mark.parametrize(
    ("points", "task", "words"),
    [
        ([0, 10, 20j, 10], {}, r"points\[2\] and task.points\[4\] are at the same place"),
        (LINE, {"input_angles": [0, 10, 20]}, "3 angles for 4 points"),
        (LINE, {"input_angles": [0, 10, 10, 30]}, "Angle 3 of task.input_angles repeats"),
        (LINE, {"input_angles": [330, 340, 350, 10]}, "Angle 4 of task.input_angles turns back"),
        (LINE, {"input_angles": [0, 120, 240, 360]}, "spans 360 deg"),
        (np.arange(6), {"input_angles": [0, 1, 2, 3, 4, 5]}, "5 points at most"),
        (np.arange(5), {"free": {"psi1": 5}}, "free choices for 4 points"),
    ],
)
def test_bad_input_is_named(points, task, words):
    with pytest.raises(InputError, match=words):
        solve(points, **task)


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize(
    ("points", "task", "words"),
    [
        (np.arange(7) * 50, {}, "six places at most"),
        (np.arange(5) * 50, {"input_angles": [0, 25, 50, 75, 100]}, "no choice for the crank"),
        (LINE, {"input_angles": TIMING, "free": FREE | {"psi1": 170}}, "task.free.psi1"),
    ],
)
def test_an_impossible_task_names_its_cause(points, task, words):
    with pytest.raises(NoAnswer, match=words):
        np.errstate(all="ignore")(six_bar.synthesise)(design(points, **task))
