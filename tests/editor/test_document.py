"""Saving: comments and layout stay, nothing of the user's is lost, and the file says what the page shows."""

import json
import os
import random
import tomllib
from copy import deepcopy
from dataclasses import replace

import pytest

from mechcad.design.templates import template_path, templates
from mechcad.editor.document import ChangedOutside, Document
from mechcad.editor.reading import normalised
from mechcad.editor.saving import Crossed, Edit, save
from mechcad.findings import InputError

TEXT = """\
# My lid.
Units = "cm"   # as measured

[Task]
kind = "Guidance"
poses = [
  {at=[0,0], angle=0},      # shut
  {at=[-1.50, "50 mm"], angle=15},  # half open
  # It must clear the rim here.
  {at=[-7,9.5], angle=45},  # open
]

# The pivots that I like.
[choose]
pick = 2

# Cut at the library.
[fabrication]
process = 'laser'
"""


@pytest.fixture
def document(tmp_path):
    (tmp_path / "lid.toml").write_text(TEXT)
    return Document(tmp_path / "lid.toml")


def edit(document, change):
    data = deepcopy(document.shown)
    change(data)
    save(document, Edit(document.shown, data))
    return document.path.read_text()


def test_a_changed_value_is_the_only_thing_that_changes(document):
    assert edit(document, lambda data: data["task"]["poses"][1].update(angle=20)) == TEXT.replace("=15", "=20")


def test_a_removed_entry_takes_no_other_comment_with_it(document):
    text = edit(document, lambda data: (data["task"]["poses"].pop(1), data.pop("choose")))
    assert "pick" not in text and "50 mm" not in text
    for line in TEXT.splitlines():
        assert line in text or any(word in line for word in ("half open", "[choose]", "pick"))
    assert "# Cut at the library.\n[fabrication]" in text


def test_a_new_key_goes_in_its_own_table_and_not_under_the_next_ones_comment(document):
    text = edit(document, lambda data: data["choose"].update(by="size"))
    assert text == TEXT.replace("pick = 2\n", 'pick = 2\nby = "size"\n')


def containers(value):
    if isinstance(value, dict | list):
        yield value
        for item in value.values() if isinstance(value, dict) else value:
            yield from containers(item)


def test_random_edits_of_every_template_read_back_and_keep_the_comment_lines(tmp_path):
    chance = random.Random(0)
    values = [1.5, -3, True, 'a "é" #\\', [1, 2], {"at": [0, 1]}, [{"at": [1, 2]}, {"at": [3, 4]}], [[0.125, 1]] * 30]
    for name in templates():
        (path := tmp_path / f"{name}.toml").write_text(original := template_path(name).read_text("utf-8"), "utf-8")
        document = Document(path)
        for step in range(4):
            data = deepcopy(document.shown)
            holder, value = chance.choice(list(containers(data))), deepcopy(chance.choice(values))
            keys = list(holder) if isinstance(holder, dict) else range(len(holder))
            act = chance.choice(["add", "set", "remove"]) if keys else "add"
            if act == "remove":
                del holder[chance.choice(keys)]
            elif act == "add" and isinstance(holder, list):
                holder.insert(chance.randint(0, len(holder)), value)
            else:
                holder[chance.choice(keys) if act == "set" else f"new_{step}"] = value
            save(document, Edit(document.shown, data))
            assert normalised(data) in (document.data, document.shown), (name, step)
        saved = path.read_text("utf-8")
        assert all(line in saved for line in original.splitlines() if line.startswith("#")), name


def typed(old, new):
    return Edit(TEXT, TEXT.replace(old, new))


def set_in(document, change):
    data = deepcopy(document.shown)
    change(data)
    return Edit(document.shown, data)


@pytest.mark.parametrize(
    "mine, theirs",
    [
        (("pick = 2", "pick = 3"), ("'laser'", "'print'")),
        (("# My lid.", "# My own lid."), ('"cm"', '"cm"\nname = "lid"')),  # on lines next to each other
        (("angle=15", "angle=20"), ("-1.50", "-2")),  # on one line
        (("# half open", "# ajar"), ("  {at=[0,0], angle=0},      # shut\n", "")),
    ],
)
def test_typing_is_merged_with_a_change_made_outside_even_if_it_is_sent_twice(document, mine, theirs):
    document.path.write_text(TEXT.replace(*theirs))
    for _ in range(2):
        save(document, typed(*mine))
        assert document.path.read_text() == TEXT.replace(*mine).replace(*theirs)


