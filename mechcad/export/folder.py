"""Puts files in place without losing anything.

A build is written to a staging folder and moved into place only when it is complete. A manifest of checksums tells
the files that mechcad wrote, which it may replace, from the user's own or edited ones, which it never touches.
Builds into one folder take turns.
"""

import hashlib
import json
import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mechcad.findings import InputError, error, listing
from mechcad.locks import locked

MANIFEST = ".mechcad-manifest.json"
FAILED = "failed"  # a build that fails its checks goes here when the folder holds one that passed
_STAGING = ".mechcad-staging-"  # made only by the build whose turn it is, which clears away any others
_PASSING = ".mechcad-passing-"  # made at any time


def require_writable(folder: Path) -> None:
    """Refuse a folder that cannot be made or written in, before any work is spent. It leaves nothing behind."""
    try:
        nearest = next((place for place in (folder, *folder.parents) if os.path.lexists(place)), folder)
        with _scratch(nearest, _PASSING) as scratch:  # os.access knows nothing of Windows' access lists
            (scratch / "trial").write_bytes(b"trial")
    except OSError as failure:
        raise _cannot_write(folder, failure) from None


@contextmanager
def turn_at(folder: Path, name: str) -> Iterator[None]:
    """Keeps other builds out of the folder, after waiting for any that is writing there."""
    with _made(folder), locked(folder, f"the build of '{name}'"):
        yield


@contextmanager
def staging(folder: Path, prefix: str = _STAGING) -> Iterator[Path]:
    """An empty folder on the same disk as `folder`. It is removed afterwards, whatever happens."""
    with _made(folder), _scratch(folder, prefix) as stage:
        (stage / "new").mkdir()
        yield stage / "new"


def staged_files(stage: Path) -> tuple[str, ...]:
    files = sorted(path for path in stage.rglob("*") if path.is_file())
    if empty := [path.name for path in files if not path.stat().st_size]:
        raise OSError(f"nothing was written to {listing(empty)}")
    return tuple(path.relative_to(stage).as_posix() for path in files)


def destination(folder: Path, passed: bool) -> Path:
    return folder / FAILED if not passed and _manifest(folder)[1] else folder


def publish(stage: Path, folder: Path, passed: bool) -> None:
    """Replace the previous build in `folder` by the staged one: all of it, or none."""
    new = {name: [_checksum(stage / name)] for name in staged_files(stage)}
    known, passed_before = _manifest(folder)
    ours = _unchanged(folder, known)
    if foreign := [name for name in new if name not in ours and _is_in_the_way(folder, name)]:
        more = f" and {len(foreign) - 5} more" if len(foreign) > 5 else ""
        message = (
            f"{folder} holds {', '.join(foreign[:5])}{more}, which mechcad did not write or which was edited since."
        )
        remedy = "Move that aside, or build into another folder. The usual folder is called after the design's `name`."
        raise InputError(error("would-overwrite", message, remedy))
    folder.mkdir(exist_ok=True)
    # If the process is killed among the moves, the next build still knows both sets of files for its own.
    _write_manifest(folder, {name: known.get(name, []) + new.get(name, []) for name in known | new}, passed_before)
    moves = [(folder / name, stage.parent / "old" / name) for name in ours]
    _move_all(moves + [(stage / name, folder / name) for name in new])
    _write_manifest(folder, new, passed)
    _remove_empty_folders(folder, ours)
    if passed:
        _remove_build(folder / FAILED)
    for leftover in folder.glob(f"{_STAGING}*"):
        shutil.rmtree(leftover, ignore_errors=True)


def write_file(path: Path, write: Callable[[Path], object], is_ours: Callable[[bytes], bool] | None = None) -> None:
    """Write one file whole. An existing file is replaced only if `is_ours` recognises its content."""
    try:
        if os.path.lexists(path) and not (is_ours and path.is_file() and is_ours(path.read_bytes())):
            message = f"{path} exists already, and mechcad will not replace it."
            raise InputError(error("would-overwrite", message, "Choose another name, or move that file aside."))
    except OSError as failure:
        raise _cannot_write(path, failure) from None
    with staging(path.parent, _PASSING) as stage:
        write(stage / path.name)
        staged_files(stage)
        os.replace(stage / path.name, path)


@contextmanager
def _made(folder: Path) -> Iterator[None]:
    """Makes the folder if need be, and takes it away again if nothing was put in it."""
    is_new = not os.path.lexists(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as failure:
        raise _cannot_write(folder, failure) from None
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def _scratch(folder: Path, prefix: str) -> Iterator[Path]:
    """Not from tempfile: on Windows its folders are their owner's alone, and so is each file moved out of them."""
    scratch = folder / f"{prefix}{secrets.token_hex(6)}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _cannot_write(path: Path, failure: OSError) -> InputError:
    message = f"Cannot write to {path}: {failure.strerror or failure}."
    return InputError(error("cannot-write", message, "Choose another place, or close the program that holds it open."))


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _manifest(folder: Path) -> tuple[dict[str, list[str]], bool]:
    """The checksums that each file may have, and whether that build passed its checks."""
    try:
        data = json.loads((folder / MANIFEST).read_bytes())
        return {name: list(sums) for name, sums in data["files"].items()}, bool(data["passed"])
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}, False


def _write_manifest(folder: Path, files: dict[str, list[str]], passed: bool) -> None:
    with _scratch(folder, _STAGING) as scratch:
        (scratch / MANIFEST).write_text(json.dumps({"passed": passed, "files": files}, indent=1), "utf-8")
        os.replace(scratch / MANIFEST, folder / MANIFEST)


def _is_inside(folder: Path, name: str) -> bool:
    return (folder / name).resolve().is_relative_to(folder.resolve())


def _is_in_the_way(folder: Path, name: str) -> bool:
    return os.path.lexists(folder / name) or not _is_inside(folder, name)


def _unchanged(folder: Path, known: dict[str, list[str]]) -> list[str]:
    files = [name for name in known if _is_inside(folder, name) and (folder / name).is_file()]
    return [name for name in files if not (folder / name).is_symlink() and _checksum(folder / name) in known[name]]


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    started = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            started.append((source, target))
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(started):
            if not source.exists():
                os.replace(target, source)
        raise


def _remove_empty_folders(folder: Path, names: list[str]) -> None:
    for parent in {(folder / name).parent for name in names} - {folder}:
        with suppress(OSError):
            parent.rmdir()


def _remove_build(folder: Path) -> None:
    known = _manifest(folder)[0]
    if known and not folder.is_symlink():
        ours = _unchanged(folder, known)
        for name in (*ours, MANIFEST):
            (folder / name).unlink()
        _remove_empty_folders(folder, ours)
        with suppress(OSError):
            folder.rmdir()
