"""Files of every released format still open, whole. Add to tests/released; never edit what is there."""

import gzip
import json
from pathlib import Path

import pytest

import mechcad
from mechcad.cad.importing import import_files

FOLDER = Path(__file__).parent / "released"


def fields(value, path=""):
    if isinstance(value, list):
        return {name for item in value for name in fields(item, path)}
    children = value.items() if isinstance(value, dict) else ()
    return {path, *(name for key, child in children for name in fields(child, f"{path}.{key}"))}


def test_a_format_1_design():
    report = mechcad.check(FOLDER / "1-design.toml").report
    pivot = report["candidates"][0]["mechanism"]["joints"]["A0"]["at"]
    assert report["ok"] and pivot == pytest.approx([-200.733, 48.594, 0], abs=0.2)
    assert [report["fabrication"][key] for key in ("thickness", "width", "bearing")] == [6.35, 30, "ball"]


@pytest.mark.parametrize("name", ["1-saved.toml", "1-report.json"])
def test_a_format_1_saved_design_and_report_give_their_mechanism_and_every_field(name, tmp_path):
    old = json.loads((FOLDER / "1-report.json").read_text("utf-8"))
    new = mechcad.build(FOLDER / name, tmp_path, only=["csv"]).report
    assert fields(old) <= fields(new) and new["fabrication"] == old["fabrication"]
    before, after = (report["candidates"][0]["mechanism"] for report in (old, new))
    assert all(before[key] == after[key] for key in ("points", "settings", "input", "range"))
    assert all(joint["at"] == after["joints"][name]["at"] for name, joint in before["joints"].items())


def test_a_format_1_design_with_loads():
    report = mechcad.check(FOLDER / "1-loads-design.toml").report
    chosen = report["candidates"][report["chosen"]]
    assert report["ok"] and chosen["links"] == 6 and report["strength"]["min_safety"] >= 2.5
    assert chosen["stroke"] == pytest.approx({"extent": 50, "time_ratio": 1.1}, rel=1e-3)
    assert report["load"][0]["torque"] == pytest.approx([0, 0, 0.22597], abs=1e-5)  # 2 lbf in
    assert report["drive"]["kind"] == "stepper" and report["fabrication"]["engrave"] is False


@pytest.fixture(scope="module")
def sprung(tmp_path_factory):
    """The path and the content of the report that was written for 1-spring-design.toml."""
    path = tmp_path_factory.mktemp("released") / "report.json"
    path.write_bytes(gzip.decompress((FOLDER / "1-spring-report.json.gz").read_bytes()))
    return path, json.loads(path.read_text("utf-8"))


@pytest.mark.parametrize("source", ["design", "report"])
def test_a_format_1_design_and_report_keep_their_loads_and_spring(source, sprung, tmp_path):
    path, old = sprung
    new = mechcad.build(path if source == "report" else FOLDER / "1-spring-design.toml", tmp_path, only=["csv"]).report
    assert new["ok"] and fields(old) <= fields(new)
    for key in ("name", "operation", "load", "spring", "without_springs", "fabrication"):
        assert new[key] == old[key], key
    assert new["candidates"][0]["mechanism"]["joints"].keys() == old["candidates"][0]["mechanism"]["joints"].keys()
    # The parts' own masses count too, and a later version may shape the parts otherwise.
    assert max(map(abs, new["loads"]["effort"])) == pytest.approx(max(map(abs, old["loads"]["effort"])), rel=0.05)


def test_a_format_1_assembly_with_a_spring_has_every_solid_in_its_link(sprung):
    (report, old), path = sprung, FOLDER / "1-spring-assembly.step.gz"
    found = import_files([path])
    assert len(found.bodies) == old["interference"]["solids"] and not found.cautions
    assert {body.link for body in found.bodies} == set(old["layers"])
    assert mechcad.check(path).ok
    assert mechcad.check(path, design=report).ok and mechcad.check(path, design=FOLDER / "1-spring-design.toml").ok
