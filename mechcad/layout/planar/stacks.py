"""Strings plates, spacers and a fastening on one axis, and says in words how they go on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from mechcad.geometry import Array, rotation
from mechcad.layout.parts import Instance, Part, Step
from mechcad.layout.planar.joinery import Fastening, Joinery, at_height, piled, thickness_of
from mechcad.layout.planar.plates import Axes


@dataclass(frozen=True)
class Stack:
    instances: tuple[Instance, ...]
    step: Step
    bottom: float
    by_feel: bool


def make_stack(
    name: str,
    link: str,
    axes: Axes,
    plates: Sequence[tuple[Part, float]],
    joinery: Joinery,
    fasten: Callable[[float], Fastening],
    head_up: bool = False,
    on_top: Sequence[Part] = (),
    underneath: Sequence[Part] = (),
) -> Stack:
    """`plates` come with their heights, lowest first, and are placed elsewhere. All the rest moves with `link`."""
    thickness = joinery.sizes.thickness
    low, high = plates[0][1] - sum(map(thickness_of, underneath)), plates[-1][1] + thickness
    between: list[tuple[Part, Array | None]] = [*piled(list(underneath), low)]
    for (plate, height), following in zip(plates, [*plates[1:], None], strict=True):
        rings = joinery.spacers(following[1] - height - thickness) if following else list(on_top)
        between += [(plate, None), *piled(rings, height + thickness)]
    high += sum(map(thickness_of, on_top))
    fastening = fasten(high - low)
    start = at_height(high) @ rotation((1, 0, 0), np.pi) if head_up else at_height(low)
    near, far = ([(part, start @ place) for part, place in end] for end in (fastening.near, fastening.far))
    ordered = [*near, *between[:: -1 if head_up else 1], *far]
    base = axes.placement(0)
    instances = tuple(Instance(part, link, base @ place, name) for part, place in ordered if place is not None)
    names = tuple(part.name for part, _ in ordered)
    runs = [(key, len(list(run))) for key, run in groupby(names[1:])]
    sequence = ", ".join(f"{count} x {key}" if count > 1 else key for key, count in runs)
    text = f"Pass {names[0]} from the {'front' if head_up else 'back'} through: {sequence}. {fastening.advice}"
    step = Step(name, text, names, (axes.origin.real, axes.origin.imag, (low + high) / 2), (0.0, 0.0, 1.0))
    return Stack(instances, step, low - (fastening.above if head_up else fastening.below), fastening.by_feel)
