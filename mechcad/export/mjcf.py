"""simulation/model.xml: the mechanism as a MuJoCo model, in metres, at rest in the reference position.

MuJoCo moves a tree of bodies. So a spanning tree of the joints gives the bodies, and each joint left over becomes an
equality constraint that closes a loop.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from mechcad.geometry import Array, Vec, axial, carry, vec
from mechcad.kinematics.general.continuation import ContinuationMover
from mechcad.kinematics.motion import Mover
from mechcad.layout.colours import link_colour
from mechcad.mechanics.load_case import LoadCase
from mechcad.mechanics.masses import MassProperties, combined
from mechcad.mechanism import GROUND, Joint, Point
from mechcad.run import Run

METRES = 1e-3  # in a millimetre
TIME_STEP = 1e-4  # s
DRIVE_FREQUENCY = 0.5 / TIME_STEP  # rad/s: as stiff as the time step allows
DRIVE_DAMPING = 0.7
DRIVE_SAG = 5e-5  # radians, or shares of the mechanism's size, under the peak effort
ROTOR = 0.1  # the drive's least inertia, as a share of the mechanism's
HIDDEN = 4  # a group that MuJoCo's viewer does not show at first
FAR = 1e3  # m: a spring this much compressed pushes with a constant force, as a gas strut does
_SPECK = MassProperties(1e-5, (0.0, 0.0, 0.0), 1e-3 * np.eye(3))  # MuJoCo moves nothing that has no mass
_Pair = tuple[str, Joint, str, str]  # a joint's name, the joint, and two of its links


def write_model(run: Run, path: Path) -> None:
    """The run must have a candidate."""
    assert run.candidate
    case, effort = (run.loads.loading, run.loads.peak_effort.value) if run.loads else (LoadCase(), 0.0)
    path.parent.mkdir(exist_ok=True)
    path.write_text(model_xml(run.name, run.candidate.mover, case, run.masses, effort), "utf-8")


def model_xml(name: str, mover: Mover, case: LoadCase, masses: Mapping[str, MassProperties], effort: float) -> str:
    """`masses` are the links' own. `effort` is the peak, in N·mm or N, which sets how stiff the drive must be."""
    model = _Model(name, mover, case, masses)
    model.add_joints()
    model.hold_spins()
    model.add_drive(effort)
    model.add_loads()
    indent(model.root)
    return tostring(model.root, encoding="unicode") + "\n"


