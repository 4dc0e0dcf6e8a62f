// SVG shapes, in pixels. They are plain data until `patch` or `made` puts them on the page.

import { setText } from "../page/data.js";

const SVG = "http://www.w3.org/2000/svg";
const shownBy = new WeakMap(); // the shape that each element shows

/** `name` may carry classes, as in "circle.grip". Children that are strings become text, never markup. */
export function svg(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  return { tag, attributes: { class: classes.join(" "), ...attributes }, children: children.flat().filter(Boolean) };
}

export function made(shape) {
  const node = shape.tag ? document.createElementNS(SVG, shape.tag) : new Text();
  update(node, shape);
  return node;
}

/** Makes `holder` show these shapes, and touches only what differs. The browser then redraws only that. */
export function patch(holder, shapes) {
  let node = holder.firstChild;
  for (const shape of shapes) {
    const next = node?.nextSibling;
    if (!node) holder.append(made(shape));
    else if (node.localName === shape.tag) update(node, shape);
    else node.replaceWith(made(shape));
    node = next;
  }
  while (holder.childNodes.length > shapes.length) holder.lastChild.remove();
}

function update(node, shape) {
  if (!shape.tag) return setText(node, `${shape}`);
  const before = shownBy.get(node)?.attributes ?? {};
  for (const name in before) if (!(name in shape.attributes)) node.removeAttribute(name);
  for (const name in shape.attributes) if (shape.attributes[name] !== before[name]) node.setAttribute(name, shape.attributes[name]);
  shownBy.set(node, shape);
  patch(node, shape.children);
}

export const dot = (classes, [cx, cy], r) => svg(`circle.${classes}`, { cx, cy, r });
export const line = (classes, pixels, closed = false, attributes = {}) =>
  svg(`${closed ? "polygon" : "polyline"}.${classes}`, { points: pixels.join(" "), ...attributes });
export const words = (classes, [x, y], text) => svg(`text.${classes}`, { x, y }, text);
export const outline = (classes, d) => svg(`path.${classes}`, { d });

/** Shapes drawn about [0, 0], moved to a pixel and turned counter-clockwise. */
export const placed = ([x, y], degrees, ...shapes) => svg("g", { transform: `translate(${x} ${y}) rotate(${-degrees})` }, ...shapes);

/** A small handle with a wider area that takes the pointer. */
export const grip = (pixel, r = 4.5) => [dot("reach", pixel, r + 6), dot("grip", pixel, r)];

const ICONS = {
  select: "M6 3v16l4.5-4 3 6.5 2.5-1.2-3-6.3h6z",
  pose: "M5 19 19 7M19 7l-2 7-4.5-1.5M5 19m-2 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0",
  curve: "M3 17c2-12 7-13 9-6s7 7 9-4",
  import: "M12 3v11M8 10l4 4 4-4M4 15v5h16v-5",
  link: "M8 16l8-8M6 18m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0M18 6m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
  ground: "M12 6m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0M10.5 8.5 6 17h12l-4.5-8.5M3 17h18M7 17l-2 4M13 17l-2 4M19 17l-2 4",
  slide: "M2 12h5M17 12h5M7 8h10v8H7zM12 12h.01",
  joint: "M3 19h18L12 9zM12 6m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
  point: "M3 18c4 3 14 3 18-6M12 7m-1.5 0a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0-3 0M12 1v2M12 11v2M6 7h2M16 7h2",
  distance: "M3 6v12M21 6v12M3 12h18M7 9l-4 3 4 3M17 9l4 3-4 3",
  input: "M19 12a7 7 0 1 1-3-5.7M16 2v4.5h4.5M12 12h.01",
  fixed: "M3 4h18v16H3zM12 9l-4 7h8z",
  moving: "M3 4h18v16H3zM12 12m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
  space: "M3 9V4h5M16 4h5v5M21 15v5h-5M8 20H3v-5",
  obstacle: "M4 5h16v14H4zM4 12l7-7M4 19 18 5M11 19l9-9",
  force: "M12 3v17M6 14l6 6 6-6",
  mass: "M7 9h10l3 11H4zM12 6.5m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0",
  spring: "M1 12h3l2-5 4 10 4-10 4 10 2-5h3",
  picture: "M3 5h18v14H3zM3 16l5-5 5 5 3-3 5 5M16 9h.01",
  scale: "M2 8h20v8H2zM7 8v4M12 8v3M17 8v4",
};

export const icon = (name) => made(svg("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": true }, svg("path", { d: ICONS[name] })));
