"""Splits a planar mechanism into its driven link and a sequence of two-link groups."""

from mechcad.geometry import flat
from mechcad.kinematics.planar.dyads import Dyad, FlatJoint
from mechcad.mechanism import Joint, Mechanism


def split_into_dyads(mechanism: Mechanism) -> list[Dyad] | None:
    """The dyads in the order they can be placed, for a mechanism in the xy plane.

    None if links are left over, or joints are: such a mechanism needs the general solver.
    """
    placed, dyads = set(mechanism.joints[mechanism.input].links[:2]), []
    joints = {link: mechanism.joints_of(link) for link in mechanism.links}
    while len(placed) < len(mechanism.links):
        dyad = _next_dyad(mechanism, joints, placed)
        if dyad is None:
            return None
        dyads.append(dyad)
        placed.update(dyad.links)
    pairs = sum(len(joint.links) - 1 for joint in mechanism.joints.values())
    return dyads if pairs == 1 + 3 * len(dyads) else None


def _next_dyad(mechanism: Mechanism, joints: dict[str, dict[str, Joint]], placed: set[str]) -> Dyad | None:
    held = {}
    for link in mechanism.links:
        holds = [(name, j) for name, j in joints[link].items() if link not in placed and placed.intersection(j.links)]
        if len(holds) == 1:
            held[link] = holds[0]
    for name, inner in mechanism.joints.items():
        ends = sorted((link for link in inner.links if link in held), key=lambda link: held[link][1].slides)[:2]
        if len(ends) < 2 or placed.intersection(inner.links):
            continue
        first, second = held[ends[0]], held[ends[1]]
        bases = [next(link for link in joint.links if link in placed) for _, joint in (first, second)]
        outer = flat_joint(*first), flat_joint(*second)
        dyad = Dyad((ends[0], ends[1]), (bases[0], bases[1]), outer, flat_joint(name, inner), mechanism.size)
        if dyad.kind != "PPP" and not _has_link_of_no_length(dyad):
            return dyad
    return None


def _has_link_of_no_length(dyad: Dyad) -> bool:
    pins = [joint for joint in dyad.outer if joint.slide is None and dyad.inner.slide is None]
    return any(abs(joint.at - dyad.inner.at) < 1e-9 * dyad.size for joint in pins)


def flat_joint(name: str, joint: Joint) -> FlatJoint:
    return FlatJoint(name, complex(flat(joint.at)), complex(flat(joint.axis)) if joint.slides else None)
