"""Runs the editor on a loopback port of its own, and works it with a real browser's mouse."""

import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mechcad.editor.folder import Folder
from mechcad.editor.server import Server

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
FLAGS = ["--disable-gpu", "--enable-unsafe-swiftshader", "--disable-background-networking", "--disable-quic"]
LAPTOP = {"width": 1366, "height": 700}
PATIENCE_SECONDS = 240
Pixel = tuple[float, float]
_SEE = """async ([selector, words, seconds]) => {
    const isWanted = (own) => own.checkVisibility() && own.textContent.includes(words);
    const deadline = performance.now() + 1000 * seconds;
    let found;
    while (!(found = [...document.querySelectorAll(selector)].find(isWanted))) {
        const said = () => [...document.querySelectorAll("#notice, #trouble, #findings")].map((own) => own.innerText);
        if (performance.now() > deadline) throw new Error(`No ${selector} with '${words}'. It says: ${said()}`);
        await new Promise((resume) => setTimeout(resume, 10));
    }
    if (!found.closest("svg")) found.scrollIntoView({ block: "nearest", inline: "nearest" });
    const { x, y, width, height } = found.getBoundingClientRect();
    return [x + width / 2, y + height / 2];
}"""


def browser_path() -> str | None:
    return next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def running_editor(folder: Path) -> Iterator[Server]:
    server = Server(folder, folder / "outputs")
    thread = threading.Thread(target=server.serve_forever, daemon=True)
    thread.start()
    try:
        yield server
    finally:
        server.should_exit = True
        thread.join()


class User:
    """Does what a person does, and waits for the editor's answer after each act.

    `page` is Playwright's, or anything else with its `goto`, `evaluate`, `mouse` and `keyboard`.
    """

    def __init__(self, page: Any, address: str, folder: Path) -> None:
        self.page, self.address, self.folder = page, address, folder

    def open(self, name: str) -> Path:
        self.page.goto(f"{self.address}#{name}")
        self.see("#name", name)
        self.wait()
        return self.folder / name

    def open_template(self, template: str) -> Path:
        return self.open(Folder(self.folder).start(template))

    def open_text(self, text: str) -> Path:
        """A new design that holds this text."""
        name = Folder(self.folder).start("sketch")
        (self.folder / name).write_text(text, "utf-8")
        return self.open(name)

    def see(self, selector: str, words: str = "") -> Pixel:
        """Waits until something with these words is on show, and gives its middle."""
        x, y = self.page.evaluate(_SEE, [selector, words, PATIENCE_SECONDS])
        return x, y

    def words(self, selector: str) -> str:
        return str(self.page.evaluate("(selector) => document.querySelector(selector).textContent", selector))

    def wait(self) -> None:
        self.see("#editor:has(#search[hidden]) #saved", "Saved")
        self.page.evaluate("() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))")

    def click(self, selector: str, words: str = "") -> None:
        self.stroke(self.see(f"{selector}:not(:disabled)", words))

    def press(self, selector: str, words: str = "") -> None:
        self.click(selector, words)
        self.wait()

    def take(self, tool: str) -> None:
        self.press("#tools button", tool)

    def type_in(self, selector: str, text: str) -> None:
        """In place of what the field holds, and with Enter."""
        self.click(selector)
        self.page.evaluate("() => document.activeElement.select()")
        self.page.keyboard.type(text)
        self.page.keyboard.press("Enter")
        self.wait()

    def stroke(self, first: Pixel, *others: Pixel, steps: int = 2) -> None:
        """With one pixel, a click."""
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for pixel in others:
            self.page.mouse.move(*pixel, steps=steps)
        self.page.mouse.up()

    def drag(self, first: Pixel, *others: Pixel, steps: int = 2) -> None:
        self.stroke(first, *others, steps=steps)
        self.wait()

    def handle(self, key: str, part: str = "") -> Pixel:
        """Where to take hold of the mark for a key of the design."""
        return self.see(f".mark[data-key='{key}'][data-handle='{part}'] :is(circle, rect)")
