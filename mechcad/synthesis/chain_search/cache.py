"""Keeps damaged files out of numba's cache. numba trusts what it reads there, and runs it as machine code."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mechcad.findings import InputError, error
from mechcad.locks import locked


class Cache:
    """The files of some compiled functions of one module, and a seal that holds their checksum."""

    def __init__(self, *functions: Any) -> None:
        self._names = [function.py_func.__qualname__ for function in functions]
        path = functions[0].stats.cache_path
        self.folder = Path(path) if path else None  # None if no folder can be written to

    def is_sound(self) -> bool:
        """Whether the files are there, and as they were written."""
        try:
            return bool(self.folder and self._files()) and self._seal().read_bytes() == self._checksum()
        except OSError:
            return False

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """For compiling or loading the functions. Unsound files are removed before, and the new ones sealed after."""
        if self.folder is None:
            yield
            return
        try:
            with locked(self.folder, "the compilation of the search"):
                for file in () if self.is_sound() else self._files():
                    file.unlink()
                yield
                if not self.is_sound():
                    self._seal().write_bytes(self._checksum())
        except OSError as failure:
            message = f"Cannot keep the compiled search in {self.folder}: {failure.strerror or failure}."
            remedy = "Delete that folder, or set NUMBA_CACHE_DIR to another."
            raise InputError(error("cannot-write", message, remedy)) from None

    def _files(self) -> list[Path]:
        assert self.folder
        return sorted(file for name in self._names for file in self.folder.glob(f"*{name}*.nb[ic]"))

    def _seal(self) -> Path:
        assert self.folder
        return self.folder / f"{self._names[0]}.seal"

    def _checksum(self) -> bytes:
        return b"".join(hashlib.sha256(file.read_bytes()).digest() for file in self._files())
