"""Lets one process at a time work in a folder.

The lock is the system's own, so it ends with its process, even in a crash. Its file says who holds it.
"""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mechcad.findings import InputError, error

LOCK = ".mechcad-lock"
PATIENCE = 300.0  # s of waiting for the holder
_POLL = 0.05  # s
_NAME_AT = 1  # Windows lets nobody else read the byte that is locked, which is the first
_TAKEN = (errno.EAGAIN, errno.EACCES)


@contextmanager
def locked(folder: Path, job: str) -> Iterator[None]:
    """Waits for any other holder, and names it if that takes too long. `job` is what others are told of this one."""
    path = folder / LOCK
    deadline = time.monotonic() + PATIENCE
    while (file := _take(path)) is None:
        if time.monotonic() > deadline:
            message = f"{folder} is in use by {_holder(path)}."
            raise InputError(error("folder-in-use", message, "Let that finish or stop it, and then try again."))
        time.sleep(_POLL)
    try:
        os.ftruncate(file, 0)
        os.write(file, f"{' ' * _NAME_AT}{job} (process {os.getpid()})".encode(errors="replace"))
        yield
    finally:
        _release(file, path)


def _take(path: Path) -> int | None:
    """The open and locked file, or None if another has it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        file = os.open(path, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o666)
    except FileNotFoundError:  # the last holder has just removed its empty folder
        return None
    # A holder removes the file as it leaves, so the one that was opened may be the lock no longer.
    with suppress(FileNotFoundError):
        if _lock(file) and os.path.samestat(os.fstat(file), path.stat()):
            return file
    os.close(file)
    return None


def _lock(file: int) -> bool:
    """False if it is taken. A disk that has no locks, as on some networks, is used without."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file, msvcrt.LK_NBLCK, _NAME_AT)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as failure:
        return failure.errno not in _TAKEN
    return True


def _release(file: int, path: Path) -> None:
    """Windows removes only a file that nobody has open. Elsewhere it must go while it is still locked."""
    if sys.platform == "win32":
        os.close(file)
    with suppress(OSError):
        path.unlink()
    if sys.platform != "win32":
        os.close(file)


def _holder(path: Path) -> str:
    with suppress(OSError), path.open("rb", buffering=0) as file:
        file.seek(_NAME_AT)
        if name := file.read().decode(errors="replace"):
            return name
    return "another process"