class _Model:
    def __init__(self, name: str, mover: Mover, case: LoadCase, masses: Mapping[str, MassProperties]) -> None:
        self.mover, self.mechanism, self.case = mover, mover.mechanism, case
        self.masses = {link: self._mass(link, masses) for link in self.mechanism.links}
        self.root = Element("mujoco", model=name)
        _add(self.root, "compiler", angle="radian", inertiafromgeom="false", balanceinertia="true")
        _add(self.root, "option", timestep=TIME_STEP, gravity=_metres(case.gravity), jacobian="dense")
        default = _add(self.root, "default")
        thickness = self.mechanism.size * METRES / 60
        _add(default, "geom", contype=0, conaffinity=0, size=thickness)
        _add(default, "site", size=thickness * 1.3)
        _add(default, "tendon", width=thickness / 2)
        _add(default, "equality", solref=(4 * TIME_STEP, 1), solimp=(0.9999, 0.9999, 0.001))
        self.world, self.equality, self.tendons, self.actuators = (
            _add(self.root, tag) for tag in ("worldbody", "equality", "tendon", "actuator")
        )
        _add(self.world, "light", directional="true", dir=(0, 0.3, -1))
        self.bodies: dict[str, Element] = {}
        self.origins: dict[str, Array] = {}
        self.taken: set[tuple[str, str]] = {("body", "world"), *(("site", name) for name in self.mechanism.points)}
        self._add_body(GROUND, self.world, np.zeros(3), np.zeros(3))

    def add_joints(self) -> None:
        mechanism = self.mechanism
        pairs = [(name, j, j.links[0], other) for name, j in mechanism.joints.items() for other in j.links[1:]]
        driven = next(pair for pair in pairs if pair[0] == mechanism.input)
        # The last pairs are cut, and a loop is easiest to close where nothing travels and much turns.
        pairs.sort(key=lambda pair: (pair is not driven, not pair[1].travels, pair[1].freedoms.turns))
        group, tree, cuts = {link: link for link in mechanism.links}, list[_Pair](), list[_Pair]()
        for pair in pairs:  # Kruskal's method
            a, b = group[pair[2]], group[pair[3]]
            (cuts if a == b else tree).append(pair)
            group = {link: a if own == b else own for link, own in group.items()}
        while tree:
            pair = next(pair for pair in tree if pair[2] in self.bodies or pair[3] in self.bodies)
            tree.remove(pair)
            name, joint, first, other = pair
            parent, child, sign = (first, other, 1) if first in self.bodies else (other, first, -1)
            body = self._add_body(child, self.bodies[parent], np.array(joint.at), self.origins[parent])
            freedom = self._add_freedoms(body, name, joint, sign)
            if pair is driven:
                self.input = freedom
        for cut in cuts:
            self._close(*cut)

    def hold_spins(self) -> None:
        """A rod between two balls would swing about its own axis, as a real ball's cap does not let it.

        The kinematics keeps a direction across the rod square to one on its neighbour. A tendon of fixed length
        between those two directions does the same.
        """
        mechanism = self.mechanism
        for rule in self.mover.spin_rules if isinstance(self.mover, ContinuationMover) else ():
            slides = [joint for joint in mechanism.joints_of(rule.link).values() if joint.slides]
            spinning = {rule.link, *(link for joint in slides for link in joint.links)}
            balls = [joint for joint in mechanism.joints_of(rule.guide).values() if not joint.has_axis]
            held = [(ball, link) for ball in balls for link in ball.links if link in spinning]
            for ball, link in held[:1]:
                name = self._name("loop", f"{link}-spin")
                tendon = _add(self.tendons, "spatial", name=name, group=HIDDEN)
                for owner, direction in ((link, rule.side), (rule.guide, rule.upright)):
                    place = Point(owner, vec(ball.at + direction * mechanism.size / 4))
                    _add(tendon, "site", site=self._add_site(name, place, group=HIDDEN))
                _add(self.equality, "tendon", name=name, tendon1=name)

    def add_drive(self, effort: float) -> None:
        """A position servo. Its rotor's inertia keeps it stable, and needs no effort at a steady speed."""
        slides = self.mechanism.input_unit == "mm"
        motion = self.mover.motion(np.linspace(*self.mechanism.span, 73))
        inertia = np.zeros(len(motion.inputs))
        for link, body in self.masses.items():
            pose, rate, _ = motion.of(link)
            spin = axial(np.swapaxes(pose[:, :3, :3], 1, 2) @ rate[:, :3, :3])
            inertia += body.mass * (carry(rate, body.centre) ** 2).sum(axis=1) + (spin @ body.inertia * spin).sum(
                axis=1
            )
        needed = effort / (DRIVE_SAG * self.mechanism.size * METRES) if slides else effort * METRES / DRIVE_SAG
        rotor = max(needed / DRIVE_FREQUENCY**2, ROTOR * inertia.max() * (1 if slides else METRES**2))
        self.input.set("armature", _text(rotor))
        gains = {"kp": rotor * DRIVE_FREQUENCY**2, "kv": 2 * DRIVE_DAMPING * rotor * DRIVE_FREQUENCY}
        _add(self.actuators, "position", name="input", joint=self.input.get("name"), **gains)

    def add_loads(self) -> None:
        """A steady load acts by itself. One with `during` or `resists` acts in proportion to its control."""
        for number, spring in enumerate(self.case.springs, 1):
            law = (spring.rate / METRES, spring.free_length * METRES) if spring.rate else (spring.force / FAR, FAR)
            tendon = _add(self.tendons, "spatial", name=f"spring{number}", stiffness=law[0], springlength=law[1])
            for end in spring.ends:
                _add(tendon, "site", site=self._add_site(f"spring{number}-end", end))
        for number, load in enumerate(self.case.loads, 1):
            if any(load.force) or any(load.torque):
                steady = not (load.during or load.resists)
                _add(
                    self.actuators,
                    "general",
                    name=f"load{number}",
                    site=self._add_site(f"load{number}", Point(load.link, load.at)),
                    refsite=self._add_site(f"load{number}-axes", Point(GROUND, (0.0, 0.0, 0.0))),
                    gear=(*load.force, *_metres(load.torque)),
                    **({"gainprm": 0, "biastype": "affine", "biasprm": 1} if steady else {}),
                )

    def _mass(self, link: str, masses: Mapping[str, MassProperties]) -> MassProperties:
        """The link's own mass with those that the design puts on it."""
        own = masses.get(link) or replace(_SPECK, centre=next(iter(self.mechanism.joints_of(link).values())).at)
        loads = [load for load in self.case.loads if load.link == link]
        return combined([own, *(MassProperties(load.mass, load.at, load.inertia * np.eye(3)) for load in loads)])

    def _add_body(self, link: str, parent: Element, origin: Array, parent_origin: Array) -> Element:
        body = _add(parent, "body", name=self._name("body", link), pos=_metres(origin - parent_origin))
        self.bodies[link], self.origins[link] = body, origin
        _add_mass(body, self.masses[link], origin)
        points = {name: point.at for name, point in self.mechanism.points.items() if point.link == link}
        for name, at in points.items():
            _add(body, "site", name=name, pos=_metres(at - origin))
        places = dict.fromkeys([*(joint.at for joint in self.mechanism.joints_of(link).values()), *points.values()])
        colour = (*link_colour(self.mechanism.links.index(link)), 1)
        for at in places:
            _add(body, "geom", pos=_metres(at - origin), rgba=colour)
        for a, b in combinations(places, 2):
            if np.linalg.norm(np.subtract(a, b)) > self.mechanism.size / 100:
                _add(body, "geom", type="capsule", fromto=_metres(np.r_[a - origin, b - origin]), rgba=colour)
        return body

    def _add_freedoms(self, body: Element, name: str, joint: Joint, sign: int) -> Element:
        """Gives the one that is the joint's value."""
        axis = {"axis": np.multiply(sign, joint.axis)} if joint.has_axis else {}
        allowed = {"hinge": joint.turns_about_axis, "slide": joint.travels, "ball": not joint.has_axis}
        kinds = [kind for kind in allowed if allowed[kind]]
        freedoms = [_add(body, "joint", name=self._name("joint", name), type=kind, **axis) for kind in kinds]
        return freedoms[0]

    def _close(self, name: str, joint: Joint, first: str, other: str) -> None:
        body, target = self.bodies[first], self.bodies[other].get("name")
        place = np.array(joint.at) - self.origins[first]
        if joint.travels:  # a speck slides on one link, and is welded to the other
            speck = _add(body, "body", name=self._name("body", f"{name}-slider"), pos=_metres(place))
            _add_mass(speck, _SPECK, np.zeros(3))
            self._add_freedoms(speck, name, joint, 1)
            _add(self.equality, "weld", name=self._name("loop", name), body1=target, body2=speck.get("name"))
            return
        hinge = joint.is_hinge and self.mechanism.plane is None  # two points hold its axis
        for along in (-0.25, 0.25) if hinge else (0.0,):
            anchor = _metres(place + along * self.mechanism.size * np.array(joint.axis))
            _add(
                self.equality,
                "connect",
                name=self._name("loop", name),
                body1=body.get("name"),
                body2=target,
                anchor=anchor,
            )

    def _add_site(self, name: str, place: Point, **style: int) -> str:
        name = self._name("site", name)
        _add(self.bodies[place.link], "site", name=name, pos=_metres(place.at - self.origins[place.link]), **style)
        return name

    def _name(self, kind: str, wanted: str) -> str:
        name, number = wanted, 1
        while (kind, name) in self.taken:
            number += 1
            name = f"{wanted}/{number}"
        self.taken.add((kind, name))
        return name


def _add_mass(body: Element, mass: MassProperties, origin: Array) -> None:
    inertia = mass.inertia[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]] * METRES**2
    _add(body, "inertial", pos=_metres(mass.centre - origin), mass=mass.mass, fullinertia=inertia)


def _add(parent: Element, tag: str, **attributes: Any) -> Element:
    return SubElement(parent, tag, {key: _text(value) for key, value in attributes.items()})


def _text(value: Any) -> str:
    return value if isinstance(value, str) else " ".join(f"{number + 0.0:.10g}" for number in np.ravel(value))


def _metres(millimetres: Vec | Array) -> Array:
    return np.multiply(millimetres, METRES)
