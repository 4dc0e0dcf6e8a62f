"""Crankshafts, forks, drives and tight spaces, judged on the parts and not on the layout's own reasoning."""

import re
from functools import cache

import cadquery as cq
import numpy as np
import pytest
import shapely

import mechcad
from benchmarks.support.random_designs import random_chain
from mechcad import pipeline
from mechcad.cad.assembly import assemble, part_solids
from mechcad.catalogue import tables
from mechcad.design.fabrication import Fabrication
from mechcad.findings import NoAnswer
from mechcad.interference import check_motion
from mechcad.layout import lay_out
from mechcad.layout.brief import Brief
from mechcad.layout.hardware import bought
from mechcad.layout.outlines import geometry, traced
from mechcad.mechanics.structure import LeastSizes


def linkage(**joints):
    table = {name: {"at": at, "links": links.split()} for name, (at, links, *_) in joints.items()}
    for name, (_, _, *axis) in joints.items():
        table[name] |= {"type": "prismatic", "axis": axis[0]} if axis else {}
    return {"task": {"kind": "linkage", "input": next(iter(joints)), "joints": table}}


DESIGNS = {
    "two-throws": linkage(
        O=([0, 0], "ground crank"),
        G=([80, -60], "ground rocker1 rocker2"),
        A1=([25, 0], "crank rod1"),
        A2=([-25, 0], "crank rod2"),
        B1=([110, 5], "rod1 rocker1"),
        B2=([59, 9], "rod2 rocker2"),
    ),
    "whitworth": linkage(
        O=([0, 0], "ground crank"),
        Q=([0, -30], "ground lever"),
        A=([0, 70], "crank block"),
        T=([0, 70], "lever block", [0, 1]),
        B=([0, -85], "lever rod"),
        C=([190, -30], "rod ram"),
        S=([190, -30], "ground ram", [1, 0]),
    ),
    "chain": random_chain(2),
}


@cache
def solved(name):
    return pipeline.solve(mechcad.load(DESIGNS.get(name, name)))


@cache
def laid_out(name):
    run = solved(name)
    return lay_out(run.candidate.mover, Brief(run.design.fabrication, run.design.require.within))


def checked(name, **overrides):
    design = mechcad.load(DESIGNS.get(name, name), {key.replace("__", "."): value for key, value in overrides.items()})
    return pipeline.check_interference(pipeline.make_solids(pipeline.solve(design)))


def bodies_of(layout, mover):
    return assemble(layout.instances, part_solids(layout.parts), mover.mechanism.links)


def seats(layout, pin):
    return [seat.link for seat in next(each for each in layout.structure.pins if each.name == pin).seats]


@pytest.mark.parametrize("name, most", [("conveyor", 36), ("jansen", 65)])
def test_few_pieces(name, most):
    assert len(laid_out(name).instances) <= most


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("process", ["laser", "machine"])
def test_a_crankshaft_is_keyed_and_runs_in_both_frame_plates(process):
    run = checked("two-throws", fabrication__process=process)
    assert run.ok and seats(run.layout, "O-front") == ["crank", "ground"]
    webs = [body.placed for body in run.bodies if body.part.startswith("crank-web")]
    for throw, x in (("A1", 25), ("A2", -25)):
        assert seats(run.layout, throw) == ["crank", f"rod{throw[1]}", "crank"]
        key = next(body.placed for body in run.bodies if "shaft" in body.part and body.name.endswith(throw))
        twisted = key.rotate((x, 0, 0), (x, 0, 1), 10)
        assert sum(web.intersect(twisted).Volume() > 0.1 for web in webs) == 2


def test_a_walkers_legs_share_their_parts():
    counts = {part.name: count for part, count in laid_out("walker").parts.items()}
    assert all(counts[link] == 4 for link in ("hip", "rocker", "upper", "lower", "thigh", "foot"))
    assert sum(count for name, count in counts.items() if name.startswith("crank-web")) == 5
    assert sum(name.startswith("stepper") for name in counts) == 1


def test_pistons_in_line_share_their_parts_and_have_a_guide_each():
    run = checked("slider-crank", repeat={"phases": [0, 120, 240]})
    counts = {part.name: count for part, count in run.layout.parts.items()}
    assert run.ok and (counts["rod"], counts["slider"], counts["guide"]) == (3, 3, 2)


