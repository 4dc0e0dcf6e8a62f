"""Exact offsets of loops of lines and arcs.

Every edge is moved sideways, and each corner that opens gets an arc about it. These pieces are split where they
cross. What lies nearer to the loop than the offset is dropped, and the rest is joined up again.
"""

import cmath
import math
from collections.abc import Iterator
from itertools import combinations, pairwise

from mechcad.export.workshop.marks import dot
from mechcad.geometry import TURN
from mechcad.layout.shapes import Circle, Contour, Edge, Loop

_SMOOTH = 1e-4  # mm: ends this close are one point
_NEARER = 2e-9  # mm: a piece this much too near the loop is inside a corner
_STRAIGHT = 1e-7  # a bulge below which an arc's centre is too far away to compute with


def offset(loop: Loop, distance: float) -> list[Loop]:
    """The curves at `distance` outside the loop, or inside if it is negative. A narrow hole may split, or vanish."""
    if not distance:
        return [loop]
    if isinstance(loop, Circle):
        diameter = loop.diameter + 2 * distance
        return [Circle(loop.centre, diameter)] if diameter > _SMOOTH else []
    edges = [
        edge if abs(edge.bulge) > _STRAIGHT else edge._replace(bulge=0.0)
        for edge in loop.edges
        if abs(edge.end - edge.start) > _NEARER
    ]
    pieces = _split_at_crossings(list(_moved_edges(edges, distance)))
    limit = abs(distance) - _NEARER
    return list(_joined([piece for piece in pieces if all(_distance(piece.middle, edge) > limit for edge in edges)]))


def _moved_edges(edges: list[Edge], distance: float) -> Iterator[Edge]:
    for edge, following in pairwise([*edges, edges[0]]):
        start, end = edge.start + distance * _normal(edge, -1), edge.end + distance * _normal(edge, 1)
        if not edge.bulge or edge.radius + distance * math.copysign(1, edge.bulge) > _SMOOTH:
            yield Edge(start, end, edge.bulge)
        bend = cmath.phase(_normal(following, -1) / _normal(edge, 1))
        if abs(bend) > math.pi - 1e-9:  # a cusp bends either way; a wrong guess is dropped later
            bend = math.copysign(math.pi, distance)
        if bend * distance > _SMOOTH:
            yield Edge(end, edge.end + distance * _normal(following, -1), math.tan(bend / 4))


def _normal(edge: Edge, end: int) -> complex:
    """The outward unit normal at the start (-1) or the end (1)."""
    return cmath.rect(1, cmath.phase(edge.end - edge.start) + end * edge.angle / 2 - math.pi / 2)


def _split_at_crossings(edges: list[Edge]) -> Iterator[Edge]:
    cuts = [[0.0, 1.0] for _ in edges]
    for (i, a), (j, b) in combinations(enumerate(edges), 2):
        smooth = [end for end, start in ((a.end, b.start), (b.end, a.start)) if abs(end - start) <= _SMOOTH]
        for point in _crossings(a, b):
            on_a, on_b = _fraction(a, point), _fraction(b, point)
            if max(abs(on_a - 0.5), abs(on_b - 0.5)) < 0.5 + 1e-9 and all(abs(point - p) > _SMOOTH for p in smooth):
                cuts[i].append(on_a)
                cuts[j].append(on_b)
    for edge, fractions in zip(edges, cuts, strict=True):
        for low, high in pairwise(sorted(fractions)):
            piece = Edge(_point(edge, low), _point(edge, high), math.tan(edge.angle * (high - low) / 4))
            if abs(piece.end - piece.start) > _SMOOTH:
                yield piece


def _crossings(a: Edge, b: Edge) -> list[complex]:
    """Where the whole lines or circles of two edges meet."""
    if not a.bulge and not b.bulge:
        normal = 1j * (b.end - b.start)
        rate = dot(a.end - a.start, normal)
        return [_point(a, dot(b.start - a.start, normal) / rate)] if abs(rate) > 1e-12 else []
    if not a.bulge:
        a, b = b, a
    if b.bulge:
        apart = abs(b.centre - a.centre)
        if apart < 1e-9:
            return []
        normal = (b.centre - a.centre) / apart
        reach = (apart**2 + a.radius**2 - b.radius**2) / (2 * apart)
    else:
        normal = _normal(b, 1)
        reach = dot(b.start - a.centre, normal)
    if abs(reach) >= a.radius:
        return []
    half_chord = math.sqrt(a.radius**2 - reach**2)
    return [a.centre + normal * complex(reach, side * half_chord) for side in (-1, 1)]


def _fraction(edge: Edge, point: complex) -> float:
    """How far along the edge the point's foot lies: from 0 to 1 where it is on the edge."""
    if not edge.bulge:
        return ((point - edge.start) / (edge.end - edge.start)).real
    from_middle = cmath.phase(point - edge.centre) - cmath.phase(edge.middle - edge.centre)
    return 0.5 + math.remainder(from_middle, TURN) / edge.angle


def _point(edge: Edge, fraction: float) -> complex:
    if not edge.bulge:
        return edge.start + fraction * (edge.end - edge.start)
    return edge.centre + (edge.start - edge.centre) * cmath.rect(1, fraction * edge.angle)


def _distance(point: complex, edge: Edge) -> float:
    return abs(point - _point(edge, min(max(_fraction(edge, point), 0), 1)))


def _joined(pieces: list[Edge]) -> Iterator[Contour]:
    """Closed chains. Scraps that lead nowhere are left out."""
    near = 10 * _SMOOTH
    while pieces:
        chain = [pieces.pop(0)]
        while following := next((piece for piece in pieces if abs(piece.start - chain[-1].end) < near), None):
            pieces.remove(following)
            chain.append(following)
        if len(chain) > 1 and abs(chain[-1].end - chain[0].start) < near:
            yield Contour(tuple((piece.start, piece.bulge) for piece in chain))
