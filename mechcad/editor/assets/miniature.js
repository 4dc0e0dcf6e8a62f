// A scene as a small moving picture.

import { Camera } from "../page/camera.js";
import { CALM, blankSheet, element, redrawing } from "../page/data.js";
import { boxRound, fromRows, product, scaling } from "../page/matrices.js";
import { advance, animate, posesAt } from "../page/player.js";
import { paintAll } from "../page/strokes.js";
import { sweptPlaces } from "./paper.js";
import { line, made, svg } from "./shapes.js";

const THINNER = 0.55;
const DRAWN_AT = 3; // times its size, so that the camera's margin shrinks with it
const FRAME_SECONDS = 1 / 30;

export function miniature(scene) {
  const canvas = element("canvas", { className: "miniature" });
  const { motion, view } = scene;
  const [camera, cloud, drive] = [new Camera(), sweptPlaces(scene), { value: 0, direction: motion.direction }];
  const strokes = [...scene.sticks, ...scene.task].filter(({ kind }) => kind !== "text").map((own) => ({ ...own, width: own.width * THINNER }));
  camera.basis = fromRows(view.basis);
  camera.look(view.planar ? [0, 0] : view.angles);
  const redraw = redrawing(canvas, () => {
    const [pen, ...size] = blankSheet(canvas);
    const room = size.map((side) => side * DRAWN_AT);
    if (`${camera.size}` !== `${room}`) camera.fit(cloud, room);
    const toPixels = product(scaling([1 / DRAWN_AT, 1 / DRAWN_AT, 1]), camera.toPixels);
    const poses = posesAt(motion, drive.value).map((pose) => product(toPixels, pose));
    paintAll(pen, strokes, (link) => poses[link]);
  });
  let due = 0;
  animate(canvas, () => !CALM && canvas.isConnected, (seconds) => {
    advance(drive, seconds, motion.inputs[0], motion.inputs.at(-1), motion.comesRound);
    if ((due -= seconds) > 0 || canvas.closest(".resting")) return;
    due = FRAME_SECONDS;
    redraw();
  });
  return canvas;
}

/** The `others` of its drawing are shown in grey. */
export function curvePicture(curve, others = []) {
  const upright = ({ points }) => points.map(([x, y]) => [x, -y]);
  const [low, high] = boxRound([curve, ...others].flatMap(upright));
  const lines = [...others.map((other) => line("curve", upright(other), other.closed)), line("curve.target", upright(curve), curve.closed)];
  return made(svg("svg", { viewBox: [low[0], low[1], high[0] - low[0], high[1] - low[1]] }, lines));
}
