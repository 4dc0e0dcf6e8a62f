"""Spatial layouts, judged on meshes of their solids: no prism of the search is consulted."""

import itertools
import re
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from manifold3d import Manifold
from scipy.sparse.csgraph import connected_components

from mechcad.design import load
from mechcad.design.fabrication import Fabrication
from mechcad.findings import InputError, NoAnswer
from mechcad.geometry import carry, frame, inverse, rotation, unit, vec
from mechcad.kinematics import mover_for
from mechcad.layout.brief import Brief
from mechcad.layout.spatial import lay_out_spatial, search
from mechcad.mechanism import Point
from mechcad.synthesis import find_candidates
from tests.layout.spatial.machines import TOUCHING, Machine, loop, two_balls


def solved(design):
    return find_candidates(load(design)).candidates[0].mechanism


def spherical():
    axes = unit([(0, 0, 1), (0.45, 0, 1), (0.6, 1, 0.7), (-0.4, 1, 0.3)])
    mechanism = loop([("revolute", vec(90 * axis), axis) for axis in axes], (-0.5, 1.0))
    return replace(mechanism, points={"P": Point("rod", (85.0, 20.0, 85.0))})


CASES = {
    "rgcr": lambda: (solved("rgcr"), Fabrication()),
    "ppgc": lambda: (solved("ppgc").transformed(rotation((1, 2, 3), 0.9)), Fabrication(process="machine", pin=8)),
    "spherical": lambda: (spherical(), Fabrication(process="machine", bearing="ball", drive="motor", thickness=9)),
}


@cache
def built(name):
    mechanism, fabrication = CASES[name]()
    return Machine(mechanism, Brief(fabrication))


@pytest.fixture(params=[pytest.param(name, marks=[pytest.mark.slow] * (name != "rgcr")) for name in CASES])
def machine(request):
    return built(request.param)


def test_parts_are_watertight_and_lie_on_the_bed(machine):
    for part, mesh in machine.meshes.items():
        assert mesh.volume() > 1, part.name
        assert mesh.bounding_box()[2] == pytest.approx(0, abs=0.03), part.name
    assert len({part.name for part in machine.meshes}) == len(machine.meshes)


def test_links_clear_each_other_through_the_range(machine):
    for poses in machine.mover.poses(np.linspace(*machine.mechanism.span, 5)):
        for (i, first), (k, second) in itertools.combinations(enumerate(machine.mechanism.links), 2):
            assert machine.overlap(first, second, inverse(poses[i]) @ poses[k]) < TOUCHING, (first, second)


def test_the_parts_of_a_link_touch_without_overlapping(machine):
    for link, solids in machine.solids.items():
        touching = np.zeros((len(solids),) * 2)
        for (i, a), (k, b) in itertools.combinations(enumerate(solids), 2):
            touching[i, k] = a.min_gap(b, 0.1) < 0.05
            if touching[i, k]:  # a press fit's two meshes cross by a sliver of their area
                assert (a ^ b).volume() < 0.004 * min(a.surface_area(), b.surface_area()), link
        assert connected_components(touching, directed=False)[0] == 1, link


def test_each_joint_holds_at_the_end_of_the_range(machine):
    for name, joint in machine.mechanism.joints.items():
        ways = frame(z=joint.axis)[:3, :3].T[: 3 if joint.type in ("revolute", "spherical") else 2]
        i, k = map(machine.mechanism.links.index, joint.links)
        poses = machine.mover.poses([max(machine.mechanism.span, key=abs)])[0]
        for way in (*ways, *-ways):
            move = inverse(poses[i]) @ poses[k]
            move[:3, 3] += way
            assert machine.overlap(*joint.links, move) > 2 * TOUCHING, name


def test_datums_lie_on_the_joints(machine):
    seen = Counter()
    for instance in machine.layout.instances:
        for datum in instance.part.datums:
            if joint := machine.mechanism.joints.get(datum.name):
                seen[datum.name] += 1
                miss = carry(instance.placement, datum.at) - joint.at
                if datum.axis:
                    assert np.cross(instance.placement[:3, :3] @ datum.axis, joint.axis) == pytest.approx(0, abs=1e-6)
                assert (np.cross(miss, joint.axis) if datum.axis else miss) == pytest.approx(0, abs=1e-6)
    assert all(seen[name] >= 2 for name, joint in machine.mechanism.joints.items() if not joint.slides)


