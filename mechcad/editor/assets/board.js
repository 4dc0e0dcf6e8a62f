// The drawing board: its view, and the marks on it that can be picked up. Places are in the design's own units.
//
// A mark has `shapes`, a `title`, and the `path` of its value in the design. It may have:
//   at, extent       its place, and the places that it covers
//   part             its name among several marks of one path
//   names            other names by which a finding may point at it
//   fields           the paths that the inspector offers, if not all under `path`
//   link, typed      the name of the link, or the length, that the inspector lets the user type
//   note, removal    a line for the inspector, and the words on its button that removes the mark
//   isBroken         whether the design does not keep what the mark says
//   drag(to, free)   returns the change that moves it; `to` is snapped, and `free` is the pointer's own place
//   remove(data)     the change that deletes it

import { byId, clamp, redrawing, roundStep } from "../page/data.js";
import { takeTyping } from "./fields.js";
import { loadMarks, mountMarks } from "./load-marks.js";
import { notify } from "./notices.js";
import { paintPaper, sweptPlaces } from "./paper.js";
import { address, connection } from "./server.js";
import { patch, svg } from "./shapes.js";
import { sketchMarks } from "./sketch-marks.js";
import { Sketch } from "./sketch.js";
import { taskMarks } from "./task-marks.js";
import { between, minus, plus, rounded, same, scaled, tableOf } from "./values.js";

const BLANK_WIDTH = 600; // mm across an empty board
const FIT_MARGIN = 70; // pixels
const REACH = 12; // pixels within which the pointer takes hold of something
const [SNAP_PIXELS, SNAP_DEGREES] = [3.5, 5];

export const keyOf = (mark) => mark.path.join(".");

/** Its one event is "select". */
export class Board extends EventTarget {
  centre = [0, 0];
  /** Pixels to the unit. */
  zoom = 1;
  size = [1, 1];
  snaps = true;
  /** While Alt is held. */
  isFree = false;
  /** Whether the view still follows the design, since the user has not yet touched it. */
  follows = true;
  /** Whether it will make room for the next linkage that is found, unless the user touches it first. */
  makesRoom = false;
  marks = [];
  selection = null;
  /** Shapes that a tool shows while it is in use. */
  scribble = [];
  #picture = new Image();
  #stale = true;
  #sketched = {};
  #scale = 1; // of the units that `centre` and `zoom` are in

