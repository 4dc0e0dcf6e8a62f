"""Drafts, solves and builds, through the same pipeline as the commands."""

import asyncio
import json
import threading
import time
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mechcad import pipeline, units
from mechcad.design import load
from mechcad.editor.builder import Builder
from mechcad.editor.builds import Builds, stamp
from mechcad.editor.following import Pivots, followed
from mechcad.editor.paths import sketch_paths
from mechcad.editor.reading import Data, file_holders, table
from mechcad.editor.steps import finished_design
from mechcad.editor.views import fault_view, region_view, sketch_of, solution_view
from mechcad.export.viewing.page.scene import scene_data
from mechcad.findings import MechcadError
from mechcad.pipeline.saved_choice import with_saved_choice
from mechcad.pipeline.solving import choosing
from mechcad.run import Run
from mechcad.synthesis.control import SearchControl, SearchProgress

DRAFT_EFFORT = 0.05
REMEMBERED = 16  # solved designs, so that undo, a pick and Build need no second search
BEST_SO_FAR_SECONDS = 0.5  # between two pictures of a running search
Event = dict[str, Any]


class Cancelled(Exception):
    pass


@dataclass(frozen=True)
class Job:
    """A piece of work's line to the page."""

    emit: Callable[[Event], None]
    stop: threading.Event

    def tell(self, **event: Any) -> None:
        """Each report is also a place where the work can end."""
        if self.stop.is_set():
            raise Cancelled
        self.emit(event)


class Jobs:
    """Long jobs take turns on a thread. The page stops listening to them at each edit. Drafts do not wait for them."""

    def __init__(self, outputs: Path) -> None:
        self.builds, self.builder = Builds(outputs), Builder()
        self._solved: dict[str, Run] = {}
        self._turn = threading.Lock()
        self._stops: set[threading.Event] = set()

    def cancel(self) -> None:
        for stop in list(self._stops):
            stop.set()

    async def stream(self, work: Callable[[Job], None]) -> AsyncIterator[str]:
        """The work's events as lines of JSON. It is cancelled when the page stops listening."""
        loop, stop = asyncio.get_running_loop(), threading.Event()
        lines: asyncio.Queue[str | None] = asyncio.Queue()

        def put(line: str | None) -> None:
            with suppress(RuntimeError):  # the server has stopped
                loop.call_soon_threadsafe(lines.put_nowait, line)

        def run() -> None:
            job = Job(lambda event: put(json.dumps(event, allow_nan=False) + "\n"), stop)
            try:
                with self._turn, suppress(Cancelled):
                    job.tell()
                    work(job)
            except Exception as fault:
                job.emit({"refused": fault_view(fault)})
            finally:
                put(None)

        self._stops.add(stop)
        threading.Thread(target=run, daemon=True).start()
        try:
            while (line := await lines.get()) is not None:
                yield line
        finally:
            stop.set()
            self._stops.discard(stop)

    def draft(self, data: Data, path: Path, pivots: Pivots) -> Event | None:
        """A quick answer for a design in mid-drag, near the `pivots` on show if it can be. None if none is quick."""
        try:
            design = finished_design({**data, "search": {**table(data, "search"), "effort": DRAFT_EFFORT}}, path)
            is_four_bar = design.task.kind in ("guidance", "path") and (design.require.max_links or 4) == 4
            if not (is_four_bar or design.task.kind == "linkage"):
                return None
            return solution_view(followed(design, pivots) or pipeline.solve(design), only_chosen=True)
        except Exception as fault:
            return fault_view(fault)

    def paths(self, data: Data, path: Path) -> Event | None:
        """None where there are none. The draft that follows says why."""
        try:
            return sketch_paths(finished_design(data, path))
        except MechcadError:
            return None

    def solve(self, data: Data, path: Path, job: Job) -> None:
        run = self._solution(data, path, job)
        job.tell(solved=solution_view(run))
        job.tell(region=region_view(run))

    def build(self, data: Data, path: Path, job: Job) -> None:
        run = self._solution(data, path, job)
        job.tell(step="Making the parts")
        for event in self.builder.build(run, self.builds.folder_for(path, run.name), job.stop):
            if (built := event.get("built")) and built["files"]:
                self.builds.note(path, data, built)
            job.emit(event)

    def _solution(self, data: Data, path: Path, job: Job) -> Run:
        design = finished_design(data, path)
        choose = {key: value for key, value in table(data, "choose").items() if key not in ("pick", "linkage")}
        unpicked = {**data, "choose": choose, "picture": None}
        stamps = [stamp(path.parent / holder["file"]) for holder in file_holders(unpicked)]
        key = json.dumps([str(path), unpicked, stamps])
        if key not in self._solved:
            control = SearchControl(_watcher(job), job.stop.is_set)
            run = pipeline.solve(finished_design(unpicked, path), control=control)
            job.tell()  # a search that was stopped has only a best so far
            self._solved = dict([*self._solved.items(), (key, run)][-REMEMBERED:])
        run, pick = self._solved[key], design.choose.pick
        if not (run.design and run.candidate):
            return run
        run = replace(run, design=run.design.model_copy(update={"choose": design.choose}))
        if pick is None:
            return with_saved_choice(run)
        if pick > len(run.solution.candidates):
            return pipeline.solve(design, control=SearchControl(stopped=job.stop.is_set))
        return choosing(replace(run, picked=True), pick - 1)


def _watcher(job: Job) -> Callable[[SearchProgress], None]:
    shown, due = None, 0.0

    def watch(progress: SearchProgress) -> None:
        nonlocal shown, due
        event: Event = {"step": progress.note or "Searching", "done": progress.done, "total": progress.total}
        if progress.best is not None and progress.best is not shown and time.monotonic() > due:
            shown, due = progress.best, time.monotonic() + BEST_SO_FAR_SECONDS
            sketch = sketch_of(progress.best, units.MILLIMETRES[units.current()])
            run = pipeline.solve(load({"units": units.current(), "task": sketch}))
            event["best"] = scene_data(run) if run.candidate else None
        job.emit({**event, "error": progress.error, "unit": progress.unit})

    return watch
