"""STEP and STL as other programs save them."""

import gzip
from pathlib import Path

import cadquery as cq
import numpy as np
import pytest

import mechcad
from mechcad.cad import files
from mechcad.cad.importing import import_files
from mechcad.cad.step import names
from mechcad.findings import InputError
from tests.cad import step_forms as forms

FILES = Path(__file__).parent / "files"
RELEASED = Path(__file__).parents[1] / "released"
CUBE = cq.Solid.makeBox(10, 10, 10)


def verdict(path):
    return mechcad.check(path).report["interference"]


def refusal(path):
    with pytest.raises(InputError) as caught:
        mechcad.check(path)
    return caught.value.findings[0]


@pytest.mark.parametrize(
    ("name", "volume", "parts"),
    [
        ("closed-shell.step", 200, ["bracket (2)", "block"]),
        ("mirrored.step", 1000, ["p0", "p1"]),
        ("tessellated.step", 200, ["tessellated", "tessellated (2)"]),
        ("cubes.stpZ", 200, ["AAAA", "BBBB"]),
        ("bodies.step", 200, ["lever", "catch"]),
        ("gbk-names.step", 200, ["曲柄", "连杆"]),
    ],
)
def test_the_sample_files_clash(name, volume, parts):
    (clash,) = verdict(FILES / name)["clashes"]
    assert (clash["volume"], list(clash["parts"])) == (pytest.approx(volume), parts)


def test_an_open_sheet_is_undecided():
    result = mechcad.check(FILES / "open-sheet.step")
    assert not result.ok and [finding.code for finding in result.findings] == ["undecided"]


def overlapping_pair(random):
    """One of them may lie wholly within the other."""

    def body(size):
        sides = size * random.uniform(0.7, 1.3, 3)
        box, cylinder = cq.Solid.makeBox(*sides), cq.Solid.makeCylinder(sides[0] / 2, sides[2])
        solid = (box, cylinder)[random.integers(2)]
        solid = solid.translate(-solid.Center()).rotate((0, 0, 0), tuple(random.normal(size=3)), random.uniform(0, 360))
        return solid.translate(cq.Vector(*(centre + random.uniform(-1.5, 1.5, 3))))

    centre = random.uniform(-60, 60, 3)
    return [body(size) for size in random.permutation([20, random.choice([4, 20])])]


@pytest.mark.sweep(quick=6)
@pytest.mark.parametrize("form", [*forms.EXACT, *forms.DOUBTFUL], ids=lambda form: form.__name__)
def test_two_bodies_that_overlap_are_never_clear(form, tmp_path):
    random = np.random.default_rng(list(form.__name__.encode()))
    for turn in range(4):
        (a, b), path = overlapping_pair(random), tmp_path / f"pair{turn}.step"
        form(a, b, path)
        if form is forms.unknown_solid:
            assert "THICKENED_FACE_SOLID" in refusal(path).message
        elif form is forms.face_missing:
            assert verdict(path)["undecided"]
        else:
            (clash,) = verdict(path)["clashes"]
            assert clash["volume"] == pytest.approx(a.intersect(b).Volume(), rel=0.03)


@pytest.mark.parametrize("form", [*forms.EXACT, forms.face_missing], ids=lambda form: form.__name__)
def test_two_bodies_that_stand_apart_are_clear_by_their_gap(form, tmp_path):
    form(CUBE, cq.Solid.makeBox(3, 4, 5, (13, 2, 1)), tmp_path / "pair.step")
    result = mechcad.check(tmp_path / "pair.step")
    assert result.ok and result.report["interference"]["min_clearance"] == pytest.approx(3)


def test_a_part_whose_file_is_gone_is_named(tmp_path):
    forms.spread_over_files(CUBE, CUBE.translate(cq.Vector(20, 0, 0)), tmp_path / "top.step")
    part = sorted(tmp_path.glob("top-*"))[-1]
    part.unlink()
    finding = refusal(tmp_path / "top.step")
    assert finding.code == "missing-part" and part.name in finding.message
    part.write_bytes((tmp_path / "top.step").read_bytes())
    assert "holds itself" in refusal(tmp_path / "top.step").message


@pytest.mark.parametrize(
    ("words", "page"),
    [
        (["Stößel", "Führung"], "cp1252"),
        (["pièce", "Ø10"], "cp1252"),
        (["底座", "螺栓M6"], "gbk"),
        (["クランク", "表示板"], "cp932"),
        (["Корпус", "Вал"], "cp1251"),
        (["底座", "連桿"], "cp950"),
    ],
)
def test_names_in_a_code_page(words, page):
    raw = [word.encode(page).decode("latin-1") for word in words]
    assert [names.decoded(name, names.code_page(raw)) for name in raw] == words


def test_files_over_the_limit_are_refused_unread(tmp_path):
    for name, limit in (("huge.step", files.STEP_BYTES), ("huge.stl", files.STL_BYTES)):
        with (tmp_path / name).open("wb") as file:
            file.truncate(limit + 1)
        assert refusal(tmp_path / name).code == "too-large"
    with pytest.raises(InputError, match="over the limit"):
        files.unpacked(Path("bomb.stpZ"), gzip.compress(bytes(2**21)), 2**20)


def test_a_binary_stl_file_may_have_trailing_bytes_but_not_uncounted_facets(tmp_path):
    path = tmp_path / "cube.stl"
    CUBE.copy().exportStl(str(path))
    data = path.read_bytes()
    for trailer in (b"\n", bytes(500), b"written by a scanner"):
        path.write_bytes(b"solid".ljust(80) + data[80:] + trailer)
        assert len(import_files([path]).bodies) == 1
    path.write_bytes(data + data[84:])
    assert refusal(path).code == "damaged-file"


@pytest.mark.slow
def test_a_build_with_a_tessellated_obstacle_loads_in_cadquery_and_checks_again(tmp_path):
    far = [cq.Solid.makeBox(10, 10, 10, (x, 900, 0)) for x in (0, 20)]
    forms.facets_beside_solid(*far, tmp_path / "bed.step")
    changes = {"name": "crank", "fabrication.process": "print", "obstacle": [{"file": str(tmp_path / "bed.step")}]}
    design = mechcad.load("four-bar", changes)
    built = mechcad.build(design, tmp_path / "out", only=["step"])
    loaded = cq.Assembly.importStep(str(built.folder / "assembly.step"))
    assert built.ok and {child.name for child in loaded.children} == {
        "ground",
        "crank",
        "coupler",
        "rocker",
        "obstacles",
    }
    assert len(loaded.toCompound().Solids()) == built.report["interference"]["solids"]
    obstacles = loaded["obstacles"].toCompound()
    assert obstacles.isValid() and obstacles.Volume() == pytest.approx(2000)
    assert mechcad.check(built.folder / "assembly.step", design=design).ok


def test_a_released_assembly_is_still_checked_against_its_design():
    result = mechcad.check(RELEASED / "1-assembly.step.gz", design=RELEASED / "1-saved.toml")
    assert result.ok and result.report["interference"]["solids"] == 31