def test_a_lever_that_its_crank_circles_is_stepped_through_the_frame():
    run = checked("whitworth")
    assert run.ok and seats(run.layout, "Q") == ["lever", "ground", "lever"]


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("process", ["laser", "machine"])
def test_a_very_short_crank_is_an_eccentric_that_holds_its_strap(process):
    run = checked("slider-crank", fabrication__process=process, **{"task__lengths__A0-A": 3})
    crank = [body.placed for body in run.bodies if body.link == "crank" and body.part.startswith("crank")]
    strap = next(body.placed for body in run.bodies if body.part == run.candidate.mechanism.joints["A"].links[1])
    assert run.ok and len(crank) == 3
    for push in 0.5 * np.vstack([np.eye(3), -np.eye(3)]):
        assert any(strap.translate(tuple(push)).intersect(plate).Volume() > 0.1 for plate in crank)


def test_jaws_lie_in_one_plane_even_if_their_points_cross():
    run = checked("gripper", task__range=[-8, 5])
    left, right = (body for link in ("jawL", "jawR") for body in run.bodies if body.link == link and "jaw" in body.part)
    assert run.ok and left.part == right.part and "set-back" in [finding.code for finding in run.findings]
    assert left.placed.BoundingBox().zmin == pytest.approx(right.placed.BoundingBox().zmin, abs=1e-6)


def test_same_layer_is_refused_for_links_that_cross_or_do_not_exist():
    mover = solved("four-bar").candidate.mover
    with pytest.raises(NoAnswer, match="'crank' and 'coupler' must lie in one plane"):
        lay_out(mover, Brief(Fabrication(same_layer=[["crank", "coupler"]], pin=6)))
    with pytest.raises(mechcad.InputError, match="'crnak' is not a moving link"):
        lay_out(mover, Brief(Fabrication(same_layer=[["crnak", "rocker"]])))


def test_every_part_stays_within_the_box():
    run = solved("table-hinge")
    mover, (low, high) = run.candidate.mover, run.design.require.within
    poses = mover.poses(np.linspace(*mover.mechanism.span, 15))
    for body in bodies_of(laid_out("table-hinge"), mover):
        corners = np.array([(*corner.toTuple(), 1) for corner in body.placed.copy().tessellate(0.1)[0]])
        moved = (poses[:, mover.mechanism.links.index(body.link)] @ corners.T)[:, :3].transpose(0, 2, 1)
        assert (moved >= np.array(low) - 1e-4).all() and (moved <= np.array(high) + 1e-4).all(), body.name
    with pytest.raises(NoAnswer, match=r"inside require\.within"):
        lay_out(mover, Brief(run.design.fabrication, (low, (100, 70, 24))))


def test_the_frame_and_the_links_steer_round_obstacles():
    post, shelf = [[22, -30, -40], [38, -6, 4]], [[-100, 90, -40], [200, 170, 32]]
    run = checked("four-bar", obstacle=[{"box": post}, {"box": shelf}])
    frame, coupler = (next(body for body in run.bodies if body.part == name) for name in ("frame", "coupler"))
    assert run.ok and frame.placed.BoundingBox().zmin == pytest.approx(0, abs=1e-6)
    assert coupler.placed.BoundingBox().zmin > 32


def test_the_frame_goes_round_a_post_between_its_pivots():
    assert checked("four-bar", obstacle=[{"box": [[22, -40, -40], [38, 40, 4]]}]).ok


def test_an_obstacle_that_cannot_be_avoided_is_named():
    run = checked("four-bar", obstacle=[{"box": [[-5, -5, -50], [5, 5, 200]]}])
    note = next(finding for finding in run.findings if finding.code == "in-the-way")
    assert not run.ok and "'box 1'" in note.message and "A0" in note.message


def test_links_are_not_lifted_over_a_tall_obstacle_on_stilts():
    run = checked("slider-crank", obstacle=[{"box": [[65, -200, 8], [70, 200, 200]]}])
    assert not run.ok and any(each.code == "in-the-way" and "'box 1'" in each.message for each in run.findings)


def test_a_link_comes_to_lie_against_its_attachment(tmp_path):
    at = solved("four-bar").candidate.mechanism.points["P"].at
    cq.exporters.export(cq.Solid.makeBox(30, 30, 10, (at[0] - 15, at[1] - 15, 40)), str(tmp_path / "tool.step"))
    run = checked("four-bar", attach=[{"file": str(tmp_path / "tool.step"), "link": "coupler"}])
    assert run.ok and "loose-attachment" not in [finding.code for finding in run.findings]


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("drive, word", [("servo", "horn"), ("stepper", "coupling")])
def test_a_motor_is_mounted_and_coupled(drive, word):
    run = checked("table-hinge", require={}, fabrication__drive=drive)
    assert run.ok and [body.link for body in run.bodies if word in body.part] == ["arm"]
    assert any(drive in body.part and body.link == "ground" for body in run.bodies)


