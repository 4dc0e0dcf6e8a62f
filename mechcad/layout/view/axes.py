"""The axes that a machine offers for itself, and the coordinates by which one set of them is chosen."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry import Array, frame, unit
from mechcad.layout.brief import Brief
from mechcad.mechanism import GROUND, Mechanism

COMPARED_DIGITS = 3  # of a millimetre, where two places are compared
_ALIKE = 1e-3  # lengths that differ by less are equal, and a shorter vector has no direction
_INPUT, _FIXED, _MOVING, _POINT, _SETTING = range(5)


def axes_to_try(mechanism: Mechanism, brief: Brief) -> Iterator[Array]:
    """Rotations, and their mirror images, from standard coordinates to the user's.

    The z axis is the way that a planar stack rises, and the way up for a spatial machine.
    """
    leads = _leads(mechanism)
    if mechanism.plane is not None:
        ups = mechanism.plane[None, :3, 2]
        if brief.within:  # a frame fits a box best when it is square to it
            leads = [_both_ways(mechanism.plane[:3, :2].T)]
    else:
        ups = unit([np.negative(brief.gravity)]) if any(brief.gravity) else longest_across(np.zeros(3), leads)
    for up in ups:
        for along in longest_across(up, [*leads, np.eye(3)]):
            axes = frame(z=up, x=along)
            yield from (axes, axes * (1, -1, 1, 1))


def longest_across(axis: Array, groups: Iterable[ArrayLike]) -> Array:
    """The directions [n, 3] of the vectors that reach furthest from an axis, in the first group with any that do."""
    for group in groups:
        vectors = np.reshape(group, (-1, 3))
        vectors = vectors - np.outer(vectors @ axis, axis)
        lengths = np.linalg.norm(vectors, axis=1)
        if lengths.max(initial=0) > _ALIKE:
            longest = unit(vectors[lengths > lengths.max() - _ALIKE])
            return np.array(list({tuple(way.round(6)): way for way in longest}.values()))
    return np.empty((0, 3))


def coordinates(mechanism: Mechanism, axes: Array) -> list[list[float]]:
    """A sorted row for each joint and point: its role, and its z, x and y from the middle of the joints.

    So the least of these lists has the input low, and on the left.
    """
    joints = mechanism.joints
    roles = [
        _INPUT if name == mechanism.input else _FIXED if GROUND in joints[name].links else _MOVING for name in joints
    ]
    roles += [_POINT] * len(mechanism.points) + [_SETTING] * len(mechanism.settings)
    places = np.array([each.at for group in (joints, mechanism.points, mechanism.settings) for each in group.values()])
    rows = np.column_stack([roles, compared_places(mechanism, axes, places)])
    return sorted(rows.tolist())


def compared_places(mechanism: Mechanism, axes: Array, places: ArrayLike) -> Array:
    """Rounded z, x and y from the middle of the joints. A planar mechanism's heights mean nothing."""
    middle = np.mean([joint.at for joint in mechanism.joints.values()], axis=0)
    x, y, z = ((np.reshape(places, (-1, 3)) - middle) @ axes[:3, :3]).T
    return np.column_stack([z * (mechanism.plane is None), x, y]).round(COMPARED_DIGITS)


def with_origin(axes: Array, mechanism: Mechanism) -> Array:
    """The origin is at the first fixed pivot. A planar frame keeps its back in the plane through the user's origin."""
    origin = np.array(min(mechanism.joints_of(GROUND).values(), key=lambda joint: joint.slides).at)
    if mechanism.plane is not None:
        origin -= (origin @ axes[:3, 2]) * axes[:3, 2]
    placed = axes.copy()
    placed[:3, 3] = origin
    return placed


def _leads(mechanism: Mechanism) -> list[Array]:
    """Groups of vectors along which the frame might lie, the most natural first."""
    fixed = mechanism.joints_of(GROUND)
    shafts = {name: joint.axis for name, joint in fixed.items() if joint.turns_about_axis}
    pivots = np.array([joint.at for joint in fixed.values()])
    return [
        _both_ways([axis for name, axis in shafts.items() if name == mechanism.input]),
        _both_ways(list(shafts.values())),
        _both_ways([joint.axis for joint in fixed.values() if joint.slides]),
        pivots[:, None] - pivots,
        np.array([joint.at for joint in mechanism.joints.values()]) - pivots.mean(axis=0),
    ]


def _both_ways(directions: ArrayLike) -> Array:
    return np.concatenate([np.reshape(directions, (-1, 3)) * way for way in (1, -1)])
