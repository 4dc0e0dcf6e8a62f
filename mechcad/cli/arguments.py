"""The commands' arguments."""

import argparse
from pathlib import Path

from mechcad.api import FORMATS

_DESIGN = "a design file, or a template's name"


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"mechcad {version('mechcad')}")
        parser.exit()


def parser() -> argparse.ArgumentParser:
    root = argparse.ArgumentParser(
        prog="mechcad",
        description="From a required motion to a verified linkage in STEP, STL and DXF. Try: mechcad edit",
        epilog="Exit status: 0 all is well; 1 the answer is no; 2 bad input or a broken set-up.",
    )
    root.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str, *parents: argparse.ArgumentParser) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.", parents=parents)

    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("--json", action="store_true", help="print the report, and nothing else")
    shared.add_argument("--pick", type=int, metavar="N", help="use the Nth candidate, from 1")
    shared.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="override a key, as in fabrication.process=print",
    )
    shared.add_argument("--scheduler", metavar="ADDRESS", help="run a search over chains on this Dask cluster")
    shared.add_argument("--open", action="store_true", help="show the report page in the browser")

    edit = command("edit", "draw the motion and see the linkage, in your browser")
    edit.add_argument("design", nargs="?", metavar="DESIGN", help=f"{_DESIGN}; default: a gallery of templates")
    edit.add_argument("--port", type=int, metavar="N", help="default: the same for each folder, if it is free")
    edit.add_argument("--no-browser", action="store_true", help="only print the address")

    new = command("new", "list the templates, or copy one to edit")
    new.add_argument("template", nargs="?", metavar="TEMPLATE")
    new.add_argument("file", nargs="?", type=Path, metavar="FILE", help="default: TEMPLATE.toml")

    solve = command("solve", "find and verify the linkage, and print the candidates", shared)
    solve.add_argument("design", metavar="DESIGN", help=_DESIGN)
    solve.add_argument("--save", type=Path, metavar="FILE", help="write the chosen candidate as a linkage design")
    solve.add_argument("--csv", type=Path, metavar="FILE", help="write the motion table")

    build = command("build", "solve, make the parts, check them and write the output folder", shared)
    build.add_argument("designs", nargs="+", metavar="DESIGN", help=_DESIGN)
    build.add_argument("-o", "--output", type=Path, metavar="DIR", help="default: outputs/NAME; for several, DIR/NAME")
    build.add_argument("--only", metavar="FORMATS", help=f"write only some of {','.join(FORMATS)}")

    check = command("check", "look for interference in a design, a STEP assembly or a set of STL files", shared)
    check.add_argument("files", nargs="+", metavar="FILE")
    check.add_argument("--design", metavar="DESIGN", help="move the STEP file's sub-assemblies as this design's links")
    check.add_argument("--clearance", default="0", metavar="LENGTH", help="also list gaps under this: 2, or '1/8 in'")
    check.add_argument("--overlaps", type=Path, metavar="FILE", help="write the overlapping volumes as a STEP file")

    for page in (solve, check):
        page.add_argument("--html", type=Path, metavar="FILE", help="write the report page")
    command("schema", "print the design file's JSON Schema, for editors")
    return root
