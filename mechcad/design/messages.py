"""Says in plain words what the schema library found wrong."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from mechcad.design.linkage import Fault
from mechcad.design.schema import Design
from mechcad.design.tasks import Task
from mechcad.design.values import Section
from mechcad.findings import suggestion

TASKS: dict[str, type[Section]] = {get_args(task.model_fields["kind"].annotation)[0]: task for task in get_args(Task)}
_LIST, _TABLE = "a list in square brackets", "a table"
_SHAPES = {"tuple": _LIST, "list": _LIST, "dict": _TABLE, "model": _TABLE, "string": "text in quotes"}
_SHAPES |= {"path": "a file name in quotes", "bool": "true or false", "float": "a number", "int": "a whole number"}

Location = Sequence[str | int]


def schema_faults(invalid: ValidationError) -> Iterator[Fault]:
    details = invalid.errors(include_url=False)
    for detail in details[:200]:
        place = detail["loc"]
        # A list whose items are refused is also called too short.
        echo = detail["type"] == "too_short" and len(detail["input"]) >= detail["ctx"]["min_length"]
        if not echo:
            yield _fault(detail, place)


def _fault(detail: ErrorDetails, place: Location) -> Fault:
    kind, given, extra = detail["type"], detail["input"], detail.get("ctx", {})
    key = _key(place)
    match kind:
        case "extra_forbidden":
            return key, "is not a key that mechcad knows", _where_it_belongs(str(place[-1]), _section_at(place[:-1]))
        case "missing" if isinstance(place[-1], int):
            return _key(place[:-1]), f"has too few values ({len(given)})", "Add the rest."
        case "missing":
            return key, "is missing", "Add it." if len(place) > 1 else "Add it, or start from a template."
        case "union_tag_not_found":
            return "task.kind", "is missing", suggestion("", TASKS)
        case "union_tag_invalid":
            return "task.kind", f"cannot be '{extra['tag']}'", suggestion(extra["tag"], TASKS)
        case "literal_error" if place == ("format",):
            return key, f"is {given!r}, which this mechcad cannot read", "Install a newer mechcad."
        case "literal_error":
            return key, f"cannot be {given!r}", suggestion(str(given), re.findall(r"'(.*?)'", extra["expected"]))
        case "too_short":
            return key, f"has {len(given)} entries", f"Give at least {extra['min_length']}."
        case "too_long":
            numbers = extra["max_length"] <= 3 and all(isinstance(item, int | float) for item in given)
            hint = " A decimal comma splits a number in two: write 1.5, not 1,5." if numbers else ""
            return key, f"has {len(given)} entries", f"Give at most {extra['max_length']}.{hint}"
        case "tuple_type" if place in (("attach",), ("obstacle",), ("load",), ("spring",)):
            return key, "must be a list of tables", f"Write [[{key}]], with double brackets."
        case "greater_than":
            return key, "must be more than 0", ""
        case "greater_than_equal":
            return key, f"must be {extra['ge']:g} or more" if extra["ge"] else "cannot be negative", ""
        case "less_than_equal":
            return key, f"must be {extra['le']:g} or less", ""
        case "value_error":
            problem, _, cure = str(extra["error"]).partition(". ")
            return key, problem, cure if not cure or cure[-1] in ".?" else f"{cure}."
    shape = _SHAPES.get(kind.split("_")[0])
    return key, f"must be {shape}" if shape else f"is not valid: {detail['msg']}", ""


def _key(place: Location) -> str:
    """As the user wrote it, with list entries counted from 1."""
    steps = [step for index, step in enumerate(place) if step != "[key]" and not (index == 1 and place[0] == "task")]
    text = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step[:60]}" for step in steps)
    return "".join(c if c.isprintable() else "?" for c in text[1:]) or "the design"


def _section_at(place: Location) -> type[Section]:
    section: type[Section] = Design
    steps = iter(place)
    for step in steps:
        if section is Design and step == "task":
            section = TASKS[str(next(steps))]
        elif isinstance(step, str):
            annotation = section.model_fields[step].annotation
            section = next(_sections_in(annotation))
            if getattr(annotation, "__origin__", None) is dict:
                next(steps)  # the user's own name
    return section


def _sections_in(annotation: Any) -> Iterator[type[Section]]:
    for argument in get_args(annotation):
        yield from _sections_in(argument)
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation


def _where_it_belongs(key: str, section: type[Section]) -> str:
    if key in Design.model_fields:
        return "It belongs at the top of the file, above the first [table]."
    for table in ("require", "choose", "search", "repeat", "operation", "fabrication"):
        if key in _section_at([table]).model_fields:
            return f"It belongs under [{table}]."
    return suggestion(key, section.model_fields)
