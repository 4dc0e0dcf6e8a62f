"""Edits, outside saves, navigations and stops of the server, in any order and at any pace. Nothing may be lost."""

import random
import re
import threading
import tomllib
from collections import defaultdict
from contextlib import ExitStack, suppress
from itertools import count

import pytest

from benchmarks.support.editing import running_editor
from mechcad.editor.document import Document
from tests.editor.acts import put_caret, until

NAMES = ("one.toml", "two.toml")
# Each kind of act has its own places, so every crossing can be merged and the files' end state is known.
DESIGN = """\
# This is {name}.
# typed:
# outside:

[task]
kind = "linkage"
input = "A"

[task.joints]
A = {{ at = [0, 0], links = ["ground", "arm"] }}
B = {{ at = [100, 0], links = ["arm"] }}

[search]
seed = 0
effort = 1
"""
PAUSES = (0, 0, 0, 0, 20, 100, 450, 800)  # ms: the page sends typing after 400, and looks at the file every 700
SEEDS = 8
ACTS = 45


class Work:
    def __init__(self, seed, folder, new_tab):
        self.chance, self.folder, self.new_tab = random.Random(seed), folder, new_tab
        self.numbers, self.running = count(2), ExitStack()
        self.wanted = {name: defaultdict(str, seed=0, effort=1) for name in NAMES}
        self.writing = threading.Lock()
        self.server = None
        self.start_server()

    @property
    def name(self):
        return self.user.words("#name")

    def type_text(self):
        word = f" {self.name[:3]}{next(self.numbers)}"
        put_caret(self.user, "# typed:" + self.wanted[self.name]["typed"])
        self.user.page.keyboard.type(word, delay=self.chance.choice([0, 0, 60]))
        self.wanted[self.name]["typed"] += word

    def type_value(self):
        self.user.click("[data-tab=settings]")
        self.user.click("[name='search.seed']")
        self.user.page.keyboard.press("Control+a")
        self.wanted[self.name]["seed"] = seed = next(self.numbers)
        self.user.page.keyboard.type(str(seed))
        if ending := self.chance.choice(["Enter", "Tab", None]):
            self.user.page.keyboard.press(ending)

    def drag(self):
        self.user.page.evaluate(
            "() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))"
        )
        self.user.stroke(
            self.user.handle("task.joints.B"), (self.chance.randint(400, 700), self.chance.randint(150, 300))
        )
        self.user.click("[data-tab=settings]")
        fields = [self.user.page.input_value(f"#settings [name='task.joints.B.at.{axis}']") for axis in (0, 1)]
        self.wanted[self.name]["B"] = [float(value) for value in fields]

    def save_outside(self):
        name, number = self.chance.choice(NAMES), next(self.numbers)
        path, wanted = self.folder / name, self.wanted[name]
        wanted["outside"] += f" {name[:3]}{number}"
        wanted["effort"] = number
        with self.writing:  # or this program would itself overwrite a save of the editor's
            text = re.sub("# outside:.*", "# outside:" + wanted["outside"], path.read_text())
            (staged := path.with_suffix(".new")).write_text(re.sub("effort = .*", f"effort = {number}", text))
            staged.replace(path)

    def navigate(self):
        user, other = self.user, NAMES[1 - NAMES.index(self.name)]
        way = self.chance.choice(["address", "gallery", "there and back", "reload", "new tab"])
        if not self.server:  # the page stays where it is
            user.page.evaluate("(name) => (location.hash = name)", other)
            until(lambda: user.page.evaluate("() => location.hash") != f"#{other}")
        elif way == "gallery":
            user.click("#home")
            user.click("#designs button", other)
            user.see("#name", other)
        elif way == "address":
            user.page.evaluate("(name) => (location.hash = name)", other)
            user.see("#name", other)
        elif way == "there and back":
            user.page.evaluate("(names) => names.forEach((name) => (location.hash = name))", [other, self.name, other])
            user.see("#name", other)
        elif way == "reload":
            user.page.reload()
            user.see("#name", ".toml")
        else:
            self.close_tab()
            self.open_tab()

    def close_tab(self):
        with self.user.page.expect_event("close"):
            self.user.page.close(run_before_unload=True)

    def open_tab(self):
        self.user = self.new_tab(self.server)
        self.user.page.goto(f"{self.server.address}#{self.chance.choice(NAMES)}")
        self.user.see("#name", ".toml")

    def lose_a_save(self):
        """Before it reaches the server, or after the server has made it."""

        def lose(route):
            if arrives and self.server:
                with suppress(Exception):
                    route.fetch()
            with suppress(Exception):  # its tab may have gone
                route.abort()

        arrives = self.chance.random() < 0.5
        self.user.page.route("**/api/save?*", lose, times=1)

    def stop_or_start(self):
        if self.server:
            self.server = None
            self.running.close()
            return
        if self.chance.random() < 0.5:
            self.close_tab()
        else:
            self.user.page.evaluate("() => document.activeElement.blur()")  # as turning to another window does
        self.start_server()

    def start_server(self):
        self.server = self.running.enter_context(running_editor(self.folder))
        self.open_tab()

    def held(self, name):
        text = (self.folder / name).read_text()
        assert text.startswith(f"# This is {name}.") and not re.search(f"{NAMES[1 - NAMES.index(name)][:3]}", text)
        data = tomllib.loads(text)
        lines = {key: re.search(f"# {key}:(.*)", text)[1] for key in ("typed", "outside")}
        return {**lines, **data["search"], "B": data["task"]["joints"]["B"]["at"]}

    def missing(self, name):
        held = self.held(name)
        return {key: (value, held[key]) for key, value in self.wanted[name].items() if held[key] != value}


@pytest.mark.parametrize("seed", range(SEEDS))
def test_no_change_is_lost_and_no_file_gets_anothers_text(seed, new_tab, tmp_path, monkeypatch):
    for name in NAMES:
        (tmp_path / name).write_text(DESIGN.format(name=name))
    work, write = Work(seed, tmp_path, new_tab), Document._write

    def write_in_turn(document, content):
        with work.writing:
            write(document, content)

    monkeypatch.setattr(Document, "_write", write_in_turn)
    acts = [work.type_text, work.type_value, work.drag, work.save_outside, work.navigate]
    with work.running:
        for _ in range(ACTS):
            act = work.chance.choice([*acts, *acts, work.type_text, work.lose_a_save, work.stop_or_start])
            print(act.__name__, work.name)
            act()
            work.user.page.wait_for_timeout(work.chance.choice(PAUSES))
            if work.user.words("#saved") == "Saved":
                assert not work.missing(work.name)
        if not work.server:
            work.stop_or_start()
        for name in NAMES:
            work.user.open(name)
            assert not work.missing(name)
