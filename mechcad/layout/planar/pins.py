"""Turns joints into pins and slots.

A revolute joint is one pin. A prismatic joint is two pins of the slider that run in a slot of the guide: they keep
it from turning, and their heads keep it captive. A slide acts the same along any parallel line, so the slot may move
aside where it would run into a hole.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, product
from typing import Literal

import numpy as np

from mechcad import units
from mechcad.catalogue.cylinders import Cylinder
from mechcad.findings import NoAnswer, error
from mechcad.geometry import flat
from mechcad.layout.outlines import geometry, hull
from mechcad.layout.planar.joinery import Joinery
from mechcad.layout.planar.stock import Stock
from mechcad.layout.planar.sweep import Footprint, Sweep, spot
from mechcad.mechanism import GROUND

OVERRUN = 0.5  # of a pin's diameter, beyond each end of the travel
_ROD_SWING = 0.25  # of a slot's length: the room beside its middle for the rod to swing in


@dataclass(frozen=True, eq=False)
class Pin:
    """Anything that passes through plates along z. `places` has one entry for each setting.

    It carries the mechanism's `joints`, moves with `owner`, and slides in the slot `slide` of the link `guide`. A
    `shaft` is keyed to its owner's plates by a flat, which faces away from the direction `along`. A `bolt` clamps
    plates of one link together.
    """

    name: str
    places: tuple[complex, ...]
    links: tuple[str, ...]
    owner: str
    joinery: Joinery
    joints: tuple[str, ...] = ()
    slide: str = ""
    guide: str = ""
    kind: Literal["pin", "shaft", "bolt"] = "pin"
    along: complex = 1
    off_frame: bool = False  # its slot belongs to the ground, but is in a guide plate of its own

    @property
    def at(self) -> complex:
        return self.places[0]

    @property
    def anchor(self) -> str:
        """The hole or slot of the frame that it passes through, if any."""
        if self.off_frame:
            return ""
        return self.slide if self.guide == GROUND else self.name if GROUND in self.links else ""

    @cached_property
    def footprint(self) -> Footprint:
        radii = {"pin": self.joinery.radius, "shaft": self.joinery.shaft_radius, "bolt": self.joinery.bolt_radius}
        return spot(self.owner, self.places, radii[self.kind])

    @property
    def hole(self) -> "Feature":
        return Feature("hole", self.name, tuple(dict.fromkeys(self.places)), self.joinery, (self.name,))

    def keyed_to(self, link: str, along: complex) -> "Pin":
        return replace(self, owner=link, kind="shaft", along=along / abs(along))


@dataclass(frozen=True)
class Feature:
    """Something that a link must have room for, and the `pins` that pass through it.

    The `places` of a hole are its centres in all settings, those of a slot its two ends. A `ring` runs on an
    eccentric of `radius`, and a `cheek` covers that eccentric from the side. A `tip` has no hole: it is a
    corner of the outline, or the room for a screw that the frame adds.
    """

    kind: Literal["hole", "slot", "point", "tip", "ring", "cheek"]
    name: str
    places: tuple[complex, ...]
    joinery: Joinery
    pins: tuple[str, ...] = ()
    radius: float = 0.0

    @property
    def lines(self) -> list[tuple[complex, ...]]:
        """The centre line of each opening."""
        return [self.places] if self.kind == "slot" else [(place,) for place in self.places]


@dataclass(frozen=True)
class Eccentric:
    """The joint of `pin`, enlarged into a disc of its owner. The pins `through` lie inside the disc and hold it."""

    pin: Pin
    radius: float
    strap: str  # the link that runs on it
    through: tuple[str, ...]


@dataclass
class Pinning:
    """`others` holds each link's features that are not the holes of pins.

    `guides` holds the features of each guide plate: a slot of the ground, then the holes of the posts that carry it.
    """

    pins: dict[str, Pin] = field(default_factory=dict)
    others: dict[str, list[Feature]] = field(default_factory=dict)
    eccentrics: list[Eccentric] = field(default_factory=list)
    guides: list[tuple[Feature, ...]] = field(default_factory=list)

    def features(self, link: str) -> list[Feature]:
        holes = [pin.hole for pin in self.pins.values() if link in pin.links and link != pin.guide]
        return holes + self.others.get(link, [])

    def has_room(self, link: str, line: tuple[complex, ...], joinery: Joinery) -> bool:
        return all(
            geometry(line).distance(geometry(other)) >= (joinery.spacing + feature.joinery.spacing) / 2 + feature.radius
            for feature in self.features(link)
            for other in feature.lines
        )


def revolute_pins(sweep: Sweep, stock: Stock, cylinders: Mapping[str, Cylinder]) -> Pinning:
    """Joints drawn at one place of a link share a pin. The pin in a cylinder's eye has the size of that eye."""
    joints, pins = sweep.mechanism.joints, dict[str, Pin]()
    eyes = {link: cylinder.eye_bore for slide, cylinder in cylinders.items() for link in joints[slide].links}
    for joint in sorted((n for n in joints if not joints[n].slides), key=lambda name: name != sweep.mechanism.input):
        name, places, links, served = joint, sweep.places(joint), joints[joint].links, [joint]
        for pin in pins.values():
            if set(pin.links) & set(links) and np.allclose(pin.places, places, rtol=0, atol=1e-6):
                name, links = pin.name, tuple(dict.fromkeys((*pin.links, *links)))
                served = [*pin.joints, joint]
                break
        bores = [eyes[link] for link in links if link in eyes]
        joinery = stock.joinery(min(bores)) if bores else stock.for_pin(*served)
        owner = GROUND if GROUND in links else min(links, key=lambda link: link in eyes)
        pins[name] = Pin(name, places, links, owner, joinery, tuple(served))
    return Pinning(pins)


