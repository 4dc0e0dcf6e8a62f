"""What the viewer can lay over the model: the band of play round the path, the springs and the forces."""

from typing import Any

import numpy as np

from mechcad.export.viewing.page.markup import packed
from mechcad.export.viewing.stick_figure import FRAME, front_view
from mechcad.geometry import Array, carry
from mechcad.mechanics.forces import Wrench
from mechcad.mechanics.loads import Loads
from mechcad.mechanics.play import pushed_point
from mechcad.mechanism import GROUND
from mechcad.run import Run
from mechcad.synthesis.verify import Candidate

PLAY, JOINT_FORCE, LOAD = "#d55e00", "#1d2530", "#c2185b"
LONGEST_ARROW = 0.4  # of the mechanism's size
FULL_LENGTH = 90  # the percentile of the largest force that gets the longest arrow, so that a spike hides nothing
EVERY = 2  # samples
ZIGZAG = np.array([0, 0, 0, *[1, -1] * 7, 0, 0, 0])


def overlays_data(run: Run, links: list[str], lift: Array) -> list[dict[str, Any]]:
    """Each is a `name` and `strokes`: see `overlayAt` in strokes.js. `lift` is that of the task's paths."""
    layers = {
        "Play": _play_band(run.candidate, links, lift) if run.candidate else [],
        "Springs": _springs(run.candidate, run.loads, links) if run.candidate and run.loads else [],
        "Forces": _arrows(run.loads, links) if run.loads else [],
    }
    return [{"name": name, "strokes": strokes} for name, strokes in layers.items() if strokes]


def _play_band(candidate: Candidate, links: list[str], lift: Array) -> list[dict[str, Any]]:
    mechanism, play = candidate.mechanism, candidate.play_details
    point = pushed_point(mechanism)[1]
    if not (play and point and play.unit == "mm"):
        return []
    path, velocity, _ = carry(candidate.mover.motion(play.inputs).of(point.link), point.at)
    normal = np.cross(front_view(mechanism)[2], velocity)
    normal /= np.maximum(np.linalg.norm(normal, axis=1, keepdims=True), 1e-12)
    side = normal * play.across[:, None]
    outline = np.concatenate([path + side, (path - side)[::-1]]) + lift
    return [{"kind": "area", "link": links.index(GROUND), "points": packed(outline), "colour": PLAY, "width": 0.3}]


def _springs(candidate: Candidate, loads: Loads, links: list[str]) -> list[dict[str, Any]]:
    """Those that are not links of the mechanism: a coil as a zigzag, and a gas strut as a bar."""
    mechanism, inputs, strokes = candidate.mechanism, loads.inputs[::EVERY], []
    for spring in (spring for spring in loads.loading.springs if spring.slide is None):
        poses = candidate.mover.poses(inputs)
        a, b = (carry(poses[:, mechanism.links.index(end.link)], end.at)[:, None] for end in spring.ends)
        side = np.cross(front_view(mechanism)[2], b - a)
        side *= bool(spring.rate) * mechanism.size / 50 / np.maximum(np.linalg.norm(side, axis=2, keepdims=True), 1e-12)
        points = a + (b - a) * np.linspace(0, 1, len(ZIGZAG))[:, None] + side * ZIGZAG[:, None]
        style = {"kind": "line", "colour": FRAME, "width": 1.5 if spring.rate else 4, "link": links.index(GROUND)}
        strokes.append({**style, "inputs": packed(inputs * mechanism.input_factor), "points": packed(points)})
    return strokes


def _arrows(loads: Loads, links: list[str]) -> list[dict[str, Any]]:
    """What each joint does to its second link, or a shared pin to each; and the loads. All are to one scale."""
    arrows = [(link, wrench, LOAD) for link, wrenches in loads.out.applied.items() for wrench in wrenches]
    for name, joint in loads.mechanism.joints.items():
        moving = [link for link in joint.links if link != GROUND]
        shown = moving if len(joint.links) > 2 else moving[-1:]
        arrows += [(link, loads.out.reactions[name, link], JOINT_FORCE) for link in shown]
    full = float(np.percentile(np.max([_sizes(wrench) for _, wrench, _ in arrows], axis=0), FULL_LENGTH))
    inputs, strokes = packed(loads.inputs[::EVERY] * loads.mechanism.input_factor), []
    for link, wrench, colour in arrows:
        sizes, at = _sizes(wrench), wrench.at[::EVERY]
        if full and sizes.max() > full / 100:
            scale = LONGEST_ARROW * loads.mechanism.size / np.maximum(sizes, full)
            points = packed(np.stack([at, at + wrench.force[::EVERY] * scale[:, None]], axis=1))
            style = {"kind": "arrow", "colour": colour, "width": 2}
            strokes.append({**style, "link": links.index(link), "inputs": inputs, "points": points})
    return strokes


def _sizes(wrench: Wrench) -> Array:
    return np.linalg.norm(wrench.force[::EVERY], axis=1)
