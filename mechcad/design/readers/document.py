"""Parses a design file, TOML or JSON."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from mechcad.design import limits
from mechcad.design.readers.text import CODE_PAGE, read_text
from mechcad.findings import Finding, InputError, error, warning

_TYPOGRAPHY = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "−": "-", "\xa0": " ", "\u3000": " "})
_STRING_OR_COMMENT = re.compile(r"""("(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|#.*)""")
_WINDOWS_PATH = re.compile(r'(?i)(\bfile[ \t]*=[ \t]*")([^"\n]*+)')
_LONG_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{limits.NESTING}}}""")
_MIXED_COMMAS = re.compile(r"\bat *= *\[ *(-?\d+,\d+, +-?\d+|-?\d+, +-?\d+,\d+) *\]")


def read_document(path: Path, cautions: list[Finding]) -> dict[str, Any]:
    text, guessed = read_text(path, limits.DESIGN_BYTES)
    data = parse_document(text, path, cautions)
    if guessed and not repr(data).isascii():
        message = f"{path} is not UTF-8, so its names were read in the code page {CODE_PAGE}."
        cautions.append(warning("guessed-encoding", message, "If they look wrong, save the file as UTF-8."))
    return data


def parse_document(text: str, path: Path, cautions: list[Finding]) -> dict[str, Any]:
    try:
        return _json(text, path) if text.lstrip().startswith(("{", "//")) else _toml(text, path, cautions)
    except RecursionError:
        raise _too_deep(path) from None
    except ValueError as fault:
        raise InputError(error("bad-syntax", f"{path}: {fault}.", "Mend that value.")) from None


def _json(text: str, path: Path) -> Any:
    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        seen: dict[str, Any] = {}
        for key, value in pairs:
            if key in seen:
                raise ValueError(f"the key '{key}' is given twice")
            seen[key] = value
        return seen

    try:
        return json.loads(text, object_pairs_hook=table)
    except json.JSONDecodeError as fault:
        raise _syntax(
            path, text, fault.lineno, fault.msg, "JSON has no comments and no comma after a last entry."
        ) from None


def _toml(text: str, path: Path, cautions: list[Finding]) -> dict[str, Any]:
    if _LONG_KEY.search(re.sub(r"(?m)^[ \t]*#.*", "", text)):
        raise _too_deep(path)
    text = _WINDOWS_PATH.sub(lambda m: m[1] + _with_slashes(m[2]), text)
    if mixed := _MIXED_COMMAS.search(_STRING_OR_COMMENT.sub("", text)):
        message = f"{path}: [{mixed[1]}] was read as three numbers."
        cautions.append(
            warning("ambiguous-comma", message, "If one of those commas is a decimal comma, write a point.")
        )
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        pieces = _STRING_OR_COMMENT.split(text.translate(_TYPOGRAPHY))
        pieces[::2] = map(_as_meant, pieces[::2])
    try:
        return tomllib.loads("".join(pieces))
    except tomllib.TOMLDecodeError as fault:
        problem, _, where = str(fault).rpartition(" (at ")
        line = int(where.split()[1].rstrip(",")) if where.startswith("line") else text.rstrip().count("\n") + 1
        cure = "Words need quotes, brackets must close, and no key or [table] may come twice."
        raise _syntax(path, text, line, problem, cure) from None


def _with_slashes(name: str) -> str:
    r"""In a file name, \t is a folder's t and not a tab. Backslashes count singly, unless all of them are doubled."""
    separator = r"\\(?!u[0-9a-fA-F]{4})"
    if not re.search(separator, name.replace("\\\\", "")):
        return name.replace("\\\\", "/")
    network = "/" * name.startswith("\\\\")  # \\server\share
    return network + re.sub(rf"\\\\+|{separator}", "/", name)


def _as_meant(code: str) -> str:
    """Mends what TOML refuses but can mean only one thing: True, `= 2,5`, `.5` and [1,5; 2]."""
    code = re.sub(r"(?i)(=[ \t]*)(true|false)\b", lambda m: m[0].lower(), code)
    code = re.sub(r"(=[ \t]*[-+]?\d+),(\d+)\b(?![ \t]*=)", r"\1.\2", code)
    code = re.sub(r"\[[^\[\];]*+;[^\[\]]*+\]", lambda m: re.sub(r"(?<=\d),(?=\d)", ".", m[0]), code)
    return re.sub(r"(?<![\w.])\.(?=\d)", "0.", re.sub(r"(?m);[ \t]*$(?!\s*[\[{\]])", "", code).replace(";", ","))


def _syntax(path: Path, text: str, line: int, problem: str, cure: str) -> InputError:
    shown = "".join(filter(str.isprintable, "".join(text.split("\n")[line - 1 : line]).strip()[:80]))
    return InputError(error("bad-syntax", f"{path}, line {line}: {problem}, in `{shown}`.", cure))


def _too_deep(path: Path) -> InputError:
    return InputError(error("too-deep", f"{path} is nested over {limits.NESTING} deep.", "No design needs that."))
