"""Takes the solids to check from the user's files."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from mechcad import units
from mechcad.findings import InputError
from mechcad.mechanics.loads import loads_on
from mechcad.pipeline.making import make_solids
from mechcad.pipeline.solving import choosing, with_chosen, with_loads
from mechcad.run import Run


@units.in_own_units
def read_solids(run: Run, files: Sequence[Path]) -> Run:
    """With a candidate, the sub-assemblies of the files are its links."""
    if run.design and not run.candidate:
        return run
    from mechcad.cad.importing import import_files
    from mechcad.interference import as_links

    found = import_files(files)
    if not run.candidate:
        return replace(run, bodies=tuple(found.bodies)).noting(found.cautions)
    refusals = []
    for reading in _readings(run):
        assert reading.candidate
        try:
            bodies = as_links(found.bodies, reading.candidate.mechanism)
        except InputError as refusal:
            refusals.append(refusal)
            continue
        return replace(reading, bodies=tuple(bodies)).noting(found.cautions)
    raise refusals[0]


def _readings(run: Run) -> Iterator[Run]:
    """The mechanism that a build would make, with its springs and perhaps of a later candidate; then the plain one."""
    assert run.design
    if run.design.spring or (len(run.solution.candidates) > 1 and not run.picked):
        made = make_solids(run)
        if made.bodies:
            yield _as_built(run, made)
    yield run


def _as_built(run: Run, made: Run) -> Run:
    """The masses, the strength and the drive of the parts that were `made` say nothing of those in the file."""
    assert made.candidate
    run = with_chosen(choosing(run, made.chosen), made.candidate)
    run = with_loads(run, made.loads and loads_on(replace(made.loads.machine, masses={})))
    notes = (finding for finding in made.findings if finding.code == "next-candidate")
    return replace(run, without_springs=made.without_springs).noting(notes)
