"""Makes each link and pedestal a part: the union of its prisms, less its holes, laid down for making."""

import numpy as np

from mechcad.geometry import Array, inverse
from mechcad.layout.parts import Instance, Part
from mechcad.layout.shapes import Combined
from mechcad.layout.spatial.blocks import Block, Kind
from mechcad.layout.spatial.gauge import Gauge
from mechcad.layout.spatial.kit import Kit, Machining, all_moved, datum_moved
from mechcad.layout.spatial.prisms import Prism, across, half_widths, lies_flat, placed_at
from mechcad.mechanism import GROUND


def make_pieces(kit: Kit, blocks: tuple[Block, ...]) -> dict[str, Instance]:
    """By the name of the piece. The two pedestals of a rod are often one part."""
    instances: dict[str, Instance] = {}
    known: dict[object, Part] = {}
    taken = {instance.part.name for instance in kit.instances}
    for name, link in {block.piece: block.link for block in blocks if block.kind == Kind.BODY}.items():
        prisms = [block.prism for block in blocks if block.kind == Kind.BODY and block.piece == name]
        place = _resting(prisms)
        part = _part(f"link-{name}" if name in taken else name, prisms, kit.pieces[name], inverse(place), kit.gauge)
        likeness = (part.notes, _form(prisms, place)) if link == GROUND else name
        instances[name] = Instance(known.setdefault(likeness, part), link, place)
    return instances


def _part(name: str, prisms: list[Prism], machining: Machining, lying: Array, gauge: Gauge) -> Part:
    shape = Combined(all_moved(lying, (prism.solid for prism in prisms)), all_moved(lying, machining.cuts))
    if lies_flat(prisms):
        advice = "Print it as it lies; it needs no supports." if gauge.printed else "Mill it from one plate."
    elif gauge.printed:
        advice = "Print it as it lies, with supports; keep them out of the bores."
    else:
        advice = "Mill it from solid, or weld it up from bar. Cut the bores last."
    datums = tuple(datum_moved(lying, datum) for datum in machining.datums)
    return Part(name, shape, gauge.sizes.material, "made", datums=datums, notes=(*machining.notes, advice))


def _form(prisms: list[Prism], place: Array) -> bytes:
    """Equal for the same prisms in the same places. A prism looks the same with any of its axes reversed."""
    local = inverse(place) @ np.array([prism.place for prism in prisms])
    figures = [local[:, :3, 3], local[:, :3, None, :3] * local[:, None, :3, :3], np.array([p.half for p in prisms])]
    return b"".join((figure.round(5) + 0.0).tobytes() for figure in figures)


def _resting(prisms: list[Prism]) -> Array:
    """The part's own frame: on a flat face, with its mass as low as can be and, for choice, its pockets upward."""
    places = np.array([prism.place for prism in prisms])
    half, radius = np.array([prism.half for prism in prisms]), np.array([prism.radius for prism in prisms])
    centres, volumes = places[:, :3, 3], (half[:, 0] + radius) * (half[:, 1] + radius) * half[:, 2]
    faces = [(k, 2) for k in range(len(prisms))]
    if not lies_flat(prisms):
        faces += [(k, side) for k in range(len(prisms)) for side in (0, 1) if half[k, 1 - side]]
    options = []
    for index, side in faces:
        for up in (places[index, :3, side], -places[index, :3, side]):
            lowest = centres @ up - half_widths(up @ places[:, :3, :3], half, radius)
            height = np.average(centres @ up, weights=volumes) - lowest.min()
            raised = np.count_nonzero(lowest > lowest.min() + 1e-6) if lies_flat(prisms) else 0
            options.append(((bool(lowest[index] > lowest.min() + 1e-6), raised, round(height, 6)), up, lowest.min()))
    _, up, bed = min(options, key=lambda option: option[0])
    longest = max(prisms, key=lambda prism: prism.half[0])
    along = across(up, longest.place[:3, 0], longest.place[:3, 1])
    along *= -1 if along @ (centres.mean(axis=0) - centres[0]) < 0 else 1
    return placed_at(centres[0] + (bed - centres[0] @ up) * up, along, up)
