"""Many four-bars and slider-cranks at once: their coupler curves, the curves' derivatives, and their cognates.

A linkage is its five places (A0, A, B, B0, P) at input 0. With D the displacement of the pin B and
N = B0 - B, both kinds obey

    g = κ|D|²/2 - N·D = 0,

where κ = 1 keeps B on its circle round B0, and κ = 0 keeps it on the line across N: a slide. The positions come
from `dyads`, and g gives their derivatives by the places.
"""

from typing import Any

import numpy as np

from mechcad.geometry import TURN, Array
from mechcad.kinematics.planar.dyads import Dyad, Placer
from mechcad.mechanism import GROUND, Joint, Mechanism

LEAST_SINE = 1e-3  # a trial linkage that does not close is held just short of its dead point
_CRANK = Mechanism({"A0": Joint((GROUND, "crank"), (0.0, 0.0, 0.0))}, input="A0")  # only its structure counts


def dot(a: Array, b: Array) -> Array:
    return a.real * b.real + a.imag * b.imag


def sinusoid_range(wave: Array, span: Any) -> tuple[Array, Array]:
    """The least and the greatest Re(wave·e^(it)) as t goes from 0 to `span`. Each lies at a crest or at an end."""
    ends, crest = (wave.real, (wave * np.exp(1j * span)).real), -np.angle(wave) * np.sign(span)
    low, high = ((crest + half) % TURN < abs(span) for half in (np.pi, 0))
    return np.where(low, -abs(wave), np.minimum(*ends)), np.where(high, abs(wave), np.maximum(*ends))


def transmission_cosines(places: Array, slides: Array, span: Array | None) -> tuple[Array, Array]:
    """The greatest cos μ and the greatest -cos μ over a span, or else a full turn. Over 1, the linkage does not close.

    The cosine of the angle μ between the coupler and the normal to B's path is a sinusoid of the input t:
    cos μ = mean + Re(wave·e^(it)).
    """
    a0, a, b, b0, _ = places.T
    bend, normal, coupler = 1.0 - slides, b0 - b, b - a
    scale = 1 / (abs(normal) * abs(coupler))
    wave = (bend * (a0 - b) - normal).conj() * (a - a0) * scale
    mean = dot(normal, coupler) * scale - wave.real
    least, greatest = (-abs(wave), abs(wave)) if span is None else sinusoid_range(wave, span)
    return greatest + mean, -least - mean


def _rotations(places: Array, slides: Array, inputs: Array) -> tuple[Array, Array]:
    """Of the crank and of the coupler. The four-bars are placed together, and so are the slider-cranks."""
    if slides.all() or not slides.any():
        return _rotations_of_one_kind(places, bool(slides.any()), inputs)
    inputs = np.broadcast_to(inputs, (len(places), inputs.shape[1]))
    crank, coupler = np.empty((2, *inputs.shape), complex)
    for sliding, rows in ((False, ~slides), (True, slides)):
        crank[rows], coupler[rows] = _rotations_of_one_kind(places[rows], sliding, inputs[rows])
    return crank, coupler


def _rotations_of_one_kind(places: Array, sliding: bool, inputs: Array) -> tuple[Array, Array]:
    at = dict(zip(("A0", "A", "B", "B0", "P"), places.T[..., None], strict=True))
    normal = at["B0"] - at["B"]
    along = {"B0": 1j * normal / abs(normal)} if sliding else {}
    placer = Placer(_CRANK, at, along, inputs, LEAST_SINE)
    placer.place(Dyad(("coupler", "follower"), ("crank", GROUND), ("A", "B", "B0"), "RRP" if sliding else "RRR"))
    return placer.poses["crank"].rotation, placer.poses["coupler"].rotation


class Curves:
    """The linkages `places` [row, 5] at their `inputs`. Every array is complex [row, point]."""

    def __init__(self, places: Array, slides: Array, inputs: Array) -> None:
        a0, a, b, b0, p = places.T[..., None]
        self.crank_spin, self.coupler_spin = _rotations(places, slides, inputs)
        self.crank = (a - a0) * self.crank_spin
        self.coupler = (b - a) * self.coupler_spin
        self.arm = (p - a) * self.coupler_spin
        self.points = a0 + self.crank + self.arm
        self.travel = self.crank + (a0 - b) + self.coupler
        self.follower = (1.0 - slides[:, None]) * self.travel - (b0 - b)  # the gradient of g; B0 to B in a four-bar

    def _swing(self) -> Array:
        """How P moves, through the coupler's turn, to make up for a change of 1 in g."""
        return -1j * self.arm * (1 / dot(self.follower, 1j * self.coupler))

    def velocities(self) -> Array:
        """dP/d(input)."""
        return 1j * self.crank + self._swing() * dot(self.follower, 1j * self.crank)

    def jacobian(self) -> Array:
        """dP by x and y of each place, by implicit differentiation of g: [row, 10, point]."""
        e, s, m = self.crank_spin, self.coupler_spin, self.follower
        direct: tuple[Any, ...] = (1 - e, e - s, 0, 0, s)
        gradients: tuple[Any, ...] = (
            m * (1 - e).conj(),
            m * (e - s).conj(),
            m * (s.conj() - 1) + self.travel,
            -self.travel,
            0j,
        )
        result, swing = np.empty((len(e), 10, e.shape[1]), complex), self._swing()
        for index, (own, gradient) in enumerate(zip(direct, gradients, strict=True)):
            result[:, 2 * index] = own + swing * np.real(gradient)
            result[:, 2 * index + 1] = 1j * own + swing * np.imag(gradient)
        return result


def cognates(places: Array, slides: Array, crank: Array) -> list[tuple[Array, Array, Array]]:
    """Every other way to draw the same curves: (rows, places [row, 5], inputs [row, point]).

    With λ = (P - A) / (B - A), Roberts' construction has a third fixed pivot at A0 + λ(B0 - A0), and its links turn
    as the first linkage's do, in another order. A four-bar has two cognates, and each of the three can be driven from
    either side. A slider-crank has one.
    """
    curves = Curves(places, slides, crank)
    a0, a, b, b0, p = places.T
    ratio = (p - a) / (b - a)
    c0 = a0 + ratio * (b0 - a0)
    a1, a2 = a0 + p - a, b0 + p - b
    b1, b2 = a1 + ratio * (a - a0), a2 + (1 - ratio) * (b - b0)
    coupler, follower = (np.unwrap(np.angle(z)) - np.angle(z[:, :1]) for z in (curves.coupler, curves.follower))
    pinned = ~slides
    ways = [
        (pinned, (c0, b2, a2, b0, p), crank),
        (pinned, (b0, a2, b2, c0, p), coupler),
        (pinned, (a0, a1, b1, c0, p), coupler),
        (pinned, (c0, b1, a1, a0, p), follower),
        (pinned, (b0, b, a, a0, p), follower),
        (slides, (a0, a1, b1, b1 + ratio * (b0 - b), p), coupler),
    ]
    return [(np.flatnonzero(rows), np.stack(own, 1)[rows], inputs[rows]) for rows, own, inputs in ways]
