// What lies under the board's marks: the grid, the picture, the paths and the moving linkage.

import { byId, element, isOutdated, roundStep, sheetLike, sheetOn, trimmed } from "../page/data.js";
import { carry, product, scaling, shifting, triples } from "../page/matrices.js";
import { posesAt } from "../page/player.js";
import { MUTED, TARGET, overlayAt, paint, paintAll, write } from "../page/strokes.js";
import { isNamed } from "./findings.js";

const GRID_PIXELS = 56;
const [GRID, AXIS, PATH, TRAIL, EARLIER] = ["#edf0f4", "#cfd5dd", "#38424f", "#aab3bf", "#d3d8df"];
const SWEEP_STEPS = 24;

const viewOf = ({ centre, zoom, size }) => `${centre} ${zoom} ${size} ${devicePixelRatio}`;

const backdrop = element("canvas");

/** The grid and the picture change far less often than what lies on them. */
function paintBackdrop(paper, board, frame) {
  const pen = sheetLike(paper, backdrop, { alpha: false });
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, ...board.size);
  if (frame) paintPicture(pen, board, frame);
  paintGrid(pen, board);
}

export function paintPaper(board, isMoving) {
  const { design, answers, player } = board;
  const { earlier, progress, candidate, result, livePaths } = answers;
  const frame = board.pictureFrame();
  const behind = [viewOf(board), JSON.stringify(frame), frame?.image.src];
  const shows = [answers.findings, earlier, livePaths ?? result, progress?.best, player.value, design.scale, design.task.kind];
  if (!isOutdated(byId("paper"), ...behind, ...shows)) return;
  const [pen] = sheetOn(byId("paper"), { alpha: false }); // the browser need not blend it with what is under it
  if (isOutdated(backdrop, ...behind)) paintBackdrop(pen, board, frame);
  pen.globalAlpha = 1;
  pen.drawImage(backdrop, 0, 0, ...board.size);
  const zoom = board.zoom / design.scale;
  const toPixels = product(shifting([...board.pixel([0, 0]), 0]), scaling([zoom, -zoom, 1]));
  const still = () => toPixels;
  const lines = (paths, colour, width) => (paths ?? []).map((points) => ({ points, colour, width }));
  const pathsIn = (scene) => scene?.task.filter(({ colour, link }) => colour !== TARGET && !link) ?? [];
  paintAll(pen, pathsIn(earlier?.candidates[earlier.chosen]?.scene).map((path) => ({ ...path, colour: EARLIER })), still);
  paintAll(pen, lines((livePaths ?? result.paths)?.joints, TRAIL, 1), still);
  if (livePaths) return paintAll(pen, lines(livePaths.points, PATH, 1.5), still);

  const scene = progress?.best ?? candidate?.scene;
  if (!scene?.view.planar) return;
  const poses = posesAt(scene.motion, player.value).map((pose) => product(toPixels, pose));
  const onLink = (link) => poses[link];
  const isSketch = design.task.kind === "linkage";
  pen.globalAlpha = result.ok || isSketch || progress?.best ? 1 : 0.4;
  for (const overlay of scene.overlays) {
    if (isMoving || overlay.strokes.every(({ inputs }) => !inputs)) paintAll(pen, overlayAt(overlay, player.value), onLink);
  }
  paintAll(pen, pathsIn(scene), still);
  if (isMoving || !isSketch) paintAll(pen, [...scene.sticks, ...scene.task.filter(({ link }) => link)], onLink);
  if (!isSketch && !progress?.best) paintNames(pen, board, scene, poses);
}

/** A linkage that was found has no marks, so the links that a finding speaks of are named here. */
function paintNames(pen, { sketch, design, answers }, scene, poses) {
  for (const { name, middle } of sketch.links.filter((link) => isNamed(answers.findings, link.name))) {
    const pose = poses[scene.links.findIndex((link) => link.name === name)];
    if (!pose) continue;
    const [x, y] = carry(pose, [middle[0] * design.scale, middle[1] * design.scale, 0]);
    write(pen, name, x, y + 4, PATH, "center", "italic 600 11px");
  }
}

function paintPicture(pen, board, { image, at, width, height }) {
  pen.globalAlpha = 0.55;
  pen.drawImage(image, ...board.pixel([at[0], at[1] + height]), width * board.zoom, height * board.zoom);
  pen.globalAlpha = 1;
}

function paintGrid(pen, board) {
  const [width, height] = board.size;
  const step = roundStep(GRID_PIXELS / board.zoom);
  const [low, high] = [board.place([0, height]), board.place([width, 0])];
  const lines = [0, 1].flatMap((axis) => {
    const first = Math.ceil(low[axis] / step);
    const count = Math.min(Math.floor(high[axis] / step) - first + 1, 200);
    const values = Array.from({ length: count }, (_, k) => (first + k) * step);
    return values.map((value) => ({ axis, value, at: Math.round(board.pixel([value, value])[axis]) + 0.5 }));
  });
  for (const { axis, value, at } of lines) {
    paint(pen, { colour: value ? GRID : AXIS }, axis ? [[0, at], [width, at]] : [[at, 0], [at, height]]);
  }
  for (const { axis, value, at } of lines) {
    if (axis && at > 12 && at < height - 22) write(pen, trimmed(value, step), 5, at - 3, MUTED, "left", "10px");
    if (!axis && at > 28) write(pen, trimmed(value, step), at + 3, height - 5, MUTED, "left", "10px");
  }
}

function posesOver({ motion }, steps) {
  const [low, high] = [motion.inputs[0], motion.inputs.at(-1)];
  return Array.from({ length: steps + 1 }, (_, k) => posesAt(motion, low + ((high - low) * k) / steps));
}

/** Points that mark out the room that a scene's motion takes, in millimetres. */
export function sweptPlaces(scene) {
  if (!scene) return [];
  return posesOver(scene, SWEEP_STEPS).flatMap((poses, k) =>
    [...scene.sticks, ...scene.task]
      .filter(({ link }) => link || !k)
      .flatMap(({ link, points }) => triples(points).map((point) => carry(poses[link], point)))
      .filter((point) => point.every(Number.isFinite)),
  );
}
