"""A STEP file of too many solids is refused before the kernel reads it, and no other is."""

from pathlib import Path

import cadquery as cq
import pytest

import mechcad
from mechcad.cad.files import STEP_BYTES, unpacked
from mechcad.cad.importing import import_files
from mechcad.cad.step import census, tree
from mechcad.cad.step.entries import split_entries
from tests.cad import step_forms as forms

TESTS = Path(__file__).parents[1]
CUBE = cq.Solid.makeBox(1, 1, 1)


def counted(path):
    text = unpacked(path, path.read_bytes(), STEP_BYTES).decode("latin-1")
    return census.least_bodies(split_entries(path, text)[1])


def cubes(count):
    return cq.Compound.makeCompound([cq.Solid.makeBox(1, 1, 1, (2 * k, 0, 0)) for k in range(count)])


def copies(part, *counts):
    """Assemblies within assemblies, each of so many copies of the last."""
    for level, count in enumerate(counts, 1):
        part = cq.Compound.makeCompound([part.moved(cq.Location((0, (k + 1) * 20**level, 0))) for k in range(count)])
    return part


def saved(shape, path):
    shape.exportStep(str(path))
    return path


@pytest.mark.parametrize("shape", [cubes(12), copies(CUBE, 12), copies(CUBE, 2, 3, 2), copies(cubes(3), 4)])
def test_twelve_solids_are_over_a_limit_of_eleven_and_not_of_twelve(shape, tmp_path, monkeypatch):
    path = saved(shape, tmp_path / "many.step")
    monkeypatch.setattr(census, "MOST_BODIES", 12)
    assert len(import_files([path]).bodies) == 12
    monkeypatch.setattr(census, "MOST_BODIES", 11)
    monkeypatch.delattr(tree, "STEPCAFControl_Reader")
    with pytest.raises(mechcad.InputError, match=r"many\.step holds more than 11 solids"):
        mechcad.check(path)


@pytest.mark.parametrize("form", forms.EXACT, ids=lambda form: form.__name__)
def test_the_count_is_never_too_high(form, tmp_path):
    path = tmp_path / "two.step"
    form(CUBE, CUBE.translate((5, 0, 0)), path)
    assert counted(path) <= len(import_files([path]).bodies)


def test_the_count_of_a_built_assembly_is_exact():
    path = TESTS / "released" / "1-assembly.step.gz"
    assert counted(path) == len(tree.read_step(path).bodies)
