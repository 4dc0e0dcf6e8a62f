import json
import math
import re
from dataclasses import replace
from itertools import combinations, pairwise

import dxfgrabber
import numpy as np
import pypdf
import pytest
import shapely

import mechcad
from mechcad import pipeline
from mechcad.export.workshop.drawings.axes import relation
from mechcad.export.workshop.drawings.callouts import balloon, name
from mechcad.export.workshop.drawings.dimensions import Round, linear, radial
from mechcad.export.workshop.drawings.figure import Figure
from mechcad.export.workshop.drawings.projection import Meshes
from mechcad.export.workshop.drawings.sections import section
from mechcad.export.workshop.drawings.sheets import Content, compose
from mechcad.export.workshop.drawings.to_dxf import write_dxf
from mechcad.export.workshop.marks import Outline
from mechcad.geometry import rotation
from mechcad.layout.parts import Datum
from mechcad.layout.shapes import Circle, Turned
from tests.export.workshop.reading import bom, covered_texts, curve, dimensions, model, modelled, texts, written

CASES = [("conveyor", "laser"), ("quick-return", "laser"), ("jansen", "machine"), ("rgcr", "machine")]


def drawing(run, name):
    return model(run.folder / "drawings" / f"{name}.dxf")


def shown(run, name):
    return [dimension.text for dimension in dimensions(drawing(run, name))]


def short(value):
    return f"{round(value, 2):g}"


@pytest.mark.sweep(quick=2)
@pytest.mark.parametrize("case", CASES)
def test_every_drawing_is_sound_measures_what_it_says_and_has_no_covered_text(built, case):
    run = built(*case)
    made = [part.name for part in run.layout.parts if part.source != "bought"]
    assert {path.stem for path in (run.folder / "drawings").iterdir()} == {"assembly", *made}
    for stem in ("assembly", *made):
        space = drawing(run, stem)
        found, audit = dimensions(space), space.doc.audit()
        assert found and not audit.has_errors and not audit.has_fixes and space.doc.units == 4
        assert [d.shown for d in found] == pytest.approx([d.measured for d in found], abs=0.00501)
        assert covered_texts(space) == []
        assert any(re.fullmatch(r"[125]0*:1|1:[125]0*", text) for text in texts(space))


def test_the_reader_does_notice_a_covered_text(built):
    space = drawing(built(*CASES[0]), "crank")
    title = space.query('TEXT[text=="crank"]').first.dxf.align_point
    space.add_line(title.replace(y=0), title.replace(x=title.x + 2, y=title.y + 1))
    assert "crank" in covered_texts(space)


@pytest.mark.parametrize("case", CASES[:3])
def test_a_plate_has_its_holes_located_and_sized_and_its_title_block_filled(built, case):
    run = built(*case)
    for part, quantity in run.layout.parts.items():
        if part.role != "body":
            continue
        plate, sizes, words = part.shape, shown(run, part.name), texts(drawing(run, part.name))
        assert {part.name, part.material.name, str(quantity)} <= set(words) and short(plate.thickness) in sizes
        assert any(size.endswith(f"R{short(run.layout.sizes.width / 2)}") for size in sizes)
        for hole in plate.holes:
            if isinstance(hole.loop, Circle):
                assert any(size.endswith(f"Ø{short(hole.loop.diameter)} {hole.fit}".strip()) for size in sizes)
            elif len(hole.centres) == 2:
                assert short(abs(hole.centres[1] - hole.centres[0])) in sizes
        joints = run.candidate.mechanism.joints
        pins = [joints[h.name].at for h in plate.holes if h.name in joints and not joints[h.name].slides]
        assert all(short(math.dist(a, b)) in sizes for a, b in combinations(pins, 2))


def test_jansens_published_lengths_are_on_the_drawings(built):
    run = built("jansen", "machine")
    scale = math.dist(*(run.candidate.mechanism.joints[key].at for key in "OM")) / 15
    for link, lengths in {"hip": (41.5, 55.8, 40.1), "foot": (36.7, 65.7, 49.0), "lower": (61.9,)}.items():
        assert {short(scale * length) for length in lengths} <= set(shown(run, link))


def test_the_hole_table_gives_every_centre_that_is_drawn(built):
    space = drawing(built("conveyor", "laser"), "frame")
    circles = space.query('CIRCLE[layer=="OUTLINE"]')
    words, origin = " | ".join(texts(space)), circles[0].dxf.center
    assert len(circles) == 6
    for circle in circles:
        x, y, _ = (round(value, 2) + 0.0 for value in circle.dxf.center - origin)
        assert f"{x:g} | {y:g} | Ø{short(2 * circle.dxf.radius)}" in words


