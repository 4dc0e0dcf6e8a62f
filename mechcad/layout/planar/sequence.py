"""Finds an order in which the pins can be put in, by taking the finished machine apart.

A pin can come out if, somewhere in the motion, nothing that is left lies in line with it beyond its head. Its nut or
clip is reached from the side. Taking a pin out never blocks another, so a greedy order fails only if there is none.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from mechcad.geometry import Array
from mechcad.layout.planar.drive import MOTOR
from mechcad.layout.planar.layers import Layers
from mechcad.layout.planar.pins import Pin
from mechcad.layout.planar.sweep import COARSE, Footprint


@dataclass(frozen=True)
class Move:
    """Puts in the pin of this name, or the MOTOR.

    `input` is where the mechanism must first be moved to, if anywhere. A pin that can never be `reached` must be in
    its first plate before the other plates are laid on.
    """

    name: str
    from_front: bool = False
    input: float | None = None
    reached: bool = True
    tensions: bool = False  # it is the second pin of a spring


def assembly_order(layers: Layers) -> list[Move]:
    sweep, drive = layers.site.sweep, layers.plan.drive
    inputs, motor = sweep.inputs[COARSE], drive.fixtures(layers.plan.frame.back.thickness)
    # (footprint, the height of its middle, the names that keep it there)
    things = [
        (slab.footprint, layers.height(panel) + (slab.low + slab.high) / 2, panel.pins)
        for panel in layers.panels
        for slab in panel.slabs
    ]
    things += [(pin.footprint, sum(layers.span(pin)) / 2, frozenset([pin.name])) for pin in layers.pins.values()]
    things += [(slab.footprint, slab.low, frozenset([MOTOR])) for slab in motor[:1]]

    open_at: dict[str, Array] = {}
    springs = dict(_springs(layers))

    @cache
    def hidden_by(disc: Footprint, name: str, height: float, from_front: bool) -> list[tuple[frozenset[str], Array]]:
        beyond = (each for each in things if (each[1] > height) == from_front and name not in each[2])
        return [(keepers, sweep.hides(other, disc)) for other, _, keepers in beyond if sweep.meet(other, disc, 0.0)]

    def free(disc: Footprint, name: str, height: float, from_front: bool) -> Array:
        hidden = [mask for keepers, mask in hidden_by(disc, name, height, from_front) if keepers & left]
        return ~np.any(hidden, axis=0) if hidden else np.ones(len(inputs), bool)

    def way_out(pin: Pin) -> Move | None:
        if drive.shaft and pin.name == drive.shaft.name and MOTOR in left:
            return None
        for from_front in (False, True) if pin.kind == "shaft" else (pin.name in layers.heads_up,):
            poses = free(pin.footprint, pin.name, layers.span(pin)[from_front], from_front)
            if poses.any():
                slack = next((slack for eyes, slack in springs.items() if pin.name in eyes and eyes <= left), None)
                if slack is not None:
                    poses = np.arange(len(poses)) == np.argmax(np.where(poses, slack, -np.inf))
                open_at[pin.name] = poses
                return Move(pin.name, from_front, tensions=slack is not None)
        return None

    def motor_comes_off() -> bool:
        wall = layers.plan.frame.back.thickness
        return all(free(screw.footprint, MOTOR, wall, True).any() for screw in motor[1:])

    # Springs come out first, then the frame's pins, then the others from the front.
    sprung = {name for eyes in springs for name in eyes}
    pins = sorted(layers.pins.values(), key=lambda pin: (pin.name not in sprung, _precedence(layers, pin)))
    left, moves = set(layers.pins) | ({MOTOR} if motor else set()), list[Move]()
    while left:
        waiting = [pin for pin in pins if pin.name in left]
        if MOTOR in left and (motor_comes_off() or len(waiting) == 1):
            move = Move(MOTOR)
        else:
            stuck = next(pin for pin in waiting if MOTOR not in left or not drive.shaft or pin.name != drive.shaft.name)
            move = next(
                filter(None, map(way_out, waiting)), Move(stuck.name, stuck.name in layers.heads_up, None, False)
            )
        moves.append(move)
        left.remove(move.name)
    return list(_with_inputs(moves[::-1], open_at, inputs))


def _with_inputs(moves: list[Move], open_at: dict[str, Array], inputs: Array) -> Iterator[Move]:
    """The mechanism starts as the drawings show it, and is moved as seldom as can be."""
    poses = [open_at.get(move.name, np.ones(len(inputs), bool)) for move in moves]
    nearest = int(np.argmin(abs(inputs)))
    now = slice(max(nearest - 1, 0), nearest + 2)  # the drawn input lies between these samples
    for index, move in enumerate(moves):
        if poses[index][now].all():
            yield move
        else:
            lasting = np.cumprod(poses[index:], axis=0).sum(axis=0)
            pose = _roomiest(lasting == lasting.max())
            now = slice(pose, pose + 1)
            yield replace(move, input=float(inputs[pose]))


def _springs(layers: Layers) -> Iterator[tuple[frozenset[str], Array]]:
    """Each spring's two pins, and how relaxed it is in each pose: a strut when it is long, a coil when it is short."""
    site = layers.site
    for slide, cylinder in site.brief.cylinders.items():
        if cylinder.kind != "actuator":
            halves = [site.simplest[link].panels[0] for link in site.mechanism.joints[slide].links]
            a, b = (site.sweep.path(half.link, half.places[0])[0, COARSE] for half in halves)
            yield halves[0].pins | halves[1].pins, abs(a - b) * (1 if cylinder.kind == "gas" else -1)


def _precedence(layers: Layers, pin: Pin) -> tuple[bool, bool, bool, float]:
    shaft = layers.plan.drive.shaft
    return not (shaft and pin.name == shaft.name), not pin.anchor, pin.kind != "bolt", -layers.span(pin)[0]


def _roomiest(free: Array) -> int:
    """The free sample that is furthest from any that is not."""
    indices = np.arange(len(free))
    return int(np.argmax(abs(indices[:, None] - indices[~free]).min(axis=1)))
