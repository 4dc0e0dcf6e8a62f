"""Whole builds, judged by reading their files back."""

import csv
import json
import re

import cadquery as cq
import ezdxf
import pytest
import trimesh

import mechcad
from mechcad.cad.importing import import_files

NAMES = {"crank": "Kurbel ü 曲柄", "coupler": "../../it's \\ =1+1", "rocker": "spacer"}


def renamed(**overrides):
    links = {
        "A0": ["ground", "crank"],
        "B0": ["ground", "rocker"],
        "A": ["crank", "coupler"],
        "B": ["coupler", "rocker"],
    }
    overrides |= {f"task.joints.{joint}.links": [NAMES.get(k, k) for k in pair] for joint, pair in links.items()}
    return mechcad.load("four-bar", {"name": "../Gelenk 四", "task.points.P.link": NAMES["coupler"], **overrides})


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return mechcad.build(renamed(), tmp_path_factory.mktemp("build") / "out")


def parts_list(folder):
    with (folder / "bom.csv").open(encoding="utf-8-sig", newline="") as file:
        return [{key.lower(): value for key, value in row.items()} for row in csv.DictReader(file)]


def test_the_folder_holds_what_the_report_lists_and_nothing_lands_outside(built):
    found = {p.relative_to(built.folder.parent).as_posix() for p in built.folder.parent.rglob("[!.]*") if p.is_file()}
    assert built.ok and found == {f"out/{name}" for name in built.report["files"]}
    assert json.loads((built.folder / "report.json").read_text("utf-8")) == built.report
    expected = {"assembly.step", "assembly.stl", "drawings.pdf", "bom.csv", "cut/sheet-1.dxf", "drawings/assembly.dxf"}
    assert expected <= set(built.report["files"])


def test_the_assembly_has_a_named_sub_assembly_for_each_link_and_instances_its_parts(built):
    bodies = import_files([built.folder / "assembly.step"]).bodies
    text = (built.folder / "assembly.step").read_text("ascii")
    assert {body.link for body in bodies} == {"ground", *NAMES.values()}
    rows = parts_list(built.folder)
    assert len(bodies) == sum(int(row["quantity"]) for row in rows) == built.report["interference"]["solids"]
    assert len(re.findall(r"= MANIFOLD_SOLID_BREP", text)) == len(rows) < len(bodies)


def test_each_stl_is_watertight_lies_on_the_bed_and_has_its_step_files_volume(built):
    for path in built.folder.glob("parts/*.stl"):
        mesh, solid = trimesh.load(path), cq.importers.importStep(str(path.with_suffix(".step"))).val()
        assert mesh.is_watertight and mesh.bounds[0, 2] == pytest.approx(0, abs=1e-6)
        assert mesh.volume == pytest.approx(solid.Volume(), rel=0.002)
    whole = cq.importers.importStep(str(built.folder / "assembly.step")).val()
    assert trimesh.load(built.folder / "assembly.stl", process=False).volume == pytest.approx(whole.Volume(), rel=0.01)


def test_a_change_reaches_the_solids_the_drawings_and_the_parts_list_together(tmp_path):
    changes = {"fabrication.thickness": 4, "fabrication.pin": 8, "task.lengths.A0-A": 27.5, "fabrication.width": 20}
    folder = mechcad.build(mechcad.load("four-bar", changes), tmp_path, only=["step", "dxf", "csv"]).folder
    box = cq.importers.importStep(str(folder / "parts" / "crank.step")).val().BoundingBox()
    assert (box.xlen, box.ylen, box.zlen) == pytest.approx((47.5, 20, 4))
    drawing = ezdxf.readfile(folder / "drawings" / "crank.dxf")
    texts = " ".join(
        e.dxf.text
        for d in drawing.modelspace().query("DIMENSION")
        for e in d.virtual_entities()
        if "TEXT" in e.dxftype()
    )
    assert {"27.5", "8.2", "4"} <= set(re.findall(r"[\d.]+", texts))
    names = [row["name"] for row in parts_list(folder)]
    assert any(name.startswith("shoulder-screw-8x") for name in names) and "lock-nut-M6" in names
    assert not list(folder.glob("**/*.stl"))


@pytest.mark.slow
def test_a_clashing_build_leaves_the_good_one_whole(tmp_path):
    cq.exporters.export(cq.Workplane().box(6, 6, 600).translate((0, 45, 20)), str(tmp_path / "post.step"))
    mechcad.build("four-bar", tmp_path / "out", only=["step"])
    before = (tmp_path / "out" / "assembly.step").read_bytes()
    design = mechcad.load("four-bar", {"obstacle": [{"file": str(tmp_path / "post.step")}]})
    result = mechcad.build(design, tmp_path / "out", only=["step"])
    assert not result.ok and result.folder == tmp_path / "out" / "failed"
    assert (tmp_path / "out" / "assembly.step").read_bytes() == before
    assert "obstacles" in {body.link for body in import_files([result.folder / "assembly.step"]).bodies}
    assert not mechcad.check(result.folder / "report.json").ok
    again = mechcad.check(result.folder / "assembly.step", design="four-bar")
    assert len(again.report["interference"]["clashes"]) == len(result.report["interference"]["clashes"])
    assert again.save_overlaps(tmp_path / "overlaps.step") and import_files([tmp_path / "overlaps.step"]).bodies


@pytest.mark.slow
def test_the_next_candidate_is_built_when_the_first_cannot_be_made_unless_it_was_picked():
    free = mechcad.solve("guidance").report
    x, y, _ = free["candidates"][free["chosen"]]["mechanism"]["joints"]["B0"]["at"]
    design = mechcad.load("guidance", {"obstacle": [{"box": [[x - 1, y - 1, -500], [x + 1, y + 1, 500]]}]})
    result = mechcad.check(design)
    assert result.ok and result.report["chosen"] != free["chosen"]
    assert "next-candidate" in [f.code for f in result.findings]
    picked = mechcad.check(design, pick=free["chosen"] + 1)
    assert not picked.ok and "in-the-way" in [f.code for f in picked.findings]
