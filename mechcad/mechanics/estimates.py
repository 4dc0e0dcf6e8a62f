"""Play and effort for a whole batch of planar linkages, from a few positions. The searches steer by these."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from mechcad.design import Design
from mechcad.design.fabrication import Fabrication
from mechcad.findings import InputError
from mechcad.geometry import TURN, Array, flat, stacked
from mechcad.kinematics.planar.batch import FAR, Sweep, Wrench, batch_of
from mechcad.mechanics.fits import usual_fits
from mechcad.mechanics.load_case import LoadCase, for_input, load_case
from mechcad.mechanism import GROUND, Joint, Mechanism, Point

BETWEEN_SAMPLES = 1.02  # an allowance for the peaks that the samples miss
_PUSHES = np.exp(1j * np.pi * np.arange(12) / 12)
_LONGEST_LINKS = np.geomspace(10, 2000, 24)


def estimated_play(design: Design, sweep: Sweep, lengths: Array) -> Array:
    """[..., 1]. The `lengths` of the links [..., k] decide the size of the pins, and so the gaps."""
    longest = np.fmax.reduce(np.where(lengths < FAR, lengths, 0), axis=-1, keepdims=True)
    gap = np.interp(longest, _LONGEST_LINKS[:-1], _hole_gaps(design.fabrication)[1:])
    return BETWEEN_SAMPLES * gap * _play_per_gap(sweep)


def effort_share(design: Design, sweep: Sweep) -> Array | None:
    """The peak effort [..., 1] over `require.max_effort`. None without that limit, or if it cannot be estimated."""
    if most := design.require.max_effort:
        with suppress(InputError):  # the loads may name a link that only some candidates have
            case, limit = load_case(design, sweep.batch.chain), for_input(most, sweep.batch.chain, "require.max_effort")
            return None if case.requests else BETWEEN_SAMPLES * _effort(sweep, case) / limit
    return None


@lru_cache(maxsize=4)
def _hole_gaps(fabrication: Fabrication) -> list[float]:
    """The radial gap of a hole, for each of _LONGEST_LINKS."""
    pivot = Joint((GROUND, "link"), (0, 0, 0))
    bars = (Mechanism({"A": pivot, "B": replace(pivot, at=(length, 0, 0))}, "A") for length in _LONGEST_LINKS)
    return [usual_fits(fabrication, bar).gaps["A", "link"] for bar in bars]


def _play_per_gap(sweep: Sweep) -> Array:
    """Σ|F| over the holes for a unit load on P or on the output, in the worst direction: see `mechanics.play`."""
    chain = sweep.batch.chain
    if "P" in chain.points:
        forces = sweep.statics([Wrench(chain.points["P"].link, sweep.trace("P"), way) for way in (1, 1j)])[0]
        forces = forces[..., :1] * _PUSHES.real + forces[..., 1:] * _PUSHES.imag
    else:
        name = str(chain.output)
        way = sweep.batch.along.get(name, 0)
        forces = sweep.statics(
            [Wrench(chain.joints[name].links[1], sweep.trace(name), way, name not in sweep.batch.along)]
        )[0]
    return np.nan_to_num(2 * abs(forces).sum(axis=-2).max(axis=(-2, -1))[..., None], nan=FAR)


def _effort(sweep: Sweep, case: LoadCase) -> Array:
    """The peak, in N·mm or N. Friction and the bodies' spin are left to the verifier."""
    loads = list(_loads(sweep, case))
    efforts = sweep.statics([load for load, _ in loads] or [Wrench(GROUND)])[1]
    resists = [opposes for _, opposes in loads] or [False]
    peak = abs(np.where(resists, case.direction * abs(efforts), efforts).sum(axis=-1)).max(axis=-1, keepdims=True)
    return np.nan_to_num(peak, nan=FAR**2)


def _loads(sweep: Sweep, case: LoadCase) -> Iterator[tuple[Wrench, bool]]:
    """Each with whether it resists the motion."""
    inputs = sweep.inputs
    for load in case.loads:
        place, acts = _carried(sweep, Point(load.link, load.at)), np.ones(1, bool)
        if load.during and sweep.batch.chain.input_unit == "deg":
            acts = (inputs - load.during[0]) % TURN <= ((load.during[1] - load.during[0]) % TURN or TURN)
        elif load.during:
            acts = (inputs >= min(load.during)) & (inputs <= max(load.during))
        yield Wrench(load.link, place, acts * flat(load.force), acts * load.torque[2]), load.resists
        second = np.diff(place, 2) * (case.speed / (inputs[..., 1:2] - inputs[..., :1])) ** 2
        acceleration = stacked([second[..., :1], second, second[..., -1:]])
        yield Wrench(load.link, place, load.mass * (flat(case.gravity) - acceleration) / 1000), False
    for spring in case.springs:
        a, b = (_carried(sweep, end) for end in spring.ends)
        pull = (b - a) / abs(b - a) * spring.tension(abs(b - a))
        yield from ((Wrench(spring.ends[0].link, a, pull), False), (Wrench(spring.ends[1].link, b, -pull), False))


def _carried(sweep: Sweep, spot: Point) -> Array:
    """A spot that names a joint or point of the chain is at that one's place in each linkage."""
    chain: Mechanism = sweep.batch.chain
    named = [name for name, place in batch_of(chain).at.items() if place[0] == flat(spot.at)]
    return sweep.carry(spot.link, sweep.batch.at[named[0]] if named else flat(spot.at))
