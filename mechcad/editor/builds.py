"""The last build of each design, so that a page can fetch its files, or find it again after a reload."""

import io
import zipfile
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Any

from mechcad.editor.guard import inside
from mechcad.editor.reading import Data
from mechcad.export.names import file_stem
from mechcad.findings import InputError, error


@dataclass(frozen=True)
class Built:
    """`data` is the design that was built, and `stamps` has the time of writing of each of its files."""

    data: Data
    view: dict[str, Any]
    folder: Path
    stamps: dict[str, int]

    def file(self, name: str) -> Path:
        """Refuses a file that another build has replaced, since it may be the part of another machine."""
        path = inside(self.folder, name)
        if stamp(path) != self.stamps[name]:
            raise InputError(error("build-replaced", f"{path} has changed since this build.", "Build again."))
        return path

    @property
    def is_whole(self) -> bool:
        return all(stamp(self.folder / name) == written for name, written in self.stamps.items())

    def zipped(self) -> bytes:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in self.stamps:
                archive.write(self.file(name), f"{self.folder.name}/{name}")
        return content.getvalue()


class Builds:
    def __init__(self, outputs: Path) -> None:
        self.outputs = outputs
        self.last: dict[Path, Built] = {}  # by design file
        self._owners: dict[str, Path] = {}  # by folder

    def folder_for(self, design: Path, name: str) -> Path:
        """Where two designs have one `name`, the second gets a folder of its own."""
        stem = file_stem(name)
        stems = chain([stem], (f"{stem}-{number}" for number in count(2)))
        return inside(self.outputs, next(s for s in stems if self._owners.setdefault(s.casefold(), design) == design))

    def note(self, design: Path, data: Data, view: dict[str, Any]) -> None:
        folder = Path(view["folder"])
        self.last[design] = Built(data, view, folder, {name: stamp(folder / name) for name in view["files"]})


def stamp(file: Path) -> int:
    return file.stat().st_mtime_ns if file.is_file() else 0
