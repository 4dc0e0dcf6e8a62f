"""Watertight triangle meshes of solids."""

from typing import NamedTuple

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location

from mechcad.geometry import Array


class Mesh(NamedTuple):
    """`vertices` [n, 3]; `triangles` [m, 3], counter-clockwise from outside."""

    vertices: Array
    triangles: Array

    def moved(self, transform: Array) -> "Mesh":
        return Mesh(self.vertices @ transform[:3, :3].T + transform[:3, 3], self.triangles)


def triangulate(shape: cq.Shape, tolerance: float = 0.02, angle: float = 0.3) -> Mesh:
    """`tolerance` is absolute, in mm; the mesher can be out by twice that."""
    shape = shape.copy()  # a mesh left on the original would change its bounding box
    BRepMesh_IncrementalMesh(shape.wrapped, tolerance, False, angle)
    vertices: list[tuple[float, float, float]] = []
    triangles = [np.empty((0, 3), int)]
    for face in shape.Faces():
        place = TopLoc_Location()
        patch = BRep_Tool.Triangulation_s(face.wrapped, place)
        if patch is None:
            continue
        move = place.Transformation()
        corners = np.array([patch.Triangle(k + 1).Get() for k in range(patch.NbTriangles())]) + len(vertices) - 1
        triangles.append(corners[:, ::-1] if face.wrapped.Orientation() == TopAbs_REVERSED else corners)
        vertices += [patch.Node(k + 1).Transformed(move).Coord() for k in range(patch.NbNodes())]
    points = np.reshape(vertices, (-1, 3))
    # The odd offset keeps round coordinates away from the edges of the rounding cells.
    _, first, merged = np.unique(np.round(points + 1.234e-7, 6), axis=0, return_index=True, return_inverse=True)
    faces = merged.ravel()[np.vstack(triangles)]
    return Mesh(points[first], faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)])  # poles leave slivers
