"""Flat shapes that move with the links, and which of them pass over each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from mechcad.geometry import Array, flat
from mechcad.layout.view import View

SAMPLES = 721
COARSE = slice(None, None, 8)  # the samples that give a first answer
_ROUNDING = 1e-6  # mm: shapes that are planned just far enough apart do not meet


@dataclass(frozen=True, eq=False)
class Footprint:
    """All that lies within `radius` of `shape`, which moves with `link`. It is moved by `shifts` in each setting."""

    link: str
    shape: shapely.Geometry
    radius: float
    shifts: tuple[complex, ...] = (0j,)

    @cached_property
    def key(self) -> bytes:
        """Equal for equal footprints, of which the forms of one link have many."""
        return repr((self.link, self.radius, self.shifts)).encode() + self.shape.wkb

    @cached_property
    def sides(self) -> tuple[Array, Array]:
        """The start and the end of each side. A point has one side, of no length."""
        pieces = shapely.get_parts(self.shape)
        lines = [line for p in pieces for line in (shapely.get_rings(p) if p.geom_type == "Polygon" else [p])]
        chains = [flat(shapely.get_coordinates(line)) for line in lines]
        chains = [chain if len(chain) > 1 else np.repeat(chain, 2) for chain in chains]
        return np.concatenate([chain[:-1] for chain in chains]), np.concatenate([chain[1:] for chain in chains])

    @cached_property
    def corners(self) -> Array:
        return np.unique(np.concatenate(self.sides))

    def edge_distance(self, places: Array) -> Array:
        """From each place to the nearest side of `shape`."""
        starts, lengths, turns = self._frames
        least = np.full(places.shape, np.inf)
        for start, length, turn in zip(starts, lengths, turns, strict=True):
            local = (places - start) * turn
            along = local.real - np.minimum(np.maximum(local.real, 0), length)
            least = np.minimum(least, along * along + local.imag * local.imag)
        return np.sqrt(least)

    @cached_property
    def _frames(self) -> tuple[list[complex], list[float], list[complex]]:
        """Each side's start, its length, and the turn that lays it along x."""
        starts, ends = self.sides
        return starts.tolist(), abs(ends - starts).tolist(), np.exp(-1j * np.angle(ends - starts)).tolist()


def spot(link: str, places: Sequence[complex], radius: float) -> Footprint:
    """A disc. `places` holds its centre, or its centre in each setting."""
    first = places[0]
    return Footprint(link, shapely.Point(first.real, first.imag), radius, tuple(place - first for place in places))


