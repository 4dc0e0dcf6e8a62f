"""Changes keys of a design from outside its file, as `--set` does."""

import re
import tomllib
from collections.abc import Iterable
from typing import Any

from mechcad.design.values import key_form
from mechcad.findings import InputError, error


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """From KEY=VALUE. A value is read as TOML where it can be, and otherwise as text."""
    overrides = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise _bad(assignment, "is not KEY=VALUE", "For example: --set fabrication.process=print")
        try:
            overrides[key] = text if key_form(key) == "name" else tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            overrides[key] = text
    return overrides


def apply_override(data: dict[str, Any], key: str, value: Any) -> None:
    """List entries are counted from 1: task.poses[2].angle."""
    *parents, last = [step for step in re.split(r"[.\[\]]", key) if step] or [key]
    holder: Any = data
    for step in parents:
        slot = _slot(holder, step, key)
        holder = holder.setdefault(slot, {}) if isinstance(holder, dict) else holder[slot]
    holder[_slot(holder, last, key)] = value


def _slot(holder: Any, step: str, key: str) -> Any:
    if isinstance(holder, dict):
        forms = key_form(step), key_form("-".join(step.split("-")[::-1]))  # the length B-A is the length A-B
        return step if step in holder else next((known for known in holder if key_form(known) in forms), step)
    if not isinstance(holder, list):
        raise _bad(key, f"goes on to '{step}' inside a plain value", "Leave that part off.")
    if not (step.isdecimal() and len(step) < 9 and 1 <= int(step) <= len(holder)):
        raise _bad(key, f"has '{step}' where a list has {len(holder)} entries", "Give an entry's number, from 1.")
    return int(step) - 1


def _bad(key: str, problem: str, cure: str) -> InputError:
    return InputError(error("bad-override", f"--set {key} {problem}.", cure))
