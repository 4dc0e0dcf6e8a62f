"""Carries a named point of a moving link: a pad with its face on the point, tapped for whatever is to be moved."""

import numpy as np

from mechcad.geometry import Array, vec
from mechcad.layout.parts import Datum
from mechcad.layout.spatial.gauge import Gauge
from mechcad.layout.spatial.hubs import Choice, Freedom, Hub, PlacedJoint
from mechcad.layout.spatial.kit import BEYOND, TAP_DRILLS, Kit, bored
from mechcad.layout.spatial.prisms import Prism, across, placed_at
from mechcad.mechanism import Mechanism


class Pad:
    """It faces along one of its link's axes, for choice, or along one of the standard ones."""

    def __init__(self, name: str, mechanism: Mechanism, gauge: Gauge, stack: int) -> None:
        self.name, self.point, self.gauge, self.stack = name, mechanism.points[name], gauge, stack
        axes = [joint.axis for joint in mechanism.joints_of(self.point.link).values() if joint.type != "spherical"]
        self.normals = [way * axis for axis in np.array([*axes, *np.eye(3)]) for way in (1, -1)]
        self.freedoms = [Freedom("aim", 0, len(self.normals) - 1)]

    def place(self, choice: Choice, link: str, neighbour: Array, up: Array) -> PlacedJoint:
        gauge, normal = self.gauge, self.normals[choice["aim"]]
        place = placed_at(np.array(self.point.at), across(normal), normal)
        prism = Prism.along(place, -gauge.thickness, 0, gauge.hub_radius)
        return PlacedJoint(
            place, (Hub(self.name, self.name, link, prism, 0, prism.radius, gauge.thread, self.stack),), (), 0
        )


def fit_out_pad(kit: Kit, name: str, pad: PlacedJoint) -> None:
    piece, thread = kit.pieces[pad.hubs[0].piece], kit.gauge.thread
    piece.cuts.append(bored(pad.place, -kit.gauge.thickness - BEYOND, BEYOND, TAP_DRILLS[thread]))
    piece.datums.append(Datum(name, vec(pad.place[:3, 3]), vec(pad.place[:3, 2]), TAP_DRILLS[thread]))
    piece.notes.append(f"{name}: tap M{thread:g} through; the point is the middle of the hole's mouth.")
