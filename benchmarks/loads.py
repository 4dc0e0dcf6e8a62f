"""What loads and play add to the processor time of `solve` and `build`."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from statistics import median
from typing import Any

from benchmarks.support import print_table, verdict

ROUNDS = 3
MOST = {"solve": 0.10, "build": 0.15}
LOADED = {"load": [{"point": "P", "force": [0, -5], "mass": 0.05}], "operation": {"speed": 30, "gravity": [0, -9.81]}}
JOBS: list[tuple[str, str, dict[str, Any]]] = [
    ("solve", "conveyor", LOADED),
    ("solve", "jansen", LOADED),
    ("solve", "path", LOADED),
    ("solve", "rgcr-pairs", {}),
    ("solve", "lid", {}),
    ("build", "four-bar", LOADED),
    ("build", "lid", {}),
]
# Every way into the loads, the play and the choice of a spring, and for a build into the masses and the strength.
CLOCKED = {
    "solve": {
        "mechanics.play": ["measure_play"],
        "mechanics.loads": ["loads_on"],
        "mechanics.balance": ["balanced", "refilled"],
    },
    "build": {"pipeline.weighing": ["link_masses"], "mechanics.strength.checking": ["strength_under"]},
}


def run() -> None:
    rows = []
    for job in JOBS:
        ours, whole = map(median, zip(*(_in_a_new_process(job) for _ in range(ROUNDS)), strict=True))
        share, most = ours / (whole - ours), MOST[job[0]]
        figures = [f"{whole:.2f}", f"{ours:.3f}", f"{share:.1%}", f"{most:.0%}"]
        rows.append([" ".join(job[:2]), *figures, verdict(share <= most)])
    print_table(["Job", "Whole, s", "Loads and play, s", "They add", "At most", "Target"], rows)


def _in_a_new_process(job: tuple[str, str, dict[str, Any]]) -> list[float]:
    command = [sys.executable, "-m", __name__, json.dumps(job)]
    return list(json.loads(subprocess.run(command, check=True, capture_output=True).stdout))


def _clocked(command: str, name: str, overrides: dict[str, Any]) -> tuple[float, float]:
    """The processor time within the clocked functions, and that of the whole process with its imports."""
    spent, depth = 0.0, 0

    def clocking(function: Callable[..., Any]) -> Callable[..., Any]:
        def clocked(*arguments: Any, **options: Any) -> Any:
            nonlocal spent, depth
            start, depth = time.process_time(), depth + 1
            try:
                return function(*arguments, **options)
            finally:
                depth -= 1
                spent += 0 if depth else time.process_time() - start

        return clocked

    for module, names in (CLOCKED["solve"] | CLOCKED[command]).items():
        for key in names:
            plain = getattr(import_module(f"mechcad.{module}"), key)
            for user in [each for known, each in sys.modules.items() if known.startswith("mechcad.")]:
                if vars(user).get(key) is plain:
                    setattr(user, key, clocking(plain))
    import mechcad

    with tempfile.TemporaryDirectory() as folder:
        design = mechcad.load(name, overrides)
        result = mechcad.solve(design) if command == "solve" else mechcad.build(design, f"{folder}/out")
    if not (result.ok and spent):
        raise RuntimeError(f"{command} {name} failed, or none of it was clocked")
    return spent, time.process_time()


if __name__ == "__main__":
    print(json.dumps(_clocked(*json.loads(sys.argv[1]))))
