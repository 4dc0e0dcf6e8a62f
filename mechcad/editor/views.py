"""A run as the data that the page draws. The scenes and plots are those of the report page."""

import os
import traceback
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.values import MILLIMETRES
from mechcad.editor.paths import paths_of
from mechcad.editor.pointing import pointed
from mechcad.editor.reading import Data
from mechcad.editor.rigid import with_rigid_part
from mechcad.export.report import report
from mechcad.export.viewing.page.plots import plots_data
from mechcad.export.viewing.page.region import region_content, region_of
from mechcad.export.viewing.page.scene import scene_data
from mechcad.export.viewing.page.summary import error_figures, has_targets, spot_list, verdict_cards
from mechcad.findings import Finding, MechcadError, error, listing
from mechcad.geometry import Vec, Z, carry, vec
from mechcad.kinematics.repeat import first_copy
from mechcad.mechanism import Joint, Mechanism
from mechcad.run import Run
from mechcad.synthesis import Solution
from mechcad.synthesis.verify import Candidate

_FIGURES = ("type", "links", "error", "error_unit", "play", "min_transmission_angle", "stroke", "turns_fully")
_DIGITS = 6  # after the point: enough for special proportions, such as a parallelogram's, to hold


def refusal_view(findings: Iterable[Finding]) -> dict[str, Any]:
    return {"candidates": [], "chosen": None, "plots": [], "findings": pointed(findings), "ok": False}


def fault_view(fault: Exception) -> dict[str, Any]:
    if isinstance(fault, MechcadError):
        return refusal_view(fault.findings)
    if os.environ.get("MECHCAD_DEBUG"):
        traceback.print_exception(fault)
    message = f"mechcad itself failed ({type(fault).__name__}: {fault})."
    return refusal_view([error("internal", message, "Your design is saved. MECHCAD_DEBUG=1 shows where it happened.")])


@units.in_own_units
def solution_view(run: Run, only_chosen: bool = False) -> dict[str, Any]:
    """Where nothing passes, the nearest miss is shown moving beside the reasons."""
    if not run.candidate and not run.solution.rejected:
        return refusal_view(with_rigid_part(run).findings)
    if not run.candidate:
        run = replace(run, solution=Solution(run.solution.rejected[:1]), chosen=0)
    assert run.design and run.candidate
    if only_chosen:
        run = replace(run, solution=Solution((run.candidate,)), chosen=0)
    assert run.design and run.candidate
    reported = report(run)
    candidates = [
        {
            **{key: figures.get(key) for key in _FIGURES},
            "hasTargets": has_targets(candidate),
            "misses": error_figures(candidate, run.design),
            "size": candidate.size,
            "places": _places(candidate, run.design),
            "sketch": sketch_of(_one_copy(candidate, run.design), MILLIMETRES[run.design.units]),
            "scene": scene_data(run if index == run.chosen else Run(run.name, run.design, run.solution, index)),
        }
        for index, (candidate, figures) in enumerate(zip(run.solution.candidates, reported["candidates"], strict=True))
    ]
    loads = reported.get("loads") or {}
    return {
        "candidates": candidates,
        "chosen": run.chosen,
        "paths": paths_of(run.candidate.mover) if run.design.task.kind == "linkage" else None,
        "plots": plots_data(run),
        "peakEffort": loads.get("peak_effort"),
        "springs": loads.get("springs", []),
        "findings": pointed(run.findings),
        "ok": run.ok,
    }


@units.in_own_units
def region_view(run: Run) -> dict[str, Any] | None:
    """The maps of a task with four conditions. Their markup is the report page's, which escapes all text."""
    region = region_of(run.design)
    if region is None:
        return None
    slots, data = region_content(run, region)
    return {**data, "markup": slots["maps"]}


@units.in_own_units
def build_view(run: Run) -> dict[str, Any]:
    return {
        "ok": run.ok,
        "scene": scene_data(run) if run.bodies else None,
        "plots": plots_data(run),
        "chosen": run.chosen,
        "findings": _build_findings(run),
        "markup": (spot_list(run) or "") + verdict_cards(run) if run.bodies else "",
        "folder": str(run.folder or ""),
        "files": run.files,
    }


