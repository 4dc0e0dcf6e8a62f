// Keeps loads, the ends of springs and points on their link as its joints move. The rule is kinematics/riding.py's.

import { GROUND } from "./sketch.js";
import { apart, cross, dot, isTable, least, listOf, minus, nearestOn, plus, scaled } from "./values.js";

const ON_IT = 1e-6; // of the sketch's size

/** The loads and the ends of the springs. */
export const spotsOf = (data) => [...listOf(data.load), ...listOf(data.spring).flatMap((spring) => listOf(spring?.ends))].filter(isTable);

export const placeOfSpot = (design, sketch, spot) => isTable(spot) && (sketch.named(spot.point)?.at ?? design.place(spot.at));

/** Where a place on a link goes between two sketches. `isCorner` says which joints and points span the link. */
export function riding(before, after, link, place, isCorner = () => true) {
  const tolerance = ON_IT * before.size;
  const corners = before.all
    .filter((own) => own.links.includes(link) && isCorner(own) && after.named(own.name)?.links.includes(link))
    .filter(({ at }) => link !== GROUND || apart(at, place) < tolerance)
    .map((own) => ({ from: own.at, to: after.named(own.name).at, axes: own.axis && [own.axis, after.named(own.name).axis] }));
  if (!corners.length) return place;
  const shares = nearestShares(corners, place, tolerance);
  const [from, to] = ["from", "to"].map((end) => blend(shares, end));
  const [[x, y], [cos, sin]] = [minus(place, from), turnOf(corners, before.size)];
  return plus(to, [x * cos - y * sin, x * sin + y * cos]);
}

const blend = (shares, end) => shares.reduce((sum, [corner, share]) => plus(sum, scaled(corner[end], share)), [0, 0]);

/** The nearest place on a side or in a triangle of the corners, as pairs of a corner and its share. */
function nearestShares(corners, place, tolerance) {
  const onSide = (a, b) => {
    const share = apart(nearestOn(a.from, b.from, place), a.from) / apart(a.from, b.from) || 0;
    return [[a, 1 - share], [b, share]];
  };
  const miss = (shares) => apart(blend(shares, "from"), place);
  const near = corners.toSorted((a, b) => apart(a.from, place) - apart(b.from, place));
  const pairs = near.flatMap((a, k) => near.slice(k).map((b) => [a, b]));
  const side = least(pairs.map((pair) => onSide(...pair)), miss);
  if (miss(side) < tolerance) return side;
  const triangles = pairs.flatMap(([a, b]) => near.slice(near.indexOf(b) + 1).map((c) => {
    const area = cross(minus(b.from, a.from), minus(c.from, a.from));
    const opposite = (p, q) => cross(minus(p.from, place), minus(q.from, place)) / area;
    return [[a, opposite(b, c)], [b, opposite(c, a)], [c, opposite(a, b)]];
  }));
  return triangles.find((shares) => shares.every(([, share]) => share >= 0 && share <= 1)) ?? side;
}

/** The cosine and sine of the turn that best takes the corners and the slides along. */
function turnOf(corners, size) {
  const even = corners.map((corner) => [corner, 1 / corners.length]);
  const arms = corners.map((corner) => ["from", "to"].map((end) => scaled(minus(corner[end], blend(even, end)), 1 / size)));
  const pairs = [...arms, ...corners.map(({ axes }) => axes).filter((axes) => axes?.[1])];
  const sum = pairs.reduce((total, [from, to]) => plus(total, [dot(from, to), cross(from, to)]), [ON_IT ** 2, 0]);
  return scaled(sum, 1 / Math.hypot(...sum));
}
