"""Reads a design file."""

import math
import os
import tomllib
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from mechcad.design.schema import Design
from mechcad.design.templates import templates
from mechcad.design.values import MILLIMETRES
from mechcad.findings import InputError, error

Source = str | os.PathLike[str] | Mapping[str, Any]


def load(source: Source, overrides: Mapping[str, Any] | None = None) -> Design:
    """Read a design from a path, a template's name or a mapping. `overrides` maps dotted keys to new values."""
    if isinstance(source, Mapping):
        data, path = deepcopy(dict(source)), Path("design")
    else:
        path = Path(source) if Path(source).is_file() else templates()[str(source)]
        data = tomllib.loads(path.read_text("utf-8"))
    for key, value in (overrides or {}).items():
        *parents, last = key.split(".")
        table = data
        for parent in parents:
            table = table.setdefault(parent, {})
        table[last] = value
    data.setdefault("name", path.stem)
    scale, task = MILLIMETRES[data.get("units", "mm")], data["task"]
    if "file" in task:
        task["points"] = np.loadtxt(path.parent / task.pop("file"), delimiter=",", encoding="utf-8").tolist()
    if "max_error" in data.get("require", {}):
        data["require"]["max_error"] *= math.radians(1) if task["kind"] in ("function", "ppgc", "rgcr") else scale
    for entry in (*data.get("attach", ()), *data.get("obstacle", ())):
        entry["file"] = (path.parent / entry["file"]).resolve()
    try:
        return Design.model_validate(data, context={"scale": scale, "folder": path.parent})
    except ValidationError as invalid:
        raise InputError(
            *(error("invalid-design", f"{path}: {e['loc']}: {e['msg']}") for e in invalid.errors())
        ) from None