def test_a_changed_value_follows_its_entry_when_another_is_removed_outside(document):
    mine = set_in(document, lambda data: data["task"]["poses"][2].update(angle=50))
    document.path.write_text(theirs := TEXT.replace("  {at=[0,0], angle=0},      # shut\n", ""))
    for _ in range(2):
        save(document, mine)
        assert document.path.read_text() == theirs.replace("=45", "=50")


@pytest.mark.parametrize(
    "theirs",
    [TEXT.replace("=15", "=17"), TEXT.replace('"cm"', '"in"'), "[task", "", TEXT.replace("  {at=[-1.50", "#")],
    ids=["the same value", "other units", "broken", "emptied", "that entry removed"],
)
def test_a_crossed_value_writes_nothing_until_the_user_has_chosen(document, theirs):
    mine = set_in(document, lambda data: data["task"]["poses"][1].update(angle=20))
    document.path.write_text(theirs)
    with pytest.raises(Crossed):
        save(document, mine)
    save(document, replace(mine, prefer="theirs"))
    assert document.path.read_text() == theirs
    save(document, replace(mine, prefer="mine"))
    assert document.data["task"]["poses"] == mine.after["task"]["poses"]
    document.undo(document.revision)
    assert document.path.read_text() == theirs


def test_two_texts_that_cannot_both_hold_are_not_merged(document):
    document.path.write_text(TEXT + "[require]\nsafety = 3\n")
    with pytest.raises(Crossed):
        save(document, typed("[choose]", "[require]\nsafety = 4\n[choose]"))


def test_an_undo_never_takes_back_a_change_that_the_page_has_not_seen(document):
    seen = document.revision
    document.path.write_text(theirs := TEXT + "kerf = 0.1\n")
    with pytest.raises(ChangedOutside):
        document.undo(seen)
    assert document.path.read_text() == theirs


def test_a_change_that_comes_during_the_save_is_merged_too(document, monkeypatch):
    theirs = TEXT + "kerf = 0.1\n"
    monkeypatch.setattr(os, "fsync", lambda _: document.path.write_text(theirs))
    assert edit(document, lambda data: data["choose"].update(pick=3)) == theirs.replace("pick = 2", "pick = 3")


def test_rough_places_are_shown_exact_and_stay_as_written_while_they_will_do(tmp_path):
    (path := tmp_path / "leg.toml").write_text(text := template_path("jansen").read_text())
    document = Document(path)
    assert document.shown["task"]["points"]["P"]["at"] == pytest.approx([-86.320, -183.514], abs=1e-3)
    assert edit(document, lambda data: data.update(search={"seed": 1})).startswith(text)


def test_a_failed_save_leaves_the_file_whole(document, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        edit(document, lambda data: data.update(name="mine"))
    assert document.path.read_text() == TEXT and len(list(document.path.parent.iterdir())) == 1


def test_undo_and_redo_give_back_the_very_bytes(tmp_path):
    (path := tmp_path / "windows.toml").write_bytes(first := TEXT.replace("\n", "\r\n").encode("utf-8-sig"))
    document = Document(path)
    edit(document, lambda data: data["choose"].update(pick=3))
    second = path.read_bytes()
    assert second == first.replace(b"pick = 2", b"pick = 3")
    for forward, content in ((False, first), (False, first), (True, second), (True, second)):
        document.undo(document.revision, forward)
        assert path.read_bytes() == content


def test_text_that_does_not_parse_is_kept_and_not_edited_over(document):
    mine = set_in(document, lambda data: data.update(name="mine"))
    save(document, Edit(TEXT, "[task\n"))
    assert document.data is None and document.findings[0].code == "bad-syntax"
    with pytest.raises(Crossed):
        save(document, mine)
    assert document.path.read_text() == "[task\n"


def test_a_json_design_stays_json(tmp_path):
    (path := tmp_path / "lid.json").write_text(json.dumps(tomllib.loads(TEXT)))
    assert json.loads(edit(Document(path), lambda data: data.update(name="lid")))["name"] == "lid"
