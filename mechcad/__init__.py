"""From a required motion to a verified linkage in STEP, STL and DXF. Only the names exported here are public."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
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


def __getattr__(name: str) -> object:
    """The names load on first use, so that the command can choose its settings before NumPy starts."""
    if name not in __all__:
        raise AttributeError(f"module 'mechcad' has no attribute {name!r}")
    homes = (import_module(f"mechcad.{home}") for home in ("findings", "design", "api"))
    return next(getattr(home, name) for home in homes if hasattr(home, name))


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
