"""Does the interference check ever say clear where exact booleans at many poses find an overlap?

    python -m benchmarks.interference_soundness [DESIGNS [POSES]]

Each design is a random linkage, turned at random, with its real parts. Obstacles are set to graze the space that a part
sweeps, by 0.003 to 0.5 mm either way, or are dropped anywhere near it; and one part is knocked out of true.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import cadquery as cq
import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.interference_reference import sampled_overlaps
from benchmarks.support import print_table
from mechcad import pipeline
from mechcad.cad.assembly import Body
from mechcad.cad.mesh import triangulate
from mechcad.design import load
from mechcad.geometry import frame, translation, unit
from mechcad.interference import check_motion
from mechcad.kinematics.motion import Mover
from mechcad.mechanism import OBSTACLES

KINDS = ("four-bar", "slider-crank", "RSSR", "RGCR")
COUNTS = ["designs", "pairs", "overlap when sampled", "clash", "undecided", "said clear but overlap"]


def run(designs: int = 24, poses: int = 90) -> None:
    def rows() -> Iterator[list[object]]:
        for kind in KINDS:
            total = sum((trial(kind, seed, poses) for seed in range(designs // len(KINDS))), Counter[str]())
            yield [kind, *(total[name] for name in COUNTS)]

    print_table(["Linkage", *(name.capitalize() for name in COUNTS)], rows())


def trial(kind: str, seed: int, poses: int) -> Counter[str]:
    """Counts, over the pairs that hold an obstacle or the knocked part."""
    random = np.random.default_rng([KINDS.index(kind), seed])
    while not (made := pipeline.make_solids(pipeline.solve(load(_design(kind, random)), 1))).bodies:
        pass
    bodies, mover = list(made.bodies), made.candidate.mover
    moving = [index for index, body in enumerate(bodies) if body.link != "ground"]
    knocked = int(random.choice(moving))
    knock = translation(unit(random.normal(size=3)) * 10 ** random.uniform(-2, 0))
    bodies[knocked] = replace(bodies[knocked], placement=knock @ bodies[knocked].placement)
    inputs = list(np.linspace(*mover.mechanism.span, poses))
    for number in range(6):
        obstacle, nearest = _obstacle(f"obstacle {number}", bodies[random.choice(moving)], mover, random)
        bodies.append(obstacle)
        inputs.append(nearest)

    found = check_motion(bodies, mover, workers=1)
    clashes, undecided = {clash.parts for clash in found.clashes}, {pair.parts for pair in found.undecided}
    pairs = [(a, b) for b in range(len(bodies)) for a in range(b) if knocked in (a, b) or b >= len(made.bodies)]
    fixed = [(a, b) for a, b in pairs if {bodies[a].link, bodies[b].link} <= {"ground", OBSTACLES}]
    fixed += [(a, b) for a, b in pairs if bodies[a].link == bodies[b].link]
    overlaps = sampled_overlaps(bodies, mover, np.zeros(1), fixed)
    overlaps |= sampled_overlaps(bodies, mover, np.array(inputs), sorted(set(pairs) - set(fixed)))
    missed = {(bodies[a].name, bodies[b].name) for a, b in overlaps} - clashes - undecided
    return Counter(dict(zip(COUNTS, map(len, ([kind], pairs, overlaps, clashes, undecided, missed)), strict=True)))


def _design(kind: str, random: np.random.Generator) -> dict[str, Any]:
    turn = Rotation.from_quat(random.normal(size=4)).as_matrix()
    spread = np.array([10, 10, 10 * (kind in ("RSSR", "RGCR"))])

    def joint(at: tuple[int, ...], links: str, type: str = "revolute", axis: Any = (0, 0, 1)) -> dict[str, Any]:
        place = turn @ (at + spread * random.uniform(-1, 1, 3))
        return {"at": place.tolist(), "links": links.split(), "type": type, "axis": (turn @ axis).tolist()}

    joints = {"O": joint((0, 0, 0), "ground crank")}
    if kind == "four-bar":
        joints |= {"A": joint((35, 0, 0), "crank rod"), "B": joint((110, 90, 0), "rod output")}
        joints |= {"D": joint((130, 0, 0), "ground output")}
    elif kind == "slider-crank":
        joints |= {"A": joint((35, 0, 0), "crank rod"), "B": joint((160, 10, 0), "rod output")}
        joints |= {"D": joints["B"] | {"links": ["ground", "output"], "type": "prismatic", "axis": turn[:, 0].tolist()}}
    elif kind == "RSSR":
        joints |= {
            "A": joint((25, 0, 40), "crank rod", "spherical"),
            "B": joint((160, 10, 45), "rod output", "spherical"),
        }
        joints |= {"D": joint((160, 10, -30), "ground output", axis=(0, 1, 0.2))}
    else:
        joints |= {"A": joint((25, 0, 50), "crank rod", "spherical")}
        joints |= {"B": joint((110, 75, 40), "rod output", "cylindrical", (0.3, 0.2, 1))}
        joints |= {"D": joint((130, 0, 50), "ground output", axis=(0, 0.3, 1))}
    processes = ["print", "machine"] + ["laser"] * (not spread[2])
    task = {"kind": "linkage", "input": "O", "joints": joints}
    return {"task": task, "fabrication": {"process": str(random.choice(processes))}}


def _obstacle(name: str, target: Body, mover: Mover, random: np.random.Generator) -> tuple[Body, float]:
    """Also the input at which the target comes furthest toward it."""
    size = random.uniform(2, 15)
    shape = [
        cq.Solid.makeSphere(size, (0, 0, size), angleDegrees1=-90),
        cq.Solid.makeBox(4 * size, 4 * size, size, (-2 * size, -2 * size, 0)),
        cq.Solid.makeCylinder(size / 5, 30, (-15, 0, size / 5), (1, 0, 0)),
        cq.Solid.makeCone(0, size / 4, size),
    ][random.integers(4)]  # each stands on the origin
    inputs, way = np.linspace(*mover.mechanism.span, 721), unit(random.normal(size=3))
    poses = mover.poses(inputs)[:, mover.mechanism.links.index(target.link)] @ target.placement
    points = np.c_[vertices := triangulate(target.shape, 0.005, 0.2).vertices, np.ones(len(vertices))]
    heights = way @ poses[:, :3] @ points.T
    sample, vertex = np.unravel_index(heights.argmax(), heights.shape)
    at = poses[sample, :3] @ points[vertex] + way * random.choice([-1, -1, 1]) * 10 ** random.uniform(-2.5, -0.3)
    if random.random() < 0.25:
        at += random.normal(size=3) * 10
    return Body(name, name, OBSTACLES, shape, frame(at, way)), float(inputs[sample])


if __name__ == "__main__":
    run(*map(int, sys.argv[1:]))
