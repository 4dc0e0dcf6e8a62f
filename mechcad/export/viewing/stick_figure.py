"""A mechanism and its task as strokes that ride on links. The sketch and the report page both draw these."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry import Array, carry, inverse, unit
from mechcad.kinematics import mover_for
from mechcad.kinematics.measures import cycle_inputs
from mechcad.kinematics.motion import Mover
from mechcad.layout.colours import Colour, link_colour
from mechcad.mechanism import GROUND, Joint, Mechanism
from mechcad.synthesis.verify import Candidate

INK, PAPER, FRAME, PATH, TARGET = "#1d2530", "#ffffff", "#8a93a0", "#38424f", "#7a2e8e"
MARK = 0.045  # the size of blocks, axles and feet, as a share of the mechanism's
OBSTACLE = "#b9c0ca"
LEVEL = 1e-6  # gravity with a smaller share in the plane: the mechanism lies flat
STEEP = 0.9  # the cosine at which x is too near the vertical to point to the right
MOST_NUMBERED = 12
MOST_DOTS = 240


@dataclass(frozen=True, eq=False)
class Stroke:
    """`points` [n, 3] are in the reference position. `width` is in pixels. `text` is written beside a single point."""

    kind: Literal["line", "dashes", "area", "dots", "text"]
    link: str
    points: Array
    colour: str
    width: float = 0
    text: str = ""


def css_colour(colour: Colour) -> str:
    return "#" + bytes(round(255 * channel) for channel in colour).hex()


def front_view(mechanism: Mechanism | None) -> Array:
    """Rows: right, up, and toward the eye. A planar mechanism faces the eye; anything else stands with z up."""
    if mechanism is None or mechanism.plane is None:
        return np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
    return mechanism.plane[:3, :3].T


def upright_view(mechanism: Mechanism | None, gravity: Sequence[float] | None) -> Array:
    """The front view, turned so that gravity points down. A planar mechanism still faces the eye."""
    front = front_view(mechanism)
    right, _, toward = front
    up = -np.array(gravity or (0.0, 0.0, 0.0))
    weight = np.linalg.norm(up)
    if mechanism and mechanism.plane is not None:
        up -= (up @ toward) * toward
    if np.linalg.norm(up) <= LEVEL * weight:
        return front
    up = unit(up)
    if not (mechanism and mechanism.plane is not None):
        toward = unit(np.cross(right, up)) if abs(right @ up) < STEEP else unit(toward - (toward @ up) * up)
    return np.array([np.cross(up, toward), up, toward])


def box_strokes(box: Sequence[Sequence[float]]) -> Iterator[Stroke]:
    """The six faces of a box that stands still."""
    low, high = np.array(box)
    for axis, side in product(range(3), (0, 1)):
        corners = np.roll([[side, 0, 0], [side, 1, 0], [side, 1, 1], [side, 0, 1]], axis, axis=1)
        yield Stroke("area", GROUND, low + corners * (high - low), OBSTACLE, 1)


def link_strokes(candidate: Candidate) -> list[Stroke]:
    """The links, then the joints over them, then the names."""
    mechanism = candidate.mechanism
    poses = candidate.mover.poses(cycle_inputs(mechanism)[::4])
    corners: defaultdict[str, list[ArrayLike]] = defaultdict(list)
    under, over, names = list[Stroke](), list[Stroke](), list[Stroke]()
    for name, joint in mechanism.joints.items():
        at, rider = np.array([joint.at]), GROUND if GROUND in joint.links else joint.links[1]
        if joint.travels:
            rail, block = _rail_and_block(mechanism, joint, poses)
            middle = _nearest(rail.points, _centre(mechanism, rail.link, joint))
            corners[rail.link].append(middle)
            corners[block.link].append(joint.at)
            under.append(rail)
            over.insert(0, block)
            rider = block.link
        else:
            for link in joint.links:
                corners[link].append(joint.at)
            under += _bearing(mechanism, joint, rider)
            outer = 11 if joint.has_axis else 16
            over += [Stroke("dots", rider, at, INK, outer), Stroke("dots", rider, at, PAPER, outer - 4)]
        names.append(Stroke("text", rider, at, INK, text=name))
    for name, point in mechanism.points.items():
        corners[point.link].append(point.at)
        names.append(Stroke("text", point.link, np.array([point.at]), INK, text=name))
    bars = [_bar(mechanism, link, np.array(corners[link])) for link in mechanism.links]
    return [bars[0], *under, *bars[1:], *over, *_merged(names)]


def task_strokes(candidate: Candidate) -> list[Stroke]:
    """The path of each point, dashed for the other settings, and the targets."""
    mechanism = candidate.mechanism
    strokes = [Stroke("line", GROUND, path, PATH, 1.5) for path in _paths(candidate.mover, mechanism)]
    for name in mechanism.settings:
        mover = mover_for(mechanism.in_setting(name))
        if mover.reach.covers(mechanism.span):
            strokes += [Stroke("dashes", GROUND, path, PATH, 1.2) for path in _paths(mover, mechanism)]
    angles, flag = candidate.fit.target_angles, 4 * MARK * mechanism.size
    strokes += target_strokes(candidate.fit.targets, angles, flag)
    if angles is not None and (guided := mechanism.points.get("P")):
        staff = guided.at + np.outer([0, flag], [np.cos(angles[0]), np.sin(angles[0]), 0])
        strokes.append(Stroke("line", guided.link, staff, INK, 2))  # it lies along each flag as it passes
    return strokes + [Stroke("dots", point.link, np.array([point.at]), INK, 7) for point in mechanism.points.values()]


def target_strokes(places: Array, angles: Array | None, flag: float) -> Iterator[Stroke]:
    """A dot at each place [n, 3], with a flag of length `flag` to show its angle."""
    few = len(places) <= MOST_NUMBERED
    for place, angle in zip(places, () if angles is None else angles, strict=False):
        if np.isfinite(angle):
            outline = flag * np.exp(1j * angle) * np.array([0, 1, 0.8 + 0.22j, 0.6])
            yield Stroke("area", GROUND, place + np.c_[outline.real, outline.imag, np.zeros(4)], TARGET, 2)
    if len(places):
        yield Stroke("dots", GROUND, places[:: 1 + len(places) // MOST_DOTS], TARGET, 9 if few else 4.5)
    if few:
        yield from _merged([Stroke("text", GROUND, at[None], TARGET, text=str(k + 1)) for k, at in enumerate(places)])


def _paths(mover: Mover, mechanism: Mechanism) -> list[Array]:
    poses = mover.poses(cycle_inputs(mechanism))
    return [carry(poses[:, mechanism.links.index(point.link)], point.at) for point in mechanism.points.values()]


def _colour(mechanism: Mechanism, link: str) -> str:
    return FRAME if link == GROUND else css_colour(link_colour(mechanism.links.index(link)))


def _bar(mechanism: Mechanism, link: str, corners: Array) -> Stroke:
    """A line through two corners, or a plate through more, taken in order round their middle."""
    offsets = corners - corners.mean(axis=0)
    along, across = np.linalg.svd(offsets)[2][:2] @ offsets.T
    ordered = corners[np.argsort(np.arctan2(across, along))]
    if link == GROUND:
        return Stroke("dashes", link, ordered, FRAME, 1)
    return Stroke("area" if len(corners) > 2 else "line", link, ordered, _colour(mechanism, link), 4.5)


def _bearing(mechanism: Mechanism, joint: Joint, link: str) -> list[Stroke]:
    """In the plane, a foot under a fixed pivot. In space, an axle to show a pivot's direction."""
    size = MARK * mechanism.size
    if mechanism.plane is None:
        axle = joint.at + np.outer([-1.5 * size, 1.5 * size], joint.axis)
        return [Stroke("line", link, axle, FRAME, 8)] if joint.is_hinge else []
    foot = joint.at + size * np.array([[0, 0], [-0.75, -1.2], [0.75, -1.2]]) @ front_view(mechanism)[:2]
    return [Stroke("area", link, foot, FRAME, 1.5)] if link == GROUND else []


