"""Times whole processes, and calls within this one."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

PATIENCE = 600  # seconds, after which a command is stopped
MECHCAD = (sys.executable, "-m", "mechcad")


class Cost(NamedTuple):
    """`megabytes` is the peak resident memory of the largest process, and NaN where the system does not tell."""

    seconds: float
    megabytes: float


def process_cost(command: Sequence[object]) -> Cost:
    """Raises if the command fails, since a job that stops early is not a fast one."""
    with tempfile.TemporaryFile() as output:
        start, megabytes = time.perf_counter(), float("nan")
        process = subprocess.Popen([str(word) for word in command], stdout=output, stderr=output)
        watchdog = threading.Timer(PATIENCE, process.kill)
        watchdog.daemon = True
        watchdog.start()
        if sys.platform != "win32":
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        process.wait()
        watchdog.cancel()
        if process.returncode:
            output.seek(0)
            raise RuntimeError(f"{command} exited {process.returncode}:\n{output.read().decode(errors='replace')}")
        return Cost(time.perf_counter() - start, megabytes)


def best_seconds(calls: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """The least wall time of each call. They take turns, so that all meet the same machine."""
    best = [float("inf")] * len(calls)
    for _ in range(rounds):
        for index, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - start)
    return best
