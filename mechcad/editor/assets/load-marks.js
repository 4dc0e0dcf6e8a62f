// Loads and springs on the board, in the reference position.

import { placeOfSpot } from "./riding.js";
import { dot, grip, line, outline, placed, words } from "./shapes.js";
import { BLOCK_PIXELS } from "./sketch-marks.js";
import { GROUND } from "./sketch.js";
import { boxMarks } from "./task-marks.js";
import { along, apart, between, cross, dot as dotProduct, heading, listOf, minus, plus, rounded, setAt, valueAt } from "./values.js";

// An arrow grows with the logarithm of its force, so that 1 N and 10 kN can both be dragged.
const PIXELS_PER_E = 20;
const COILS = 12;
const ON_BAR = 5; // pixels: this near to a link, a place is meant to lie on its centre line
const figures = (value, digits) => Number(value.toPrecision(digits)) + 0;

/** The force of an arrow that is dragged from one place to another. */
export function forceOf(board, from, to) {
  const size = figures(Math.max(Math.expm1(apart(board.pixel(from), board.pixel(to)) / PIXELS_PER_E), 0.1), 2);
  return along(board.snapAngle(heading(minus(to, from))), size).map((part) => (Math.abs(part) < 1e-9 * size ? 0 : figures(part, 4)));
}

/** The block of a slide that covers a place. */
function blockAt(board, place) {
  const covers = ({ at, axis }) => [dotProduct, cross].every((part, k) => Math.abs(part(axis, minus(place, at))) <= board.reach(BLOCK_PIXELS[k] / 2));
  return board.sketch.joints.findLast((joint) => joint.axis && covers(joint))?.links.findLast((link) => link !== GROUND);
}

/** What is under a place, as a load or a spring's end names it. In the open that is the ground, or the nearest link. */
export function spotAt(board, place, mayBeGround) {
  const { sketch } = board;
  const point = sketch.near(sketch.points, place, board.reach());
  if (point) return { point: point.name };
  const pin = sketch.near(sketch.pins, place, board.reach());
  const block = blockAt(board, place);
  if (pin) return { link: pin.links.includes(block) ? block : (pin.links.findLast((own) => own !== GROUND) ?? GROUND), at: pin.at };
  const bar = sketch.linkNear(place, board.reach(ON_BAR));
  if (bar && !block) return { link: bar.name, at: bar.at.map((value) => rounded(value, 6)) };
  const link = block ?? (sketch.plateRound(place) ?? sketch.linkNear(place, mayBeGround ? board.reach() : Infinity))?.name;
  return { link: link ?? GROUND, at: place };
}

const placeOf = (board, spot) => placeOfSpot(board.design, board.sketch, spot);

/** In the open, a spot stays on the link that it is on. */
const moved = (board, path, to) => (data) => {
  const { point, link, at, ...rest } = valueAt(data, path);
  const spot = spotAt(board, to, true);
  if (spot.link === GROUND) spot.link = link ?? board.sketch.named(point)?.links[0] ?? GROUND;
  setAt(data, path, { ...spot, ...rest });
};

/** The boxes in which a balancing spring's ends may be put. */
export function* mountMarks(board) {
  for (const k of listOf(board.design.data.spring).keys()) {
    for (const end of [0, 1]) yield* boxMarks(board, ["spring", k, "ends", end, "within"], `Mount ${end + 1}`, "mount");
  }
}

