"""Watertight triangle meshes of solids."""

from typing import NamedTuple

import cadquery as cq
import manifold3d
import numpy as np
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.gp import gp_Pnt
from OCP.Poly import Poly_Triangle, Poly_Triangulation
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Face

from mechcad.geometry import Array


class Mesh(NamedTuple):
    """`vertices` [n, 3]; `triangles` [m, 3], counter-clockwise from outside."""

    vertices: Array
    triangles: Array

    def moved(self, transform: Array) -> "Mesh":
        return Mesh(self.vertices @ transform[:3, :3].T + transform[:3, 3], self.triangles)

    def manifold(self) -> manifold3d.Manifold:
        """Empty unless the mesh is watertight."""
        return manifold3d.Manifold(manifold3d.Mesh64(np.array(self.vertices), self.triangles.astype(np.uint64)))

    @classmethod
    def of(cls, manifold: manifold3d.Manifold) -> "Mesh":
        mesh = manifold.to_mesh64()
        return cls(np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, int))

    @classmethod
    def welded(cls, points: Array, triangles: Array) -> "Mesh":
        """With coincident points merged. Triangles keep their places, even those that collapse."""
        # The odd offset keeps round coordinates away from the edges of the rounding cells.
        _, first, merged = np.unique(np.round(points + 1.234e-7, 6), axis=0, return_index=True, return_inverse=True)
        return cls(points[first], merged.ravel()[triangles])

    @property
    def proper(self) -> Array:
        """Which triangles have three distinct corners."""
        return (self.triangles != np.roll(self.triangles, 1, axis=1)).all(axis=1)


class FaceMesh(NamedTuple):
    """`owners` [m] indexes `shape.Faces()`. `errors` [face] is the mesher's measure of how far off it is, or inf."""

    mesh: Mesh
    owners: Array
    errors: Array


def triangulate(shape: cq.Shape, tolerance: float = 0.02, angle: float = 0.3) -> Mesh:
    """`tolerance` is absolute, in mm; the mesher can be out by twice that."""
    return triangulate_faces(shape, tolerance, angle).mesh


def triangulate_faces(shape: cq.Shape, tolerance: float, angle: float) -> FaceMesh:
    if not is_faceted(shape):
        shape = shape.copy()  # a mesh left on the original would change its bounding box
        BRepMesh_IncrementalMesh(shape.wrapped, tolerance, False, angle)
    faces = shape.Faces()
    vertices: list[tuple[float, float, float]] = []
    triangles, counts, errors = [np.empty((0, 3), int)], np.zeros(len(faces), int), np.full(len(faces), np.inf)
    for index, face in enumerate(faces):
        place = TopLoc_Location()
        patch = BRep_Tool.Triangulation_s(face.wrapped, place)
        if patch is None:
            continue
        move = place.Transformation()
        corners = np.array([patch.Triangle(k + 1).Get() for k in range(patch.NbTriangles())]) + len(vertices) - 1
        triangles.append(corners[:, ::-1] if face.wrapped.Orientation() == TopAbs_REVERSED else corners)
        vertices += [patch.Node(k + 1).Transformed(move).Coord() for k in range(patch.NbNodes())]
        counts[index], errors[index] = len(corners), patch.Deflection()
    mesh = Mesh.welded(np.reshape(vertices, (-1, 3)), np.vstack(triangles))
    kept = mesh.proper  # poles leave slivers
    return FaceMesh(Mesh(mesh.vertices, mesh.triangles[kept]), np.repeat(np.arange(len(faces)), counts)[kept], errors)


def faceted_shape(mesh: Mesh) -> cq.Shape:
    """A face that holds only triangles. It can be placed and triangulated, but takes no part in exact booleans."""
    patch = Poly_Triangulation(len(mesh.vertices), len(mesh.triangles), False)
    for index, point in enumerate(mesh.vertices.tolist(), 1):
        patch.SetNode(index, gp_Pnt(*point))
    for index, corners in enumerate((mesh.triangles + 1).tolist(), 1):
        patch.SetTriangle(index, Poly_Triangle(*corners))
    face = TopoDS_Face()
    BRep_Builder().MakeFace(face, patch)
    return cq.Face(face)


def is_faceted(shape: cq.Shape) -> bool:
    return isinstance(shape, cq.Face) and not BRep_Tool.IsGeometric_s(shape.wrapped)
