"""The five two-link groups (dyads), each placed in closed form. Points are complex numbers.

A dyad is two links joined by an inner joint, each held to an already placed link by an outer joint.

This is the one place that holds these formulas. Dimensions are numbers for one mechanism, or arrays for a batch. An
input that is a `Jet` gives velocities and accelerations too. A plain one is faster, and gives NaN where a dyad is open.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mechcad.kinematics.jet import complex_of, cross, phasor, root, squared, value_of
from mechcad.mechanism import GROUND, Mechanism


@dataclass(frozen=True)
class Dyad:
    """`joints` are the first link's outer joint, the inner one and the second link's. `kind` has R or P for each.

    Where just one outer joint slides, it is the second link's. `bases` are the links that hold the outer joints.
    """

    links: tuple[str, str]
    bases: tuple[str, str]
    joints: tuple[str, str, str]
    kind: str


class Displacement(NamedTuple):
    """The displacement that takes `origin` to `target`, and the vector `arm` to `moved_arm`.

    The arm is one number for each linkage, so to divide by it last saves a pass over the samples.
    """

    origin: Any
    target: Any
    arm: Any
    moved_arm: Any

    @property
    def rotation(self) -> Any:
        return self.moved_arm * (1 / self.arm)

    def carry(self, point: Any) -> Any:
        return self.moved_arm * ((point - self.origin) / self.arm) + self.target


class Closure(NamedTuple):
    """`margin` is positive where a dyad closes, zero at a dead point or change point, and of order 1."""

    margin: Any
    transmission_sine: Any


class Placer:
    """Places the links of a chain one dyad after another, against the input's first link, which is `still`.

    `at` has the joints and points in the reference position, and `along` the unit direction of each slide.
    With a `least_sine` and plain inputs, an RRR or RRP dyad that is open stays that far short of its dead point.
    """

    def __init__(
        self, chain: Mechanism, at: Mapping[str, Any], along: Mapping[str, Any], inputs: Any, least_sine: float = 0.0
    ) -> None:
        self.chain, self.at, self.along = chain, at, along
        self.least_sine = least_sine
        self.still, driven = chain.joints[chain.input].links[:2]
        self.poses = {self.still: Displacement(0, 0, 1, 1)}
        self._pins: dict[str, Any] = {}
        if chain.input in along:
            self.poses[driven] = Displacement(0, inputs * along[chain.input], 1, 1)
        else:
            self.poses[driven] = Displacement(at[chain.input], at[chain.input], 1, phasor(inputs))

    def place(self, dyad: Dyad, assembly: Any = None) -> None:
        """`assembly` (±1, or an array of them) picks one of the two ways to close. The default is the reference's."""
        sign = self.drawn_assembly(dyad) if assembly is None else assembly
        self.poses.update(zip(dyad.links, _FORMULAS[dyad.kind].poses(self, dyad, sign), strict=True))

    def closure(self, dyad: Dyad) -> Closure:
        """It needs only the dyad's bases to be placed."""
        return _FORMULAS[dyad.kind].closure(self, dyad)

    def drawn_assembly(self, dyad: Dyad) -> Any:
        p, x, q = (self.at[name] for name in dyad.joints)
        match dyad.kind:
            case "RRR":
                return np.sign(cross(q - p, x - p))
            case "RRP":
                return np.sign(((x - p) / self.along[dyad.joints[2]]).real)
            case "RPR":
                return np.sign(((q - p) / self.along[dyad.joints[1]]).real)
        return 1.0

    def carry(self, link: str, point: Any) -> Any:
        return point if link == self.still else self.poses[link].carry(point)

    def pin(self, name: str, link: str) -> Any:
        """Where a joint or point is. It is worked out once, however many links share it."""
        if name not in self._pins:
            self._pins[name] = self.carry(link, self.at[name])
        return self._pins[name]

    def against_ground(self, place: Any) -> Any:
        if self.still == GROUND:
            return place
        frame = self.poses[GROUND]
        return frame.origin + (place - frame.target) / frame.rotation

    def displacement(self, link: str) -> tuple[Any, Any]:
        """(rotation, shift) against the ground, which take z to rotation·z + shift."""
        rotation = self.poses[link].rotation
        if self.still != GROUND:
            rotation = rotation / self.poses[GROUND].rotation
        return rotation, self.against_ground(self.carry(link, 0j))

    def outer_pin(self, dyad: Dyad, side: int) -> tuple[Any, Any]:
        """In the reference position, and in motion."""
        name = dyad.joints[2 * side]
        return self.at[name], self.pin(name, dyad.bases[side])

    def guide(self, dyad: Dyad, side: int) -> Any:
        """The direction of an outer slide, in motion."""
        return self.poses[dyad.bases[side]].rotation * self.along[dyad.joints[2 * side]]

    def inner_pin(self, dyad: Dyad, place: Any) -> Any:
        self._pins[dyad.joints[1]] = place
        return place

    def held_short(self, side: Any, hypotenuse_squared: Any) -> Any:
        """One side of a right triangle, shortened where it would leave the other less than `least_sine`."""
        if not self.least_sine:
            return side
        most = np.sqrt(hypotenuse_squared) * (1 - self.least_sine**2 / 2)
        return np.clip(side, -most, most)


