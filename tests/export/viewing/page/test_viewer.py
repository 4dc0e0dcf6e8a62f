"""The 3D view, the scrubber and the plots, judged by the pixels that the browser draws."""

import base64
import io
import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from mechcad import pipeline
from mechcad.geometry import rotation, wrapped
from mechcad.run import Run

NO_WEBGL = """
const real = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind) { return kind === "2d" ? real.call(this, kind) : null; };
"""
NEXT_PICTURE = """async (canvas) => {
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
    return canvas.toDataURL();
}"""


def pixels(page, canvas="#solids"):
    """[row, column, RGBA]."""
    address = page.eval_on_selector(canvas, NEXT_PICTURE)
    return np.array(Image.open(io.BytesIO(base64.b64decode(address.split(",")[1]))).convert("RGBA"), int)


def solid(page, canvas="#solids"):
    return pixels(page, canvas)[..., 3] > 250


def red(page):
    picture = pixels(page)
    return (picture[..., 3] > 250) & (picture[..., 0] > 2 * picture[..., 1])


def middle(mask):
    rows, columns = np.nonzero(mask)
    return complex(columns.mean(), -rows.mean())


def slide(page, slider, value):
    page.locator(slider).fill(str(value))


def scrubbed_to(page):
    return float(page.input_value("#scrubber"))


def test_scrubbing_turns_the_crank_about_its_pivot(open_page, built_conveyor):
    page = open_page(built_conveyor.folder / "report.html")
    page.click("[data-view=front]")
    everything = solid(page).sum()
    for link in ("ground", "coupler", "follower"):
        page.locator("#links button", has_text=link).click()
    assert 0 < solid(page).sum() < everything / 3
    places = []
    for angle in (0, 90, 180, 270):
        slide(page, "#scrubber", angle)
        places.append(middle(solid(page)))
    arms = np.array(places) - np.mean(places)
    assert abs(arms[0]) > 20
    assert np.allclose(arms / arms[0], [1, 1j, -1, -1j], atol=0.03)
    assert np.angle(arms[0]) == pytest.approx(np.angle(complex(-138.517 + 200.733, 56.716 - 48.594)), abs=0.05)


def test_the_plots_follow_the_scrubber_and_the_numbers_go_to_the_poses(open_page, built_conveyor):
    page = open_page(built_conveyor.folder / "report.html")

    def reading(title, awaited):
        """A plot is drawn only once the browser reports it in view, which may be some frames later."""
        plot = page.locator(".plot", has_text=title)
        plot.scroll_into_view_if_needed()
        return plot.locator("output", has_text=awaited).text_content().replace("−", "-")

    titles = ["Output: P", "Velocity", "Acceleration", "Transmission angle", "Task error", "Play of P", "Clearance"]
    assert page.locator(".plot b").all_text_contents() == titles
    page.locator(".stop", has_text="3").click()
    assert reading("Output", "13.0") == "x -17.00y 13.00cm"
    slide(page, "#scrubber", 282)
    assert float(reading("Transmission", re.compile(r"^\s*5\.")).removesuffix("deg")) == pytest.approx(5.5, abs=0.1)
    plot = page.locator(".plot canvas").first
    plot.click(position={"x": 52, "y": 20})
    assert scrubbed_to(page) < 10


def test_it_plays_by_itself_and_can_be_paused(open_page, solved_conveyor):
    page = open_page(solved_conveyor, reduced_motion="no-preference")
    first = pixels(page, "#overlay")
    page.locator("#input-value", has_not_text="0.0 deg").wait_for()
    page.get_by_label("Pause").click()
    paused_at, second = scrubbed_to(page), pixels(page, "#overlay")
    assert (first != second).any()
    assert (pixels(page, "#overlay") == second).all()
    assert scrubbed_to(page) == paused_at


def test_orbit_explode_and_pinch(open_page, clashing):
    page = open_page(clashing, width=390, has_touch=True)
    page.locator("#stage").scroll_into_view_if_needed()
    page.click("[data-view=front]")
    front, box = solid(page), page.locator("#stage").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y - 100)
    page.mouse.down()
    page.mouse.move(x, y + 100)
    page.mouse.up()
    edge_on = solid(page)
    assert edge_on.any(axis=1).sum() < front.any(axis=1).sum() / 3
    slide(page, "#explode", 1)
    assert np.ptp(np.nonzero(solid(page))[0]) > 3 * np.ptp(np.nonzero(edge_on)[0])
    slide(page, "#explode", 0)
    page.click("[data-view=front]")
    touch = page.context.new_cdp_session(page)
    for kind, spread in (("touchStart", 80), ("touchMove", 60), ("touchMove", 40)):
        fingers = [{"x": x + way * spread, "y": y, "id": k} for k, way in enumerate((-1, 1))]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert solid(page).sum() == pytest.approx(front.sum() / 4, rel=0.15)


def test_clashing_parts_are_red_and_a_click_goes_to_the_clash(open_page, clashing):
    page = open_page(clashing)
    assert "1 clash" in page.inner_text(".cards")
    slide(page, "#scrubber", 20)
    assert 0.1 < red(page).sum() / solid(page).sum() < 0.6
    page.click("[data-view=front]")
    page.click(".spot.error")
    assert abs(wrapped(np.radians(scrubbed_to(page) - 135))) < np.radians(4)
    assert scrubbed_to(page) == pytest.approx(np.degrees(clashing.verdict.clashes[0].input))
    assert red(page).sum() > 0.9 * solid(page).sum() > 0
    page.click("#show-all")
    assert red(page).sum() < 0.6 * solid(page).sum()


def test_an_assembly_that_stands_still_shows_its_clashes(open_page, clashing):
    blade, *others = clashing.bodies
    turned = replace(blade, placement=rotation((0, 0, 1), np.radians(135)) @ blade.placement)
    page = open_page(pipeline.check_interference(Run("pump", bodies=(turned, *others))))
    assert not page.is_visible("#scrubber")
    assert red(page).any()
    page.click(".spot.error")
    assert red(page).sum() > 0.9 * solid(page).sum() > 0


def test_without_webgl_it_says_so_and_draws_the_stick_figure(open_page, clashing):
    page = open_page(clashing, script=NO_WEBGL)
    assert page.is_visible("#no-webgl")
    before = solid(page, "#overlay")
    slide(page, "#scrubber", 300)
    assert (before != solid(page, "#overlay")).sum() > 500
