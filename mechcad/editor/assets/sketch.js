// A sketched linkage as the design writes it, and finding things in it.

import { apart, between, cross, heading, isTable, least, listOf, minus, nearestOn, scaled, tableOf } from "./values.js";

export const GROUND = "ground";
const EXACT = 1e-5; // of a length

const spelt = (link) => (`${link}`.toLowerCase() === GROUND ? GROUND : `${link}`);

/** The joints, points and links that can be drawn, where `placeOf` puts them. */
export class Sketch {
  constructor(task, placeOf) {
    const read = (group, describe) =>
      Object.entries(tableOf(task[group]))
        .filter(([, entry]) => isTable(entry) && placeOf(entry.at))
        .map(([name, entry]) => ({ name, group, at: placeOf(entry.at), ...describe(entry) }));
    const direction = (axis) => (axis && Math.hypot(...axis) ? scaled(axis, 1 / Math.hypot(...axis)) : [1, 0]);
    this.#take([
      ...read("joints", ({ links, type, axis }) => ({ links: listOf(links).map(spelt), axis: type === "prismatic" ? direction(placeOf(axis)) : null })),
      ...read("points", ({ link }) => ({ links: [spelt(link)] })),
    ]);
  }

  #take(all) {
    this.all = all;
    this.joints = all.filter(({ group }) => group === "joints");
    this.points = all.filter(({ group }) => group === "points");
    this.pins = this.joints.filter(({ axis }) => !axis);
    const sides = [0, 1].map((axis) => all.map(({ at }) => at[axis])).map((values) => Math.max(...values) - Math.min(...values));
    this.size = (all.length && Math.hypot(...sides)) || 1;
    const names = [...new Set(this.joints.flatMap(({ links }) => links))].filter((name) => name !== GROUND);
    this.links = names.map((name) => {
      const own = all.filter(({ links }) => links.includes(name));
      const middle = own.reduce((mean, { at }, k) => between(mean, at, 1 / (k + 1)), [0, 0]);
      const corners = own.sort((a, b) => heading(minus(a.at, middle)) - heading(minus(b.at, middle)));
      return { name, middle, corners, sides: corners.map((corner, k) => [corner, corners[(k + 1) % corners.length]]) };
    });
  }

  /** A copy, with the `at` and any `axis` that `change` gives for each joint and point. */
  withPlaces(change) {
    const copy = new Sketch({}, null);
    copy.#take(this.all.map((own) => {
      const { at, axis } = change(own);
      return { ...own, at, axis: own.axis && (axis ?? own.axis) };
    }));
    return copy;
  }

  named(name) {
    return this.all.find((own) => own.name === name);
  }

  /** A link's name as the joints spell it. */
  linkNamed(link) {
    const names = this.links.map(({ name }) => name);
    return names.includes(link) ? link : (names.find((name) => name.toLowerCase() === `${link}`.toLowerCase()) ?? spelt(link));
  }

  /** The nearest of some joints or points, if it is within reach. */
  near(items, place, reach) {
    const nearest = least(items, ({ at }) => apart(at, place));
    return nearest && apart(nearest.at, place) <= reach ? nearest : null;
  }

  /** The nearest moving link within reach, as its name and the nearest place on its outline. */
  linkNear(place, reach, except = []) {
    const spots = this.links
      .filter(({ name }) => !except.includes(name))
      .flatMap(({ name, sides }) => sides.map(([a, b]) => ({ name, at: nearestOn(a.at, b.at, place) })));
    return this.near(spots, place, reach);
  }

  /** The plate whose outline goes round a place. */
  plateRound(place) {
    const isLeftOf = ([a, b]) => cross(minus(b.at, a.at), minus(place, a.at)) > 0;
    const crosses = ([a, b]) => a.at[1] > place[1] !== b.at[1] > place[1] && isLeftOf([a, b]) === b.at[1] > a.at[1];
    return this.links.findLast(({ sides }) => sides.filter(crosses).length % 2 === 1);
  }
}

/** Each held length as its key and its two ends. Names may hold hyphens themselves. */
export function heldLengths(task) {
  const names = new Map(Object.keys({ ...tableOf(task.joints), ...tableOf(task.points) }).map((name) => [name.toLowerCase(), name]));
  return Object.keys(tableOf(task.lengths)).map((key) => {
    const splits = [...key.matchAll(/[-–]/g)].map(({ index }) => [key.slice(0, index), key.slice(index + 1)]);
    const ends = splits.map((pair) => pair.map((end) => names.get(end.trim().toLowerCase()))).find((pair) => pair.every(Boolean));
    return { key, ends };
  });
}

export const entryOf = (task, name) => task.joints?.[name] ?? task.points?.[name];
const spanOf = (task, ends) => apart(...ends.map((name) => listOf(entryOf(task, name)?.at)));

export const meetsItsLengths = (task) =>
  heldLengths(task).every(({ key, ends }) => ends && Math.abs(spanOf(task, ends) / task.lengths[key] - 1) < EXACT);

/** Whether the task lies in the plane of the board. */
export function liesFlat({ kind, joints }) {
  const leaves = ({ type = "revolute", axis } = {}) => {
    const [x, y, z] = listOf(axis).map(Number);
    return type === "prismatic" ? z : type !== "revolute" || x || y;
  };
  return !["ppgc", "rgcr"].includes(kind) && !Object.values(tableOf(joints)).some((joint) => leaves(tableOf(joint)));
}