class _Formulas(NamedTuple):
    poses: Callable[[Placer, Dyad, Any], tuple[Displacement, Displacement]]
    closure: Callable[[Placer, Dyad], Closure]


def _two_bars(placer: Placer, dyad: Dyad, sign: Any) -> tuple[Displacement, Displacement]:
    """RRR. The first link is span·(u + iv), with u = 1/2 + (a² - b²) / 2|span|² and u² + v² = a² / |span|²."""
    p, start = placer.outer_pin(dyad, 0)
    q, end = placer.outer_pin(dyad, 1)
    x = placer.at[dyad.joints[1]]
    a2, b2 = abs(x - p) ** 2, abs(x - q) ** 2
    span = end - start
    scale = 1 / squared(span)
    reach = scale * a2
    u = placer.held_short(scale * ((a2 - b2) / 2) + 0.5, reach)
    arm = complex_of(u, root(reach - u * u) * sign) * span
    inner = placer.inner_pin(dyad, start + arm)
    return Displacement(p, start, x - p, arm), Displacement(q, end, x - q, inner - end)


def _two_bars_closure(placer: Placer, dyad: Dyad) -> Closure:
    """By the cosine rule, margin = sin²μ for the angle μ between the links."""
    p, start = placer.outer_pin(dyad, 0)
    q, end = placer.outer_pin(dyad, 1)
    x = placer.at[dyad.joints[1]]
    a, b = abs(x - p), abs(x - q)
    square = squared(end - start)
    margin = ((a + b) ** 2 - square) * (square - (a - b) ** 2) / (2 * a * b) ** 2
    sine = np.sqrt(value_of(margin))
    if GROUND in dyad.links:
        # What drives it, such as a cylinder, pushes along the span: μ lies between that and the link that moves.
        sine = sine * (a, b)[dyad.links.index(GROUND)] / np.sqrt(value_of(square))
    return Closure(margin, sine)


def _lean(placer: Placer, dyad: Dyad) -> Any:
    """The sine of the angle between a rod and the guide of its slider."""
    p, start = placer.outer_pin(dyad, 0)
    x = placer.at[dyad.joints[1]]
    return cross(placer.guide(dyad, 1), placer.carry(dyad.bases[1], x) - start) / abs(x - p)


