from itertools import product

import numpy as np
import pytest

from mechcad.design import load
from mechcad.findings import InputError
from mechcad.geometry import flat
from mechcad.kinematics import mover_for
from mechcad.kinematics.measures import link_lengths
from mechcad.synthesis import find_candidates

SLIDER, BLOCK = "slider-crank", "swinging-block"


def solve(mechanism, cusps, tangents=(None, None), pivot=None, guide=None, adjusted=None, **tables):
    task = {
        "kind": "cusp",
        "mechanism": mechanism,
        "cusps": [{"at": pair(at), "tangent": tangent} for at, tangent in zip(cusps, tangents, strict=False)],
        "crank_pivot": None if pivot is None else pair(pivot),
        "guide": guide,
        "adjusted_crank": adjusted,
    }
    task["cusps"] = [given(cusp) for cusp in task["cusps"]]
    return find_candidates(load({"task": given(task), **tables}))


def given(table):
    return {key: value for key, value in table.items() if value is not None}


def pair(point):
    return [complex(point).real, complex(point).imag]


def place(candidate, joint):
    return complex(flat(candidate.mechanism.joints[joint].at))


def line_gap(first, second):
    return abs((first - second + 90) % 180 - 90)


def drawn_cusp(mover, value):
    """Place and tangent from three positions of P alone, once it is seen to come back the way it went."""
    before, at, after = flat(mover.motion(value + np.array([-1e-4, 0, 1e-4])).trace("P")[0])
    assert abs(after - before) < 0.02 * abs(after - at)
    return at, float(np.angle(before + after - 2 * at, deg=True))


@pytest.mark.parametrize(("turn", "scale", "mirror"), [(0, 1, False), (37, 0.01, False), (200, 90, True)])
def test_two_slider_cusps_give_the_recomputed_linkage_in_any_position(turn, scale, mirror):
    def moved(point):
        return (np.conj(point) if mirror else point) * scale * np.exp(1j * np.radians(turn)) + 5000

    tangents = [turn + (-angle if mirror else angle) for angle in (102, 70)]
    (found,) = solve(SLIDER, [moved(100j), moved(60j)], tangents).candidates
    assert place(found, "A0") == pytest.approx(moved(3.8475j), abs=1e-4 * scale)
    assert abs(place(found, "A") - place(found, "A0")) == pytest.approx(20 * scale)
    assert abs(place(found, "B") - place(found, "A")) == pytest.approx(108.8812 * scale, rel=1e-6)
    assert found.details["offset"] == pytest.approx(77.8197 * scale, rel=1e-6)


def test_two_block_cusps_give_both_poles_with_the_full_crank_first():
    full, rocking = solve(BLOCK, [-30, 30], pivot=-55 - 45j).candidates
    for found, expected in ((full, (-101.1223j, 22.3494, 53.8045)), (rocking, (8.9001j, 73.8275, 15.3302))):
        figures = place(found, "B0"), found.details["crank"], found.details["offset"]
        assert figures == pytest.approx(expected, abs=1e-4)
    assert full.mover.reach.period
    assert [finding.code for finding in rocking.findings] == ["crank-rocks"]


@pytest.mark.sweep(quick=4)
@pytest.mark.parametrize(("mechanism", "tangent", "pivot", "guide"), list(product(
    (SLIDER, BLOCK), (60, None), (-80 - 50j, None), (90, None)
)))  # fmt: skip
def test_one_cusp_keeps_what_was_given_and_turns_fully(mechanism, tangent, pivot, guide):
    found = solve(mechanism, [0], [tangent], pivot, guide).candidates[0]
    at, drawn = drawn_cusp(found.mover, 0)
    assert abs(at) < 1e-9
    assert tangent is None or line_gap(drawn, tangent) < 1e-3
    assert pivot is None or place(found, "A0") == pytest.approx(pivot)
    assert guide is None or line_gap(np.angle(flat(found.mechanism.joints["S"].axis), deg=True), guide) < 1e-9
    assert found.mover.reach.period
    assert np.degrees(found.min_transmission_angle) > 25


@pytest.mark.sweep(quick=3)
@pytest.mark.parametrize("mechanism", [SLIDER, BLOCK])
@pytest.mark.parametrize("seed", range(4))
def test_a_linkage_is_recovered_from_any_two_of_its_own_conditions(mechanism, seed):
    rng = np.random.default_rng(seed)
    first, second = rng.uniform(-100, 100, (2, 2)) @ [1, 1j]
    pivot = first + (second - first) * (rng.uniform(1.5, 3) + 1j * rng.uniform(-2, 2) * (mechanism == BLOCK))
    known = solve(mechanism, [first, second], pivot=pivot).candidates[0]
    places, tangents = zip(*(drawn_cusp(known.mover, value) for value in known.precision_inputs), strict=True)
    assert places == pytest.approx((first, second))
    guide = known.details["guide"]
    other = {"pivot": pivot} if mechanism == SLIDER else {"guide": guide}
    for conditions in (
        {"tangents": tangents},
        {"tangents": (tangents[0], None), **other},
        {"tangents": (None, tangents[1]), **other},
        {"tangents": tangents, "pivot": pivot, "guide": guide},
    ):
        found = solve(mechanism, [first, second], **conditions).candidates
        assert min(abs(place(each, "A") - place(known, "A")) for each in found) < 1e-3 * known.mechanism.size


