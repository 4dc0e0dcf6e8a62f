// The first screen: a blank start, the user's own designs, and the templates.

import { byId, element } from "../page/data.js";
import { curvePicture, miniature } from "./miniature.js";
import { notifyFault } from "./notices.js";
import { get, post } from "./server.js";
import { icon } from "./shapes.js";

const BLANKS = [
  ["poses", "pose", "Move a part", "Place the positions that it must pass through, such as a lid shut, half open and open."],
  ["curve", "curve", "Trace a curve", "Draw or import the path that one point must follow."],
  ["sketch", "link", "Sketch a linkage", "Draw your own links and joints, and watch them move."],
];

const pictures = new Map();
let asking = Promise.resolve();

/** `open(name)` opens a design. */
export function showGallery({ folder, designs, jobs, others }, open) {
  const start = (template) => () => post("new", { template }).then(open, notifyFault);
  const words = (title, text) => element("div", {}, element("h3", {}, title), element("p", {}, text));
  const tile = ({ name, description }) => {
    const picture = element("div", { className: "picture" });
    whenSeen(picture, name);
    return element("button", { className: "tile", onclick: start(name) }, picture, words(name.replaceAll("-", " "), description));
  };
  byId("folder").replaceChildren("Designs are saved in ", element("code", {}, folder));
  byId("blanks").replaceChildren(
    ...BLANKS.map(([name, sign, title, text]) => element("button", { className: "tile", onclick: start(name) }, icon(sign), words(title, text))),
  );
  byId("own-designs").hidden = !designs.length;
  byId("designs").replaceChildren(...designs.map((name) => element("button", { onclick: () => open(name) }, name)));
  byId("jobs").replaceChildren(...jobs.map(tile));
  byId("others").replaceChildren(...others.map(tile));
}

/** Each picture needs a solve, so they are asked for one at a time, and only while they are on the screen. */
function whenSeen(picture, name) {
  let isSeen = false;
  const fill = async () => {
    if (!isSeen || !picture.clientWidth || picture.firstChild) return;
    if (!pictures.has(name)) pictures.set(name, await get("template", { name }).catch(() => ({})));
    const { scene, curve, closed } = pictures.get(name);
    picture.replaceChildren(scene ? miniature(scene) : curve ? curvePicture({ points: curve, closed }) : icon("link"));
  };
  new IntersectionObserver((entries) => {
    isSeen = entries.at(-1).isIntersecting;
    asking = asking.then(fill);
  }).observe(picture);
}