def _rod_and_slider(placer: Placer, dyad: Dyad, sign: Any) -> tuple[Displacement, Displacement]:
    """RRP."""
    p, start = placer.outer_pin(dyad, 0)
    x = placer.at[dyad.joints[1]]
    lean = placer.held_short(_lean(placer, dyad), 1)
    rod = complex_of(root(1 - lean * lean) * sign, lean) * (placer.guide(dyad, 1) * abs(x - p))
    inner = placer.inner_pin(dyad, start + rod)
    return Displacement(p, start, x - p, rod), Displacement(x, inner, 1, placer.poses[dyad.bases[1]].rotation)


def _rod_and_slider_closure(placer: Placer, dyad: Dyad) -> Closure:
    lean = _lean(placer, dyad)
    margin = 1 - lean * lean
    return Closure(margin, np.sqrt(value_of(margin)))


def _two_sliders(placer: Placer, dyad: Dyad, _: Any) -> tuple[Displacement, Displacement]:
    """PRP: a pin where two slides cross. It runs off to infinity as they become parallel."""
    x = placer.at[dyad.joints[1]]
    u, v = placer.guide(dyad, 0), placer.guide(dyad, 1)
    start, end = (placer.carry(base, x) for base in dyad.bases)
    inner = placer.inner_pin(dyad, start + u * (cross(v, end - start) / cross(v, u)))
    first, second = (Displacement(x, inner, 1, placer.poses[base].rotation) for base in dyad.bases)
    return first, second


def _two_sliders_closure(placer: Placer, dyad: Dyad) -> Closure:
    sine = cross(placer.guide(dyad, 1), placer.guide(dyad, 0))
    drawn = cross(placer.along[dyad.joints[2]], placer.along[dyad.joints[0]])
    return Closure(sine * np.sign(drawn), abs(value_of(sine)))


def _offset(placer: Placer, dyad: Dyad) -> Any:
    """Between the two pins of a swinging slide, across that slide."""
    p, slide, q = dyad.joints
    return cross(placer.along[slide], placer.at[q] - placer.at[p])


def _swinging_slide(placer: Placer, dyad: Dyad, sign: Any) -> tuple[Displacement, Displacement]:
    """RPR: the two pins keep their offset across the slide."""
    p, start = placer.outer_pin(dyad, 0)
    q, end = placer.outer_pin(dyad, 1)
    slide = placer.along[dyad.joints[1]]
    span, offset = end - start, _offset(placer, dyad)
    moved = span / complex_of(root(squared(span) - offset**2) * sign, offset)
    return Displacement(p, start, slide, moved), Displacement(q, end, slide, moved)


def _swinging_slide_closure(placer: Placer, dyad: Dyad) -> Closure:
    square = squared(placer.outer_pin(dyad, 1)[1] - placer.outer_pin(dyad, 0)[1])
    run = square - _offset(placer, dyad) ** 2
    return Closure(run / placer.chain.size**2, np.sqrt(value_of(run) / value_of(square)))


def _yoke(placer: Placer, dyad: Dyad, _: Any) -> tuple[Displacement, Displacement]:
    """RPP: a block on a pin, in the slot of a sliding yoke."""
    p, start = placer.outer_pin(dyad, 0)
    slot, guide = (placer.along[name] for name in dyad.joints[1:])
    rotation = placer.poses[dyad.bases[1]].rotation
    home = placer.carry(dyad.bases[1], p)
    travel = cross(rotation * slot, start - home) * np.divide(1, cross(slot, guide))
    return Displacement(p, start, 1, rotation), Displacement(p, home + rotation * guide * travel, 1, rotation)


def _yoke_closure(placer: Placer, dyad: Dyad) -> Closure:
    sine = cross(*(placer.along[name] for name in dyad.joints[1:]))
    return Closure(sine**2, abs(sine))


_FORMULAS = {
    "RRR": _Formulas(_two_bars, _two_bars_closure),
    "RRP": _Formulas(_rod_and_slider, _rod_and_slider_closure),
    "PRP": _Formulas(_two_sliders, _two_sliders_closure),
    "RPR": _Formulas(_swinging_slide, _swinging_slide_closure),
    "RPP": _Formulas(_yoke, _yoke_closure),
}
