"""From the chosen candidate to its parts."""

from mechcad import units
from mechcad.findings import Finding, NoAnswer, warning
from mechcad.pipeline.solving import choosing
from mechcad.run import Run


@units.in_own_units
def make_solids(run: Run) -> Run:
    """Lay out the chosen candidate and model its parts. `bodies` stays empty if that fails.

    Unless the user chose that candidate, the next one that can be made takes its place.
    """
    if not (run.design and run.candidate):
        return run
    first, hindrance = _attempt(run)
    if hindrance is None or run.picked or run.design.choose.near:
        return first
    for index in (k for k in range(len(run.solution.candidates)) if k != run.chosen):
        other, trouble = _attempt(choosing(run, index), advise=False)
        if trouble is None and other.bodies:
            message = f"Candidate {index + 1} is used, since a better one cannot be made: {hindrance.message}"
            return other.noting([warning("next-candidate", message, f"To keep it, set choose.pick = {index + 1}.")])
    return first


def _attempt(run: Run, advise: bool = True) -> tuple[Run, Finding | None]:
    """The run with its parts, and what keeps them from being clear of everything and up to their job, if anything."""
    # Imported late, so that `solve` does not pay for the geometry libraries.
    from mechcad.pipeline.building import built

    try:
        made = built(run, advise)
    except NoAnswer as refusal:
        return run.noting(refusal.findings), refusal.findings[0]
    return made, next(
        (finding for finding in made.findings if finding.code == "in-the-way" or finding.level == "error"), None
    )
