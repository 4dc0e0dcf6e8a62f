"""From a finished run to its files."""

from collections.abc import Collection
from pathlib import Path

from mechcad import units
from mechcad.run import Run


@units.in_own_units
def export(run: Run, folder: Path, formats: Collection[str]) -> Run:
    if not run.bodies:
        return run
    from mechcad.export.outputs import write_outputs

    return write_outputs(run, folder, formats)
