"""Nothing that the user does in the page is lost, or saved wrongly."""

import json
import threading
import zipfile

import pytest

from benchmarks.support.editing import PATIENCE_SECONDS, running_editor
from mechcad import pipeline
from mechcad.design import load
from mechcad.design.templates import template_path
from mechcad.editor.document import Document
from mechcad.findings import InputError, error
from tests.editor.acts import chosen, put_caret, read, shifted, until


def test_going_back_just_after_typing_saves_the_typing_in_its_own_file(user):
    path, page = user.open_template("wiper"), user.page
    text = path.read_text()
    user.click("[data-tab=results]")
    user.click("#figures button", "Adjust as a sketch")
    user.see("#name", "-sketch")
    sketch = user.folder / user.words("#name")
    put_caret(user, "# A candidate")
    page.keyboard.type(" of mine")
    page.go_back()
    page.wait_for_selector(f"#name:text-is('{path.name}')")
    user.wait()
    until(lambda: "# A candidate of mine" in sketch.read_text())
    assert path.read_text() == text == page.input_value("#source")

    put_caret(user, "# A wiper")
    page.keyboard.type(" too")
    user.click("#home")
    user.click("#designs button", sketch.name)
    user.see(".mark.sketch")
    until(lambda: path.read_text() == text.replace("# A wiper", "# A wiper too"))


@pytest.mark.parametrize("is_read_first", [False, True])
def test_typing_and_a_change_made_outside_are_both_kept(user, is_read_first):
    path, page = user.open_template("wiper"), user.page
    theirs = "# theirs\n" + path.read_text().replace("speed = 45", "speed = 50")
    put_caret(user, "# degrees.")
    path.write_text(theirs)
    if is_read_first:
        user.see("#notice", "changed outside")
    page.keyboard.type(" Wide")
    user.wait()
    page.keyboard.type(" enough.")  # the caret has stayed, though the text round it has changed
    user.wait()
    assert path.read_text() == page.input_value("#source") == theirs.replace("# degrees.", "# degrees. Wide enough.")


@pytest.mark.parametrize("choice, swings", [("Use mine", [605]), ("Use the file's", [75]), ("Keep both", [75, 605])])
def test_where_both_change_one_value_the_user_chooses(user, choice, swings):
    path, page = user.open_template("wiper"), user.page
    put_caret(user, "swing = 60")
    page.route("**/api/design?*", lambda route: route.fulfill(body="null"))  # the page has not noticed it yet
    path.write_text(theirs := path.read_text().replace("swing = 60", "swing = 75").replace("= 45", "= 50"))
    page.keyboard.type("5")
    user.see("#trouble", "swing = 75")
    page.unroute("**/api/design?*")
    assert "swing = 605" in user.words("#trouble") and user.words("#saved") == "Not saved"
    assert path.read_text() == theirs and "swing = 605" in page.input_value("#source")
    user.click("#trouble button", choice)
    user.see("#name", "-copy" * (choice == "Keep both"))
    user.wait()
    files = dict.fromkeys([path, user.folder / user.words("#name")])
    assert [read(file)["task"]["swing"] for file in files] == swings and read(path)["operation"]["speed"] == 50


def test_work_done_while_the_editor_is_stopped_is_saved_when_it_runs_again(any_tab, tmp_path):
    with running_editor(tmp_path) as server:
        user = any_tab(server)
        path = user.open_template("guidance")
    text = path.read_text()
    put_caret(user, "# Carry a part")
    user.page.keyboard.type(" with care")
    user.stroke(pose := user.handle("task.poses.2"), shifted(pose, -30, 0))
    user.see("#saved", "Not saved")
    assert "kept in this browser" in user.words("#trouble") and path.read_text() == text

    path.write_text(text.replace("[40, 160]", "[40, 170]"))
    with running_editor(tmp_path) as server:
        again = any_tab(server)
        again.open(path.name)
        until(lambda: read(path)["task"]["poses"][2]["at"][0] < -75)
        assert "# Carry a part with care" in path.read_text() and read(path)["require"]["link_length"] == [40, 170]
        user.see("#trouble", "started again")


def test_a_save_that_fails_says_so_and_is_made_later_even_after_a_reload(user, monkeypatch):
    def full(*_):
        raise InputError(error("cannot-write", "No space left on device."))

    path, page = user.open_template("wiper"), user.page
    monkeypatch.setattr(Document, "_write", full)
    put_caret(user, "# A wiper")
    page.keyboard.type(" of mine")
    user.see("#trouble", "No space left")
    assert user.words("#saved") == "Not saved"
    page.reload()
    user.see("#saved", "Not saved")
    assert "# A wiper of mine" in page.input_value("#source") and "of mine" not in path.read_text()
    monkeypatch.undo()
    user.wait()
    assert "# A wiper of mine" in path.read_text() and not page.is_visible("#trouble")


