"""A sketch in the page holds what it is told."""

import math
import re

import numpy as np
import pytest

from mechcad import solve
from mechcad.design import load
from mechcad.design.templates import templates
from mechcad.editor.exact import with_exact_places
from tests.editor.acts import along, chosen, joints, marked, read, shifted, span, start

FOUR_BAR = """\
[task]
kind = "linkage"
input = "A"

[task.joints]
A = { at = [0, 0], links = ["ground", "crank"] }
B = { at = [0, 30], links = ["crank", "coupler"] }
C = { at = [70, 70], links = ["coupler", "rocker"] }
D = { at = [80, 0], links = ["ground", "rocker"] }
"""
PLATE = FOUR_BAR + '\n[task.points]\nP = { at = [10, 95], link = "coupler" }\n'


def hold(user, pair, length):
    user.drag(user.handle(f"task.lengths.{pair}"))
    user.page.keyboard.type(str(length))
    user.page.keyboard.press("Enter")
    user.wait()


def pin(user, name):
    return user.handle(f"task.joints.{name}")


def test_a_typed_length_holds_through_other_lengths_and_drags(user):
    path = user.open_text(FOUR_BAR)
    lengths = {"A-B": 30, "B-C": 70, "C-D": 60}
    for pair, length in lengths.items():
        hold(user, pair, length)
    before = joints(path)
    user.drag(pin(user, "B"), shifted(pin(user, "B"), 60, 10))
    user.drag(pin(user, "C"), shifted(pin(user, "C"), 150, -120))  # further than it can go
    assert read(path)["task"]["lengths"] == lengths and math.dist(joints(path)["B"], before["B"]) > 5
    written = {name: joint["at"] for name, joint in read(path)["task"]["joints"].items()}
    assert [math.dist(*map(written.get, pair.split("-"))) for pair in lengths] == pytest.approx([30, 70, 60])
    assert written["A"] + written["D"] == [0, 0, 80, 0] and user.page.locator(".length.held").count() == 3


def test_two_fixed_pivots_keep_a_typed_distance(user):
    path = user.open_text(FOUR_BAR)
    hold(user, "A-D", 70)
    assert joints(path)["A"] + joints(path)["D"] == pytest.approx([0, 0, 70, 0])
    user.drag(pin(user, "D"))
    user.type_in("#inspector [name='task.joints.D.at.0']", "65")
    assert read(path)["task"]["lengths"] == {"A-D": 70}
    assert joints(path)["D"][0] == pytest.approx(65) and span(path, "A-D") == pytest.approx(70)


def test_any_two_joints_can_be_given_a_distance(user):
    path = user.open_text(FOUR_BAR.replace("\n\n", "\nlengths = { A-B = 30, B-C = 80, C-D = 70 }\n\n"))
    user.take("Distance")
    user.drag(pin(user, "B"), pin(user, "D"))
    user.page.keyboard.type("65\n")
    user.wait()
    assert [span(path, pair) for pair in ("B-D", "A-B", "B-C")] == pytest.approx([65, 30, 80])
    assert user.words(".held[data-key='task.lengths.B-D']") == "65"


def test_a_base_that_is_drawn_as_a_link_is_the_frame(user):
    path = start(user, "Sketch a linkage")
    corners = [(420, 420), (660, 420), (640, 250), (420, 340)]
    for first, second in zip(corners, corners[1:] + corners[:1], strict=True):
        user.drag(first, second)
    user.take("Ground")
    user.drag(corners[0])
    user.drag(corners[1])
    assert chosen(path)["type"] == "crank-rocker" and "part of the frame" in user.words("#notice")


