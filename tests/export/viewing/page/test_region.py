"""The maps of the solution region, and the lines that a clicked cell gives."""

import io
import json
import re
import tomllib
from importlib.resources import files
from itertools import combinations

import numpy as np
import pytest
import shapely
from PIL import Image

from mechcad import pipeline
from mechcad.design import load
from mechcad.export.viewing.page.maps import region_maps
from mechcad.geometry import carry, flat
from mechcad.kinematics import mover_for
from mechcad.synthesis.chains import four_bar
from mechcad.synthesis.guidance import solution_region

CONVEYOR = {
    "units": "cm",
    "task": {
        "kind": "guidance",
        "poses": [
            {"at": [0, 0], "angle": 0, "velocity": [0, 30, 30]},
            {"at": [-6, 11], "angle": 22},
            {"at": [-17, 13], "angle": 90},
        ],
    },
    "require": {"type": "crank-rocker"},
}
REGION = solution_region(load(CONVEYOR))
_SOUND = ~np.any(list(REGION.defects.values()), axis=0) & (REGION.transmission > 0.03)
_SLIDERS, _BLOCKS = np.isnan(REGION.fixed[:, 0]), np.isnan(REGION.moving[:, 0])
KINDS = {
    "feasible": REGION.feasible,
    "another type": _SOUND & (REGION.type == REGION.type_names.index("triple-rocker")),
    "out of order": REGION.defects["order"] & ~REGION.defects["branch"],
    "slider as follower": _SOUND & _SLIDERS[None, :],
    "slider as input": _SOUND & _SLIDERS[:, None],
    "block as follower": _SOUND & _BLOCKS[None, :],
}


@pytest.fixture(scope="module")
def run():
    return pipeline.solve(load(CONVEYOR), 1)


def four_bar_script():
    source = (files("mechcad.export.viewing.page") / "assets" / "four-bar.js").read_text("utf-8")
    return re.sub(r"(?m)^import .*|^export ", "", source)


def click_cell(page, mask):
    """Clicks near a seeded choice among the cells, then steps onto it with the keys: a cell is under a pixel wide."""
    cell = np.random.default_rng(0).choice(np.argwhere(mask))
    chart = page.locator(".chart canvas").last
    box, share = chart.bounding_box(), (cell + 0.5) / len(mask)
    chart.click(position={"x": share[0] * box["width"], "y": (1 - share[1]) * box["height"]})
    landed = np.array(json.loads(page.get_attribute("#cell", "data-cell")))
    assert abs(landed - cell).max() <= 3
    for steps, keys in zip(cell - landed, (("ArrowLeft", "ArrowRight"), ("ArrowDown", "ArrowUp")), strict=True):
        for _ in range(abs(steps)):
            chart.press(keys[int(steps > 0)])
    return cell


def test_the_lines_for_a_clicked_cell_make_solve_return_the_linkage_that_the_page_moves(open_page, run):
    page = open_page(run)
    region = json.loads(page.text_content("#data"))["region"]
    source = four_bar_script()
    for kind, mask in KINDS.items():
        i, j = click_cell(page, mask)
        assert (page.text_content("#cell-verdict") == "Feasible") == (kind == "feasible")
        chosen = pipeline.solve(load(CONVEYOR | tomllib.loads(page.text_content("#lines"))), 1).candidate
        assert chosen.type == page.text_content("#cell-type"), kind
        joints = np.array([joint.at[:2] for joint in chosen.mechanism.joints.values()])
        for pivot in (*REGION.fixed[[i, j]], *REGION.moving[[i, j]]):
            assert np.isnan(pivot[0]) or np.linalg.norm(joints - pivot, axis=1).min() < 1e-4 * chosen.mechanism.size
        angle = float(page.locator("#cell dd").first.text_content().removesuffix("deg"))
        assert angle == pytest.approx(np.degrees(chosen.min_transmission_angle), abs=0.1), kind

        inputs = np.linspace(*chosen.mechanism.span, 100)
        simulated = carry(chosen.mover.poses(inputs)[:, chosen.mechanism.links.index("coupler")], (0, 0, 0))[:, :2]
        drawn = page.evaluate(
            f"([a, b, task]) => {{ {source}; return new FourBar(a, b, task).path; }}",
            [region["dyads"][i], region["dyads"][j], {key: region[key] for key in ("traced", "size")}],
        )
        assert shapely.distance(shapely.points(simulated), shapely.LineString(drawn)).max() < 1, kind


