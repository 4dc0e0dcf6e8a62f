"""File names made from users' names."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # `solve` names its files too, and has no use for the layout
    from mechcad.layout.parts import Part

_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_OUR_FILES = re.compile(r"assembly|fit-coupon|sheet-\d+", re.IGNORECASE)
_MAX_BYTES = 120


def file_stem(name: str) -> str:
    """One path component that is valid on every system. Letters of any script stay."""
    stem = re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*]', "_", unicodedata.normalize("NFC", name))
    stem = stem.encode(errors="replace")[:_MAX_BYTES].decode(errors="ignore").strip(". ") or "_"
    return f"_{stem}" if _WINDOWS_DEVICE.match(stem) else stem


def distinct_stems(names: Iterable[str], reserved: re.Pattern[str] | None = None) -> list[str]:
    """A stem for each name, distinct even where the file system ignores case."""
    stems: dict[str, str] = {}
    for name in names:
        stem, number = file_stem(name), 1
        while stem.casefold() in stems or (reserved and reserved.fullmatch(stem)):
            number += 1
            stem = f"{file_stem(name)}_{number}"
        stems[stem.casefold()] = stem
    return list(stems.values())


def part_stems(parts: Collection["Part"]) -> dict["Part", str]:
    """Pass all of `Layout.parts`."""
    return dict(zip(parts, distinct_stems((part.name for part in parts), _OUR_FILES), strict=True))
