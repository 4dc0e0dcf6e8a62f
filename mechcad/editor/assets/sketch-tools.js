// The tools that sketch a linkage. See tools.js for what a tool is.

import { notify } from "./notices.js";
import { addJoint, addLink, addPoint, addSlide, dropLoose, lengthKey, mergeIntoFrame, toggleGround } from "./sketch-edits.js";
import { GROUND } from "./sketch.js";
import { along, apart, heading, minus, rounded, setAt, tidy } from "./values.js";

const ON_LINK = 7; // pixels
const FRAME_NOTICE = "A link that is fixed at two pins cannot move, so it is part of the frame. Click the number there to hold that distance.";

/** The pivot that the first link was hinged at unasked. A click on it with Ground then means to fix it, not to free it. */
let presumed = null;

/** `change` also gets the pin that was pressed on, and the change that it returns gets the task first. */
const sketching = (tool, change) => ({
  ...tool, kinds: ["linkage"], stays: () => true, atRest: true,
  change: (board, stroke) => {
    const { sketch } = board;
    const own = change(board, stroke, sketch, sketch.near(sketch.pins, stroke.trail[0], board.reach()));
    return own && ((data) => {
      const made = own(data.task, data);
      if (mergeIntoFrame(data).length) notify(FRAME_NOTICE);
      return tool.selects && made;
    });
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
    const joints = ends.map(({ joint }) => sketch.named(joint));
    const shared = joints.every(Boolean) && joints[0].links.find((own) => joints[1].links.includes(own));
    if (isClick || (joints[0] && joints[0] === joints[1])) return null;
    if (shared) return notify(shared === GROUND ? FRAME_NOTICE : `${joints[0].name} and ${joints[1].name} are joined already, by ${shared}.`);
    return (task) => {
      const [first] = addLink(task, ends);
      if (sketch.joints.length) return;
      toggleGround(task, first);
      presumed = `${board.design.name} ${first}`;
    };
  },
);

const ground = sketching(
  { label: "Ground", icon: "ground", key: "g", hint: "Click a joint to fix it to the frame, or to free it again. Click the paper for a new fixed pivot." },
  (board, { from }, sketch, pin) => {
    if (pin?.links.includes(GROUND) && presumed === `${board.design.name} ${pin.name}`) {
      presumed = null;
      return notify(`${pin.name} is fixed already. Click it again to free it.`);
    }
    const under = sketch.linkNear(from, board.reach(ON_LINK));
    return (task, data) => {
      toggleGround(task, pin?.name ?? addJoint(task, under ? tidy(under.at) : from, under ? [under.name] : []));
      dropLoose(data);
    };
  },
);

const distance = sketching(
  { label: "Distance", icon: "distance", key: "d", scribble: "line", selects: true, hint: "Drag from one joint or point to any other, and type the distance that they must keep." },
  (board, { trail }, sketch) => {
    const [a, b] = [trail[0], trail.at(-1)].map((place) => sketch.near([...sketch.pins, ...sketch.points], place, board.reach()));
    if (!a || !b || a === b) return notify("Drag from one joint to another.");
    return (task) => {
      const key = lengthKey(task, [a.name, b.name]);
      setAt(task, ["lengths", key], task.lengths?.[key] ?? rounded(apart(a.at, b.at)));
      return ["task", "lengths", key];
    };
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
    if (driven?.links.length < 2) return notify(`Nothing turns at ${driven.name}: a link only ends there.`);
    return driven && ((task) => {
      if (task.input !== driven.name) delete task.range;
      if (task.output === driven.name) delete task.output;
      task.input = driven.name;
    });
  },
);

export const SKETCH_TOOLS = [link, ground, slide, joint, point, distance, input];
