"""Finds what a finding is about, from the keys and names in its words."""

import re
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from mechcad.design.schema import Design
from mechcad.findings import Finding
from mechcad.units import MILLIMETRES

_KEY = re.compile(rf"\b(?:{'|'.join(Design.model_fields)})(?:\.[\w-]+|\[\d+\])+")
_NAMES = re.compile(r"\b([Jj]oint|[Ll]ink|[Pp]ose|[Pp]oint)s? ('?[\w-]+'?(?:(?:, | and )'?[\w-]+'?)*)")
_BOX = re.compile(r"'box (\d+)'")
_INPUT = re.compile(r"\binput (?:is )?(-?\d+(?:\.\d+)?) (deg|mm|cm|m|in)\b")


def pointed(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    """Errors first. `about` holds keys, such as task.poses.0, and names, such as joint:A. `input` is where it happens.

    Some of the names are mere words. The page passes over those that name nothing.
    """
    return [_pointed(finding) for finding in sorted(findings, key=lambda finding: finding.level != "error")]


def _pointed(finding: Finding) -> dict[str, Any]:
    boxes = [f"obstacle[{number}]" for number in _BOX.findall(finding.message)]
    to_change = _KEY.findall(finding.remedy)
    entries = [key for key in to_change if "[" in key]  # one pose or load, and no mere setting
    keys = _KEY.findall(finding.message) + boxes + entries or to_change
    about = [re.sub(r"\[(\d+)\]", lambda index: f".{int(index[1]) - 1}", key) for key in keys]
    for noun, names in _NAMES.findall(finding.message):
        for name in re.split(", | and ", names.replace("'", "")):
            counted = noun.lower() in ("pose", "point") and name.isdecimal()
            about.append(f"task.{noun.lower()}s.{int(name) - 1}" if counted else f"{noun.lower()}:{name}")
    where = _INPUT.search(finding.message)
    at = float(where[1]) * MILLIMETRES.get(where[2], 1.0) if where else None  # as the scene's inputs are
    return {**asdict(finding), "about": about, "input": at}
