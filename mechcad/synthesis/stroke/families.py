"""The linkages that give a stroke exactly, each in closed form. Each is drawn at the start of its slow stroke.

With a time ratio Q the crank turns π + δ in the slow stroke and π - δ in the quick one, so δ = π(Q - 1)/(Q + 1).
Every family ends in a rod whose far pin has two known extreme positions, and the output is found from those: a slider
runs on the line through them, and a rocker turns about their pole. The free variables are any real numbers.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from mechcad.design.tasks import StrokeTask
from mechcad.geometry import Array
from mechcad.kinematics.planar.batch import Batch
from mechcad.mechanism import Mechanism
from mechcad.synthesis.chains import PINS, SLIDER, four_links, structure


class Timing(NamedTuple):
    """`swing` is None for a slider, and `slow` is the crank's turn in the slow stroke."""

    swing: Any
    slow: float

    @classmethod
    def of(cls, task: StrokeTask) -> "Timing":
        ratio = task.wanted_ratio or 1.0
        return cls(task.swing, 2 * np.pi * ratio / (ratio + 1))


@dataclass(frozen=True)
class StrokeFamily:
    """`build` takes a Timing and `free` arrays. `clearances` are distances that need room, as a link's length does."""

    links: int
    free: int
    build: Callable[..., Batch]
    slides_inside: bool = False
    clearances: Callable[[Batch], list[Array]] = lambda _: []

    def name(self, timing: Timing) -> str:
        return "six-bar" if self.links == 6 else "crank-rocker" if timing.swing else "slider-crank"


def _four_link(timing: Timing, ratio: Array, side: Array) -> Batch:
    """At the ends of the stroke the crank and the coupler are in line, so A0 sees the two places of B δ apart.

    With a coupler of 1 and a crank of λ, those are B1 = 1 - λ and B2 = (1 + λ)·e^(iδ): Alt's construction.
    """
    crank = _share(1.5 * ratio - 1)
    ends = (1 - crank) + 0j, -(1 + crank) * np.exp(1j * timing.slow)
    return _with_output("", {"A0": 0 * ends[0], "A": -crank + 0j}, {}, timing, ends, side)


def _shaper(timing: Timing, frame: Array, rod: Array, lean: Array, side: Array) -> Batch:
    """A block on the crank pin swings a slotted lever of length 1 through δ: crank = frame·sin(δ/2)."""
    half = (timing.slow - np.pi) / 2
    a0 = 1j * _share(frame + 1) / (1 + np.sin(half))
    lever = 1j * np.exp(-1j * half) + 0 * a0
    a, link = lever * abs(a0) * np.cos(half), np.exp(rod / 2 + 0.2j * lean)
    at = {"A0": a0, "A": a, "T": a, "B0": 0 * a0, "B": lever}
    ends = lever + link, -lever.conj() + link
    return _with_output("shaper", at, {"T": lever}, timing, ends, side)


def _two_rockers(timing: Timing, *free: Array) -> Batch:
    """Watt's six-bar, for wide swings: a crank-rocker with a modest swing drives the output through a rod."""
    ratio, first_side, swing, arm, phase, rod, lean, turn, side = free
    modest = np.pi / 2 * _share(swing + 0.5)
    at = dict(_four_link(Timing(modest, timing.slow), ratio, first_side).at)
    spin, lever = np.exp(1j * np.copysign(modest, first_side)), (at["B"] - at["B0"]) * np.exp(arm / 2 + 2j * phase)
    ends = at["B0"] + lever, at["B0"] + lever * spin
    link = (ends[1] - ends[0]) * np.exp(rod / 2 + 2j * lean)
    ends = ends[0] + link, ends[1] + link * np.exp(1j * turn)
    return _with_output("watt", at | {"D": at["B0"] + lever}, {}, timing, ends, side)


def _drag_link(timing: Timing, size: Array, phase: Array, shift: Array, rod: Array, side: Array) -> Batch:
    """A drag link turns its follower by π while its crank turns by π + δ. The follower's pin drives an in-line rod.

    With B0 = 1, the follower's pin is at B1 = 1 + f and B2 = 1 - f. Seen from the crank, B2 is at B2·e^(-i(π + δ)), and
    the crank pin lies on the bisector of those two places.
    """
    follower = (1 + np.exp(size)) * np.exp(2j * phase)
    first, second = 1 + follower, (1 - follower) * np.exp(-1j * timing.slow)
    across = 1j * (second - first) / abs(second - first)
    at = {"A0": 0 * first, "A": (first + second) / 2 + across * abs(follower) * shift, "B0": 1 + 0 * first, "B": first}
    link = follower * (1 + 2 * np.exp(rod / 2))
    return _with_output("drag", at, {}, timing, (first + link, 1 - follower + link), side)


def _with_output(kind: str, at: dict[str, Any], along: dict[str, Any], timing: Timing, ends: Any, side: Array) -> Batch:
    """The pole of a turn by ψ from C1 to C2 is (C1·e^(iψ) - C2) / (e^(iψ) - 1). `side` gives the sign of ψ.

    `kind` names a six-bar, and is empty for four links.
    """
    (first, last), slider = ends, timing.swing is None
    chain, name = (_six_bar(kind, slider), "C") if kind else (four_links(SLIDER if slider else PINS), "B")
    if slider:
        return Batch(chain, at | {name: first, "S": first}, along | {"S": (last - first) / abs(last - first)})
    turn = np.exp(1j * np.copysign(timing.swing, side))
    return Batch(chain, at | {name: first, f"{name}0": (first * turn - last) / (turn - 1)}, along)


@cache
def _six_bar(kind: str, slider: bool) -> Mechanism:
    first = {"A0": "ground crank", "A": "crank coupler", "B0": "ground follower"} | {
        "shaper": {"A": "crank block", "B0": "ground lever", "T": "lever block", "B": "lever rod"},
        "drag": {"B": "coupler follower rod"},
        "watt": {"B": "coupler follower", "D": "follower rod"},
    }[kind]
    last = {"C": "rod ram", "S": "ground ram"} if slider else {"C": "rod rocker", "C0": "ground rocker"}
    return structure(list(last)[-1], **first, **last)


def _slot_ends(batch: Batch) -> list[Array]:
    """From each end of the lever's slot to the pin beyond it. The block takes up half of that."""
    at = batch.at
    frame, crank = abs(at["A0"] - at["B0"]), abs(at["A"] - at["A0"])
    return [(frame - crank) / 2, (abs(at["B"] - at["B0"]) - frame - crank) / 2]


def _share(value: Array) -> Array:
    """Any number, as one between 0 and 1."""
    return 1 / (1 + np.exp(-value))


FAMILIES = (
    StrokeFamily(4, 2, _four_link),
    StrokeFamily(6, 4, _shaper, True, _slot_ends),
    StrokeFamily(6, 5, _drag_link),
    StrokeFamily(6, 9, _two_rockers),
)
