"""Turns joints into pins and slots.

A revolute joint is one pin. A prismatic joint is two pins of the slider that run in a slot of the guide: they keep
it from turning, and their heads keep it captive. A slide acts the same along any parallel line, so the slot may move
aside where it would run into a hole.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from mechcad.findings import NoAnswer, error
from mechcad.geometry import flat
from mechcad.layout.outlines import geometry, hull
from mechcad.layout.planar.joinery import Joinery
from mechcad.layout.planar.sweep import Sweep
from mechcad.mechanism import GROUND

OVERRUN = 0.5  # of a pin's diameter, beyond each end of the travel


@dataclass(frozen=True)
class Pin:
    """`places` has one entry for each setting. The pin moves with `owner`, and slides in the slot named `slide`."""

    name: str
    places: tuple[complex, ...]
    links: tuple[str, ...]
    owner: str
    slide: str = ""
    guide: str = ""

    @property
    def at(self) -> complex:
        return self.places[0]

    @property
    def anchor(self) -> str:
        """The hole or slot of the frame that it passes through, if any."""
        return self.slide if self.guide == GROUND else self.name if GROUND in self.links else ""


@dataclass(frozen=True)
class Slot:
    name: str
    link: str
    ends: tuple[complex, complex]


@dataclass
class Pinning:
    pins: dict[str, Pin]
    slots: list[Slot] = field(default_factory=list)

    def features(self, link: str) -> list[tuple[str, tuple[complex, ...]]]:
        """(name, centre line) of each hole and slot in a link."""
        pins = [pin for pin in self.pins.values() if link in pin.links and link != pin.guide]
        holes = [(pin.name, (place,)) for pin in pins for place in dict.fromkeys(pin.places)]
        return [*holes, *((slot.name, slot.ends) for slot in self.slots if slot.link == link)]

    def has_room(self, link: str, line: tuple[complex, ...], spacing: float) -> bool:
        return all(geometry(line).distance(geometry(other)) >= spacing for _, other in self.features(link))


def plan_pins(sweep: Sweep, joinery: Joinery) -> Pinning:
    joints = sweep.mechanism.joints
    pinning = Pinning({})
    for name in sorted(joints, key=lambda name: name != sweep.mechanism.input):
        if not joints[name].slides:
            _add_pin(pinning, name, sweep.places(name), joints[name].links)
    for link in sweep.mechanism.links[1:]:  # close pivots of the frame can go in different plates
        _check_spacing(pinning, link, joinery)
    # Slides on the frame go last: their slots have the most freedom to move aside.
    for name in sorted(joints, key=lambda name: GROUND in joints[name].links):
        if joints[name].slides:
            _add_slide(pinning, name, sweep, joinery)
    return pinning


def _add_pin(pinning: Pinning, name: str, places: tuple[complex, ...], links: tuple[str, ...]) -> None:
    """Joints drawn at one place of a link share a pin."""
    for pin in pinning.pins.values():
        if set(pin.links) & set(links) and np.allclose(pin.places, places, rtol=0, atol=1e-6):
            name, links = pin.name, tuple(dict.fromkeys((*pin.links, *links)))
            break
    pinning.pins[name] = Pin(name, places, links, GROUND if GROUND in links else links[0])


def _check_spacing(pinning: Pinning, link: str, joinery: Joinery) -> None:
    holes = pinning.features(link)
    for index, (first, (a,)) in enumerate(holes):
        for second, (b,) in holes[:index]:
            # Only one of an adjustable joint's holes holds a pin at a time.
            needed = joinery.bore("running").diameter + 0.4 * joinery.sizes.pin if first == second else joinery.spacing
            if abs(a - b) < needed:
                which = f"The two holes of {first}" if first == second else f"Joints {second} and {first}"
                raise NoAnswer(
                    error(
                        "joints-too-close",
                        f"{which} are {abs(a - b):.3g} mm apart on '{link}', and with a {joinery.sizes.pin:g} mm pin "
                        f"they need {needed:.3g} mm.",
                        "Scale the design up, set a smaller fabrication.pin or thickness, or pick another candidate.",
                    )
                )


def _add_slide(pinning: Pinning, name: str, sweep: Sweep, joinery: Joinery) -> None:
    for guide, slider, places, shared in _carriages(pinning, name, sweep, joinery):
        along = complex(flat(sweep.mechanism.joints[name].axis))
        travel = np.array([(sweep.seen_from(guide, sweep.path(slider, p)) - places[0]) / along for p in places]).real
        overrun = OVERRUN * joinery.sizes.pin
        ends = (places[0] + along * (travel.min() - overrun), places[0] + along * (travel.max() + overrun))
        fresh = places[1:] if shared else places
        if pinning.has_room(guide, ends, joinery.spacing) and all(
            pinning.has_room(slider, (place,), joinery.spacing) for place in fresh
        ):
            pinning.slots.append(Slot(name, guide, ends))
            if shared:
                links = (*shared.links, guide)
                pinning.pins[shared.name] = replace(shared, links=links, owner=slider, slide=name, guide=guide)
            for number, place in enumerate(fresh):
                label = f"{name}.2" if number else name
                pinning.pins[label] = Pin(
                    label, (place,) * len(sweep.places(name)), (slider, guide), slider, name, guide
                )
            return
    message = f"There is no room for the slot of joint {name} beside the other holes of its links."
    raise NoAnswer(error("no-room-for-slot", message, "Move the joint's `at` aside, or set a smaller fabrication.pin."))


def _carriages(
    pinning: Pinning, name: str, sweep: Sweep, joinery: Joinery
) -> Iterator[tuple[str, str, tuple[complex, complex], Pin | None]]:
    """(guide, slider, its two pins, the revolute pin that serves as the first), the most natural first."""
    mechanism = sweep.mechanism
    joint = mechanism.joints[name]
    at, along = complex(flat(joint.at)), complex(flat(joint.axis))

    def spots(link: str) -> list[complex]:
        points = [point.at for point in mechanism.points.values() if point.link == link]
        return [complex(flat(spot)) for spot in (*(j.at for j in mechanism.joints_of(link).values()), *points)]

    def extent(link: str) -> float:
        return max(abs(spot - at) for spot in spots(link))

    sliders = sorted(
        (link for link in joint.links if link != GROUND), key=lambda link: (extent(link), link != joint.links[1])
    )
    roles = [(next(link for link in joint.links if link != slider), slider) for slider in sliders]
    # Pins far apart keep a slider with a long overhang from jamming.
    bases = {slider: max(1.3 * joinery.spacing, 0.5 * extent(slider)) for slider in sliders}
    middle = np.mean([flat(j.at) for j in mechanism.joints.values()])
    for guide, slider in roles:
        for pin in pinning.pins.values():
            free = slider in pin.links and guide not in pin.links and not pin.slide and len(set(pin.places)) == 1
            if (
                free
                and abs(((pin.at - at) / along).imag) < joinery.sizes.width
                and abs(pin.at - at) <= bases[slider] * 2
            ):
                seconds = [pin.at + way * bases[slider] * along for way in (1, -1)]
                if guide == GROUND:  # away from the rod, which would have to pass over it
                    seconds.sort(key=lambda second: -abs(second - middle))
                else:
                    seconds.sort(key=lambda second: geometry(hull([*spots(guide), second]), True).envelope.length)
                yield from ((guide, slider, (pin.at, second), pin) for second in seconds)
    step = max(1.05 * joinery.spacing, mechanism.size / 10)
    for shift in sorted((complex(*steps) for steps in product(range(-10, 11), repeat=2)), key=abs):
        for guide, slider in roles:
            half = max(bases[slider], 2.5 * joinery.spacing, 0.7 * abs(shift) * step) / 2 * along
            yield guide, slider, (at + shift * step * along - half, at + shift * step * along + half), None
