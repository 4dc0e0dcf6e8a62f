"""`mechcad edit`: starts the editor and opens it."""

import sys
import threading
import webbrowser
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from mechcad.export.summary import findings_text
from mechcad.findings import MechcadError


def edit(arguments: Namespace) -> int:
    from mechcad.editor.server import Server

    try:
        server = Server(arguments.design, Path("outputs"), arguments.port or 0)
    except MechcadError as refusal:
        print(findings_text(refusal.findings), file=sys.stderr)
        return 2
    print(f"The editor is at this address:\n{server.address}")
    print(f"It saves every change at once, in {server.folder.path}. Press Ctrl-C to stop it.", flush=True)
    if not arguments.no_browser:
        # Some browsers do not return until they are closed.
        threading.Thread(target=_open, args=[server.address], daemon=True).start()
    sys.setswitchinterval(0.0005)  # so that a drag's short requests do not wait behind a search
    with suppress(KeyboardInterrupt):
        server.serve_forever()
    return 0


def _open(address: str) -> None:
    if not webbrowser.open(address):
        print("No browser was found. Open that address yourself.", file=sys.stderr)