def test_values_typed_quickly_one_after_another_are_saved_as_typed(any_user):
    user = any_user
    path, keyboard = user.open_template("wiper"), user.page.keyboard
    user.click("[name='task.swing']")
    keyboard.press("Control+a")
    for keys in ("70", "Tab", "Tab", "1.15", "Tab", "150", "Tab"):
        (keyboard.press if keys == "Tab" else keyboard.type)(keys)
    user.wait()
    assert read(path)["task"] == {"kind": "stroke", "swing": 70, "time_ratio": 1.15, "ground": 150}


def test_a_value_without_enter_is_saved_and_the_next_click_counts(user):
    path, page = user.open_template("wiper"), user.page
    page.fill("[name='task.swing']", "50")
    assert user.words("#saved") != "Saved"
    page.click("[name='load.0.resists']", delay=100)
    user.wait()
    assert read(path)["task"]["swing"] == 50 and "resists" not in read(path)["load"][0]

    page.fill("[name='operation.gravity.1']", "-9.81")
    user.press("[data-tab=results]")
    assert read(path)["operation"]["gravity"] == [0, -9.81] and page.is_visible("#figures")
    user.press("[data-tab=settings]")
    user.type_in("[name='operation.gravity.1']", " ")
    assert "gravity" not in read(path)["operation"]


def test_two_designs_with_one_name_each_keep_their_own_parts_even_after_a_reload(new_tab, server):
    text = 'name = "twin"\n' + template_path("slider-crank").read_text()
    users = {crank: new_tab(server) for crank in (30, 25)}
    for crank, user in users.items():
        user.open_text(text.replace("A0-A = 30", f"A0-A = {crank}"))
        user.click("#build")
        user.see("#build-verdict", "Built and checked")
    users[30].page.reload()
    for crank, user in users.items():
        with user.page.expect_download() as download:
            user.click("#parts a", "Download all")
        with zipfile.ZipFile(download.value.path()) as archive:
            report = json.loads(archive.read(next(name for name in archive.namelist() if name.endswith("report.json"))))
        assert report["candidates"][0]["mechanism"]["joints"]["A"]["at"][0] == pytest.approx(crank)


def test_a_candidate_clicked_during_a_search_never_stands_for_another_linkage(user, monkeypatch):
    path, page = user.open_template("guidance"), user.page
    second = pipeline.solve(load(path), 2).candidate.mechanism.joints["A0"].at
    real, may_end = pipeline.solve, threading.Event()
    monkeypatch.setattr(
        pipeline, "solve", lambda *given, **named: may_end.wait(PATIENCE_SECONDS) and real(*given, **named)
    )
    user.click("[data-tab=settings]")
    page.fill("[name='require.link_length.0']", "75")
    page.press("[name='require.link_length.0']", "Enter")
    user.see("#search")
    user.click(".candidate", "2.")
    until(lambda: "choose" in read(path))
    may_end.set()
    user.wait()
    assert read(path)["choose"].keys() == {"linkage"}
    assert read(path)["choose"]["linkage"]["A0"] == pytest.approx(second[:2], rel=1e-4)
    is_that_one = chosen(path)["mechanism"]["joints"]["A0"]["at"] == pytest.approx(second, abs=1)
    assert is_that_one != ("lapsed" in user.words("#findings"))


def test_a_choice_lapses_with_a_word_when_the_task_changes(user):
    path, page = user.open_template("conveyor"), user.page
    user.press("[data-tab=region]")
    user.press("#maps canvas")
    picked = read(path)["choose"]["near"]
    user.drag(pose := user.handle("task.poses.1"), shifted(pose, 12, 0))
    assert "choose" not in read(path) and "lapsed" in user.words("#notice") and page.is_enabled("#build")
    user.press("#undo")
    assert read(path)["choose"]["near"] == picked
    user.take("Space")
    user.drag((170, 70), (990, 480))
    assert "choose" not in read(path)

    path.write_text(path.read_text() + "\n[choose]\npick = 1\n")
    user.see("#notice", "changed outside")
    put_caret(user, "angle = 22")
    page.keyboard.type(".5")
    user.see("#notice", "lapsed")
    user.wait()
    assert "choose" not in read(path) and "angle = 22.5" in page.input_value("#source")


def test_a_value_typed_while_another_program_breaks_the_file_waits_until_that_is_mended(user):
    path, page = user.open_template("wiper"), user.page
    text = path.read_text()
    page.fill("[name='task.swing']", "5")
    path.write_text(text + "[half")
    user.see("#notice", "changed outside")
    page.keyboard.type("5\n")
    user.see("#trouble", "now has a fault")
    path.write_text(text + "[search]\nseed = 3\n")
    user.wait()
    assert read(path)["task"]["swing"] == 55 and read(path)["search"] == {"seed": 3}


def test_a_file_that_is_not_strict_toml_is_left_alone_and_the_change_goes_to_a_copy(user):
    path = user.open_text(text := template_path("wiper").read_text().replace("1.25", "1,25"))
    user.page.fill("[name='task.swing']", "55")
    user.page.keyboard.press("Enter")
    user.click("#trouble button", "Save a copy")
    user.see("#name", "-copy")
    user.wait()
    task = read(user.folder / user.words("#name"))["task"]
    assert (task["swing"], task["time_ratio"]) == (55, 1.25) and path.read_text() == text
