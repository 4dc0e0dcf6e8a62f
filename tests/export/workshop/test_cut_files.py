import re
from collections import Counter
from dataclasses import replace
from itertools import combinations

import cadquery as cq
import numpy as np
import pytest
import shapely

from mechcad.catalogue.materials import Material
from mechcad.export.workshop.cutting import write_cut_files
from mechcad.export.workshop.cutting.coupon import coupon
from mechcad.export.workshop.cutting.labels import hole_names
from mechcad.layout.outlines import rounded
from mechcad.layout.parts import Instance, Part
from mechcad.layout.shapes import Circle, Hole, Plate, disc, polygon
from tests.export.workshop.reading import curve, cut_pieces, model, modelled, with_instances

LASER = [("conveyor", "laser"), ("quick-return", "laser")]
PLY = Material("plywood", 0.6)


def section_of(solid, height):
    """The solid's own section, from the CAD kernel."""
    (face,) = cq.Workplane(obj=solid).section(height).faces().vals()

    def points(edge):
        steps = np.linspace(*edge.bounds(), 2 if edge.geomType() == "LINE" else 200)
        return np.round([point.toTuple()[:2] for point in edge.positions(steps, "parameter")], 6)

    return shapely.build_area(shapely.MultiLineString([points(edge) for edge in face.Edges()]))


def cut_with(run, folder, parts, **sizes):
    run = with_instances(run, [Instance(part, "ground", np.eye(4)) for part in parts])
    layout = replace(run.layout, sizes=replace(run.layout.sizes, **sizes))
    return write_cut_files(replace(run, layout=layout), folder)


def bar(name, length, thickness=3.0, material=PLY, hole=5.0):
    return Part(name, Plate(rounded([0j, length - 10 + 0j], 5), thickness, (Hole(Circle(0j, hole)),)), material, "cut")


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("case", LASER)
def test_each_contour_is_its_solids_section_offset_by_half_the_kerf(built, case):
    run = built(*case)
    assert run.layout.sizes.kerf > 0.1
    for part in (part for part in run.layout.parts if part.source == "cut"):
        (piece,) = cut_pieces(run.folder / "cut" / f"{part.name}.dxf")
        expected = section_of(run.solids[part], part.shape.thickness / 2).buffer(run.layout.sizes.kerf / 2)
        assert len(piece.interiors) == len(expected.interiors)
        assert piece.within(expected.buffer(0.003)) and piece.contains(expected.buffer(-0.003))


@pytest.mark.parametrize("case", LASER)
def test_cuts_are_closed_true_arcs_none_doubled_and_labels_lie_on_the_material(built, case):
    for path in (built(*case).folder / "cut").iterdir():
        space = model(path)
        cuts = space.query('*[layer=="CUT"]')
        assert all(e.dxftype() == "CIRCLE" or (e.dxftype() == "LWPOLYLINE" and e.closed and len(e) < 20) for e in cuts)
        pieces = cut_pieces(path)
        assert sum(1 + len(piece.interiors) for piece in pieces) == len(cuts)
        labels = space.query('*[layer=="ENGRAVE"]')
        assert len(labels) >= len(pieces)
        assert all(any(piece.contains(curve(label)) for piece in pieces) for label in labels)
        assert len(cuts) + len(labels) == len(space) and {e.dxftype() for e in labels} <= {"LINE", "LWPOLYLINE"}


def test_labels_can_be_left_out(tmp_path):
    write_cut_files(modelled("conveyor", engrave=False), tmp_path)
    assert {entity.dxf.layer for path in tmp_path.glob("cut/*") for entity in model(path)} == {"CUT"}


def test_parts_nest_closer_than_their_boxes_could_and_alike_each_time(built, tmp_path):
    corner = Part("corner", Plate(polygon([0, 80, 80 + 8j, 8 + 8j, 8 + 80j, 80j]), 3.0, ()), PLY, "cut")
    for folder in ("first", "second"):
        (tmp_path / folder).mkdir()
        cut_with(built(*LASER[0]), tmp_path / folder, [corner] * 4, sheet=(190.0, 130.0))
    (path,) = tmp_path.glob("first/cut/sheet-*")  # a box for each would put only two or three on this sheet
    assert min(a.distance(b) for a, b in combinations(cut_pieces(path), 2)) > 2.99
    assert path.read_bytes() == (tmp_path / "second/cut/sheet-1.dxf").read_bytes()


