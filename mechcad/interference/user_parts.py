"""The user's own solids in a mechanism: attachments, obstacles, and an assembly edited in their CAD system."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import cadquery as cq
import numpy as np

from mechcad import units
from mechcad.cad.assembly import Body
from mechcad.cad.files import Imported
from mechcad.cad.importing import import_files, with_unique_names
from mechcad.design import Design
from mechcad.design.solids import is_step_file
from mechcad.findings import Finding, InputError, error, listing, suggestion, warning
from mechcad.geometry import Array, frame, inverse, translation
from mechcad.interference.distance import Gauge
from mechcad.interference.scene import Scene
from mechcad.interference.skin import box_corners
from mechcad.mechanism import OBSTACLES, Mechanism

LOOSE = 0.1  # mm: an attachment further than this from its link does not touch it
OWN_COLOUR = (0.75, 0.72, 0.62)

# What CAD systems add to the name of an instance or a copy: 'crank:1', 'crank v2', 'crank<1>', 'crank001', 'CRANK_ASM'.
_SUFFIX = re.compile(r"(?:[\s:._-]*(?:\d+|<\d+>|\(\d+\))|[\s._-]+(?:v\d+|asm|sldasm|iam|ste?p))$")


def user_bodies(design: Design, mechanism: Mechanism) -> list[Imported]:
    """The bodies of each `[[attach]]` and `[[obstacle]]`."""
    unknown = [
        error(
            "unknown-link",
            f"{entry.file.name} is attached to '{entry.link}', which is no link of the mechanism.",
            suggestion(entry.link, mechanism.links),
        )
        for entry in design.attach
        if entry.link not in mechanism.links
    ]
    if unknown:
        raise InputError(*unknown)
    obstacles = [
        _read(entry.file, OBSTACLES) if entry.file else Imported([_box(f"box {number}", np.array(entry.box))])
        for number, entry in enumerate(design.obstacle, 1)
    ]
    return [*(_read(entry.file, entry.link) for entry in design.attach), *obstacles]


def fit_user_bodies(groups: Sequence[Imported], built: Sequence[Body]) -> tuple[list[Body], list[Finding]]:
    """The user's bodies, named apart from those `built`, and warnings about their files and about loose attachments."""
    own, findings = [body for group in groups for body in group], [f for g in groups for f in g.cautions]
    for bodies in (group.bodies for group in groups if group.bodies[0].link != OBSTACLES):
        link = bodies[0].link
        hosts = [body for body in (*built, *own) if body.link == link and body not in bodies]
        if hosts and (gap := _distance(bodies, hosts)) > LOOSE:
            message = f"'{bodies[0].name}' does not touch its link '{link}': it is {units.length(gap, '.1f')} away."
            remedy = "It moves with the link all the same. Model it in the coordinates of assembly.step."
            findings.append(warning("loose-attachment", message, remedy))
    return with_unique_names(own, taken=[body.name for body in built]), findings


def _box(name: str, corners: Array) -> Body:
    shape = cq.Solid.makeBox(*(corners[1] - corners[0]))
    return Body(name, name, OBSTACLES, shape, translation(corners[0]), OWN_COLOUR)


def _read(path: Path, link: str) -> Imported:
    if not is_step_file(path):
        message = f"{path.name} is not a STEP file, so it cannot go into assembly.step."
        raise InputError(error("not-step", message, "Export the part as STEP (.step or .stp)."))
    found = import_files([path])
    return replace(found, bodies=[replace(body, link=link, colour=OWN_COLOUR) for body in found.bodies])


def _distance(bodies: Sequence[Body], others: Sequence[Body]) -> float:
    scene, least = Scene([*bodies, *others]), np.inf
    for pair, apart in scene.pairs_within(np.inf):
        if pair[0] < len(bodies) <= pair[1] and least > max(apart, LOOSE):
            a, b = map(scene.skin, pair)
            least = min(least, Gauge(a.patch("plain"), b.patch("plain")).exact_gap(a, b, scene.placement(pair))[0])
    return least


def as_links(bodies: Sequence[Body], mechanism: Mechanism) -> list[Body]:
    """The bodies of a file, each given to the link that a sub-assembly above it is named after."""
    links = (*mechanism.links, OBSTACLES)
    matches = [[_link_named(name, links) for name in body.path] for body in bodies]

    def links_at(level: int) -> int:
        return len({found[level] for found in matches if len(found) > level} - {None})

    # The levels above the links are wrappers, even if one is named like a link.
    level = max(range(max(map(len, matches))), key=links_at)
    owners = [next(filter(None, found[level:] or found[-1:]), "") for found in matches]
    strays = [body.path[min(level, len(body.path) - 1)] for body, link in zip(bodies, owners, strict=True) if not link]
    missing = [link for link in mechanism.links if link not in owners]
    remedy = (
        f"Keep one sub-assembly for each of {_quoted(mechanism.links)}; parts that stand still may go in '{OBSTACLES}'."
    )
    if len(missing) == len(mechanism.links):
        raise InputError(error("missing-link", "No sub-assembly in the file is named after a link.", remedy))
    faults = [error("missing-link", f"The file has no sub-assembly for {_quoted(missing)}.", remedy)] if missing else []
    if strays:
        faults.append(error("stray-part", f"No link of the design holds {_quoted(strays)}.", remedy))
    if faults:
        raise InputError(*faults)
    linked = [replace(body, link=link) for body, link in zip(bodies, owners, strict=True)]
    _require_reference_position(linked, mechanism)
    return linked


def _link_named(name: str, links: Sequence[str]) -> str | None:
    if name in links:
        return name
    folded, name = {link.casefold(): link for link in links}, name.casefold().strip()
    while name not in folded and _SUFFIX.search(name):
        name = _SUFFIX.sub("", name)
    return folded.get(name)


def _require_reference_position(bodies: Sequence[Body], mechanism: Mechanism) -> None:
    """Each link must lie on the axes of its pins, or the motion would move it about the wrong places."""
    for link in mechanism.links:
        boxes = [body.placed.BoundingBox() for body in bodies if body.link == link]
        low = np.min([(box.xmin, box.ymin, box.zmin) for box in boxes], axis=0)
        high = np.max([(box.xmax, box.ymax, box.zmax) for box in boxes], axis=0)
        for name, joint in mechanism.joints_of(link).items():
            across = (inverse(frame(joint.at, joint.axis)) @ box_corners(low, high))[:2]
            miss = max(across.min(axis=1).max(), -across.max(axis=1).min())
            if joint.is_hinge and miss > LOOSE:
                away = units.length(miss, ".1f")
                message = f"In the file, '{link}' lies {away} or more from its joint {name} in the design."
                remedy = "Save it in the position and coordinates of assembly.step, and pick the same candidate."
                raise InputError(error("wrong-position", message, remedy))


def _quoted(names: Sequence[str]) -> str:
    distinct = [f"'{name}'" for name in dict.fromkeys(names)]
    return listing(distinct if len(distinct) <= 12 else [*distinct[:10], f"{len(distinct) - 10} more"])
