"""From a file or a mapping to a validated Design, with every fault reported at once."""

import os
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from mechcad import units
from mechcad.design import limits
from mechcad.design.linkage import Fault, LinkageTask
from mechcad.design.messages import schema_faults
from mechcad.design.overrides import apply_override
from mechcad.design.readers.document import read_document
from mechcad.design.schema import Design
from mechcad.design.task_file import fill_from_file
from mechcad.design.templates import templates
from mechcad.design.values import MILLIMETRES, key_form, word_form
from mechcad.findings import Finding, InputError, error

Source = str | os.PathLike[str] | Mapping[str, Any]
MOST_FAULTS = 20
_CARRIED = ("require", "operation", "load", "spring", "fabrication", "attach", "obstacle")  # from a report


def load(source: Source, overrides: Mapping[str, Any] | None = None) -> Design:
    """Read and validate a design.

    Args:
        source: A path, a template's name, or a mapping with a design file's structure. Its bare lengths are in its
            `units` and its angles in degrees. A saved report reads as the `linkage` design of its chosen candidate.
        overrides: Dotted keys and their new values, such as {"fabrication.process": "print"}.

    Raises:
        InputError: Its `findings` list every fault found.
    """
    cautions: list[Finding] = []
    path = Path("design") if isinstance(source, Mapping) else _locate(os.fspath(source))
    data = _plain_copy(source if isinstance(source, Mapping) else read_document(path, cautions), path)
    data = _from_report(data, path) if "candidates" in data else data
    data.pop("$schema", None)
    for key, value in (overrides or {}).items():
        apply_override(data, key, _plain_copy(value, path))
    if _find(data, "name") is None:
        data["name"] = "".join(filter(str.isprintable, path.stem)).strip()[: limits.NAME_LENGTH] or "design"
    unit = str(word_form(_find(data, "units")))
    with units.using(unit if unit in MILLIMETRES else "mm"):  # the schema refuses any other
        return _validated(data, path, cautions)


def _validated(data: dict[str, Any], path: Path, cautions: list[Finding]) -> Design:
    scale = MILLIMETRES[units.current()]
    task, kind, file_summary = _find(data, "task"), None, None
    if isinstance(task, dict) and (kind := word_form(_find(task, "kind"))) is not None:
        del task[next(key for key in task if key_form(key) == "kind")]
        task["kind"] = kind = str(kind)
        file_summary = fill_from_file(task, path, cautions, scale)
    try:
        design = Design.model_validate(data, context={"scale": scale, "folder": path.parent, "kind": kind})
    except ValidationError as invalid:
        raise _refusal(path, schema_faults(invalid)) from None
    if isinstance(design.task, LinkageTask) and (faults := list(design.task.faults())):
        raise _refusal(path, ((f"task.{key}", *rest) for key, *rest in faults))  # type: ignore[misc]
    design._cautions, design._file_summary = tuple(cautions), file_summary or ""
    return design


def _locate(source: str) -> Path:
    known = templates()
    if os.path.exists(source) and not os.path.isdir(source):
        return Path(source)
    if source.lower() in known:
        return known[source.lower()]
    if os.path.isdir(source):
        raise InputError(error("no-such-file", f"{source} is a folder.", "Name a design file, such as NAME.toml."))
    nearest = get_close_matches(Path(source).stem, known, n=1)
    nearest = [f"{source}.toml"] if os.path.isfile(f"{source}.toml") else nearest
    cure = f"Did you mean '{nearest[0]}'?" if nearest else "Check the path; 'mechcad new' lists the templates."
    raise InputError(error("no-such-file", f"There is no file or template '{source}'.", cure))


def _find(table: dict[str, Any], key: str) -> Any:
    return next((value for known, value in table.items() if key_form(known) == key), None)


def _plain_copy(value: Any, path: Path, depth: int = 0) -> Any:
    """Dicts and lists of our own, so that the caller's are never changed."""
    if depth > limits.NESTING:
        raise InputError(error("too-deep", f"{path} is nested over {limits.NESTING} deep.", "No design needs that."))
    if isinstance(value, Mapping):
        return {str(key): _plain_copy(item, path, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain_copy(item, path, depth + 1) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _from_report(report: dict[str, Any], path: Path) -> dict[str, Any]:
    try:
        mechanism = report.get("without_springs") or report["candidates"][report["chosen"]]["mechanism"]
        design = {key: report[key] for key in ("format", "name")} | {"task": {"kind": "linkage", **mechanism}}
        design |= {key: report[key] for key in _CARRIED if key in report}
        if single := dict(report.get("one_copy", {})):
            design["task"] = {"kind": "linkage", **single.pop("mechanism")}
            design |= single
        for key in report.get("strength", {}).get("open", ()):
            design["fabrication"].pop(key, None)  # sized joint by joint, so the one figure would not do for all
        return design
    except (LookupError, TypeError, AttributeError):
        message = f"{path} is a report with no chosen mechanism."
        raise InputError(error("empty-report", message, "Use the design file that it came from.")) from None


def _refusal(path: Path, faults: Iterable[Fault]) -> InputError:
    findings = [
        error("invalid-design", f"{path}: {key} {problem}.", cure) for key, problem, cure in dict.fromkeys(faults)
    ]
    more = [error("invalid-design", f"{path} has more faults.", "Mend these first.")] * (len(findings) > MOST_FAULTS)
    return InputError(*findings[:MOST_FAULTS], *more)