def test_loads_springs_and_blocks_go_with_their_link(user):
    path = user.open_template("slider-crank")
    crank_pin, wrist = pin(user, "A"), pin(user, "B")
    user.take("Mass")
    user.drag(crank_pin)
    user.take("Spring")
    user.drag(along(crank_pin, wrist, 0.5), shifted(wrist, 0, -150))

    def check():
        saved, places = read(path), joints(path)
        assert saved["load"][0]["at"] == pytest.approx(places["A"], abs=1e-4)
        assert saved["spring"][0]["ends"][0]["at"] == pytest.approx(along(places["A"], places["B"], share), abs=1e-3)
        assert saved["task"]["joints"]["S"]["at"] == pytest.approx(places["B"], abs=1e-4)
        assert saved["task"]["joints"]["B"]["at"][1] == 0  # it has stayed on its rail
        assert saved["spring"][0]["ends"][1] == anchor

    share, anchor = (read(path)["spring"][0]["ends"][0]["at"][0] - 30) / 110, read(path)["spring"][0]["ends"][1]
    hold(user, "A0-A", 20)
    check()
    user.drag(pin(user, "A"), shifted(pin(user, "A0"), 0, -70))
    check()
    assert joints(path)["A"] == pytest.approx([0, 20], abs=0.5)


def test_the_page_and_the_design_file_move_things_by_one_rule(user):
    loads = [[35, 50], [25, 70], [90, 90], [0, 30]]  # on a side, inside, beside the plate, and on its pin
    text = PLATE.replace("\n\n", "\nlengths = { A-B = 30, C-D = 70.71068 }\n\n", 1)
    text += "".join(f'\n[[load]]\nlink = "coupler"\nat = {at}\nforce = [0, -1]\n' for at in loads)
    path = user.open_text(text)
    hold(user, "B-C", 60)
    in_the_page = solve(path).report
    path.write_text(text.replace("A-B = 30", "A-B = 30, B-C = 60"))
    in_the_file = solve(path).report
    places = [np.array([spot["at"] for spot in own["load"]]) for own in (in_the_page, in_the_file)]
    assert places[0] == pytest.approx(places[1], abs=0.3) and abs(places[0][2, :2] - loads[2]).max() > 5


def test_a_deleted_link_takes_its_length_along(user):
    path = user.open_text(FOUR_BAR)
    hold(user, "C-D", 60)
    hold(user, "A-B", 25)
    user.drag(along(pin(user, "C"), pin(user, "D"), 0.3))
    user.page.keyboard.press("Delete")
    user.wait()
    assert read(path)["task"]["lengths"] == {"A-B": 25}
    user.drag(pin(user, "C"), shifted(pin(user, "C"), 40, -30))
    user.take("Link")
    user.drag(pin(user, "C"), pin(user, "D"))
    assert span(path, "C-D") > 65 and user.page.is_enabled("#build")


def test_a_hinged_arm_is_one_drag_and_takes_a_mass_and_a_spring(user):
    path = start(user, "Sketch a linkage")
    pivot, end = (420, 400), (700, 400)
    user.drag(pivot, end)
    assert user.page.is_enabled("#build")
    user.take("Mass")
    user.drag(end)
    hold(user, "A-B", 100)
    assert solve(path).report["loads"]["peak_effort"] == pytest.approx(0.981, rel=1e-3)
    user.take("Spring")
    user.drag(along(pivot, pin(user, "B"), 0.5), (420, 200))
    assert [end["link"] for end in read(path)["spring"][0]["ends"]] == ["link1", "ground"]
    assert f"{solve(path).report['loads']['peak_effort']:.2g} N·m" in user.words("#figures")


def test_what_is_dropped_on_a_plate_or_a_block_belongs_to_it(user):
    path = user.open_text(PLATE)
    middle = np.mean([pin(user, "B"), pin(user, "C"), user.handle("task.points.P")], axis=0)
    user.take("Spring")
    user.drag(tuple(middle), (250, 100))
    assert [end["link"] for end in read(path)["spring"][0]["ends"]] == ["coupler", "ground"]

    path = user.open_template("slider-crank")
    user.take("Force")
    user.drag(on_block := shifted(pin(user, "B"), -17, 0), shifted(on_block, 0, 60))
    assert read(path)["load"][0]["link"] == "slider"


