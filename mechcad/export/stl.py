"""Writes binary STL files, in millimetres."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from mechcad.cad.mesh import Mesh

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def write_stl(meshes: Iterable[Mesh], path: Path) -> None:
    corners = np.concatenate([mesh.vertices[mesh.triangles] for mesh in meshes])
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facets = np.zeros(len(corners), _FACET)
    facets["normal"] = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    facets["corners"] = corners
    path.write_bytes(b"mechcad, millimetres".ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes())
