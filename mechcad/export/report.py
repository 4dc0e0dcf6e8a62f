"""The report, as plain data in millimetres and degrees."""

import math
import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mechcad.design.schema import Design, Fabrication
from mechcad.export.run import Run
from mechcad.findings import Finding
from mechcad.kinematics.measures import link_lengths
from mechcad.mechanism import Mechanism
from mechcad.synthesis.verify import Candidate

if TYPE_CHECKING:
    from mechcad.interference.verdict import Clash, Gap, Verdict
    from mechcad.layout.parts import Layout

FORMAT = 1


def report(run: Run) -> dict[str, Any]:
    data: dict[str, Any] = {
        "format": FORMAT,
        "name": run.name,
        "ok": run.ok,
        "candidates": [_candidate(candidate) for candidate in run.solution.candidates],
        "chosen": run.chosen,
        "rejected": [_candidate(candidate) for candidate in run.solution.rejected],
        "findings": [_finding(finding) for finding in run.findings],
    }
    if run.design:
        data |= own_solids(run.design, run.folder)
    if run.layout and run.design:
        data["fabrication"] = _fabrication(run.layout, run.design.fabrication)
        data["layers"] = run.layout.layers
    if run.verdict:
        data["interference"] = _interference(run.verdict, run.candidate.mechanism.input_factor if run.candidate else 1)
    if run.files:
        data["files"] = run.files
    return _plain(data)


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
    return _plain(data)


def own_solids(design: Design, folder: Path | None) -> dict[str, Any]:
    """The design's `attach` and `obstacle` lists, with their paths as seen from a folder."""

    def seen(file: Path) -> str:
        with suppress(ValueError):  # on another drive
            file = Path(os.path.relpath(file, folder.resolve())) if folder else file
        return file.as_posix()

    lists = {"attach": design.attach, "obstacle": design.obstacle}
    return {
        key: [{**e.model_dump(), "file": seen(e.file)} for e in entries] for key, entries in lists.items() if entries
    }


def _candidate(candidate: Candidate) -> dict[str, Any]:
    mechanism, reach = candidate.mechanism, candidate.mover.reach
    factor = mechanism.input_factor
    return {
        "mechanism": mechanism_data(mechanism),
        "type": candidate.type,
        "defects": candidate.defects,
        "precision_inputs": np.multiply(candidate.precision_inputs, factor),
        "error": candidate.fit.error * candidate.fit.factor,
        "error_unit": candidate.fit.unit,
        "min_transmission_angle": math.degrees(candidate.min_transmission_angle),
        "min_transmission_input": candidate.min_transmission_input * factor,
        "lengths": {"-".join(pair): length for pair, length in link_lengths(mechanism).items()},
        "mobility": 1 + candidate.mover.idle_freedoms,
        "idle_freedoms": candidate.mover.idle_freedoms,
        "closure": candidate.closure,
        "turns_fully": reach.period is not None,
        "dead_points": [event.input * factor for event in (reach.low, reach.high) if event],
        "change_points": [event.input * factor for event in reach.change_points],
        "details": candidate.details,
        "findings": [_finding(finding) for finding in candidate.findings],
    }


def _finding(finding: Finding) -> dict[str, str]:
    return {"level": finding.level, "code": finding.code, "message": str(finding)}


def _fabrication(layout: "Layout", asked: Fabrication) -> dict[str, Any]:
    """The `[fabrication]` table that gives these parts."""
    return {**asked.model_dump(), **vars(layout.sizes), "material": layout.sizes.material.name}


def _interference(verdict: "Verdict", factor: float) -> dict[str, Any]:
    def when(value: float | None) -> dict[str, float]:
        return {} if value is None else {"input": value * factor}

    def gap(found: "Gap") -> dict[str, Any]:
        return {"parts": found.parts, "clearance": found.clearance, "at": found.at, **when(found.input)}

    def clash(found: "Clash") -> dict[str, Any]:
        data = {"parts": found.parts, "volume": found.volume, "at": found.at, **when(found.input)}
        if found.interval:
            data["interval"] = np.multiply(found.interval, factor)
            data["other_intervals"] = np.multiply(found.other_intervals, factor)
        return data | ({"setting": found.setting} if found.setting else {})

    return {
        "solids": verdict.solids,
        "min_clearance": 0.0 if verdict.clashes else verdict.closest and verdict.closest.clearance,
        "closest": verdict.closest and gap(verdict.closest),
        "fits": verdict.fits,
        "clashes": [clash(found) for found in verdict.clashes],
        "near_misses": [gap(found) for found in verdict.near_misses],
        "undecided": [{"parts": pair.parts, "reason": pair.reason} for pair in verdict.undecided],
    }


def _plain(value: Any) -> Any:
    """Only what JSON can hold: a number that is not finite becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if hasattr(value, "items"):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value
