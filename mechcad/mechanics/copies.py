"""The loads of a linkage that `[repeat]` has copied: what acts on one leg acts on every leg."""

from dataclasses import replace

import numpy as np

from mechcad.design import Design
from mechcad.findings import InputError, error
from mechcad.geometry import carry, inverse, vec
from mechcad.kinematics.motion import Mover
from mechcad.kinematics.repeat import copy_name
from mechcad.mechanics.load_case import LoadCase, PlacedLoad, load_case
from mechcad.mechanism import Point


def drawn_case(design: Design, mover: Mover) -> LoadCase:
    """For a mover that holds all the copies: the loads as the design gives them, on one linkage at its input 0."""
    mechanism, index = mover.mechanism, mover.mechanism.links.index
    (back,) = mover.poses([-design.repeat.phases[0] if design.repeat else 0])
    joints = {n: replace(j, at=vec(carry(back[index(j.links[1])], j.at))) for n, j in mechanism.joints.items()}
    points = {n: replace(p, at=vec(carry(back[index(p.link)], p.at))) for n, p in mechanism.points.items()}
    return load_case(design, replace(mechanism, joints=joints, points=points))


def repeated_case(design: Design, mover: Mover) -> LoadCase:
    """As `load_case`, for a mover that holds all the copies."""
    mechanism = mover.mechanism
    if design.repeat is None:
        return load_case(design, mechanism)
    phases, index = design.repeat.phases, mechanism.links.index
    back, *ahead = mover.poses(np.array([0, *phases]) - phases[0])
    case = drawn_case(design, mover)

    def copies(*links: str) -> range:
        return range(len(phases) if any(copy_name(link, 1) in mechanism.links for link in links) else 1)

    def placed(spot: Point | PlacedLoad, copy: int) -> Point:
        pose = ahead[copy][index(spot.link)] @ inverse(back[index(spot.link)])
        return Point(copy_name(spot.link, copy) if len(copies(spot.link)) > 1 else spot.link, vec(carry(pose, spot.at)))

    if case.requests:
        message = f"{case.requests[0].key} has balance = true, which does not work together with [repeat]."
        remedy = "Solve one linkage first, then write the spring that it chose into the design."
        raise InputError(error("invalid-design", message, remedy))
    loads = []
    for load in case.loads:
        for copy in copies(load.link):
            spot, during = placed(load, copy), load.during
            during = during and (during[0] - phases[copy], during[1] - phases[copy])
            loads.append(replace(load, link=spot.link, at=spot.at, during=during))
    springs = [
        replace(spring, ends=(placed(spring.ends[0], copy), placed(spring.ends[1], copy)))
        for spring in case.springs
        for copy in copies(*(end.link for end in spring.ends))
    ]
    return replace(case, loads=tuple(loads), springs=tuple(springs))
