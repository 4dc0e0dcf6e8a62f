// What a press and a drag on the board can make.
//
// `change(board, stroke)` returns the change to the design, or nothing; that change may return the path to select.
// A stroke has `from` and `to` (snapped), `trail` (every free place on the way), and `isClick`.
// A stroke within the tool's `slip`, in pixels, counts as a click.
// A `live` tool's change shows during the drag. A tool with `pick` acts at once, with no stroke.
// A tool is put down after one stroke, unless `stays(board, stroke)` holds.
// One that `yields` lets a target be dragged, and selected too unless the tool `takesClicks`.
// After a stroke of one that `makesRoom`, the view widens to show the linkage that is found.

import { curve } from "./curve-tool.js";
import { importRows } from "./import-tool.js";
import { forceOf, spotAt } from "./load-marks.js";
import { notify } from "./notices.js";
import { picture, scale } from "./picture-tools.js";
import { SKETCH_TOOLS } from "./sketch-tools.js";
import { usualCoil } from "./springs.js";
import { apart, append, heading, listOf, minus, rounded, setAt } from "./values.js";

const OBSTACLE_DEPTH = [-100, 200]; // mm along z: from behind the frame to well in front of a usual build
const SEARCHED = ["guidance", "path", "six-bar", "cusp", "function", "stroke"];

const select = { label: "Select", icon: "select", key: "v", hint: "Drag anything to move it, or click it to type values. Drag the paper to pan, and scroll to zoom." };

const pose = {
  label: "Pose", icon: "pose", key: "p", kinds: ["guidance"], live: true, stays: () => true, yields: true,
  hint: "Press where the part must be, and drag to set its angle. Place the poses in order.",
  change: (board, { from, trail, isClick }) => (data) => {
    board.design.ownRows(data);
    const angle = isClick ? (listOf(data.task.poses).at(-1)?.angle ?? 0) : board.snapAngle(heading(minus(trail.at(-1), trail[0])));
    append(data, ["task", "poses"], { at: from, angle });
  },
};

const box = (label, icon, kinds, what, write) => ({
  label, icon, kinds, live: true, hint: `Drag a box ${what}.`,
  change: (board, { from, to }) => {
    const corners = [Math.min, Math.max].map((pick) => [0, 1].map((axis) => pick(from[axis], to[axis])));
    return from[0] !== to[0] && from[1] !== to[1] && ((data) => write(data, corners, board));
  },
});

const limit = (key) => (data, corners) => {
  setAt(data, ["require", key], corners);
  return ["require", key];
};

const boxes = [
  box("Fixed pivots", "fixed", SEARCHED, "in which the fixed pivots must lie", limit("fixed_pivots_in")),
  box("Moving pivots", "moving", SEARCHED, "in which the moving pivots must lie at the start", limit("moving_pivots_in")),
  box("Space", "space", null, "that every part must stay inside", limit("within")),
  box("Obstacle", "obstacle", null, "that no part may touch. Build steers the parts round it, or shows where they clash", (data, corners, { design }) =>
    append(data, ["obstacle"], { box: corners.map((corner, k) => [...corner, rounded(OBSTACLE_DEPTH[k] / design.scale)]) }),
  ),
];

const loading = (tool, change) => ({
  ...tool, live: true, atRest: true,
  change: (board, stroke) => (board.sketch.links.length ? change(board, stroke) : notify("There is no linkage yet to put this on.")),
});

const force = loading(
  { label: "Force", icon: "force", hint: "Drag from a place on a link, the way that the force pushes. A longer drag gives a larger force." },
  (board, { from, trail, isClick }) => (data) =>
    append(data, ["load"], { ...spotAt(board, from), force: isClick ? [0, -10] : forceOf(board, trail[0], trail.at(-1)) }),
);

const mass = loading({ label: "Mass", icon: "mass", hint: "Click the centre of a mass. The nearest link carries it, and gravity pulls it down." }, (board, { from }) => (data) => {
  if (!data.operation?.gravity) setAt(data, ["operation", "gravity"], [0, -9.81]);
  return append(data, ["load"], { ...spotAt(board, from), mass: 1 });
});

const spring = loading(
  { label: "Spring", icon: "spring", hint: "Drag from one end to the other. An end that is not on a link is fixed to the frame." },
  (board, { from, to, isClick }) => !isClick && ((data) => {
    const ends = [from, to].map((end) => spotAt(board, end, true));
    return append(data, ["spring"], { ends, ...usualCoil(board.design.units, apart(from, to)) });
  }),
);

export const SELECT = select;
export const TOOL_GROUPS = [[select, pose, curve, importRows, ...SKETCH_TOOLS], boxes, [force, mass, spring], [picture, scale]];
