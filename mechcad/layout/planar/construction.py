"""From a layering to the parts: links, frame, joints and the drive."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from mechcad.findings import Finding, listing, warning
from mechcad.geometry import Array, carry, flat, translation, vec
from mechcad.layout.hardware import tables
from mechcad.layout.outlines import hull
from mechcad.layout.parts import Instance, Layout, Part, Step
from mechcad.layout.planar.bodies import Footprints, Skeleton
from mechcad.layout.planar.frame import plan_frame
from mechcad.layout.planar.joinery import Bore, piled, thickness_of
from mechcad.layout.planar.layers import Layers
from mechcad.layout.planar.pins import Pin
from mechcad.layout.planar.plates import Axes, Opening, keyed_bore, make_plate
from mechcad.layout.planar.sizes import THINNEST_WEB
from mechcad.layout.planar.stacks import Stack, make_stack
from mechcad.mechanism import GROUND

HAND_CRANK = "hand-crank"


class Construction:
    """Works in the mechanism's plane; `layout` turns the result back into the mechanism's own coordinates."""

    def __init__(
        self, footprints: Footprints, skeletons: Mapping[str, Skeleton], layers: Layers, driven: str, motor: bool
    ) -> None:
        self.footprints, self.layers, self.driven, self.motor = footprints, layers, driven, motor
        self.joinery, self.pinning, self.mechanism = footprints.joinery, footprints.pinning, footprints.sweep.mechanism
        self.shaft = self.pinning.pins.get(layers.scheme.shaft)
        self.crank_radius = (
            max(1.5 * self.joinery.spacing, 7 * self.joinery.sizes.pin) if self.shaft and not motor else 0
        )
        behind = self.crank_radius and self.crank_radius + self.joinery.sizes.width
        self.frame = plan_frame(footprints, skeletons, layers, behind)
        self.findings: list[Finding] = []
        self.fixed: list[Instance] = []  # all that stays put when the mechanism is adjusted
        self.plates: dict[tuple[str, float], Part] = {}
        self.axes: dict[str, Axes] = {}
        self._add_frame()
        for link in footprints.links:
            origin = self.shaft.at if self.shaft and link == driven else footprints.nodes(link)[0]
            self.axes[link] = Axes.toward_furthest(origin, footprints.nodes(link))
            self._add_plate(link, link, layers.links[link], skeletons[link], list(self._openings(link)))

    def layout(self) -> Layout:
        # Joints off the frame come first, while their heads can still be reached.
        pins = sorted(self.pinning.pins.values(), key=lambda pin: (bool(pin.anchor), self.layers.span(pin)))
        stacks = [self._pin_stack(pin) for pin in pins if pin is not self.shaft] + self._posts()
        rear = min([0.0, *(stack.bottom for stack in stacks)])
        stacks += self._drive(self.shaft, rear) if self.shaft else []
        mounting = self._mounting(rear)
        if by_feel := [stack.step.joint for stack in stacks if stack.by_feel]:
            self.findings.append(
                warning(
                    "no-shoulder-screw",
                    f"No shoulder screw is stocked for {listing(by_feel)}, so a plain thread serves as the pin there.",
                    "Do not tighten those lock nuts fully: leave the end play given in the order of assembly.",
                )
            )
        plane = self.footprints.sweep.plane
        steps = [*self._with_preparation([stack.step for stack in stacks]), mounting]
        return Layout(
            self.joinery.sizes,
            self._instances(stacks, plane),
            tuple(replace(step, at=vec(carry(plane, step.at)), axis=vec(plane[:3, 2])) for step in steps),
            tuple(self.findings),
            {GROUND: 0, **self.layers.links},
            {name: self._instances(stacks, plane, index) for index, name in enumerate(self.mechanism.settings, 1)},
        )

    def _instances(self, stacks: list[Stack], plane: Array, setting: int = 0) -> tuple[Instance, ...]:
        instances = [replace(instance, placement=plane @ instance.placement) for instance in self.fixed]
        for stack in stacks:
            pin = self.shaft if stack.step.joint == HAND_CRANK else self.pinning.pins.get(stack.step.joint)
            shift = plane @ translation(vec(pin.places[setting] - pin.at if pin else 0j))
            instances += [replace(instance, placement=shift @ instance.placement) for instance in stack.instances]
        return tuple(instances)

    def _openings(self, link: str, layer: int = 0) -> Iterator[Opening]:
        """`layer` picks one of the frame's plates."""
        openings = []
        for name, line in self.pinning.features(link):
            if link == GROUND and self.layers.anchors[name] != layer:
                continue
            pin = None if len(line) == 2 else self.pinning.pins[name]
            if pin is None:
                openings.append(Opening(name, line, self.joinery.bore("slot")))
            elif pin is self.shaft and link == self.driven:
                openings.append(Opening(name, line, keyed_bore(self.joinery), keyed=True))
            else:
                own = link == pin.owner and pin is not self.shaft
                openings.append(Opening(name, line, self.joinery.bore("own" if own else "running")))
        yield from openings
        for name, point in self.mechanism.points.items():
            if point.link == link and not layer and (hole := self._point_hole(name, complex(flat(point.at)), openings)):
                openings.append(hole)
                yield hole

    def _point_hole(self, name: str, at: complex, others: list[Opening]) -> Opening | None:
        """As large as a pin where there is room, and smaller beside another hole."""
        room, nearest = min(
            ((other.distance(at) - other.bore.diameter / 2, other) for other in others), key=lambda pair: pair[0]
        )
        diameter = min(self.joinery.bore("slot").diameter, int(2 * (room - 2 * THINNEST_WEB)))
        if diameter >= 1:
            return Opening(name, (at,), Bore(diameter))
        if abs(at - nearest.line[0]) > 1e-3:
            message = f"Point {name} is too near the hole of {nearest.name} to have a hole of its own."
            self.findings.append(
                warning("no-point-hole", message, "Mark it by hand, or use a smaller fabrication.pin.")
            )
        return None

    def _add_plate(self, name: str, link: str, layer: int, skeleton: Skeleton, openings: list[Opening]) -> None:
        height, axes = layer * self.joinery.pitch, self.axes[link]
        part = self.plates[link, height] = make_plate(name, skeleton, openings, axes, self.joinery)
        self.fixed.append(Instance(part, link, axes.placement(height)))
        self.fixed += [
            Instance(opening.bore.insert, link, Axes(opening.line[0], 1 + 0j).placement(height), opening.name)
            for opening in openings
            if opening.bore.insert
        ]

    def _add_frame(self) -> None:
        self.axes[GROUND] = Axes(self.footprints.nodes(GROUND)[0], self.frame.mounts.along)
        bore = Bore(tables.WASHERS[self.joinery.thread].bore)
        posts = [Opening(name, (at,), bore) for name, at in self._post_places().items()]
        mounts = [Opening("mount", (at,), bore) for at in self.frame.mounts.corners]
        plates = [("frame", 0, posts + mounts), *([("front-frame", self.layers.front, posts)] if posts else [])]
        for name, layer, fixings in plates:
            openings = [*self._openings(GROUND, layer), *fixings]
            skeleton = Skeleton(hull([end for opening in openings for end in opening.line]))
            self._add_plate(self._unused(name), GROUND, layer, skeleton, openings)

    def _unused(self, name: str) -> str:
        return self._unused(f"{name}-plate") if name in self.mechanism.links else name

    def _post_places(self) -> dict[str, complex]:
        return {f"post-{k}": at for k, at in enumerate(self.frame.posts.corners, 1)} if self.frame.posts else {}

    def _plates_on(self, pin: Pin) -> list[tuple[Part, float]]:
        return [(self.plates[link, height], height) for link, height in self.layers.plates(pin).items()]

    def _pin_stack(self, pin: Pin) -> Stack:
        on_top = self.layers.handle(pin) if pin.name == self.layers.scheme.handle else []
        axes, head_up = Axes(pin.at, self.axes[pin.owner].along), self.layers.head_is_up(pin)
        return make_stack(
            pin.name, pin.owner, axes, self._plates_on(pin), self.joinery, self.joinery.pin, head_up, on_top
        )

    def _posts(self) -> list[Stack]:
        plates = [(part, height) for (link, height), part in self.plates.items() if link == GROUND]
        return [
            make_stack(name, GROUND, Axes(at, 1 + 0j), plates, self.joinery, self.joinery.bolt, head_up=True)
            for name, at in self._post_places().items()
        ]

    def _drive(self, shaft: Pin, rear: float) -> list[Stack]:
        """A D-shaft through the frame, with a stub for a motor's coupling or a hand crank behind everything."""
        joinery, plates, axes = self.joinery, self._plates_on(shaft), self.axes[self.driven]
        if self.motor:
            fasten = partial(joinery.shaft, stub=round(3 * joinery.sizes.pin - rear))
            return [make_stack(shaft.name, self.driven, axes, plates, joinery, fasten)]
        grip, end = joinery.handle(), shaft.at + axes.along * self.crank_radius
        head = joinery.pin(joinery.sizes.thickness + sum(map(thickness_of, grip))).below
        height = (rear - head - 2 * joinery.gap - joinery.sizes.thickness) // joinery.pitch * joinery.pitch
        holes = [
            Opening(shaft.name, (shaft.at,), keyed_bore(joinery), True),
            Opening("handle", (end,), joinery.bore("own")),
        ]
        crank = make_plate(self._unused(HAND_CRANK), Skeleton((shaft.at, end)), holes, axes, joinery)
        knob = make_stack(
            HAND_CRANK,
            self.driven,
            Axes(end, axes.along),
            [(crank, height)],
            joinery,
            joinery.pin,
            True,
            (),
            grip[::-1],
        )
        knob = replace(knob, instances=(Instance(crank, self.driven, axes.placement(height)), *knob.instances))
        fasten = partial(joinery.shaft, stub=0)
        return [knob, make_stack(shaft.name, self.driven, axes, [(crank, height), *plates], joinery, fasten)]

    def _mounting(self, rear: float) -> Step:
        """Feet keep the nuts behind the frame off the base."""
        corners, thread = self.frame.mounts.corners, self.joinery.thread
        foot = self.joinery.pillar(1 - rear, "foot")
        pile = piled(foot, -sum(map(thickness_of, foot)))
        for at in corners:
            self.fixed += [Instance(part, GROUND, translation(vec(at)) @ place, "mount") for part, place in pile]
        base = "to posts or a bracket that leave the shaft free behind it" if self.shaft else "to your base"
        count = f"{len(foot)} x " if len(foot) > 1 else ""
        text = f"Fix the frame {base} with four M{thread:g} screws of your own, with {count}{foot[0].name} behind each hole."
        names = (self.plates[GROUND, 0.0].name, *(part.name for part in foot))
        return Step("mount", text, names, vec(corners[0]), (0.0, 0.0, 1.0))

    def _with_preparation(self, steps: list[Step]) -> list[Step]:
        pressed = any(instance.part.role == "bearing" for instance in self.fixed)
        first = "First press every bush or bearing into its link. " if pressed else ""
        first += "Start every pin in its first plate before you close any joint, since links cover some heads. "
        return [replace(steps[0], text=first + steps[0].text), *steps[1:]]
