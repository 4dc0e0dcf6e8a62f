"""From the layers to the parts: links, frame, joints and the drive. All of it is in the standard view."""

import math
import re
from dataclasses import replace
from functools import partial

import numpy as np

from mechcad import units
from mechcad.catalogue import tables
from mechcad.findings import Finding
from mechcad.geometry import Z, carry, flat, translation, vec
from mechcad.layout.hardware.cylinders import place_cylinder
from mechcad.layout.parts import Instance, Part, Step
from mechcad.layout.planar.congruence import laid_on
from mechcad.layout.planar.drive import MOTOR
from mechcad.layout.planar.forms import Panel
from mechcad.layout.planar.frame import FRONT, no_room
from mechcad.layout.planar.joinery import Bore, thickness_of
from mechcad.layout.planar.layers import Layers, fasten
from mechcad.layout.planar.ordering import ZERO
from mechcad.layout.planar.pins import Pin
from mechcad.layout.planar.plates import Axes, Opening, make_plate, openings_for, point_hole
from mechcad.layout.planar.room import BOX, Slab
from mechcad.layout.planar.sequence import Move, assembly_order
from mechcad.layout.planar.stacks import Stack, Strung, make_stack
from mechcad.layout.planar.sweep import spot
from mechcad.layout.shapes import Plate
from mechcad.mechanism import GROUND

HAND_CRANK = "hand-crank"
_OUR_PARTS = re.compile(r"(front-)?frame|hand-crank|input-shaft|(spacer|handle|foot|post|pin|clip|shaft)-[\d.x]+")
_LOADS = " This pin loads the spring, so hold the linkage firmly while you fit it."
_WINDOWS = "The windows only save weight: take them from the DXF, or leave them out."


