"""Makes the springs part of the chosen mechanism, before it is laid out."""

from dataclasses import replace

from mechcad.mechanics.fits import usual_fits
from mechcad.mechanics.loads import loads_on
from mechcad.mechanics.spring_links import with_spring_links
from mechcad.pipeline.solving import with_chosen, with_loads
from mechcad.run import Run


def with_springs(run: Run) -> Run:
    """The run with two more links for each spring."""
    assert run.design and run.candidate
    candidate, loads = run.candidate, run.loads
    if loads is None or not loads.loading.springs:
        return run
    mechanism, loading, findings = with_spring_links(loads)
    machine = candidate.machine.building(mechanism, usual_fits(run.design.fabrication, mechanism), loading)
    run = with_chosen(run, replace(candidate, mechanism=mechanism, mover=machine.mover, machine=machine))
    return replace(with_loads(run.noting(findings), loads_on(machine)), without_springs=candidate.mechanism)
