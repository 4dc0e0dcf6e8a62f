"""The public functions, and the result that they return."""

import os
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mechcad import pipeline
from mechcad.design import Design, load
from mechcad.design.loading import Source
from mechcad.design.solids import is_solid_file
from mechcad.export.folder import require_writable, write_file
from mechcad.export.names import file_stem
from mechcad.export.report import report
from mechcad.export.saved_design import save_design
from mechcad.export.summary import findings_text, summary
from mechcad.findings import Finding, InputError, Progress, error, suggestion
from mechcad.pipeline.saved_choice import with_saved_choice
from mechcad.run import Run
from mechcad.synthesis.control import SearchControl

if TYPE_CHECKING:
    from mechcad.synthesis.guidance import Region

FilePath = str | os.PathLike[str]
_Search = AbstractContextManager[SearchControl] | None  # how the commands watch and stop a long search
FORMATS = ("step", "stl", "dxf", "html", "csv", "glb", "mjcf")
_OVERLAPS = "mechcad overlaps"


class Result:
    """What `solve`, `build` or `check` found. An answer of "no" is a result with `ok` false, not an exception."""

    def __init__(self, run: Run) -> None:
        self._run = run

    @property
    def ok(self) -> bool:
        """False if any finding is an error."""
        return self._run.ok

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The errors and warnings."""
        return self._run.findings

    @property
    def folder(self) -> Path | None:
        """Where a build's files are; None if none were written."""
        return self._run.folder

    @cached_property
    def report(self) -> dict[str, Any]:
        """The content of report.json, in millimetres and degrees."""
        return report(self._run)

    def save_design(self, path: FilePath) -> None:
        """Write the chosen candidate to `path` as a `linkage` design in millimetres: TOML, or JSON if it ends so."""
        save_design(self._with_candidate(), Path(path))

    def save_motion(self, path: FilePath) -> None:
        """Write the chosen candidate's motion to `path` as a CSV table. Each heading names its unit."""
        from mechcad.export.viewing.motion_table import write_motion_table

        run = self._with_candidate()
        write_file(Path(path), lambda staged: write_motion_table(run, staged), _is_motion_table)

    def save_page(self, path: FilePath) -> None:
        """Write the report page to `path`, as one HTML file."""
        from mechcad.export.viewing.page import write_page

        write_file(Path(path), lambda staged: write_page(self._run, staged), lambda old: b'content="mechcad"' in old)

    def save_overlaps(self, path: FilePath) -> bool:
        """Write the volumes in which parts clash as a STEP file. False, with nothing written, if there are none."""
        run = self._run
        if not (run.verdict and run.verdict.clashes):
            return False
        from mechcad.export.step import write_assembly
        from mechcad.interference import overlap_bodies

        bodies = overlap_bodies(run.bodies, run.verdict, run.candidate.mover if run.candidate else None)
        if bodies:
            write_file(
                Path(path), lambda file: write_assembly(_OVERLAPS, bodies, file), lambda old: _OVERLAPS.encode() in old
            )
        return bool(bodies)

    def _with_candidate(self) -> Run:
        if not self._run.candidate:
            raise InputError(error("nothing-to-save", "There is no candidate to save.", "See the findings for why."))
        return self._run

    def __repr__(self) -> str:
        return "\n\n".join(filter(None, (summary(self._run), findings_text(self.findings))))

    def _repr_svg_(self) -> str | None:
        from mechcad.export.viewing.sketch import sketch_svg

        run = self._run
        return sketch_svg(run.candidate, run.design.operation.gravity) if run.design and run.candidate else None


def solve(design: Design | Source, *, pick: int | None = None, _search: _Search = None) -> Result:
    """Find and verify the mechanisms that do the task, and choose one.

    Args:
        design: A `Design`, or anything that `load` takes.
        pick: The candidate to choose, counted from 1. Without it, the design's `[choose]` table decides.

    Raises:
        InputError: The design is not valid. A valid task that has no answer gives a result with `ok` false.
    """
    return Result(_solved(design, pick, _search))


