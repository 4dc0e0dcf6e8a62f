"""A plate's stresses and buckling, by beam theory on many cuts across it."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from mechcad.geometry import Array, flat
from mechcad.mechanics.strength.checks import Check, Size, Subject
from mechcad.mechanics.strength.sections import Sections, cut_plate
from mechcad.mechanics.strength.sharing import PlateLoad
from mechcad.mechanism import GROUND, Mechanism

_SHEAR_MODULUS = 1 / 2.7  # as a share of Young's, for a Poisson's ratio of 0.35
_WEB_PULL, _WEB_BENDING = 0.5, 0.1  # what a pin does to a web beside it; fitted to stay above finite elements
_OFF_CENTRE = 1e-4 * (1 + 0.7j)  # mm: keeps a load off the cuts and corners that are drawn through the same place


def plate_checks(loaded: PlateLoad, mechanism: Mechanism, inputs: Array) -> Iterator[Check]:
    plate = loaded.shape.plate
    thickness, strength = plate.thickness, plate.material.strength
    at, force, moment = (
        np.stack([getattr(w, part) for w in loaded.wrenches], axis=1) for part in ("at", "force", "moment")
    )
    cuts = cut_plate(plate.outline, plate.holes, flat(at[0, loaded.seats :]))
    right = _sides(cuts, flat(at), loaded.shape.region)
    net = cuts.moment(0)
    centroid = cuts.moment(1) / net
    # The loads on one piece are what the section carries. The piece with fewer of them has less rounding error.
    piece = np.where(2 * right.sum(axis=2, keepdims=True) <= right.shape[2], right, right - 1.0)
    origin = cuts.start + cuts.along * centroid
    carried = piece @ force
    turning = piece @ (moment + np.cross(at - (0, 0, thickness / 2), force))
    turning -= np.cross(np.column_stack([origin.real, origin.imag, np.zeros(len(origin))]), carried)
    across, tipping = flat(carried) / cuts.along, flat(turning) / cuts.along
    pull, bend = -across.imag, abs(turning[..., 2])

    area, fibres = net * thickness, abs(cuts.ends - centroid[:, None]) / (thickness * cuts.moment(2, centroid))[:, None]
    tension = (abs(pull) / area)[..., None] * cuts.notch
    in_plane = tension + bend[..., None] * fibres * cuts.notch
    in_plane += _pressed(cuts, plate.holes, flat(at[0, : loaded.seats]), flat(force[:, : loaded.seats])) / thickness
    out_of_plane = in_plane + (6 * abs(tipping.real) / (area * thickness))[..., None] * (1 + cuts.notch) / 2
    long, short = np.maximum(net, thickness), np.minimum(net, thickness)
    twist = abs(tipping.imag) * (3 + 1.8 * short / long) / (long * short**2)  # Saint-Venant, for a rectangle
    shear = 1.5 * np.hypot(across.real, carried[..., 2]) / area

    subject, width = Subject(plate.part, "", inputs), plate.width or float(np.median(cuts.gross))

    def sizes(wider: float, thicker: float) -> tuple[Size, Size]:
        return Size("width", plate.link, width, wider), Size("thickness", plate.link, thickness, thicker)

    yield subject.worst("tension", tension, strength, *sizes(1.2, 1))
    yield subject.worst("bending", in_plane, strength, *sizes(2, 1))
    yield subject.worst(
        "bending out of plane", np.hypot(out_of_plane, np.sqrt(3) * twist[..., None]), strength, *sizes(1.4, 1)
    )
    yield subject.worst("shear and twist", shear + twist, strength / np.sqrt(3), *sizes(1.2, 1.2))

    sways = any(GROUND in joint.links and not joint.slides for joint in mechanism.joints_of(plate.link).values())
    length = _free_lengths(flat(at[0]), right[0] > 0, loaded.seats, sways)
    long, short = np.maximum(cuts.gross, thickness), np.minimum(cuts.gross, thickness)
    rigidity, push = plate.material.modulus * long * short**3 / 12, np.maximum(0, -pull)
    # Euler's load π²·E·I/L², joined to crushing as Rankine does; and Prandtl's moment π·√(E·I·G·J)/L, with J = 4·I.
    used = push * (length**2 / (np.pi**2 * rigidity) + 1 / (strength * long * short))
    used += (cuts.gross > thickness) * bend * length / (np.pi * rigidity * np.sqrt(4 * _SHEAR_MODULUS))
    stress = (push + 6 * bend / cuts.gross * (cuts.gross > thickness)) / (long * short)
    allowable = np.divide(stress, used, out=np.full_like(stress, strength), where=used > 0)
    yield subject.worst("buckling", stress * (used > 0), allowable, *sizes(1, 2.7))


def _pressed(cuts: Sections, holes: Sequence[Array], pins: Array, forces: Array) -> Array:
    """[sample, cut, end]: what the pins add to the webs beside their holes, for a unit thickness.

    Beam theory sees only the sum of the loads on one side of a cut. It misses that a pin bends the web that it is near.
    """
    webs = cuts.ends[:, 1::2] - cuts.ends[:, ::2]
    thinness = np.divide(1, webs, out=np.zeros_like(webs), where=webs > 0)
    stress = np.zeros((len(forces), *webs.shape))
    for index, hole in enumerate(holes):
        opening = shapely.Polygon(np.column_stack([hole.real, hole.imag]))
        force = abs(forces[:, shapely.contains_xy(opening, pins.real, pins.imag)]).sum(axis=1)
        bore = 4 * opening.area / opening.length  # of a circle, its diameter
        beside = (cuts.on_hole[:, ::2] == index) | (cuts.on_hole[:, 1::2] == index)
        stress[:, beside] += np.outer(force, (_WEB_PULL * thinness + _WEB_BENDING * bore * thinness**2)[beside])
    return np.repeat(stress, 2, axis=2)


def _sides(cuts: Sections, places: Array, region: shapely.Polygon) -> Array:
    """[sample, cut, load]: 1 where a load acts on the right of a cut. One beyond the plate acts at the nearest cut."""
    points, index = np.unique(places.round(6), return_inverse=True)
    middles = cuts.start + cuts.along * cuts.gross / 2
    nearest = middles[abs(points[:, None] - middles).argmin(axis=1)]
    points = np.where(shapely.contains_xy(region, points.real, points.imag), points, nearest) + _OFF_CENTRE
    return cuts.on_the_right(points)[index.reshape(places.shape)].swapaxes(1, 2).astype(float)


def _free_lengths(places: Array, right: Array, seats: int, sways: bool) -> Array:
    """The effective length at each cut: between the nearest pins on its two sides, or twice an overhang.

    A link on a fixed pivot counts twice too, since little but that pivot keeps its far end in the plane.
    """
    apart = abs(places[:, None] - places[:seats])
    opposite = right[:, :, None] != right[:, None, :seats]
    between = np.where(opposite[:, :seats], apart[:seats], np.inf).min(axis=(1, 2))
    overhang = np.where(opposite.all(axis=2), apart.min(axis=1), 0).max(axis=1)
    return np.where(np.isfinite(between), between * (2 if sways else 1), 2 * overhang)
