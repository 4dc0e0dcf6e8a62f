"""One design file on the disk: what it holds, the steps to undo, and writing it whole."""

import hashlib
import os
import shutil
import tempfile
from collections import deque
from pathlib import Path

from mechcad.design import limits
from mechcad.design.readers.document import parse_document
from mechcad.design.readers.text import decoded, read_bytes
from mechcad.editor.exact import with_exact_places
from mechcad.editor.reading import Data, normalised
from mechcad.findings import Finding, InputError, error

UNDO_STEPS = 200
_UTF8_MARK = b"\xef\xbb\xbf"


class ChangedOutside(Exception):
    """The file is no longer the one that was last read."""


class Document:
    """`data` is None while the text cannot be parsed, and `findings` then says why.

    `shown` is the data as the page has it, with a sketch's rough places made exact.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.undone: list[bytes] = []
        self.done: deque[bytes] = deque(maxlen=UNDO_STEPS)
        self._take(read_bytes(path, limits.DESIGN_BYTES))

    @property
    def revision(self) -> str:
        return hashlib.sha256(self.content).hexdigest()[:16]

    def refresh(self) -> None:
        """Takes up a change made outside, as a step that can be undone. A deleted file comes back at the next save."""
        if self.path.exists() and (content := read_bytes(self.path, limits.DESIGN_BYTES)) != self.content:
            self._step_to(content)

    def save(self, text: str) -> None:
        """Raises ChangedOutside, and writes nothing, if the file has changed since it was last read."""
        mark = _UTF8_MARK if self.content.startswith(_UTF8_MARK) else b""
        content = mark + text.replace("\n", "\r\n" if b"\r\n" in self.content else "\n").encode(errors="replace")
        if len(content) > limits.DESIGN_BYTES:
            message = f"The design would be over the limit of {limits.DESIGN_BYTES // 2**20} MB."
            raise InputError(error("too-large", message, "A long table belongs in a CSV `file`."))
        if content != self.content or not self.path.exists():
            self._write(content)
            self._step_to(content)

    def undo(self, revision: str, forward: bool = False) -> None:
        self._expect(revision)
        source, target = (self.undone, self.done) if forward else (self.done, self.undone)
        if source:
            self._write(source[-1])
            target.append(self.content)
            self._take(source.pop())

    def _expect(self, revision: str) -> None:
        self.refresh()
        if revision != self.revision:
            raise ChangedOutside

    def _step_to(self, content: bytes) -> None:
        self.done.append(self.content)
        self.undone.clear()
        self._take(content)

    def _take(self, content: bytes) -> None:
        """From these very bytes: by now the file may hold others."""
        self.content, self.text = content, ""
        self.data: Data | None = None
        cautions: list[Finding] = []
        try:
            self.text = decoded(content, self.path)[0]
            self.data = normalised(parse_document(self.text, self.path, cautions))
        except InputError as refusal:
            cautions += refusal.findings
        self.findings = tuple(cautions)
        self.shown = self.data and with_exact_places(self.data)

    def _write(self, content: bytes) -> None:
        """All or nothing. The last look at the file comes just before the move, after the slow part."""
        try:
            if self.path.exists() and not os.access(self.path, os.W_OK):
                raise PermissionError(0, "it is read-only")
            with tempfile.TemporaryDirectory(prefix=".mechcad-saving-", dir=self.path.parent) as folder:
                staged = Path(folder, self.path.name)
                with staged.open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                if self.path.exists():
                    shutil.copymode(self.path, staged)
                self._expect(self.revision)
                os.replace(staged, self.path)
        except OSError as failure:
            message = f"Cannot write to {self.path}: {failure.strerror}."
            raise InputError(error("cannot-write", message, "The editor keeps trying.")) from None
