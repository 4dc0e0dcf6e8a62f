"""Where a place on a link goes when the link's joints move, so that loads and points stay on their link."""

from collections.abc import Collection
from itertools import combinations

import numpy as np

from mechcad.geometry import Array, Vec, vec
from mechcad.mechanism import GROUND, Mechanism

MOST_CORNERS = 8  # only the nearest are looked at
ON_IT = 1e-6  # of the size
LEAST_TURN = 1e-9  # where the corners leave a link's turn open, this takes the least one


def extent_of(sketch: Mechanism) -> float:
    """Across its joints and its points. A lone arm has only one joint."""
    places = [joint.at for joint in sketch.joints.values()] + [point.at for point in sketch.points.values()]
    return float(np.linalg.norm(np.ptp(places, axis=0))) or 1.0


def riding(drawn: Mechanism, moved: Mechanism, link: str, at: Vec, points: Collection[str] | None = None) -> Vec:
    """A place on a bar keeps its share of the bar, and one in a plate its share of the plate.

    A place beside the link keeps its offset from the nearest place on it. The link's corners are its joints and these
    `points`, or all of its points. A place on the frame stays, unless it lies on a corner.
    """
    size = extent_of(drawn)
    corners = [(joint.at, moved.joints[name].at) for name, joint in drawn.joints_of(link).items()]
    corners += [
        (point.at, moved.points[name].at)
        for name, point in drawn.points.items()
        if point.link == link and (points is None or name in points)
    ]
    if link == GROUND:
        corners = [corner for corner in corners if np.allclose(corner[0], at, rtol=0, atol=ON_IT * size)]
    if not corners:
        return at
    before, after = np.swapaxes(corners, 0, 1) / size
    place = np.divide(at, size)
    weights = _nearest_weights(before, place)
    offset = place - weights @ before
    shift = weights @ (after - before) + _turn(drawn, moved, link, before, after) @ offset - offset
    return vec(at + shift * size)


def _nearest_weights(corners: Array, place: Array) -> Array:
    """The nearest place on a corner, a side or a triangle of them, as a weight for each corner."""
    near = np.argsort(np.linalg.norm(corners - place, axis=1), kind="stable")[:MOST_CORNERS]
    best, least = np.zeros(len(corners)), np.inf
    for first, *others in (group for count in (1, 2, 3) for group in combinations(near, count)):
        sides = corners[others] - corners[first]
        shares = np.linalg.lstsq(sides.T, place - corners[first], rcond=ON_IT)[0]
        weights = np.zeros(len(corners))
        weights[others] = shares
        weights[first] = 1 - shares.sum()
        distance = float(np.linalg.norm(weights @ corners - place))
        if weights.min() >= 0 and distance < least - ON_IT:
            best, least = weights, distance
    return best


def _turn(drawn: Mechanism, moved: Mechanism, link: str, before: Array, after: Array) -> Array:
    """The rotation that best takes the link's corners and axes along (Kabsch's method)."""
    fit = (after - after.mean(axis=0)).T @ (before - before.mean(axis=0)) + LEAST_TURN * np.eye(3)
    for name, joint in drawn.joints_of(link).items():
        if joint.has_axis:
            fit += np.outer(moved.joints[name].axis, joint.axis)
    left, _, right = np.linalg.svd(fit)
    return np.asarray(left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right)
