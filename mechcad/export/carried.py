"""The tables of a design that a report and a saved design carry along, so that either builds the same machine."""

import math
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from mechcad.design.solids import Attachment, Obstacle
from mechcad.export.topics.candidates import mechanism_data
from mechcad.export.topics.loads import load_tables, tidy
from mechcad.mechanics.copies import drawn_case
from mechcad.mechanics.machine import AS_DRAWN
from mechcad.run import Run


def carried_tables(run: Run, folder: Path | None) -> dict[str, Any]:
    """In millimetres, with paths as seen from a folder. Of `[require]`, only the limits on the parts still apply."""
    if run.design is None:
        return {}
    tables = {
        "require": run.design.require.model_dump(include={"within", "safety"}, exclude_defaults=True),
        **(load_tables(run.loads.loading, run.loads.mechanism) if run.loads else {}),
        "attach": [_solid(entry, folder) for entry in run.design.attach],
        "obstacle": [_solid(entry, folder) for entry in run.design.obstacle],
    }
    return {key: table for key, table in tables.items() if table}


def one_copy(run: Run) -> dict[str, Any]:
    """With `[repeat]`: the one linkage with its loads. Copies written out in full would not be made alike."""
    design, candidate = run.design, run.candidate
    if not (design and design.repeat and candidate):
        return {}
    linkage = candidate.machine.linkages[AS_DRAWN].mechanism
    tables = load_tables(drawn_case(design, candidate.mover), linkage)
    return {
        "mechanism": mechanism_data(linkage),
        "repeat": {"phases": [tidy(math.degrees(phase)) for phase in design.repeat.phases]},
        "load": tables.get("load", []),
        "spring": tables.get("spring", []),
    }


def _solid(entry: Attachment | Obstacle, folder: Path | None) -> dict[str, Any]:
    table, file = entry.model_dump(exclude_none=True), entry.file
    if file and folder:
        with suppress(ValueError):  # on another drive
            file = Path(os.path.relpath(file, folder.resolve()))
    return table | ({"file": file.as_posix()} if file else {})
