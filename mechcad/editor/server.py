"""The server on its loopback socket."""

import os
import secrets
import socket
import zlib
from pathlib import Path

import uvicorn

from mechcad.design.templates import templates
from mechcad.editor.app import Editor
from mechcad.editor.folder import Folder
from mechcad.editor.guard import LOOPBACK, Guard
from mechcad.editor.jobs import Jobs
from mechcad.findings import InputError, error

USUAL_PORTS = range(20000, 30000)  # below those that the system hands out


class Server(uvicorn.Server):
    """Listens from the moment that it is made, so its `address` can be opened before `serve_forever` is called.

    `design` is a file, a folder of designs, a template's name, or the name for a new file.
    """

    def __init__(self, design: str | Path | None, outputs: Path, port: int = 0) -> None:
        self.listener = _listener(port) if port else _usual_listener(design)
        try:
            self.folder = _folder_of(design)
        except InputError:
            self.listener.close()
            raise
        self.jobs = Jobs(outputs.resolve())
        port, token = self.listener.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://{LOOPBACK}:{port}/?token={token}"
        app = Guard(Editor(self.folder, self.jobs, token).application(), token, port)
        quiet = {"log_level": "error", "access_log": False}  # a log would hold the token
        plain = {"ws": "none", "lifespan": "off", "proxy_headers": False, "timeout_graceful_shutdown": 2}
        super().__init__(uvicorn.Config(app, **quiet, **plain))  # type: ignore[arg-type]

    def serve_forever(self) -> None:
        """Until Ctrl-C, or until `should_exit` is set."""
        self.run([self.listener])

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.jobs.cancel()
        await super().shutdown(sockets)
        self.jobs.builder.close()


def _usual_listener(design: str | Path | None) -> socket.socket:
    """A folder gets the same port each time, if it is free. The browser keeps unsaved changes under that address."""
    path = Path(design or ".").resolve()
    folder = path if path.is_dir() else path.parent
    try:
        return _listener(USUAL_PORTS[zlib.crc32(os.fsencode(folder)) % len(USUAL_PORTS)])
    except InputError:
        return _listener(0)


def _listener(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError) as failure:
        reason = os.strerror(failure.errno) if isinstance(failure, OSError) and failure.errno else "there is none"
        cure = "Give another --port, or leave it out to have a free one chosen."
        raise InputError(error("cannot-listen", f"Cannot listen on port {port}: {reason}.", cure)) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each small reply waits 40 ms
    return listener


def _folder_of(design: str | Path | None) -> Folder:
    path = Path(design or ".").resolve()
    if path.is_dir():
        return Folder(path)
    if not path.exists() and not path.suffix:
        is_template, path = str(design).lower() in templates(), path.with_suffix(".toml")
        if is_template and not path.exists():
            Folder(path.parent, path.name).start(str(design).lower())
    if not path.parent.is_dir():
        raise InputError(error("no-such-file", f"There is no folder {path.parent}.", "Check the path."))
    folder = Folder(path.parent, path.name)
    if path.exists():
        folder.document(path.name)
    elif path.suffix.lower() != ".toml":
        raise InputError(error("no-such-file", f"There is no file {design}.", "A new design's name ends in .toml."))
    return folder
