"""From a required motion to a verified linkage in STEP, STL and DXF. Only the names exported here are public."""

from mechcad.api import Result, build, check, solution_region, solve
from mechcad.design import Design, load
from mechcad.findings import Finding, InputError, MechcadError

__all__ = [
    "Design",
    "Finding",
    "InputError",
    "MechcadError",
    "Result",
    "build",
    "check",
    "load",
    "solution_region",
    "solve",
]