@pytest.mark.parametrize("case", LASER)
def test_sheets_hold_every_part_in_its_quantity_apart_and_not_mirrored(built, case):
    run, nested = built(*case), Counter()

    def fingerprint(piece):
        """Unchanged by a turn, but not by a mirror image."""
        holes = np.array([complex(*shapely.Polygon(ring).centroid.coords[0]) for ring in piece.interiors])
        arms = np.array([complex(*piece.centroid.coords[0])]) - holes
        return round(piece.area), round(((arms**2).sum() * arms.sum().conjugate() ** 2).imag / 1e4)

    for path in (run.folder / "cut").glob("sheet-*.dxf"):
        pieces = cut_pieces(path)
        assert shapely.box(0, 0, *run.layout.sizes.sheet).contains(shapely.union_all(pieces).buffer(4.9))
        assert min(a.distance(b) for a, b in combinations(pieces, 2)) > 2.99
        nested.update(map(fingerprint, pieces))
    wanted = Counter()
    for part, quantity in run.layout.parts.items():
        if part.source == "cut":
            wanted[fingerprint(*cut_pieces(run.folder / "cut" / f"{part.name}.dxf"))] += quantity
    assert nested == wanted


def test_each_sheet_has_one_thickness_and_material_and_a_full_one_spills_over(built, tmp_path):
    parts = [*[bar("thin", 80)] * 5, bar("thick", 80, 6.0), bar("clear", 80, material=Material("acrylic", 1.2))]
    assert cut_with(built(*LASER[0]), tmp_path, parts, sheet=(100.0, 50.0)) == []
    assert [len(cut_pieces(path)) for path in sorted(tmp_path.glob("cut/sheet-*"))] == [3, 2, 1, 1]
    order = re.findall(r"sheet-\d.dxf: (\w+), (\d) mm.*holds (\d) x item (\d)", (tmp_path / "cutting.txt").read_text())
    assert [" ".join(words) for words in order] == ["plywood 3 3 1", "plywood 3 2 1", "plywood 6 1 2", "acrylic 3 1 3"]


def test_a_long_part_is_turned_to_fit_and_a_longer_one_is_named(built, tmp_path):
    parts = [bar("upright", 180), bar("diagonal", 200), bar("too-long", 230)]
    (finding,) = cut_with(built(*LASER[0]), tmp_path, parts, sheet=(100.0, 200.0))
    assert finding.code == "part-too-big" and "'too-long'" in finding.message and "241 x 21" in finding.remedy
    pieces = [piece for path in tmp_path.glob("cut/sheet-*") for piece in cut_pieces(path)]
    assert len(pieces) == 2 and all(shapely.box(4.99, 4.99, 95.01, 195.01).contains(piece) for piece in pieces)
    assert (tmp_path / "cut/too-long.dxf").exists()


def test_no_kerf_gives_the_true_size(built, tmp_path):
    cut_with(built(*LASER[0]), tmp_path, [Part("ring", disc(20, 3, 6), PLY, "cut")], kerf=0.0)
    assert [e.dxf.radius for e in model(tmp_path / "cut/ring.dxf").query("CIRCLE")] == [3, 10]


def test_a_hole_that_the_kerf_swallows_is_reported(built, tmp_path):
    (finding,) = cut_with(built(*LASER[0]), tmp_path, [bar("fine", 40, hole=0.8)], kerf=1.0)
    assert finding.code == "kerf-too-wide" and "'fine'" in finding.message


def test_each_hole_of_the_coupon_gives_the_clearance_engraved_under_it(built):
    run = built(*LASER[0])
    sizes, path = run.layout.sizes, run.folder / "cut/fit-coupon.dxf"
    holes = {round(e.dxf.center.x): 2 * e.dxf.radius + sizes.kerf for e in model(path).query("CIRCLE")}
    *labels, caption = coupon(sizes)[1]
    given = {round(text.at.real): sizes.pin + 2 * float(text.text.strip("[]")) for text in labels}
    assert len(holes) == 5 and holes == pytest.approx(given)
    assert f"[{sizes.clearance:g}]" in (run.folder / "cutting.txt").read_text()
    left, _, right, _ = cut_pieces(path)[0].bounds
    assert float(caption.text.split()[1]) == pytest.approx(right - left - sizes.kerf)


def test_machined_links_get_profiles_but_no_sheets_or_coupon(built):
    run = built("jansen", "machine")
    names = {path.stem for path in (run.folder / "cut").iterdir()}
    assert names == {"frame", *run.candidate.mechanism.links[1:]}


def test_each_holes_name_is_engraved_beside_it(built):
    plate = next(part.shape for part in built("conveyor", "laser").layout.parts if part.name == "coupler")
    holes = [centre for hole in plate.holes for centre in hole.centres]
    beside = {text.text: min(holes, key=lambda hole: abs(hole - text.at)) for text in hole_names(plate, [])}
    assert abs(beside["A"] - beside["B"]) == pytest.approx(112.07, abs=0.01)
    assert abs(beside["A"] - beside["P"]) == pytest.approx(149.67, abs=0.01)
