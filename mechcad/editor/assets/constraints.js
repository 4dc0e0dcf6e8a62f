// A sketch as unknowns and equations: what its held lengths and its slides demand of its places.

import { GROUND } from "./sketch.js";
import { apart, cross, dot, least, minus, scaled } from "./values.js";

const ON_IT = 1e-7; // of the size
const BLOCK_EASE = 100; // a block goes after its pin, rather than hold the pin back
const AXES = [0, 1];

const isFixed = ({ links }) => links.includes(GROUND);

/** Each joint and point has three values: x, y, and a slide's angle. Lengths are shares of the sketch's size. */
export class Constraints {
  /** `lengths` has the two `ends` and the `length` of each held one. */
  constructor(sketch, lengths) {
    Object.assign(this, { sketch, size: sketch.size, index: new Map(sketch.all.map(({ name }, k) => [name, 3 * k])) });
    this.start = sketch.all.flatMap(({ at, axis }) => [...scaled(at, 1 / this.size), axis ? Math.atan2(axis[1], axis[0]) : 0]);
    this.lengths = lengths.map(({ ends, length }) => ({ ends, length: length / this.size }));
    this.slides = sketch.joints.filter(({ axis }) => axis);
  }

  /** The indices of a place's x and y. */
  of(name) {
    return AXES.map((axis) => this.index.get(name) + axis);
  }

  place(values, name) {
    const k = this.index.get(name);
    return [values[k], values[k + 1]];
  }

  direction(values, name) {
    const angle = values[this.index.get(name) + 2];
    return [Math.cos(angle), Math.sin(angle)];
  }

  /** How readily each value moves. Of the fixed pivots, only those named in `loose` do. */
  ease(loose = []) {
    const level = new Set([GROUND, ...this.slides.filter(isFixed).flatMap(({ links }) => links)]);
    return this.sketch.all.flatMap((own) => {
      if (own.axis) return [BLOCK_EASE, BLOCK_EASE, own.links.some((link) => level.has(link)) ? 0 : 1];
      const ease = isFixed(own) && !loose.includes(own.name) ? 0 : 1;
      return [ease, ease, 0];
    });
  }

  /** Those between two places on the frame. */
  get frameLengths() {
    return this.lengths.filter(({ ends }) => ends.every((end) => isFixed(this.sketch.named(end))));
  }

  /** A rail on the frame stays on its line, unless it is named in `loose`. */
  equations(loose = []) {
    const rails = this.slides.filter((slide) => isFixed(slide) && !loose.includes(slide.name));
    return [
      ...this.distances(this.lengths),
      ...this.#flatTriangles(),
      ...this.#pointsOnJoints(),
      ...this.slides.flatMap((slide) => this.#guides(slide)),
      ...rails.map(({ name }) => this.#kept([name], (values) => cross(this.direction(this.start, name), this.place(values, name)))),
    ];
  }

  distances(lengths) {
    return lengths.map(({ ends: [a, b], length }) => this.#equation([a, b], (values) => apart(this.place(values, a), this.place(values, b)) - length));
  }

  /** That the line from one place to another keeps its direction. */
  heading(from, to) {
    const span = (values) => minus(this.place(values, to), this.place(values, from));
    const first = span(this.start);
    return this.#equation([from, to], (values) => Math.atan2(cross(first, span(values)), dot(first, span(values))));
  }

  #equation(names, miss) {
    return { miss, uses: names.flatMap((name) => [...this.of(name), this.index.get(name) + 2]) };
  }

  /** That a measure stays as it is at the start. */
  #kept(names, measure) {
    const first = measure(this.start);
    return this.#equation(names, (values) => measure(values) - first);
  }

  /** That `middle` lies this share of the way from `a` to `b`. */
  #between(a, middle, b, share) {
    const along = (values, name, axis) => values[this.index.get(name) + axis];
    const miss = (axis) => (values) => along(values, middle, axis) - (1 - share) * along(values, a, axis) - share * along(values, b, axis);
    return AXES.map((axis) => this.#equation([a, middle, b], miss(axis)));
  }

  /** Lengths fix three places in line only to second order, so this says outright where the middle one lies. */
  #flatTriangles() {
    const lengthOf = (a, b) => this.lengths.find(({ ends }) => ends.includes(a) && ends.includes(b))?.length;
    return this.lengths.flatMap(({ ends: [a, b], length }) =>
      this.sketch.all
        .filter(({ name }) => name !== a && name !== b && Math.abs(lengthOf(a, name) + lengthOf(name, b) - length) < ON_IT)
        .flatMap(({ name }) => this.#between(a, name, b, lengthOf(a, name) / length)),
    );
  }

  #pointsOnJoints() {
    return this.sketch.points.flatMap((point) => {
      const under = this.sketch.near(this.sketch.pins.filter(({ links }) => links.includes(point.links[0])), point.at, ON_IT * this.size);
      return under ? this.#between(under.name, point.name, under.name, 0) : [];
    });
  }

  /** A slide keeps its offset from the nearest pin of each of its links and from any on its line, and goes with its block. */
  #guides({ name, at, links }) {
    const measure = (product, pin) => (values) => product(this.direction(values, name), minus(this.place(values, pin.name), this.place(values, name)));
    const offset = (pin) => Math.abs(measure(cross, pin)(this.start));
    const groups = links.filter((link) => link !== GROUND).map((link) => this.sketch.pins.filter((pin) => pin.links.includes(link)));
    const guided = groups.flatMap((pins) => pins.filter((pin) => pin === least(pins, offset) || offset(pin) < ON_IT));
    const carrier = least(groups.flat(), (pin) => apart(pin.at, at));
    const isPlaced = this.lengths.some(({ ends }) => ends.includes(name));
    const kept = (product) => (pin) => this.#kept([name, pin.name], measure(product, pin));
    return [...guided.map(kept(cross)), ...(carrier && !isPlaced ? [kept(dot)(carrier)] : [])];
  }
}
