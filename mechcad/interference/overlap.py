"""Do two solids overlap at one pose? Cheap proofs come first, and meshes must bear out the kernel's boolean.

Throughout, `placement` takes the second solid's coordinates to the first's, and results are in the first's.
"""

from dataclasses import dataclass

import cadquery as cq
import manifold3d
import numpy as np
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common
from OCP.TopTools import TopTools_ListOfShape

from mechcad import units
from mechcad.cad.facets import one_point_of_each_piece, winding_numbers
from mechcad.cad.mesh import Mesh
from mechcad.cad.solids import location
from mechcad.geometry import Array, inverse
from mechcad.interference.distance import Gauge, box_gap, rigid
from mechcad.interference.skin import TOUCH, Kind, Skin
from mechcad.interference.symmetry import in_bore
from mechcad.watchdog import time_limit

SPECK = 1e-7  # mm³
MANY_FACES = 30  # in a pair: enough for a boolean to repay the start of the kernel's threads
INTRICATE = 150  # faces in a pair, above which a boolean is slow
NARROW = 0.75  # bounds on a volume in this ratio leave a slow boolean little to add
AGREEMENT = 0.1  # an exact volume this near the meshes' needs no second opinion


class Undecidable(Exception):
    """The argument is the reason, worded to follow a colon."""


@dataclass(frozen=True)
class Overlap:
    volume: float
    at: Array
    region: cq.Shape | Mesh


def find_overlap(a: Skin, b: Skin, placement: Array) -> Overlap | None:
    if a.complete and b.complete:
        if box_gap(a.patch("outer"), b.patch("outer"), placement) > 0:
            return None
        if in_bore(b, a, placement) or in_bore(a, b, inverse(placement)):
            return None
    if not (a.encloses and b.encloses):
        _require_apart(a, b, placement, "one of them is an open surface with no inside")
        return None
    if not (a.closed and b.closed):
        exact = None if a.faceted or b.faceted else _exact_overlap(a, b, placement)
        if exact is None and (a.faceted or b.faceted or not (a.sound and b.sound)):
            _require_apart(a, b, placement, "one of them is a faulty solid")
        return exact
    most = common(a, b, placement, "outer").volume()
    return _settled_overlap(a, b, placement, most) if most > SPECK else None


def _require_apart(a: Skin, b: Skin, placement: Array, fault: str) -> None:
    """For a shape with no sure inside, only a gap all round is an answer."""
    if not (a.complete and b.complete):
        raise Undecidable("a face of one of them cannot be meshed")
    if Gauge(a.patch("outer"), b.patch("outer")).gap(placement) <= 2 * TOUCH:
        raise Undecidable(f"they meet, and {fault}")
    for host, guest in ((a.plain, b.plain.moved(placement)), (b.plain.moved(placement), a.plain)):
        if winding_numbers(host, one_point_of_each_piece(guest)).max() > 0.5:
            raise Undecidable(f"one lies within the other, and {fault}")


def common(a: Skin, b: Skin, placement: Array, kind: Kind) -> manifold3d.Manifold:
    return a.solid(kind) ^ b.solid(kind).transform(placement[:3])


def _settled_overlap(a: Skin, b: Skin, placement: Array, most: float) -> Overlap | None:
    """The exact answer if the meshes, or finer ones, allow it; else the meshes' own. `most` bounds the volume."""
    least = common(a, b, placement, "inner").volume()
    proven, intricate = least > SPECK, len(a.faces) + len(b.faces) > INTRICATE
    if a.faceted or b.faceted or (intricate and least > NARROW * most):
        return _mesh_overlap(common(a, b, placement, "plain")) if proven else None
    try:
        exact = _exact_overlap(a, b, placement)
    except Undecidable:
        if not proven:
            raise
        exact = None
    if exact is None and not proven:
        return None  # facets of a close fit overlap where the solids do not
    volume = exact.volume if exact else 0.0
    if abs(common(a, b, placement, "plain").volume() - volume) <= AGREEMENT * volume:
        return exact
    inner, fine, outer = (common(a.finer, b.finer, placement, kind) for kind in ("inner", "plain", "outer"))
    least, most = max(least, inner.volume()), outer.volume()
    if exact and least <= volume <= most + TOUCH * outer.surface_area():
        return exact
    if least > SPECK:
        return _mesh_overlap(fine)
    if most <= SPECK:
        return None
    found, allowed = (units.quantity(each, "mm³", ".3g") for each in (volume, most))
    raise Undecidable(f"the CAD kernel finds {found} of overlap, but their meshes allow only {allowed}")


def _exact_overlap(a: Skin, b: Skin, placement: Array) -> Overlap | None:
    first, second, operation = TopTools_ListOfShape(), TopTools_ListOfShape(), BRepAlgoAPI_Common()
    first.Append(a.shape.wrapped)
    second.Append(b.shape.moved(location(rigid(placement))).wrapped)
    operation.SetArguments(first)
    operation.SetTools(second)
    operation.SetNonDestructive(True)
    operation.SetToFillHistory(False)
    operation.SetCheckInverted(False)
    operation.SetRunParallel(len(a.faces) + len(b.faces) > MANY_FACES)
    with time_limit(60 + len(a.faces) + len(b.faces)):
        operation.Build()
    if not operation.IsDone():
        raise Undecidable("they touch, and the CAD kernel fails to intersect them")
    pieces = [(piece.Volume(1e-6), piece) for piece in cq.Shape.cast(operation.Shape()).Solids()]
    pieces = [(volume, piece) for volume, piece in pieces if volume > max(SPECK, TOUCH * piece.Area() / 2)]
    if not pieces:
        return None
    centre = max(pieces, key=lambda entry: entry[0])[1].Center().toTuple()
    region = cq.Compound.makeCompound([piece for _, piece in pieces])
    return Overlap(sum(volume for volume, _ in pieces), np.array(centre), region)


def _mesh_overlap(region: manifold3d.Manifold) -> Overlap:
    pieces = [piece for piece in region.decompose() if piece.volume() > SPECK] or [region]
    centre = np.reshape(max(pieces, key=lambda piece: piece.volume()).bounding_box(), (2, 3)).mean(axis=0)
    return Overlap(region.volume(), centre, Mesh.of(manifold3d.Manifold.batch_boolean(pieces, manifold3d.OpType.Add)))