def _build_findings(run: Run) -> list[dict[str, Any]]:
    """The Parts tab lists the clashes, so one finding stands for them all. It is about whatever has a part in one."""
    keep = "Click it below the drawing to keep it, so that the commands use it too."
    others = pointed(
        replace(f, remedy=keep) if f.code == "next-candidate" else f for f in run.findings if f.code != "clash"
    )
    if not (run.design and run.verdict and run.verdict.clashes):
        return others
    clashes = run.verdict.clashes
    owners = {body.name: f"link:{body.link}" for body in run.bodies}
    boxes = {f"box {k + 1}": k for k, obstacle in enumerate(run.design.obstacle) if obstacle.box}
    owners |= {name: f"obstacle.{k}" for name, k in boxes.items()}
    parts = dict.fromkeys(part for clash in clashes for part in clash.parts)
    worst = listing(f"'{part}'" for part in clashes[0].parts)
    message = f"{len(clashes)} pairs of parts clash, {worst} most." if clashes[1:] else f"{worst} clash."
    (whole,) = pointed([error("clash", message, "Move or trim what is marked in red, and build again.")])
    return [{**whole, "about": list(dict.fromkeys(owners[part] for part in parts if part in owners))}, *others]


def _places(candidate: Candidate, design: Design) -> Data:
    """What `choose.linkage` knows a candidate by."""
    first = first_copy(candidate.mechanism, len(design.repeat.phases) if design.repeat else 1)
    joints = sketch_of(first, MILLIMETRES[design.units])["joints"]
    return {name: [float(f"{value:.6g}") for value in joint["at"]] for name, joint in joints.items()}


def _one_copy(candidate: Candidate, design: Design) -> Mechanism:
    """The linkage of which `[repeat]` has made copies, back in its own reference position."""
    whole = candidate.mechanism
    if not (design.repeat and candidate.ok):
        return whole
    first = first_copy(whole, len(design.repeat.phases))
    poses = dict(zip(whole.links, candidate.mover.poses([-design.repeat.phases[0]])[0], strict=True))
    joints = {
        name: Joint(
            joint.links,
            vec(carry(poses[joint.links[1]], joint.at)),
            joint.type,
            vec(poses[joint.links[1]][:3, :3] @ joint.axis),
        )
        for name, joint in first.joints.items()
    }
    points = {n: replace(p, at=vec(carry(poses[p.link], p.at))) for n, p in first.points.items()}
    return replace(whole, joints=joints, points=points)


def sketch_of(mechanism: Mechanism, scale: float) -> Data:
    """A `linkage` task as a person would write it, in units of `scale` millimetres."""
    places = [own.at for own in mechanism.joints.values()] + [own.at for own in mechanism.points.values()]
    flat = mechanism.plane is not None and np.allclose(mechanism.plane[:3, 2], Z) and not any(at[2] for at in places)

    def written(vector: Vec, unit: float = scale) -> list[float]:
        return [round(float(value) / unit, _DIGITS) + 0.0 for value in vector[: 2 if flat else 3]]

    joints: Data = {}
    for name, joint in mechanism.joints.items():
        joints[name] = {"type": joint.type} if joint.type != "revolute" else {}
        joints[name] |= {"at": written(joint.at), "links": list(joint.links)}
        if joint.slides or not np.allclose(joint.axis, Z):
            joints[name]["axis"] = written(joint.axis, 1) if joint.slides else list(joint.axis)
    task: Data = {"kind": "linkage", "input": mechanism.input, "output": mechanism.output}
    if mechanism.range:
        unit = scale if mechanism.input_unit == "mm" else 1
        task["range"] = [round(float(end) * mechanism.input_factor / unit, _DIGITS) for end in mechanism.range]
    task["joints"] = joints
    task["points"] = {name: {"at": written(own.at), "link": own.link} for name, own in mechanism.points.items()}
    task["settings"] = {name: {"joint": own.joint, "at": written(own.at)} for name, own in mechanism.settings.items()}
    return {key: value for key, value in task.items() if value}
