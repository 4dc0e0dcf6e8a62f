"""The equilibrium of every link at every sample. Loads and play both come from this one linear system:

    A·λ + W = 0

A is the transposed Jacobian of the joints' constraints, λ holds their reactions and the drive's effort, and W holds
all else that acts on each link. For a chain of dyads A is block-triangular. So each dyad is solved alone, the last
first, and its reactions load the links that hold it: time and memory grow with the number of links. Any other
mechanism is one block. Where that is overconstrained, λ is the solution of least norm.

A wrench is [..., 6]: a force in N, then its moment about the origin in N·mm. Further leading axes are load cases.
A planar chain is solved in its plane. What leaves the plane depends on the parts, and the strength check shares it out.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from mechcad.geometry import Array, cross, dot, frame
from mechcad.kinematics.planar.groups import split_into_dyads
from mechcad.kinematics.positions import Positions
from mechcad.mechanism import GROUND, Joint, Mechanism

REGULARISATION = 1e-11  # Tikhonov's term, which ignores a load on an idle spin
LEAST_SIZE = 0.01  # of the mechanism's, for a group whose joints are all at one place
INVERSE_ITERATIONS = 3
FX, FY, FZ, MX, MY, MZ = range(6)  # in a joint's own frame, whose z is its axis
_IN_PLANE_OF_PIN = (FX, FY, MZ)
_IN_PLANE_OF_SLIDE = (FY, FZ, MX)  # a slide's x is the normal of the plane


@dataclass(frozen=True)
class Pair:
    """Two links of a joint. A shared pin makes a pair of the link that holds it with each of the others."""

    name: str
    joint: Joint
    first: str
    other: str
    driven: bool = False


class Reaction(NamedTuple):
    """What a joint does to a link: a force through `place` and a moment, each [..., 3] in the frame's axes."""

    place: Array
    force: Array
    moment: Array


Reactions = dict[tuple[str, str], Reaction]  # by joint and link


def free_components(joint: Joint) -> tuple[int, ...]:
    """Those along or about which the joint lets its links move. It holds the others."""
    travels = (FZ,) if joint.travels else ()
    return (*travels, *(MZ, MY, MX)[: joint.freedoms.turns])


def wrench(place: Array, force: Array, moment: Array | float = 0.0) -> Array:
    return np.concatenate(np.broadcast_arrays(force, cross(place, force) + moment), axis=-1)


