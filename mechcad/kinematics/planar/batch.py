"""Many sets of dimensions of one planar chain at once: what the searches move and measure.

Points are complex numbers. An array has the batch's shape, and then one axis for the samples of the input.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry import Array, Z, flat, spatial, vec
from mechcad.kinematics.jet import Jet, terms_of
from mechcad.kinematics.planar.dyads import Dyad, Placer
from mechcad.kinematics.planar.groups import split_into_dyads
from mechcad.kinematics.positions import Positions
from mechcad.mechanism import Mechanism, Point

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
    def moved(self, inputs: Array) -> "BatchPositions":
        """For a chain of dyads. Each keeps its assembly, and a pose is NaN wherever the chain does not close."""
        dyads = split_into_dyads(self.chain)
        assert dyads is not None, "only a chain of dyads is placed in closed form"
        placer = self.placer(dyads, inputs)
        return BatchPositions(
            self, inputs, {link: placer.displacement(link) for link in self.chain.links}, placer, dyads
        )

    def placer(self, dyads: Sequence[Dyad], inputs: Array | Jet) -> Placer:
        placer = Placer(self.chain, self.at, self.along, inputs)
        for dyad in dyads:
            placer.place(dyad)
        return placer


class BatchPositions(Positions):
    """A batch at its `inputs`. A link's pose (rotation, shift) takes z to rotation·z + shift.

    `placer` and `dyads` are those that made the poses, if the chain is one of dyads.
    """

    def __init__(
        self,
        batch: Batch,
        inputs: Array,
        poses: Mapping[str, tuple[Any, Any]],
        placer: Placer | None = None,
        dyads: Sequence[Dyad] = (),
    ) -> None:
        self.batch, self.mechanism = batch, batch.chain
        self.inputs, self.poses = inputs, poses
        self._placer, self.dyads = placer, dyads

    @cached_property
    def shape(self) -> tuple[int, ...]:
        parts = (*self.batch.at.values(), *(part for pose in self.poses.values() for part in pose))
        return np.broadcast_shapes(*map(np.shape, parts))

    @cached_property
    @np.errstate(all="ignore")
    def transmission(self) -> Array:
        """The angles of one dyad after another: [..., dyad × sample]. Other chains have none."""
        sines = [self._placer.closure(dyad).transmission_sine for dyad in self.dyads] if self._placer else []
        each = [np.broadcast_to(sine, self.shape) for sine in sines] or [np.empty((*self.shape[:-1], 0))]
        return np.arcsin(np.minimum(np.concatenate(each, axis=-1), 1))

    def carry(self, link: str, point: Any, order: int = 0) -> Array:
        rotation, shift = self._pose(link, order)
        return np.broadcast_to(rotation * point + shift, self.shape)

    def trace(self, name: str) -> Array:
        """As `path`, in complex numbers."""
        return self.carry(self.mechanism.spots[name].link, self.batch.at[name])

    def value(self, name: str) -> Array:
        """A joint's travel, or its turn within ±π."""
        first, second = self.mechanism.joints[name].links[:2]
        if name not in self.batch.along:
            return np.angle(self.poses[second][0] / self.poses[first][0])
        travel = self.trace(name) - self.carry(first, self.batch.at[name])
        return (travel / (self.poses[first][0] * self.batch.along[name])).real

    def place(self, name: str) -> Array:
        return spatial(np.atleast_1d(self.batch.at[name]))

    def axis(self, name: str) -> Array:
        return spatial(np.atleast_1d(self.batch.along[name])) if name in self.batch.along else np.array([Z])

    def located(self, spot: Point) -> Array:
        """What names a joint or point of the chain is at that one's place in each linkage."""
        named = (name for name, own in self.mechanism.spots.items() if own.at == spot.at)
        return next(map(self.place, named), np.array(spot.at))

    def carried(self, link: str, at: ArrayLike, order: int = 0) -> Array:
        return spatial(self.carry(link, flat(at), order))

    def turned(self, link: str, vector: ArrayLike, back: bool = False) -> Array:
        rotation = np.conj(self.poses[link][0]) if back else self.poses[link][0]
        result = spatial(np.broadcast_to(rotation * flat(vector), self.shape))
        result[..., 2] = np.asarray(vector)[..., 2]
        return result

    def angular(self, link: str, order: int = 1) -> Array:
        rate = np.imag(self._pose(link, order)[0] / self.poses[link][0])
        return np.broadcast_to(rate, self.shape)[..., None] * Z

    def _pose(self, link: str, order: int) -> tuple[Any, Any]:
        return self._derivatives[link][order - 1] if order else self.poses[link]

    @cached_property
    @np.errstate(all="ignore")
    def _derivatives(self) -> dict[str, list[tuple[Any, Any]]]:
        """Exact for a chain of dyads, and otherwise from the differences between samples."""
        found = {}
        placer = self.batch.placer(self.dyads, Jet(self.inputs, 1.0)) if self._placer else None
        for link, pose in self.poses.items():
            if placer:
                rotations, shifts = (terms_of(part)[1:] for part in placer.displacement(link))
            else:
                rotations, shifts = map(self._differences, pose)
            found[link] = list(zip(rotations, shifts, strict=True))
        return found

    def _differences(self, values: Any) -> tuple[Array, Array]:
        steps = np.gradient(self.inputs, axis=-1)
        steps = np.where(steps == 0, np.inf, steps)
        rate = np.gradient(np.broadcast_to(values, self.shape), axis=-1) / steps
        return rate, np.gradient(rate, axis=-1) / steps


def batch_of(mechanism: Mechanism) -> Batch:
    """One mechanism in the xy plane, as a batch of one."""
    at = {name: flat([spot.at]) for name, spot in mechanism.spots.items()}
    return Batch(mechanism, at, {name: flat([j.axis]) for name, j in mechanism.joints.items() if j.slides})
