"""The standard order of joints, links and points: along each chain from the input, as one would draw it.

Where a chain branches, shapes decide before places do. So the copies of a repeated linkage are all listed alike.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from mechcad.geometry import Array
from mechcad.layout.view.axes import compared_places
from mechcad.mechanism import GROUND, Mechanism


def in_standard_order(mechanism: Mechanism, axes: Array, bought: Collection[str]) -> Mechanism:
    """The `bought` slides keep the order of their links, which tells the barrel from the rod."""
    drawn = {name: each.at for group in (mechanism.joints, mechanism.points) for name, each in group.items()}
    places = dict(zip(drawn, compared_places(mechanism, axes, list(drawn.values())).tolist(), strict=True))
    joints, links = _Walk(mechanism, places).order()
    ranks = {link: rank for rank, link in enumerate(links)}

    def links_of(name: str) -> tuple[str, ...]:
        listed = mechanism.joints[name].links
        if name in bought:
            return listed
        if name != mechanism.input:
            return tuple(sorted(listed, key=ranks.__getitem__))
        # The input acts between its first two links, and its handle is on the second.
        pair = sorted(listed[:2], key=lambda link: link != GROUND)
        return (*pair, *sorted(listed[2:], key=ranks.__getitem__))

    points = sorted(mechanism.points, key=lambda name: (ranks[mechanism.points[name].link], places[name]))
    return replace(
        mechanism,
        joints={name: replace(mechanism.joints[name], links=links_of(name)) for name in joints},
        points={name: mechanism.points[name] for name in points},
    )


class _Walk:
    """A depth-first walk from the input, which does not pass through the frame."""

    def __init__(self, mechanism: Mechanism, places: dict[str, list[float]]) -> None:
        self.mechanism, self.places = mechanism, places
        self.joints_of = defaultdict[str, list[str]](list)
        for name, joint in mechanism.joints.items():
            for link in joint.links:
                self.joints_of[link].append(name)
        # The links with the most joints come first: they have the least freedom in the stack.
        self.shapes = {link: (-len(self.joints_of[link]), mechanism.length_of(link)) for link in mechanism.links[1:]}

    def order(self) -> tuple[list[str], list[str]]:
        """The joints and the links, as they are met."""
        mechanism = self.mechanism
        joints, links = {mechanism.input: None}, {GROUND: None}
        # The next to be visited is the last, here and below.
        waiting = sorted(mechanism.links[1:], key=self._link_key, reverse=True)
        waiting += mechanism.joints[mechanism.input].links[1::-1]
        while waiting:
            if (link := waiting.pop()) in links:
                continue
            links[link] = None
            own = sorted(self.joints_of[link], key=self._joint_key)
            joints |= dict.fromkeys(own)
            for name in reversed(own):
                if GROUND not in (joined := mechanism.joints[name].links):
                    waiting += sorted(joined, key=self._link_key, reverse=True)
        return list(joints), list(links)

    def _link_key(self, link: str) -> tuple[object, ...]:
        return self.shapes[link], sorted(self.places[name] for name in self.joints_of[link])

    def _joint_key(self, name: str) -> tuple[object, ...]:
        joint = self.mechanism.joints[name]
        moving = [link for link in joint.links if link != GROUND]
        shapes = sorted(self.shapes[link] for link in moving)
        return GROUND in joint.links, joint.type, shapes, self.places[name], sorted(map(self._link_key, moving))
