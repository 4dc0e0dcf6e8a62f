"""A design as the page holds it, which is plain data in the file's own units, and the Design that it stands for."""

import math
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

from mechcad.design import Design, limits, load
from mechcad.design.readers.text import find_file
from mechcad.design.task_file import fill_from_file
from mechcad.design.values import MILLIMETRES, angle_in_radians, key_form, length_in_mm, word_form
from mechcad.editor.guard import inside
from mechcad.findings import InputError, error

Data = dict[str, Any]
_NAMED = ("joints", "points", "lengths", "settings", "linkage")  # tables whose keys are the user's own names
_WORDS = ("kind", "type", "units")
_DIGITS = 6  # after the point, for values that the page did not get from the file as numbers


def normalised(value: Any, key: str = "", depth: int = 0) -> Any:
    """With keys and words in their usual spelling, and nothing that JSON or TOML cannot hold."""
    if depth > limits.NESTING:
        raise InputError(error("too-deep", f"The design is nested over {limits.NESTING} deep.", "None needs that."))
    if isinstance(value, dict):
        named = key in _NAMED
        spelt = {own if named else key_form(own): item for own, item in value.items() if item is not None}
        return {own: normalised(item, "" if named else own, depth + 1) for own, item in spelt.items()}
    if isinstance(value, list):
        return [normalised(item, "", depth + 1) for item in value]
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return word_form(value) if key in _WORDS and isinstance(value, str) else str(value)


def table(data: Any, key: str) -> Data:
    """Half-finished input may have anything where a table belongs."""
    return data[key] if isinstance(data, dict) and isinstance(data.get(key), dict) else {}


def entries(data: Data, key: str) -> list[Data]:
    """The tables in a list."""
    return [entry for entry in data[key] if isinstance(entry, dict)] if isinstance(data.get(key), list) else []


def scale_of(data: Data) -> float:
    return MILLIMETRES.get(str(data.get("units")), 1.0)


def design_of(data: Data, path: Path) -> Design:
    """As `load(path)` would give if the file held `data`."""
    data = {"name": path.stem[: limits.NAME_LENGTH], **deepcopy(data)}
    data.pop("picture", None)  # it is only for looking at, so nothing stops when it is lost
    for holder in file_holders(data):
        holder["file"] = str(named_file(path.parent, holder["file"]))
    try:
        return load(data)
    except InputError as refusal:
        raise InputError(*(replace(f, message=f.message.removeprefix("design: ")) for f in refusal.findings)) from None


def file_holders(value: Any) -> Iterator[Data]:
    """Every table that names a file."""
    if isinstance(value, dict) and isinstance(value.get("file"), str):
        yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from file_holders(item)


def rows_follow_units(data: Data, path: Path) -> bool:
    """Whether the task's `file` has bare numbers, which would mean something else in other `units`."""
    return rows_of({**data, "units": "mm"}, path) == rows_of({**data, "units": "m"}, path)


def rows_of(data: Data, path: Path) -> Data:
    """What the task's `file` gives, in the form in which the design could hold it."""
    task = table(data, "task")
    if isinstance(task.get("file"), str) and isinstance(task.get("kind"), str):
        with suppress(InputError):
            filled = {**task, "file": str(named_file(path.parent, task["file"]))}
            fill_from_file(filled, path, [], scale_of(data))
            return {key: _in_numbers(filled[key], scale_of(data)) for key in filled.keys() - task.keys()}
    return {}


def quantities(value: Any, scale: float) -> dict[str, float]:
    """Each text such as "1/8 in" or "30 deg" as a bare number, so that the page can draw it."""
    if isinstance(value, str):
        with suppress(ValueError):
            return {value: round(length_in_mm(value, scale) / scale, _DIGITS)}
        with suppress(ValueError):
            return {value: round(math.degrees(angle_in_radians(value)), _DIGITS)}
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return {text: number for item in items for text, number in quantities(item, scale).items()}


def _in_numbers(value: Any, scale: float) -> Any:
    if isinstance(value, dict):
        return {key: _in_numbers(item, scale) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_in_numbers(item, scale) for item in value]
    return quantities(value, scale).get(value, value) if isinstance(value, str) else value


def named_file(folder: Path, name: str) -> Path:
    """The folder is checked first, so that no answer tells what exists outside it."""
    for spelling in (name, name.replace("\\", "/")):
        inside(folder, spelling)
    try:
        return inside(folder, find_file(folder, name))
    except ValueError as fault:
        raise InputError(error("no-such-file", f"The design {fault}.")) from None
