"""Looks at a table or a drawing before it takes the place of what a task has."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mechcad.design.readers.curves import all_curves
from mechcad.design.readers.joining import is_closed
from mechcad.editor.reading import Data, design_of, table
from mechcad.findings import InputError, error

DRAWINGS = (".dxf", ".svg")
DEFAULT_LAYER = "0"
MOST_OFFERED = 24
PICTURE_POINTS = 100
_ROWS = ("points", "poses", "pairs", "input_angles")
_REPLACED = (*_ROWS, "closed", "curve", "formula", "x", "input_swing", "output_swing")


def require_rows(data: Data, name: str, content: bytes) -> None:
    """Raises InputError unless a file of this name and content gives the task its rows, or some curves to pick from."""
    task = {key: value for key, value in table(data, "task").items() if key not in _REPLACED}
    is_drawing = Path(name).suffix in DRAWINGS
    if is_drawing and task.get("kind") != "path":
        message = f"{name} is a drawing, which gives only a curve to trace. This task needs a table."
        raise InputError(error("cannot-import", message, "Import a CSV file, or start with 'Trace a curve'."))
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, name).resolve()
        path.write_bytes(content)
        try:
            if not (is_drawing and len(all_curves(path)) > 1):
                design_of({"units": data.get("units", "mm"), "task": {**task, "file": name}}, path)
        except InputError as refusal:
            faults = [f for f in refusal.findings if f.code != "invalid-design" or _is_about_rows(f.message)]
            if faults:
                folder = f"{path.parent}{os.sep}"
                raise InputError(*(replace(f, message=f.message.replace(folder, "")) for f in faults[:1])) from None


def _is_about_rows(message: str) -> bool:
    return message.startswith(tuple(f"task.{key}" for key in _ROWS))


def curve_pictures(path: Path) -> list[dict[str, Any]]:
    """A drawing's largest curves, each with the number by which `task.curve` picks it."""
    if path.suffix.lower() not in DRAWINGS:
        return []
    largest = sorted(enumerate(all_curves(path), 1), key=lambda entry: -entry[1].size)[:MOST_OFFERED]
    return [
        {
            "number": number,
            "name": curve.layer if curve.layer != DEFAULT_LAYER else "",
            "closed": bool(is_closed(curve)),
            "points": curve.at(np.linspace(0, curve.along[-1], PICTURE_POINTS))[:, :2].tolist(),
        }
        for number, curve in sorted(largest, key=lambda entry: entry[0])
    ]