def test_a_link_too_many_marks_the_rigid_part_and_names_its_links(user):
    user.open_text(FOUR_BAR)
    user.take("Link")
    user.drag(pin(user, "A"), pin(user, "C"))
    assert marked(user) == {"link:link1", "link:rocker", "task.joints.A", "task.joints.C", "task.joints.D"}
    assert set(user.page.locator(".mark.named").all_text_contents()) == {"link1", "rocker"}


def test_a_spring_becomes_any_kind_without_a_fault(user):
    path, page = user.open_text('units = "in"\n' + re.sub(r"(\d)0\b", r"\1", FOUR_BAR)), user.page
    user.take("Mass")
    user.drag(pin(user, "C"))
    user.take("Spring")
    user.drag(along(pin(user, "C"), pin(user, "D"), 0.4), shifted(pin(user, "D"), 150, -200))
    assert page.input_value("[name='spring.0.rate']") == "12.7" and "N/in" in user.words("#inspector")
    steps = [
        (lambda: page.select_option("#inspector [name='spring.0.type']", "gas"), {"type", "force"}),
        (lambda: user.type_in("#inspector [name='spring.0.rate']", "4"), {"type", "rate", "free_length"}),
        (lambda: user.click("#inspector [name='spring.0.balance']"), {"type", "balance"}),
        (lambda: user.type_in("#inspector [name='spring.0.force']", "30"), {"type", "force"}),
    ]
    for act, keys in steps:
        act()
        user.wait()
        spring = read(path)["spring"][0]
        assert spring.keys() == {"ends", *keys} and spring.get("rate", "4 N/in") == "4 N/in"
        assert all(("within" in end) == ("balance" in spring) for end in spring["ends"])
        assert "Peak effort" in user.words("#figures"), user.words("#findings")


def test_keys_and_numbers_work_whatever_was_touched_last(user):
    path, page = user.open_text(FOUR_BAR.replace("[0, 30]", "[0, 3]")), user.page
    text = path.read_text()
    user.take("Point")
    hold(user, "A-B", 4)  # a short link's number, with a tool in hand
    assert read(path)["task"].keys() == {"kind", "input", "joints", "lengths"} and span(path, "A-B") == pytest.approx(4)
    page.keyboard.press("Control+z")
    user.wait()
    assert path.read_text() == text
    user.take("Select")
    page.keyboard.press("Space")
    user.see("#play.playing")


DRAG_ALL = """async (cases) => {
    const { changed } = await import("./editor/rules.js");
    const design = { scale: 1, file: {}, number: (value) => value, place: (at) => at?.slice(0, 2) };
    const move = (name, to) => ({ task }) => (task.joints[name].at = to);
    return cases.map(([data, name, to]) => changed(design, data, move(name, to), "dragged")[0]);
}"""


def test_every_joint_of_every_sketch_can_be_dragged_anywhere_and_the_lengths_hold(user):
    chance, cases = np.random.default_rng(0), []
    for data in (with_exact_places(read(path)) for path in templates().values()):
        for name, joint in data["task"]["joints"].items() if "lengths" in data["task"] else ():
            cases += [(data, name, (joint["at"] + chance.normal(size=2) * reach).tolist()) for reach in (5, 200)]
    user.page.goto(user.address)
    gains = []
    for (before, name, to), after in zip(cases, user.page.evaluate(DRAG_ALL, cases), strict=True):
        old, new = ({own: joint["at"] for own, joint in data["task"]["joints"].items()} for data in (before, after))
        assert with_exact_places(after) == after  # the server finds nothing left to fit
        task = load(after).task
        places = {own: entry.at for own, entry in (task.joints | task.points).items()}
        for (first, second), length in task.pair_lengths().items():
            assert math.dist(places[first], places[second]) == pytest.approx(length, abs=1e-4), (name, to)
        fixed = [own for own, joint in task.joints.items() if "ground" in joint.links and joint.type == "revolute"]
        assert all(new[own] == old[own] for own in fixed if own != name)
        gains.append(math.dist(old[name], to) - math.dist(new[name], to))
    assert len(cases) > 50 and min(gains) > -1e-6 and np.mean(np.array(gains) > 0.01) > 0.8