def test_the_pages_four_bar_has_the_positions_and_the_dead_points_of_the_dyads(open_page, run):
    page, come_round = open_page(run), set()
    script = f"""([[a0, a, b, b0, traced], inputs]) => {{
        {four_bar_script()};
        const linkage = new FourBar({{ fixed: a0, moving: a }}, {{ fixed: b0, moving: b }}, {{ traced, size: 1 }});
        return [linkage.comesRound, linkage.range, inputs.map((input) => linkage.coupler(input)(traced))];
    }}"""
    for places in np.random.default_rng(0).normal(size=(20, 5, 2)):
        mover = mover_for(four_bar(*flat(places)))
        span = (0, mover.reach.period) if mover.reach.period else mover.reach.limits
        inputs = np.linspace(*span, 50)[1:-1]
        comes_round, ends, path = page.evaluate(script, [places.tolist(), inputs.tolist()])
        assert ends == pytest.approx(span, abs=1e-7)
        assert flat(path) == pytest.approx(flat(mover.motion(inputs).trace("P")[0]), abs=1e-9)
        come_round.add(comes_round)
    assert come_round == {False, True}


def test_a_click_sets_the_four_bar_moving_and_a_circuit_defect_gets_no_lines(open_page, run):
    page = open_page(run)
    click_cell(page, REGION.defects["circuit"] & (REGION.type == 0))
    assert "taken apart" in page.text_content("#cell-advice")
    assert not page.is_visible("#lines")
    page.locator("#four-bar").scroll_into_view_if_needed()
    moved = """async (canvas) => {
        const pictures = new Set();
        for (let k = 0; k < 30 && pictures.size < 4; k++) {
            await new Promise(requestAnimationFrame);
            pictures.add(canvas.toDataURL());
        }
        return pictures.size;
    }"""
    assert page.eval_on_selector("#four-bar", moved) == 4


def test_with_no_candidate_the_region_still_shows_what_is_near(open_page):
    run = pipeline.solve(load(CONVEYOR | {"require": {"type": "crank-rocker", "min_transmission_angle": 40}}), 1)
    page = open_page(run)
    assert "No mechanism" in page.inner_text(".cards")
    assert run.findings[0].message in page.inner_text(".findings")
    assert page.locator("#stage").count() == 0
    assert pipeline.solve(load(CONVEYOR | tomllib.loads(page.text_content("#lines"))), 1).ok


def _lab(rgb):
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    to_xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
    xyz = to_xyz @ linear / to_xyz.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def test_the_classes_of_each_map_stay_apart_for_the_colour_blind(open_page, tmp_path):
    """The browser simulates the vision. Colours 15 CIELAB units apart are plainly different."""
    maps = [[(label, colour) for label, colour in own.classes if label] for own in region_maps(REGION)]
    swatches = "".join(f'<div style="height: 10px; background: {colour}"></div>' for own in maps for _, colour in own)
    (tmp_path / "swatches.html").write_text(f'<body style="margin: 0; background: lime">{swatches}')
    page = open_page(tmp_path / "swatches.html", width=100)
    tools = page.context.new_cdp_session(page)
    for vision in ("protanopia", "deuteranopia", "tritanopia"):
        tools.send("Emulation.setEmulatedVisionDeficiency", {"type": vision})
        seen = iter(np.array(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))[5::10, 50] / 255)
        for own in maps:
            colours = {label: _lab(next(seen)) for label, _ in own}
            for a, b in combinations(colours, 2):
                assert np.linalg.norm(colours[a] - colours[b]) > 15, (vision, a, b)
        assert np.linalg.norm(_lab(next(seen)) - _lab(np.array([0.0, 1, 0]))) > 15, "the simulation is not on"
