"""The editor's page in a real browser, short of building."""

import math
import threading
import time
import tomllib

import pytest
from PIL import Image

from mechcad import pipeline, solve
from mechcad.design import load
from mechcad.design.templates import jobs
from mechcad.synthesis.control import SearchProgress


def read(path):
    return tomllib.loads(path.read_text("utf-8"))


def joints(path):
    report = solve(path).report
    return {name: own["at"] for name, own in report["candidates"][report["chosen"]]["mechanism"]["joints"].items()}


def shifted(pixel, right, down):
    return pixel[0] + right, pixel[1] + down


def type_in(user, selector, text):
    user.page.fill(selector, text)
    user.page.press(selector, "Enter")
    user.wait()


def test_a_dragged_joint_moves_alone_and_the_figures_follow_before_it_is_dropped(user):
    path, page = user.open_template("jansen"), user.page
    text, before, figures = path.read_text(), joints(path), page.text_content("#figures")
    knee = user.handle("task.joints.K")
    page.mouse.move(*knee)
    page.mouse.down()
    page.mouse.move(*shifted(knee, -12, 0))
    page.locator("#figures").filter(has_not_text=figures).wait_for()
    assert path.read_text() == text
    page.mouse.up()
    user.wait()
    after = joints(path)
    assert [name for name in before if math.dist(before[name], after[name]) > 0.01] == ["K"]
    assert "# the toe" in path.read_text()

    user.drag(user.handle("task.lengths.O-M"))
    type_in(user, "#inspector input", "28")
    assert math.dist(joints(path)["O"], joints(path)["M"]) == pytest.approx(28)
    for _ in range(2):
        user.press("#undo")
    assert path.read_text() == text


def test_the_gallery_leads_with_pictures_of_jobs_and_starts_a_copy(user):
    page = user.page
    page.goto(user.address)
    page.wait_for_selector("#jobs .tile canvas")
    page.click("#jobs .tile >> nth=0")
    page.wait_for_selector("#build:enabled:visible")
    assert (user.folder / page.text_content("#name")).read_bytes() == next(iter(jobs().values())).read_bytes()


def test_too_many_or_too_few_freedoms_are_shown_at_their_joints(user):
    path, page = user.open_template("parallelogram"), user.page
    path.write_text(text := path.read_text().replace("[130, 40]", "[110, 90]"))
    page.wait_for_selector("#notice:has-text('changed outside')")
    user.wait()

    def marked():
        return {own.get_attribute("data-key") for own in page.query_selector_all(".mark.at-error")}

    user.take("Link")
    user.drag(user.handle("task.joints.A0"), user.handle("task.joints.B"))
    assert "cannot move" in page.text_content("#findings") and "task.joints.B" in marked()
    path.write_text(text.replace('B0 = { at = [130, 0], links = ["ground", "follower"] }', FIFTH_BAR))
    page.wait_for_selector("#findings:has-text('2 freedoms')")
    user.wait()
    assert {"link:follower", "link:extra", "task.joints.C"} <= marked() and "link:crank" not in marked()


FIFTH_BAR = 'B0 = { at = [130, 0], links = ["ground", "extra"] }\nC = { at = [160, 50], links = ["extra", "follower"] }'


def test_the_form_changes_a_spatial_task_and_a_fault_points_at_its_field(user):
    path, page = user.open_template("rgcr"), user.page
    assert page.is_visible("#stage") and not page.is_visible("#board")
    picture = page.evaluate("document.getElementById('overlay').toDataURL()")
    type_in(user, "[name='task.ball.0']", "20")
    assert read(path)["task"]["ball"] == [20, 0, 50]
    assert page.evaluate("document.getElementById('overlay').toDataURL()") != picture
    type_in(user, "[name='task.rod']", "long")
    assert page.get_attribute(".field.at-error", "data-key") == "task.rod"
    assert "cannot be 'long'" in page.text_content("#findings") and page.is_disabled("#build")


def test_half_finished_text_and_odd_names_show_as_text(user):
    path, page = user.open_template("slider-crank"), user.page
    name = "<img src=x onerror=alert(1)>"
    whole = path.read_text().replace('"rod"', f'"{name}"')
    odd = "load = [1, {at = 2}]\nspring = [{ends = 1}]\npicture = 2\n"
    odd += "[task]\nkind = 'linkage'\njoints = {A = 1, B = {at = [0, 0]}}"
    user.press("[data-tab=text]")
    for text in ("[task", "", "task = 3", odd, "[task]\nkind = 'guidance'\nposes = [1, {at = ['x']}]", whole):
        page.fill("#source", text)
        user.press("[data-tab=settings]")
        assert path.read_text() == text
        assert text == whole or page.is_visible("#findings .error") or page.is_visible("#next-step")
        assert text != "[task" or page.locator("#board[inert] .mark.sketch").count()  # the last drawing stays
        user.press("[data-tab=text]")
    user.press("[data-mode=space]")
    assert name in page.text_content("#links") and not page.query_selector("img")


