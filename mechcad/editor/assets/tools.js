// What a press and a drag on the board can make.
//
// `change(board, stroke)` returns the change to the design, or nothing; that change may return the path to select.
// A stroke has `from` and `to` (snapped), `trail` (every free place on the way), and `isClick`.
// A `live` tool's change shows during the drag. A tool with `pick` acts at once, with no stroke.
// After a stroke of one that `makesRoom`, the view widens to show the linkage that is found.

import { element } from "../page/data.js";
import { FILE_KEYS } from "./design.js";
import { forceOf, spotAt } from "./load-marks.js";
import { notify, upload } from "./server.js";
import { GROUND, addJoint, addLink, addPoint, addSlide, settle, toggleGround } from "./sketch.js";
import { along, apart, append, between, heading, listOf, minus, plus, rounded, scaled, setAt, tidy } from "./values.js";

const CURVE_POINTS = 36;
const CLOSING = 0.08; // of a stroke's length: ends that are nearer than this are meant to meet
const OBSTACLE_DEPTH = [-100, 200]; // mm along z: from behind the frame to well in front of a usual build
const ON_LINK = 7; // pixels
const SEARCHED = ["guidance", "path", "six-bar", "cusp", "function", "stroke"];

const select = { label: "Select", icon: "select", key: "v", hint: "Drag anything to move it, or click it to type values. Drag the paper to pan, and scroll to zoom." };

const pose = {
  label: "Pose", icon: "pose", key: "p", kinds: ["guidance"], live: true, stays: true, yields: true,
  hint: "Press where the part must be, and drag to set its angle. Place the poses in order.",
  change: (board, { from, trail, isClick }) => (data) => {
    board.design.ownRows(data);
    const angle = isClick ? (listOf(data.task.poses).at(-1)?.angle ?? 0) : board.snapAngle(heading(minus(trail.at(-1), trail[0])));
    append(data, ["task", "poses"], { at: from, angle });
  },
};

const curve = {
  label: "Curve", icon: "curve", key: "c", kinds: ["path", "six-bar"], stays: true, yields: true, scribble: "trail", makesRoom: true,
  hint: "Drag to draw the curve, and end at its start to close it. Or click its points one by one.",
  change: (board, { from, trail, isClick }) => (data) => {
    delete data.task.input_angles;
    if (isClick) {
      board.design.ownRows(data);
      return void append(data, ["task", "points"], from);
    }
    const isPath = data.task.kind === "path";
    const closed = isPath && apart(trail[0], trail.at(-1)) < CLOSING * distances(trail).at(-1);
    for (const key of FILE_KEYS) delete data.task[key];
    if (isPath) data.task.closed = closed;
    data.task.points = evenlySpaced(closed ? [...trail, trail[0]] : trail, isPath ? CURVE_POINTS : 4)
      .slice(0, closed ? -1 : undefined)
      .map((place) => board.snap(place, false));
  },
};

function distances(places) {
  let total = 0;
  return places.map((place, k) => (total += k && apart(places[k - 1], place)));
}

function evenlySpaced(places, steps) {
  const reached = distances(places);
  return Array.from({ length: steps + 1 }, (_, step) => {
    const wanted = (reached.at(-1) * step) / steps;
    const k = Math.max(1, reached.findIndex((distance) => distance >= wanted - 1e-9));
    return between(places[k - 1], places[k], (wanted - reached[k - 1]) / (reached[k] - reached[k - 1]) || 0);
  });
}

/** Asks for a file, copies it beside the design, and gives `use` its name there. */
const fromFile = (accept, use) => (board) => {
  const input = element("input", { type: "file", accept });
  input.onchange = async () => {
    const name = await upload(board.design.name, input.files[0]).catch((fault) => notify(fault.message));
    if (name) use(board, name);
  };
  input.click();
};

const importRows = {
  label: "Import", icon: "import", kinds: ["path", "guidance", "six-bar", "function"],
  hint: "Read a curve from a DXF or SVG drawing, or a table from a CSV file.",
  pick: fromFile(".dxf,.svg,.csv,.tsv,.txt", (board, file) => {
    board.follows = true;
    board.design.edit(({ task }) => {
      for (const key of ["points", "poses", "pairs", "closed", "input_angles", ...FILE_KEYS]) delete task[key];
      task.file = file;
    });
  }),
};

/** A tool that changes the sketch, starting from its places as they are seen. */
const sketching = (tool, change) => ({
  ...tool, kinds: ["linkage"], stays: true, atRest: true,
  change: (board, stroke) => {
    const { sketch } = board;
    const own = change(board, stroke, sketch, sketch.near(sketch.pins, stroke.trail[0], board.reach()));
    return own && (({ task }) => void (settle(task, sketch), own(task)));
  },
});

