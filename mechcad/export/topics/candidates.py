"""The candidates, and the chosen one in detail."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from mechcad import units
from mechcad.export.topics.details import detail_text
from mechcad.export.topics.wording import WIDTH, case_data, count, finding_data, items, plain, row
from mechcad.findings import listing
from mechcad.kinematics.measures import SAMPLES, link_lengths
from mechcad.kinematics.motion import Motion
from mechcad.kinematics.repeat import first_copy
from mechcad.mechanism import GROUND, Mechanism
from mechcad.run import Run
from mechcad.synthesis.verify import Candidate

STILL = 1e-6  # mm
MOST_LISTED = 8


def fields(run: Run) -> dict[str, Any]:
    return {
        "candidates": [_candidate(candidate) for candidate in run.solution.candidates],
        "chosen": run.chosen,
        "rejected": [_candidate(candidate) for candidate in run.solution.rejected],
    }


def blocks(run: Run) -> list[Iterable[str]]:
    return [_table(run), _chosen(run)]


def mechanism_data(mechanism: Mechanism) -> dict[str, Any]:
    """The form that the `linkage` task reads."""
    data: dict[str, Any] = {
        "joints": {
            name: {"type": joint.type, "links": joint.links, "at": joint.at, "axis": joint.axis}
            for name, joint in mechanism.joints.items()
        },
        "points": {name: {"link": point.link, "at": point.at} for name, point in mechanism.points.items()},
        "input": mechanism.input,
        "range": np.multiply(mechanism.span, mechanism.input_factor),
    }
    if mechanism.output:
        data["output"] = mechanism.output
    if mechanism.settings:
        data["settings"] = {name: {"joint": s.joint, "at": s.at} for name, s in mechanism.settings.items()}
    return plain(data)


def _candidate(candidate: Candidate) -> dict[str, Any]:
    mechanism, reach = candidate.mechanism, candidate.mover.reach
    factor = mechanism.input_factor
    return {
        "mechanism": mechanism_data(mechanism),
        "type": candidate.type,
        "links": len(mechanism.links),
        "defects": candidate.defects,
        "precision_inputs": np.multiply(candidate.precision_inputs, factor),
        "error": candidate.fit.error * candidate.fit.factor,
        "error_unit": candidate.fit.unit,
        "play": None if candidate.play is None else candidate.play * candidate.fit.factor,
        "min_transmission_angle": math.degrees(candidate.min_transmission_angle),
        "min_transmission_input": candidate.min_transmission_input * factor,
        "min_transmission_case": case_data(candidate.transmission.case),
        "lengths": {"-".join(pair): length for pair, length in link_lengths(mechanism).items()},
        "mobility": 1 + candidate.mover.idle_freedoms,
        "idle_freedoms": candidate.mover.idle_freedoms,
        "closure": candidate.closure,
        "turns_fully": reach.period is not None,
        "dead_points": [event.input * factor for event in (reach.low, reach.high) if event],
        "change_points": [event.input * factor for event in reach.change_points],
        **_stroke(candidate),
        "details": candidate.details,
        "findings": [finding_data(finding) for finding in candidate.findings],
    }


def _stroke(candidate: Candidate) -> dict[str, Any]:
    mechanism, stroke = candidate.mechanism, candidate.stroke
    if not (stroke and mechanism.output):
        return {}
    extent = stroke.extent if mechanism.joints[mechanism.output].slides else math.degrees(stroke.extent)
    return {"stroke": {"extent": extent, "time_ratio": stroke.time_ratio}}


def _table(run: Run) -> Iterator[str]:
    solution, design = run.solution, run.design
    if design is None:
        return
    rejected = f", {len(solution.rejected)} rejected" if solution.rejected else ""
    yield from [design._file_summary] if design._file_summary else []
    yield f"{run.name}: {count(len(solution.candidates), 'candidate')}{rejected}"
    marks = [f"{'*' if index == run.chosen else ' '} {index + 1}" for index in range(len(solution.candidates))]
    listed = [*zip(marks, solution.candidates, strict=True), *(("  -", each) for each in solution.rejected)]
    error = "rms error" if design.task.fits_curve else "error"
    heading = ("  #", "type", error, "play", "transmission", f"links, {units.current()}", "input range", "")
    table = [heading, *((mark, *_cells(each, design.task.has_targets)) for mark, each in listed)] if listed else []
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in table:
        yield "  ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)).rstrip()


def _cells(candidate: Candidate, has_targets: bool) -> tuple[str, ...]:
    mechanism, fit = candidate.mechanism, candidate.fit
    lengths, (low, high) = link_lengths(mechanism).values(), mechanism.span
    faults = [f"{defect} defect" for defect in candidate.defects]
    faults += [f.code for f in candidate.findings if f.level == "error" and not f.code.endswith("-defect")]
    error = "exact" if candidate.is_exact else units.amount(fit.error, fit.unit, ".3g")
    return (
        candidate.type,
        error if has_targets else "-",
        "-" if candidate.play is None else units.amount(candidate.play, fit.unit, ".3g"),
        units.amount(candidate.min_transmission_angle, "deg", 1),
        " to ".join(dict.fromkeys(units.number(end(lengths), 1) for end in (min, max))) if lengths else "-",
        f"{units.amount(low, mechanism.input_unit, 1).split()[0]} to {units.amount(high, mechanism.input_unit, 1)}",
        ", ".join(dict.fromkeys(faults)),
    )


def _chosen(run: Run) -> Iterator[str]:
    candidate = run.candidate
    if candidate is None or run.chosen is None or run.design is None:
        return
    mechanism, reach = candidate.mechanism, candidate.mover.reach
    others = " (choose another with --pick N)" if len(run.solution.candidates) > 1 else ""
    yield f"Candidate {run.chosen + 1}, with lengths in {units.current().replace('in', 'inches')}{others}"
    if (copies := len(run.design.repeat.phases) if run.design.repeat else 1) > 1:
        mechanism = first_copy(mechanism, copies)
        yield row("copies", f"{copies} on one shaft; the first is listed here")
    shown = 3 if any(joint.at[2] for joint in mechanism.joints.values()) else 2
    for label, fixed in (("fixed joints", True), ("moving joints", False)):
        places = [
            f"{name} ({', '.join(units.number(value, 3) for value in joint.at[:shown])})"
            for name, joint in mechanism.joints.items()
            if (GROUND in joint.links) == fixed
        ]
        yield from [row(label, items(places))] if places else []
    if lengths := link_lengths(mechanism):
        yield row("lengths", items(f"{a}-{b} {units.number(length, 3)}" for (a, b), length in lengths.items()))
    dead = [units.amount(event.input, mechanism.input_unit, 2) for event in (reach.low, reach.high) if event]
    travel = "turns fully" if reach.period else f"has a dead point at {listing(dead)}" if dead else "has no dead point"
    yield row("input", f"{mechanism.input} {travel}")
    if where := candidate.transmission.case.words:
        yield row("transmission", f"least{where}, at input {mechanism.input_text(candidate.transmission.input)}")
    if 0 < len(candidate.precision_inputs) <= MOST_LISTED:
        inputs = (units.amount(value, mechanism.input_unit, 2) for value in candidate.precision_inputs)
        yield row("targets met at" if candidate.is_exact else "target inputs", items(inputs))
    motion = candidate.mover.motion(np.linspace(*mechanism.span, SAMPLES))
    if mechanism.output:
        yield row("output", _output_travel(candidate, motion, mechanism.output))
    for name in [name for name, point in mechanism.points.items() if point.link != GROUND][:MOST_LISTED]:
        yield row(f"point {name} ", _point_travel(motion, name))
    for key, value in candidate.details.items():
        text = detail_text(key, value, mechanism.input_unit)
        if key != "output_angle" and len(text) <= WIDTH + 30:  # longer ones are for the report
            yield row(f"{key.replace('_', ' ')} ", text)


def _output_travel(candidate: Candidate, motion: Motion, joint: str) -> str:
    slides, stroke = candidate.mechanism.joints[joint].slides, candidate.stroke
    extent = units.amount(stroke.extent if stroke else np.ptp(motion.value(joint)[0]), "mm" if slides else "deg", 1)
    if stroke:
        return f"{joint} has a stroke of {extent}, with a time ratio of {stroke.time_ratio:.3g}"
    return f"{joint} {'travels' if slides else 'turns through'} {extent}"


def _point_travel(motion: Motion, name: str) -> str:
    """How far the point goes along each axis, and its speed over the input's along the axis where it goes furthest."""
    places, rates, _ = motion.trace(name)
    extents = np.ptp(places, axis=0)
    axes = [axis for axis in np.argsort(-extents, kind="stable") if extents[axis] > STILL]
    if not axes:
        return "stands still"
    ratios = abs(rates[:, axes[0]])
    if motion.mechanism.input_unit == "mm":
        meaning = "times as fast as the input"
    else:
        ratios, meaning = np.radians(ratios) * units.factor("mm"), f"{units.current()} for each degree of input"
    slowest = 0.0 if np.ptp(np.sign(rates[:, axes[0]])) else ratios.min()  # it stops where it turns back
    spread = " to ".join(dict.fromkeys(f"{float(f'{end:.2g}'):g}" for end in (slowest, ratios.max())))
    travels = listing(f"{units.length(extents[axis], 1)} in {'xyz'[axis]}" for axis in axes)
    return f"travels {travels}; in {'xyz'[axes[0]]} it moves {spread} {meaning}"