def _centre(mechanism: Mechanism, link: str, slide: Joint) -> Array:
    """The middle of a link's other joints."""
    return np.mean([j.at for j in mechanism.joints_of(link).values() if j is not slide] or [slide.at], axis=0)


def _nearest(ends: Array, point: Array) -> Array:
    step = ends[1] - ends[0]
    return ends[0] + np.clip((point - ends[0]) @ step / (step @ step), 0, 1) * step


def _rail_and_block(mechanism: Mechanism, joint: Joint, poses: Array) -> tuple[Stroke, Stroke]:
    """The rail is on the ground, or else on the link that reaches farther, and is as long as the travel."""

    def reach(link: str) -> float:
        return np.inf if link == GROUND else float(np.linalg.norm(_centre(mechanism, link, joint) - joint.at))

    block, rail = sorted(joint.links, key=reach)
    on_rail, on_block = (poses[:, mechanism.links.index(link)] for link in (rail, block))
    travel = np.nan_to_num((carry(inverse(on_rail) @ on_block, joint.at) - joint.at) @ joint.axis)
    half = MARK * mechanism.size
    ends = joint.at + np.outer([travel.min() - 2 * half, travel.max() + 2 * half], joint.axis)
    sleeve = joint.at + np.outer([-half, half], joint.axis)
    return (
        Stroke("line", rail, ends, _colour(mechanism, rail), 3),
        Stroke("line", block, sleeve, _colour(mechanism, block), 15),
    )


def _merged(labels: list[Stroke]) -> list[Stroke]:
    """Labels that ride at one place become one, so that they are not written over each other."""
    places = defaultdict(list)
    for label in labels:
        places[label.link, *label.points[0].round(6)].append(label)
    return [replace(same[0], text=", ".join(label.text for label in same)) for same in places.values()]
