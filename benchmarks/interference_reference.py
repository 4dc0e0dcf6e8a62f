"""The plain way to find clashes: bounding boxes, then OpenCASCADE booleans, one pose at a time."""

from collections.abc import Iterable, Sequence

import cadquery as cq
import numpy as np
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common
from OCP.TopTools import TopTools_ListOfShape

from mechcad.cad.assembly import Body
from mechcad.cad.solids import location
from mechcad.kinematics.motion import Mover

Pair = tuple[int, int]
OVERLAP = 1e-4  # mm³


def standing_overlaps(solids: Sequence[cq.Shape], pairs: Iterable[Pair]) -> dict[Pair, float]:
    pairs, boxes = list(pairs), {}
    for index in {index for pair in pairs for index in pair}:
        box = solids[index].BoundingBox()
        boxes[index] = np.array([[box.xmin, box.ymin, box.zmin], [box.xmax, box.ymax, box.zmax]])
    near = [(a, b) for a, b in pairs if (boxes[a][0] <= boxes[b][1]).all() and (boxes[b][0] <= boxes[a][1]).all()]
    volumes = {(a, b): common_volume(solids[a], solids[b]) for a, b in near}
    return {pair: volume for pair, volume in volumes.items() if volume > OVERLAP}


def sampled_overlaps(bodies: Sequence[Body], mover: Mover, inputs: np.ndarray, pairs: list[Pair]) -> dict[Pair, float]:
    """The largest volume seen for each pair that overlaps at any of the inputs."""
    links, found = mover.mechanism.links, dict[Pair, float]()
    for poses in mover.poses(inputs):
        left, _, right = np.linalg.svd(poses[:, :3, :3])
        poses[:, :3, :3] = left @ right  # the kernel refuses the least trace of scale
        moves = dict(zip(links, map(location, poses), strict=True))
        solids = [body.placed.moved(moves.get(body.link, moves["ground"])) for body in bodies]
        for pair, volume in standing_overlaps(solids, pairs).items():
            found[pair] = max(volume, found.get(pair, 0))
    return found


def common_volume(a: cq.Shape, b: cq.Shape) -> float:
    """On one core."""
    first, second, operation = TopTools_ListOfShape(), TopTools_ListOfShape(), BRepAlgoAPI_Common()
    first.Append(a.wrapped)
    second.Append(b.wrapped)
    operation.SetArguments(first)
    operation.SetTools(second)
    operation.SetNonDestructive(True)
    operation.Build()
    return sum(solid.Volume() for solid in cq.Shape.cast(operation.Shape()).Solids())
