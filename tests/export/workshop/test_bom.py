import json
from dataclasses import replace

import cadquery as cq
import numpy as np
import pypdf
import pytest

from mechcad.cad.assembly import Body
from mechcad.export.step import write_assembly
from mechcad.export.workshop.bom import parts_list
from mechcad.geometry import translation
from mechcad.mechanism import OBSTACLES
from tests.export.workshop.reading import bom, covered_texts, model, modelled, texts, written

NAMES = {"crank": "Kurbel-ä-кривошип-曲柄", "coupler": "=1+1;@x", "rocker": r"50%%c\P^"}


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    """A four-bar with awkward names, an attachment and two equal obstacles."""
    crank, coupler, rocker = NAMES.values()
    joints = {
        "Ö": {"at": [0, 0], "links": ["ground", crank]},
        "A": {"at": [0, 30], "links": [crank, coupler]},
        "B": {"at": [90, 70], "links": [coupler, rocker]},
        "C": {"at": [100, 0], "links": ["ground", rocker]},
    }
    run = modelled(
        json.loads(json.dumps({"name": "Getriebe-β", "task": {"kind": "linkage", "input": "Ö", "joints": joints}}))
    )
    box = cq.Solid.makeBox(10, 20, 5)
    own = [Body("pen", "-pen", coupler, box, translation((40, 60, 60)))]
    own += [Body(f"stop {k}", "stop", OBSTACLES, box, translation((160, 30 * k, 0))) for k in range(2)]
    return written(replace(run, bodies=(*run.bodies, *own)), tmp_path_factory.mktemp("odd"))


def test_the_quantities_add_up_to_the_solids_in_the_step_file(odd, built, tmp_path):
    for run in (odd, built("rgcr", "machine")):
        write_assembly(run.name, run.bodies, tmp_path / "assembly.step")
        solids = cq.importers.importStep(str(tmp_path / "assembly.step")).solids().vals()
        assert sum(int(row["quantity"]) for row in bom(run)) == len(solids)
        assert [row["item"] for row in bom(run)] == [str(k + 1) for k in range(len(bom(run)))]


def test_the_users_own_solids_have_rows_and_balloons(odd):
    rows = parts_list(odd)[-2:]
    assert [(r.name, r.quantity, r.source, r.size, r.mass_g) for r in rows] == [
        ("-pen", 1, "attachment", "10 x 20 x 5", None),
        ("stop", 2, "obstacle", "10 x 20 x 5", None),
    ]
    words = texts(model(odd.folder / "drawings/assembly.dxf"))
    assert all(words.count(str(row.item)) >= 2 for row in rows)


def test_a_row_has_the_standard_the_size_and_the_mass(built):
    run = built("conveyor", "laser")
    rows, sizes = {row["name"]: row for row in bom(run)}, run.layout.sizes
    assert all(row["standard"] and row["size"] for row in rows.values() if row["source"] == "bought")
    assert all((run.folder / row["file"]).exists() for row in rows.values() if row["source"] == "cut")
    length, width, thickness = map(float, rows["crank"]["size"].split(" x "))
    area = (length - width) * width + np.pi * (width**2 - 2 * (sizes.pin + 2 * sizes.clearance) ** 2) / 4
    assert float(rows["crank"]["mass_g"]) == pytest.approx(area * thickness * sizes.material.density / 1000, rel=1e-3)


def test_excel_reads_the_names_and_runs_none(odd):
    content = (odd.folder / "bom.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbfitem,") and content.count(b"\r\n") == content.count(b"\n")
    assert {NAMES["crank"], "'=1+1;'@x", "'-pen"} <= {row["name"] for row in bom(odd)}
    assert not any(cell.startswith(tuple("=+-@")) for row in bom(odd) for cell in row.values())


def test_names_stay_text_in_the_drawings(odd):
    space = model(odd.folder / "drawings/assembly.dxf")
    assert {NAMES["crank"], NAMES["coupler"], r"50% %c\ P^ ", "Getriebe-β"} <= set(texts(space))
    assert covered_texts(space) == []
    page = pypdf.PdfReader(odd.folder / "drawings.pdf").pages[0].extract_text()
    assert all(words in page for words in ("Kurbel-ä-", "кривошип", "曲柄", NAMES["coupler"], NAMES["rocker"]))


def test_the_order_of_assembly_gives_each_step_with_its_items(built):
    run = built("conveyor", "laser")
    items = {row["name"]: row["item"] for row in bom(run)}
    _, *blocks = (run.folder / "assembly.txt").read_text("utf-8").split("\nStep ")
    for block, step in zip(blocks, run.layout.steps, strict=True):
        listed = [line.split() for line in block.splitlines() if " x item " in line]
        assert block.splitlines()[0].endswith(step.joint)
        assert [name for count, *_, name in listed for _ in range(int(count))] == list(step.parts)
        assert all(items[name] == item for *_, item, name in listed)