def build(
    design: Design | Source,
    folder: FilePath | None = None,
    *,
    pick: int | None = None,
    only: Iterable[str] | None = None,
    progress: Progress | None = None,
    _search: _Search = None,
) -> Result:
    """Solve, size and make the parts, check them for interference, and write the files.

    Args:
        design: A `Design`, or anything that `load` takes.
        folder: Where the files go. The default is outputs/NAME.
        pick: The candidate to build, counted from 1. Without it, the best one that can be made is built.
        only: The formats to write, out of "step", "stl", "dxf", "html", "csv", "glb" and "mjcf". The default is all.
        progress: Called with (done, total) during the interference check.

    Raises:
        InputError: The design is not valid, or the folder cannot be written.
    """
    formats, design = _formats(only), _loaded(design)
    target = Path("outputs", file_stem(design.name)) if folder is None else Path(folder)
    require_writable(target)
    run = pipeline.make_and_check(_solved(design, pick, _search), progress=progress)
    return Result(pipeline.export(run, target, formats))


def check(
    subject: Design | Source | Sequence[FilePath],
    *,
    design: Design | Source | None = None,
    pick: int | None = None,
    clearance: float = 0.0,
    progress: Progress | None = None,
    _search: _Search = None,
) -> Result:
    """Look for interference in a design over its motion, or in a STEP file or a set of STL files.

    Args:
        subject: A design, the path of a STEP file, or a list of paths of STL files.
        design: With a STEP file, its sub-assemblies move as the links of this design.
        pick: The candidate to use, counted from 1.
        clearance: Gaps under this many millimetres are listed too.
        progress: Called with (done, total) during the check.

    Raises:
        InputError: The design is not valid, or a file cannot be read.
    """
    if not 0 <= clearance < float("inf"):
        raise InputError(error("bad-clearance", f"The clearance cannot be {clearance}.", "Give a length of 0 or more."))
    subjects = [subject] if isinstance(subject, str) or not isinstance(subject, Sequence) else list(subject)
    files = [Path(each) for each in subjects if isinstance(each, str | os.PathLike) and is_solid_file(each)]
    if files and len(files) == len(subjects):
        run = Run(files[0].stem) if design is None else _solved(design, pick, _search)
        return Result(pipeline.check_interference(pipeline.read_solids(run, files), clearance, progress))
    if len(subjects) == 1 and design is None:
        return Result(pipeline.make_and_check(_solved(subjects[0], pick, _search), clearance, progress))
    remedy = "Give one design, one STEP file (perhaps with --design), or a set of STL files."
    raise InputError(error("bad-subject", "These files cannot be checked together.", remedy))


def solution_region(design: Design | Source) -> "Region":
    """Every four-bar that meets a four-condition `guidance` task, classified on a grid.

    Args:
        design: A `Design`, or anything that `load` takes.

    Raises:
        MechcadError: The task has no solution region.
    """
    from mechcad.synthesis import guidance

    return guidance.solution_region(_loaded(design))


def _is_motion_table(content: bytes) -> bool:
    return b"),transmission angle (deg)," in content[:60]


def _solved(design: Design | Source, pick: int | None, search: _Search) -> Run:
    loaded = _loaded(design)
    with search or nullcontext(SearchControl()) as control:
        return with_saved_choice(pipeline.solve(loaded, pick, control))


def _loaded(design: Design | Source) -> Design:
    return design if isinstance(design, Design) else load(design)


def _formats(only: Iterable[str] | None) -> list[str]:
    names = FORMATS if only is None else only.split(",") if isinstance(only, str) else only
    formats = [name.strip().lower() for name in names]
    for name in formats:
        if name not in FORMATS:
            raise InputError(error("unknown-format", f"'{name}' is not an output format.", suggestion(name, FORMATS)))
    return formats
