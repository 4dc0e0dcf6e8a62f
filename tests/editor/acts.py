"""Small steps that several of the browser tests take."""

import math
import time
import tomllib

from benchmarks.support.editing import PATIENCE_SECONDS
from mechcad import solve


def read(path):
    return tomllib.loads(path.read_text("utf-8"))


def chosen(path):
    """The candidate that the commands take for this file."""
    report = solve(path).report
    return report["candidates"][report["chosen"]]


def joints(path):
    mechanism = chosen(path)["mechanism"]
    return {name: own["at"][:2] for name, own in (mechanism["joints"] | mechanism.get("points", {})).items()}


def span(path, pair):
    places = joints(path)
    return math.dist(*(places[name] for name in pair.split("-")))


def shifted(pixel, right, down):
    return pixel[0] + right, pixel[1] + down


def along(first, second, share):
    return tuple(a + share * (b - a) for a, b in zip(first, second, strict=True))


def until(holds):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def marked(user):
    return set(
        user.page.evaluate("() => [...document.querySelectorAll('.mark.at-error')].map((own) => own.dataset.key)")
    )


def put_caret(user, after):
    """In the Text tab, just after these words."""
    user.click("[data-tab=text]")
    place = """(words) => {
        const source = document.getElementById("source");
        const place = source.value.indexOf(words) + words.length;
        source.focus();
        source.setSelectionRange(place, place);
    }"""
    user.page.evaluate(place, after)


def bring_in(user, tool, file):
    with user.page.expect_file_chooser() as chooser:
        user.click("#tools button", tool)
    chooser.value.set_files(file)


def start(user, blank):
    user.page.goto(user.address)
    user.click("#blanks button", blank)
    user.see("#next-step")
    user.wait()
    return user.folder / user.words("#name")
