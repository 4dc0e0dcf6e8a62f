"""assembly.glb: the animated assembly as binary glTF 2.0, in metres with y up."""

import json
import math
import struct
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mechcad.export.viewing.shading import shaded_mesh
from mechcad.geometry import Array, carry, translation
from mechcad.kinematics.measures import cycle_inputs
from mechcad.mechanism import GROUND
from mechcad.run import Run
from mechcad.synthesis.verify import Candidate

if TYPE_CHECKING:
    from mechcad.cad.assembly import Body

METRES = 0.001  # in a millimetre
SECONDS = 4.0  # to go once through the range
_Z_UP_TO_Y_UP = [-math.sqrt(0.5), 0.0, 0.0, math.sqrt(0.5)]
_FLOAT, _UNSIGNED_INT = 5126, 5125
_VERTEX_BUFFER, _INDEX_BUFFER = 34962, 34963


class _Document:
    """glTF's lists, whose items refer to each other by index, and the one buffer behind them."""

    def __init__(self) -> None:
        self.lists: defaultdict[str, list[Any]] = defaultdict(list)
        self._buffer = bytearray()

    def add(self, kind: str, **item: Any) -> int:
        self.lists[kind].append(item)
        return len(self.lists[kind]) - 1

    def accessor(self, values: Array, target: int | None = None) -> int:
        """`values` is [n] or [n, 3 or 4]."""
        data = values.astype("<u4" if target == _INDEX_BUFFER else "<f4").reshape(len(values), -1)
        place = {"byteOffset": len(self._buffer), "byteLength": data.nbytes} | ({"target": target} if target else {})
        self._buffer += data.tobytes()
        return self.add(
            "accessors",
            bufferView=self.add("bufferViews", buffer=0, **place),
            componentType=_UNSIGNED_INT if target == _INDEX_BUFFER else _FLOAT,
            type="SCALAR" if values.ndim == 1 else f"VEC{data.shape[1]}",
            count=len(data),
            min=data.min(axis=0).tolist(),
            max=data.max(axis=0).tolist(),
        )

    def packed(self) -> bytes:
        head = {"asset": {"version": "2.0", "generator": "mechcad"}, "scene": 0}
        text = json.dumps({**head, **self.lists, "buffers": [{"byteLength": len(self._buffer)}]}).encode()
        chunks = b"".join(
            struct.pack("<I4s", len(content), kind) + content
            for kind, content in ((b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", bytes(self._buffer)))
        )
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def write_glb(run: Run, path: Path) -> None:
    """One node for each link, holding its bodies. Copies of a part share their geometry. The run must have bodies."""
    document = _Document()
    joints = run.candidate.mechanism.joints.values() if run.candidate else ()
    # A viewer moves a node's origin in a straight line between key frames, so the origin belongs on the link.
    origins = {link: np.array(joint.at) for joint in joints for link in joint.links if link != GROUND}
    children = defaultdict(list)
    for body, mesh in zip(run.bodies, _meshes(document, run.bodies), strict=True):
        placement = translation(-origins.get(body.link, np.zeros(3))) @ body.placement
        shift, turn = placement[:3, 3] * METRES, _quaternions(placement[None])[0]
        children[body.link].append(
            document.add("nodes", name=body.name, mesh=mesh, translation=shift.tolist(), rotation=turn.tolist())
        )
    nodes = {
        link: document.add(
            "nodes", name=link, children=own, translation=(origins.get(link, np.zeros(3)) * METRES).tolist()
        )
        for link, own in children.items()
    }
    root = document.add("nodes", name=run.name, children=list(nodes.values()), rotation=_Z_UP_TO_Y_UP)
    document.add("scenes", nodes=[root])
    moving = {link: (node, origins[link]) for link, node in nodes.items() if link in origins}
    if run.candidate and moving:
        _animate(document, run.candidate, moving)
    Path(path).write_bytes(document.packed())


def _meshes(document: _Document, bodies: "tuple[Body, ...]") -> list[int]:
    """The mesh of each body. glTF ties a colour to a mesh, so one shape in two colours makes two meshes."""
    geometry, materials, meshes = {}, {}, {}
    for body in bodies:
        if body.shape not in geometry:
            mesh = shaded_mesh(body.shape)
            geometry[body.shape] = {
                "attributes": {
                    "POSITION": document.accessor(mesh.vertices * METRES, _VERTEX_BUFFER),
                    "NORMAL": document.accessor(mesh.normals, _VERTEX_BUFFER),
                },
                "indices": document.accessor(mesh.triangles.ravel(), _INDEX_BUFFER),
            }
        if body.colour not in materials:
            linear = [channel**2.2 for channel in body.colour]
            finish = {"baseColorFactor": [*linear, 1.0], "metallicFactor": 0.1, "roughnessFactor": 0.6}
            materials[body.colour] = document.add("materials", pbrMetallicRoughness=finish)
        if (body.shape, body.colour) not in meshes:
            primitive = {**geometry[body.shape], "material": materials[body.colour]}
            meshes[body.shape, body.colour] = document.add("meshes", name=body.part, primitives=[primitive])
    return [meshes[body.shape, body.colour] for body in bodies]


def _animate(document: _Document, candidate: Candidate, moving: dict[str, tuple[int, Array]]) -> None:
    """`moving` gives each link's node and origin. A motion that does not come round goes there and back."""
    mechanism = candidate.mechanism
    poses = candidate.mover.poses(cycle_inputs(mechanism))
    step = SECONDS / (len(poses) - 1)
    if not candidate.mover.comes_round:
        poses = np.concatenate([poses, poses[-2::-1]])
    times = document.accessor(np.arange(len(poses)) * step)
    samplers: list[dict[str, int]] = []
    channels = []
    for link, (node, origin) in moving.items():
        own = poses[:, mechanism.links.index(link)]
        for track, values in (("translation", carry(own, origin) * METRES), ("rotation", _quaternions(own))):
            channels.append({"sampler": len(samplers), "target": {"node": node, "path": track}})
            samplers.append({"input": times, "output": document.accessor(values)})
    document.add("animations", name="cycle", samplers=samplers, channels=channels)


def _quaternions(transforms: Array) -> Array:
    """(x, y, z, w) [n, 4] for [n, 4, 4], each on the same side as the one before.

    Every row of the symmetric matrix 4·q·qᵀ is a multiple of q. The row with the largest diagonal is the soundest.
    """
    turn = transforms[:, :3, :3]
    trace = np.trace(turn, axis1=1, axis2=2)
    outer = np.empty((len(turn), 4, 4))
    outer[:, :3, :3] = turn + turn.swapaxes(1, 2) + (1 - trace)[:, None, None] * np.eye(3)
    outer[:, 3, :3] = outer[:, :3, 3] = (turn - turn.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]]
    outer[:, 3, 3] = 1 + trace
    rows = outer[np.arange(len(turn)), np.diagonal(outer, axis1=1, axis2=2).argmax(axis=1)]
    rows[1:] *= np.cumprod(np.where(np.sum(rows[1:] * rows[:-1], axis=1) < 0, -1, 1))[:, None]
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)
