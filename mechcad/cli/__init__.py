"""The `mechcad` command: arguments and printing, nothing else."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence


def program() -> int:
    """`main`, with the settings that suit a process of its own."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name in another script must not stop an old console
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a half-written build is cleared away
    gc.set_threshold(100_000)  # the CAD kernel's import makes many lasting objects, which need no scanning
    # Our matrices are small. More threads would only spin, and take a core from the editor's browser.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from mechcad.cli.supervisor import supervised

    return supervised(lambda: main(sys.argv[1:]))


def main(argv: Sequence[str]) -> int:
    from mechcad.cli.arguments import parser
    from mechcad.cli.commands import COMMANDS

    arguments = parser().parse_args(argv)
    try:
        return COMMANDS[arguments.command](arguments)
    except KeyboardInterrupt:
        print("\nInterrupted. Earlier output is untouched.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        sys.stdout = io.StringIO()  # the reader has gone; flushing at exit would fail again
        return 141
