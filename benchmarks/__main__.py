"""Runs the benchmark sections. A section is a module in this folder with a `run()` that prints its table."""

import argparse
import ast
import os
import platform
import subprocess
import sys
from pathlib import Path

from benchmarks.support import CURVE_VARIABLE

FOLDER = Path(__file__).parent


def sections() -> dict[str, str]:
    """Each section's name and the first line of its docstring. Nothing is imported, since some load the CAD kernel."""
    found = {}
    for path in sorted(FOLDER.glob("*.py")):
        tree = ast.parse(path.read_text("utf-8"))
        if any(isinstance(node, ast.FunctionDef) and node.name == "run" for node in tree.body):
            found[path.stem] = (ast.get_docstring(tree) or "").partition("\n")[0]
    return found


def main() -> int:
    known = sections()
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        epilog="sections:\n" + "\n".join(f"  {name:24}{summary}" for name, summary in known.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="default: all of them")
    parser.add_argument("--curve", type=Path, metavar="DESIGN", help="a path design to time in place of the default")
    arguments = parser.parse_args()
    for name in arguments.sections:
        if name not in known:
            parser.error(f"there is no section '{name}'; use {', '.join(known)}")
    environment = dict(os.environ)
    if arguments.curve:
        if not arguments.curve.is_file():
            parser.error(f"there is no file {arguments.curve}")
        environment[CURVE_VARIABLE] = str(arguments.curve.resolve())

    print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, {os.cpu_count()} processors")
    failed = []
    for name in arguments.sections or known:
        print(f"\n## {name}: {known[name]}\n", flush=True)
        # A process for each section, so that none inherits another's memory or warm caches.
        command = [sys.executable, "-c", f"from benchmarks.{name} import run; run()"]
        if subprocess.run(command, cwd=FOLDER.parent, env=environment).returncode:
            failed.append(name)
    if failed:
        print(f"\nThese sections failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
