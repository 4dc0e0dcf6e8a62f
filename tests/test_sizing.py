"""From a loaded design to parts that carry the load, or to a refusal that says what would."""

import re
import tomllib

import cadquery as cq
import numpy as np
import pytest

import mechcad
from mechcad import pipeline
from mechcad.cad.assembly import Body
from mechcad.export.report import report
from mechcad.export.summary import summary
from mechcad.geometry import rotation, translation
from mechcad.pipeline.weighing import link_masses

LAMBDA = tomllib.loads("""
[task]
kind = "linkage"
input = "A0"
lengths = { A0-A = 30, A-B = 75, B0-B = 75, B-P = 75, A-P = 150 }
points.P = { at = [55, 125], link = "coupler" }
[task.joints]
A0 = { at = [0, 0], links = ["ground", "crank"] }
B0 = { at = [60, 0], links = ["ground", "rocker"] }
A = { at = [-30, 0], links = ["crank", "coupler"] }
B = { at = [10, 65], links = ["coupler", "rocker"] }
""")
PUMP = tomllib.loads("""
units = "m"
operation = { speed = 6, gravity = [0, -9.81] }
load = [{ point = "P", force = [0, -3000] }]
fabrication.drive = "motor"
[task]
kind = "linkage"
input = "O"
points.P = { at = [5, 2.5], link = "beam" }
[task.joints]
O = { at = [0, 0], links = ["ground", "crank"] }
A = { at = [0.5, 0], links = ["crank", "pitman"] }
B = { at = [0, 2.5], links = ["pitman", "beam"] }
C = { at = [2.2, 2.5], links = ["ground", "beam"] }
""")
HATCH = tomllib.loads("""
fabrication.drive = "actuator"
[task]
kind = "linkage"
input = "C"
range = [0, 100]
points.P = { at = [400, 10], link = "hatch" }
[task.joints]
H = { at = [0, 0], links = ["ground", "hatch"] }
G = { at = [300, -220], links = ["ground", "barrel"] }
C = { type = "prismatic", at = [240, -120], axis = [-120, 200], links = ["barrel", "rod"] }
R = { at = [180, -20], links = ["rod", "hatch"] }
""")
MACHINED = {"process": "machine", "material": "aluminium"}


def made(design, force=0, **fabrication):
    load = {"load": [{"point": "P", "force": [0, -force]}]} if force else {}
    design = {**design, **load, "fabrication": design.get("fabrication", {}) | fabrication}
    return pipeline.make_solids(pipeline.solve(mechcad.load(design)))


def finding(run, code):
    return next(str(found) for found in run.findings if found.code == code)


def test_masses_agree_with_the_formulas_for_a_turned_box():
    box, turn = cq.Solid.makeBox(10, 20, 40), rotation((0, 0, 1), np.pi / 2)
    halves = [Body("a", "a", "link", box, turn @ translation((x, 0, 0))) for x in (0, 10)]
    whole = link_masses((body, 2.0) for body in halves)["link"]
    assert whole.mass == pytest.approx(0.032)
    assert whole.centre == pytest.approx((-10, 10, 20))
    assert whole.inertia == pytest.approx(0.032 / 12 * np.diag([2000, 2000, 800]), abs=1e-9)


def test_with_no_load_the_sizes_stay_and_the_summary_says_so():
    run = made(LAMBDA)
    assert "Strength: not checked" in summary(run)
    assert report(run)["strength"].items() >= {"checked": False, "min_safety": None}.items()
    assert report(run)["strength"]["checks"] == []
    assert run.layout.sizes == made(LAMBDA, 0.5).layout.sizes
    assert all(0.001 < body.mass < 0.2 for body in run.masses.values())


def test_a_heavy_load_grows_the_parts_until_they_hold():
    run = made(LAMBDA, 2000, **MACHINED)
    found = report(run)
    assert run.ok
    assert 2 <= found["strength"]["min_safety"] < 3
    assert found["fabrication"]["pin"] == max(found["strength"]["pins"].values()) > 12
    modes = {check["mode"] for check in found["strength"]["checks"]}
    assert {"pin shear", "pin bending", "hole bearing", "tear-out", "bush pressure", "buckling"} <= modes
    assert "The handle needs" in finding(run, "heavy-handle")


def test_fixed_sizes_are_refused_and_the_sizes_named_do_hold():
    run = made(LAMBDA, 200, **MACHINED, pin=4, thickness=3)
    assert not run.ok
    assert not run.bodies
    text, weakest = finding(run, "too-weak"), run.strength.checks[0]
    assert weakest.part in text
    assert weakest.mode in text
    advised = {key: float(size) for key, size in re.findall(r"fabrication\.(\w+) = ([\d.]+) mm", text)}
    assert advised
    assert made(LAMBDA, 200, **MACHINED, **{"pin": 4, "thickness": 3, **advised}).ok


@pytest.mark.slow
def test_a_five_metre_pump_beam_is_not_made_of_acrylic():
    run = made(PUMP)
    assert run.ok
    assert run.strength.min_safety >= 2
    assert run.layout.sizes.material.name in finding(run, "stronger-material")
    assert "too weak" in finding(made(PUMP, material="acrylic", process="laser"), "too-weak")


def test_the_stepper_suits_the_load_or_none_is_enough():
    light, heavier, heavy = (made(LAMBDA, force, **MACHINED, drive="stepper") for force in (5, 30, 300))
    assert [run.drive.name for run in (light, heavier)] == ["NEMA 17 x 48", "NEMA 34 x 80"]
    assert any(heavier.drive.name in part.size for part in heavier.layout.parts)
    assert report(light)["drive"]["margin"] > 1.5
    assert "No stepper" in finding(heavy, "drive-too-weak")


def test_the_actuator_suits_the_load():
    assert "L16" in made(HATCH).drive.name
    run = made(HATCH, 150, **MACHINED)
    assert run.ok
    assert run.drive.name.startswith("12 V actuator, 125 mm stroke")
    assert run.drive.gives > 1.25 * run.loads.peak_effort.value


def test_an_actuator_needs_a_slide_between_two_eyes_at_a_stock_distance():
    with pytest.raises(mechcad.InputError, match="the input A0 turns"):
        made(LAMBDA, drive="actuator")
    run = made({**HATCH, "task": {**HATCH["task"], "range": [-40, 200]}})
    assert "from 193.2 to 433.2 mm apart" in finding(run, "no-stock-actuator")
