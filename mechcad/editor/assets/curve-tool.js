// The tool that draws a curve, in one stroke or point by point. See tools.js for what a tool is.

import { FILE_KEYS } from "./design.js";
import { notify } from "./notices.js";
import { FEW_POINTS } from "./task-marks.js";
import { apart, append, between, least, listOf } from "./values.js";

const CURVE_POINTS = 36;
const SIX_BAR_STEPS = 4;
const SLIP_PIXELS = 24;
const CLOSING = 0.08; // of a stroke's length: ends that are nearer than this are meant to meet
const OVERRUN = 0.3; // of a stroke's length: the most by which a loop may run past its start
const FINE_STEPS = 200;
const LEAST_CLOSED = 3; // points

export const curve = {
  label: "Curve", icon: "curve", key: "c", kinds: ["path", "six-bar"], scribble: "trail", makesRoom: true, slip: SLIP_PIXELS,
  yields: true, takesClicks: true,
  hint: "Drag to draw the curve, and end at its start to close it. Or click its points one by one, and the first again to close it.",
  stays: ({ design: { task } }, { isClick }) => isClick && !task.closed && listOf(task.points).length <= FEW_POINTS,
  change: (board, stroke) => (stroke.isClick ? clicked(board, stroke) : drawn(board, stroke)),
};

function clicked(board, { from, trail }) {
  const { design } = board;
  const { kind, closed, input_angles: timing } = design.task;
  const points = listOf(design.task.points).map((point) => design.place(point)).filter(Boolean);
  if (closed || timing || points.length > FEW_POINTS) return notify("The curve is finished, so no point was added. Drag a new one to replace it.");
  const under = points.findIndex((point) => apart(point, trail[0]) < board.reach());
  const closes = under === 0 && kind === "path" && points.length >= LEAST_CLOSED;
  return (closes || under < 0) && ((data) => {
    design.ownRows(data);
    if (closes) data.task.closed = true;
    else append(data, ["task", "points"], from);
  });
}

function drawn(board, { trail }) {
  const { kind, points } = board.design.task;
  const loop = kind === "path" && loopOf(trail);
  if (listOf(points).length) notify("The new curve has replaced the old one. Undo brings that back.");
  return ({ task }) => {
    for (const key of ["input_angles", ...FILE_KEYS]) delete task[key];
    if (kind === "path") task.closed = Boolean(loop);
    const places = loop ? evenlySpaced([...loop, loop[0]], CURVE_POINTS).slice(0, -1) : evenlySpaced(trail, kind === "path" ? CURVE_POINTS : SIX_BAR_STEPS);
    task.points = places.map((place) => board.snap(place, false));
  };
}

/** The stroke from where it meets itself, without what runs past that at either end. Null if its ends stay apart. */
function loopOf(trail) {
  const places = evenlySpaced(trail, FINE_STEPS);
  const step = distances(trail).at(-1) / FINE_STEPS;
  const most = Math.round(OVERRUN * FINE_STEPS);
  const cuts = places.slice(0, most).flatMap((_, head) => Array.from({ length: most - head }, (_, tail) => [head, FINE_STEPS - tail]));
  const gap = ([first, last]) => apart(places[first], places[last]) / step;
  const waste = ([first, last]) => first + FINE_STEPS - last;
  // A curve that only crosses itself, far from its ends, is no loop: an overrun stays close to the rest.
  const hugs = ([first, last]) => [places[0], places.at(-1)].every((end) =>
    places.slice(first, last + 1).some((place) => apart(place, end) / step < CLOSING * FINE_STEPS));
  const best = least(cuts, (cut) => gap(cut) + CLOSING * waste(cut));
  return gap(best) < CLOSING * FINE_STEPS && hugs(best) ? places.slice(best[0], best[1] + 1) : null;
}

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