def test_a_turned_pin_has_every_diameter_its_fit_and_its_groove(built):
    run = built("jansen", "machine")
    pin = next(part for part in run.layout.parts if isinstance(part.shape, Turned))
    corners = pin.shape.section
    cylinders = [(a, b) for a, b in pairwise(corners) if a[0] == b[0]]
    (_, head), (_, seat), (groove_start, groove_end), _ = cylinders
    expected = {f"Ø{short(2 * head[0])}", "Ø6 f7", "Ø5.7 h10"}
    expected |= {short(z) for z in (head[1], seat[1] - head[1], groove_end[1] - groove_start[1], corners[-1][1])}
    assert set(shown(run, pin.name)) == expected


@pytest.mark.parametrize("case", CASES)
def test_the_assembly_has_a_balloon_for_every_item_and_a_section_for_every_step(built, case):
    run = built(*case)
    space = drawing(run, "assembly")
    rings = {circle.dxf.center.round(3) for circle in space.query('CIRCLE[layer=="THIN"]')}
    ballooned = {text.dxf.text for text in space.query("TEXT") if text.dxf.align_point.round(3) in rings}
    assert ballooned == {row["item"] for row in bom(run)}
    titled = [
        joint for text in texts(space) if re.match("Steps? \\d", text) for joint in text.split(": ")[1].split(", ")
    ]
    assert sorted(titled) == sorted(step.joint for step in run.layout.steps)
    assert {row["name"] for row in bom(run)} <= set(texts(space))


def test_a_tilted_mechanism_is_drawn_in_its_own_plane_with_its_pivots_and_path(built, tmp_path):
    flat = built("conveyor", "laser").candidate
    tilted = flat.mechanism.transformed(rotation((1, 2, 0.5), 1.0, (30, 0, 9)))
    joints = {key: {"at": j.at, "axis": j.axis, "links": j.links} for key, j in tilted.joints.items()}
    points = {key: {"at": point.at, "link": point.link} for key, point in tilted.points.items()}
    task = {"kind": "linkage", "input": tilted.input, "joints": joints, "points": points}
    run = written(modelled(json.loads(json.dumps({"task": task}))), tmp_path)
    a, b = (joint.at for joint in flat.mechanism.joints_of("ground").values())
    assert short(math.dist(a, b)) in shown(run, "assembly")
    (path,) = drawing(run, "assembly").query('*[layer=="PATH"]')
    true_path = flat.mover.motion(np.linspace(*flat.mechanism.span, 2000)).trace("P")[0][:, :2]
    assert shapely.Polygon(curve(path)).area == pytest.approx(shapely.Polygon(true_path).area, rel=2e-3)


def test_spatial_drawings_give_the_designs_distances_and_twists(built):
    run, task = built("rgcr", "machine"), mechcad.load("rgcr").task
    assert {short(task.arm), f"{short(math.degrees(task.twist))}°"} <= set(shown(run, "rocker"))
    assert short(task.rod) in shown(run, "rod")
    normal = np.cross(task.input.axis, task.output.axis)
    gap = abs(np.subtract(task.output.at, task.input.at) @ normal) / np.linalg.norm(normal)
    twist = math.degrees(math.atan2(np.linalg.norm(normal), abs(np.dot(task.input.axis, task.output.axis))))
    assert {short(gap), f"{short(twist)}°"} <= set(shown(run, "assembly"))


@pytest.mark.parametrize("flip", [1, -1])
def test_the_hand_of_a_twist_is_that_of_a_screw_whichever_way_the_axes_point(flip):
    a = Datum("a", (5.0, 0.0, 0.0), (1.0, 0.0, 0.0))
    for sense, hand in ((1, "right"), (-1, "left")):
        b = Datum("b", (0.0, 0.0, 40.0), (flip * math.sqrt(3) / 2, flip * sense / 2, 0.0))
        assert relation(a, b).row[1:] == relation(b, a).row[1:] == ("40", f"30° {hand}-hand")


def test_the_placer_finds_room_in_a_crowd(tmp_path):
    random = np.random.default_rng(3)
    centres = random.uniform(0, 30, 12) + 1j * random.uniform(0, 30, 12)

    def draw(scale):
        figure = Figure(scale, shapely.box(0, 0, 30, 30))
        figure.draw(Outline(Circle(centre, 3)) for centre in centres)
        for count, centre in enumerate(centres):
            linear(figure, centre, centres[count - 1])
            radial(figure, "diameter", [Round(centre, 1.5)])
            name(figure, f"joint {count}", centre, 1.5)
            balloon(figure, count, [centre])
        return [figure.block]

    write_dxf(tmp_path / "crowd.dxf", [sheet.finished({}) for sheet in compose(Content(30 + 30j, draw), {})])
    assert len(dimensions(model(tmp_path / "crowd.dxf"))) == 24
    assert covered_texts(model(tmp_path / "crowd.dxf")) == []


