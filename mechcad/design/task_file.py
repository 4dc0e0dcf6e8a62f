"""Fills a task's points, poses or pairs from the `file` that it names."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from mechcad import units
from mechcad.design.readers.table import Column, read_table
from mechcad.design.readers.text import find_file
from mechcad.design.values import key_form, length_in_mm, word_form
from mechcad.findings import Finding, InputError, error

_X, _Y = Column("x", True), Column("y", True)
_TIMING = Column("input", False, ("input angle", "crank", "crank angle", "angle", "theta", "θ"), optional=True)
_OUTPUT = Column("output", False, ("output angle", "out", "phi", "psi", "φ", "ψ"))
_INPUT = Column("input", False, ("input angle", "in", "crank", "theta", "θ"))
_TABLES = {
    "path": ("points", (_X, _Y, _TIMING)),
    "six-bar": ("points", (_X, _Y, _TIMING)),
    "guidance": ("poses", (_X, _Y, Column("angle", False, ("theta", "θ", "phi", "φ", "rotation")))),
    "function": ("pairs", (_INPUT, _OUTPUT)),
    "rgcr": ("pairs", (_INPUT, _OUTPUT)),
    "ppgc": ("pairs", (Column("input", True, ("input travel", "travel", "in")), _OUTPUT)),
}


def fill_from_file(task: dict[str, Any], design_file: Path, cautions: list[Finding], scale: float = 1.0) -> str:
    """Returns a sentence on what was read. `scale` is the millimetres in the design's unit."""
    given = {key_form(key): value for key, value in task.items()}
    if task["kind"] not in _TABLES or not isinstance(given.get("file"), str):
        return ""  # the schema reports a `file` that is out of place
    key, columns = _TABLES[task["kind"]]
    if key in given:
        raise InputError(error("invalid-design", f"{design_file}: task has both `file` and `{key}`.", "Remove one."))
    try:
        path = find_file(design_file.parent, given["file"])
    except ValueError as fault:
        raise InputError(error("no-such-file", f"{design_file}: task.file {fault}.")) from None
    if task["kind"] == "path" and path.suffix.lower() in (".dxf", ".svg"):
        from mechcad.design.readers.curves import read_curve

        task[key], closed = read_curve(path, given.get("curve"), cautions)
        task.update({} if "closed" in given else {"closed": closed})
        return _summary(path, key, task[key], scale, f", {'closed' if closed else 'open'}")
    if given.get("curve") is not None:
        message = f"{design_file}: task.curve picks a curve of a DXF or SVG drawing, but {path.name} is a table."
        raise InputError(error("invalid-design", message, "Remove `curve`."))
    if task["kind"] == "function":
        columns = tuple(_for_joint(column, given) for column in columns)
    rows = read_table(path, columns, cautions)
    task[key] = [{"at": row[:2], "angle": row[2]} if key == "poses" else row[:2] for row in rows]
    if key == "points" and len(rows[0]) > 2 and "input_angles" not in given:
        task["input_angles"] = [row[2] for row in rows]
    return _summary(path, key, rows, scale)


def _for_joint(column: Column, given: dict[str, Any]) -> Column:
    """The column of a slide holds lengths."""
    if word_form(given.get(column.name)) != "slide" and not (column.name == "input" and "retracted" in given):
        return column
    return replace(column, is_length=True, aliases=(*column.aliases, f"{column.name} travel", "travel", "stroke"))


def _summary(path: Path, key: str, rows: list[list[float | str]], scale: float, ending: str = "") -> str:
    count = f"Read {len(rows)} {key[:-1] if len(rows) == 1 else key} from {path.name}"
    if key == "pairs":
        return f"{count}."
    try:
        columns = [[length_in_mm(row[k], scale) for row in rows] for k in (0, 1)]
    except ValueError:
        return ""  # the schema reports it
    wide, high = (units.significant(round(max(values) - min(values), 6), "mm", 4) for values in columns)
    return f"{count}: {wide} wide and {high} high{ending}."
