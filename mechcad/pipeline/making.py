"""From the chosen candidate to its parts."""

from dataclasses import replace

from mechcad import units
from mechcad.findings import Finding, NoAnswer, Progress, warning
from mechcad.pipeline.checking import check_interference
from mechcad.pipeline.solving import choosing
from mechcad.run import Run

SPARE = 1.1  # on the room for play, since other parts will have a little more or less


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


@units.in_own_units
def make_and_check(run: Run, clearance: float = 0.0, progress: Progress | None = None) -> Run:
    """Where the play could close a gap, it lays the parts out once more with room for that, and keeps the better."""
    first = check_interference(make_solids(run), clearance, progress)
    touches = first.verdict.touches if first.verdict else ()
    room = max((touch.play for touch in touches), default=0.0)
    if not (first.ok and room):
        return first
    roomy, hindrance = _attempt(replace(choosing(run, first.chosen), room_for_play=SPARE * room), advise=False)
    if hindrance:
        return first
    roomy = roomy.noting(finding for finding in first.findings if finding.code == "next-candidate")
    second = check_interference(roomy, clearance, progress)
    return second if second.ok and second.verdict and len(second.verdict.touches) < len(touches) else first


def _attempt(run: Run, advise: bool = True) -> tuple[Run, Finding | None]:
    """The run with its parts, and what keeps them from being clear of everything and up to their job, if anything."""
    # Imported late, so that `solve` does not pay for the geometry libraries.
    from mechcad.pipeline.building import built

    try:
        made = built(run, advise)
    except NoAnswer as refusal:
        return run.noting(refusal.findings), refusal.findings[0]
    faults = (finding for finding in made.findings if finding.code == "in-the-way" or finding.level == "error")
    return made, next(faults, None)
