"""Saves a chosen candidate as a `linkage` design."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

from mechcad.export.carried import carried_tables, one_copy
from mechcad.export.folder import write_file
from mechcad.export.topics.candidates import mechanism_data
from mechcad.run import Run


def save_design(run: Run, path: Path) -> None:
    """TOML, or JSON if the name ends so. The fabrication settings, the loads and the user's solids carry over."""
    assert run.design and run.candidate
    design, mechanism = run.design, run.without_springs or run.candidate.mechanism
    data: dict[str, Any] = {"format": 1, "name": design.name, "units": "mm"}
    single = one_copy(run)
    data["task"] = {"kind": "linkage", **single.pop("mechanism", mechanism_data(mechanism))}
    data["fabrication"] = design.fabrication.model_dump(exclude_defaults=True)
    data |= carried_tables(run, path.parent) | single
    data = {key: value for key, value in data.items() if value}
    if path.suffix.lower() == ".json":
        content = json.dumps(data, indent=1).encode()
    else:
        body = "\n".join(_toml(data, "")).encode() + b"\n"
        content = _stamp(body) + b"\n" + body
    write_file(path, lambda staged: staged.write_bytes(content), lambda old: old == content or _is_unedited(old))


def _stamp(body: bytes) -> bytes:
    checksum = hashlib.sha256(body).hexdigest()[:12]
    return f"# Saved by mechcad ({checksum}). Once you edit this file, mechcad will not replace it.".encode()


def _is_unedited(content: bytes) -> bool:
    first_line, _, body = content.partition(b"\n")
    return first_line == _stamp(body)


def _toml(table: dict[str, Any], header: str) -> list[str]:
    """Tables down to `task.joints` get headers; each joint is one line."""
    nested = {key: value for key, value in table.items() if isinstance(value, dict) and "." not in header}
    lines = [f"{_key(key)} = {_inline(value)}" for key, value in table.items() if key not in nested]
    for key, value in nested.items():
        name = f"{header}.{key}" if header else key
        lines += ["", f"[{name}]", *_toml(value, name)] if value else []
    return lines


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _inline(key)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    return json.dumps(value, ensure_ascii=False)
