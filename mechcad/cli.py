"""The command line."""

import json
import sys

from mechcad.design import load
from mechcad.export.report import report
from mechcad.pipeline import solve


def main() -> int:
    run = solve(load(sys.argv[2]))
    print(json.dumps(report(run)))
    return int(not run.ok)
