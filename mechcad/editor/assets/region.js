// The Region tab: with four conditions, a click on a map chooses the linkage's two fixed pivots.

import { byId } from "../page/data.js";
import { regionMap } from "../page/region-map.js";
import { same, setAt } from "./values.js";

export function showRegion({ region, design }) {
  if (!region) return byId("maps").replaceChildren();
  const focused = [...byId("maps").querySelectorAll("canvas")].indexOf(document.activeElement);
  let cell = region.start;
  const choose = (chosen) => {
    cell = chosen;
    for (const redraw of redraws) redraw();
    const near = cell.map((index) => region.near[index]);
    design.drag((data) => {
      for (const key of same(near, data.choose?.near) ? [] : ["pick", "linkage"]) setAt(data, ["choose", key]);
      setAt(data, ["choose", "near"], near);
    });
  };
  // The report page's own markup. The map of feasible linkages is the one to choose on, so it comes first.
  byId("maps").innerHTML = region.markup.toReversed().join("");
  const canvases = [...byId("maps").querySelectorAll("canvas")];
  const redraws = canvases.map((canvas, k) => regionMap(canvas, region, canvases.length - 1 - k, () => cell, choose));
  for (const canvas of canvases) {
    canvas.addEventListener("pointerdown", ({ pointerId }) => canvas.setPointerCapture(pointerId));
    for (const type of ["click", "keyup"]) canvas.addEventListener(type, () => design.drop());
  }
  canvases[focused]?.focus();
}
