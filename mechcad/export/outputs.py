"""Writes a build's output folder."""

import json
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from mechcad.cad.mesh import triangulate
from mechcad.export.folder import FAILED, destination, publish, staged_files, staging, turn_at
from mechcad.export.names import part_stems
from mechcad.export.report import report
from mechcad.export.step import write_assembly, write_part
from mechcad.export.stl import write_stl
from mechcad.findings import Finding, warning
from mechcad.layout.parts import Part
from mechcad.run import Run


def write_outputs(run: Run, folder: Path, formats: Collection[str]) -> Run:
    """The run, with its files and the warnings that came of writing them."""
    with turn_at(folder, run.name):
        return _write(run, folder, formats)


def _write(run: Run, folder: Path, formats: Collection[str]) -> Run:
    target = destination(folder, run.ok)
    if target != folder:
        message = f"This build failed its checks, so it is in '{FAILED}' and the earlier build is untouched."
        run = replace(run, findings=(*run.findings, warning("kept-previous", message)))
    with staging(target) as stage:
        cautions = [finding for name, write in _WRITERS.items() if name in formats for finding in write(run, stage)]
        files = (*staged_files(stage), *(["report.html"] if "html" in formats else []), "report.json")
        run = replace(run, findings=(*run.findings, *cautions), folder=target, files=tuple(sorted(files)))
        if "html" in formats:
            from mechcad.export.viewing.page import write_page

            write_page(run, stage / "report.html")
        (stage / "report.json").write_text(json.dumps(report(run), indent=1, allow_nan=False), "utf-8")
        publish(stage, target, run.ok)
    return run


def _made_parts(run: Run, stage: Path, suffix: str) -> dict[Part, Path]:
    assert run.layout
    (stage / "parts").mkdir(exist_ok=True)
    stems = part_stems(run.layout.parts)
    return {part: stage / "parts" / f"{stem}{suffix}" for part, stem in stems.items() if part.source != "bought"}


def _step(run: Run, stage: Path) -> list[Finding]:
    write_assembly(run.name, run.bodies, stage / "assembly.step")
    colours = {id(body.shape): body.colour for body in run.bodies}
    for part, path in _made_parts(run, stage, ".step").items():
        write_part(part.name, run.solids[part], colours[id(run.solids[part])], path)
    return []


def _stl(run: Run, stage: Path) -> list[Finding]:
    shapes = {id(body.shape): body.shape for body in run.bodies}
    meshes = {key: triangulate(shape) for key, shape in shapes.items()}
    write_stl((meshes[id(body.shape)].moved(body.placement) for body in run.bodies), stage / "assembly.stl")
    for part, path in _made_parts(run, stage, ".stl").items():
        write_stl([triangulate(run.solids[part], 0.01, 0.15)], path)  # finer, since it will be printed
    return []


# Each writer loads its own libraries, so `--only` saves that time too.
def _dxf(run: Run, stage: Path) -> list[Finding]:
    from mechcad.export.workshop.cutting import write_cut_files
    from mechcad.export.workshop.drawings import write_drawings

    return [*write_cut_files(run, stage), *write_drawings(run, stage)]


def _csv(run: Run, stage: Path) -> list[Finding]:
    from mechcad.export.viewing.motion_table import write_motion_table
    from mechcad.export.workshop.bom import write_bom

    write_motion_table(run, stage / "motion.csv")
    return write_bom(run, stage)


def _glb(run: Run, stage: Path) -> list[Finding]:
    from mechcad.export.viewing.glb import write_glb

    write_glb(run, stage / "assembly.glb")
    return []


def _mjcf(run: Run, stage: Path) -> list[Finding]:
    from mechcad.export.mjcf import write_model

    write_model(run, stage / "simulation" / "model.xml")
    return []


_WRITERS = {"step": _step, "stl": _stl, "dxf": _dxf, "csv": _csv, "glb": _glb, "mjcf": _mjcf}