def too_close(pinning: Pinning, link: str) -> Iterator[tuple[Feature, Feature, float, float]]:
    """Pairs of a link's holes that are too near each other, with their distance and the distance that they need."""
    holes = [
        (feature, place) for feature in pinning.features(link) if feature.kind == "hole" for place in feature.places
    ]
    for (first, a), (second, b) in combinations(holes, 2):
        needed = (first.joinery.spacing + second.joinery.spacing) / 2
        if first is second:  # only one of an adjustable joint's holes holds a pin at a time
            needed = first.joinery.widest_bore + 0.4 * first.joinery.sizes.pin
        if abs(a - b) < needed:
            yield first, second, abs(a - b), needed


def add_slides(pinning: Pinning, sweep: Sweep, stock: Stock, cylinders: Mapping[str, Cylinder]) -> None:
    """Completes the pinning, or says which joints have no room."""
    joints = sweep.mechanism.joints
    for link in sweep.mechanism.links[1:]:  # close pivots of the frame can go in different plates
        for first, second, distance, needed in too_close(pinning, link):
            which = f"The two holes of {first.name}" if first is second else f"Joints {first.name} and {second.name}"
            pin = max(first.joinery.sizes.pin, second.joinery.sizes.pin)
            apart, room = (units.length(each, ".3g") for each in (distance, needed))
            message = f"{which} are {apart} apart on '{link}', and with a {units.stock(pin)} pin they need {room}."
            remedy = "Scale the design up, set a smaller fabrication.pin or thickness, or try any other candidate."
            raise NoAnswer(error("joints-too-close", message, remedy))
    # Slides on the frame go last: their slots have the most freedom to move aside.
    for name in sorted(joints, key=lambda name: GROUND in joints[name].links):
        if joints[name].slides and name not in cylinders:
            _add_slide(pinning, name, sweep, stock)


