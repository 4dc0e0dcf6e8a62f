"""A design file gives the same design however it was saved."""

import json
import tomllib

import pytest

import mechcad

CLEAN = """\
# Förderband, 22°
units = "cm"

[task]
kind = "path"
closed = true
points = [[0, 0.5], [-6.25, 11], [-17, 13], [3, -2]]

[require]
type = "crank-rocker"
link_length = [3, 30]

[fabrication]
process = "print"
thickness = 0.45
"""
FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16-be-unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "gbk": CLEAN.replace("Förderband", "输送机").encode("gbk"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(" = ", "\t=\t").encode(),
    "empty-rows": CLEAN.replace("\n", "\n\n  \n").encode(),
    "upper-case": CLEAN.upper().encode(),
    "title-case": CLEAN.title().replace("Crank-Rocker", "Crank Rocker").encode(),
    "smart-quotes": CLEAN.replace('= "', "= “").replace('"\n', "”\n").replace("-6", "−6").encode(),
    "semicolons-and-decimal-commas": CLEAN.replace(", ", "; ").replace(".", ",").encode(),
    "decimal-comma": CLEAN.replace("0.45", "0,45").encode(),
    "own-unit": CLEAN.replace("0.45", '"4,5 MM"').replace('"cm"', '"Centimetres"').encode(),
    "json": json.dumps(tomllib.loads(CLEAN)).encode("utf-16"),
}


def loaded(tmp_path, content, name="design.toml"):
    (tmp_path / name).write_bytes(content)
    return mechcad.load(tmp_path / name)


def test_values_become_millimetres(tmp_path):
    design = loaded(tmp_path, CLEAN.encode())
    assert design.task.points[1] == (-62.5, 110) and design.fabrication.thickness == 4.5 and design.name == "design"


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_design(tmp_path, form):
    assert loaded(tmp_path, FORMS[form]) == loaded(tmp_path, CLEAN.encode())


@pytest.mark.parametrize("text, millimetres", [("1/8 in", 3.175), ("1 1/2in", 38.1), ('.25"', 6.35), ("0.01 m", 10)])
def test_a_length_may_name_its_unit(text, millimetres):
    design = mechcad.load("conveyor", {"fabrication.thickness": text})
    assert design.fabrication.thickness == pytest.approx(millimetres)


def test_a_guessed_code_page_is_admitted_where_it_matters(tmp_path):
    design = loaded(tmp_path, f'name = "Größe"\n{CLEAN}'.encode("cp1252"))
    assert design.name == "Größe" and [f.code for f in design._cautions] == ["guessed-encoding"]


@pytest.mark.parametrize("written", ["my curves/曲线 1.csv", r"my curves\曲线 1.csv", r"my curves\\曲线 1.CSV"])
def test_paths_with_spaces_other_scripts_and_backslashes(tmp_path, written):
    (tmp_path / "my curves").mkdir()
    (tmp_path / "my curves" / "曲线 1.csv").write_text("0,0\n1,2\n3,5\n")
    design = loaded(tmp_path, f'[task]\nkind = "path"\nfile = "{written}"'.encode(), "мой проект.toml")
    assert design.name == "мой проект" and design.task.points == ((0, 0), (1, 2), (3, 5))


def test_names_may_be_referred_to_in_another_case():
    changes = {"task.input": "a0", "task.joints.B0.links": ["Ground", "Rocker"], "task.points.P.link": "COUPLER"}
    assert mechcad.solve(mechcad.load("four-bar", changes)).report["candidates"][0]["type"] == "crank-rocker"


def test_overrides_reach_into_lists_and_match_a_length_either_way_round():
    assert mechcad.load("conveyor", {"task.poses[2].at": [1, 2]}).task.poses[1].at[1] == 20
    lengths = mechcad.load("four-bar", {"task.lengths.A-A0": 28}).task.lengths
    assert lengths["A0-A"] == 28 and len(lengths) == 5


def test_the_callers_mapping_is_left_alone():
    data = tomllib.loads(CLEAN)
    mechcad.load(data, {"task.closed": False})
    assert data == tomllib.loads(CLEAN)
