from dataclasses import replace

import numpy as np
import pytest

from mechcad.catalogue.springs import GAS_STRUTS, OVERLAP, coil_springs
from mechcad.export.report import report
from mechcad.mechanics.balance import refilled
from mechcad.mechanics.loads import loads_on
from mechcad.mechanics.masses import MassProperties
from mechcad.pipeline.springs import with_springs
from tests.mechanics.loaded import linkage, solved

BELOW, ABOVE, ON_ARM = [[-50, -250], [200, -30]], [[-150, 30], [200, 300]], [[30, -20], [160, 40]]


def lid(*springs, scale=1.0, mirror=1, mass=6):
    """A lid on a four-bar hinge. A spring is a table, or the type and the frame's box of one that is to be chosen."""

    def placed(at):
        return (np.array(at) * [scale * mirror, scale]).tolist()

    def table(kind, box):
        ends = [{"link": "ground", "within": placed(box)}, {"link": "arm", "within": placed(ON_ARM)}]
        return {"balance": True, "ends": ends} | ({"type": kind} if kind else {})

    joints = {"O": ([0, 0], "ground arm"), "A": ([160, 20], "arm lid"), "B": ([110, 60], "lid stay")}
    joints["Q"] = ([-10, 60], "ground stay")
    return solved(
        linkage(
            {name: (placed(at), links) for name, (at, links) in joints.items()},
            task={"range": [0, 70 * mirror], "points": {"P": {"at": placed([300, 80]), "link": "lid"}}},
            operation={"gravity": [0, -9.81]},
            load=[{"point": "P", "mass": mass}],
            spring=[spring if isinstance(spring, dict) else table(*spring) for spring in springs],
        )
    )


def codes(run):
    return [finding.code for finding in run.findings]


@pytest.mark.parametrize(
    ("kind", "box", "changes"),
    [
        ("gas", BELOW, {}),
        ("gas", BELOW, {"mirror": -1}),
        ("gas", BELOW, {"scale": 3, "mass": 40}),
        ("coil", ABOVE, {}),
        (None, ABOVE, {"mass": 1}),
    ],
)
def test_a_spring_that_can_be_bought_leaves_a_tenth_of_the_effort(kind, box, changes):
    run = lid((kind, box), **changes)
    assert run.ok and run.loads.peak_effort.value < lid(**changes).loads.peak_effort.value / 10
    (spring,), (lengths,) = run.loads.loading.springs, run.loads.spring_lengths
    bought = spring.cylinder
    assert bought.kind == (kind or bought.kind)
    assert bought.closed < lengths.min() and lengths.max() < bought.closed + bought.stroke
    for end, wanted in zip(spring.ends, run.design.spring[0].ends, strict=True):
        assert np.array_equal(np.clip(end.at[:2], *wanted.within), end.at[:2])
    if bought.kind == "gas":
        assert any(strut.filled(spring.force) == bought and spring.force <= strut.most for strut in GAS_STRUTS)
    else:
        coil = next(coil for coil in coil_springs() if coil.name == bought.name)
        assert coil.length < lengths.min() and spring.tension(lengths).max() < coil.most


def test_the_reported_spring_is_one_that_a_design_can_state():
    first = report(lid(("gas", BELOW)))["loads"]
    assert report(lid(*first["springs"]))["loads"]["effort"] == pytest.approx(first["effort"])


def test_two_requests_share_the_load():
    forces = [abs(spring.force) for spring in lid(("gas", BELOW), ("gas", BELOW)).loads.loading.springs]
    assert len(forces) == 2 and max(forces) < 2 * min(forces)


def test_where_no_spring_helps_the_run_fails_and_with_nothing_to_balance_it_warns():
    hopeless, idle = lid(("gas", [[100, 0], [101, 1]])), lid(("gas", BELOW), mass=0)
    assert not hopeless.ok and "not-balanced" in codes(hopeless)
    assert idle.ok and "not-balanced" in codes(idle)


def test_a_heavier_lid_gets_a_stronger_fill_in_the_same_strut():
    run = lid(("gas", BELOW))
    case = run.loads.loading
    heavier = refilled(replace(run.loads.machine, masses={"": {"lid": MassProperties(0.6, (300, 80, 0), np.eye(3))}}))
    (before,), (after,) = case.springs, heavier.springs
    assert after.force == pytest.approx(1.1 * before.force, rel=0.05)
    assert (after.ends, after.cylinder.stroke) == (before.ends, before.cylinder.stroke)


def test_built_in_as_links_a_spring_loads_its_pins_and_changes_nothing_else():
    run = lid(("gas", BELOW))
    built = with_springs(run)
    (spring,) = built.loads.loading.springs
    assert built.loads.out.effort == pytest.approx(run.loads.out.effort, abs=1e-6)
    for (joint, _), end in zip(spring.eyes, spring.ends, strict=True):
        assert np.linalg.norm(built.loads.out.reactions[joint, end.link].force, axis=1) == pytest.approx(spring.force)
    again = with_springs(replace(built, loads=loads_on(replace(built.loads.machine, loading=run.loads.loading))))
    assert again.candidate.mechanism.links == built.candidate.mechanism.links


def test_a_spring_on_a_joint_shares_its_pin():
    run = with_springs(
        lid({"ends": [{"link": "ground", "at": [0, 500]}, {"point": "B"}], "rate": 0.2, "free_length": 200})
    )
    assert len(run.candidate.mechanism.joints["B"].links) == 3


def test_a_strut_that_is_not_sold_stays_a_force_and_says_so():
    run = lid({"ends": [{"link": "ground", "at": [160, -20]}, {"point": "A"}], "force": 50})
    built = with_springs(run)
    assert "spring-not-built" in codes(built) and built.loads.peak_effort.value == run.loads.peak_effort.value


def test_every_strut_keeps_its_rod_in_its_tube():
    assert all(s.body.closed - s.body.stroke >= s.body.eye_outside + OVERLAP for s in GAS_STRUTS)
