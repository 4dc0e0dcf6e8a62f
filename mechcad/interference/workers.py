"""Runs a list of jobs, and calls in more processes only once the list has proved long."""

import multiprocessing
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from mechcad import units
from mechcad.findings import Progress

Job = TypeVar("Job")
Result = TypeVar("Result")

PATIENCE = 2.0  # s of work before the rest is estimated
WORTHWHILE = 20.0  # s of work left that repays a process, which must load the CAD kernel and mesh its parts
MAX_WORKERS = 4  # unless more are asked for: each takes half a gigabyte
BATCHES = 64

_work: Callable[[Any], Any]  # in a worker process
_unit: str


def run_jobs(
    work: Callable[[Job], Result], jobs: Sequence[Job], progress: Progress | None, workers: int | None
) -> list[Result]:
    """The results in order. `workers` counts this process too; `work` must pickle."""
    results: list[Result] = []
    started = time.process_time()
    alone = workers == 1 or multiprocessing.current_process().daemon
    for done, job in enumerate(jobs, 1):
        results.append(work(job))
        if progress:
            progress(done, len(jobs))
        spent = time.process_time() - started
        if not alone and spent > PATIENCE and spent / done * (len(jobs) - done) > WORTHWHILE:
            return results + _run_shared(work, jobs, done, progress, workers)
    return results


def _run_shared(
    work: Callable[[Job], Result], jobs: Sequence[Job], done: int, progress: Progress | None, workers: int | None
) -> list[Result]:
    """Workers take batches from the back while this process takes them from the front, so it never waits for one."""
    import loky  # unlike multiprocessing, it does not run the caller's script again in each worker

    size = (len(jobs) - done) // BATCHES + 1
    batches = [jobs[start : start + size] for start in range(done, len(jobs), size)]
    helpers = (workers or min(loky.cpu_count(), MAX_WORKERS)) - 1
    quiet = {"PYTHONFAULTHANDLER": ""}  # a batch that crashes a worker is tried again here, and reported from here
    setup = (work, units.current())
    pool = loky.ProcessPoolExecutor(helpers, initializer=_adopt, initargs=setup, env=quiet) if helpers > 0 else None
    futures = [pool.submit(_run_batch, batch) if pool else None for batch in batches[::-1]][::-1]
    results: list[Result] = []
    try:
        for batch, future in zip(batches, futures, strict=True):
            ready = future and future.done() and not future.exception()
            results += future.result() if future and ready else map(work, batch)
            if progress:
                progress(done + len(results), len(jobs))
    finally:
        if pool:
            pool.shutdown(kill_workers=True)  # through psutil; without it loky would need the program pgrep
    return results


def _adopt(work: Callable[[Any], Any], unit: str) -> None:
    global _work, _unit
    _work, _unit = work, unit


def _run_batch(batch: Sequence[Any]) -> list[Any]:
    with units.using(_unit):
        return [_work(job) for job in batch]
