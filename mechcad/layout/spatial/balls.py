"""Places a spherical joint: which link has the stud, where the stud points, and where the socket opens.

The socket's opening is a cone about its z axis, with its tip at the ball's centre. The stud's neck lies within a
narrower cone, so the stud can tilt by the difference of their half-angles.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mechcad.catalogue import tables
from mechcad.findings import NoAnswer, error
from mechcad.geometry import Array, frame, unit
from mechcad.kinematics.motion import Motion
from mechcad.kinematics.spatial.tilt import narrowest_cone
from mechcad.layout.spatial.blocks import Block, Kind
from mechcad.layout.spatial.gauge import Gauge, rounded_up
from mechcad.layout.spatial.hubs import Choice, Freedom, Hub, PlacedJoint, seat
from mechcad.layout.spatial.kit import screw_length
from mechcad.layout.spatial.prisms import Prism, across, cross, moved, placed_at, turned_over
from mechcad.mechanism import GROUND, Mechanism

STUD_HUB = 1.5  # pin diameters
# The ball's diameter in pins and the neck's over the ball's: a larger ball on a thinner neck tilts further.
_BALLS = ((2.0, 0.42), (2.5, 0.3), (3.0, 0.22))
_NARROWEST = math.radians(50)
_SPARE = math.radians(2)
_LIP = 0.06  # of the ball's radius: the least by which the cap overhangs it


class Socket(NamedTuple):
    """The sizes of a ball joint. `neck` and `opening` are half-angles; `screws` is the radius they stand at."""

    ball: float
    neck: float
    opening: float
    radius: float
    cup: float
    cap: float
    thread: float
    screws: float

    @property
    def tilt(self) -> float:
        return self.opening - self.neck


class Aim(NamedTuple):
    """Both directions point from the ball's centre toward the stud's hub, in the reference position."""

    stud_link: str
    socket_link: str
    stud: Array
    opening: Array
    tilt: float
    skew: int  # how many of the two are not square to their links


@dataclass(frozen=True, eq=False)
class PlacedBall(PlacedJoint):
    """`hubs` are the stud's and the socket's. `place` is the socket's frame, and `reach` the stud's free length."""

    aim: Aim
    socket: Socket
    reach: float


def _widest(gauge: Gauge, ball: float) -> float:
    radius = ball / 2
    return math.asin((1 - _LIP) * radius / (radius + gauge.sizes.clearance))


def greatest_tilt(gauge: Gauge) -> float:
    pins, neck = _BALLS[-1]
    return _widest(gauge, pins * gauge.pin) - math.asin(neck) - _SPARE


def socket_for(tilt: float, gauge: Gauge) -> Socket:
    """The smallest socket that allows a tilt, which must not exceed `greatest_tilt`."""
    for pins, ratio in _BALLS:
        ball, neck = rounded_up(pins * gauge.pin, 1.0), math.asin(ratio)
        if tilt + neck + _SPARE <= _widest(gauge, ball):
            break
    opening = math.radians(math.ceil(math.degrees(max(tilt + neck + _SPARE, _NARROWEST)) - 1e-9))
    thread = max(size for size in tables.CAP_SCREWS if size <= max(2, 0.4 * gauge.pin))
    hollow = ball / 2 + gauge.sizes.clearance
    cap = rounded_up(max(hollow * math.cos(opening) + 0.04 * ball, 1.5 * thread))
    screws = rounded_up(max(hollow, cap * math.tan(opening)) + 0.9 * thread)
    radius = max(rounded_up(screws + thread), gauge.hub_radius)
    # Deep enough that a stock screw ends flush with the cap.
    cup = screw_length(max(hollow + gauge.pin / 4, gauge.thickness + 0.5) + cap) - cap
    return Socket(ball, neck, opening, radius, cup, cap, thread, screws)


class BallJoint:
    """It takes two bits from `stack` upward: the stud is clear of its socket and of its hub, but they are not.

    At the end of a strut, `strut` gives the link that has the socket and the way that it opens.
    """

    def __init__(
        self, name: str, motion: Motion, gauge: Gauge, stack: int, strut: tuple[str, Array] | None = None
    ) -> None:
        self.name, self.joint, self.gauge, self.stack = name, motion.mechanism.joints[name], gauge, stack
        aims = sorted(
            [_in_line(name, motion, *strut)] if strut else _aims(name, motion),
            key=lambda aim: (aim.skew, round(aim.tilt, 6)),
        )
        self.aims = [aim for aim in aims if aim.tilt <= greatest_tilt(gauge)]
        if not self.aims:
            message = (
                f"Ball joint {name} tilts {math.degrees(min(aim.tilt for aim in aims)):.1f} deg each way between "
                f"'{self.joint.links[0]}' and '{self.joint.links[1]}' however its stud is turned, and a socket that "
                f"still holds its ball allows {math.degrees(greatest_tilt(gauge)):.1f} deg."
            )
            raise NoAnswer(
                error("ball-tilt", message, "Ask for less motion, lengthen the rod, or try any other candidate.")
            )

    @property
    def freedoms(self) -> list[Freedom]:
        return [Freedom("aim", 0, len(self.aims) - 1), Freedom("reach", 0, 16, True), Freedom("seat", 0, 1)]

    def place(self, choice: Choice, link: str, neighbour: Array, up: Array) -> PlacedBall:
        """The ball's centre is fixed, so it has no use for its neighbour or for the base."""
        gauge, pin, aim, at = self.gauge, self.gauge.pin, self.aims[choice["aim"]], np.array(self.joint.at)
        socket, length = socket_for(aim.tilt, gauge), gauge.hub_length(STUD_HUB)
        place, stud = (placed_at(at, across(axis), axis) for axis in (aim.opening, aim.stud))
        # The rim of the stud's hub passes over the cap at full tilt.
        passing = (socket.cap + gauge.margin + gauge.hub_radius * math.sin(aim.tilt)) / math.cos(aim.tilt)
        shoulder = pin / 2 / math.tan(socket.neck)
        reach = rounded_up(max(passing, shoulder) + 0.25 + choice["reach"] * gauge.step)
        in_socket, in_hub = self.stack, 2 * self.stack
        holder = Prism.along(turned_over(stud), -reach - length, -reach, gauge.hub_radius)
        cup = Prism.along(place, -socket.cup, 0, socket.radius)
        level = -seat(choice["seat"], socket.cup, gauge.thickness)
        hubs = (
            Hub(self.name, self.name, aim.stud_link, holder, 0.0, gauge.hub_radius, 0.75 * pin, in_hub),
            Hub(self.name, self.name, aim.socket_link, cup, level, socket.radius, socket.radius, in_socket),
        )
        screw, back = tables.CAP_SCREWS[gauge.thread], moved(stud, z=reach + length)
        heads = -socket.cup - tables.CAP_SCREWS[socket.thread].head_height
        crown = Prism.along(place, socket.cap, socket.ball / 2, math.sqrt(max(socket.ball**2 / 4 - socket.cap**2, 1)))
        hardware = (
            ("ball", crown, aim.socket_link, Kind.HARDWARE, in_socket | in_hub),
            ("stud", Prism.along(stud, 0, reach, pin / 2), aim.stud_link, Kind.HARDWARE, in_socket | in_hub),
            ("screw", Prism.along(back, 0, screw.head_height, screw.head / 2), aim.stud_link, Kind.HARDWARE, in_hub),
            ("key", Prism.along(back, 0, 3 * pin, pin / 4), aim.stud_link, Kind.ACCESS, in_hub),
            ("cap", Prism.along(place, heads, socket.cap, socket.radius), aim.socket_link, Kind.HARDWARE, in_socket),
            (
                "key",
                Prism.along(place, heads - 2 * pin, 2 * pin, socket.radius),
                aim.socket_link,
                Kind.ACCESS,
                in_socket,
            ),
        )
        blocks = tuple(Block(p, on, kind, f"the {what} of {self.name}", stack=s) for what, p, on, kind, s in hardware)
        # A wide opening leaves a thin lip and a large ball has a thin neck, so neither is taken lightly.
        cost = (2 * reach + 4 * socket.ball) / pin + 4 * aim.tilt + 30 * (socket.opening - _NARROWEST)
        return PlacedBall(place, hubs, blocks, cost, aim, socket, reach)


