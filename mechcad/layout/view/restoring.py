"""Takes a layout from the standard view back to the machine as the user drew it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mechcad.geometry import Array, carry, vec
from mechcad.layout.parts import Instance, Layout, Step
from mechcad.layout.view.mirroring import MIRROR, mirrored_part, mirrored_polygon
from mechcad.mechanics.structure import LoadedBar, LoadedPin, LoadedPlate, Structure
from mechcad.mechanism import GROUND

_Homes = Mapping[str, Array]


def restored(layout: Layout, homes: _Homes) -> Layout:
    """`homes` moves each link. If they mirror, each part is mirrored instead, so that every placement stays rigid."""
    mirrors = bool(np.linalg.det(homes[GROUND]) < 0)
    parts = {part: mirrored_part(part) if mirrors else part for part in layout.parts}

    def placed(link: str, placement: Array) -> Array:
        return homes[link] @ placement @ MIRROR if mirrors else homes[link] @ placement

    def instances(standard: tuple[Instance, ...]) -> tuple[Instance, ...]:
        return tuple(replace(i, part=parts[i.part], placement=placed(i.link, i.placement)) for i in standard)

    def plate(standard: LoadedPlate) -> LoadedPlate:
        moved = replace(standard, placement=placed(standard.link, standard.placement))
        if not mirrors:
            return moved
        return replace(moved, outline=mirrored_polygon(moved.outline), holes=tuple(map(mirrored_polygon, moved.holes)))

    loaded = layout.structure
    holders = {pin.name: _holder(pin) for pin in loaded.pins}
    structure = Structure(
        tuple(_pin(pin, homes) for pin in loaded.pins),
        tuple(map(plate, loaded.plates)),
        tuple(_bar(bar, homes[bar.link]) for bar in loaded.bars),
        loaded.grip and vec(carry(homes[loaded.grip_link], loaded.grip)),
        loaded.grip_link,
    )
    # A step with no pin of its own goes with the first of its parts.
    links = {each.joint: each.link for each in reversed(layout.instances)} | holders
    return replace(
        layout,
        instances=instances(layout.instances),
        steps=tuple(_step(step, homes[links.get(step.joint, GROUND)]) for step in layout.steps),
        settings={name: instances(standard) for name, standard in layout.settings.items()},
        structure=structure,
    )


def _holder(pin: LoadedPin) -> str:
    """A link that the pin moves with."""
    return min(pin.seats, key=lambda seat: seat.fit == "slot").link


def _pin(pin: LoadedPin, homes: _Homes) -> LoadedPin:
    """A sleeve that slides on the pin is at another place along it."""
    home = homes[_holder(pin)]
    at, axis = carry(home, pin.at), home[:3, :3] @ pin.axis
    seats = []
    for seat in pin.seats:
        slid = round(float((carry(homes[seat.link], pin.at) - at) @ axis), 6)
        seats.append(replace(seat, low=seat.low + slid, high=seat.high + slid))
    return replace(pin, at=vec(at), axis=vec(axis), seats=tuple(seats))


def _bar(bar: LoadedBar, home: Array) -> LoadedBar:
    start, end = (vec(carry(home, place)) for place in bar.ends)
    return replace(bar, ends=(start, end))


def _step(step: Step, home: Array) -> Step:
    return replace(step, at=vec(carry(home, step.at)), axis=vec(home[:3, :3] @ step.axis))
