"""The editor in a real browser: from a move of the mouse to its answer on the screen."""

import math
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median, quantiles

from benchmarks.support import print_table, verdict
from benchmarks.support.editing import FLAGS, LAPTOP, Pixel, User, browser_path
from benchmarks.support.timing import MECHCAD

MOVES = 240
MOVE_SECONDS = 1 / 60  # the mouse does not wait for an answer
RADIUS = 9  # pixels: it goes round a circle
# The template, the mark to drag, and for each of the page's own timings its meaning and its target in ms.
DRAGS = [
    ("jansen", "task.joints.K", {"paths": ("links and paths", 50), "linkage": ("figures and plots", None)}),
    ("jansen", "task.joints.G", {"paths": ("links and paths", 50), "linkage": ("figures and plots", None)}),
    ("guidance", "task.poses.1", {"linkage": ("a new linkage, with its figures and plots", 150)}),
]
# The page times each answer that moves, from the pointer's event to the end of its drawing.
_LISTEN = """() => {
    window.listener?.disconnect();
    window.timings = [];
    window.listener = new PerformanceObserver((list) => timings.push(...list.getEntries()));
    listener.observe({ type: "measure" });
}"""


def run() -> None:
    from playwright.sync_api import sync_playwright

    if browser_path() is None:
        raise SystemExit("This section needs Chromium or Chrome on PATH.")
    with tempfile.TemporaryDirectory() as folder, _editor(folder) as address, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=browser_path(), args=FLAGS)
        user, rows = User(browser.new_page(viewport=LAPTOP), address, Path(folder)), []
        for template, key, targets in DRAGS:
            user.open_template(template)
            timings, seconds = _drag(user, user.handle(key))
            for name, (shown, most) in targets.items():
                times = [duration for own, duration in timings if own == name]
                figures = [
                    f"{value:.0f}" for value in (median(times), quantiles(times, n=10)[-1], len(times) / seconds)
                ]
                rows.append(
                    [f"{template}, {key}", shown, *figures, most or "", verdict(median(times) < most) if most else ""]
                )
        browser.close()
    print_table(["Dragged", "Redrawn", "Median ms", "Slowest tenth", "Per second", "At most", "Target"], rows)


@contextmanager
def _editor(folder: str) -> Iterator[str]:
    """The command itself, in a process of its own. Gives its address."""
    with subprocess.Popen([*MECHCAD, "edit", folder, "--no-browser"], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield next(line.strip() for line in process.stdout or () if line.startswith("http"))
        finally:
            process.terminate()


def _drag(user: User, start: Pixel) -> tuple[list[tuple[str, float]], float]:
    """The page's timings, and the seconds that the drag took."""
    page = user.page
    page.mouse.move(*start)
    page.mouse.down()
    page.keyboard.down("Alt")  # no snapping, so that each move is a new design
    page.evaluate(_LISTEN)
    began = time.perf_counter()
    for move in range(MOVES):
        time.sleep(max(began + move * MOVE_SECONDS - time.perf_counter(), 0))
        page.mouse.move(start[0] + RADIUS * math.cos(move / 4), start[1] + RADIUS * math.sin(move / 4))
    seconds = time.perf_counter() - began
    timings = page.evaluate("timings.map(({ name, duration }) => [name, duration])")
    page.keyboard.up("Alt")
    page.mouse.up()
    user.wait()
    return timings, seconds