class Group:
    """Links whose reactions are found together. Its own wrenches are [..., link, 6].

    Its reactions are [..., pair, 6]: what each pair does to its `other` link, in the joint's own frame.
    """

    def __init__(self, positions: Positions, links: Sequence[str], pairs: Sequence[Pair]) -> None:
        self.positions, self.links, self.pairs = positions, links, pairs
        self.signs = np.array([[(pair.other == link) - (pair.first == link) for pair in pairs] for link in links])
        self.places = np.stack([_contact(positions, pair) for pair in pairs], axis=-2)
        self.frames = np.stack([self._frame(pair) for pair in pairs], axis=-3)  # its rows are the joint's axes
        # Moments count about the group's own middle and in its own size, so no view of the machine is favoured.
        self.centre = self.places.mean(axis=-2, keepdims=True)
        arms = self.places - self.centre
        spread = 2 * np.sqrt(dot(arms, arms).mean(axis=-1))
        self.size = np.maximum(spread, LEAST_SIZE * positions.mechanism.size)[..., None, None]
        plane = positions.mechanism.plane
        self._rows = np.eye(6) if plane is None else np.kron(np.eye(2), plane[:3, :3].T)[[FX, FY, MZ]]
        self._equations = len(links) * len(self._rows)
        unknowns = [(n, component) for n, pair in enumerate(pairs) for component in self._held(pair)]
        self._owners, self._components = np.transpose(unknowns)

    def reactions(self, wrenches: Array) -> Array:
        force = wrenches[..., :3]
        moment = (wrenches[..., 3:] - cross(self.centre, force)) / self.size
        loads = force @ self._rows[:, :3].T + moment @ self._rows[:, 3:].T
        unknowns = -np.einsum("...ur,...r->...u", self.inverse, loads.reshape(*loads.shape[:-2], self._equations))
        reactions = np.zeros((*unknowns.shape[:-1], len(self.pairs), 6))
        reactions[..., self._owners, self._components] = unknowns
        reactions[..., 3:] *= self.size
        return reactions

    def in_frame_axes(self, reactions: Array) -> tuple[Array, Array]:
        """The forces and the moments, each [..., pair, 3]."""
        force, moment = (np.einsum("...pc,...pci->...pi", part, self.frames) for part in np.split(reactions, 2, -1))
        return force, moment

    @cached_property
    def inverse(self) -> Array:
        """[..., unknown, link × row]."""
        directions = self.frames[..., self._owners, self._components % 3, :]
        forces = directions * (self._components < MX)[:, None]
        moments = directions - forces + cross((self.places - self.centre)[..., self._owners, :], forces) / self.size
        columns = (forces @ self._rows[:, :3].T + moments @ self._rows[:, 3:].T).mT
        matrix = self.signs[:, None, self._owners] * columns[..., None, :, :]
        matrix = matrix.reshape(*columns.shape[:-2], self._equations, len(self._owners))
        if self.positions.mechanism.plane is not None and matrix.shape[-1] == matrix.shape[-2]:
            with suppress(np.linalg.LinAlgError):  # one linkage of a batch is at a dead point
                return np.linalg.inv(matrix)
        # The smaller of the two Gram matrices has full rank, unless the chain is both overconstrained and idle.
        tall = matrix.shape[-2] > matrix.shape[-1]
        wide = matrix.mT if tall else matrix
        solved = np.linalg.solve(wide @ wide.mT + REGULARISATION * np.eye(wide.shape[-2]), wide)
        return solved if tall else solved.mT

    @cached_property
    def _mode(self) -> Array:
        """The left singular vector of A's least singular value, [..., 1, link × row], by inverse iteration."""
        largest = dot(self.inverse, self.inverse).argmax(axis=-1)
        mode = np.take_along_axis(self.inverse, largest[..., None, None], axis=-2)
        for _ in range(INVERSE_ITERATIONS):
            mode = (mode @ self.inverse.mT) @ self.inverse
            mode /= np.linalg.norm(mode, axis=-1, keepdims=True)
        return mode

    def softest_mode(self) -> tuple[Array, Array, Array]:
        """The way in which the group comes nearest to moving while its bases stand still.

        Gives each link's velocity at the centre and its angular velocity, and the wrenches that push it that way.
        """
        twists = self._mode.reshape(*self._mode.shape[:-2], len(self.links), -1) @ self._rows
        linear, angular = twists[..., :3], twists[..., 3:]
        return linear, angular / self.size, wrench(self.centre, linear, angular * self.size)

    def eased(self, share: Array) -> Self:
        """The same group, in which a load along the softest mode gives only this share [...] of its reactions."""
        eased = copy(self)
        eased.inverse = self.inverse - (1 - share)[..., None, None] * (self.inverse @ self._mode.mT) * self._mode
        return eased

    def _held(self, pair: Pair) -> tuple[int, ...]:
        in_plane = _IN_PLANE_OF_SLIDE if pair.joint.slides else _IN_PLANE_OF_PIN
        components = range(6) if self.positions.mechanism.plane is None else in_plane
        free = free_components(pair.joint)
        drive = (FZ if pair.joint.slides else MZ,) if pair.driven else ()
        return (*(component for component in components if component not in free), *drive)

    def _frame(self, pair: Pair) -> Array:
        positions, plane = self.positions, self.positions.mechanism.plane
        if plane is None:
            axes = [positions.turned(pair.first, way) for way in frame(z=pair.joint.axis)[:3, :3].T]
        elif pair.joint.slides:
            along = positions.turned(pair.first, positions.axis(pair.name))
            axes = [np.broadcast_to(plane[:3, 2], along.shape), cross(along, plane[:3, 2]), along]
        else:
            return np.broadcast_to(plane[:3, :3].T, (*positions.shape, 3, 3))
        return np.stack(axes, axis=-2)


