"""What mechcad tells its user: findings, and the errors that carry them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

Progress = Callable[[int, int], None]  # called with (done, total)


@dataclass(frozen=True)
class Finding:
    """One thing the user should know. `code` is stable; `message` says what and where; `remedy` what to try."""

    level: Literal["error", "warning"]
    code: str
    message: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}".strip()


def error(code: str, message: str, remedy: str = "") -> Finding:
    return Finding("error", code, message, remedy)


def warning(code: str, message: str, remedy: str = "") -> Finding:
    return Finding("warning", code, message, remedy)


def has_error(findings: Iterable[Finding]) -> bool:
    return any(finding.level == "error" for finding in findings)


class MechcadError(Exception):
    """The root of every error that mechcad raises on purpose."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


class InputError(MechcadError):
    """Bad input or a broken set-up: exit status 2."""


class NoAnswer(MechcadError):
    """The input is valid and the answer is no: exit status 1. The pipeline turns it into a result's findings."""


def listing(names: Iterable[object], last: str = "and") -> str:
    """'a, b and c'."""
    words = [str(name) for name in names]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def suggestion(word: str, valid: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest valid one, or all of them."""
    names = list(valid)
    nearest = get_close_matches(word, names, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use {listing(names, 'or')}."
