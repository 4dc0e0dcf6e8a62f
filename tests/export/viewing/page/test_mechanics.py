"""What the page says and draws of play, loads and strength."""

import base64
from dataclasses import replace

import numpy as np
import pytest

from mechcad import pipeline
from mechcad.design import load
from mechcad.export.viewing.page.plots import plots_data
from mechcad.export.viewing.page.scene import scene_data
from mechcad.mechanics.strength.checks import Check, Strength


@pytest.fixture(scope="module")
def pressed():
    return pipeline.solve(load("four-bar", {"load": [{"point": "P", "force": [0, -20]}]}))


def unpacked(data):
    return np.frombuffer(base64.b64decode(data["base64"]), data["dtype"])


def test_exact_never_stands_without_its_play(open_page, solved_conveyor):
    page = open_page(solved_conveyor, java_script_enabled=False)
    assert page.inner_text(".card strong >> nth=0") == "Met exactly, with 0.215 cm of play"
    cards = page.locator(".candidate:not(.rejected)").all_inner_texts()
    assert cards and all("exact" in card and "Play" in card for card in cards)


def test_the_plots_hold_the_effort_and_the_largest_joint_forces(pressed):
    plots = {plot["title"]: plot for plot in plots_data(pressed)}
    assert unpacked(plots["Effort"]["series"][0]["values"]) == pytest.approx(pressed.loads.out.effort / 1000, abs=1e-6)
    largest = max(force.max() for force in pressed.loads.out.joint_forces.values())
    assert unpacked(plots["Joint forces"]["series"][0]["values"]).max() == pytest.approx(largest)
    assert unpacked(plots["Play of P"]["series"][0]["values"]).max() == pytest.approx(pressed.candidate.play)


def test_the_arrow_of_a_load_keeps_its_direction_while_its_link_turns(pressed):
    overlays = {overlay["name"]: overlay["strokes"] for overlay in scene_data(pressed)["overlays"]}
    arrow = overlays["Forces"][0]
    tails, heads = unpacked(arrow["points"]).reshape(-1, 2, 3).swapaxes(0, 1)
    poses = pressed.candidate.mover.poses(np.radians(unpacked(arrow["inputs"])))[:, arrow["link"]]
    shown = np.einsum("sij,sj->si", poses[:, :3, :3], heads - tails)
    assert abs(shown[:, 0]).max() < 1e-3 and (shown[:, 1] < 0).all()
    one_side, other_side = unpacked(overlays["Play"][0]["points"]).reshape(2, -1, 3)
    widths = np.linalg.norm(one_side - other_side[::-1], axis=1)
    assert widths.max() == pytest.approx(2 * pressed.candidate.play_details.across.max(), rel=1e-3)


def test_the_weakest_parts_are_listed_once_each_and_the_overlays_can_be_switched_off(open_page, pressed):
    rows = [("rod", "buckling", 40), ("pin", "bending", 10), ("rod", "tension", 5)]
    checks = tuple(Check(part, "", mode, stress, 50, 0.0, ()) for part, mode, stress in rows)
    page = open_page(replace(pressed, strength=Strength(checks)))
    assert page.locator("#weakest td:nth-child(3)").all_inner_texts() == ["buckling", "bending"]
    assert page.locator("#weakest .weak td:nth-child(2)").all_inner_texts() == ["rod"]
    assert page.locator("#overlays label").all_inner_texts() == ["Play", "Forces"]
