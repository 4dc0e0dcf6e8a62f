"""File names made from users' names."""

import re
import unicodedata
from collections.abc import Iterable

from mechcad.layout.parts import Part

_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_OUR_FILES = re.compile(r"assembly|fit-coupon|sheet-\d+", re.IGNORECASE)
_MAX_BYTES = 120


def file_stem(name: str) -> str:
    """One path component that is valid on every system. Letters of any script stay."""
    stem = re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*]', "_", unicodedata.normalize("NFC", name))
    stem = stem.encode(errors="replace")[:_MAX_BYTES].decode(errors="ignore").strip(". ") or "_"
    return f"_{stem}" if _WINDOWS_DEVICE.match(stem) else stem


def part_stems(parts: Iterable[Part]) -> dict[Part, str]:
    """A stem for each part, distinct even where the file system ignores case. Pass all of `Layout.parts`."""
    stems: dict[Part, str] = {}
    taken: set[str] = set()
    for part in parts:
        stem = file_stem(part.name)
        while stem.casefold() in taken or _OUR_FILES.fullmatch(stem):
            stem += "_"
        taken.add(stem.casefold())
        stems[part] = stem
    return stems
