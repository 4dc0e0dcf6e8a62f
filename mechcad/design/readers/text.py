"""Finds a user's file and decodes it."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from mechcad.findings import InputError, error

# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGE = "mbcs" if os.name == "nt" else "cp1252"


def find_file(folder: Path, name: str) -> Path:
    """The absolute path of a file that a design names, which may have been written on another system."""
    for spelling in (name, name.replace("\\", "/")):
        path = folder / os.path.expanduser(spelling)
        if os.path.isfile(path):
            return path.resolve()
    wanted = unicodedata.normalize("NFC", path.name).casefold()
    siblings = path.parent.glob("*") if os.path.isdir(path.parent) else ()
    matches = [f for f in siblings if unicodedata.normalize("NFC", f.name).casefold() == wanted and f.is_file()]
    if len(matches) != 1:
        raise ValueError(f"names {name[:200]!r}, but there is no such file. Paths start from the design file's folder")
    return matches[0].resolve()


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as failure:
        raise InputError(error("cannot-read", f"Cannot read {path}: {failure.strerror}.", "Check the path.")) from None
    if len(content) > limit:
        message = f"{path} is over the limit of {limit // 2**20} MB."
        raise InputError(error("too-large", message, "Thin out its points; a long table belongs in a CSV `file`."))
    return content


def read_text(path: Path, limit: int) -> tuple[str, bool]:
    return decoded(read_bytes(path, limit), path)


def decoded(content: bytes, path: Path) -> tuple[str, bool]:
    """The text with plain line ends, and whether its code page had to be guessed."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    head = content[:400]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text, guessed = content.decode(encoding), False
    except UnicodeDecodeError:
        text, guessed = content.decode(CODE_PAGE, errors="replace"), True
    text = text.rstrip("\x1a\0")  # end-of-file padding from old programs
    if "\0" in text or content.startswith(b"PK\x03\x04"):
        cure = "Save it as plain text; from a spreadsheet, save as CSV."
        raise InputError(error("not-text", f"{path} is not a text file.", cure))
    text = re.sub(r"\r+\n?", "\n", re.sub("[\ufeff\u200b]", "", text))
    return re.sub(r"(?m)^```\w*$", "", text), guessed  # a fence that came along from a web page
