"""Play against linkages whose pins are really moved in their holes, and then closed again by a general solver."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from mechcad.geometry import flat
from mechcad.mechanics.play import measure_play
from tests.mechanics.loaded import fits_of, linkage, solved


def pushed(mover, value, gap, direction):
    """How far P goes that way, when each pin may lie anywhere within `gap` of the centre of each of its holes."""
    mechanism = mover.mechanism
    home = {name: flat(mover.motion([value]).trace(name)[0, 0]) for name in (*mechanism.joints, "P")}
    links, names = mechanism.links, list(mechanism.joints)
    held = mechanism.joints[mechanism.input].links[1]

    def place(state, link, name):
        """The unknowns are in gaps: each link's shift and turn, then each pin's shift."""
        x, y, turn = state[3 * links.index(link) :][:3] * (link != "ground")
        spin = np.exp(1j * turn * gap / mechanism.size * (link != held))
        return (home[name] * spin - home[name]) / gap + x + 1j * y

    def room(state):
        pins = flat(state[3 * len(links) :].reshape(-1, 2))
        holes = [(link, name) for name in names for link in mechanism.joints[name].links]
        return [1 - abs(place(state, link, name) - pins[names.index(name)]) ** 2 for link, name in holes]

    found = minimize(
        lambda state: -(place(state, mechanism.points["P"].link, "P") / direction).real,
        np.zeros(3 * len(links) + 2 * len(names)),
        method="SLSQP",
        constraints={"type": "ineq", "fun": room},
        options={"maxiter": 300},
    )
    assert min(room(found.x)) > -1e-3
    return -found.fun * gap, place(found.x, mechanism.points["P"].link, "P")


@pytest.mark.parametrize(("name", "value"), [("four-bar", 0.3), ("four-bar", 2.9), ("jansen", 1.0), ("conveyor", 0.0)])
def test_pins_pushed_to_the_sides_of_their_holes_move_p_by_the_play(name, value):
    run = solved(name)
    mover, gap = run.candidate.mover, max(fits_of(run.candidate.mover).gaps.values())
    _, moved = max(pushed(mover, value, gap, way) for way in (1, 1j))
    for _ in range(2):  # the worst direction is the one in which P then lies
        reach, moved = pushed(mover, value, gap, moved / abs(moved))
    assert measure_play(run.design, run.candidate.machine, [value]).worst == pytest.approx(reach, rel=0.04)


def test_the_conveyor_is_exact_but_has_two_millimetres_of_play():
    run = solved("conveyor")
    candidate = run.candidate
    play = measure_play(run.design, candidate.machine, candidate.precision_inputs)
    assert candidate.play == play.worst > 1 and play.over_range > 2 * play.worst
    assert play.finer[1] < play.worst / 4 and (play.across <= play.values * 1.01).all()


def test_the_length_that_matters_most_moves_p_as_much_as_is_said():
    run = solved("four-bar")
    mechanism = run.candidate.mechanism
    play = measure_play(run.design, run.candidate.machine, [0.0])
    a, b = (flat(({**mechanism.joints, **mechanism.points})[name].at) for name in play.length)
    link = next(k for k in mechanism.links if set(play.length) <= set(mechanism.joints_of(k)))
    assert len(mechanism.joints_of(link)) == 2 and link not in ("ground", mechanism.points["P"].link)
    longer = solved("four-bar", **{f"task__lengths__{'-'.join(play.length[::-1])}": abs(b - a) + 0.01})
    before, after = (np.array(r.candidate.mechanism.points["P"].at) for r in (run, longer))
    assert np.linalg.norm(after - before) == pytest.approx(0.01 * play.length_gain, rel=0.02)


@pytest.mark.parametrize(("spare", "folds"), [(0.3, True), (0.6, True), (1.0, False), (5.0, False)])
def test_it_can_fold_when_the_gaps_add_up_to_what_keeps_the_links_from_lying_straight(spare, folds):
    """Crank and frame reach 130 mm. The eight holes have 0.1 mm each, so the loop can stretch by 0.8 mm."""
    joints = {
        "O": ([0, 0], "ground crank"),
        "A": ([0, 30], "crank coupler"),
        "B": ([60, 45], "coupler rocker"),
        "Q": ([100, 0], "ground rocker"),
    }
    run = solved(linkage(joints, task={"lengths": {"O-A": 30, "A-B": 70, "B-Q": 60 + spare}}))
    assert ("may-fold" in [finding.code for finding in run.findings]) == folds


def test_play_stays_finite_through_a_change_point():
    run = solved("parallelogram")
    play = measure_play(run.design, run.candidate.machine)
    assert play.folds.any() and np.median(play.values) * 3 < play.worst < run.candidate.mechanism.size / 2


def test_a_ball_joints_gap_turns_the_output_by_the_gap_over_the_lever():
    run = solved("rssr")
    mover, mechanism = run.candidate.mover, run.candidate.mechanism
    a, b = (joint for joint in mechanism.joints.values() if joint.type == "spherical")
    shaft, fits = mechanism.joints[mechanism.output], fits_of(mover)
    gaps = {hole: gap * (mechanism.joints[hole[0]].type == "spherical") for hole, gap in fits.gaps.items()}
    rod = np.subtract(b.at, a.at) / np.linalg.norm(np.subtract(b.at, a.at))
    lever = abs(np.cross(np.subtract(b.at, shaft.at), rod) @ shaft.axis)
    machine = replace(run.candidate.machine, unit="deg")
    play = measure_play(run.design, replace(machine, fits=replace(fits, gaps=gaps)), [0.0])
    assert play.worst == pytest.approx(2 * 0.25 / lever, rel=1e-6)
    assert measure_play(run.design, machine, [0.0]).worst > 1.5 * play.worst  # the shafts tilt as well


def test_play_beyond_the_allowed_error_is_a_warning():
    run = solved("conveyor", require__max_error=0.1)
    assert run.ok and "play-exceeds-error" in [finding.code for finding in run.findings]
