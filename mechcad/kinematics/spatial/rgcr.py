"""The R-G-C-R loop: a crank's ball works a rod, whose sleeve turns and slides on a bar carried by the output link.

The ball must keep the rod's length from the bar's axis. In the output link's frame that is a cylinder, so the loop
closes where one quadratic form vanishes:

    f(φ, θ) = (|p|² - (ν·p)² - l²) / 2l = 0

Here p runs from the bar to the ball, which the input θ has turned forward and the output φ back. For each input this
is a quartic in e^(iφ), whose roots on the unit circle are the assemblies. Two roots meet at a dead point and the
others go on, so no sign names an assembly: the mover follows the curve f = 0 from the reference instead.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry import TURN, Array, carry, frame, rotation, unit
from mechcad.kinematics.general.continuation import reach_of
from mechcad.kinematics.general.tracing import settle, trace
from mechcad.kinematics.jet import Jet
from mechcad.kinematics.motion import Motion, Mover
from mechcad.kinematics.spatial.loops import Loop, in_link_order, loop_of, shifting, turning
from mechcad.mechanism import Mechanism

_NODES = np.arange(5) * TURN / 5
_HARMONICS = np.arange(-2, 3)


@dataclass(frozen=True)
class RgcrShape:
    """Both shafts, the ball, the bar (a point `bar_at` and its direction ν) at output 0, and the rod's length l."""

    input_at: Array
    input_axis: Array
    ball: Array
    output_at: Array
    output_axis: Array
    bar_at: Array
    bar: Array
    rod: float

    @cached_property
    def size(self) -> float:
        radius = np.linalg.norm(np.cross(self.ball - self.output_at, self.output_axis))
        return max(float(radius), self.rod)

    @cached_property
    def harmonics(self) -> Array:
        """h[j, k] in f = Σ h·e^(ijφ)·e^(ikθ), for j and k from -2 to 2, from 5 x 5 samples. The unit is `size`."""
        balls = carry(rotation(self.input_axis, _NODES, self.input_at), self.ball)
        back = rotation(self.output_axis, -_NODES, self.output_at)
        reaches = balls @ np.swapaxes(back[:, :3, :3], 1, 2) + back[:, None, :3, 3] - self.bar_at
        values = ((np.cross(reaches, self.bar) ** 2).sum(axis=-1) - self.rod**2) / (2 * self.rod * self.size)
        return np.fft.fftshift(np.fft.fft2(values)) / 25

    def closure(self, outputs: Array, inputs: Array) -> Array:
        """f and its derivatives: [sample, order by φ, order by θ], for the orders 0 to 2."""
        orders = (1j * _HARMONICS) ** np.arange(3)[:, None]
        left, right = (orders * np.exp(1j * angles[:, None, None] * _HARMONICS) for angles in (outputs, inputs))
        return (left @ self.harmonics @ np.swapaxes(right, 1, 2)).real

    def assemblies(self, inputs: ArrayLike) -> Array:
        """The output angles [sample, 4] that close the loop, rising from -π, then NaN for each complex root.

        The quartic is solved in t = tan((φ - φ0)/2), with φ0 + π where |f| is largest. No root is near t = ∞ then, so
        neither a root at 180° nor a quartic that is really a quadratic needs care.
        """
        values = np.atleast_1d(np.asarray(inputs, float))
        terms = np.exp(1j * values[:, None] * _HARMONICS) @ self.harmonics.T
        probes = np.arange(8) * TURN / 8
        zero = probes[abs((terms @ np.exp(1j * np.outer(_HARMONICS, probes))).real).argmax(axis=1)] - np.pi
        quartics = ((terms * np.exp(1j * zero[:, None] * _HARMONICS)) @ _half_angle_terms()).real
        turns_freely = abs(quartics[:, 4]) < 1e-12
        companions = np.tile(np.eye(4, k=-1), (len(values), 1, 1))
        companions[:, :, 3] = -quartics[:, :4] / np.where(turns_freely, 1, quartics[:, 4])[:, None]
        roots = np.linalg.eigvals(companions)
        angles = np.angle(np.exp(1j * (zero[:, None] + 2 * np.arctan(roots.real))))
        return np.sort(np.where((abs(roots.imag) < 1e-7) & ~turns_freely[:, None], angles, np.nan), axis=1)


def _half_angle_terms() -> Array:
    """Row j holds the powers of t in (1 + t²)²·e^(ijφ) = (1 + it)^(2+j)·(1 - it)^(2-j)."""
    power = np.polynomial.polynomial.polypow
    return np.array([np.convolve(power([1, 1j], 2 + j), power([1, -1j], 2 - j)) for j in _HARMONICS])


