"""The `mechcad` command: arguments and printing, nothing else."""

import io
import signal
import sys
import threading
from collections.abc import Sequence

from mechcad.cli.arguments import parser
from mechcad.cli.commands import COMMANDS


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name in another script must not stop an old console
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a half-written build is cleared away
    arguments = parser().parse_args(argv)
    try:
        return COMMANDS[arguments.command](arguments)
    except KeyboardInterrupt:
        print("\nInterrupted. Earlier output is untouched.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        sys.stdout = io.StringIO()  # the reader has gone; flushing at exit would fail again
        return 141
