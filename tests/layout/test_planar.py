"""The planar layout, judged on the solids that come of it."""

import numpy as np
import pytest

import mechcad
from mechcad import pipeline
from mechcad.cad.solids import make_solid
from mechcad.catalogue import tables
from mechcad.catalogue.sizes import stock_pins, usual_sizes
from mechcad.design.fabrication import Fabrication
from mechcad.geometry import rotation, translation
from mechcad.kinematics import mover_for
from mechcad.layout import lay_out
from mechcad.layout.brief import Brief
from mechcad.layout.hardware import bought
from mechcad.layout.planar import rules
from mechcad.layout.planar.ordering import Rule
from mechcad.layout.planar.stock import Stock

PROCESSES = ["laser", "print", "machine"]

CRAMPED = {
    "A0": {"at": [0, 0], "links": ["ground", "crank"]},
    "A": {"at": [0, 40], "links": ["crank", "coupler"]},
    "B": {"at": [3, 40], "links": ["coupler", "rocker"]},
    "B0": {"at": [30, 0], "links": ["ground", "rocker"]},
}


def made(template, **overrides):
    design = mechcad.load(template, {key.replace("__", "."): value for key, value in overrides.items()})
    return pipeline.make_solids(pipeline.solve(design))


def part(run, name):
    return next(part for part in run.layout.parts if part.name == name)


def heights(body):
    box = body.placed.BoundingBox()
    return box.zmin, box.zmax


@pytest.mark.sweep(quick=2)
@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize("template", ["quick-return", "drag-link"])
def test_every_joint_holds_its_links(template, process):
    run = made(template, fabrication__process=process)
    for name, joint in run.candidate.mechanism.joints.items():
        first, second = ([body.placed for body in run.bodies if body.link == link] for link in joint.links)
        across = [np.cross(joint.axis, (0, 0, 1))] if joint.slides else [(1, 0, 0), (0, 1, 0)]
        for push in (sign * 0.8 * np.array(way) for way in [(0, 0, 1), *across] for sign in (1, -1)):
            pairs = ((a, b.translate(tuple(push))) for b in second for a in first)
            near = ((a, b) for a, b in pairs if not a.BoundingBox().wrapped.IsOut(b.BoundingBox().wrapped))
            assert any(a.intersect(b).Volume() > 0.1 for a, b in near), f"{name} lets go along {push}"


@pytest.mark.parametrize("thickness", [3, "1/8 in", 5, 6.35])
def test_a_tightened_shoulder_screw_leaves_end_play(thickness):
    run = made("jansen", fabrication__thickness=thickness)
    for step in run.layout.steps[:-1]:
        stack = {body.name: body for body in run.bodies if body.name.split(" at ")[-1].split(" (")[0] == step.joint}
        shoulder = float(step.parts[0].split("x")[1])
        clamped = [name for name in step.parts if not name.startswith(("shoulder", "washer", "lock-nut"))]
        filled = sum(part(run, name).shape.thickness for name in clamped)
        assert 0.2 - 1e-6 <= shoulder - filled < 0.4 and shoulder in tables.SHOULDER_LENGTHS
        screw, nut = (heights(stack[f"{step.parts[k]} at {step.joint}"]) for k in (0, -1))
        assert screw[0] < nut[0] and nut[1] < screw[1]  # the thread passes through the nut's locking ring


def test_a_crank_rocker_needs_one_plate_and_a_drag_link_two():
    assert "front-frame" not in [p.name for p in made("four-bar").layout.parts]
    names = [p.name for p in made("drag-link").layout.parts]
    assert {"frame", "front-frame", "hand-crank"} <= set(names)


def test_the_handle_stands_above_everything_else():
    run = made("jansen", fabrication__process="print")
    handle = next(body for body in run.bodies if body.part.startswith("handle"))
    assert handle.link == "crank"
    assert heights(handle)[1] >= 10 + max(heights(body)[1] for body in run.bodies if " at M" not in body.name)


@pytest.mark.parametrize("process", PROCESSES)
def test_a_motor_shaft_is_keyed_to_the_crank(process):
    run = pipeline.check_interference(made("four-bar", fabrication__drive="motor", fabrication__process=process))
    shaft = next(body for body in run.bodies if "shaft" in body.part)
    crank = next(body for body in run.bodies if body.part == "crank").placed
    assert run.ok and shaft.link == "crank" and heights(shaft)[0] == min(heights(body)[0] for body in run.bodies)
    assert crank.intersect(shaft.placed.rotate((0, 0, 0), (0, 0, 1), 60)).Volume() > 0.1


