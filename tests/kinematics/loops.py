"""Mechanisms for the tests of the general solver, and a comparison of two movers."""

import numpy as np

from mechcad.geometry import frame, rotation, translation, unit, vec
from mechcad.mechanism import Joint, Mechanism

TYPES = {"R": "revolute", "P": "prismatic", "C": "cylindrical", "S": "spherical"}


def joint(kind, links, at, axis=(0, 0, 1)):
    return Joint(tuple(links.split()), vec(at), TYPES[kind], vec(unit(vec(axis))))


def linkage(**joints):
    """Each joint is (letter, 'link link', at[, axis]). The first is the input."""
    return Mechanism({name: joint(*row) for name, row in joints.items()}, next(iter(joints)))


def loop(letters, places, axes=None):
    """One loop from the ground, with joints J0, J1, ... and links l1, l2, ..."""
    links = ["ground", *(f"l{index}" for index in range(1, len(letters)))]
    pairs = [f"{links[index]} {links[index + 1]}" for index in range(len(letters) - 1)] + [f"ground {links[-1]}"]
    rows = zip(letters, pairs, places, [(0, 0, 1)] * len(letters) if axes is None else axes, strict=True)
    return linkage(**{f"J{index}": row for index, row in enumerate(rows)})


def bennett(start, decimals=15, twists=(0.6, 1.1), length=80.0):
    """Opposite links are equal, and length / sin(twist) is the same for all four."""
    first, second = twists
    ratio = np.sin((second + first) / 2) / np.sin((second - first) / 2)
    other = 2 * np.arctan(ratio / np.tan(start / 2))
    pose, frames = frame((5, 6, 7), (1, 2, 3)), []
    for turn, twist in zip((start, other, -start, -other), twists * 2, strict=True):
        frames.append(pose)
        shift = translation((length * np.sin(twist) / np.sin(first), 0, 0))
        pose = pose @ rotation((0, 0, 1), turn) @ shift @ rotation((1, 0, 0), twist)
    assert np.allclose(pose, frames[0])
    places, axes = (np.round([each[:3, column] for each in frames], decimals) for column in (3, 2))
    return loop("RRRR", places, axes)


def inputs_within(mover, count=41, share=0.9):
    radian = mover.mechanism.size if mover.mechanism.input_unit == "mm" else 1.0
    return np.linspace(*np.clip(mover.reach.limits, -7 * radian, 7 * radian), count) * share


def differences(first, second, inputs):
    """Between two movers' poses, velocities and accelerations: relative to the size, or to the values if greater."""
    size = first.mechanism.size
    radian, scale = size if first.mechanism.input_unit == "mm" else 1.0, np.array([1, 1, 1, 1 / size])
    one, other = first.motion(inputs), second.motion(inputs)
    found = []
    for order, name in enumerate(("poses", "velocities", "accelerations")):
        a, b = (getattr(motion, name) * scale * radian**order for motion in (one, other))
        found.append(abs(a - b).max() / max(1, abs(a).max() * (order > 0)))
    return np.array(found)