def test_the_steps_use_every_loose_part_once(machine):
    listed = Counter(name for step in machine.layout.steps for name in step.parts)
    for part, count in machine.layout.parts.items():
        assert listed[part.name] >= count if part.role == "body" else listed[part.name] == count


@pytest.mark.slow
def test_a_prismatic_joint_cannot_turn():
    machine = built("ppgc")
    for name in ("P1", "P2"):
        rods = [i for i in machine.layout.instances if i.joint == name and i.part.name.startswith("guide-rod")]
        joint = machine.mechanism.joints[name]
        for rod, angle in itertools.product(rods, (-0.03, 0.03)):
            turn = rotation(joint.axis, angle, carry(rod.placement, rod.part.datums[0].at))
            assert machine.overlap(*joint.links, turn) > 10
        assert len(rods) == 2


def test_the_cap_comes_off_over_the_shank_but_not_over_the_ball():
    machine = built("rgcr")
    cap, stud = machine.instance("ball-cap"), machine.instance("ball-stud")
    outward = stud.placement[:3, 2]
    upright = machine.meshes[cap.part].transform(frame(machine.mechanism.joints["G"].at, outward)[:3])
    overlaps = [(upright.translate(travel * outward) ^ machine.placed(stud)).volume() for travel in range(-2, 30)]
    assert overlaps[0] > 10
    assert max(overlaps[2:]) == 0


def test_a_point_is_the_mouth_of_a_hole_in_its_link():
    machine = built("spherical")
    at, rod = machine.mechanism.points["P"].at, machine.links["rod"]
    assert (rod ^ Manifold.sphere(1).translate(at)).volume() == 0
    assert (rod ^ Manifold.sphere(4).translate(at)).volume() > 50


@pytest.mark.slow
def test_the_drive_and_the_bearings_follow_the_fabrication():
    def kinds(name):
        return {re.sub(r"-[\dAM].*", "", part.name) for part in built(name).layout.parts}

    assert "handle" in kinds("rgcr") - kinds("spherical")
    assert {"bearing", "d-shaft", "collar"} <= kinds("spherical")
    assert "bush" in kinds("ppgc") - kinds("rgcr")


@pytest.mark.slow
def test_the_same_mechanism_gives_the_same_machine():
    first, again = built("rgcr").layout, lay_out_spatial(built("rgcr").mover, Brief(Fabrication()))
    assert np.array_equal([i.placement for i in first.instances], [i.placement for i in again.instances])


@pytest.mark.parametrize(
    ("fabrication", "code"),
    [({"process": "laser"}, "not-flat"), ({"pin": 7}, "no-such-pin"), ({"clearance": 2}, "too-loose")],
)
def test_what_cannot_be_made_is_bad_input(fabrication, code):
    with pytest.raises(InputError) as raised:
        lay_out_spatial(built("rgcr").mover, Brief(Fabrication(**fabrication)))
    assert raised.value.findings[0].code == code


def test_a_ball_that_tilts_too_far_is_refused_with_the_figure():
    shafts = {"input": {"at": [0, 0, 0], "axis": [0, 0, 1]}, "output": {"at": [0, 30, 10], "axis": [2, 1, 1]}}
    mechanism = solved({"task": {"kind": "rgcr", **shafts, "ball": [70, 0, 0], "rod": 30, "arm": 20, "twist": 50}})
    with pytest.raises(NoAnswer, match=r"Ball joint G tilts 7\d\.\d deg") as raised:
        lay_out_spatial(mover_for(mechanism), Brief(Fabrication()))
    assert raised.value.findings[0].code == "ball-tilt"


@pytest.mark.slow
def test_joints_with_no_room_are_refused_by_name(monkeypatch):
    monkeypatch.setattr(search, "_HEATS", ((1, 100),))  # no search could part two balls 6 mm apart
    monkeypatch.setattr(search, "_POLISH_MOVES", 50)
    with pytest.raises(NoAnswer, match=r"10 mm pin.* (of|at) [BC] .* (of|at) [BC] lack \d+\.\d mm"):
        lay_out_spatial(mover_for(two_balls((26, 0, 40), (-0.02, 0.02))), Brief(Fabrication(pin=10)))
