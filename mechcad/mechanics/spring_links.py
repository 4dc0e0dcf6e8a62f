"""Puts each spring into the mechanism as two links, with an eye, a slide and an eye, for the layout to build."""

import math
from dataclasses import replace

import numpy as np

from mechcad import units
from mechcad.catalogue.cylinders import Cylinder
from mechcad.catalogue.springs import coil_spring_for, gas_strut_for
from mechcad.findings import Finding, warning
from mechcad.geometry import Array, Z, carry, unit, vec
from mechcad.mechanics.load_case import SAME_PLACE, LoadCase, PlacedSpring
from mechcad.mechanics.loads import Loads
from mechcad.mechanism import GROUND, LENGTH_DIGITS, Joint, Mechanism, Point

_HEIGHT_SAMPLES = 36


def with_spring_links(loads: Loads) -> tuple[Mechanism, LoadCase, list[Finding]]:
    """The mechanism and the case of `loads`, with the springs built in. One that cannot be built is only a force."""
    mechanism, springs, findings = loads.mechanism, [], []
    for number, (spring, lengths) in enumerate(zip(loads.loading.springs, loads.spring_lengths, strict=True), 1):
        if cylinder := _bought(spring, lengths):
            upper, lower = _barrel_end_first(spring, loads)
            mechanism, slide = _found(mechanism, upper, lower) or _added(mechanism, upper, lower, f"spring{number}")
            first, second = (_eye(mechanism, slide, end) for end in spring.ends)
            assert first and second
            spring = replace(spring, cylinder=cylinder, slide=slide, eyes=(first, second))
        else:
            what = "coil spring" if spring.rate else f"gas strut of {spring.force:g} N"
            message = (
                f"Spring {number} is not in the assembly, and nor are its anchors: mechcad has no {what} that works "
                f"from {units.span(lengths.min(), lengths.max(), '.0f')}. Its force is counted."
            )
            remedy = "Move its ends, so that its shortest length is well over its stroke; or use balance = true."
            findings.append(warning("spring-not-built", message, remedy))
        springs.append(spring)
    return mechanism, replace(loads.loading, springs=tuple(springs)), findings


def spring_cylinders(case: LoadCase) -> dict[str, Cylinder]:
    """By slide joint, as the layout's brief takes them."""
    return {spring.slide: spring.cylinder for spring in case.springs if spring.slide and spring.cylinder}


def _bought(spring: PlacedSpring, lengths: Array) -> Cylinder | None:
    """From its figures alone, even if mechcad chose it: a build from the report then buys the same."""
    if spring.rate:
        return coil_spring_for(lengths.min(), lengths.max(), spring.rate, spring.free_length)
    return gas_strut_for(lengths.min(), lengths.max(), spring.force)


def _barrel_end_first(spring: PlacedSpring, loads: Loads) -> list[Point]:
    """A gas strut is fitted with its rod downward, which keeps oil on the seal.

    Heights are averaged over the range. Where they tie, the barrel goes on the frame, or else on the longer link.
    """
    mechanism, gravity = loads.mechanism, np.array(loads.loading.gravity)
    down = unit(gravity) if gravity.any() else gravity
    shares = (np.arange(_HEIGHT_SAMPLES) + 0.5) / _HEIGHT_SAMPLES
    mean_poses = loads.machine.mover.poses(np.interp(shares, (0, 1), mechanism.span)).mean(axis=0)

    def rank(end: Point) -> tuple[float, bool, float]:
        depth = float(carry(mean_poses[mechanism.links.index(end.link)], end.at) @ down)
        return round(depth, LENGTH_DIGITS), end.link != GROUND, -mechanism.length_of(end.link)

    return sorted(spring.ends, key=rank)


def _is_at(joint: Joint, end: Point) -> bool:
    return end.link in joint.links and math.dist(joint.at, end.at) < SAME_PLACE and not joint.slides


def _eye(mechanism: Mechanism, slide: str, end: Point) -> tuple[str, str] | None:
    """The joint at a spring's end, and the link of the slide that it holds."""
    for link in mechanism.joints[slide].links:
        joints = mechanism.joints_of(link)
        for name, joint in joints.items():
            if len(joints) == 2 and link != end.link and _is_at(joint, end):
                return name, link
    return None


def _found(mechanism: Mechanism, a: Point, b: Point) -> tuple[Mechanism, str] | None:
    """A mechanism that was read back from a build's report has its springs' links already."""
    for name, joint in mechanism.joints.items():
        if joint.slides and name != mechanism.input and _eye(mechanism, name, a) and _eye(mechanism, name, b):
            return mechanism, name
    return None


def _added(mechanism: Mechanism, upper: Point, lower: Point, stem: str) -> tuple[Mechanism, str]:
    while any(name.startswith(f"{stem}-") for name in (*mechanism.links, *mechanism.joints, *mechanism.points)):
        stem += "b"
    joints, links, plane = dict(mechanism.joints), (f"{stem}-body", f"{stem}-rod"), mechanism.plane
    along, axis = np.subtract(lower.at, upper.at), Z if plane is None else vec(plane[:3, 2])
    for end, link, label in zip((upper, lower), links, "ab", strict=True):
        shared = [name for name, joint in joints.items() if plane is not None and _is_at(joint, end)]
        if shared:
            joints[shared[0]] = replace(joints[shared[0]], links=(*joints[shared[0]].links, link))
        else:
            joints[f"{stem}-{label}"] = Joint(
                (end.link, link), end.at, "spherical" if plane is None else "revolute", axis
            )
    along = along if plane is None else along - (along @ axis) * np.array(axis)
    joints[f"{stem}-slide"] = Joint(links, vec(np.add(upper.at, lower.at) / 2), "prismatic", vec(unit(along)))
    return replace(mechanism, joints=joints), f"{stem}-slide"