def _add_slide(pinning: Pinning, name: str, sweep: Sweep, stock: Stock) -> None:
    own = stock.for_pin(name, f"{name}.2")
    along = complex(flat(sweep.mechanism.joints[name].axis))
    for guide, slider, places, shared in _carriages(pinning, name, sweep, own):
        joinery = shared.joinery if shared else own
        if shared and joinery.sizes.pin < own.sizes.pin:  # both pins run in one slot, so the smaller one grows
            joinery = own
        travel = np.array([(sweep.seen_from(guide, sweep.path(slider, p)) - places[0]) / along for p in places]).real
        overrun = OVERRUN * joinery.sizes.pin
        ends = (places[0] + along * (travel.min() - overrun), places[0] + along * (travel.max() + overrun))
        fresh = places[1:] if shared else places
        posts = _guide_posts(pinning, ends, joinery) if guide == GROUND and shared else ()
        fits = posts or pinning.has_room(guide, ends, joinery)
        if fits and all(pinning.has_room(slider, (place,), joinery) for place in fresh):
            labels, settings = [name, f"{name}.2"][: len(fresh)], len(sweep.places(name))
            pin = Pin(name, (), (slider, guide), slider, joinery, (name,), name, guide, off_frame=bool(posts))
            for label, place in zip(labels, fresh, strict=True):
                pinning.pins[label] = replace(pin, name=label, places=(place,) * settings)
            if shared:
                links, joints = (*shared.links, guide), (*shared.joints, name)
                pinning.pins[shared.name] = replace(
                    pin, name=shared.name, places=shared.places, links=links, joints=joints
                )
                labels.append(shared.name)
            slot = Feature("slot", name, ends, joinery, tuple(labels))
            if posts:
                pinning.pins |= {post.name: post for post in posts}
                pinning.guides.append((slot, *(post.hole for post in posts)))
            else:
                pinning.others.setdefault(guide, []).append(slot)
            return
    message = f"There is no room for the slot of joint {name} beside the other holes of its links."
    raise NoAnswer(
        error("no-room-for-slot", message, "Set a smaller fabrication.pin. In a sketch, move the joint aside.")
    )


def _guide_posts(pinning: Pinning, ends: tuple[complex, complex], joinery: Joinery) -> tuple[Pin, ...]:
    """Pistons in line cannot share the frame's slot, so each further one has a guide plate, on a post at each side."""
    middle, span = sum(ends) / 2, ends[1] - ends[0]
    for slot in pinning.others.get(GROUND, []):
        in_line = all(abs(((end - middle) / span).imag) < 1e-6 for end in slot.places)
        if in_line and geometry(slot.places).distance(geometry(ends)) < joinery.spacing:
            names = [f"{slot.name}-post-{k}" for k in (1, 2)]
            if names[0] in pinning.pins:
                return tuple(pinning.pins[each] for each in names)
            aside = 1j * span / abs(span) * round(joinery.sizes.width + max(joinery.spacing, _ROD_SWING * abs(span)))
            places = (middle + aside, middle - aside)
            if all(pinning.has_room(GROUND, (place,), joinery) for place in places):
                return tuple(
                    Pin(each, (place,), (GROUND,), GROUND, joinery, kind="bolt")
                    for each, place in zip(names, places, strict=True)
                )
    return ()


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
    for guide, slider in roles:
        for pin in pinning.pins.values():
            free = slider in pin.links and guide not in pin.links and not pin.slide and len(set(pin.places)) == 1
            if (
                free
                and abs(((pin.at - at) / along).imag) < joinery.sizes.width
                and abs(pin.at - at) <= bases[slider] * 2
            ):
                base = max(bases[slider], 1.3 * pin.joinery.spacing)
                seconds = [pin.at + way * base * along for way in (1, -1)]
                if guide == GROUND:  # away from the rod, which would have to pass over it
                    rod = np.mean([place for link in pin.links for place in spots(link)])
                    seconds.sort(key=lambda second: -abs(second - rod))
                else:
                    seconds.sort(key=lambda second: geometry(hull([*spots(guide), second]), True).envelope.length)
                yield from ((guide, slider, (pin.at, second), pin) for second in seconds)
    step = max(1.05 * joinery.spacing, mechanism.size / 10)
    for shift in sorted((complex(*steps) for steps in product(range(-10, 11), repeat=2)), key=abs):
        for guide, slider in roles:
            half = max(bases[slider], 2.5 * joinery.spacing, 0.7 * abs(shift) * step) / 2 * along
            yield guide, slider, (at + shift * step * along - half, at + shift * step * along + half), None