export function* loadMarks(board) {
  const { data } = board.design;
  for (const [k, spring] of listOf(data.spring).entries()) yield* springMarks(board, spring, k);
  for (const [k, load] of listOf(data.load).entries()) {
    const at = placeOf(board, load);
    if (!at) continue;
    const [path, pixel] = [["load", k], board.pixel(at)];
    const fields = ["force", "mass", "torque", "resists"].map((key) => [...path, key]);
    const common = { path, fields, title: `Load ${k + 1} on ${load.point ?? load.link}`, style: "load", remove: (own) => setAt(own, path) };
    const force = listOf(load.force).slice(0, 2).map(parseFloat);
    const [size, angle] = [Math.hypot(...force), heading(force)];
    const length = Math.max(PIXELS_PER_E * Math.log1p(size), 24);
    const shapes = [
      size > 0 && placed(pixel, angle, line("reach", [[14, 0], [length, 0]]), outline("arrow", `M7 0H${length - 5}m-9-6 9 6-9 6`)),
      load.mass && placed(pixel, 0, outline("weight", "M0 6v10M-8 16h16l4 17h-24z"), words("amount", [0, 47], withUnit(load.mass, "kg"))),
      load.torque && placed(pixel, 0, outline("arrow", "M24 0A24 24 0 1 0 0 24m-7-6 7 6-8 5")),
    ];
    if (!shapes.some(Boolean)) shapes.push(...grip(pixel));
    yield { ...common, at, shapes, drag: (to) => moved(board, path, to) };
    if (!(size > 0)) continue;
    const text = typeof load.force[0] === "string" || typeof load.force[1] === "string" ? load.force.join(", ") : `${figures(size, 3)} N`;
    yield {
      ...common,
      part: "force",
      shapes: [...grip(plus(pixel, along(-angle, length)), 4), words("amount", plus(plus(pixel, along(-angle, length + 26)), [0, 4]), text)],
      drag: (_, free) => (own) => setAt(own, [...path, "force"], forceOf(board, at, free)),
    };
  }
}

const withUnit = (value, unit) => (typeof value === "number" ? `${value} ${unit}` : `${value}`);

/** What mechcad has chosen for a balancing spring. The answer gives it in newtons and millimetres. */
function choiceOf({ answers, design: { units, scale } }, spring, k) {
  const { rate, free_length: length, force } = (spring?.balance && answers.result.springs?.[k]) || {};
  if (force) return `Chosen: a gas strut of ${figures(force, 3)} N.`;
  return rate && `Chosen: a coil of ${figures(rate * scale, 3)} N/${units}, with a free length of ${figures(length / scale, 3)} ${units}.`;
}

function* springMarks(board, spring, k) {
  const path = ["spring", k];
  const fields = ["rate", "free_length", "force", "balance", "type"].map((key) => [...path, key]);
  const carriers = listOf(spring?.ends).map((end) => end?.point ?? end?.link).join(" to ");
  const common = { path, fields, title: `Spring ${k + 1}, ${carriers}`, note: choiceOf(board, spring, k), style: "load", remove: (data) => setAt(data, path) };
  const ends = [0, 1].map((end) => listOf(spring?.ends)[end]);
  // Where mechcad chooses the mounts, the answer says where they are, in millimetres.
  const chosen = (end) => board.answers.result.springs?.[k]?.ends[end].at?.slice(0, 2).map((own) => own / board.design.scale);
  const places = ends.map((spot, end) => placeOf(board, spot) || chosen(end));
  if (!places.every(Boolean)) return;
  const [from, to] = places.map((place) => board.pixel(place));
  const across = along(heading(minus(to, from)) + 90, 7);
  const coil = Array.from({ length: COILS }, (_, turn) => (turn % 2 ? plus : minus)(between(from, to, 0.2 + (0.6 * (turn + 0.5)) / COILS), across));
  const isStrut = spring.type === "gas" || (spring.force && !spring.rate);
  const body = isStrut ? [line("coil", [from, to]), line("barrel", [between(from, to, 0.08), between(from, to, 0.58)])] : [line("coil", [from, between(from, to, 0.2), ...coil, between(from, to, 0.8), to])];
  yield { ...common, extent: places, shapes: [line("reach", [from, to]), ...body, dot("mount", from, 3), dot("mount", to, 3)] };
  for (const [end, at] of places.entries()) {
    if (!placeOf(board, ends[end])) continue;
    yield { ...common, part: `end-${end}`, at, shapes: grip(board.pixel(at), 3.5), drag: (place) => moved(board, [...path, "ends", end], place) };
  }
}