class Construction:
    """`plates` and `stacks` are by the name of their panel and their pin. `fixed` holds all else."""

    def __init__(self, layers: Layers) -> None:
        self.layers, self.site, self.frame, self.drive = layers, layers.site, layers.plan.frame, layers.plan.drive
        self.pins, self.panels = dict(layers.pins), list(layers.panels)
        self.heights = {panel.name: layers.height(panel) for panel in self.panels}
        self.findings: list[Finding] = []
        self.plates: dict[str, Instance] = {}
        self.fixed: list[Instance] = []
        self.stacks: dict[str, Stack] = {}
        self.steps: list[Step] = []
        self._add_cylinders()
        # Plates of one shape are one part, which is named for the link that the user listed first.
        listed = self.site.sweep.view.mover.mechanism.links
        for panel in sorted(self.panels, key=lambda panel: (panel.name not in (ZERO, FRONT), listed.index(panel.link))):
            if not panel.cylinder:
                self._add_plate(panel)
        shaft = self.drive.shaft.name if self.drive.shaft else ""
        # How far the ordinary pins stand out behind the frame.
        self.rear = min(
            [0.0, *(layers.reach(p)[0] for n, p in self.pins.items() if n not in (shaft, self.drive.rear_grip))]
        )
        moves = assembly_order(layers)
        for move in moves:
            if move.name == MOTOR:
                self._add_motor()
            else:
                self._add_stack(self.pins[move.name], move)
        self._add_feet()
        self._require_the_box()
        self.steps[0] = replace(self.steps[0], text=self._preparation(moves) + self.steps[0].text)

    def strung(self, pin: Pin) -> list[Strung]:
        """The plates on a pin, from the back."""
        strung = []
        for panel in sorted(
            (each for each in self.panels if pin.name in each.pins), key=lambda p: self.heights[p.name]
        ):
            instance, low = self.plates[panel.name], self.heights[panel.name]
            words = instance.part.name
            if panel.link != GROUND and not re.fullmatch(rf"{re.escape(panel.link)}(-\D.*)?|{HAND_CRANK}", words):
                words += f" (as {panel.link})"
            words += " turned over" * bool(instance.placement[2, 2] < 0 and not panel.cylinder)
            words += _which_hole(instance, pin)
            words = f"the slot of {words}" if panel.link == pin.guide else words
            strung.append(Strung(instance.part, low, low + panel.thickness, words))
        return strung

    def _add_cylinders(self) -> None:
        for slide, cylinder in self.site.brief.cylinders.items():
            barrel, rod = self.site.mechanism.joints[slide].links
            middle = self.heights[barrel] + cylinder.eye_width / 2
            a, b = (self.site.simplest[link].panels[0].places[0] for link in (barrel, rod))
            eyes = (a.real, a.imag, middle), (b.real, b.imag, middle)
            self.plates[barrel], self.plates[rod] = place_cylinder(cylinder, (barrel, rod), eyes, (Z, Z))

    def _add_plate(self, panel: Panel) -> None:
        is_back, base, height = panel.name == ZERO, self.site.stock.base, self.heights[panel.name]
        openings = [opening for feature in panel.features for opening in openings_for(panel, feature, self.pins)]
        if is_back:
            bore = Bore(tables.WASHERS[self.frame.joinery.thread].bore)
            openings += [Opening("mount", (at,), bore) for at in self.frame.mounts]
            openings += [Opening("motor", (at,), Bore(m.bore)) for at in self.drive.screws if (m := self.drive.motor)]
        for point in (each for each in panel.features if each.kind == "point"):
            hole = point_hole(point, openings)
            if isinstance(hole, Opening):
                openings.append(hole)
            elif hole not in self.findings:
                self.findings.append(hole)
        origin = openings[0].line[0]
        axes = Axes(origin, self.frame.along) if panel.link == GROUND else Axes.toward_furthest(origin, panel.places)
        plate = make_plate(panel, openings, axes, self.width(panel), self.frame.cut_to if is_back else None)
        for known in dict.fromkeys(each.part for each in self.plates.values()):
            if isinstance(known.shape, Plate) and (turn := laid_on(known.shape, plate)) is not None:
                part = known
                break
        else:
            notes = (*base.stack_notes, *[_WINDOWS] * (panel.spine is None and not all(h.centres for h in plate.holes)))
            part, turn = Part(self._name(panel), plate, base.sizes.material, base.plate_source, notes=notes), np.eye(4)
        self.plates[panel.name] = Instance(part, panel.link, axes.placement(height) @ turn)
        self.fixed += [
            Instance(opening.bore.insert, panel.link, Axes(opening.line[0], 1).placement(height), opening.name)
            for opening in openings
            if opening.bore.insert
        ]

    def width(self, panel: Panel) -> float:
        """That of the panel's link."""
        if panel.link == GROUND:
            return self.frame.width
        return self.layers.plan.forms[panel.link].panels[0].width

    def _name(self, panel: Panel) -> str:
        """A link's plate has the link's name, unless one of our own parts does, or the link has several."""
        if panel.name in (ZERO, FRONT, f" {HAND_CRANK}"):
            return {ZERO: "frame", FRONT: "front-frame"}.get(panel.name, HAND_CRANK)
        name = (
            "guide"
            if panel.link == GROUND
            else f"{panel.link}-link"
            if _OUR_PARTS.fullmatch(panel.link)
            else panel.link
        )
        taken = {each.part.name for each in self.plates.values()} | set(self.site.mechanism.links) - {panel.link}
        word = next(
            (word for word in ("web", "disc", "cheek") if panel.name.startswith(f"{panel.link}: {word}")), "plate"
        )
        options = (
            [name] * (word == "plate") + [f"{name}-{word}"] + [f"{name}-{word}-{k}" for k in range(2, len(taken) + 3)]
        )
        return next(option for option in options if option not in taken)

    def _add_stack(self, pin: Pin, move: Move) -> None:
        layers, drive = self.layers, self.drive
        is_input = bool(drive.shaft and pin.name == drive.shaft.name)
        if is_input and drive.crank:
            self._add_hand_crank(pin)
        plates, head_up, fastener = self.strung(pin), pin.name in layers.heads_up, partial(fasten, pin)
        if pin.kind == "shaft":
            stub = self._stub(pin) if is_input and not drive.crank else 0.0
            fastener, head_up = partial(pin.joinery.shaft, stub=stub, flats=self._flats(pin, stub)), False
        stack = make_stack(pin, plates, fastener, head_up, layers.grips(pin), move.from_front, not move.reached)
        if is_input:
            self._require_room("the input's shaft", Slab(pin.footprint, stack.bottom, 0.0))
        self.steps.append(replace(stack.step, text=self._posing(move) + stack.step.text + _LOADS * move.tensions))
        self.stacks[pin.name] = stack

    def _posing(self, move: Move) -> str:
        if move.input is None:
            return ""
        mechanism = self.site.mechanism
        about = f"about {units.amount(move.input, mechanism.input_unit, 0)}"
        if any(mechanism.input in self.pins[name].joints for name in self.stacks):
            return f"Set the input to {about}, to reach this pin. "
        return f"Swing aside any link that is in this pin's way, as it would be at an input of {about}. "

    def _stub(self, shaft: Pin) -> float:
        """How much further than its collar or clip the input's shaft reaches behind the frame."""
        if self.drive.motor:
            return math.floor(self.drive.motor.stub - shaft.joinery.shaft(0.0).below)
        return round(3 * shaft.joinery.sizes.pin - self.rear)

    def _flats(self, shaft: Pin, stub: float) -> tuple[float, float]:
        """Each keyed plate slides on from the nearer end."""
        spans = [(self.heights[p.name], p.thickness, p.link) for p in self.panels if shaft.name in p.pins]
        low, high = min(start for start, _, _ in spans), max(start + size for start, size, _ in spans)
        keyed = [(start + size - low, high - start) for start, size, link in spans if link == shaft.owner]
        near = max((a for a, b in keyed if a < b), default=0.001 if stub else 0.0)
        return near, max((b for a, b in keyed if a >= b), default=0.0)

    def _add_hand_crank(self, shaft: Pin) -> None:
        """It turns behind everything else, with its handle pointing back."""
        joinery, link = self.site.stock.for_pin(HAND_CRANK), shaft.owner
        grip, crank = joinery.handle(), self.site.simplest[link].panels[0]
        knob = Pin(HAND_CRANK, (shaft.at + shaft.along * self.drive.crank,), (link,), link, joinery)
        width = max(crank.width, joinery.sizes.width)
        panel = Panel(f" {HAND_CRANK}", link, (shaft.hole, knob.hole), crank.thickness, width)
        head = joinery.pin(panel.thickness + thickness_of(grip)).below
        self.heights[panel.name] = math.floor(self.rear - head - 2 * joinery.gap - panel.thickness)
        self.pins[knob.name] = knob
        self.panels.append(panel)
        self._add_plate(panel)
        stack = self.stacks[knob.name] = make_stack(knob, self.strung(knob), joinery.pin, True, (grip, None))
        self.steps.append(replace(stack.step, text=f"Do this on the bench, with the crank loose. {stack.step.text}"))
        self._require_room("the hand crank", Slab(panel.footprint, stack.bottom, self.rear - joinery.gap))

    def _add_motor(self) -> None:
        mount, shaft = self.drive.motor, self.drive.shaft
        assert mount and shaft
        instances = mount.instances(Axes(shaft.at, self.drive.facing).placement(0.0), shaft.owner, "motor")
        self.fixed += instances
        names = tuple(instance.part.name for instance in instances)
        self.steps.append(Step("motor", mount.text, names, (shaft.at.real, shaft.at.imag, -mount.stub), Z))

    def _require_room(self, what: str, slab: Slab) -> None:
        if intruder := self.site.room.intruder(slab, 0.0):
            raise no_room(what, intruder)

    def _require_the_box(self) -> None:
        """Only a box that is askew to the plane can be broken here."""
        layers = self.layers
        slabs = [Slab(pin.footprint, *layers.reach(pin)) for pin in layers.pins.values()]
        for panel in (each for each in layers.panels if each.name != ZERO or not self.frame.cut_to):
            slabs += [
                Slab(s.footprint, layers.height(panel) + s.low, layers.height(panel) + s.high) for s in panel.slabs
            ]
        if not all(map(self.site.room.encloses, slabs)):
            raise no_room("the parts", BOX)

    def _add_feet(self) -> None:
        """Feet keep the heads behind the frame off the base, as far as there is room for them."""
        frame, room, joinery = self.frame, self.site.room, self.frame.joinery
        soles = [spot(GROUND, [at], joinery.radius) for at in frame.mounts]
        length = float(math.ceil(1 - self.rear))
        behind = [s for s in room.between(-length, 0.0) if any(room.sweep.meet(s.footprint, f, 0.0) for f in soles)]
        length = math.floor(10 * min(length, -room.low[2], *(-slab.high for slab in behind)) + 1e-6) / 10
        feet = [joinery.spacer(length, "foot")] * len(soles) if length > 0 else []
        self.fixed += [
            Instance(foot, GROUND, translation((at.real, at.imag, -length)), "mount")
            for foot, at in zip(feet, frame.mounts, strict=False)
        ]
        text = f"Fix the frame to your base with {len(soles)} M{joinery.thread:g} screws of your own"
        text += f", with {feet[0].name} behind each hole." if feet else "."
        if self.drive.shaft or self.drive.rear_grip:
            text += " Use posts or a bracket, so that the drive is free behind the frame."
        names = (self.plates[ZERO].part.name, *(foot.name for foot in feet))
        self.steps.append(Step("mount", text, names, vec(frame.mounts[0]), Z))

    def _preparation(self, moves: list[Move]) -> str:
        pressed = any(instance.part.role == "bearing" and instance.joint in self.pins for instance in self.fixed)
        words = "First press every bush or bearing into its link. " if pressed else ""
        if self.site.stock.base.plate_source == "cut":
            face = "engraved face" if self.site.brief.fabrication.engrave else "face, as its drawing shows it,"
            words += f"Each plate's {face} goes to the front, unless it is said to be turned over. "
        for move in (move for move in moves if not move.reached):
            pin, plate = self.stacks[move.name].instances[0].part, self.strung(self.pins[move.name])[-move.from_front]
            words += f"Put {pin.name} for {move.name} into {plate.words} now, since its head will be covered. "
        for eccentric in self.site.pinning.eccentrics:
            disc = self.plates[f"{eccentric.pin.owner}: disc"].part.name
            words += f"Grease the rim of {disc}, and lay it in the large hole of {eccentric.strap} before it goes on. "
        return words


def _which_hole(plate: Instance, pin: Pin) -> str:
    """A plate that serves in several places has its holes named for the first, and they may not be alike."""
    shape = plate.part.shape
    for hole in shape.holes if isinstance(shape, Plate) else ():
        if len(hole.centres) == 1 and abs(flat(carry(plate.placement, vec(hole.centres[0]))) - pin.at) < 0.01:
            return f" by its hole {hole.name}" * (hole.name != pin.name)
    return ""
