"""Builds in a process of its own, so that a build can be cancelled at once and a crash of the CAD kernel is a finding.

The process stays for the next build, since the kernel takes seconds to load. It ends when its input is closed.
"""

import json
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from mechcad import pipeline
from mechcad.api import FORMATS
from mechcad.editor.views import build_view, fault_view
from mechcad.export.folder import require_writable
from mechcad.findings import InputError, error
from mechcad.run import Run
from mechcad.watchdog import SUPERVISED

_GLANCE_SECONDS = 0.1  # between two looks at whether the build is still wanted
# The design's folder is often the working one, and no file in it may stand in for a module.
_COMMAND = (sys.executable, "-P", "-m", "mechcad.editor.builder")


class Builder:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def build(self, run: Run, folder: Path, stop: threading.Event) -> Iterator[dict[str, Any]]:
        """The steps as they are taken, and last the event `built` or `refused`."""
        if self._process is None or self._process.poll() is not None:
            self.close()
            own = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), SUPERVISED: "1"}
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            self._process = subprocess.Popen(_COMMAND, env=os.environ | own, **pipes)  # type: ignore[call-overload]
        process, finished = self._process, threading.Event()
        assert process and process.stdin and process.stdout

        def end_when_stopped() -> None:
            while not finished.wait(_GLANCE_SECONDS):
                if stop.is_set():
                    process.kill()

        threading.Thread(target=end_when_stopped, daemon=True).start()
        event: dict[str, Any] = {"step": ""}
        try:
            with suppress(OSError, ValueError):  # it has ended, perhaps in the middle of a line
                process.stdin.write(pickle.dumps((run, folder)))
                process.stdin.flush()
                while "step" in event:
                    event = json.loads(process.stdout.readline())
                    yield event
        finally:
            finished.set()
            if "step" in event:
                self.close()
        if "step" in event and not stop.is_set():
            remedy = "If a STEP or STL file is involved, export it again. If not, free some memory, or report it."
            raise InputError(error("crashed", "The build ended suddenly. Earlier output is untouched.", remedy))

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError), process:  # closes its pipes, and waits
                pass


def _build(run: Run, folder: Path, tell: Callable[..., None]) -> None:
    require_writable(folder)
    tell(step="Making the parts")
    checking = "Checking for clashes"
    run = pipeline.make_and_check(run, progress=lambda done, total: tell(step=checking, done=done, total=total))
    tell(step="Writing the files")
    tell(built=build_view(pipeline.export(run, folder, FORMATS)))


def _serve() -> None:
    with os.fdopen(os.dup(1), "w") as events:
        os.dup2(2, 1)  # the kernel prints messages of its own

        def tell(**event: Any) -> None:
            print(json.dumps(event, allow_nan=False), file=events, flush=True)

        while True:
            run, folder = pickle.load(sys.stdin.buffer)
            try:
                _build(run, folder, tell)
            except Exception as fault:
                tell(refused=fault_view(fault))


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        _serve()
