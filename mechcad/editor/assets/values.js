// Reads and changes the design's plain data. Half-finished input may hold anything anywhere, so nothing here throws.

export const isTable = (value) => Boolean(value) && typeof value === "object" && !Array.isArray(value);
export const listOf = (value) => (Array.isArray(value) ? value : []);
export const tableOf = (value) => (isTable(value) ? value : {});
export const rounded = (value, digits = 4) => Number(value.toFixed(digits)) + 0;

/** Whether two values hold the same, with their keys in any order. */
export function same(a, b) {
  if (a === b || !a || !b || typeof a !== "object" || typeof b !== "object") return a === b;
  const keys = Object.keys(a);
  return Array.isArray(a) === Array.isArray(b) && keys.length === Object.keys(b).length && keys.every((key) => same(a[key], b[key]));
}

/** A path is a list of keys and indices, such as ["task", "poses", 0, "at"]. */
export const valueAt = (data, path) => path.reduce((value, step) => (Object.hasOwn(Object(value), step) ? value[step] : undefined), data);

/** Makes the tables and lists on the way. `undefined` removes the entry, and any table or list that it leaves empty. */
export function setAt(holder, [step, ...rest], value) {
  if (step === "__proto__") return;
  if (rest.length) {
    const isList = typeof rest[0] === "number";
    if (!(isList ? Array.isArray : isTable)(valueAt(holder, [step]))) holder[step] = isList ? [] : {};
    setAt(holder[step], rest, value);
    if (!Array.isArray(holder) && !Object.keys(holder[step]).length) delete holder[step];
  } else if (value !== undefined) holder[step] = value;
  else if (Array.isArray(holder)) holder.splice(step, 1);
  else delete holder[step];
}

/** Adds an entry at the end of a list, and returns its path. */
export function append(data, path, value) {
  const at = [...path, listOf(valueAt(data, path)).length];
  setAt(data, at, value);
  return at;
}

// Places on the board are [x, y].
export const plus = (p, q) => [p[0] + q[0], p[1] + q[1]];
export const minus = (p, q) => [p[0] - q[0], p[1] - q[1]];
export const scaled = (p, factor) => [p[0] * factor, p[1] * factor];
export const between = (p, q, share = 0.5) => plus(p, scaled(minus(q, p), share));
export const dot = (p, q) => p[0] * q[0] + p[1] * q[1];
export const cross = (p, q) => p[0] * q[1] - p[1] * q[0];
export const apart = (p, q) => Math.sqrt((p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2);
export const heading = ([x, y]) => (Math.atan2(y, x) * 180) / Math.PI;
export const along = (degrees, length = 1) => scaled([Math.cos, Math.sin].map((f) => f((degrees * Math.PI) / 180)), length);
export const tidy = (place) => place.map((value) => rounded(value));

/** The place on the stretch from a to b that is nearest to p. */
export function nearestOn(a, b, p) {
  const [step, offset] = [minus(b, a), minus(p, a)];
  const share = (step[0] * offset[0] + step[1] * offset[1]) / (step[0] ** 2 + step[1] ** 2) || 0;
  return between(a, b, Math.min(Math.max(share, 0), 1));
}

export const least = (items, cost) => items.reduce((best, item) => (cost(item) < cost(best) ? item : best), items[0]);
