"""A bought gas strut between two ball joints. A cup is screwed on to each threaded end, in place of an eye."""

import math
import re
from dataclasses import dataclass

import numpy as np

from mechcad import units
from mechcad.catalogue import tables
from mechcad.catalogue.cylinders import Cylinder
from mechcad.catalogue.materials import Material
from mechcad.findings import NoAnswer, error
from mechcad.geometry import Array, unit
from mechcad.kinematics.motion import Motion
from mechcad.layout.parts import Part
from mechcad.layout.shapes import Turned
from mechcad.layout.spatial.balls import BallJoint, Socket, socket_for
from mechcad.layout.spatial.blocks import Block, Kind
from mechcad.layout.spatial.gauge import Gauge, rounded_up
from mechcad.layout.spatial.hubs import Choice, Freedom, PlacedJoint
from mechcad.layout.spatial.kit import BEYOND, TAP_DRILLS, Kit, bored
from mechcad.layout.spatial.prisms import Prism, across, placed_at
from mechcad.mechanism import Mechanism

_FITTING = 1.5  # eye diameters from an eye's centre to the shoulder that it is screwed against; typical
_WALL = 1.0  # mm
_SLIDING = 0.1  # mm on each side of the rod


@dataclass(frozen=True, eq=False)
class PlacedStrut(PlacedJoint):
    """The barrel's end comes first. Each of `ends` is at a ball's centre, with z toward the other ball."""

    cylinder: Cylinder
    links: tuple[str, ...]
    ends: tuple[Array, ...]
    shoulder: float


def strut_ends(mechanism: Mechanism, slide: str, cylinder: Cylinder) -> dict[str, tuple[str, Array]]:
    """For the ball at each end, the strut's link there and the direction away from the strut."""
    balls = {
        name: link
        for link in mechanism.joints[slide].links
        for name, joint in mechanism.joints_of(link).items()
        if name != slide and joint.type == "spherical"
    }
    if cylinder.kind != "gas" or len(balls) != 2:
        message = "In a spatial mechanism only a gas strut can be mounted, since a ball joint needs a threaded end."
        raise NoAnswer(error("no-spatial-spring", message))
    first, second = (np.array(mechanism.joints[name].at) for name in balls)
    away = unit(first - second)
    return {name: (link, way * away) for (name, link), way in zip(balls.items(), (1, -1), strict=True)}


class StrutJoint:
    """It has no freedom: its balls fix where it lies."""

    def __init__(self, name: str, cylinder: Cylinder, balls: list[BallJoint], motion: Motion, stack: int) -> None:
        self.name, self.cylinder, self.balls, self.stack, self.gauge = name, cylinder, balls, stack, balls[0].gauge
        self.freedoms: list[Freedom] = []
        self.links = motion.mechanism.joints[name].links
        self.sockets = [socket_for(ball.aims[0].tilt, self.gauge) for ball in balls]
        self.shoulder = max(_shoulder(socket, cylinder, self.gauge) for socket in self.sockets)
        lengths = np.linalg.norm(motion.trace(balls[0].name)[0] - motion.trace(balls[1].name)[0], axis=-1)
        if (excess := _bare_length(cylinder) + 2 * self.shoulder - lengths.min()) > 1e-6:
            pin, over = units.stock(self.gauge.pin), units.length(excess, ".1f")
            message = f"With ball joints for a {pin} pin, the closed strut is {over} too long."
            raise NoAnswer(error("strut-too-long", message))

    def place(self, choice: Choice, link: str, neighbour: Array, up: Array) -> PlacedStrut:
        cylinder, blocks, ends = self.cylinder, list[Block](), list[Array]()
        stack = self.stack | self.balls[0].stack | self.balls[1].stack  # its closed length keeps the cups apart
        for ball, socket, width in zip(self.balls, self.sockets, (cylinder.barrel, cylinder.rod), strict=True):
            link, along = ball.aims[0].socket_link, -ball.aims[0].opening
            ends.append(placed_at(np.array(ball.joint.at), across(along), along))
            inside_screws = socket.screws - tables.CAP_SCREWS[socket.thread].head / 2 - _WALL / 2
            boss = Prism.along(ends[-1], socket.cup - _WALL, self.shoulder, inside_screws)
            half = Prism.along(ends[-1], self.shoulder, self.shoulder + _bare_length(cylinder), width / 2)
            blocks.append(Block(boss, link, Kind.BODY, f"the cup of {ball.name}", link, stack))
            blocks.append(Block(half, link, Kind.HARDWARE, f"the strut {self.name}", stack=stack))
        return PlacedStrut(ends[0], (), tuple(blocks), 0.0, cylinder, self.links, tuple(ends), self.shoulder)


def _bare_length(cylinder: Cylinder) -> float:
    """Closed, from shoulder to shoulder."""
    return cylinder.closed - 2 * _FITTING * cylinder.eye_outside


def _shoulder(socket: Socket, cylinder: Cylinder, gauge: Gauge) -> float:
    """From the ball's centre: past the heads of the cap's screws, and with room for the thread."""
    heads = socket.cup + tables.CAP_SCREWS[socket.thread].head_height + _WALL / 2
    thread = socket.ball / 2 + gauge.sizes.clearance + 2 * _WALL + cylinder.eye_bore
    return rounded_up(max(heads, thread, _FITTING * cylinder.eye_outside))


def fit_out_strut(kit: Kit, name: str, strut: PlacedStrut) -> None:
    thread = strut.cylinder.eye_bore
    for link, end, part in zip(strut.links, strut.ends, _halves(strut.cylinder), strict=True):
        piece, root = kit.take(link), strut.shoulder - thread
        piece.cuts.append(bored(end, root - _WALL / 2, strut.shoulder + BEYOND, TAP_DRILLS[thread]))
        piece.notes.append(f"Tap M{thread:g} x {thread:g} deep in the boss, for the strut.")
        place = end.copy()
        place[:3, 3] += root * end[:3, 2]
        kit.add(part, link, place, name)
    text = (
        "Screw a cup on to each end of the strut, with thread lock. Before you close its ball joints, set the "
        f"mechanism where the strut is longest and hold it there: the strut pushes with {strut.cylinder.force:g} N."
    )
    kit.end_step(name, text, strut.ends[0])


def _halves(cylinder: Cylinder) -> tuple[Part, Part]:
    """Along z from the tip of each thread. Together they weigh what the strut does."""
    thread, length = cylinder.eye_bore, _bare_length(cylinder)
    stud = ((0.0, 0.0), (TAP_DRILLS[thread] / 2, 0.0), (TAP_DRILLS[thread] / 2, thread))
    outer, inner = cylinder.barrel / 2, cylinder.rod / 2
    mouth, floor, tip = thread + length - _WALL, thread + _WALL, thread + length - 2 * _WALL
    barrel = (
        *stud,
        (outer, thread),
        (outer, mouth),
        (inner + _SLIDING, mouth),
        (inner + _SLIDING, floor),
        (0.0, floor),
    )
    rod = (*stud, (inner, thread), (inner, tip), (0.0, tip))
    material = Material("mixed", 1e6 * cylinder.mass / (math.pi * outer**2 * length))
    name = re.sub(r"[^\w.]+", "-", cylinder.name).strip("-").lower()
    size = f"{cylinder.name}; without eyes: M{thread:g} ends, {length:g} mm between the shoulders when closed"
    rest = "part of the gas strut: nothing more to buy"
    return (
        Part(name, Turned(barrel), material, "bought", "bearing", "gas strut", size),
        Part(f"{name}-moving-end", Turned(rod), material, "bought", "fastener", "gas strut", rest),
    )
