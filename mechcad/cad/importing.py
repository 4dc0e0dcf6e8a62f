"""Reads other people's solids: one STEP file, or a set of STL files."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mechcad.cad.assembly import Body
from mechcad.cad.mesh import Mesh, faceted_shape
from mechcad.cad.step_reading import read_step
from mechcad.findings import InputError, error

STEP_SUFFIXES = (".step", ".stp")


def read_bodies(paths: Sequence[Path]) -> list[Body]:
    """A body for each solid, in millimetres. STL files name no unit, and are taken to be in millimetres."""
    suffixes = [path.suffix.lower() for path in paths]
    if len(paths) == 1 and suffixes[0] in STEP_SUFFIXES:
        return with_unique_names(read_step(paths[0], _contents(paths[0])))
    if set(suffixes) != {".stl"}:
        message = f"Cannot check {', '.join(path.name for path in paths) or 'an empty list of files'}."
        raise InputError(
            error("bad-file-set", message, "Give one STEP file (.step or .stp), or any number of STL files.")
        )
    return with_unique_names([body for path in paths for body in _read_stl(path)])


def with_unique_names(bodies: Iterable[Body], taken: Iterable[str] = ()) -> list[Body]:
    """The second 'bolt' becomes 'bolt (2)'."""
    used, counts, named = set(taken), dict[str, int](), []
    for body in bodies:
        name = body.name
        while name in used:
            counts[body.name] = counts.get(body.name, 1) + 1
            name = f"{body.name} ({counts[body.name]})"
        used.add(name)
        named.append(replace(body, name=name))
    return named


def _contents(path: Path) -> bytes:
    try:
        data = path.read_bytes()
    except OSError as failure:
        raise InputError(
            error("unreadable-file", f"Cannot read {path}: {failure.strerror}.", "Check the path.")
        ) from None
    if not data.strip():
        raise InputError(error("empty-file", f"{path.name} is empty.", "Export it again."))
    return data


def _read_stl(path: Path) -> list[Body]:
    """Each separate piece is a body, unless the file has a cavity."""
    from trimesh.exchange.stl import load_stl

    data = _contents(path)
    try:
        loaded = load_stl(io.BytesIO(data))
        points = [np.asarray(part["vertices"], float) for part in loaded.get("geometry", {"": loaded}).values()]
    except Exception:  # the parser has no exception of its own
        points = []
    if not points or not all(len(part) and np.isfinite(part).all() for part in points):
        raise InputError(error("damaged-file", f"{path.name} is cut short, or is not an STL file.", "Export it again."))
    meshes = [mesh for part in points for mesh in _stl_pieces(path, part)]
    return [Body(path.stem, path.stem, path.stem, faceted_shape(mesh), np.eye(4), path=(path.stem,)) for mesh in meshes]


def _stl_pieces(path: Path, points: np.ndarray) -> list[Mesh]:
    mesh = Mesh.welded(points, np.arange(len(points)).reshape(-1, 3))
    triangles = mesh.triangles[mesh.proper]
    outward = np.linalg.det(mesh.vertices[triangles]).sum() > 0
    solid = Mesh(mesh.vertices, triangles if outward else triangles[:, ::-1]).manifold()
    if solid.is_empty():
        message = f"{path.name} is not a closed surface, so it has no inside to check."
        raise InputError(error("open-mesh", message, "Export it again or repair it, or check a STEP file."))
    pieces = solid.decompose()
    return [Mesh.of(piece) for piece in (pieces if all(piece.volume() > 0 for piece in pieces) else [solid])]