class Sweep:
    """A planar mechanism's motion in each of its settings, in the standard view. The `inputs` are the user's."""

    def __init__(self, view: View) -> None:
        self.view, self.mechanism = view, view.mechanism
        self.inputs = view.course.inputs(np.linspace(0, 1, SAMPLES))
        poses, links = view.poses(self.inputs), view.mechanism.links
        # {link: [setting, sample]}
        self._spins = dict(zip(links, np.moveaxis(flat(poses[..., :2, 0]), -1, 0).copy(), strict=True))
        self._shifts = dict(zip(links, np.moveaxis(flat(poses[..., :2, 3]), -1, 0).copy(), strict=True))
        self._boxes: dict[bytes, tuple[float, float, float, float]] = {}
        self._met: dict[tuple[bytes, bytes, float], bool] = {}

    def places(self, joint: str) -> tuple[complex, ...]:
        """Where a joint is in each setting."""
        own = self.mechanism.joints[joint].at
        spots = [own, *(s.at if s.joint == joint else own for s in self.mechanism.settings.values())]
        return tuple(complex(flat(spot)) for spot in spots)

    def path(self, link: str, point: complex | Sequence[complex]) -> Array:
        """[setting, sample] on the ground. `point` is one place, or one for each setting."""
        return self._spins[link] * np.reshape(point, (-1, 1)) + self._shifts[link]

    def seen_from(self, link: str, path: Array, samples: slice = slice(None)) -> Array:
        return (path - self._shifts[link][:, samples]) * self._spins[link][:, samples].conj()

    def corner_paths(self, footprint: Footprint, samples: slice = slice(None)) -> Array:
        """[corner, setting, sample] on the ground."""
        places = footprint.corners[:, None, None] + np.reshape(footprint.shifts, (-1, 1))
        return self._spins[footprint.link][:, samples] * places + self._shifts[footprint.link][:, samples]

    def box(self, footprint: Footprint) -> tuple[float, float, float, float]:
        """The least x and y and the greatest x and y that it ever reaches."""
        if footprint.key not in self._boxes:
            paths, reach = self.corner_paths(footprint), footprint.radius
            x, y = paths.real, paths.imag
            self._boxes[footprint.key] = x.min() - reach, y.min() - reach, x.max() + reach, y.max() + reach
        return self._boxes[footprint.key]

    def meet(self, a: Footprint, b: Footprint, gap: float) -> bool:
        """Whether the two come within `gap` of each other anywhere in the motion."""
        key = (min(a.key, b.key), max(a.key, b.key), gap)
        if key not in self._met:
            self._met[key] = self._meet(a, b, gap)
        return self._met[key]

    def covers(self, footprint: Footprint, places: Array, reach: float) -> Array:
        """For each place on the ground, whether the footprint ever comes within `reach` of it. It errs toward yes."""
        left, bottom, right, top = self.box(footprint)
        x, y, result = places.real, places.imag, np.zeros(len(places), bool)
        near = (x > left - reach) & (x < right + reach) & (y > bottom - reach) & (y < top + reach)
        if near.any():
            spins, shifts = self._spins[footprint.link][:, COARSE], self._shifts[footprint.link][:, COARSE]
            seen = (places[near, None, None] - shifts) * spins.conj() - np.reshape(footprint.shifts, (-1, 1))
            inside = shapely.contains_xy(footprint.shape, seen[..., 0].real, seen[..., 0].imag).any(axis=1)
            result[near] = inside | _passes(footprint, seen, footprint.radius + reach).any(axis=(1, 2))
        return result

    def hides(self, footprint: Footprint, disc: Footprint) -> Array:
        """At each coarse sample of the first setting, whether the footprint overlaps a disc."""
        seen = self._corners_seen(disc, footprint, COARSE)[0, 0]
        return shapely.distance(footprint.shape, shapely.points(seen.real, seen.imag)) < footprint.radius + disc.radius

    def _meet(self, a: Footprint, b: Footprint, gap: float) -> bool:
        first, second = self.box(a), self.box(b)
        apart = max(first[0] - second[2], first[1] - second[3], second[0] - first[2], second[1] - first[3])
        reach = a.radius + b.radius + gap - _ROUNDING
        if apart > gap + 0.1 * reach:
            return False
        if a.link == b.link:
            return self._start_within(a, b, reach)
        # Two shapes that start apart first meet where a corner of one reaches the other.
        doubtful = []
        for moving, still in ((a, b), (b, a))[: 1 if len(a.corners) == len(b.corners) == 1 else 2]:
            seen = self._corners_seen(moving, still, COARSE)
            least = still.edge_distance(seen).min()
            if least < reach:
                return True
            doubtful += [(moving, still)] * bool(least < reach + abs(seen[..., 1:] - seen[..., :-1]).max())
        if len(a.corners) + len(b.corners) > 3 and self._start_within(a, b, reach):
            return True
        return any(_passes(still, self._corners_seen(moving, still), reach).any() for moving, still in doubtful)

    def _corners_seen(self, moving: Footprint, still: Footprint, samples: slice = slice(None)) -> Array:
        return self.seen_from(still.link, self.corner_paths(moving, samples), samples) - np.reshape(
            still.shifts, (-1, 1)
        )

    def _start_within(self, a: Footprint, b: Footprint, reach: float) -> bool:
        for setting in range(len(self._spins[a.link])):
            back = self._spins[b.link][setting, 0].conjugate()
            spin = self._spins[a.link][setting, 0] * back
            shift = (self._shifts[a.link][setting, 0] - self._shifts[b.link][setting, 0]) * back
            shift += spin * a.shifts[setting % len(a.shifts)] - b.shifts[setting % len(b.shifts)]
            turn = np.array([[spin.real, spin.imag], [-spin.imag, spin.real]])
            moved = shapely.set_coordinates(a.shape, shapely.get_coordinates(a.shape) @ turn + (shift.real, shift.imag))
            if moved.distance(b.shape) < max(reach, _ROUNDING):
                return True
        return False


def _passes(footprint: Footprint, paths: Array, reach: float) -> Array:
    """For each step of the paths [..., sample], whether it may come within `reach` of a side.

    A chord of length s whose ends are both d away comes no nearer than √(d² - s²/4), and the path bows from its chord.
    """
    distances, steps = footprint.edge_distance(paths), abs(np.diff(paths))
    bow = abs(np.diff(paths, 2)).max(axis=-1, keepdims=True) / 4
    return np.minimum(distances[..., :-1], distances[..., 1:]) < np.hypot(reach + bow, steps / 2)