@dataclass(frozen=True)
class _Closure:
    """f = 0 as equations to trace. The state is (cos φ, sin φ, θ), so that it repeats when the output turns fully."""

    shape: RgcrShape

    def linearise(self, states: Array) -> tuple[Array, Array]:
        cos, sin, inputs = states.T
        f, square = self.shape.closure(np.arctan2(sin, cos), inputs), cos**2 + sin**2
        rows = [[-f[:, 1, 0] * sin / square, f[:, 1, 0] * cos / square, f[:, 0, 1]], [cos, sin, 0 * cos]]
        return np.column_stack([f[:, 0, 0], (square - 1) / 2]), np.moveaxis(np.array(rows), -1, 0)

    def bend(self, states: Array, tangents: Array) -> Array:
        spin, rate, pace = states[:, 0] + 1j * states[:, 1], tangents[:, 0] + 1j * tangents[:, 1], tangents[:, 2]
        f, turn = self.shape.closure(np.angle(spin), states[:, 2]), rate / spin
        second = f[:, 2, 0] * turn.imag**2 + 2 * f[:, 1, 1] * turn.imag * pace + f[:, 0, 2] * pace**2
        return np.column_stack([second - f[:, 1, 0] * (turn**2).imag, abs(rate) ** 2])


class RgcrMover(Mover):
    def __init__(self, mechanism: Mechanism, loop: Loop, shape: RgcrShape) -> None:
        self.mechanism, self._loop, self._shape = mechanism, loop, shape
        f, equations = shape.closure(np.zeros(1), np.zeros(1))[0], _Closure(shape)
        start = settle(equations, np.array([[1.0, 0.0, 0.0]]), unit([[0, -f[0, 1], f[1, 0]]]))[0][0]
        traced = trace(equations, start)
        self._curve, self.reach = traced.curve, reach_of(traced, 1.0, lambda _: loop.names[1:])
        self._bar_frame = frame(shape.bar_at, shape.bar, shape.ball - shape.bar_at)

    @classmethod
    def of(cls, mechanism: Mechanism) -> "RgcrMover | None":
        """None for any other mechanism, and for one that starts singular, which the general solver sorts out."""
        loop = loop_of(mechanism, "RGCR")
        if loop is None:
            return None
        (input_at, ball, sleeve, output_at), (input_axis, _, bar, output_axis) = loop.places, loop.axes
        rod = float(np.linalg.norm(np.cross(ball - sleeve, bar)))
        shape = RgcrShape(input_at, input_axis, ball, output_at, output_axis, sleeve, bar, rod)
        if rod < 1e-4 * mechanism.size or abs(shape.closure(np.zeros(1), np.zeros(1))[0, 1, 0]) < 1e-4:
            return None
        return cls(mechanism, loop, shape)

    def motion(self, inputs: ArrayLike) -> Motion:
        values, shape = np.atleast_1d(np.asarray(inputs, float)), self._shape
        states = self._curve.at(values)
        spin = Jet(*(states[..., 0] + 1j * states[..., 1]))
        crank = turning(shape.input_axis, shape.input_at, Jet(values, 1.0).phasor())
        rocker = turning(shape.output_axis, shape.output_at, spin)
        # The ball's move as the bar sees it gives the sleeve's travel and turn.
        seen = carry((turning(shape.output_axis, shape.output_at, spin.conj()) @ crank).terms, shape.ball)
        seen[0] -= shape.ball
        x, y, z = np.moveaxis(seen @ self._bar_frame[:3, :3], -1, 0)
        swung = Jet(*(x + 1j * y)) + shape.rod
        swung = swung / (swung * swung.conj()).real.sqrt()
        rod = rocker @ shifting(shape.bar, Jet(*z)) @ turning(shape.bar, shape.bar_at, swung)
        return in_link_order(self.mechanism, self._loop, values, (crank, rod, rocker))

    def transmission(self, inputs: ArrayLike) -> Array:
        shape, poses = self._shape, self.poses(inputs)[:, self.mechanism.links.index(self._loop.links[1])]
        foot = shape.bar_at + shape.bar * ((shape.ball - shape.bar_at) @ shape.bar)
        sleeve = carry(poses, foot)
        return np.arcsin(abs(push_sine(sleeve - carry(poses, shape.ball), sleeve - shape.output_at, shape.output_axis)))


def push_sine(rods: Array, sleeves: Array, axis: Array) -> Array:
    """The sine of the transmission angle, signed: the rod pushes along itself, and the sleeve goes round the axis."""
    path = np.cross(axis, sleeves)
    lengths = np.linalg.norm(rods, axis=-1) * np.linalg.norm(path, axis=-1)
    return np.clip((rods * path).sum(axis=-1) / np.maximum(lengths, 1e-300), -1, 1)
