// Draws the strokes of stick_figure.py, and other flat marks, on a 2D canvas.

import { roundStep, sampleAt, trimmed } from "./data.js";
import { carry, triples } from "./matrices.js";

export const [INK, MUTED, RULE, TARGET, CLASH] = ["#1d2530", "#66707e", "#e3e7ec", "#7a2e8e", "#e0201b"];
export const FONT = "system-ui, sans-serif";

export function write(pen, text, x, y, colour, align = "left", style = "11px") {
  pen.font = `${style} ${FONT}`;
  Object.assign(pen, { textAlign: align, lineWidth: 3, strokeStyle: "#fffd", fillStyle: colour });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

/** Draws one stroke, whose points are already in pixels. A point that is not finite breaks a line. */
export function paint(pen, { kind = "line", colour, width = 1, text }, pixels) {
  if (kind === "text") {
    const [x, y] = pixels[0];
    if (colour === TARGET) write(pen, text, x - 5, y + 18, colour, "right", "600 13px");
    else write(pen, text, x + 9, y - 9, colour, "left", "600 13px");
    return;
  }
  Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: width });
  pen.beginPath();
  let joined = false;
  for (const [x, y] of pixels) {
    if (!joined || kind === "dots") pen.moveTo(x, y);
    if (kind === "dots") pen.arc(x, y, width / 2, 0, 2 * Math.PI);
    else pen.lineTo(x, y);
    joined = Number.isFinite(x + y);
  }
  if (kind === "dots") return pen.fill();
  if (kind === "arrow") arrowHead(pen, pixels.at(-2), pixels.at(-1));
  if (kind === "area") {
    pen.closePath();
    pen.fillStyle = `${colour}38`;
    pen.fill();
  }
  pen.setLineDash(kind === "dashes" ? [5, 5] : []);
  pen.stroke();
  pen.setLineDash([]);
}

function arrowHead(pen, [fromX, fromY], [x, y]) {
  const [angle, size] = [Math.atan2(fromY - y, fromX - x), Math.min(9, Math.hypot(fromX - x, fromY - y) / 2)];
  for (const side of [-0.45, 0.45]) {
    pen.moveTo(x, y);
    pen.lineTo(x + size * Math.cos(angle + side), y + size * Math.sin(angle + side));
  }
}

/** An overlay's strokes at an input. One that has `inputs` has its points for each of them. */
export const overlayAt = ({ strokes }, input) =>
  strokes.map((own) => (own.inputs ? { ...own, points: sampleAt(own.inputs, own.points, input) } : own));

/** `toPixels(link)` gives the transform from a link's reference position to the canvas. */
export function paintAll(pen, strokes, toPixels) {
  for (const stroke of strokes) {
    const transform = toPixels(stroke.link);
    paint(pen, stroke, triples(stroke.points).map((point) => carry(transform, point)));
  }
}

/** The strokes on a pale backing, so that they show against dark parts too. */
export function withHalos(strokes) {
  const backed = strokes.filter(({ kind }) => kind === "line" || kind === "dots");
  return [...backed.map((stroke) => ({ ...stroke, colour: "#ffffffb0", width: stroke.width + 2.5 })), ...strokes];
}

export function paintRing(pen, [x, y], radius, colour) {
  for (const [style, width] of [["#fff", 5], [colour, 2]]) {
    Object.assign(pen, { strokeStyle: style, lineWidth: width });
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.stroke();
  }
}

/** A bar of a round length in the design's unit, from (x, y) to the right. `scale` is pixels to the millimetre. */
export function paintScale(pen, x, y, scale, { unit, factor }) {
  const length = roundStep((40 / scale) * factor);
  const end = x + (length / factor) * scale;
  paint(pen, { colour: MUTED }, [[x, y - 4], [x, y], [end, y], [end, y - 4]]);
  write(pen, `${trimmed(length, length)} ${unit}`, (x + end) / 2, y - 6, MUTED, "center");
}
