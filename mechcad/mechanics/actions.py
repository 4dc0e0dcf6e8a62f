"""All that acts on the links besides their joints: loads, springs, weight and inertia.

Inertia enters as d'Alembert loads. The effort comes from virtual work, which also holds at a change point.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.geometry import Array, cross, dot
from mechcad.mechanics.cases import SAME_INPUT, State
from mechcad.mechanics.equilibrium import wrench
from mechcad.mechanics.load_case import PlacedLoad, PlacedSpring
from mechcad.mechanics.masses import MassProperties
from mechcad.mechanism import GROUND, Point

NEWTONS = 1e-3  # in one kg·mm/s²
AT_REST = 1e-9  # of a load's fastest motion
NO_LENGTH = 1e-12  # mm


@dataclass(frozen=True)
class Action:
    """A force through the reference place `at` on a link, and a moment, each [..., sample, 3] in the frame's axes."""

    link: str
    at: Array
    force: Array
    moment: Array


class Actions:
    """`inertial` has one for each body, `pushes` one for each of the `working` loads, and `pulls` two for a spring."""

    def __init__(self, state: State) -> None:
        self.state, self.positions = state, state.positions
        loading = state.loading
        self.bodies = [(link, body) for link, body in state.masses.items() if link != GROUND]
        self.bodies += [
            (load.link, MassProperties(load.mass, load.at, load.inertia * np.eye(3)))
            for load in loading.loads
            if load.mass or load.inertia
        ]
        self.working = [load for load in loading.loads if any(load.force) or any(load.torque)]
        self.inertial = [self._weight_and_inertia(link, body) for link, body in self.bodies]
        self.pushes = [self._push(load) for load in self.working]
        self.spring_lengths: list[Array] = []
        self.pulls = [pull for spring in loading.springs for pull in self._pulls(spring)]

    def __iter__(self) -> Iterator[Action]:
        return iter((*self.inertial, *self.pulls, *self.pushes))

    @cached_property
    def effort(self) -> Array:
        """Without friction: minus the work that they all do for each unit of input."""
        positions, work = self.positions, np.zeros(self.positions.shape)
        for action in self:
            work += dot(action.force, positions.carried(action.link, action.at, 1))
            work += dot(action.moment, positions.angular(action.link))
        return -work

    @cached_property
    def wrenches(self) -> dict[str, Array]:
        """Their sum on each link."""
        totals = dict.fromkeys(self.positions.mechanism.links, np.zeros((*self.positions.shape, 6)))
        for action in self:
            place = self.positions.carried(action.link, action.at)
            totals[action.link] = totals[action.link] + wrench(place, action.force, action.moment)
        return totals

    def _weight_and_inertia(self, link: str, body: MassProperties) -> Action:
        """F = m·(g − a) and M = −(I·α + ω × I·ω), by the equations of Newton and Euler."""
        positions, loading = self.positions, self.state.loading
        at = positions.located(Point(link, body.centre))
        force = body.mass * (loading.gravity - positions.carried(link, at, 2) * loading.speed**2)
        omega = positions.turned(link, positions.angular(link, 1) * loading.speed, back=True)
        alpha = positions.turned(link, positions.angular(link, 2) * loading.speed**2, back=True)
        moment = positions.turned(link, alpha @ body.inertia + cross(omega, omega @ body.inertia))
        return Action(link, at, NEWTONS * force, -NEWTONS * moment)

    def _pulls(self, spring: PlacedSpring) -> Iterator[Action]:
        a, b = spring.ends
        at_a, at_b = self.positions.located(a), self.positions.located(b)
        span = self.positions.carried(b.link, at_b) - self.positions.carried(a.link, at_a)
        length = np.sqrt(dot(span, span))
        self.spring_lengths.append(length)
        pull = span * (spring.tension(length) / np.maximum(length, NO_LENGTH))[..., None]
        yield Action(a.link, at_a, pull, 0 * pull)
        yield Action(b.link, at_b, -pull, 0 * pull)

    def _push(self, load: PlacedLoad) -> Action:
        positions, at = self.positions, self.positions.located(Point(load.link, load.at))
        acts = np.broadcast_to(_acts(load, self.state), positions.shape)[..., None]
        force, moment = acts * np.array(load.force), acts * np.array(load.torque)
        if load.resists:
            force = force * self._opposing([positions.carried(load.link, at, order) @ load.force for order in (1, 2)])
            moment = moment * self._opposing([positions.angular(load.link, order) @ load.torque for order in (1, 2)])
        return Action(load.link, at, force, moment)

    def _opposing(self, rates: Sequence[Array]) -> Array:
        """The sign [..., 1] that sets a load against its velocity; at rest, against the motion that begins."""
        velocity, acceleration = rates
        moving = abs(velocity) > AT_REST * abs(velocity).max(axis=-1, keepdims=True)
        onward = np.where(moving, velocity * self.state.loading.direction, acceleration)
        return np.where(onward > 0, -1.0, 1.0)[..., None]


def _acts(load: PlacedLoad, state: State) -> Array:
    if load.during is None:
        return np.ones(1, bool)
    start, stop = load.during
    if state.cycle is None:
        return (state.inputs >= min(start, stop) - SAME_INPUT) & (state.inputs <= max(start, stop) + SAME_INPUT)
    length = stop - start if stop > start else (stop - start) % state.cycle  # [300, 60] runs through 0
    return (state.inputs - start + SAME_INPUT) % state.cycle <= length + 2 * SAME_INPUT