class Equilibrium:
    """`groups` are in the order in which they are placed, each held by earlier ones and by the link `base`."""

    def __init__(self, positions: Positions) -> None:
        self.positions, self.mechanism = positions, positions.mechanism
        self.base, blocks = _blocks(self.mechanism)
        self.groups = [Group(positions, links, pairs) for links, pairs in blocks]

    def with_groups(self, groups: Iterable[Group]) -> Self:
        changed = copy(self)
        changed.groups = list(groups)
        return changed

    def reactions(self, wrenches: Mapping[str, Array], rub: Callable[[Group, Array], Array] | None = None) -> Reactions:
        """To the wrenches on some links. Joints that they do not reach are left out. `rub` adds a group's friction."""
        if self.base == GROUND:
            return self.passed_on(wrenches, rub)
        moving = {link: load for link, load in wrenches.items() if link != GROUND}
        return self.passed_on(moving | {GROUND: -sum(moving.values(), np.zeros(6))}, rub)

    def passed_on(self, wrenches: Mapping[str, Array], rub: Callable[[Group, Array], Array] | None = None) -> Reactions:
        """As `reactions`, if it were `base` that the world held."""
        loads = dict(wrenches)
        found: Reactions = {}
        for group in reversed(self.groups):
            if loads.keys().isdisjoint(group.links):
                continue
            own = np.broadcast_arrays(*(loads.pop(link, np.zeros(6)) for link in group.links))
            reactions = group.reactions(np.stack(own, axis=-2))
            forces, moments = group.in_frame_axes(rub(group, reactions) if rub else reactions)
            for n, pair in enumerate(group.pairs):
                place = group.places[..., n, :]
                for link, sign in ((pair.first, -1), (pair.other, 1)):
                    force, moment = sign * forces[..., n, :], sign * moments[..., n, :]
                    if link not in (*group.links, self.base):
                        loads[link] = loads.get(link, 0) + wrench(place, force, moment)
                    if earlier := found.get((pair.name, link)):
                        force, moment = force + earlier.force, moment + earlier.moment
                    found[pair.name, link] = Reaction(place, force, moment)
        return found


def _contact(positions: Positions, pair: Pair) -> Array:
    """Where a joint's links touch. A slide touches at its carriage, whichever link is listed first."""
    if not pair.joint.travels:
        return positions.path(pair.name)
    return positions.carried(positions.mechanism.slider_of(pair.name), positions.place(pair.name))


def _blocks(mechanism: Mechanism) -> tuple[str, list[tuple[Sequence[str], list[Pair]]]]:
    """The link that holds all the rest, and the links and pairs of each group."""
    joints = mechanism.joints
    still, driven = joints[mechanism.input].links[:2]

    def pair(name: str, first: str, other: str) -> Pair:
        return Pair(name, joints[name], first, other, name == mechanism.input and other == driven)

    dyads = None if mechanism.plane is None else split_into_dyads(mechanism)
    if dyads is None:
        pairs = [pair(name, joint.links[0], other) for name, joint in joints.items() for other in joint.links[1:]]
        return GROUND, [(mechanism.links[1:], pairs)]
    blocks: list[tuple[Sequence[str], list[Pair]]] = [([driven], [pair(mechanism.input, still, driven)])]
    for dyad in dyads:
        outer = [
            pair(name, base, link) for name, base, link in zip(dyad.joints[::2], dyad.bases, dyad.links, strict=True)
        ]
        blocks.append((dyad.links, [*outer, pair(dyad.joints[1], *sorted(dyad.links))]))
    return still, blocks
