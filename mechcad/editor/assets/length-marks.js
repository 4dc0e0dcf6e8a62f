// A sketch's lengths, as numbers beside what they measure. One that has been typed is held, and is shown in bold.

import { placeOfSpot } from "./riding.js";
import { line, svg, words } from "./shapes.js";
import { GROUND, heldLengths } from "./sketch.js";
import { along, apart, between, heading, least, listOf, minus, nearestOn, plus, rounded, setAt } from "./values.js";

const FIGURES = 4; // of a length that is not held
const HEIGHT = 16; // this and the lengths below are pixels
const [PADDING, LETTER] = [10, 6.5];
const GAPS = [7, 22, 40]; // from the line to the number's edge
const SHARES = [0.5, 0.35, 0.65]; // of the way along the line
const [JOINT_ROOM, LABEL_ROOM, BAR_ROOM] = [14, 10, 5];

/** The sides of the links, the spans between the fixed pivots, and any other distance that is held. */
function pairsOf({ sketch, design: { task } }) {
  const pivots = sketch.pins.filter(({ links }) => links.includes(GROUND));
  const first = pivots.find(({ name }) => name === task.input) ?? pivots[0];
  const sides = sketch.links.flatMap((link) => link.sides).filter(([a, b]) => !a.axis && !b.axis);
  const pairOf = (ends) => JSON.stringify(ends.map(({ name }) => name).sort());
  const held = heldLengths(task)
    .map(({ key, ends }) => ({ key, ends: ends?.map((end) => sketch.named(end)) }))
    .filter(({ ends }) => ends?.every(Boolean));
  const pairs = new Map(held.map((own) => [pairOf(own.ends), own]));
  for (const ends of [...sides, ...pivots.map((pivot) => [first, pivot])]) {
    const pair = pairOf(ends);
    if (!pairs.has(pair) && apart(ends[0].at, ends[1].at) > 0) pairs.set(pair, { key: JSON.parse(pair).join("-"), ends });
  }
  const sidePairs = new Set(sides.map(pairOf));
  return [...pairs].map(([pair, own]) => ({ ...own, isSide: sidePairs.has(pair) }));
}

/** `labels` are the pixels of other words, which the numbers keep clear of. */
export function* lengthMarks(board, labels) {
  const { sketch, design } = board;
  const springs = listOf(design.data.spring).map((spring) => [0, 1].map((end) => placeOfSpot(design, sketch, spring?.ends?.[end])));
  const lines = [...sketch.links.flatMap(({ sides }) => sides.map((side) => side.map(({ at }) => at))), ...springs.filter((ends) => ends.every(Boolean))];
  const bars = lines.map((ends) => ends.map((end) => board.pixel(end)));
  const taken = [...sketch.all.map(({ at }) => [board.pixel(at), JOINT_ROOM]), ...labels.map((pixel) => [pixel, LABEL_ROOM])];
  for (const { key, ends, isSide } of pairsOf(board)) {
    const [path, written] = [["task", "lengths", key], design.task.lengths?.[key]];
    const [isHeld, length] = [written !== undefined, apart(ends[0].at, ends[1].at)];
    const text = isHeld && typeof written !== "number" ? `${written}` : `${Number((written ?? length).toPrecision(isHeld ? FIGURES + 2 : FIGURES))}`;
    const [from, to] = ends.map(({ at }) => board.pixel(at));
    const width = PADDING + LETTER * text.length;
    const { foot, pixel: [x, y] } = clearest(from, to, width, taken, bars);
    taken.push([[x, y], width / 2]);
    yield {
      path,
      title: `${isSide ? "Length" : "Distance"} ${ends.map(({ name }) => name).sort().join(" to ")}`,
      style: isHeld ? "sketch.length.held" : "sketch.length",
      shapes: [
        !isSide && line("span", [from, to]),
        line("leader", [foot, [x, y]]),
        svg("rect", { x: x - width / 2, y: y - HEIGHT / 2, width, height: HEIGHT, rx: HEIGHT / 2 }),
        words("value", [x, y + 3.5], text),
      ],
      extent: [board.place([x, y])],
      isBroken: isHeld && Math.abs(design.number(written) / length - 1) > 10 ** -FIGURES,
      typed: written ?? rounded(length),
      note: isHeld ? "This length is held." : "Press Enter to hold this length, or type another.",
      removal: "Let it vary",
      remove: isHeld && ((data) => setAt(data, path)),
    };
  }
}

/** Beside the line, so that the link itself can still be clicked: the nearest place with room, or else the least crowded. */
function clearest(from, to, width, taken, bars) {
  const across = along(heading(minus(to, from)) - 90);
  const half = (Math.abs(across[0]) * width + Math.abs(across[1]) * HEIGHT) / 2;
  const places = GAPS.flatMap((gap) => SHARES.flatMap((share) => [1, -1].map((side) => {
    const foot = between(from, to, share);
    return { foot, pixel: plus(foot, across.map((part) => side * part * (gap + half))) };
  })));
  const crowding = ({ pixel }) => {
    const [left, right] = [-1, 1].map((side) => plus(pixel, [(side * (width - HEIGHT)) / 2, 0]));
    const overlap = (place, room) => Math.max(room + HEIGHT / 2 - apart(nearestOn(left, right, place), place), 0);
    const overlaps = [...taken.map(([place, room]) => overlap(place, room)), ...bars.map(([a, b]) => overlap(nearestOn(a, b, pixel), BAR_ROOM))];
    return overlaps.reduce((sum, own) => sum + own);
  };
  return places.find((place) => !crowding(place)) ?? least(places, crowding);
}
