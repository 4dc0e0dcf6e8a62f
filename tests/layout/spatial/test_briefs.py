"""What a spatial layout is asked to respect: the user's solids, a box, a drive, a strut and the least sizes."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from manifold3d import Manifold

from mechcad.cad.mesh import Mesh
from mechcad.catalogue.springs import gas_strut_for
from mechcad.design.fabrication import Fabrication
from mechcad.findings import InputError, NoAnswer
from mechcad.geometry import inverse, rotation
from mechcad.kinematics import mover_for
from mechcad.layout.brief import Brief, KeepOut
from mechcad.layout.spatial import lay_out_spatial, search
from mechcad.layout.spatial.boxes import boxes_round
from mechcad.layout.spatial.gauge import gauges
from mechcad.mechanics.structure import LeastSizes
from mechcad.mechanism import OBSTACLES, Joint
from tests.layout.spatial.machines import TOUCHING, Machine, loop, two_balls

RSSR = two_balls((160, 10, 45), (0, 2 * np.pi))
WALL = Manifold.cube((50, 100, 140)).translate((60, -50, -120))
BOX = (-70, -100, -175), (215, 100, 110)


def keep_out(solid):
    return KeepOut("wall", OBSTACLES, *Mesh.of(solid))


def assert_links_clear(machine, poses):
    for (i, first), (k, second) in itertools.combinations(enumerate(machine.mechanism.links), 2):
        assert machine.overlap(first, second, inverse(poses[i]) @ poses[k]) < TOUCHING, (first, second)


@pytest.fixture(scope="module")
def sited():
    least = LeastSizes(pin={"B": 9}, width={"rod": 14})
    return Machine(RSSR, Brief(Fabrication(drive="stepper"), BOX, (keep_out(WALL),), least))


@pytest.mark.slow
def test_the_machine_and_its_motor_go_round_the_obstacle_and_stay_in_the_box(sited):
    assert sited.instance("stepper-NEMA").link == "ground" and sited.instance("coupling").link == "crank"
    for poses in sited.mover.poses(np.linspace(0, 6, 7)):
        assert_links_clear(sited, poses)
        for link, pose in zip(RSSR.links, poses, strict=True):
            solid = sited.links[link].transform(pose[:3])
            low, high = np.reshape(solid.bounding_box(), (2, 3))
            assert (solid ^ WALL).volume() < 1e-6 and (low >= BOX[0]).all() and (high <= BOX[1]).all(), link


@pytest.mark.slow
def test_the_structure_lies_in_the_solids_and_has_the_least_sizes(sited):
    def is_in(link, point):
        return (sited.links[link] ^ Manifold.sphere(0.2).translate(point)).volume() > 0

    structure = sited.layout.structure
    assert {(pin.joints, pin.nominal) for pin in structure.pins} == {((name,), 10) for name in "ABCD"}
    for pin in structure.pins:
        assert {seat.link for seat in pin.seats} == set(RSSR.joints[pin.name].links)
        for seat in pin.seats:
            aside = np.cross(pin.axis, (0.3, 0.5, 0.8))
            beside = aside / np.linalg.norm(aside) * (seat.bore / 2 + 1)
            assert is_in(seat.link, pin.at + np.multiply(pin.axis, (seat.low + seat.high) / 2) + beside), pin.name
    assert {bar.link for bar in structure.bars} == set(RSSR.links)
    assert all(is_in(bar.link, np.mean(bar.ends, axis=0)) for bar in structure.bars if bar.link != "crank")
    assert all(bar.width >= 14 for bar in structure.bars if bar.link == "rod")


def test_a_size_that_the_user_fixed_does_not_grow_and_a_grown_one_does_not_fall_back():
    least = LeastSizes(pin={"A": 11})
    assert [gauge.pin for gauge in gauges(Brief(least=least), 350)] == [16, 12]
    assert [gauge.pin for gauge in gauges(Brief(Fabrication(pin=6), least=least), 350)] == [6]


@pytest.mark.slow
def test_a_gas_strut_hangs_between_two_ball_joints():
    joints = {
        "E": Joint(("rocker", "tube"), (175, 10, 10), "spherical"),
        "F": Joint(("ground", "plunger"), (310, 10, 10), "spherical"),
        "S": Joint(("tube", "plunger"), (240, 10, 10), "prismatic", (1, 0, 0)),
    }
    brief = Brief(Fabrication(drive="none"), cylinders={"S": gas_strut_for(134, 160, 15)})
    machine = Machine(replace(RSSR, joints={**RSSR.joints, **joints}), brief)
    assert machine.instance("gas-strut").part.source == "bought"
    assert not any(part.name in ("handle", "knob") for part in machine.layout.parts)
    for poses in machine.mover.poses(np.linspace(0, 6, 4)):
        assert_links_clear(machine, poses)


@pytest.mark.parametrize(
    ("brief", "words"),
    [
        ({"keep_outs": (keep_out(WALL.translate((0, 0, 80))),)}, "the obstacle 'wall'"),
        ({"within": ((-200, -200), (150, 200))}, "the side x = 150 mm"),
    ],
)
def test_what_is_in_the_way_is_named(monkeypatch, brief, words):
    monkeypatch.setattr(search, "_STARTS", 30)
    monkeypatch.setattr(search, "_HEATS", ((1, 100),))
    monkeypatch.setattr(search, "_POLISH_MOVES", 50)
    with pytest.raises(NoAnswer, match=words):
        lay_out_spatial(mover_for(RSSR), Brief(Fabrication(pin=6), **brief))


def test_a_motor_cannot_turn_a_slide():
    balls = [("spherical", at, (0, 0, 1)) for at in ((20, 0, 40), (160, 10, 45))]
    sliding = loop([("prismatic", (0, 0, 0), (1, 0, 0)), *balls, ("revolute", (160, 10, -25), (0, 1, 0))], (0, 5))
    with pytest.raises(InputError, match="the input A is prismatic"):
        lay_out_spatial(mover_for(sliding), Brief(Fabrication(drive="stepper")))


CASING = Manifold.cube((300, 200, 100), True) - Manifold.cube((290, 190, 90), True)
RING = Manifold.cylinder(20, 100) - Manifold.cylinder(20, 80)


@pytest.mark.parametrize(("solid", "most_air"), [(CASING, 0.001), (RING, 0.8)])
def test_boxes_hold_all_of_a_solid_and_little_else(solid, most_air):
    solid = solid.transform(rotation((1, 2, 3), 0.7)[:3])
    prisms = [prism for prism, _ in boxes_round(keep_out(solid), 24, np.zeros(3), 100)]
    boxes = [Manifold.cube(2 * np.array(prism.half), True).transform(prism.place[:3]) for prism in prisms]
    cover = sum(boxes[1:], boxes[0])
    assert (solid - cover).volume() < 1e-4 * solid.volume()
    assert cover.volume() < (1 + most_air) * solid.volume()
