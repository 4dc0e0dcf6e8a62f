// Makes a sketch hold what it has been told. After any change, its lengths are met, and all else goes with its link.

import { closed } from "./closing.js";
import { Constraints } from "./constraints.js";
import { riding, spotsOf } from "./riding.js";
import { GROUND, Sketch, entryOf, heldLengths, liesFlat } from "./sketch.js";
import { apart, between, listOf, minus, plus, rounded, same, scaled } from "./values.js";

const DIGITS = 6; // after the point, in millimetres
const UNMOVED = 1e-7; // this and the lengths below are shares of the sketch's size
const NUDGES = [0, 0.02, -0.02, 0.2, -0.2]; // to get off a start where three places lie in line
const LEAP = 0.15; // what moves further in one stride may have jumped to another assembly
const [FIRST_STRIDE, LEAST_STRIDE, STRIDES] = [0.1, 1e-4, 60];
const LEAST_GAIN = 1e-4; // of a stride: with less, it is as near as it can come
const NEARLY_THERE = 1e-3;
const DRAGGED_EASE = 1e-3;

/** Changes `data` to suit, and returns a word for the user if a typed place could not be reached. */
export function holdSketch(design, before, data, how) {
  if (![before, data].every(({ task }) => task?.kind === "linkage" && liesFlat(task)) || same(before.task, data.task)) return null;
  const [old, asked] = [before, data].map(({ task }) => new Sketch(task, (at) => design.place(at)));
  const moved = asked.all.filter(({ name, at }) => old.named(name) && !same(old.named(name).at, at));
  const lengths = heldLengths(data.task)
    .map(({ key, ends }) => ({ ends, length: design.number(data.task.lengths[key]) }))
    .filter(({ ends, length }) => length > 0 && ends?.every((end) => asked.named(end)));
  // One place is dragged, and the rest must follow. Where many have changed, they were set together.
  const dragged = moved.length === 1 ? moved[0] : null;
  const problem = new Constraints(asked.withPlaces((own) => (own === dragged ? old.named(own.name) : own)), lengths);
  const fitted = fit(problem, data.task.input);
  const goal = dragged && scaled(dragged.at, 1 / problem.size);
  const exact = dragged && how === "typed" && typedTo(problem, fitted ?? problem.start, dragged, goal);
  const values = dragged ? exact || (fitted && pulledTo(problem, fitted, dragged, goal)) : fitted;
  const solved = values ? sketchAt(problem, values) : asked;
  const sketch = withRidingPoints(problem, old, solved, moved);
  write(design, data, asked, sketch);
  carrySpots(design, before, data, old, sketch);
  return dragged && how === "typed" && values && !exact && `The held lengths keep ${dragged.name} from that place, so it is as near as it can be.`;
}

const sketchAt = (problem, values) =>
  problem.sketch.withPlaces(({ name, axis }) => ({ at: scaled(problem.place(values, name), problem.size), axis: axis && problem.direction(values, name) }));

function closedNear(equations, start, ease) {
  for (const nudge of NUDGES) {
    const values = closed(equations, start.map((value, k) => value + (ease[k] ? nudge * Math.cos(k * k) : 0)), ease);
    if (values) return values;
  }
  return null;
}

/** The frame first, round the input's pivot. Then the rest, with the input link pointing as it did if it can. */
function fit(problem, input) {
  const { sketch, frameLengths } = problem;
  const pivots = frameLengths.flatMap(({ ends }) => ends);
  const stays = pivots.includes(input) ? input : pivots[0];
  const framed = closedNear(problem.distances(frameLengths), problem.start, problem.ease(pivots.filter((name) => name !== stays)));
  if (!framed) return null;
  const pivot = sketch.pins.find(({ name, links }) => name === input && links.includes(GROUND));
  const crank = pivot?.links.find((link) => link !== GROUND);
  const pin = sketch.pins.find(({ links, at }) => links.includes(crank) && apart(at, pivot.at) > 0);
  const [equations, ease] = [problem.equations(), problem.ease()];
  return (pin && closedNear([...equations, problem.heading(input, pin.name)], framed, ease)) || closedNear(equations, framed, ease);
}

const withValues = (values, indices, own) => values.map((value, k) => (indices.includes(k) ? own[indices.indexOf(k)] : value));

