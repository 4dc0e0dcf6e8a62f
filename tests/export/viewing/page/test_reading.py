"""The page can be read alone: it states the task and the assembly, names its figures, and keeps to one unit."""

import html
import json
import re

import numpy as np
import pytest

from mechcad import pipeline
from mechcad.design import load
from mechcad.design.templates import templates
from mechcad.export.viewing.page import write_page
from mechcad.export.viewing.page.scene import scene_data
from mechcad.export.viewing.page.task import task_section
from mechcad.run import Run
from mechcad.units import MILLIMETRES, using

NOTE_WORDS = """
window.written = new Set();
const fillText = CanvasRenderingContext2D.prototype.fillText;
CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
  written.add(text);
  fillText.call(this, text, ...rest);
};
"""


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def pushed(unit):
    """A slider that pushes a crank, with a spring. It is one machine in any unit."""

    def at(*inches):
        return [f"{value} in" for value in inches]

    joints = {
        "S": {"at": at(4, 0), "links": ["ground", "block"], "type": "prismatic", "axis": [1, 0, 0]},
        "B": {"at": at(4, 0), "links": ["block", "rod"]},
        "A": {"at": at(0, 1.5), "links": ["rod", "crank"]},
        "A0": {"at": at(0, 0), "links": ["ground", "crank"]},
    }
    task = {"kind": "linkage", "input": "S", "range": at(-0.5, 1), "joints": joints}
    task["points"] = {"P": {"link": "rod", "at": at(2, 2)}}
    ends = [{"link": "ground", "at": at(-4, 2)}, {"link": "crank", "at": at(0, 1)}]
    spring = {"ends": ends, "rate": "10 N/in", "free_length": "3 in"}
    return pipeline.solve(load({"units": unit, "task": task, "spring": [spring], "operation": {"speed": "2 in/s"}}))


@pytest.mark.parametrize(("unit", "rate", "tick"), [("in", "10 N/in", "0.5"), ("m", "394 N/m", "0.02")])
def test_the_page_is_in_the_designs_unit(open_page, unit, rate, tick):
    page = open_page(pushed(unit), width=1366, script=NOTE_WORDS)
    inch = 25.4 / MILLIMETRES[unit]
    page.wait_for_function("() => [...written].some((text) => / /.test(text)) && written.has('0')")
    page.wait_for_function("(tick) => written.has(tick)", arg=tick)
    (scale_bar,) = [text for text in page.evaluate("[...written]") if " " in text]
    assert scale_bar.split()[1] == unit
    assert 0.1 * inch < float(scale_bar.split()[0]) < 2 * inch

    value, name = page.inner_text(".plot output >> nth=0").replace("x", "").split("y")[0], page.inner_text(".axis")
    assert (float(value), name) == (pytest.approx(2 * inch, rel=1e-3), f"input ({unit})")
    page.focus("#scrubber")
    page.keyboard.press("End")
    value, name = page.inner_text("#input-value").split()
    assert (float(value), name) == (pytest.approx(inch, rel=1e-3), unit)

    text = page.inner_text("body")
    assert rate in text
    assert f"{2 * inch:g} {unit}/s" in text
    assert not re.search(r"\bmm\b", text)


@pytest.mark.parametrize("name", templates())
def test_the_task_of_every_template_is_stated_in_its_unit(name):
    design = load(name)
    with using("in"):
        text = words(task_section(Run(name, design)))
    assert re.search(r"\d (in|deg)\b|\) in\b", text)
    assert not re.search(r"\bmm\b|None|False", text)
    assert all(key.replace("_", " ") in text.lower() for key in design.require.model_fields_set)


def test_the_task_gives_the_numbers_of_the_file():
    task = {"kind": "stroke", "travel": 4, "time_ratio": 1.4}
    require = {"max_play": 0.02, "min_transmission_angle": 40, "max_effort": "2 N m"}
    loads = [{"point": "P", "force": [0, -30], "during": [0, 90]}]
    design = load({"units": "in", "task": task, "require": require, "load": loads, "operation": {"speed": 45}})
    with using(design.units):
        text = words(task_section(Run("feeder", design)))
    asked = ("to and fro over 4 in", "Time ratio 1.4", "Max play 0.02 in", "angle 40 deg", "effort 2 N m", "45 rpm")
    assert all(each in text for each in (*asked, "a force of (0, -30) N at P, from input 0 deg to 90 deg"))


def test_the_order_of_assembly_is_on_the_page(open_page, built_conveyor):
    page = open_page(built_conveyor)
    shown = page.locator(".steps > li").all_inner_texts()
    assert len(shown) == len(built_conveyor.layout.steps) > 3
    for text, step in zip(shown, built_conveyor.layout.steps, strict=True):
        assert all(each in text for each in (step.text, *step.parts))
    page.click(".steps button >> nth=0")
    assert page.is_visible("#show-all")


def test_a_paths_worst_miss_and_its_rms_are_both_named(tmp_path):
    run = pipeline.solve(load("path", {"search.effort": 0.05}))
    write_page(run, tmp_path / "page.html")
    text = words((tmp_path / "page.html").read_text("utf-8"))
    worst, rms = map(float, re.search(r"Misses by up to (\S+) mm.*?The rms miss is (\S+) mm", text).groups())
    misses = run.candidate.fit.misses
    assert (worst, rms) == pytest.approx((misses.max(), np.sqrt(np.mean(misses**2))), rel=0.005)
    assert worst > 1.2 * rms


@pytest.mark.parametrize(
    ("name", "gravity"),
    [("rssr", [0, -9.81]), ("rssr", [9.81, 0]), ("rssr", [0, 0, 9.81]), ("rssr", [3, 4, -5]), ("four-bar", [9.81, 0])],
)
def test_gravity_points_down_the_view(name, gravity):
    run = pipeline.solve(load(name, {"operation.gravity": gravity}))
    scene = json.loads(json.dumps(scene_data(run)))
    basis = np.array(scene["view"]["basis"])
    assert basis @ scene["down"] == pytest.approx([0, -1, 0])
    assert basis @ basis.T == pytest.approx(np.eye(3))
    assert np.linalg.det(basis) == pytest.approx(1)  # not a mirror image


def test_a_linkage_that_lies_flat_still_faces_the_eye():
    run = pipeline.solve(load("four-bar", {"operation.gravity": [0, 0, -9.81]}))
    assert scene_data(run)["view"]["basis"] == pytest.approx(np.eye(3))


def test_an_obstacle_is_drawn_before_any_build(open_page):
    inked = """() => {
      const canvas = document.getElementById("overlay");
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((alpha, k) => k % 4 === 3 && alpha).length / (data.length / 4);
    }"""
    shares = []
    for obstacles in ([], [{"box": [[-100, -100, -150], [100, 100, -50]]}]):
        page = open_page(pipeline.solve(load("rssr", {"obstacle": obstacles})))
        shares.append(page.wait_for_function(inked).json_value())
    assert shares[0] < 0.06 and shares[1] > 0.12
