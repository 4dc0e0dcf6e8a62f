// A sketched linkage on the board, in its reference position.

import { isNamed } from "./findings.js";
import { lengthMarks } from "./length-marks.js";
import { dot, grip, line, outline, placed, svg, words } from "./shapes.js";
import { dropLoose, removeJoint, removeLink } from "./sketch-edits.js";
import { GROUND, entryOf } from "./sketch.js";
import { along, apart, heading, least, minus, plus, setAt } from "./values.js";

const RAIL_PIXELS = 64;
const FOOT_PIXELS = 20; // below its pivot
const NAME_PIXELS = 12; // to each side of a name's middle
export const BLOCK_PIXELS = [44, 22];
const LABEL_ANGLES = [45, 90, 135, 0, 180, -45, -135, -90];
const FOOT = "M0 0l-11 19h22zM-16 19h32M-10 19l-5 6M-2 19l-5 6M6 19l-5 6M14 19l-5 6";

export function* sketchMarks(board) {
  const { sketch, design } = board;
  if (design.task.kind !== "linkage") return;
  const colourOf = (link) => board.colours[1 + sketch.links.findIndex(({ name }) => name === link)] ?? board.colours[0];
  for (const link of sketch.links) {
    const pixels = link.corners.map(({ at }) => board.pixel(at));
    yield {
      path: [`link:${link.name}`],
      title: `Link ${link.name}`,
      fields: [],
      link: link.name,
      style: "sketch",
      shapes: ["reach", "bar"].map((style) => line(style, pixels, true, { color: colourOf(link.name) })),
      remove: (data) => removeLink(data, link.name),
    };
  }
  const labels = new Map([...sketch.pins, ...sketch.points].map((own) => [own, labelPixel(board, own)]));
  const names = namePixels(board);
  const feet = sketch.pins.filter(({ links }) => links.includes(GROUND)).map(({ at }) => plus(board.pixel(at), [0, FOOT_PIXELS]));
  const wide = [...names.values()].flatMap((pixel) => [-NAME_PIXELS, NAME_PIXELS].map((right) => plus(pixel, [right, 0])));
  yield* lengthMarks(board, [...labels.values(), ...feet, ...wide]);
  for (const joint of sketch.joints) if (joint.axis) yield* slideMarks(board, joint, colourOf);
  for (const own of [...sketch.pins, ...sketch.points]) {
    const [pixel, isPoint] = [board.pixel(own.at), own.group === "points"];
    const isShared = isOnPin(board, own);
    yield {
      ...placeMark(board, own),
      shapes: [
        !isPoint && own.links.includes(GROUND) && placed(pixel, 0, outline("foot", FOOT)),
        design.task.input === own.name && placed(pixel, 0, outline("drive", "M17 0A17 17 0 1 0-15 8m-5-6 5 6 3-7")),
        isPoint ? [!isShared && dot("reach", pixel, 11), dot("point", pixel, isShared ? 2.5 : 5)] : grip(pixel, 6.5),
        words("label", labels.get(own), own.name),
      ].flat(),
    };
  }
  for (const [name, pixel] of names) yield { path: [`link:${name}`], part: "name", style: "sketch.named", shapes: [words("label", pixel, name)] };
}

/** Where to write the names of the selected link, and of those that a finding speaks of. */
function namePixels(board) {
  const named = board.sketch.links.filter(({ name }) => isNamed(board.answers.findings, name) || board.selection === `link:${name}`);
  return new Map(named.map(({ name, middle, corners }) => {
    const isBlock = corners.every(({ at }) => apart(at, middle) < board.reach(BLOCK_PIXELS[1]));
    return [name, plus(board.pixel(middle), [0, isBlock ? 2 * BLOCK_PIXELS[1] : 4])];
  }));
}

const isOnPin = (board, { group, at }) => group === "points" && board.sketch.near(board.sketch.pins, at, board.reach(3));

/** On the side with the most room, clear of the links, the foot and any slide. */
function labelPixel(board, own) {
  const { sketch } = board;
  const here = sketch.all.filter(({ at }) => apart(at, own.at) < board.reach(3));
  const neighbours = sketch.links.flatMap(({ corners }) => (corners.some((corner) => here.includes(corner)) ? corners : []));
  const taken = [
    ...neighbours.filter((other) => !here.includes(other)).map(({ at }) => heading(minus(at, own.at))),
    ...here.flatMap(({ axis, links }) => (axis ? [heading(axis), heading(axis) + 180, -45] : links.includes(GROUND) ? [-120, -60] : [])),
  ];
  const crowding = (angle) => Math.max(...taken.map((other) => along(angle - other)[0]));
  const angle = least(LABEL_ANGLES, crowding) + (isOnPin(board, own) ? 60 : 0);
  const isWide = board.design.task.input === own.name || here.some(({ axis }) => axis);
  return plus(board.pixel(own.at), plus(along(-angle, isWide ? 28 : 19), [0, 4]));
}

function placeMark({ design }, { name, group, at, axis }) {
  const path = ["task", group, name];
  const removePoint = (data) => {
    setAt(data, path);
    dropLoose(data);
  };
  return {
    path,
    names: [`joint:${name}`, `point:${name}`],
    title: `${group === "points" ? "Point" : "Joint"} ${name}`,
    fields: [
      ...["at", group === "points" ? "link" : "links", ...(axis ? ["axis"] : [])].map((key) => [...path, key]),
      ...(design.task.input === name ? [["task", "range"]] : []),
    ],
    style: "sketch",
    at,
    drag: (to) => ({ task }) => entryOf(task, name).at.splice(0, 2, ...to),
    remove: group === "points" ? removePoint : (data) => removeJoint(data, name),
  };
}

function* slideMarks(board, joint, colourOf) {
  const [pixel, angle, common] = [board.pixel(joint.at), heading(joint.axis), placeMark(board, joint)];
  const [width, height] = BLOCK_PIXELS;
  const block = joint.links.findLast((link) => link !== GROUND);
  const shapes = placed(
    pixel,
    angle,
    line("rail", [[-RAIL_PIXELS, 0], [RAIL_PIXELS, 0]]),
    svg("rect.block", { x: -width / 2, y: -height / 2, width, height, rx: 4, color: colourOf(block) }),
    board.design.task.input === joint.name && outline("drive", "M-18 20h36m-6-5 6 5-6 5"),
  );
  yield { ...common, shapes: [shapes, words("label", plus(pixel, [28, 28]), joint.name)] };
  const drag = (_, free) => (data) => {
    data.task.joints[joint.name].axis = along(board.snapAngle(heading(minus(free, joint.at)))).map((own) => Number(own.toFixed(6)) + 0);
  };
  yield { ...common, at: null, part: "turn", shapes: placed(pixel, angle, grip([RAIL_PIXELS, 0])), drag };
}