def spins_idly(mechanism: Mechanism, link: str) -> bool:
    return link != GROUND and [joint.type for joint in mechanism.joints_of(link).values()] == ["spherical"] * 2


def _aims(name: str, motion: Motion) -> list[Aim]:
    """Ways to set the joint: for the least tilt, square to the links' other joints, and a spread of others."""
    mechanism, joint, aims = motion.mechanism, motion.mechanism.joints[name], []

    def others(link: str) -> list[tuple[Array, bool]]:
        """The axis of each other joint of a link; for a ball, the line to it and True."""
        rest = (j for other, j in mechanism.joints_of(link).items() if other != name)
        lines = [
            (np.subtract(j.at, joint.at), True) if j.type == "spherical" else (np.array(j.axis), False) for j in rest
        ]
        return [(unit(line), ball) for line, ball in lines if line.any()]

    # A rod that is free to spin takes the sockets, which lie on its line; a stud's hub would swing about.
    pairs = [joint.links, joint.links[::-1]]
    for stud_link, socket_link in [pair for pair in pairs if not spins_idly(mechanism, pair[0])] or pairs:
        turns = np.swapaxes(motion.of(socket_link)[0, :, :3, :3], 1, 2) @ motion.of(stud_link)[0, :, :3, :3]
        _, steadiest, _ = narrowest_cone(turns[:: max(1, len(turns) // 120)], 40)
        square = [line for line, ball in others(stud_link) if not ball]
        for stud in _distinct([*square, steadiest, *_round_about(steadiest, (0.5, 1.0, 1.57), 6)]):
            swept = turns @ stud
            middle = _cone_axis(swept[None])[0]
            flat = [across(line, middle) if ball else line for line, ball in others(socket_link)]
            for opening in _distinct([*(line * np.sign(line @ middle or 1) for line in flat), middle]):
                tilt = math.acos(min(1.0, (swept @ opening).min()))
                skew = _is_skew(stud, square) + _is_skew(opening, flat)
                aims += [Aim(stud_link, socket_link, way * stud, way * opening, tilt, skew) for way in (1, -1)]
    return aims


def _in_line(name: str, motion: Motion, socket_link: str, opening: Array) -> Aim:
    """The stud points along the middle of the directions that the opening takes, as the stud's link sees them."""
    stud_link = next(link for link in motion.mechanism.joints[name].links if link != socket_link)
    swept = np.swapaxes(motion.of(stud_link)[0, :, :3, :3], 1, 2) @ motion.of(socket_link)[0, :, :3, :3] @ opening
    stud = _cone_axis(swept[None])[0]
    return Aim(stud_link, socket_link, stud, opening, math.acos(min(1.0, (swept @ stud).min())), 0)


def _is_skew(direction: Array, lines: list[Array]) -> bool:
    return all(abs(direction @ line) < 1 - 1e-9 for line in lines)


def _distinct(directions: list[Array]) -> list[Array]:
    """Without those within two degrees of an earlier one's line, which would leave slivers on a link."""
    kept: list[Array] = []
    for direction in directions:
        if all(math.hypot(*cross(direction, other)) > 0.035 for other in kept):
            kept.append(direction)
    return kept


def _round_about(axis: Array, angles: tuple[float, ...], count: int) -> Array:
    """`count` directions at each of some angles from an axis."""
    lean, turn = np.repeat(angles, count), np.tile(np.arange(count) * 2 * np.pi / count, len(angles))
    local = np.column_stack([np.sin(lean) * np.cos(turn), np.sin(lean) * np.sin(turn), np.cos(lean)])
    return local @ frame(z=axis)[:3, :3].T


def _cone_axis(swept: Array) -> Array:
    """The axes [n, 3] of the narrowest cones round sets of directions [n, sample, 3] (Bădoiu and Clarkson)."""
    centre, rows = swept[:, 0], np.arange(len(swept))
    for step in range(2, 60):
        centre = centre + (swept[rows, (swept @ centre[:, :, None])[..., 0].argmin(axis=1)] - centre) / step
    return unit(centre + 1e-9 * swept[:, 0])
