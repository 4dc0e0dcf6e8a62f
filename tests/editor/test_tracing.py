"""Curves, imports, pictures and units in the page: a slip or a bad file spoils nothing."""

import math

import ezdxf
import numpy as np
import pytest
from PIL import Image

from mechcad.design import load
from mechcad.design.templates import templates
from tests.editor.acts import bring_in, joints, read, shifted, start

QUICK = '[task]\nkind = "path"\n\n[search]\neffort = 0.02\n'


def loop(turns, count=30):
    angles = np.linspace(0, turns * math.tau, count)
    return list(zip(570 + (110 + 2 * angles / math.tau) * np.cos(angles), 280 - 50 * np.sin(angles), strict=True))


def test_a_click_or_a_slip_with_the_curve_tool_leaves_a_drawn_curve_alone(user):
    path = user.open_text(QUICK)
    user.drag(*loop(1), steps=1)
    text = path.read_text()
    for is_taken_again in (False, True):
        for slip in ([], [(306, 120)]):
            if is_taken_again:
                user.take("Curve")
            user.drag((300, 120), *slip)
    assert path.read_text() == text and "no point was added" in user.words("#notice")


def test_a_loop_that_runs_past_its_start_has_no_spur_and_moves_as_a_whole(user):
    path = user.open_text(QUICK)
    user.drag(*loop(1.12), steps=1)
    task = read(path)["task"]
    points = np.array(task["points"]) @ [1, 1j]
    turned = np.diff(np.unwrap(np.angle(points - points.mean())))
    assert task["closed"] and (turned > 0).all() and turned.sum() < math.tau

    user.drag(handle := user.handle("task.points", "whole"))
    assert "Curve of" in user.words("#inspector")
    user.drag(handle, shifted(handle, 40, 20))
    shifts = np.array(read(path)["task"]["points"]) @ [1, 1j] - points
    assert abs(shifts[0]) > 10 and shifts == pytest.approx(np.full(len(points), shifts[0]), abs=1e-3)


def test_a_curve_is_closed_by_a_click_on_its_first_point(user):
    path = user.open_text(QUICK)
    for pixel in (*loop(0.75, 4), loop(0)[0]):
        user.stroke(pixel)
    user.wait()
    assert read(path)["task"]["closed"] and len(read(path)["task"]["points"]) == 4


def two_curves(path):
    drawing = ezdxf.new(units=ezdxf.units.MM)
    drawing.modelspace().add_circle((0, 0), 10)
    drawing.modelspace().add_ellipse((100, 0), (40, 0), 0.5)
    drawing.saveas(path)
    return path


def test_a_file_that_the_task_cannot_use_changes_nothing(user, tmp_path):
    (tmp_path / "broken.svg").write_text("<svg><path d='M0 0")
    (tmp_path / "words.csv").write_text("one,two\nthree,four\n")
    (tmp_path / "broken.png").write_text("not a picture")
    poses = user.open_template("guidance")
    texts = {poses: poses.read_text()}
    for tool, file in (("Import", two_curves(tmp_path / "plate.dxf")), ("Import", tmp_path / "words.csv")):
        bring_in(user, tool, file)
        user.see("#notice", file.name)
    curve = user.open_text(QUICK.replace("\n\n", "\npoints = [[0, 0], [30, 20], [60, 25]]\n"))
    texts[curve] = curve.read_text()
    for tool, file in (("Import", "broken.svg"), ("Picture", "broken.png")):
        bring_in(user, tool, tmp_path / file)
        user.see("#notice", file)
        assert not (user.folder / file).exists()
    assert {path: path.read_text() for path in texts} == texts

    curve.write_text(texts[curve] + '[picture]\nfile = "lost.png"\nwidth = 100\n')
    user.see("#notice", "lost.png cannot be shown")


def test_one_of_a_drawings_curves_is_picked_by_its_picture(user, tmp_path):
    path = user.open_text(QUICK)
    bring_in(user, "Import", two_curves(tmp_path / "two.dxf"))
    user.click("#question .tile", "Curve 2")
    user.wait()
    assert read(path)["task"] == {"kind": "path", "file": "two.dxf", "curve": 2}
    assert np.ptp(load(path).task.points, axis=0) == pytest.approx([80, 40], abs=0.1)


def test_a_picture_takes_any_usual_way_to_write_a_length_and_a_traced_curve_follows(user, tmp_path):
    path = user.open_text(QUICK)
    Image.new("RGB", (40, 20), "teal").save(tmp_path / "photo.png")
    bring_in(user, "Picture", tmp_path / "photo.png")
    user.see(".mark.picture")
    user.take("Curve")
    ends = (500, 400), (700, 400)
    for pixel in (ends[0], (600, 350), ends[1]):
        user.stroke(pixel)
    user.wait()
    share = None
    for typed, length in (("1,200", 1200), ("200 mm", 200), ("2,5 in", 63.5)):
        user.take("Scale")
        user.stroke(*ends)
        user.type_in("#question [name=length]", typed)
        saved = read(path)
        drawn = math.dist(saved["task"]["points"][0], saved["task"]["points"][2])
        share = share or drawn / saved["picture"]["width"]
        assert drawn == pytest.approx(length, rel=0.03) == share * saved["picture"]["width"]


def test_other_units_keep_the_machines_size_and_are_shown_everywhere(user):
    path, page = user.open_template("hatch"), user.page
    before, task, joint = joints(path), read(path)["task"], user.handle("task.joints.G")
    user.press("[data-tab=settings]")
    page.select_option("[name=units]", "in")
    user.wait()
    assert read(path)["units"] == "in" and "converted" in user.words("#notice")
    assert np.array([*joints(path).values()]) == pytest.approx(np.array([*before.values()]), abs=1e-5)
    assert user.handle("task.joints.G") == pytest.approx(joint, abs=1)
    user.press("[data-tab=results]")
    assert " in" in user.words("#input-value") and "input (in)" in user.words("#plots")
    assert "mm" not in user.words("#results") + user.words("#findings")

    user.press("[data-tab=settings]")
    page.select_option("[name=units]", "mm")
    user.wait()
    assert read(path)["task"] == task

    user.press("[data-tab=text]")
    page.fill("#source", path.read_text().replace('units = "mm"', 'units = "cm"'))
    user.press("#notice button", "Convert them from millimetres")
    assert np.array([*joints(path).values()]) == pytest.approx(np.array([*before.values()]), abs=1e-5)


CONVERT = """async (data) => {
    const { convertUnits } = await import("./editor/units.js");
    const { Schema } = await import("./editor/schema.js");
    const schema = new Schema(await (await fetch("api/schema")).json());
    return data.map((own) => {
        const converted = { ...structuredClone(own), units: "in" };
        convertUnits({ schema, data: own, file: {} }, converted, own.units ?? "mm");
        return converted;
    });
}"""


def numbers(value):
    if isinstance(value, dict | list | tuple):
        return [number for item in (value.values() if isinstance(value, dict) else value) for number in numbers(item)]
    return [value] if isinstance(value, float) else []


def test_every_template_is_the_same_design_in_inches(user):
    start(user, "Move a part")
    designs = [read(path) for path in templates().values()]
    for name, design, converted in zip(templates(), designs, user.page.evaluate(CONVERT, designs), strict=True):
        # A speed is read both as a turn and as a slide. Only the reading that the input takes must agree.
        unused = {"operation": {"speed": {"sliding"}}, "load": {"__all__": {"during"}}}
        before, after = (load(own).model_dump(warnings=False, exclude=unused) for own in (design, converted))
        assert numbers(after) == pytest.approx(numbers(before), rel=1e-7), name