def test_the_pdf_has_every_sheet_on_standard_paper_with_the_same_dimensions(built):
    run = built("jansen", "machine")
    reader = pypdf.PdfReader(run.folder / "drawings.pdf")
    pages = {entry.title: reader.pages[reader.get_destination_page_number(entry)] for entry in reader.outline}
    papers = {
        (round(page.mediabox.width * 25.4 / 72), round(page.mediabox.height * 25.4 / 72)) for page in reader.pages
    }
    assert papers == {(297, 210), (420, 297)} and "Assembly" in pages
    for part in (part for part in run.layout.parts if part.source != "bought"):
        words = pages[part.name].extract_text()
        assert all(size in words for size in shown(run, part.name))


def test_other_sizes_change_the_solids_the_drawings_and_the_parts_list_together(built, tmp_path):
    before = built("quick-return", "laser")
    after = written(modelled("quick-return", {"O-A": 41.5}, thickness="4 mm", pin="8 mm"), tmp_path)
    assert not {4, 8} & {before.layout.sizes.thickness, before.layout.sizes.pin}
    for run, length, thickness, pin in (
        (before, 36, before.layout.sizes.thickness, before.layout.sizes.pin),
        (after, 41.5, 4, 8),
    ):
        crank, sizes = next(part for part in run.layout.parts if part.name == "crank"), run.layout.sizes
        box, row = run.solids[crank].BoundingBox(), next(row for row in bom(run) if row["name"] == "crank")
        assert (box.xlen, box.zlen) == pytest.approx((length + sizes.width, thickness))
        assert {short(length), short(thickness), f"2× Ø{short(pin + 2 * sizes.clearance)}"} <= set(shown(run, "crank"))
        assert row["size"] == " x ".join(map(short, (length + sizes.width, sizes.width, thickness)))
        assert any("ISO 7379" in row["standard"] and row["size"].startswith(f"{pin:g} x") for row in bom(run))


def test_the_same_run_gives_the_same_bytes(built, tmp_path):
    run = built("conveyor", "laser")
    written(replace(run), tmp_path)
    for path in (path for path in tmp_path.rglob("*") if path.is_file()):
        assert path.read_bytes() == (run.folder / path.relative_to(tmp_path)).read_bytes(), path.name


def test_another_library_reads_the_same_entities(built):
    for path in built("conveyor", "laser").folder.rglob("*.dxf"):
        kinds = ("LINE", "CIRCLE", "LWPOLYLINE", "TEXT")
        theirs = [entity.dxftype for entity in dxfgrabber.readfile(str(path)).modelspace() if entity.dxftype in kinds]
        assert theirs and theirs == [entity.dxftype() for entity in model(path) if entity.dxftype() in kinds]


def test_the_table_of_layers_gives_each_plates_place_in_the_stack(built):
    run = built("conveyor", "laser")
    words = " | ".join(texts(drawing(run, "assembly")))
    for instance, body in zip(run.layout.instances, run.bodies, strict=True):
        if instance.part.role == "body":
            box = body.placed.BoundingBox()
            low, high = (short(round(z, 2) + 0.0) for z in (box.zmin, box.zmax))
            assert f"{body.part} | {body.link} | {low} | {high}" in words


def sections_of(run):
    meshes = Meshes()
    return {s.joint: section(s, run.layout, run.candidate.mechanism, run.bodies, meshes) for s in run.layout.steps}


@pytest.mark.slow
def test_a_section_shows_the_parts_of_its_step_and_no_other_copy_of_them(tmp_path):
    design = mechcad.load("jansen", {"repeat.phases": [0, 110], "fabrication.drive": "stepper"})
    run = written(pipeline.make_solids(pipeline.solve(design, 1)), tmp_path)
    for joint, cut in sections_of(run).items():
        if joint in run.candidate.mechanism.joints:
            assert sorted(each.instance.part.name for each in cut.cuts) == sorted(cut.step.parts)
    # Each flat is square to its throw, so it lies at half of 110° to the web that joins the two throws.
    assert shown(run, "crank-web-2").count("55°") == 2
    assert covered_texts(drawing(run, "assembly")) == []


def test_a_cylinders_eyes_are_in_the_sections_of_their_pins():
    run = modelled("hatch")
    mechanism, cuts = run.candidate.mechanism, sections_of(run)
    halves = mechanism.joints[mechanism.input].links
    eyes = [
        cut.instance.link
        for each in cuts.values()
        for cut in each.cuts
        if cut.instance.link in halves and not cut.instance.joint
    ]
    assert sorted(eyes) == sorted(halves)
