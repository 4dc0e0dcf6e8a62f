// Lengths in the design's unit: reading typed ones, and converting a whole design.

import { same, setAt, tableOf } from "./values.js";

export const MILLIMETRES = { mm: 1, cm: 10, m: 1000, in: 25.4 };
export const UNIT_NAMES = { mm: "millimetres", cm: "centimetres", m: "metres", in: "inches" };
const WORDS = [[/^(mm|millimet(re|er)s?)$/, "mm"], [/^(cm|centimet(re|er)s?)$/, "cm"], [/^(m|met(re|er)s?)$/, "m"], [/^(in|inch|inches|")$/, "in"]];
const QUANTITY = /^([-+])?(?:(\d+)[ -](?=\d+\/))?((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(?:\/(0*[1-9]\d*))?\s*(\D*)$/;
const FIGURES = 9;
const PLAIN_FIGURES = 6; // so that converting there and back gives the numbers that were typed
const ROUNDING = 2e-8;

/** Text such as "3 mm", "2,5" or "1 1/8 in" in these units, as the design file reads it. Null if it is no length. */
export function lengthOf(text, units) {
  const match = typeof text === "string" && QUANTITY.exec(text.trim().toLowerCase().replace(",", ".").replace("−", "-"));
  if (!match) return null;
  const [, sign, whole = 0, number, divisor = 1, word] = match;
  const own = word ? WORDS.find(([pattern]) => pattern.test(word))?.[1] : units;
  const size = Number(whole) + number / divisor;
  return own ? ((sign === "-" ? -size : size) * MILLIMETRES[own]) / MILLIMETRES[units] : null;
}

export function plain(value) {
  const short = Number(value.toPrecision(PLAIN_FIGURES));
  return Math.abs(short - value) <= ROUNDING * Math.abs(value) ? short : Number(value.toPrecision(FIGURES));
}

/** A bare spring rate is in N/mm whatever the design's unit, so in any other one it is written with its own. */
export const rateText = (perMillimetre, units) => (units === "mm" ? perMillimetre : `${plain(perMillimetre * MILLIMETRES[units])} N/${units}`);

/** Whether a bare number with this schema counts in the design's unit. */
export function followsUnits(design, schema) {
  const task = tableOf(design.data.task);
  const inputSlides = {
    linkage: tableOf(task.joints)[task.input]?.type === "prismatic",
    function: `${task.input}`.toLowerCase() === "slide" || "retracted" in task,
    ppgc: true,
  }[task.kind] ?? design.foundSlides;
  const outputSlides = { function: `${task.output}`.toLowerCase() === "slide", stroke: "travel" in task, ppgc: false, rgcr: false }[task.kind] ?? true;
  return Boolean({ length: true, input: inputSlides, speed: inputSlides, output: outputSlides }[schema["x-unit"]]);
}

/** Each length of a design, with its path. */
export const lengthsIn = (design, data) => [...design.schema.leaves(data)].filter(({ schema }) => followsUnits(design, schema));

/** The units `from` and `to`, where two versions of a design have different ones. */
export function unitChange(before, after) {
  const [from, to] = [before, after].map(({ units = "mm" }) => units);
  return from !== to && [from, to].every((units) => Object.hasOwn(MILLIMETRES, units)) ? { from, to } : {};
}

/** Rewrites the bare numbers, which were in the unit `from`, in the data's own `units`. */
export function convertUnits(design, data, from) {
  if (design.file.rowsFollowUnits && data.task?.file) {
    const owned = structuredClone(data);
    design.ownRows(owned);
    const pathsIn = (own) => lengthsIn(design, own).map(({ path }) => path);
    if (!same(pathsIn(owned), pathsIn(data))) data.task = owned.task;
  }
  const to = data.units ?? "mm";
  for (const { value, path } of lengthsIn(design, data)) {
    const isBare = typeof value === "number" || !/[a-df-z"′]/i.test(value);
    const number = typeof value === "number" ? value : lengthOf(value, from);
    if (!isBare || number === null) continue;
    const isStock = path[0] === "fabrication"; // a 3 mm sheet is still sold as 3 mm
    setAt(data, path, isStock ? `${number} ${from}` : plain((number * MILLIMETRES[from]) / MILLIMETRES[to]));
  }
}
