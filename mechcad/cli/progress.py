"""Shows a long search's progress on standard error, and lets Ctrl-C end it with the best so far."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mechcad import units
from mechcad.synthesis.control import SearchControl, SearchProgress

QUIET = 2.0  # seconds before the first line, so that a short search prints nothing
LIVE_PAUSE, LOG_PAUSE = 0.2, 5.0  # seconds between lines on a terminal, and in a log
WIDTH = 79


class _Watcher:
    """Holds Ctrl-C only while a search runs. Before and after it, and on a second press, Ctrl-C ends the command."""

    def __init__(self) -> None:
        self.live, self.due, self.shown, self.stopped = sys.stderr.isatty(), 0.0, False, False
        self.usual: Any = None

    def watch(self, progress: SearchProgress) -> None:
        if progress.note:
            print(progress.note, file=sys.stderr, flush=True)
        elif progress.done >= progress.total:
            self.release()
        else:
            self._hold()
            self._show(progress)

    def release(self) -> None:
        if self.usual is not None:
            signal.signal(signal.SIGINT, self.usual)
        if self.shown and self.live:
            print("\r" + " " * WIDTH + "\r", end="", file=sys.stderr, flush=True)
        self.usual, self.shown = None, False

    def _hold(self) -> None:
        free = self.usual is None and not self.stopped and threading.current_thread() is threading.main_thread()
        if free and callable(signal.getsignal(signal.SIGINT)):
            self.usual = signal.signal(signal.SIGINT, self._stop)

    def _stop(self, *_: object) -> None:
        self.stopped = True
        signal.signal(signal.SIGINT, self.usual)

    def _show(self, progress: SearchProgress) -> None:
        self.due = self.due or time.monotonic() + QUIET
        if time.monotonic() < self.due:
            return
        self.due, self.shown = time.monotonic() + (LIVE_PAUSE if self.live else LOG_PAUSE), True
        line = f"Searching: {progress.done / progress.total:.0%}."
        if progress.best and progress.error is not None:
            error = units.quantity(progress.error, progress.unit, ".3g")
            line += f" Best error {error}, with {len(progress.best.links)} links."
        text = f"{line} Ctrl-C stops here.".ljust(WIDTH) + "\r" if self.live else line + "\n"
        print(text, end="", file=sys.stderr, flush=True)


@contextmanager
def search_control(scheduler: str | None = None) -> Iterator[SearchControl]:
    """The control for one command. `scheduler` is the address of a Dask scheduler."""
    watcher = _Watcher()
    try:
        yield SearchControl(watcher.watch, lambda: watcher.stopped, scheduler)
    finally:
        watcher.release()