/** Exactly there if it can be. If not, its other coordinate gives way, and last the frame or the rail. */
function typedTo(problem, start, { name, links }, goal) {
  const both = problem.of(name);
  const typed = both.filter((k, axis) => Math.abs(problem.start[k] - goal[axis]) > UNMOVED);
  const frame = (links.includes(GROUND) ? problem.sketch.all : problem.slides).map((own) => own.name);
  const near = withValues(pulledTo(problem, start, { name }, goal), both, goal);
  for (const [held, loose] of [[both, [name]], [typed, [name]], [both, frame]]) {
    const values = closedNear(problem.equations(loose), near, withValues(problem.ease(loose), held, [0, 0]));
    if (values) return values;
  }
  return null;
}

/** As near to the goal as it can go. It goes in strides, so that the linkage stays in its assembly. */
function pulledTo(problem, start, { name }, goal) {
  const [own, equations] = [problem.of(name), problem.equations([name])];
  const gap = (values) => apart(problem.place(values, name), goal);
  const moved = (values, place, ease) => {
    const trial = closed(equations, withValues(values, own, place), withValues(problem.ease(), own, [ease, ease]));
    const isLeap = trial?.some((value, k) => !own.includes(k) && Math.abs(value - values[k]) > LEAP);
    return isLeap ? null : trial;
  };
  let [values, stride] = [start, FIRST_STRIDE];
  for (let k = 0; k < STRIDES && stride > LEAST_STRIDE && gap(values) > UNMOVED; k++) {
    stride = Math.min(stride, gap(values));
    const trial = moved(values, between(problem.place(values, name), goal, stride / gap(values)), DRAGGED_EASE);
    const gain = trial ? gap(values) - gap(trial) : 0;
    if (gain > 0) values = trial;
    if (trial && Math.abs(gain) < LEAST_GAIN * stride) break;
    stride *= gain > 0 ? 2 : 0.25;
  }
  return (gap(values) < NEARLY_THERE && moved(values, goal, 0)) || values;
}

/** A point goes with its link's joints. One length only tethers it, and two place it. */
function withRidingPoints({ lengths }, old, sketch, moved) {
  const lengthsAt = ({ name }) => lengths.filter(({ ends }) => ends.includes(name));
  const isCorner = (own) => own.group === "joints" || lengthsAt(own).length > 1;
  return sketch.withPlaces((own) => {
    if (isCorner(own) || !old.named(own.name) || moved.some(({ name }) => name === own.name)) return own;
    const at = riding(old, sketch, own.links[0], old.named(own.name).at, isCorner);
    const [tether] = lengthsAt(own);
    if (!tether) return { at };
    const anchor = sketch.named(tether.ends.find((end) => end !== own.name));
    const share = apart(own.at, anchor.at) / apart(at, anchor.at);
    return isCorner(anchor) && Number.isFinite(share) ? { at: between(anchor.at, at, share) } : own;
  });
}

/** A value that has not moved stays as it is written. */
function rewritten(design, written, place, size) {
  const digits = DIGITS + Math.ceil(Math.log10(design.scale));
  return written.map((value, axis) => (axis > 1 || Math.abs(design.number(value) - place[axis]) < UNMOVED * size ? value : rounded(place[axis], digits)));
}

function write(design, { task }, asked, sketch) {
  for (const { name, at, axis } of sketch.all) {
    const entry = entryOf(task, name);
    entry.at = rewritten(design, entry.at, at, sketch.size);
    if (axis && apart(axis, asked.named(name).axis) > UNMOVED) entry.axis = axis.map((part) => rounded(part, DIGITS + 2));
  }
}

/** A spot that the change has itself moved stays where it was put. */
function carrySpots(design, before, data, old, sketch) {
  const unchanged = spotsOf(before);
  for (const spot of spotsOf(data).filter((own) => unchanged.some((other) => same(own, other)))) {
    const link = sketch.linkNamed(spot.link);
    const corners = listOf(spot.within).map((corner) => design.place(corner));
    const place = design.place(spot.at);
    if (place) spot.at = rewritten(design, spot.at, riding(old, sketch, link, place), sketch.size);
    if (link === GROUND || !corners[0] || !corners[1]) continue;
    const middle = between(corners[0], corners[1]);
    const shift = minus(riding(old, sketch, link, middle), middle);
    spot.within = [0, 1].map((k) => rewritten(design, spot.within[k], plus(corners[k], shift), sketch.size));
  }
}
