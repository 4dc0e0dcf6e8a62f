"""The loads of the chosen candidate."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from mechcad import units
from mechcad.export.topics.wording import items, plain, row
from mechcad.geometry import Array
from mechcad.mechanics.forces import Loads
from mechcad.mechanics.load_case import PlacedLoad, PlacedSpring
from mechcad.mechanics.wording import effort_text, effort_unit, figure, input_spans, spans_of
from mechcad.mechanism import Mechanism
from mechcad.run import Run

MOST_JOINTS = 8  # in the summary


def fields(run: Run) -> dict[str, Any]:
    loads = run.loads
    if loads is None:
        return {}
    unit, factor = effort_unit(loads.mechanism)
    inputs = loads.inputs * loads.mechanism.input_factor
    data: dict[str, Any] = {
        "inputs": inputs,
        "effort": loads.effort * factor,
        "effort_unit": unit,
        "peak_effort": loads.peak_effort * factor,
        "joints": {name: {"force": force, "peak_force": force.max()} for name, force in loads.joint_forces.items()},
        "shaking_force": loads.shaking,
        "peak_shaking_force": _peak(loads.shaking),
        "peak_frame_force": _peak(loads.frame_force),
        "load_drives_input": spans_of(inputs, loads.driven),
        "self_locks": spans_of(inputs, loads.locked),
        "friction_holds": spans_of(inputs, loads.holds),
        "springs": [_spring_table(spring) for spring in loads.case.springs],
        "spring_duty": [
            {"part": spring.cylinder and spring.cylinder.name, "lengths": (lengths.min(), lengths.max())}
            | {"peak_force": abs(spring.tension(lengths)).max()}
            for spring, lengths in zip(loads.case.springs, loads.spring_lengths, strict=True)
        ],
    }
    if loads.return_effort is not None:
        data["return_effort"] = loads.return_effort * factor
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


def load_tables(loads: Loads | None) -> dict[str, Any]:
    """`operation`, `load` and `spring`, as a design in millimetres would give them for `loads.mechanism`.

    Every copy of a repeated linkage has its own entries, and a balancing spring is the one that was chosen.
    """
    if loads is None:
        return {}
    case, mechanism = loads.case, loads.mechanism
    operation: dict[str, Any] = {
        "speed": _tidy(case.speed * (1 if mechanism.input_unit == "mm" else 60 / math.tau)),
        "gravity": [_tidy(part / 1e3) for part in case.gravity],
        "friction": case.friction,
    }
    tables = {
        "operation": {key: value for key, value in operation.items() if np.any(value)},
        "load": [_load_table(load, mechanism) for load in case.loads],
        "spring": [_spring_table(spring) for spring in case.springs],
    }
    return plain({key: table for key, table in tables.items() if table})


def _load_table(load: PlacedLoad, mechanism: Mechanism) -> dict[str, Any]:
    given = {"force": load.force, "torque": [_tidy(part / 1e3) for part in load.torque]}
    acts = {key: value for key, value in given.items() if any(value)}
    if acts and load.during:
        acts["during"] = [_tidy(end * mechanism.input_factor) for end in load.during]
    optional = {"inertia": _tidy(load.inertia / 1e6), "resists": load.resists and bool(acts)}
    mass = {"mass": load.mass} if load.mass or not acts else {}
    return {"link": load.link, "at": load.at, **acts, **mass, **{key: on for key, on in optional.items() if on}}


def _spring_table(spring: PlacedSpring) -> dict[str, Any]:
    kind = {"rate": spring.rate, "free_length": spring.free_length} if spring.rate else {"force": spring.force}
    return {"ends": [{"link": end.link, "at": end.at} for end in spring.ends], **kind}


def _tidy(value: float) -> float:
    """Without the last digits that a change of unit leaves."""
    return float(f"{value:.14g}")


def _peak(vectors: Array) -> float:
    return float(np.linalg.norm(vectors, axis=1).max())


def load_rows(loads: Loads) -> Iterator[tuple[str, str]]:
    """Labels and sentences, for the summary and the page."""
    mechanism, inputs = loads.mechanism, loads.inputs
    at = mechanism.input_text(inputs[abs(loads.effort).argmax()])
    back = (
        "" if loads.return_effort is None else f"; {effort_text(mechanism, abs(loads.return_effort).max())} going back"
    )
    yield "peak effort", f"{effort_text(mechanism, loads.peak_effort)} at input {at}{back}"
    peaks = [(force.max(), name) for name, force in loads.most_loaded_joints.items()]
    forces = [f"{name} {figure(peak)} N" for peak, name in peaks[:MOST_JOINTS]]
    yield "joint forces", items(forces + ["and smaller ones"] * (len(peaks) > MOST_JOINTS))
    if _peak(loads.frame_force):
        shaking = f"; inertia alone shakes it with up to {figure(_peak(loads.shaking))} N"
        yield "on the frame", f"up to {figure(_peak(loads.frame_force))} N{shaking if loads.case.speed else ''}"
    if (advantage := loads.advantage) and np.isfinite(advantage.values).any():
        yield "advantage", f"{advantage.of} gives at least {figure(advantage.values.min())} {advantage.unit}"
    if loads.driven.any():
        spans = input_spans(mechanism, inputs, loads.driven)
        yield "runs ahead", f"at {spans} the loads drive the input, so the drive must hold it back"
    if loads.holds.any():
        yield "stays put", f"at {input_spans(mechanism, inputs, loads.holds)} friction alone holds the loads"
    for number, (spring, lengths) in enumerate(zip(loads.case.springs, loads.spring_lengths, strict=True), 1):
        shown = 3 if any(end.at[2] for end in spring.ends) else 2
        a, b = (f"{end.link} {units.place(end.at[:shown], 1)}" for end in spring.ends)
        name = spring.cylinder.name if spring.cylinder else "coil spring" if spring.rate else "gas strut"
        if spring.rate and units.current() != "mm":  # its name is metric, as it is sold
            name += f" ({units.significant(spring.rate, 'N/mm')})"
        travel = f"{units.span(lengths.min(), lengths.max(), 1)} long"
        force = figure(abs(spring.tension(lengths)).max())
        yield f"spring {number}", f"{name}, from {a} to {b}; {travel}, up to {force} N"
