// The task on the board: poses, curves, cusps, boxes and the picture. See board.js for what a mark is.

import { FILE_KEYS } from "./design.js";
import { dot, grip, line, outline, placed, words } from "./shapes.js";
import { apart, between, heading, isTable, listOf, minus, plus, rounded, scaled, setAt, tidy, valueAt } from "./values.js";

const POSE_PIXELS = 74;
export const FEW_POINTS = 20; // with more, a dragged point takes its neighbours along
const MOST_GRIPS = 60;
const GRIP_SPACING = 14; // pixels
const HANDLE_PIXELS = 26;
const ARROWS = "M-6 0H6M0-6V6M-4-2l-2 2 2 2M4-2l2 2-2 2M-2-4l2-2 2 2M-2 4l2 2 2-2";
const BOXES = {
  fixed_pivots_in: ["Fixed pivots", "fixed"],
  moving_pivots_in: ["Moving pivots", "moving"],
  within: ["Space allowed", "space"],
};

export function* taskMarks(board) {
  const { data, task } = board.design;
  yield* pictureMarks(board);
  for (const [key, [title, style]] of Object.entries(BOXES)) yield* boxMarks(board, ["require", key], title, style);
  for (const k of listOf(data.obstacle).keys()) {
    yield* boxMarks(board, ["obstacle", k, "box"], `Obstacle ${k + 1}`, "obstacle", ["obstacle", k]);
  }
  if (task.kind === "guidance") yield* flagMarks(board, "poses", "angle", "Pose");
  if (task.kind === "cusp") yield* flagMarks(board, "cusps", "tangent", "Cusp");
  if (task.kind === "path" || task.kind === "six-bar") yield* curveMarks(board);
}

/** A place with a direction. The flag moves it, and the knob at its end turns it. */
function* flagMarks(board, list, angleKey, noun) {
  const { design } = board;
  for (const [k, entry] of listOf(design.task[list]).entries()) {
    const at = isTable(entry) && design.place(entry.at);
    if (!at) continue;
    const [path, pixel, angle] = [["task", list, k], board.pixel(at), design.number(entry[angleKey]) || 0];
    const change = (key, value) => (data) => {
      design.ownRows(data);
      setAt(data, key ? [...path, key] : path, value);
    };
    const common = { path, title: `${noun} ${k + 1}`, style: "target", remove: change(null) };
    const flag = outline("flag", `M0 0H${POSE_PIXELS - 12}l-9-17H0z`);
    const number = words("number", plus(pixel, [0, 4]), k + 1);
    yield { ...common, at, shapes: [placed(pixel, angle, flag), dot("disc", pixel, 10), number], drag: (to) => change("at", to) };
    yield {
      ...common,
      part: "turn",
      shapes: placed(pixel, angle, line("stem", [[POSE_PIXELS - 12, 0], [POSE_PIXELS, 0]]), grip([POSE_PIXELS, 0])),
      drag: (_, free) => {
        const turned = board.snapAngle(heading(minus(free, at)));
        return change(angleKey, turned + 360 * Math.round((angle - turned) / 360));
      },
    };
  }
}