const link = sketching(
  { label: "Link", icon: "link", key: "l", scribble: "line", hint: "Drag from one place to another. An end on a joint or on a link is pinned to it." },
  (board, { from, to, trail, isClick }, sketch) => {
    const ends = [[from, trail[0]], [to, trail.at(-1)]].map(([snapped, free]) => {
      const [pin, point] = [sketch.pins, sketch.points].map((items) => sketch.near(items, free, board.reach()));
      if (pin || point) return pin ? { joint: pin.name } : { at: point.at, link: point.links[0] };
      const under = sketch.linkNear(snapped, board.reach(ON_LINK));
      return { at: under ? tidy(under.at) : snapped, link: under?.name };
    });
    return !isClick && !(ends[0].joint && ends[0].joint === ends[1].joint) && ((task) => addLink(task, ends));
  },
);

const ground = sketching(
  { label: "Ground", icon: "ground", key: "g", hint: "Click a joint to fix it to the frame, or to free it again. Click the paper for a new fixed pivot." },
  (board, { from }, sketch, pin) => {
    const under = sketch.linkNear(from, board.reach(ON_LINK));
    return (task) => toggleGround(task, pin?.name ?? addJoint(task, under ? tidy(under.at) : from, under ? [under.name] : []));
  },
);

const slide = sketching(
  { label: "Slide", icon: "slide", key: "s", scribble: "line", hint: "Drag from a joint, the way that it should slide. It slides on the frame, or on a link that passes under it." },
  (board, { trail, isClick }, sketch, pin) => {
    if (!pin) return notify("A slide starts on a joint. Draw the link that it carries first.");
    const rail = sketch.linkNear(pin.at, board.reach(ON_LINK), pin.links)?.name ?? GROUND;
    const axis = along(isClick ? 0 : board.snapAngle(heading(minus(trail.at(-1), pin.at)))).map((part) => rounded(part, 6));
    return (task) => addSlide(task, pin.name, axis, rail);
  },
);

const onLink = (add) => (board, { to, trail }, sketch) => {
  const carrier = sketch.linkNear(trail[0], Infinity);
  if (!carrier) return notify("Draw a link first.");
  return (task) => add(task, sketch.near(sketch.pins, trail.at(-1), board.reach())?.at ?? to, carrier.name);
};

const joint = sketching(
  { label: "Joint", icon: "joint", key: "j", scribble: "line", hint: "Drag out of a link to give it one more joint. It becomes a rigid plate." },
  onLink((task, at, carrier) => addJoint(task, at, [carrier])),
);

const point = sketching(
  { label: "Point", icon: "point", key: "t", scribble: "line", hint: "Drag out of a link to add a point whose path is traced." },
  onLink(addPoint),
);

const input = sketching(
  { label: "Input", icon: "input", key: "i", hint: "Click the joint that you turn, or the slider that you push." },
  (board, { trail }, sketch, pin) => {
    const driven = sketch.near(sketch.joints.filter(({ links }) => links.includes(GROUND)), trail[0], board.reach(24)) ?? pin;
    return driven && ((task) => {
      if (task.input !== driven.name) delete task.range;
      if (task.output === driven.name) delete task.output;
      task.input = driven.name;
    });
  },
);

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
    append(data, ["obstacle"], { box: corners.map((corner, k) => [...corner, rounded(OBSTACLE_DEPTH[k] / design.file.scale)]) }),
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
    return append(data, ["spring"], { ends, rate: 0.5, free_length: Number((0.8 * apart(from, to)).toPrecision(2)) });
  }),
);

const picture = {
  label: "Picture", icon: "picture", hint: "Put a picture behind the drawing, to trace over.",
  pick: fromFile(".png,.jpg,.jpeg,.gif,.webp", (board, file) => {
    const [at, corner] = [[0.2, 0.9], [0.8, 0.9]].map(([x, y]) => board.snap(board.place([x * board.size[0], y * board.size[1]])));
    board.follows = false;
    board.design.edit((data) => (data.picture = { file, at, width: rounded(corner[0] - at[0]) }));
    board.select("picture");
  }),
};

const scale = {
  label: "Scale", icon: "scale", scribble: "line", needs: "picture",
  hint: "Drag along something in the picture whose true length you know.",
  change: (board, { trail, isClick }) => {
    const [frame, drawn] = [board.pictureFrame(), apart(trail[0], trail.at(-1))];
    const typed = frame && !isClick && prompt(`How long is that really, in ${board.design.units}?`, drawn.toPrecision(3));
    const factor = Number(`${typed}`.replace(",", ".")) / drawn;
    if (!(factor > 0 && Number.isFinite(factor))) return typed && notify(`"${typed}" is not a length. Type a number.`);
    board.zoomAt(1 / factor, board.pixel(trail[0]));
    const at = tidy(plus(trail[0], scaled(minus(frame.at, trail[0]), factor)));
    return (data) => void Object.assign(data.picture, { at, width: rounded(frame.width * factor) });
  },
};

export const SELECT = select;
export const TOOL_GROUPS = [[select, pose, curve, importRows, link, ground, slide, joint, point, input], boxes, [force, mass, spring], [picture, scale]];
