import csv
import io

import numpy as np
import pytest

from mechcad.design import load
from mechcad.export.viewing.motion_table import write_motion_table
from mechcad.pipeline import solve

CRANK, ROD = 30, 110


def slider_crank_table(folder, pin="B", **task):
    joints = {
        "O": {"at": [0, 0], "links": ["ground", "crank"]},
        "A": {"at": [0, CRANK], "links": ["crank", "rod"]},
        pin: {"at": [(ROD**2 - CRANK**2) ** 0.5, 0], "links": ["rod", "slider"]},
        "S": {"type": "prismatic", "at": [100, 0], "axis": [1, 0], "links": ["ground", "slider"]},
    }
    run = solve(load({"task": {"kind": "linkage", "input": "O", "joints": joints, **task}}))
    write_motion_table(run, folder / "motion.csv")
    return (folder / "motion.csv").read_text("utf-8-sig")


def columns(text):
    headings, *rows = csv.reader(io.StringIO(text))
    return dict(zip(headings, np.array(rows, float).T, strict=True))


def test_a_slider_crank_follows_the_textbook_formula(tmp_path):
    table = columns(slider_crank_table(tmp_path))
    assert np.allclose(table["input (deg)"], np.arange(361))

    def slider(degrees):
        angle = np.radians(degrees + 90)
        return CRANK * np.cos(angle) + np.sqrt(ROD**2 - (CRANK * np.sin(angle)) ** 2)

    before, now, after = (slider(table["input (deg)"] + step) for step in (-0.01, 0, 0.01))
    assert np.allclose(table["x B (mm)"], now)
    assert np.allclose(table["travel S (mm)"], now - now[0], atol=1e-7)
    assert np.allclose(table["vx B (mm/deg)"], (after - before) / 0.02, atol=1e-7)
    assert np.allclose(table["ax B (mm/deg^2)"], (after - 2 * now + before) / 1e-4, atol=1e-7)
    assert np.allclose(table["turn O (deg)"], np.arange(361))
    assert np.allclose(table["turn velocity O (deg/deg)"], 1)
    assert np.allclose(table["transmission angle (deg)"], np.degrees(np.arccos(abs(table["y A (mm)"]) / ROD)))


def test_a_sliding_input_gives_rates_per_millimetre(tmp_path):
    table = columns(slider_crank_table(tmp_path, input="S", range=[-10, 10]))
    assert table["input (mm)"][[0, -1]].tolist() == [-10, 10]
    slope = np.gradient(table["turn O (deg)"], table["input (mm)"], edge_order=2)
    assert np.allclose(table["turn velocity O (deg/mm)"], slope, atol=1e-4)


@pytest.mark.sweep(quick=1)
@pytest.mark.parametrize("name", ["=1+1", "a;=1+1", 'a",@SUM(1)', "-销"])
def test_no_name_becomes_a_formula(tmp_path, name):
    text = slider_crank_table(tmp_path, pin=name)
    assert f"x {name.replace(';', ' ')} (mm)" in columns(text)
    for delimiter in ",;\t":
        headings = next(csv.reader(io.StringIO(text), delimiter=delimiter))
        assert all(heading[0].isalpha() for heading in headings)


def test_loads_add_columns_at_the_end(tmp_path):
    tables = []
    for loads in ([], [{"point": "P", "force": [3, 0]}]):
        write_motion_table(solve(load("four-bar", {"load": loads})), tmp_path / "motion.csv")
        tables.append(list(csv.DictReader(io.StringIO((tmp_path / "motion.csv").read_text("utf-8-sig")))))
    bare, loaded = tables
    assert list(loaded[0])[: len(bare[0]) + 1] == [*bare[0], "effort (N m)"]
    for row in loaded:
        assert float(row["effort (N m)"]) == pytest.approx(-3e-3 * np.degrees(float(row["vx P (mm/deg)"])), abs=1e-8)
