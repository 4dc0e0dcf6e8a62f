"""The straight members of a spatial link, as a tree of beams."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from mechcad.geometry import Array, frame
from mechcad.mechanics.forces import Wrench
from mechcad.mechanics.strength.checks import Check, Size, Subject
from mechcad.mechanics.strength.samples import Samples
from mechcad.mechanics.structure import LoadedBar
from mechcad.mechanism import GROUND

_STATIONS = 9  # along each bar
_ROOT = 1.3  # the rise in stress where a bar meets a hub


def bar_checks(bars: Sequence[LoadedBar], loads: Samples) -> Iterator[Check]:
    for link in dict.fromkeys(bar.link for bar in bars):
        own = [bar for bar in bars if bar.link == link]
        wrenches = [w for (_, name), w in loads.reactions.items() if name == link] + list(loads.applied.get(link, ()))
        nodes = np.concatenate([np.linspace(bar.ends[0], bar.ends[1], _STATIONS) for bar in own])
        tree = _tree(nodes, rooted=link == GROUND)
        places = [np.linalg.norm(nodes - w.at.mean(axis=0), axis=1).argmin() for w in wrenches]
        for number, bar in enumerate(own):
            cuts = []
            for node in range(number * _STATIONS, (number + 1) * _STATIONS - 1):
                parted = tree.copy()
                parted[node, node + 1] = parted[node + 1, node] = 0
                pieces = connected_components(parted, directed=False)[1]
                # A post of the frame stands on its first end, so it carries what lies toward its second.
                beyond = [w for w, place in zip(wrenches, places, strict=True) if pieces[place] == pieces[node + 1]]
                cuts += [_resultant(beyond, nodes[end], len(loads.inputs)) for end in (node, node + 1)]
            yield from _beam_checks(bar, np.stack(cuts, axis=1), loads.inputs)


def _tree(nodes: Array, rooted: bool) -> Array:
    """Each bar's own stations in a row, and the bars joined where they come nearest, or at their roots."""
    cost = 1 + np.linalg.norm(nodes[:, None] - nodes, axis=2)
    along = np.flatnonzero(np.arange(len(nodes)) % _STATIONS < _STATIONS - 1)
    cost[along, along + 1] = 0.5
    if rooted:
        cost[::_STATIONS, ::_STATIONS] = 0.5
    return np.asarray(minimum_spanning_tree(np.triu(cost, 1)).toarray())


def _resultant(wrenches: Sequence[Wrench], about: Array, samples: int) -> Array:
    parts = (np.hstack([w.force, w.moment + np.cross(w.at - about, w.force)]) for w in wrenches)
    return sum(parts, np.zeros((samples, 6)))


def _beam_checks(bar: LoadedBar, carried: Array, inputs: Array) -> Iterator[Check]:
    """`carried` is [sample, cut, 6]. A rectangle is taken to be bent the weak way, whichever way it lies."""
    span = np.subtract(bar.ends[1], bar.ends[0])
    axes, length = frame(z=span)[:3, :3], float(np.linalg.norm(span))
    force, moment = carried[..., :3] @ axes, carried[..., 3:] @ axes
    pull, bend, torque = force[..., 2], np.hypot(moment[..., 0], moment[..., 1]), abs(moment[..., 2])
    if bar.depth is None:
        area, inertia = np.pi * bar.width**2 / 4, np.pi * bar.width**4 / 64
        modulus, polar = np.pi * bar.width**3 / 32, np.pi * bar.width**3 / 16
    else:
        short, long = sorted((bar.width, bar.depth))
        area, inertia = long * short, long * short**3 / 12
        modulus, polar = area**2 / (6 * np.hypot(long, short)), long * short**2 / (3 + 1.8 * short / long)

    def sizes(power: float) -> tuple[Size, ...]:
        if bar.depth is None:
            return (Size("width", bar.link, bar.width, power),)
        return Size("width", bar.link, bar.width, power / 2), Size("thickness", bar.link, bar.depth, power / 2)

    subject, strength = Subject(bar.part, "", inputs), bar.material.strength * bar.material.across
    yield subject.worst("tension", _ROOT * abs(pull) / area, strength, *sizes(2))
    stress = np.hypot(abs(pull) / area + bend / modulus, np.sqrt(3) * torque / polar)
    yield subject.worst("bending", _ROOT * stress, strength, *sizes(3))
    yield subject.worst("torsion", _ROOT * torque / polar, strength / np.sqrt(3), *sizes(3))
    # A rod that carries no moment at its ends is pinned at both. Any other is taken as a cantilever.
    pinned = bar.link != GROUND and bend[:, [0, -1]].max() <= 0.1 * bar.width * abs(pull).max()
    euler = np.pi**2 * bar.material.modulus * inertia / (area * (length if pinned else 2 * length) ** 2)
    yield subject.worst(
        "buckling", np.maximum(0, -pull) / area, 1 / (1 / euler + 1 / bar.material.strength), *sizes(3.5)
    )
