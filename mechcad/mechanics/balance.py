"""Chooses a spring that can be bought, and its two mounts, so that the peak effort is least.

A spring of length L and tension T adds T·dL/dq to the effort. For a given pair of mounts the best spring follows from a
small fit, so only the mounts are searched: a seeded random sample, drawn ever closer round the best so far.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

import numpy as np

from mechcad.catalogue.springs import END_MARGIN, GAS_STRUTS, OVERLAP, coil_springs
from mechcad.geometry import Array, vec
from mechcad.kinematics.motion import Motion
from mechcad.mechanics.cases import evaluate
from mechcad.mechanics.dynamics import effort_of
from mechcad.mechanics.fits import Fits
from mechcad.mechanics.load_case import LoadCase, PlacedSpring, SpringRequest
from mechcad.mechanics.machine import Machine
from mechcad.mechanism import GROUND, Point

SAMPLES = 25  # over the range
FIRST_MOUNTS, LATER_MOUNTS, ROUNDS, KEPT = 800, 110, 8, 8
MOUNT_STEP = 0.1  # mm
NO_EFFORT = 1e-6
# Costs beside the peak effort, as shares of the peak without the spring.
FORCE_COST = 0.002  # for each multiple of the force that would do at a lever as long as the mechanism
CROSSING_COST = 0.05  # for a spring that crosses a pin, or a frame mount that a link crosses
UNUSABLE = 1e3


@dataclass(frozen=True)
class _Choice:
    """For each pair of mounts: the spring's place in its table, and its tension [pair, sample]."""

    index: Array
    tension: Array
    usable: Array


def balanced(machine: Machine) -> LoadCase:
    """Its loads, with a spring for each request. A request stays if no spring helps, or none is needed."""
    assert machine.loading
    motion, requests = _in_every_setting(machine), machine.loading.requests
    case = replace(machine.loading, requests=())
    for done, request in enumerate(requests):
        # Each takes an equal share, so that a pair of struts comes out as a pair.
        share = _steady_effort(replace(machine, loading=case)) / (len(requests) - done)
        idle = bool(abs(share).max() < NO_EFFORT)
        if not idle and (spring := _Search(motion, request, share, machine.fits).best()):
            case = replace(case, springs=(*case.springs, spring))
        else:
            case = replace(case, requests=(*case.requests, replace(request, idle=idle)))
    return case


def refilled(machine: Machine) -> LoadCase:
    """Its loads, with each chosen gas strut filled to suit the links' masses. The strut's body and its mounts stay."""
    assert machine.loading
    motion, case = _in_every_setting(machine), machine.loading
    springs = list(case.springs)
    for n, spring in enumerate(case.springs):
        strut = next(
            (s for s in GAS_STRUTS if spring.cylinder and s.filled(spring.force).name == spring.cylinder.name), None
        )
        if spring.balancing and strut:
            others = replace(case, springs=(*springs[:n], *springs[n + 1 :]))
            ends = np.array([[end.at for end in spring.ends]])
            rates = _lengths(motion, (spring.ends[0].link, spring.ends[1].link), ends)[2]
            forces = np.arange(strut.least, strut.most + 1, strut.step)
            peaks = abs(_steady_effort(replace(machine, loading=others)) - forces[:, None] * rates).max(axis=1)
            force = float(forces[peaks.argmin()])
            springs[n] = replace(spring, force=force, cylinder=strut.filled(force))
    return replace(case, springs=tuple(springs))


def _in_every_setting(machine: Machine) -> Motion:
    """The samples of one setting after another, since one spring must serve them all."""
    motions = [mover.motion(np.linspace(*mover.mechanism.span, SAMPLES)) for mover in machine.movers.values()]
    parts = zip(*((each.inputs, each.poses, each.velocities, each.accelerations) for each in motions), strict=True)
    return Motion(machine.mechanism, *map(np.concatenate, parts))


def _steady_effort(machine: Machine) -> Array:
    """At those samples, the mean of the two strokes: a spring cannot help against what always opposes the motion."""
    strokes: dict[str, list[Array]] = {}
    for case in machine.cases:
        state = evaluate(case.without_friction(), np.linspace(*machine.mechanism.span, SAMPLES))
        strokes.setdefault(case.name.setting, []).append(effort_of(state))
    return np.concatenate([np.mean(efforts, axis=0) for efforts in strokes.values()])


