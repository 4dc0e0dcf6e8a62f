"""Holds a moved mechanism against `[require]`, and says in words what it fails."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from mechcad.design.requirements import Require
from mechcad.findings import Finding, error
from mechcad.geometry import Array
from mechcad.mechanics.cases import Case, Peak, State, peak_of, survey, worst
from mechcad.mechanics.machine import Machine
from mechcad.mechanism import Mechanism
from mechcad.synthesis.limits import Limit
from mechcad.synthesis.measures import Breach

SLACK = 1e-9  # an optimiser that ends on a limit has met it
_DEFECTS = {
    "circuit": "It must be taken apart to reach one of the positions (a circuit defect).",
    "branch": "A dead point lies between two of the positions (a branch defect).",
    "order": "It reaches the positions out of turn (an order defect).",
}


def unmet_structure(require: Require, mechanism: Mechanism, kind: str, defects: Sequence[str]) -> Iterator[Finding]:
    for defect in defects:
        if defect not in require.allow_defects:
            cure = "" if defect == "circuit" else f'To accept that, set require.allow_defects = ["{defect}"].'
            yield error(f"{defect}-defect", _DEFECTS[defect], cure)
    if not require.accepts(kind):
        yield unmet("type", f"It is a {kind}, not a {require.type}.")
    if require.max_links and len(mechanism.links) > max(require.max_links, require.link_count or 0):
        yield unmet("max_links", f"It has {len(mechanism.links)} links, over {require.max_links}.")
    sliding = [name for name, joint in mechanism.joints.items() if joint.travels]
    if require.pins_only and sliding:
        yield unmet("pins_only", f"Its joint {sliding[0]} slides.")


def unmet_limits(limits: Iterable[Limit], machine: Machine, known: Mapping[str, Peak]) -> Iterator[Finding]:
    """In any case of the machine. `known` has the worst values of measures that are taken already."""
    for limit in limits:
        found = {"": known[limit.measure.name]} if limit.measure.name in known else _worst_items(limit, machine)
        for item, peak in found.items():
            if _excess(limit, machine, np.array([peak.value]))[0] > SLACK:
                breach = Breach(item, peak.value, limit.low, limit.high, peak.case.words, machine.unit)
                yield unmet(limit.key, limit.measure.words(breach))


def _worst_items(limit: Limit, machine: Machine) -> dict[str, Peak]:
    """For each item, the value that comes nearest to breaking the limit."""
    seen: dict[str, list[tuple[Peak, Peak]]] = {}
    for case in machine.cases if limit.measure.loaded else machine.linkage_cases:
        for state, items in _survey(limit, machine, case):
            for item, values in items:
                excess = _excess(limit, machine, values)
                peak = peak_of(excess, state.inputs, state.name)
                seen.setdefault(item, []).append((peak, peak._replace(value=values[excess.argmax()])))
    return {item: dict(pairs)[worst(excess for excess, _ in pairs)] for item, pairs in seen.items()}


def _survey(limit: Limit, machine: Machine, case: Case) -> list[tuple[State, list[tuple[str, Array]]]]:
    def measured(state: State) -> list[tuple[str, Array]]:
        return list(limit.measure.values(state))

    def curve(items: list[tuple[str, Array]]) -> Array:
        return np.max(np.broadcast_arrays(-np.inf, *(_excess(limit, machine, values) for _, values in items)), axis=0)

    return survey(case, measured, curve)


def _excess(limit: Limit, machine: Machine, values: Array) -> Array:
    return np.max(limit.sides(values, machine.mechanism.size), axis=0)


def unmet(key: str, message: str) -> Finding:
    return error(f"require-{key.replace('_', '-')}", message, f"Relax require.{key}.")
