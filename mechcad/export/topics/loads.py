"""The loads of the chosen candidate."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from mechcad import units
from mechcad.export.topics.wording import case_data, items, place_of, plain, row
from mechcad.mechanics.cases import Peak
from mechcad.mechanics.load_case import LoadCase, PlacedLoad, PlacedSpring
from mechcad.mechanics.loads import Loads
from mechcad.mechanics.wording import effort_text, effort_unit, figure, input_spans, spans_of
from mechcad.mechanism import Mechanism
from mechcad.run import Run

MOST_JOINTS = 8  # in the summary


def fields(run: Run) -> dict[str, Any]:
    loads = run.loads
    if loads is None:
        return {}
    unit, factor = effort_unit(loads.mechanism)
    scale, out, back = loads.mechanism.input_factor, loads.out, loads.back
    inputs = loads.inputs * scale

    def where(peak: Peak) -> dict[str, Any]:
        return {"peak_input": peak.input * scale, "peak_case": case_data(peak.case)}

    def joint(name: str, peak: Peak) -> dict[str, Any]:
        returning = {"return_force": back.joint_forces[name]} if back else {}
        return {"force": out.joint_forces[name], **returning, "peak_force": peak.value, **where(peak)}

    data: dict[str, Any] = {
        "inputs": inputs,
        "effort": out.effort * factor,
        "effort_unit": unit,
        "peak_effort": loads.peak_effort.value * factor,
        **where(loads.peak_effort),
        "joints": {name: joint(name, peak) for name, peak in loads.joint_peaks.items()},
        "shaking_force": out.shaking,
        "peak_shaking_force": _peak_shaking(loads),
        "peak_frame_force": _peak_on_frame(loads),
        "load_drives_input": spans_of(inputs, loads.driven),
        "self_locks": spans_of(inputs, loads.locked),
        "friction_holds": spans_of(inputs, loads.holds),
        "unbounded": [
            {"input": each.at.input * scale, "joints": sorted(each.joints), "case": case_data(each.at.case)}
            for each in loads.unbounded
        ],
        "springs": [_spring_table(spring) for spring in loads.loading.springs],
        "spring_duty": [
            {"part": spring.cylinder and spring.cylinder.name, "lengths": lengths}
            | {"peak_force": abs(spring.tension(lengths)).max()}
            for spring, lengths in zip(loads.loading.springs, loads.spring_lengths, strict=True)
        ],
    }
    if back:
        data["return_effort"] = back.effort * factor
    if advantage := loads.advantage:
        data["mechanical_advantage"] = {"of": advantage.of, "unit": advantage.unit, "values": advantage.values}
    if loads.masses:
        data["part_masses"] = {
            link: {"mass": body.mass, "centre": body.centre, "inertia": body.inertia * 1e-6}
            for link, body in loads.masses.items()
        }
    return {"loads": data}


def blocks(run: Run) -> list[Iterable[str]]:
    if not (run.loads and run.design):
        return []
    heading = f"Loads, {'with' if run.loads.masses else 'without'} the parts' own masses"
    return [[heading, *(row(label, text) for label, text in load_rows(run.loads))]]


def load_tables(case: LoadCase, mechanism: Mechanism) -> dict[str, Any]:
    """`operation`, `load` and `spring`, as a design in millimetres would give them for this mechanism.

    A balancing spring is the one that was chosen.
    """
    operation: dict[str, Any] = {
        "speed": tidy(case.speed * (1 if mechanism.input_unit == "mm" else 60 / math.tau)),
        "gravity": [tidy(part / 1e3) for part in case.gravity],
        "friction": case.friction,
    }
    tables = {
        "operation": {key: value for key, value in operation.items() if np.any(value)},
        "load": [_load_table(load, mechanism) for load in case.loads],
        "spring": [_spring_table(spring) for spring in case.springs],
    }
    return plain({key: table for key, table in tables.items() if table})


def _load_table(load: PlacedLoad, mechanism: Mechanism) -> dict[str, Any]:
    given = {"force": load.force, "torque": [tidy(part / 1e3) for part in load.torque]}
    acts = {key: value for key, value in given.items() if any(value)}
    if acts and load.during:
        acts["during"] = [tidy(end * mechanism.input_factor) for end in load.during]
    optional = {"inertia": tidy(load.inertia / 1e6), "resists": load.resists and bool(acts)}
    mass = {"mass": load.mass} if load.mass or not acts else {}
    return {"link": load.link, "at": load.at, **acts, **mass, **{key: on for key, on in optional.items() if on}}


def _spring_table(spring: PlacedSpring) -> dict[str, Any]:
    kind = {"rate": spring.rate, "free_length": spring.free_length} if spring.rate else {"force": spring.force}
    return {"ends": [{"link": end.link, "at": end.at} for end in spring.ends], **kind}


def tidy(value: float) -> float:
    """Without the last digits that a change of unit leaves."""
    return float(f"{value:.14g}")


def _peak_shaking(loads: Loads) -> float:
    return loads.peak(lambda forces: np.linalg.norm(forces.shaking, axis=1)).value


def _peak_on_frame(loads: Loads) -> float:
    return loads.peak(lambda forces: np.linalg.norm(forces.frame_force, axis=1)).value


def _efforts(loads: Loads) -> str:
    """The worst, and then that of each other case."""
    mechanism, worst = loads.mechanism, loads.peak_effort
    others = {
        survey[0].case: max(abs(forces.effort).max() for forces in survey)
        for survey in loads.surveys
        if survey[0].case != worst.case
    }
    usual = " as drawn" if mechanism.settings else " on the way out"
    rest = (f"; {effort_text(mechanism, peak)}{case.words or usual}" for case, peak in others.items())
    return f"{effort_text(mechanism, worst.value)} {place_of(worst, mechanism)}{''.join(rest)}"


def load_rows(loads: Loads) -> Iterator[tuple[str, str]]:
    """Labels and sentences, for the summary and the page."""
    mechanism, inputs = loads.mechanism, loads.inputs
    yield "peak effort", _efforts(loads)
    peaks = list(loads.most_loaded_joints.items())
    forces = [f"{name} {figure(peak.value)} N" for name, peak in peaks[:MOST_JOINTS]]
    case = peaks[0][1].case.words if peaks else ""
    notes = f"; the largest is{case}" * bool(case) + "; only the gaps in the joints bound them" * bool(loads.unbounded)
    yield "joint forces", items(forces + ["and smaller ones"] * (len(peaks) > MOST_JOINTS)) + notes
    if on_frame := _peak_on_frame(loads):
        shaking = f"; inertia alone shakes it with up to {figure(_peak_shaking(loads))} N"
        yield "on the frame", f"up to {figure(on_frame)} N{shaking if loads.loading.speed else ''}"
    if (advantage := loads.advantage) and np.isfinite(advantage.values).any():
        yield "advantage", f"{advantage.of} gives at least {figure(advantage.values.min())} {advantage.unit}"
    if loads.driven.any():
        spans = input_spans(mechanism, inputs, loads.driven)
        yield "runs ahead", f"at {spans} the loads drive the input, so the drive must hold it back"
    if loads.holds.any():
        yield "stays put", f"at {input_spans(mechanism, inputs, loads.holds)} friction alone holds the loads"
    for number, (spring, lengths) in enumerate(zip(loads.loading.springs, loads.spring_lengths, strict=True), 1):
        shown = 3 if any(end.at[2] for end in spring.ends) else 2
        a, b = (f"{end.link} {units.place(end.at[:shown], 1)}" for end in spring.ends)
        name = spring.cylinder.name if spring.cylinder else "coil spring" if spring.rate else "gas strut"
        if spring.rate and units.current() != "mm":  # its name is metric, as it is sold
            name += f" ({units.significant(spring.rate, 'N/mm')})"
        travel = f"{units.span(lengths.min(), lengths.max(), 1)} long"
        force = figure(abs(spring.tension(lengths)).max())
        yield f"spring {number}", f"{name}, from {a} to {b}; {travel}, up to {force} N"
