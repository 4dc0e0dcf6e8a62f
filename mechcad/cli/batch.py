"""Spreads builds over processes."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from mechcad.cli.outcome import Outcome, refused
from mechcad.findings import error

MOST_WORKERS = 8  # each holds the CAD kernel, about 0.6 GB


def spread(job: Callable[[str, Path], Outcome], sources: Sequence[str], folders: Sequence[Path]) -> Iterator[Outcome]:
    """The outcomes in order. A design that brings its process down costs only itself."""
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
    from multiprocessing import get_context

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    waiting, alone = list(zip(sources, folders, strict=True)), False
    while waiting:
        batch = waiting[:1] if alone else list(waiting)
        pool = ProcessPoolExecutor(min(cores, len(batch), MOST_WORKERS), get_context("spawn"))
        try:
            for future in [pool.submit(job, *entry) for entry in batch]:
                yield future.result()
                waiting.pop(0)
            alone = False
        except BrokenExecutor:
            # Any running design may be to blame, so the first one gets a second try on its own.
            if alone:
                source = waiting.pop(0)[0]
                message = f"{source}: the process that was building it died."
                yield refused(Path(source).stem, error("crashed", message, "Build it alone, with more free memory."))
            alone = not alone
        finally:
            pool.shutdown(cancel_futures=True)
