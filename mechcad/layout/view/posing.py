"""Draws a mechanism at another input. A sliding joint has no one place on its line, so it is given one."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from mechcad.geometry import Array, Vec, carry, vec
from mechcad.mechanism import GROUND, Joint, Mechanism

_ON_LINE = 1e-3  # mm


def posed(mechanism: Mechanism, poses: Mapping[str, Array]) -> Mechanism:
    """Each sliding joint is put where its line comes nearest to the middle of the other joints."""
    joints = {}
    for name, joint in mechanism.joints.items():
        pose = poses[joint.links[0]]
        axis = vec(pose[:3, :3] @ joint.axis) if joint.slides or mechanism.plane is None else joint.axis
        joints[name] = replace(joint, at=vec(carry(pose, joint.at)), axis=axis)
    if pivots := [joint.at for joint in joints.values() if not joint.travels]:
        middle = vec(np.mean(pivots, axis=0))
        joints |= {name: replace(j, at=_on_line(j, middle)) for name, j in joints.items() if j.travels}
    points = {name: replace(p, at=vec(carry(poses[p.link], p.at))) for name, p in mechanism.points.items()}
    return replace(mechanism, joints=joints, points=points)


def with_carriages(
    mechanism: Mechanism, drawn: Mechanism, poses: Mapping[str, Array], bought: Collection[str]
) -> Mechanism:
    """A planar slide is built where it is `drawn`, and that place moves with its slider."""
    if drawn.plane is None:
        return mechanism
    # Where nothing else tells the slider from its guide, the standard order of the links does.
    drawn = replace(drawn, joints={n: replace(drawn.joints[n], links=j.links) for n, j in mechanism.joints.items()})
    joints = dict(mechanism.joints)
    for name, joint in mechanism.joints.items():
        if joint.slides and name not in bought:
            slider, at = _carriage(drawn, name)
            joints[name] = replace(joint, at=vec(carry(poses[slider], at)))
    return replace(mechanism, joints=joints)


def _carriage(drawn: Mechanism, name: str) -> tuple[str, Vec]:
    """The slider, and the place on it. A piston in the frame is carried at its one pin."""
    slide, slider = drawn.joints[name], drawn.slider_of(name)
    own = drawn.places_on(slider)
    if GROUND in slide.links and len(own) == 1 and math.dist(own[0], _on_line(slide, own[0])) < _ON_LINE:
        return slider, _on_line(slide, own[0])
    return slider, slide.at


def _on_line(joint: Joint, place: Vec) -> Vec:
    """The nearest point of a joint's line."""
    axis = np.array(joint.axis)
    return vec(joint.at + (np.subtract(place, joint.at) @ axis) * axis)