  constructor(design, answers, player, colours) {
    super();
    Object.assign(this, { design, answers, player, colours });
    this.repaint = redrawing(byId("board"), () => design.file && byId("board").clientWidth && this.#draw());
    player.listeners.push(this.repaint);
    this.#picture.onload = () => this.redraw();
    this.#picture.onerror = () => {
      const cure = "Use a PNG, JPEG, GIF or WebP file in the design's folder.";
      if (connection.state === "up") notify(`The picture ${design.data.picture?.file} cannot be shown. ${cure}`);
    };
    design.addEventListener("open", () => {
      [this.follows, this.#scale] = [true, design.scale];
      this.#picture.removeAttribute("src");
      this.select(null);
    });
    design.addEventListener("change", () => {
      if (design.scale !== this.#scale) this.rescale(this.#scale / design.scale);
      this.#scale = design.scale;
      this.redraw();
    });
    for (const type of ["answer", "build"]) answers.addEventListener(type, () => this.redraw());
    for (const type of ["paths", "progress"]) answers.addEventListener(type, this.repaint);
  }

  /** Makes the marks afresh at the next frame. */
  redraw() {
    this.#stale = true;
    this.repaint();
  }

  /** The linkage in its reference position: the user's own, or else the candidate. */
  get sketch() {
    const { design, answers } = this;
    if (this.#sketched.data === design.data && this.#sketched.result === answers.result) return this.#sketched.sketch;
    const task = design.task.kind === "linkage" ? design.task : (answers.candidate?.sketch ?? {});
    this.#sketched = { data: design.data, result: answers.result, sketch: new Sketch(task, (at) => design.place(at)) };
    return this.#sketched.sketch;
  }

  get selected() {
    return this.marks.find((mark) => keyOf(mark) === this.selection) ?? null;
  }

  select(key) {
    takeTyping();
    this.selection = key;
    this.redraw();
  }

  pixel(place) {
    const [x, y] = scaled(minus(place, this.centre), this.zoom);
    return [this.size[0] / 2 + x, this.size[1] / 2 - y];
  }

  place([x, y]) {
    return plus(this.centre, scaled([x - this.size[0] / 2, this.size[1] / 2 - y], 1 / this.zoom));
  }

  /** Pixels as a length. */
  reach(pixels = REACH) {
    return pixels / this.zoom;
  }

  get gridStep() {
    return roundStep(SNAP_PIXELS / this.zoom);
  }

  /** To the grid, or else to as many decimals as a pixel is worth. */
  snap(place, toGrid = this.snaps && !this.isFree) {
    const step = toGrid ? this.gridStep : 10 ** Math.floor(Math.log10(1 / this.zoom));
    return place.map((value) => rounded(Math.round(value / step) * step, 8));
  }

  snapAngle(degrees) {
    const step = this.snaps && !this.isFree ? SNAP_DEGREES : 0.1;
    return rounded(Math.round(degrees / step) * step);
  }

  pan(pixels) {
    this.centre = this.place(minus(scaled(this.size, 0.5), pixels));
    this.follows = this.makesRoom = false;
    this.redraw();
  }

  /** Keeps what is under the pixel where it is. */
  zoomAt(factor, pixel = scaled(this.size, 0.5)) {
    const place = this.place(pixel);
    this.zoom = clamp(this.zoom * factor, 1e-4, 1e6);
    this.pan(minus(pixel, this.pixel(place)));
  }

  /** Every number of the drawing has grown by this factor. The view follows, so that nothing moves on the screen. */
  rescale(factor) {
    this.centre = scaled(this.centre, factor);
    this.zoom /= factor;
    this.redraw();
  }

  /** Frames the task and the whole motion. */
  fit() {
    const { scale } = this.design;
    const own = this.#allMarks().filter(({ typed }) => !typed).flatMap(({ at, extent }) => extent ?? (at ? [at] : []));
    const places = [...own, ...sweptPlaces(this.answers.candidate?.scene).map((place) => scaled(place, 1 / scale))];
    const bound = (pick) => [0, 1].map((axis) => places.reduce((most, place) => pick(most, place[axis]), places[0]?.[axis] ?? 0));
    const [low, high] = [bound(Math.min), bound(Math.max)];
    const zoom = Math.min(...minus(high, low).map((side, axis) => Math.max(this.size[axis] - 2 * FIT_MARGIN, 50) / side));
    this.centre = between(low, high);
    this.zoom = Number.isFinite(zoom) ? zoom : (this.size[0] * scale) / BLANK_WIDTH;
    this.#stale = true;
  }

  /** Where the picture lies, once it has loaded. */
  pictureFrame() {
    const { design } = this;
    const [{ file, at, width }, image] = [tableOf(design.data.picture), this.#picture];
    if (typeof file !== "string") return null;
    const source = address("picture", { name: design.name, file });
    if (image.getAttribute("src") !== source) image.src = source;
    const frame = { image, at: design.place(at) ?? [0, 0], width: design.number(width) };
    const isShown = image.complete && image.naturalWidth && frame.width > 0;
    return isShown ? { ...frame, height: (frame.width * image.naturalHeight) / image.naturalWidth } : null;
  }

  #allMarks() {
    return [...taskMarks(this), ...mountMarks(this), ...sketchMarks(this), ...loadMarks(this)];
  }

  #draw() {
    const size = [byId("board").clientWidth, byId("board").clientHeight];
    if (!same(size, this.size)) {
      // The strip of candidates comes and goes below the board, and must not shift what is under the pointer.
      this.centre = this.place(scaled(size, 0.5));
      [this.size, this.#stale] = [size, true];
    }
    if (this.#stale && this.follows) this.fit();
    if (this.#stale) this.#mindTheEdges();
    const isMoving = Boolean(this.answers.candidate) && this.player.value !== 0;
    byId("marks").classList.toggle("moving", isMoving);
    paintPaper(this, isMoving);
    if (this.#stale) this.#drawMarks();
    // From the pointer's move to its answer on the screen, for the browser's profiler and the benchmark.
    for (const [name, start] of this.answers.timings.splice(0)) performance.measure(name, { start });
    performance.clearMeasures();
  }

  /** A linkage may be found beyond the edges. The view must not shift under the user's hand, so Fit lights up. */
  #mindTheEdges() {
    const { design, answers } = this;
    if (design.isDragged || design.isSaving || answers.progress) return;
    const isOut = ({ at }) => this.pixel(at).some((value, axis) => value < 0 || value > this.size[axis]);
    if (this.makesRoom && this.sketch.all.some(isOut)) this.fit();
    this.makesRoom = false;
    byId("fit").classList.toggle("advised", this.sketch.all.some(isOut));
  }

  #drawMarks() {
    this.#stale = false;
    this.marks = this.#allMarks();
    const groups = this.marks.map((mark, index) => {
      const key = keyOf(mark);
      const level = mark.isBroken ? "error" : this.answers.findings.find((finding) => isAbout(finding, mark))?.level;
      const classes = [mark.style, level && `at-${level}`, key === this.selection && "selected", mark.drag && "movable"];
      const attributes = { "data-index": index, "data-key": key, "data-handle": mark.part ?? "" };
      return svg(`g.mark.${classes.filter(Boolean).join(".")}`, attributes, mark.shapes);
    });
    patch(byId("marks"), [...groups, svg("g.scribble", {}, this.scribble)]);
    this.dispatchEvent(new Event("select"));
  }
}

export const isAbout = ({ about }, mark) =>
  about.some((key) => mark.names?.includes(key) || `${key}.`.startsWith(`${keyOf(mark)}.`));
