"""Makes a CadQuery solid from a shape."""

import cadquery as cq
from OCP.gp import gp_Trsf

from mechcad.geometry import Array
from mechcad.layout.shapes import Ball, Circle, Combined, Loop, Placed, Plate, Shape, Turned


def location(transform: Array) -> cq.Location:
    move = gp_Trsf()
    move.SetValues(*transform[:3].ravel())
    return cq.Location(move)


def make_solid(shape: Shape) -> cq.Shape:
    """A Solid, or a Compound if a Combined shape falls into pieces."""
    match shape:
        case Plate():
            face = cq.Face.makeFromWires(_wire(shape.outline), [_wire(hole.loop) for hole in shape.holes])
            return cq.Solid.extrudeLinear(face, cq.Vector(0, 0, shape.thickness))
        case Turned():
            section = cq.Wire.makePolygon([(radius, 0, z) for radius, z in shape.section], close=True)
            return cq.Solid.revolve(cq.Face.makeFromWires(section), 360, (0, 0, 0), (0, 0, 1))
        case Ball():
            return cq.Solid.makeSphere(shape.diameter / 2, angleDegrees1=-90, angleDegrees2=90)
        case Combined():
            whole, *others = map(_placed, shape.add)
            if others:
                whole = whole.fuse(*others)
            if shape.cut:
                whole = whole.cut(*map(_placed, shape.cut))
            solids = (whole.clean() if others else whole).Solids()
            return solids[0] if len(solids) == 1 else cq.Compound.makeCompound(solids)


def _placed(placed: Placed) -> cq.Shape:
    return make_solid(placed.shape).moved(location(placed.placement))


def _vector(point: complex) -> cq.Vector:
    return cq.Vector(point.real, point.imag, 0)


def _wire(loop: Loop) -> cq.Wire:
    if isinstance(loop, Circle):
        return cq.Wire.makeCircle(loop.diameter / 2, _vector(loop.centre), (0, 0, 1))
    return cq.Wire.assembleEdges(
        [
            cq.Edge.makeThreePointArc(_vector(edge.start), _vector(edge.middle), _vector(edge.end))
            if edge.bulge
            else cq.Edge.makeLine(_vector(edge.start), _vector(edge.end))
            for edge in loop.edges
        ]
    )