def test_a_link_is_renamed_or_deleted_everywhere_and_a_closed_tab_loses_no_typing(user):
    path, page = user.open_template("lid"), user.page
    ends = [user.handle(f"task.joints.{name}") for name in "QB"]
    on_stay = ends[0][0] + 0.2 * (ends[1][0] - ends[0][0]), ends[0][1]
    user.drag(on_stay)
    type_in(user, "#inspector input", "strap")
    assert read(path)["task"]["joints"]["Q"]["links"] == ["ground", "strap"] and page.is_enabled("#build")
    user.press("#inspector >> text=Delete")
    assert "strap" not in path.read_text() and page.is_visible("#next-step")

    user.press("[data-tab=text]")
    page.fill("#source", "# my last words")
    with page.expect_event("close"):
        page.close(run_before_unload=True)
    deadline = time.monotonic() + 60
    while path.read_text() != "# my last words":
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_candidate_becomes_a_sketch_and_the_task_is_kept(user):
    path, page = user.open_template("conveyor"), user.page
    text = path.read_text()
    user.press("[data-tab=region]")
    user.press("#maps canvas >> nth=0")
    assert read(path)["choose"]["near"] != tomllib.loads(text)["choose"]["near"]
    user.press("#undo")
    user.press("[data-tab=results]")
    page.click("text=Adjust as a sketch")
    page.wait_for_selector(".mark.sketch")
    sketch, found = joints(path.with_name(page.text_content("#name"))), joints(path)
    assert path.read_text() == text and all(math.dist(sketch[name], found[name]) < 1e-4 for name in found)


def test_a_picture_is_scaled_and_a_spring_and_an_obstacle_are_dragged_in(user, tmp_path):
    path, page = user.open_template("slider-crank"), user.page
    Image.new("RGB", (40, 20), "teal").save(tmp_path / "photo.png")
    with page.expect_file_chooser() as chooser:
        user.take("Picture")
    chooser.value.set_files(tmp_path / "photo.png")
    page.wait_for_selector(".mark.picture")
    user.take("Spring")
    wrist = user.handle("task.joints.B")
    user.drag(wrist, shifted(wrist, -60, -120))
    assert [end["link"] for end in read(path)["spring"][0]["ends"]] == ["slider", "ground"]
    user.drag(shifted(wrist, 16, 0), shifted(wrist, 36, 0))  # by the slider, which takes the spring's end along
    assert read(path)["spring"][0]["ends"][0]["at"] == read(path)["task"]["joints"]["B"]["at"] != [140, 0]
    user.press("#undo")
    user.take("Obstacle")
    user.drag((600, 500), (700, 560))
    assert solve(path).report["loads"]["peak_effort"] > 0 and len(read(path)["obstacle"][0]["box"][0]) == 3

    # The two joints are 110 mm apart on the board. In the picture, that is said to be 220.
    width = read(path)["picture"]["width"]
    page.on("dialog", lambda dialog: dialog.accept("220"))
    user.take("Scale")
    user.drag(user.handle("task.joints.A"), wrist)
    assert read(path)["picture"]["width"] == pytest.approx(2 * width, rel=0.01)


def test_an_imported_curve_is_copied_in_and_can_be_dragged(user, tmp_path):
    path, page = user.open_template("curve"), user.page
    (tmp_path / "arc.csv").write_text("x (cm),y (cm)\n0,0\n3,2\n6,2.5\n9,1\n")
    with page.expect_file_chooser() as chooser:
        user.take("Import")
    chooser.value.set_files(tmp_path / "arc.csv")
    page.wait_for_selector(".candidate")
    user.wait()
    assert read(path)["task"]["file"] == "arc.csv"
    user.drag(last := user.handle("task.points.3"), shifted(last, 30, 0))
    points = read(path)["task"]["points"]
    assert points[:3] == [[0, 0], [30, 20], [60, 25]] and points[3][0] > 90


def test_a_long_search_shows_its_best_so_far_and_an_edit_cancels_it(user, monkeypatch):
    real, cancelled = pipeline.solve, threading.Event()
    best = real(load("four-bar")).candidate.mechanism

    def endless(design, pick=None, control=None):
        while design.search.seed == 1 and not cancelled.wait(0.05):
            control.watch(SearchProgress(1, 4, best, 2.5))
            if control.stopped():
                cancelled.set()
        return real(design, pick, control)

    monkeypatch.setattr(pipeline, "solve", endless)
    path, page = user.open_template("slider-crank"), user.page
    user.press("[data-mode=space]")
    path.write_text(path.read_text() + "[search]\nseed = 1\n")
    page.wait_for_selector("#search:has-text('best so far 2.50 mm')")
    assert "rocker" in page.text_content("#links") and not cancelled.is_set()
    user.press("#undo")
    assert cancelled.is_set() and "slider" in page.text_content("#links")
