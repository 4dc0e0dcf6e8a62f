"""The loads of a design on one of its machines, and what the user should be told of them."""

import math
from collections.abc import Iterator
from dataclasses import replace

from mechcad.design import Design
from mechcad.findings import Finding, error, listing, warning
from mechcad.mechanics.copies import repeated_case
from mechcad.mechanics.load_case import is_loaded
from mechcad.mechanics.loads import Loads, loads_on
from mechcad.mechanics.machine import Machine
from mechcad.mechanics.wording import effort_text, figure, input_spans

# Of the findings that `load_findings` gives.
LOAD_CODES = ("self-locks", "max-effort", "not-balanced", "load-missed", "unbounded-force")
MOST_INPUTS = 4


def design_loads(design: Design, machine: Machine) -> Loads | None:
    """None if nothing acts on the machine. The springs that the design asks for are chosen first.

    Raises InputError for a load that names what the mechanism lacks.
    """
    if not is_loaded(design):
        return None
    loading = repeated_case(design, machine.mover)
    if loading.requests:
        from mechcad.mechanics.balance import balanced

        loading = balanced(replace(machine, loading=loading))
    return loads_on(replace(machine, loading=loading))


def load_findings(loads: Loads) -> Iterator[Finding]:
    mechanism = loads.mechanism
    if loads.locked.any():
        case = loads.peak(lambda forces: forces.locked).case
        yield warning(
            "self-locks",
            f"Friction locks the linkage at input {input_spans(mechanism, loads.inputs, loads.locked)}{case.words}: "
            "no effort moves it there. The efforts and forces given for those inputs leave friction out.",
            "Lower the friction with bushes or ball bearings, or raise require.min_transmission_angle.",
        )
    yield from _unbounded(loads)
    for load in loads.missed:
        start, stop = map(mechanism.input_text, load.during or ())
        message = f"The load on '{load.link}' during {start} to {stop} is not counted: the input never gets there."
        yield warning("load-missed", message, "Check `during` against the range.")
    for request in loads.loading.requests:
        message = f"{request.key} was not chosen: no spring that is commonly sold lowers the effort from those places."
        remedy = "Make the boxes larger, or move them. A gas strut pushes its ends apart, and a coil spring pulls them."
        if request.idle:
            message = f"{request.key} was not chosen, since there is no effort to balance."
            remedy = "Give a load, or a mass and operation.gravity. A build also counts the parts' own masses."
        yield Finding("warning" if request.idle else "error", "not-balanced", message, remedy)
    yield from _too_much_effort(loads)


def _unbounded(loads: Loads) -> Iterator[Finding]:
    if not loads.unbounded:
        return
    first, mechanism = loads.unbounded[0], loads.mechanism
    inputs = list(dict.fromkeys(mechanism.input_text(each.at.input) for each in loads.unbounded))
    largest = max(loads.joint_peaks[name].value for name in first.joints)
    yield warning(
        "unbounded-force",
        f"At input {listing(inputs[:MOST_INPUTS])}{first.at.case.words} the links at {listing(sorted(first.joints))} "
        "lie in line, so the force in them has no bound. The figures and the parts are for the "
        f"{figure(largest)} N at which the gaps in the joints give way. A jam there can give far more.",
        "Keep the motion away from there, or let a second, offset linkage carry the load through.",
    )


def _too_much_effort(loads: Loads) -> Iterator[Finding]:
    mechanism, peak = loads.mechanism, loads.peak_effort
    limit = loads.loading.most_effort
    if math.isinf(limit):
        return
    if loads.locked.any():
        needs = "Friction locks the linkage, so the input needs"
    elif peak.value > limit:
        needs = f"The input needs {effort_text(mechanism, peak.value)}{peak.case.words},"
    else:
        return
    own = " That includes the parts' own masses." if loads.masses else ""
    yield error(
        "max-effort",
        f"{needs} more than require.max_effort ({effort_text(mechanism, limit)}).{own}",
        "Raise the limit, lighten the load, or add a [[spring]] with balance = true.",
    )
