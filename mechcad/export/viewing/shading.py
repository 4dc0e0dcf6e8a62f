"""Meshes for showing rather than making: coarse, with smooth normals and a list of their sharp edges."""

import math
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mechcad.geometry import Array

if TYPE_CHECKING:
    import cadquery as cq

TOLERANCE = 0.1  # mm
FACET_ANGLE = 0.4  # rad
CREASE_COSINE = math.cos(math.radians(42))  # faces that meet at more than this angle make a sharp edge


class ShadedMesh(NamedTuple):
    """`vertices` and `normals` [n, 3]; `triangles` [m, 3] and `edges` [k, 2] index them."""

    vertices: Array
    normals: Array
    triangles: Array
    edges: Array


_meshes: "WeakKeyDictionary[cq.Shape, ShadedMesh]" = WeakKeyDictionary()


def shaded_mesh(shape: "cq.Shape") -> ShadedMesh:
    """Each shape is meshed once, however many bodies and files show it."""
    from mechcad.cad.mesh import triangulate

    if shape not in _meshes:
        _meshes[shape] = shade(*triangulate(shape, TOLERANCE, FACET_ANGLE))
    return _meshes[shape]


def shade(vertices: Array, triangles: Array) -> ShadedMesh:
    """Splits a welded mesh along its creases."""
    first, second, third = vertices[triangles].transpose(1, 0, 2)
    crossed = np.cross(second - first, third - first)
    areas = np.linalg.norm(crossed, axis=1)
    sound = areas > 0
    triangles, areas = triangles[sound], areas[sound]
    facing = crossed[sound] / areas[:, None]
    # Corner 3t + k is vertex k of triangle t, and also names the edge that leaves it.
    corners = np.arange(triangles.size)
    following = corners + np.tile([1, 1, -2], len(triangles))
    start, end = triangles.ravel(), triangles.ravel()[following]
    twin = _twins(start, end)
    smooth = (twin != corners) & (np.sum(facing[corners // 3] * facing[twin // 3], axis=1) > CREASE_COSINE)
    _, firsts, split = np.unique(_fans(corners[smooth], following[twin[smooth]], len(corners)), True, True)
    # Weighting by angle keeps a cylinder's normals radial; by area, a flat face's flat where it runs into an arc.
    along = vertices[end] - vertices[start]
    back = -along[following[following]]
    weights = np.repeat(areas, 3) * np.arctan2(np.repeat(areas, 3), np.sum(along * back, axis=1))
    normals = np.zeros((len(firsts), 3))
    np.add.at(normals, split, facing[corners // 3] * weights[:, None])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    edges = np.column_stack([split, split[following]])[~smooth & (corners <= twin)]
    return ShadedMesh(vertices[start[firsts]], normals, split.reshape(-1, 3), edges)


def _twins(start: Array, end: Array) -> Array:
    """For each directed edge, the one that runs the other way; itself on an open border."""
    count = start.max(initial=0) + 1
    keys, wanted = start * count + end, end * count + start
    order = np.argsort(keys)
    found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    return np.where(keys[found] == wanted, found, np.arange(len(keys)))


def _fans(corners: Array, neighbours: Array, count: int) -> Array:
    """Labels each of `count` corners with the least corner that it is joined to, through any chain of neighbours."""
    labels = np.arange(count)
    while (labels[corners] != labels[neighbours]).any():
        np.minimum.at(labels, corners, labels[neighbours])
        np.minimum.at(labels, neighbours, labels[corners])
        labels = labels[labels]
    return labels