def test_ball_bearings_sit_in_their_links():
    run = pipeline.check_interference(made("four-bar", fabrication__process="machine", fabrication__bearing="ball"))
    assert run.ok and run.layout.parts[part(run, "bearing-626")] == 4
    assert {(hole.loop.diameter, hole.fit) for hole in part(run, "rocker").shape.holes} == {(19, "N7")}


def test_a_forced_bad_layering_is_a_clash(monkeypatch):
    monkeypatch.setattr(rules.Rules, "_of_crossings", lambda *_: ())
    monkeypatch.setattr(
        rules.Rules, "_of_box", lambda self: [Rule([[("crank", "coupler", 6), ("coupler", "follower", 6)]])]
    )
    result = mechcad.check(mechcad.load("drag-link", {"fabrication.process": "print"}))
    clashes = result.report["interference"]["clashes"]
    assert not result.ok and clashes and all(0 <= clash["input"] <= 360 for clash in clashes)
    assert any(clash["parts"][0] in str(result) and "deg" in str(result) for clash in clashes)


def test_hardware_shrinks_to_fit_and_then_says_why_not():
    run = pipeline.check_interference(made("slider-crank", **{"task__lengths__A0-A": 6}))
    assert run.ok and run.layout.sizes.pin == 2
    finding = made("four-bar", task__points={}, task__lengths={}, task__joints=CRAMPED).findings[-1]
    assert finding.code == "joints-too-close" and "A and B are 3 mm apart" in finding.message


@pytest.mark.parametrize(
    "overrides, words",
    [
        ({"pin": 7}, "no 7 mm pin"),
        ({"pin": 6, "width": 7}, "no material"),
        ({"material": "cheese"}, "not a material"),
        ({"process": "machine", "bearing": "ball", "thickness": 3}, "more than the link"),
    ],
)
def test_impossible_fabrication_is_bad_input(overrides, words):
    with pytest.raises(mechcad.InputError, match=words):
        made("four-bar", fabrication=overrides)


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize("narrow", [False, True])
def test_the_room_that_the_searches_leave_is_enough_for_the_hardware(process, narrow):
    for pin in stock_pins(Fabrication(process=process)):
        fabrication = Fabrication(process=process, pin=pin, width=1.3 * pin + 3 if narrow else None)
        sizes = usual_sizes(fabrication, 100)
        joinery = Stock(Brief(fabrication), sizes).base
        assert sizes.joint_room >= joinery.spacing, pin
        assert sizes.pin_room >= sizes.width / 2 + joinery.radius + joinery.gap, pin


def test_a_tilted_mechanism_gets_the_same_parts_in_its_own_plane():
    run = made("slider-crank")
    tilt = translation((1, 2, 3)) @ rotation((1, 1, 0), 0.6)
    mover = mover_for(run.candidate.mechanism.transformed(tilt))
    layout = lay_out(mover, Brief(run.design.fabrication))
    assert all(abs(instance.placement[:3, 2] @ tilt[:3, 2]) == pytest.approx(1) for instance in layout.instances)
    assert layout.layers == run.layout.layers


def test_every_row_of_the_hardware_tables_makes_a_sound_solid():
    parts = [bought.cap_screw(d, row.shortest) for d, row in tables.CAP_SCREWS.items()]
    parts += [bought.shoulder_screw(d, row.longest) for d, row in tables.SHOULDER_SCREWS.items()]
    parts += [bought.bush(d, lengths[0]) for d, (_, lengths) in tables.BUSHES.items()]
    makers = (bought.lock_nut, bought.washer, bought.collar, bought.circlip, bought.ball_bearing)
    rows = (tables.LOCK_NUTS, tables.WASHERS, tables.COLLARS, tables.CIRCLIPS, tables.BEARINGS)
    parts += [make(size) for make, table in zip(makers, rows, strict=True) for size in table]
    for each in parts:
        solid = make_solid(each.shape)
        assert solid.isValid() and len(solid.Solids()) == 1 and solid.Volume() > 0 and each.standard, each.name
