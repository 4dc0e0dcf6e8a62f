// A spring is a coil, a gas strut, or one that mechcad chooses. Setting a key of one kind makes it that kind.

import { placeOfSpot } from "./riding.js";
import { GROUND, Sketch } from "./sketch.js";
import { rateText } from "./units.js";
import { apart, between, isTable, listOf, plus, same, tidy } from "./values.js";

const USUAL_RATE = 0.5; // N/mm
const USUAL_FORCE = 100; // N
const USUAL_SLACK = 0.8; // its free length, of its length as drawn
const [FRAME_ROOM, LINK_ROOM] = [0.4, 0.15]; // of its length: how far mechcad may move an end
const KEYS = { coil: ["rate", "free_length"], gas: ["force"], balance: ["balance"] };

export const usualCoil = (units, length) => ({
  rate: rateText(USUAL_RATE, units),
  free_length: Number((USUAL_SLACK * length).toPrecision(2)),
});

export function keepSpringsWhole(design, before, data) {
  const [olds, springs] = [before, data].map(({ spring }) => listOf(spring));
  if (olds.length !== springs.length) return;
  for (const [k, spring] of springs.entries()) {
    const kind = isTable(spring) && isTable(olds[k]) && newKind(olds[k], spring);
    if (kind) makeInto(design, spring, kind);
  }
}

function newKind(old, spring) {
  const isNew = (key) => spring[key] && !same(spring[key], old[key]);
  const typed = Object.keys(KEYS).find((kind) => KEYS[kind].some(isNew));
  if (typed || spring.balance) return typed;
  if (isNew("type") && spring.type in KEYS) return spring.type;
  return old.balance && (spring.type === "gas" ? "gas" : "coil");
}

function makeInto(design, spring, kind) {
  const otherKeys = Object.values(KEYS).flat().filter((key) => !KEYS[kind].includes(key));
  if (kind === "balance" && spring.force) spring.type ??= "gas";
  for (const key of otherKeys) delete spring[key];
  const ends = listOf(spring.ends).filter(isTable);
  if (kind === "balance") return giveRoom(design, ends);
  if (spring.type) spring.type = kind;
  for (const end of ends.filter(({ within }) => within)) {
    const corners = listOf(end.within).map((corner) => design.place(corner));
    if (corners[0] && corners[1]) end.at = tidy(between(corners[0], corners[1]));
    delete end.within;
  }
  if (kind === "gas") return void (spring.force ??= USUAL_FORCE);
  const sketch = new Sketch(design.task, (at) => design.place(at));
  const [from, to] = ends.map((end) => placeOfSpot(design, sketch, end));
  const usual = usualCoil(design.units, from && to ? apart(from, to) : 0);
  for (const key of KEYS.coil) spring[key] ??= usual[key];
}

/** Few springs that are sold fit two exact places, so each end becomes a box round its place. */
function giveRoom(design, ends) {
  const places = ends.map(({ at }) => design.place(at));
  if (places.length !== 2 || places.includes(null) || ends.some(({ at }) => at[2])) return;
  for (const [k, end] of ends.entries()) {
    const half = Number((apart(...places) * (end.link === GROUND ? FRAME_ROOM : LINK_ROOM)).toPrecision(1));
    end.within = [-half, half].map((offset) => tidy(plus(places[k], [offset, offset])));
    delete end.at;
  }
}