function* curveMarks(board) {
  const { design } = board;
  const { closed, kind } = design.task;
  const points = listOf(design.task.points).map((point) => design.place(point));
  if (!points.length || points.includes(null)) return;
  const shifted = (step, weight) => (data) => {
    design.ownRows(data);
    const written = data.task.points;
    data.task.points = points.map((point, k) => (weight(k) ? tidy(plus(point, scaled(step, weight(k)))) : written[k]));
  };
  const pixels = points.map((point) => board.pixel(point));
  const whole = {
    path: ["task", "points"],
    title: `Curve of ${points.length} points`,
    fields: kind === "path" ? [["task", "closed"]] : [],
    style: "target",
    at: points[0],
    extent: points,
    drag: (to) => shifted(minus(to, points[0]), () => 1),
    remove: (data) => ["points", "input_angles", "closed", ...FILE_KEYS].forEach((key) => delete data.task[key]),
  };
  yield { ...whole, shapes: ["reach", "curve"].map((style) => line(style, pixels, closed === true)) };
  const spread = points.length > FEW_POINTS ? points.length / 9 : 1;
  const drawn = pixels.reduce((sum, pixel, k) => sum + (k && apart(pixels[k - 1], pixel)), 0);
  const grips = points.length > FEW_POINTS ? Math.min(MOST_GRIPS, drawn / GRIP_SPACING + 1) : points.length;
  for (let k = 0; k < points.length; k += Math.ceil(points.length / grips)) {
    const steps = (other) => Math.min(Math.abs(other - k), closed ? points.length - Math.abs(other - k) : Infinity);
    const weight = (other) => (steps(other) < spread ? Math.cos((Math.PI * steps(other)) / (2 * spread)) ** 2 : 0);
    yield {
      path: ["task", "points", k],
      title: `Point ${k + 1}`,
      style: "target",
      at: points[k],
      shapes: grip(pixels[k], points.length > FEW_POINTS ? 3 : 4),
      drag: (to) => shifted(minus(to, points[k]), weight),
      remove: (data) => {
        design.ownRows(data);
        for (const list of [data.task.points, data.task.input_angles]) list?.splice(k, 1);
      },
    };
  }
  // Its points may cover the whole line, so the curve has a handle of its own, above it.
  const [low, high] = [Math.min, Math.max].map((pick) => [0, 1].map((axis) => pixels.reduce((most, pixel) => pick(most, pixel[axis]), pixels[0][axis])));
  const handle = [between(low, high)[0], low[1] - HANDLE_PIXELS];
  if (points.length > 1) yield { ...whole, part: "whole", shapes: [dot("disc", handle, 10), placed(handle, 0, outline("arrows", ARROWS))] };
}

/** Its edge or its name moves a box, and a corner resizes it. Any z is left as it is. */
export function* boxMarks(board, boxPath, title, style, path = boxPath) {
  const written = listOf(valueAt(board.design.data, boxPath));
  const [a, b] = [0, 1].map((k) => board.design.place(written[k]));
  if (!a || !b) return;
  const set = (...corners) => (data) => setAt(data, boxPath, corners.map((own, k) => [...tidy(own), ...written[k].slice(2)]));
  const corners = [a, [b[0], a[1]], b, [a[0], b[1]]];
  const pixels = corners.map((corner) => board.pixel(corner));
  const topLeft = [0, 1].map((axis) => Math.min(...pixels.map((pixel) => pixel[axis])));
  const common = { path, fields: [boxPath], title, style: `box.${style}`, remove: (data) => setAt(data, path) };
  const shapes = [line("reach", pixels, true), line("area", pixels, true), words("name", plus(topLeft, [7, 16]), title)];
  yield { ...common, at: a, extent: corners, shapes, drag: (to) => set(to, plus(b, minus(to, a))) };
  const resized = [(to) => set(to, b), ([x, y]) => set([a[0], y], [x, b[1]]), (to) => set(a, to), ([x, y]) => set([x, a[1]], [b[0], y])];
  for (const [k, drag] of resized.entries()) yield { ...common, part: `corner-${k}`, at: corners[k], shapes: grip(pixels[k], 3.5), drag };
}

/** The board draws the picture itself. Only its edge takes the pointer, so that it stays put while it is traced. */
function* pictureMarks(board) {
  const frame = board.pictureFrame();
  if (!frame) return;
  const { at, width, height } = frame;
  const corners = [[0, 0], [width, 0], [width, height], [0, height]].map((corner) => plus(at, corner));
  const pixels = corners.map((corner) => board.pixel(corner));
  const common = { path: ["picture"], title: "Picture", style: "box.picture", remove: (data) => delete data.picture };
  const shapes = [line("reach", pixels, true), line("area", pixels, true)];
  yield { ...common, at, extent: corners, shapes, drag: (to) => (data) => (data.picture.at = to) };
  const drag = ([x]) => (data) => (data.picture.width = rounded(Math.max(x - at[0], width / 100)));
  yield { ...common, part: "corner", at: corners[2], shapes: grip(pixels[2]), drag };
}