def test_a_hand_lever_is_gripped_at_its_far_point():
    run = checked("table-hinge", require={}, fabrication={}, task__points={"H": {"at": [300, -30], "link": "arm"}})
    assert run.ok and run.layout.structure.grip[:2] == pytest.approx((300, -30))


def test_a_size_gives_one_part_however_it_is_written():
    assert bought.lock_nut(6) is bought.lock_nut(6.0)


def test_plain_screws_need_no_shoulder_screw_and_no_warning():
    layout = lay_out(solved("four-bar").candidate.mover, Brief(Fabrication(screws="plain")))
    assert not layout.findings and not any("shoulder" in part.name for part in layout.parts)
    assert all("Run the nut down" in step.text for step in layout.steps[:-1])


def test_each_joint_and_link_takes_its_own_size_and_a_fork():
    mover = solved("four-bar").candidate.mover
    least = LeastSizes({"B": 11}, {"rocker": 9}, {"coupler": 40}, frozenset(["A", "B", "B0"]))
    layout = lay_out(mover, Brief(Fabrication(process="machine"), least=least))
    assert {pin.name: pin.nominal for pin in layout.structure.pins if pin.name in "AB"} == {"A": 6, "B": 12}
    plates = {plate.link: plate for plate in layout.structure.plates}
    assert (plates["rocker"].thickness, plates["crank"].thickness, plates["coupler"].width) == (10, 6, 40)
    for pin in ("A", "B", "B0"):
        first, *between, last = seats(layout, pin)
        assert first == last and between and first not in between
    assert layout.sizes.pin == 12 and not check_motion(bodies_of(layout, mover), mover).clashes


def test_the_end_play_of_a_turned_pin_counts_the_slack_of_its_circlip():
    layout = lay_out(solved("four-bar").candidate.mover, Brief(Fabrication(process="machine")))
    step, parts = next(step for step in layout.steps if step.joint == "B"), {part.name: part for part in layout.parts}
    pin, *held = (parts[name].shape for name in step.parts)
    head, far_wall = pin.section[2][1], max(z for radius, z in pin.section if radius == tables.CIRCLIPS[6].groove / 2)
    assert far_wall - head - sum(shape.thickness for shape in held) == pytest.approx(0.1)


@pytest.mark.parametrize("name", ["jansen", "drag-link", "two-throws", "whitworth", "walker", "chain"])
def test_each_pin_can_be_put_in_when_its_step_comes(name):
    """Follows the text of the steps, and looks along each pin for a plate that an earlier step has put there."""
    mover, layout = solved(name).candidate.mover, laid_out(name)
    mechanism, pins = mover.mechanism, {pin.name: pin for pin in layout.structure.pins}
    plates, placed, value = layout.structure.plates, set(), 0.0
    for step in (step for step in layout.steps if step.joint in pins):
        if "on the bench" in step.text:
            continue
        if words := re.search(r"about (-?\d+) deg", step.text):
            value = np.radians(float(words[1]))
        poses = dict(zip(mechanism.links, mover.poses(np.array([value]))[0], strict=True))
        pin, from_front = pins[step.joint], "from the front" in step.text
        assert from_front or "from the back" in step.text
        owner = next(each.link for each in layout.instances if each.joint == pin.name and each.part.name == pin.part)
        axis = shapely.Point((poses[owner] @ (*pin.at, 1))[:2])
        for index, plate in enumerate(plates):
            low = min(plate.placement[2, 3], plate.placement[2, 3] + plate.placement[2, 2] * plate.thickness)
            if any(seat.link == plate.link and abs(seat.low - low) < 1e-6 for seat in pin.seats):
                placed.add(index)
            elif index in placed and (low > pin.seats[-1].low if from_front else low < pin.seats[0].low):
                x, y = plate.outline.real, plate.outline.imag
                outline = (poses[plate.link] @ plate.placement @ [x, y, 0 * x, 1 + 0 * x])[:2].T
                assert shapely.Polygon(outline).distance(axis) > pin.nominal / 2, (step.joint, plate.part)
    assert len(placed) == len(plates)


def test_a_traced_outline_gets_its_arcs_back():
    area = geometry([0j, 50 + 0j, 70 + 40j]).buffer(8, 32).difference(shapely.box(20, 4, 30, 20))
    outline = traced(area)
    assert geometry(list(outline.points(0.01)), filled=True).symmetric_difference(area).area < 0.5
    assert {round(edge.radius, 2) for edge in outline.edges if edge.bulge} == {8} and len(outline.vertices) < 18
