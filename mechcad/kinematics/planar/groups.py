"""Splits a planar mechanism into its driven link and a sequence of two-link groups."""

import math
from collections import deque

from mechcad.kinematics.planar.dyads import Dyad
from mechcad.mechanism import Mechanism

NO_LENGTH = 1e-9  # of the mechanism's size


def split_into_dyads(mechanism: Mechanism) -> list[Dyad] | None:
    """The dyads in an order in which they can be placed.

    None if links are left over, or joints are: such a mechanism needs the general solver.
    """
    own = {link: mechanism.joints_of(link) for link in mechanism.links}
    # Links are ranked by the step that places them. A pin that several share is held by the earliest.
    ranks = {link: rank for rank, link in enumerate(mechanism.joints[mechanism.input].links[:2], -2)}
    dyads: list[Dyad] = []
    waiting = deque(mechanism.joints)
    while waiting:
        if dyad := _dyad_at(mechanism, waiting.popleft(), ranks):
            ranks |= dict.fromkeys(dyad.links, len(dyads))
            dyads.append(dyad)
            reached = [other for link in dyad.links for joint in own[link].values() for other in joint.links]
            waiting.extend(name for link in reached if link not in ranks for name in own[link])
    pairs = sum(len(joint.links) - 1 for joint in mechanism.joints.values())
    return dyads if len(ranks) == len(own) and pairs == 1 + 3 * len(dyads) else None


def _dyad_at(mechanism: Mechanism, inner: str, ranks: dict[str, int]) -> Dyad | None:
    """The dyad that has this inner joint, if the links placed so far hold it."""
    joints = mechanism.joints
    if any(link in ranks for link in joints[inner].links):
        return None
    outer: dict[str, str] = {}
    for link in joints[inner].links:
        holding = [name for name, joint in mechanism.joints_of(link).items() if any(k in ranks for k in joint.links)]
        if len(holding) == 1:
            outer[link] = holding[0]
    if len(outer) < 2:
        return None
    first, second = sorted(outer, key=lambda link: joints[outer[link]].slides)[:2]
    names = outer[first], inner, outer[second]
    kind = "".join(joints[name].freedoms.letter for name in names)
    if kind == "PPP" or any(_coincide(mechanism, inner, name) for name in names[::2]):
        return None
    base_a, base_b = (min((ranks[k], k) for k in joints[name].links if k in ranks)[1] for name in names[::2])
    return Dyad((first, second), (base_a, base_b), names, kind)


def _coincide(mechanism: Mechanism, first: str, second: str) -> bool:
    """Whether two pins have one axis, so that the link between them has no length."""
    a, b = mechanism.joints[first], mechanism.joints[second]
    if a.slides or b.slides:
        return False
    gap = [end - start for start, end in zip(a.at, b.at, strict=True)]
    along = sum(part * way for part, way in zip(gap, a.axis, strict=True))
    return math.dist(gap, [along * way for way in a.axis]) < NO_LENGTH * mechanism.size
