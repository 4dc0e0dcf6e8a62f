"""Many sets of dimensions of one planar chain at once: what the searches move and measure.

Points are complex numbers. An array has the batch's shape, and then one axis for the samples of the input.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mechcad.geometry import Array, flat, vec
from mechcad.kinematics.planar.groups import split_into_dyads
from mechcad.kinematics.planar.screening import Placer
from mechcad.mechanism import GROUND, Mechanism

FAR = 1e6  # mm: a pivot further away stands for a slide


@dataclass(frozen=True)
class Batch:
    """`chain` gives the structure. `at` [..., 1] places its joints and points, and `along` directs its slides."""

    chain: Mechanism
    at: Mapping[str, Any]
    along: Mapping[str, Any] = field(default_factory=dict)

    def placed(self, factor: Any, shift: Any = 0) -> "Batch":
        """Turned and scaled by the complex `factor`, then shifted."""
        at = {name: place * factor + shift for name, place in self.at.items()}
        return Batch(self.chain, at, {name: way * factor / abs(way * factor) for name, way in self.along.items()})

    def mechanism(self) -> Mechanism:
        """For a batch of one."""
        at, along = ({n: vec(complex(np.ravel(z)[0])) for n, z in own.items()} for own in (self.at, self.along))
        joints = {n: replace(joint, at=at[n], axis=along.get(n, joint.axis)) for n, joint in self.chain.joints.items()}
        return replace(
            self.chain, joints=joints, points={n: replace(p, at=at[n]) for n, p in self.chain.points.items()}
        )

    @np.errstate(all="ignore")
    def moved(self, inputs: Array) -> "Sweep":
        """For a chain of dyads. Each keeps its assembly, and a pose is NaN wherever the chain does not close."""
        dyads = split_into_dyads(self.chain)
        assert dyads is not None, "only a chain of dyads is placed in closed form"
        placer = Placer(dict(self.at), dict(self.along))
        placer.move(self.chain, dyads, inputs if self.chain.input in self.along else np.exp(1j * inputs))
        poses = {link: (placer.spin(link), placer.carry(link, np.zeros(1))) for link in self.chain.links}
        if placer.still != GROUND:
            back, origin = poses[GROUND][0].conj(), poses[GROUND][1]
            poses = {link: (back * spin, back * (shift - origin)) for link, (spin, shift) in poses.items()}
        return Sweep(self, inputs, poses, tuple(placer.transmission_sine(dyad) for dyad in dyads))


class Wrench(NamedTuple):
    """A force through a place on a link, and a torque."""

    link: str
    place: Any = 0j
    force: Any = 0j
    torque: Any = 0.0


@dataclass(frozen=True)
class Sweep:
    """A batch at its `inputs`. A link's pose (spin, shift) takes z to spin·z + shift. `sines` are each dyad's sin μ."""

    batch: Batch
    inputs: Array
    poses: Mapping[str, tuple[Any, Any]]
    sines: Sequence[Array] = ()

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*(np.shape(part) for pose in self.poses.values() for part in pose))

    @cached_property
    def transmission(self) -> Array:
        """The angles of one dyad after another: [..., dyad × sample]."""
        return np.arcsin(np.minimum(np.concatenate([np.broadcast_to(s, self.shape) for s in self.sines], axis=-1), 1))

    def carry(self, link: str, point: Any) -> Array:
        spin, shift = self.poses[link]
        return np.broadcast_to(spin * point + shift, self.shape)

    def trace(self, name: str) -> Array:
        """Where a point is, or a joint on its second link."""
        chain = self.batch.chain
        link = chain.points[name].link if name in chain.points else chain.joints[name].links[1]
        return self.carry(link, self.batch.at[name])

    def value(self, name: str) -> Array:
        """A joint's travel, or its turn within ±π."""
        first, second = self.batch.chain.joints[name].links[:2]
        if name not in self.batch.along:
            return np.angle(self.poses[second][0] / self.poses[first][0])
        travel = self.trace(name) - self.carry(first, self.batch.at[name])
        return (travel / (self.poses[first][0] * self.batch.along[name])).real

    def statics(self, loads: Sequence[Wrench]) -> tuple[Array, Array]:
        """For each load alone: the joints' forces, complex [..., sample, pair, load], and the input's effort.

        By virtual work these are the derivatives of the loaded place by each joint's gap, and by the input.
        """
        chain, reactions = self.batch.chain, list[tuple[Any, ...]]()
        for name, joint in chain.joints.items():
            place = self.trace(name)
            way = self.poses[joint.links[0]][0] * self.batch.along[name] if joint.slides else 0
            held = [(1j * way, 0), (0, 1), (way, 0)] if joint.slides else [(1, 0), (1j, 0), (0, 1)]
            reactions += [(joint.links[0], link, place, *each) for link in joint.links[1:] for each in held[:2]]
            if name == chain.input:
                drive = (*joint.links[:2], place, *held[2])
        matrix = np.zeros((*self.shape, len(chain.links), 3, len(reactions) + 1 + len(loads)))
        for column, (first, second, place, force, torque) in enumerate(
            [*reactions, drive, *((GROUND, *w) for w in loads)]
        ):
            parts = np.real(force), np.imag(force), (np.conj(place) * force).imag + torque
            for row, part in enumerate(parts):
                matrix[..., chain.links.index(second), row, column] = part
                matrix[..., chain.links.index(first), row, column] = -part
        count = len(reactions) + 1
        matrix = matrix[..., 1:, :, :].reshape(*self.shape, count, count + len(loads))
        sizes = -_solved(matrix[..., :count], matrix[..., count:])
        ways = np.stack([np.broadcast_to(reaction[3], self.shape) for reaction in reactions], axis=-1)
        forces = sizes[..., :-1, :] * ways[..., None]
        return forces[..., ::2, :] + forces[..., 1::2, :], sizes[..., -1, :]


def _solved(matrices: Array, targets: Array) -> Array:
    """NaN for a linkage at a dead point, or with a link of no length."""
    try:
        return np.linalg.solve(matrices, targets)
    except np.linalg.LinAlgError:
        singular = (np.linalg.slogdet(matrices).sign == 0)[..., None, None]
        regular = np.where(singular, np.eye(matrices.shape[-1]), matrices)
        return np.where(singular, np.nan, np.linalg.solve(regular, targets))


def batch_of(mechanism: Mechanism) -> Batch:
    """One mechanism in the xy plane, as a batch of one."""
    at = {name: flat([joint.at]) for name, joint in mechanism.joints.items()}
    at |= {name: flat([point.at]) for name, point in mechanism.points.items()}
    return Batch(mechanism, at, {name: flat([j.axis]) for name, j in mechanism.joints.items() if j.slides})
