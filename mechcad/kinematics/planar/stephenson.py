"""Moves many Stephenson III six-bars at once. From the crank they are no chain of dyads, so Newton's method does it.

A crank and a rod drive the point P of a four-bar's coupler, and P starts at 0. The unknowns at each input are the
turns of the rod and the coupler.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mechcad.geometry import TURN, Array
from mechcad.kinematics.jet import cross

SAMPLES, RETURN_STEPS = 24, 18
LONGEST_TURN = 0.7  # of a link between two samples; more is taken for a jump to another assembly


def path_normal(arms: Array | Sequence[Array], rockers: Array | Sequence[Array]) -> Array:
    """Along the line from P to the coupler's instant centre. Its sense holds for as long as P moves one way.

    `arms` and `rockers` are the guide's V and U, with the two loops on the first axis.
    """
    return rockers[0] * cross(arms[1], rockers[1]) - rockers[1] * cross(arms[0], rockers[0])


class LinkTurns(NamedTuple):
    """The three turns, each [..., sample]. NaN where the six-bar does not close."""

    crank: Array
    rod: Array
    coupler: Array


@dataclass(frozen=True)
class SixBars:
    """The vectors in the reference position, [..., 1]. `arms` and `rockers` have the two loops on a first axis.

    `at_points` are the turns in some known positions, from which the others are guessed.
    """

    crank: Array
    rod: Array
    arms: Array
    rockers: Array
    at_points: LinkTurns

    def stroke(self, samples: int = SAMPLES) -> LinkTurns:
        """From the first point to the last, with equally many samples between each two. All are solved together."""
        segments = self.at_points.crank.shape[-1] - 1
        places = np.linspace(0, segments, segments * (samples // segments) + 1)
        blend = np.maximum(1 - abs(places - np.arange(segments + 1)[:, None]), 0)
        return self._settle(LinkTurns(*(turns @ blend for turns in self.at_points)), 5)

    def return_stroke(self) -> LinkTurns:
        """On from the last point until the crank has turned once, a step at a time."""
        poses = [LinkTurns(*(turns[..., -1:] for turns in self.at_points))]
        step = (np.sign(poses[0].crank) * TURN - poses[0].crank) / RETURN_STEPS
        for _ in range(RETURN_STEPS):
            now, before = poses[-1], poses[-2:][0]
            guess = LinkTurns(now.crank + step, 2 * now.rod - before.rod, 2 * now.coupler - before.coupler)
            poses.append(self._settle(guess, 4))
        return LinkTurns(*np.concatenate(poses, axis=-1))

    def traced(self, poses: LinkTurns) -> Array:
        return self.crank * (np.exp(1j * poses.crank) - 1) + self.rod * (np.exp(1j * poses.rod) - 1)

    def joints(self, poses: LinkTurns) -> Array:
        """A0, B0, C0, A, B, C and P: [7, ..., sample]."""
        traced, arms = self.traced(poses), self.arms * np.exp(1j * poses.coupler)
        fixed = (-self.crank - self.rod, *(-self.arms - self.rockers))
        return np.stack(
            np.broadcast_arrays(*fixed, traced - self.rod * np.exp(1j * poses.rod), *(traced - arms), traced)
        )

    def transmission(self, poses: LinkTurns) -> Array:
        """The angles [..., sample × 4] that `kinematics.statics` defines, in closed form for this chain.

        The rod and the rockers push on the coupler along their own lines, and it is at a dead point when those meet
        in one place. All NaN for a motion that passes a dead point, or jumps.
        """
        rod, arms = self.rod * np.exp(1j * poses.rod), self.arms * np.exp(1j * poses.coupler)
        rockers = self.traced(poses) + self.arms + self.rockers - arms
        side, normal = arms[0] - arms[1], path_normal(arms, rockers)
        # What resists a load on each link in turn: the rod, the coupler about B, and the two rockers.
        on_coupler = abs(cross(*rockers) * rod * arms[0]) + abs(cross(rod, rockers[0]) * rockers[1] * side)
        efforts = [abs(rod * normal), on_coupler]
        for own, other, across in ((0, 1, side), (1, 0, -side)):
            efforts.append(abs(rockers[own] * path_normal((arms[own], across), (rod, rockers[other]))))
        work = cross(rod, normal)
        work *= np.sign(work[..., :1])
        jump = np.maximum(abs(np.diff(poses.rod)), abs(np.diff(poses.coupler))).max(-1, keepdims=True)
        work = np.where((work.min(-1, keepdims=True) > 0) & (jump < LONGEST_TURN), work, np.nan)
        return np.arcsin(np.minimum(np.concatenate([work / effort for effort in efforts], axis=-1), 1))

    def _settle(self, guess: LinkTurns, steps: int) -> LinkTurns:
        """Newton's method on the lengths of the two rockers."""
        _, rod_turn, coupler_turn = guess
        to_pin = self.crank * (np.exp(1j * guess.crank) - 1) - self.rod + self.arms + self.rockers
        squares = abs(self.rockers) ** 2
        for _ in range(steps):
            rod, arms = self.rod * np.exp(1j * rod_turn), self.arms * np.exp(1j * coupler_turn)
            rockers = to_pin + rod - arms
            gaps = (rockers.real**2 + rockers.imag**2 - squares) / 2
            by_rod, by_coupler = cross(rod, rockers), cross(rockers, arms)
            determinant = by_rod[0] * by_coupler[1] - by_rod[1] * by_coupler[0]
            rod_step = (gaps[0] * by_coupler[1] - gaps[1] * by_coupler[0]) / determinant
            coupler_step = (by_rod[0] * gaps[1] - by_rod[1] * gaps[0]) / determinant
            rod_turn, coupler_turn = rod_turn - rod_step, coupler_turn - coupler_step
        settled = abs(rod_step) + abs(coupler_step) < 1e-4
        return LinkTurns(guess.crank, np.where(settled, rod_turn, np.nan), coupler_turn)
