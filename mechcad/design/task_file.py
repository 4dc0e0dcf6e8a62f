"""Fills a task's points, poses or pairs from the `file` that it names."""

from pathlib import Path
from typing import Any

from mechcad.design.readers.table import Column, read_table
from mechcad.design.readers.text import find_file
from mechcad.design.values import key_form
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


def fill_from_file(task: dict[str, Any], design_file: Path, cautions: list[Finding]) -> None:
    given = {key_form(key): value for key, value in task.items()}
    if task["kind"] not in _TABLES or not isinstance(given.get("file"), str):
        return  # the schema reports a `file` that is out of place
    key, columns = _TABLES[task["kind"]]
    if key in given:
        raise InputError(error("invalid-design", f"{design_file}: task has both `file` and `{key}`.", "Remove one."))
    try:
        path = find_file(design_file.parent, given["file"])
    except ValueError as fault:
        raise InputError(error("no-such-file", f"{design_file}: task.file {fault}.")) from None
    if task["kind"] == "path" and path.suffix.lower() in (".dxf", ".svg"):
        from mechcad.design.readers.curves import read_curve

        task[key], closed = read_curve(path, cautions)
        task.update({} if "closed" in given else {"closed": closed})
        return
    rows = read_table(path, columns, cautions)
    task[key] = [{"at": row[:2], "angle": row[2]} if key == "poses" else row[:2] for row in rows]
    if key == "points" and len(rows[0]) > 2 and "input_angles" not in given:
        task["input_angles"] = [row[2] for row in rows]
