"""The design's folder: the designs in it, new ones, and the curves and pictures that the user brings in."""

import re
from itertools import count
from pathlib import Path

from mechcad.design.templates import template_path
from mechcad.editor.document import Document
from mechcad.editor.guard import inside
from mechcad.editor.importing import require_rows
from mechcad.editor.merging import merged
from mechcad.editor.reading import Data
from mechcad.export.folder import write_file
from mechcad.export.names import file_stem
from mechcad.findings import InputError, error, listing

BLANKS = {
    "poses": '# Carry a part through these poses.\n\n[task]\nkind = "guidance"\n',
    "curve": '# Trace this curve.\n\n[task]\nkind = "path"\n',
    "sketch": '# A linkage, joint by joint.\n\n[task]\nkind = "linkage"\n',
}
PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".webp")
IMPORTS = (".dxf", ".svg", ".csv", ".tsv", ".txt", *PICTURES)
_TASK = re.compile(rb"(?im)^\W*task\b")


class Folder:
    """`named` is the design that the command was given. If it does not exist, the first new design gets its name."""

    def __init__(self, path: Path, named: str | None = None) -> None:
        self.path, self.named = path, named
        self._open: dict[Path, Document] = {}

    def document(self, name: str) -> Document:
        path = inside(self.path, name)
        if path.suffix.lower() not in (".toml", ".json") and name != self.named:
            raise InputError(error("not-a-design", f"{name[:200]} is not a design file.", "Open a .toml file."))
        if path not in self._open:
            document = Document(path)
            if "candidates" in (document.data or {}):
                cure = f"Make a design of it first: mechcad solve {name} --save NEW.toml"
                raise InputError(error("not-a-design", f"{name} is a report, which the editor will not change.", cure))
            self._open[path] = document
        self._open[path].refresh()
        return self._open[path]

    def designs(self) -> list[str]:
        """The latest first."""
        files = [path for path in self.path.glob("*.toml") if path.is_file() and not path.is_symlink()]
        files.sort(key=lambda path: -path.stat().st_mtime)
        return [path.name for path in files if _is_design(path)]

    def start(self, template: str) -> str:
        """A new design, from a blank or a template. Returns its name."""
        content = BLANKS[template].encode() if template in BLANKS else template_path(template).read_bytes()
        is_wanted = self.named and not (self.path / self.named).exists()
        return self._add(self.named if self.named and is_wanted else f"{template}.toml", content)

    def start_sketch(self, source: str, data: Data) -> str:
        """A sketch gets a file of its own, so that the task that it came from is kept."""
        text = merged("# A candidate, as a sketch to adjust.\n", {}, data)
        return self._add(str(Path(source).with_name(f"{Path(source).stem}-sketch.toml")), text.encode())

    def start_copy(self, source: str, text: str) -> str:
        """For a version of a design that cannot go into that design's own file."""
        inside(self.path, source)
        suffix = ".json" if source.lower().endswith(".json") else ".toml"
        name = Path(source).with_name(f"{Path(source).stem}-copy{suffix}")
        return self._add(str(name), text.encode(errors="replace") or b"\n")

    def take_in(self, beside: str, name: str, content: bytes) -> str:
        """Copies an imported file next to a design, if the design can use it. Returns its name there."""
        given = Path(name.replace("\\", "/"))
        if given.suffix.lower() not in IMPORTS or not content:
            message = f"{given.name[:200]} cannot be imported."
            raise InputError(error("cannot-import", message, f"Use a {listing(IMPORTS, 'or')} file that is not empty."))
        wanted = Path(beside).with_name(file_stem(given.stem) + given.suffix.lower())
        if wanted.suffix not in PICTURES:
            require_rows(self.document(beside).data or {}, wanted.name, content)
        if inside(self.path, wanted).is_file() and (self.path / wanted).read_bytes() == content:
            return wanted.name
        return Path(self._add(str(wanted), content)).name

    def _add(self, name: str, content: bytes) -> str:
        """Under the first free name, so that nothing is replaced."""
        wanted = Path(name)
        names = (wanted if number == 1 else wanted.with_stem(f"{wanted.stem}-{number}") for number in count(1))
        free = next(own for own in names if not inside(self.path, own).exists())
        write_file(inside(self.path, free), lambda staged: staged.write_bytes(content))
        return free.as_posix()


def _is_design(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return bool(_TASK.search(file.read(2**16)))
    except OSError:
        return False
