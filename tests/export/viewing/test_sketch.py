import re
from xml.etree import ElementTree

import numpy as np
import pytest

from mechcad.design import load
from mechcad.export.viewing.sketch import HEIGHT, WIDTH, sketch_svg
from mechcad.pipeline import solve

CORNERS = {"O": (0, 0), "</svg>&": (0, 30), "B": (90, 70), "Q": (100, 0)}
LINKS = (["ground", "crank"], ["crank", "coupler"], ["coupler", "rocker"], ["ground", "rocker"])


@pytest.mark.parametrize("axes", [np.eye(3), np.eye(3)[[1, 2, 0]]], ids=["xy", "yz"])
def test_the_sketch_shows_the_linkage_face_on_and_within_its_frame(axes):
    joints = {
        name: {"at": (at @ axes[:2]).tolist(), "axis": axes[2].tolist(), "links": links}
        for (name, at), links in zip(CORNERS.items(), LINKS, strict=True)
    }
    points = {"P": {"at": ((40, 90) @ axes[:2]).tolist(), "link": "coupler"}}
    run = solve(load({"task": {"kind": "linkage", "input": "O", "joints": joints, "points": points}}))
    svg = ElementTree.fromstring(sketch_svg(run.candidate))
    labels = {text.text: complex(float(text.get("x")), -float(text.get("y"))) for text in svg.findall("{*}text")}
    assert set(labels) == {*CORNERS, "P"}
    scale = (labels["Q"] - labels["O"]).real / 100
    assert scale > 1
    for name, at in CORNERS.items():
        assert (labels[name] - labels["O"]) / scale == pytest.approx(complex(*at), abs=0.1)
    paths = "".join(path.get("d") for path in svg.findall("{*}path"))
    pixels = np.array(re.findall(r"[ML](-?[\d.]+) (-?[\d.]+)", paths), float)
    assert len(pixels) > 360
    assert ((pixels > 0) & (pixels < (WIDTH, HEIGHT))).all()
