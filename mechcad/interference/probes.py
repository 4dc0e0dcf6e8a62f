"""What the exact faces of a shape are like, from a few points and normals on each."""

from collections.abc import Sequence
from typing import NamedTuple

import cadquery as cq
import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepGProp import BRepGProp_Face
from OCP.gp import gp_Cylinder, gp_Pln, gp_Pnt, gp_Vec
from OCP.ShapeAnalysis import ShapeAnalysis_CanonicalRecognition

from mechcad.cad.mesh import is_faceted
from mechcad.geometry import Array

LIKENESS = 1e-6  # mm: a spline this near a plane or a cylinder is one

_QUADRICS = ("CYLINDER", "CONE", "SPHERE")
_REGULAR = ("PLANE", *_QUADRICS, "TORUS", "REVOLUTION", "EXTRUSION")
_PLACES = [(u, v) for u in (0.11, 0.47, 0.79) for v in (0.17, 0.53, 0.91)]


class Probes(NamedTuple):
    """`points` and outward `normals` are [face, 9, 3]. They show a face's symmetry only where it is `regular`.

    A `hollow` face is concave all over. `axis` is a point and the direction, [2, 3], of the largest cylindrical face.
    """

    points: Array
    normals: Array
    regular: Array
    hollow: Array
    kinds: Array
    axis: Array | None


def probe(faces: Sequence[cq.Face]) -> Probes:
    table = np.zeros((len(faces), len(_PLACES), 2, 3))
    kinds, cylinders = zip(*map(_surface, faces), strict=True)
    point, normal = gp_Pnt(), gp_Vec()
    for row, face, kind in zip(table, faces, kinds, strict=True):
        if kind in _REGULAR:
            surface = BRepGProp_Face(face.wrapped)
            u0, u1, v0, v1 = surface.Bounds()
            for index, (u, v) in enumerate(_PLACES):
                surface.Normal(u0 + u * (u1 - u0), v0 + v * (v1 - v0), point, normal)
                row[index] = point.Coord(), normal.Coord()
    points, normals = table[:, :, 0], directions(table[:, :, 1])
    hollow = np.isin(kinds, _QUADRICS) & (((points - points[:, :1]) * normals[:, :1]).sum(axis=(1, 2)) > 0)
    rounds = [(face.Area(), cylinder.Axis()) for face, cylinder in zip(faces, cylinders, strict=True) if cylinder]
    line = max(rounds, key=lambda entry: entry[0])[1] if rounds else None
    axis = np.array([line.Location().Coord(), line.Direction().Coord()]) if line else None
    return Probes(points, normals, np.isin(kinds, _REGULAR), hollow, np.array(kinds), axis)


def directions(vectors: Array) -> Array:
    """Unit vectors, and zero for zero."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30)


def _surface(face: cq.Face) -> tuple[str, gp_Cylinder | None]:
    """The kind of surface, and the cylinder if it is one. Some CAD systems write every face as a spline."""
    kind = "FACETS" if is_faceted(face) else face.geomType()
    if kind == "CYLINDER":
        return kind, BRepAdaptor_Surface(face.wrapped).Cylinder()
    if kind == "BSPLINE":
        if ShapeAnalysis_CanonicalRecognition(face.wrapped).IsPlane(LIKENESS, gp_Pln()):
            return "PLANE", None
        if ShapeAnalysis_CanonicalRecognition(face.wrapped).IsCylinder(LIKENESS, cylinder := gp_Cylinder()):
            return "CYLINDER", cylinder
    return kind, None