@pytest.mark.parametrize(
    ("mechanism", "tangents"), list(product((SLIDER, BLOCK), [(None, None), (15, None), (None, 90)]))
)
def test_two_cusps_with_choices_left(mechanism, tangents):
    candidates = solve(mechanism, [0, 80], tangents).candidates
    assert 1 <= len(candidates) <= 6
    for found in candidates:
        for value, cusp, tangent in zip(found.precision_inputs, (0, 80), tangents, strict=True):
            at, drawn = drawn_cusp(found.mover, value)
            assert at == pytest.approx(cusp, abs=1e-8)
            assert tangent is None or line_gap(drawn, tangent) < 1e-2


def test_a_second_cusp_beyond_both_dead_points_is_a_circuit_defect():
    solution = solve(SLIDER, [0, 80], (50, 20))
    (rejected,) = solution.rejected
    assert not solution.candidates
    assert rejected.defects == ("circuit",)
    assert not any(rejected.mover.reach.covers(way * np.pi) for way in (1, -1))


@pytest.mark.parametrize("mechanism", [SLIDER, BLOCK])
def test_the_adjusted_crank_keeps_the_cusp_and_turns_its_tangent(mechanism):
    found = solve(mechanism, [10 + 5j], [60], adjusted=60).candidates[0]
    mover = mover_for(found.mechanism.in_setting("adjusted"))
    at, drawn = drawn_cusp(mover, 0)
    assert at == pytest.approx(10 + 5j)
    assert abs(flat(mover.mechanism.joints["A0"].at) - place(found, "A")) == pytest.approx(60)
    assert line_gap(drawn, found.details["adjusted"]["tangent"]) < 1e-3
    assert line_gap(drawn, 60) > 5
    assert mover.reach.period


@pytest.mark.sweep(quick=2)
@pytest.mark.parametrize("mechanism", [SLIDER, BLOCK])
@pytest.mark.parametrize("seed", range(4))
def test_tight_limits_round_a_known_linkage_are_met(mechanism, seed):
    rng = np.random.default_rng(seed)
    tangent, pivot = rng.uniform(0, 180), rng.uniform(-200, 200, 2) @ [1, 1j]
    known = solve(mechanism, [0], [tangent], pivot).candidates[-1]
    lengths = link_lengths(known.mechanism).values()
    slot = flat(known.mover.motion(np.linspace(*known.mechanism.span, 73)).trace("S")[0])
    require = {
        "link_length": [0.97 * min(lengths), 1.03 * max(lengths)],
        "fixed_pivots_in": box([place(known, "A0"), *slot]),
        "min_transmission_angle": 0.9 * np.degrees(known.min_transmission_angle),
    }
    assert solve(mechanism, [0], [tangent], require=require).candidates


def box(points):
    corners = np.array([pair(point) for point in points])
    return [(corners.min(0) - 5).tolist(), (corners.max(0) + 5).tolist()]


def test_near_places_both_fixed_pivots():
    found = solve(BLOCK, [0], choose={"near": [[-120, 10], [-30, 40]]}).candidates[0]
    assert [place(found, "A0"), place(found, "B0")] == pytest.approx([-120 + 10j, -30 + 40j], abs=1e-3)


@pytest.mark.parametrize(
    ("mechanism", "cusps", "conditions", "code", "words"),
    [
        (SLIDER, [0], {"tangents": [90], "pivot": -50}, "impossible-tangent", "at right angles"),
        (SLIDER, [0], {"tangents": [30], "guide": 210}, "impossible-tangent", "parallel to task.guide"),
        (BLOCK, [0], {"guide": 90, "pivot": -50}, "impossible-guide", "dead point"),
        (SLIDER, [0, 50], {"tangents": [20, 160]}, "impossible-tangent", "mirror images"),
        (BLOCK, [0, 50], {"tangents": [20, 160]}, "impossible-tangent", "mirror images"),
        (SLIDER, [0, 50], {"tangents": [20, 20]}, "impossible-tangent", "parallel"),
        (SLIDER, [0, 50], {"tangents": [20, 180]}, "impossible-tangent", "task.cusps[2].tangent lies along"),
        (SLIDER, [0, 50], {"tangents": [90, None], "pivot": 99}, "impossible-tangent", "must be at that cusp"),
        (SLIDER, [0, 50j], {"guide": 10}, "impossible-guide", "Set it to 90"),
        (SLIDER, [0, 50], {"pivot": 99 + 7j}, "impossible-crank-pivot", "7 mm off"),
        (BLOCK, [0, 50], {"pivot": 99}, "impossible-crank-pivot", "in line"),
        (BLOCK, [0, 50], {"pivot": 25 + 40j}, "impossible-crank-pivot", "equally far"),
        (BLOCK, [0, 50], {"guide": 90}, "impossible-guide", "at right angles"),
        (BLOCK, [0, 50], {"guide": 45, "tangents": [20, None]}, "impossible-tangent", "With this task.guide"),
        (SLIDER, [100j, 60j], {"pivot": 3.8475j, "tangents": [102, 60]}, "over-determined", "tangent = 70.00"),
        (SLIDER, [0, 50], {"adjusted": 25}, "over-determined", "task.adjusted_crank"),
    ],
)
def test_an_impossible_task_names_its_cause(mechanism, cusps, conditions, code, words):
    (finding,) = solve(mechanism, cusps, **conditions).findings
    assert finding.code == code
    assert words in str(finding)


def test_bad_input_is_named():
    with pytest.raises(InputError, match=r"cusps\[1\] and task.cusps\[2\] are at the same place"):
        solve(BLOCK, [7, 7])
    with pytest.raises(InputError, match=r"task\.crank_pivot are at the same place"):
        solve(SLIDER, [0], pivot=0)
    with pytest.raises(InputError, match=r"choose\.near has 2 places"):
        solve(SLIDER, [0], choose={"near": [[1, 2], [3, 4]]})
