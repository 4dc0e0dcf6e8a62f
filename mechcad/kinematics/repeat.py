"""Several copies of a planar linkage on its one input shaft, as one mechanism."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mechcad.findings import InputError, NoAnswer, error
from mechcad.geometry import carry, vec
from mechcad.kinematics.motion import Mover
from mechcad.mechanism import GROUND, Joint, Mechanism, Point


def copy_name(name: str, copy: int) -> str:
    """Copies count from 0. The first keeps its names, and the second `rod` is `rod-2`."""
    return f"{name}-{copy + 1}" if copy else name


def shared_links(mechanism: Mechanism) -> tuple[str, ...]:
    """The frame and the crank, of which there is one for all the copies."""
    return mechanism.joints[mechanism.input].links[:2]


def repeated(mover: Mover, phases: Sequence[float]) -> Mechanism:
    """Each copy stands as the linkage does when its input is at that phase. A pivot on the frame serves them all."""
    single = mover.mechanism
    _require_repeatable(mover, phases)
    shared = shared_links(single)
    joints: dict[str, Joint] = {}
    points: dict[str, Point] = {}
    for copy, poses in enumerate(mover.poses(phases)):
        pose_of = dict(zip(single.links, poses, strict=True))
        names = {link: link if link in shared else copy_name(link, copy) for link in single.links}
        for name, joint in single.joints.items():
            links = tuple(names[link] for link in joint.links)
            if GROUND in links and not joint.slides:
                earlier = joints[name].links if copy else ()
                joints[name] = replace(joint, links=tuple(dict.fromkeys(earlier + links)))
            else:
                pose = pose_of[single.slider_of(name) if joint.slides else joint.links[1]]
                axis = vec(pose[:3, :3] @ joint.axis) if joint.slides else joint.axis
                joints[copy_name(name, copy)] = Joint(links, vec(carry(pose, joint.at)), joint.type, axis)
        for name, point in single.points.items():
            if not (copy and point.link in shared):
                points[copy_name(name, copy)] = Point(names[point.link], vec(carry(pose_of[point.link], point.at)))
    return replace(single, joints=joints, points=points)


def first_copy(mechanism: Mechanism, copies: int) -> Mechanism:
    """A repeated mechanism without the joints, links and points of its later copies."""
    names = (*mechanism.links, *mechanism.joints, *mechanism.points)
    later = {copy_name(name, copy) for name in names for copy in range(1, copies)}
    joints = {
        name: replace(joint, links=tuple(link for link in joint.links if link not in later))
        for name, joint in mechanism.joints.items()
        if name not in later
    }
    return replace(mechanism, joints=joints, points={n: p for n, p in mechanism.points.items() if n not in later})


def _require_repeatable(mover: Mover, phases: Sequence[float]) -> None:
    single = mover.mechanism

    def refusal(problem: str, remedy: str) -> InputError:
        return InputError(error("cannot-repeat", f"[repeat] {problem}.", remedy))

    if single.plane is None:
        raise refusal("works for planar linkages only", "Remove it, and build one mechanism for each copy.")
    if single.joints[single.input].slides or GROUND not in shared_links(single):
        raise refusal(
            f"needs an input shaft that turns in the frame, and joint {single.input} is not one",
            "Make a crank's pivot the input.",
        )
    if single.settings:
        raise refusal("cannot copy a linkage that has `settings`", "Remove one of the two.")
    for names in (single.links, (*single.joints, *single.points)):
        if taken := [new for name in names for k in range(1, len(phases)) if (new := copy_name(name, k)) in names]:
            raise refusal(f"needs the name '{taken[0]}' for a copy, but the linkage has it already", "Rename it.")
    for phase in phases:
        if not mover.reach.covers(np.add(single.span, phase)):
            message = f"The copy that is {single.input_text(phase)} ahead would lock: this input does not turn fully."
            raise NoAnswer(error("locks", message, "Use a crank that turns fully, or smaller phases and less motion."))