def _lengths(motion: Motion, links: tuple[str, str], mounts: Array) -> tuple[Array, Array, Array]:
    """From mounts [pair, end, 3]: their places [end, pair, sample, 3], then L and dL/dq [pair, sample]."""
    moved = np.stack(
        [
            (orders[:, :, :3, :3].reshape(-1, 3) @ mounts[:, end].T).T.reshape(len(mounts), 2, -1, 3)
            + orders[:, :, :3, 3]
            for end, orders in enumerate(motion.of(link)[:2] for link in links)
        ]
    )
    span, rate = np.moveaxis(moved[1] - moved[0], 1, 0)
    lengths = np.maximum(np.sqrt(np.einsum("psi,psi->ps", span, span)), 1e-9)
    return moved[:, :, 0], lengths, np.einsum("psi,psi->ps", span, rate) / lengths


class _Search:
    def __init__(self, motion: Motion, request: SpringRequest, effort: Array, fits: Fits) -> None:
        self.motion, self.request, self.effort = motion, request, effort
        self.mechanism = mechanism = motion.mechanism
        self.peak = abs(effort).max()
        self.usual_force = self.peak / (1 if mechanism.input_unit == "mm" else mechanism.size)
        self.room = 8 * max(fits.radii.values())  # between two pins: a link's width and half an eye
        self.low, self.high = np.array(request.boxes, float).transpose(1, 0, 2)
        self.flatten = np.eye(3) if mechanism.plane is None else mechanism.plane[:3, :2]
        if mechanism.plane is not None:  # a planar spring gains nothing from leaving the plane
            normal = abs(mechanism.plane[:3, 2]) > 1 - 1e-9
            self.low[:, normal] = self.high[:, normal] = np.clip(0, self.low, self.high)[:, normal]
        self.pins = {name: motion.trace(name)[0] @ self.flatten for name, j in mechanism.joints.items() if not j.slides}

    def best(self) -> PlacedSpring | None:
        kinds = {"gas": self._gas, "coil": self._coil}
        found = {kind: self._mounts(fit) for kind, fit in kinds.items() if self.request.type in (kind, None)}
        kind = min(found, key=lambda key: found[key][0])
        cost, mounts = found[kind]
        if cost >= UNUSABLE:
            return None
        _, lengths, rates = _lengths(self.motion, self.request.links, mounts[None])
        choice = kinds[kind](lengths, rates)
        a, b = (Point(link, vec(at)) for link, at in zip(self.request.links, mounts, strict=True))
        if kind == "gas":
            force = float(-choice.tension[0, 0])
            return PlacedSpring((a, b), force=force, cylinder=GAS_STRUTS[choice.index[0]].filled(force), balancing=True)
        coil = coil_springs()[choice.index[0]]
        cylinder = coil.between(lengths.min(), lengths.max())
        return PlacedSpring((a, b), coil.rate, coil.free_length, cylinder=cylinder, balancing=True)

    def _mounts(self, fit: Callable[[Array, Array], _Choice]) -> tuple[float, Array]:
        random, extent = np.random.default_rng(0), self.high - self.low
        kept, costs = np.empty((0, 2, 3)), np.empty(0)
        trials = self.low + extent * random.random((FIRST_MOUNTS, 2, 3))
        for step in range(ROUNDS + 1):
            trials = np.clip(np.round(np.round(trials / MOUNT_STEP) * MOUNT_STEP, 6), self.low, self.high)
            kept, costs = np.r_[kept, trials], np.r_[costs, self._costs(trials, fit)]
            order = np.argsort(costs, kind="stable")[:KEPT]
            kept, costs = kept[order], costs[order]
            base, plus, minus = kept[random.integers(KEPT, size=(3, LATER_MOUNTS))]
            scatter = 0.15 * 0.65**step * extent * random.normal(size=base.shape)
            trials = base + random.random((LATER_MOUNTS, 1, 1)) * (plus - minus + scatter)
        return float(costs[0]), kept[0]

    def _costs(self, mounts: Array, fit: Callable[[Array, Array], _Choice]) -> Array:
        places, lengths, rates = _lengths(self.motion, self.request.links, mounts)
        choice = fit(lengths, rates)
        peaks = abs(self.effort + choice.tension * rates).max(axis=1) / self.peak
        usable = choice.usable & (peaks < 1) & self._has_room(mounts)
        costs = peaks + FORCE_COST * abs(choice.tension).max(axis=1) / self.usual_force + UNUSABLE * ~usable
        near = usable & (costs <= np.sort(costs)[KEPT] + CROSSING_COST)  # no other can come to be kept
        costs[near] += CROSSING_COST * self._crosses(places[:, near] @ self.flatten)
        return costs

    def _has_room(self, mounts: Array) -> Array:
        """A mount that is free to move keeps clear of its link's joints."""
        clear = np.ones(len(mounts), bool)
        for end, link in enumerate(self.request.links):
            for joint in self.mechanism.joints_of(link).values() if (self.low[end] < self.high[end]).any() else ():
                clear &= np.linalg.norm((mounts[:, end] - joint.at) @ self.flatten, axis=1) >= self.room
        return clear

    def _crosses(self, places: Array) -> Array:
        """Such a spring may still be built, in a layer beyond the pin, but the layout is likelier to fail."""
        crosses = np.zeros(places.shape[1], bool)
        for pin in self.pins.values():
            crosses |= _distance(pin, places[0], places[1]) < self.room / 2
        if GROUND in self.request.links:
            mount = places[self.request.links.index(GROUND)]
            for link in self.mechanism.links[1:]:
                for a, b in combinations([name for name in self.mechanism.joints_of(link) if name in self.pins], 2):
                    crosses |= _distance(mount, self.pins[a], self.pins[b]) < self.room
        return crosses

    def _gas(self, lengths: Array, rates: Array) -> _Choice:
        weights = np.ones_like(rates)
        for _ in range(5):  # Lawson's reweighting leads least squares toward the least peak
            force = (weights * rates) @ self.effort / ((weights * rates**2).sum(axis=1) + 1e-300)
            weights *= abs(self.effort - force[:, None] * rates) / self.peak + 1e-6
        closed, stroke, least, most, step = np.transpose(
            [(s.body.closed, s.body.stroke, s.least, s.most, s.step) for s in GAS_STRUTS]
        )
        fits = (closed + END_MARGIN <= lengths.min(axis=1)[:, None]) & (
            lengths.max(axis=1)[:, None] <= closed + stroke - END_MARGIN
        )
        misses = np.where(fits, abs(np.clip(force[:, None], least, most) - force[:, None]), np.inf)
        index = misses.argmin(axis=1)
        force = np.clip(np.round(force / step[index]) * step[index], least[index], most[index])
        return _Choice(index, np.broadcast_to(-force[:, None], rates.shape), fits.any(axis=1))

    def _coil(self, lengths: Array, rates: Array) -> _Choice:
        """The effort is e + k·(L·L′) − k·L₀·L′, so its square is a quadratic form in each spring's (1, k, k·L₀)."""
        rate, free, length, longest, bore = _coil_table()
        terms = np.stack(np.broadcast_arrays(self.effort, lengths * rates, -rates), axis=1)
        mixes = np.stack([np.ones_like(rate), rate, rate * free])
        squares = (terms @ np.swapaxes(terms, 1, 2)).reshape(-1, 9) @ (mixes[:, None] * mixes).reshape(9, -1)
        shortest, furthest = lengths.min(axis=1)[:, None], lengths.max(axis=1)[:, None]
        fits = (length + END_MARGIN <= shortest) & (furthest + END_MARGIN <= longest)
        fits &= 2 * shortest - furthest >= 2 * bore + OVERLAP + 3 * END_MARGIN
        index = np.where(fits, squares, np.inf).argmin(axis=1)
        return _Choice(index, rate[index, None] * (lengths - free[index, None]), fits.any(axis=1))


@cache
def _coil_table() -> Array:
    return np.transpose([(c.rate, c.free_length, c.length, c.longest, c.eye_bore) for c in coil_springs()])


def _distance(point: Array, start: Array, end: Array) -> Array:
    """The least distance, over the samples, from a point to a segment. Each is [..., sample, coordinate]."""
    along, offset = end - start, point - start
    dot = "...i,...i->..."
    share = np.clip(np.einsum(dot, offset, along) / (np.einsum(dot, along, along) + 1e-300), 0, 1)
    gap = offset - share[..., None] * along
    return np.sqrt(np.einsum(dot, gap, gap).min(axis=-1))
