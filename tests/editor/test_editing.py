"""The editor's page in a real browser, short of building."""

import math
import threading
import tomllib

import pytest
from PIL import Image

from mechcad import pipeline, solve
from mechcad.design import load
from mechcad.design.templates import jobs
from mechcad.synthesis.control import SearchProgress
from tests.editor.acts import joints, marked, put_caret, read, shifted, until


def test_a_dragged_joint_keeps_its_lengths_and_the_figures_follow_before_it_is_dropped(user):
    path, page = user.open_template("jansen"), user.page
    text, before, figures = path.read_text(), joints(path), page.text_content("#results")
    knee = user.handle("task.joints.K")
    page.mouse.move(*knee)
    page.mouse.down()
    page.mouse.move(*shifted(knee, 0, 12))
    page.locator("#results").filter(has_not_text=figures).wait_for()
    assert path.read_text() == text
    page.mouse.up()
    user.wait()
    after = joints(path)
    assert math.dist(before["K"], after["K"]) > 1 and math.dist(after["K"], after["N"]) == pytest.approx(78.8)
    assert "# the toe" in path.read_text()

    user.drag(user.handle("task.lengths.O-M"))
    user.type_in("#inspector input", "28")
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

    user.take("Link")
    user.drag(user.handle("task.joints.A0"), user.handle("task.joints.B"))
    assert "cannot move" in page.text_content("#findings") and "task.joints.B" in marked(user)
    path.write_text(text.replace('B0 = { at = [130, 0], links = ["ground", "follower"] }', FIFTH_BAR))
    page.wait_for_selector("#findings:has-text('2 freedoms')")
    user.wait()
    assert {"link:follower", "link:extra", "task.joints.C"} <= marked(user) and "link:crank" not in marked(user)


FIFTH_BAR = 'B0 = { at = [130, 0], links = ["ground", "extra"] }\nC = { at = [160, 50], links = ["extra", "follower"] }'


def test_the_form_changes_a_spatial_task_and_a_fault_points_at_its_field(user):
    path, page = user.open_template("rgcr"), user.page
    assert page.is_visible("#stage") and not page.is_visible("#board")
    picture = page.evaluate("document.getElementById('overlay').toDataURL()")
    user.type_in("[name='task.ball.0']", "20")
    assert read(path)["task"]["ball"] == [20, 0, 50]
    assert page.evaluate("document.getElementById('overlay').toDataURL()") != picture
    user.type_in("[name='task.rod']", "long")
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
    user.type_in("#inspector input", "strap")
    assert read(path)["task"]["joints"]["Q"]["links"] == ["ground", "strap"] and page.is_enabled("#build")
    user.press("#inspector button", "Delete")
    assert "strap" not in path.read_text() and page.is_visible("#next-step")

    user.press("[data-tab=text]")
    page.fill("#source", "# my last words")
    with page.expect_event("close"):
        page.close(run_before_unload=True)
    until(lambda: path.read_text() == "# my last words")


def test_a_candidate_becomes_a_sketch_and_the_task_is_kept(user):
    path, page = user.open_template("conveyor"), user.page
    text = path.read_text()
    user.press("[data-tab=region]")
    user.press("#maps canvas")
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
    user.drag(shifted(wrist, 16, 0), shifted(wrist, 16, 30))  # by the slider, which takes the spring's end along
    assert read(path)["spring"][0]["ends"][0]["at"] == read(path)["task"]["joints"]["B"]["at"] != [140, 0]
    user.press("#undo")
    user.take("Obstacle")
    user.drag((600, 500), (700, 560))
    assert solve(path).report["loads"]["peak_effort"] > 0 and len(read(path)["obstacle"][0]["box"][0]) == 3

    # The two joints are 110 mm apart on the board. In the picture, that is said to be 220.
    width = read(path)["picture"]["width"]
    user.take("Scale")
    user.drag(user.handle("task.joints.A"), wrist)
    user.type_in("#question [name=length]", "220")
    assert read(path)["task"]["lengths"]["A-B"] == 110  # what has typed lengths was not traced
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


def test_a_finding_leads_to_its_line_and_broken_text_only_fades_the_answer(user):
    path, page = user.open_template("guidance"), user.page
    lines, figures = path.read_text().split("\n"), user.words("#figures")
    line = 1 + next(k for k, own in enumerate(lines) if "angle = 15" in own)

    def line_of_caret():
        return page.eval_on_selector("#source", "(own) => own.value.slice(0, own.selectionStart).split('\\n').length")

    put_caret(user, "angle = 15")
    page.keyboard.type("x")
    user.see("#findings .error")
    assert page.is_visible(".candidate") and user.words("#figures") == figures and page.is_visible("#board[inert]")
    assert user.words("#line-numbers").split() == [str(k + 1) for k in range(len(lines))]
    put_caret(user, "# Carry")
    user.press("#findings .about")
    assert line_of_caret() == line
    page.fill("#source", "\n".join(lines).replace("angle = 15", "angle = 'steep'"))
    user.press("[data-tab=results]")
    user.press("#findings .link", f"Line {line}")
    assert line_of_caret() == line


def test_the_gallery_lists_every_design(user):
    names = {user.folder.joinpath(f"many-{number}.toml") for number in range(15)}
    for path in names:
        path.write_text("[task]")
    user.page.goto(user.address)
    user.see("#designs button")
    assert {path.name for path in names} <= set(user.page.locator("#designs button").all_text_contents())


def test_a_pose_outside_the_space_is_marked_and_no_more_links_are_advised(user):
    user.open_template("guidance")
    user.take("Space")
    user.drag((170, user.handle("task.poses.2")[1] + 30), (990, 480))
    assert "task.poses.2" in marked(user) and "max_links" not in user.words("#findings")


def test_a_draft_that_comes_after_its_design_was_left_is_not_shown(user):
    page, held = user.page, []
    user.open_template("guidance")
    page.route("**/api/draft?*", lambda route: held.append(route))
    pose = user.handle("task.poses.1")
    page.mouse.move(*pose)
    page.mouse.down()
    with page.expect_request("**/api/draft?*"):
        page.mouse.move(*shifted(pose, 12, 0))
    page.evaluate("() => (location.hash = 'gallery')")
    user.see("#blanks")
    page.mouse.up()
    figures = user.words("#figures")
    with page.expect_request_finished(lambda request: "/draft" in request.url):
        held[0].continue_()
    user.click("#blanks button", "Sketch a linkage")  # the page has raised nothing, and still works
    user.see("#next-step")
    assert user.words("#figures") != figures and not page.query_selector(".candidate")
