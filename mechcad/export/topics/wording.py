"""What the topics share: plain data for the report, and lines for the terminal."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np

from mechcad.findings import Finding
from mechcad.mechanics.cases import CaseName, Peak
from mechcad.mechanism import Mechanism

WIDTH = 110


def wrapped(lead: str, text: str) -> str:
    indent = " " * len(lead)
    wrapper = textwrap.TextWrapper(WIDTH, indent, indent, break_long_words=False, break_on_hyphens=False)
    return lead + "\n".join(map(wrapper.fill, text.split("\n")))[len(lead) :]


def row(label: str, text: str) -> str:
    return wrapped(f"  {label:<15}", text).replace("\N{NO-BREAK SPACE}", " ")


def items(texts: Iterable[str]) -> str:
    return ", ".join(item.replace(" ", "\N{NO-BREAK SPACE}") for item in texts)


def number(value: float) -> str:
    return f"{round(value, 3) + 0.0:.9g}"


def count(amount: int, noun: str) -> str:
    return f"{amount} {noun}{'' if amount == 1 else 's'}"


def case_data(case: CaseName) -> dict[str, Any]:
    """`copy` counts from 1. It is null where there are no copies, or where they all act together."""
    copy = None if case.copy is None else case.copy + 1
    return {"setting": case.setting or None, "copy": copy, "stroke": "back" if case.returning else "out"}


def place_of(peak: Peak, mechanism: Mechanism) -> str:
    """'at input 40 deg on the way back'."""
    return f"at input {mechanism.input_text(peak.input)}{peak.case.words}"


def finding_data(finding: Finding) -> dict[str, str]:
    return {"level": finding.level, "code": finding.code, "message": str(finding)}


def plain(value: Any) -> Any:
    """Only what JSON can hold: a number that is not finite becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if hasattr(value, "items"):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value
