// The maps of the solution region, the Burmester curves, and the four-bar and design lines of the chosen cell.

import { Camera } from "./camera.js";
import { describeCell } from "./choice.js";
import { CALM, blankSheet, byId, redrawing } from "./data.js";
import { FourBar, apart } from "./four-bar.js";
import { boxRound, carry, triples } from "./matrices.js";
import { advance, animate } from "./player.js";
import { regionMap } from "./region-map.js";
import { INK, paint, paintAll, paintScale } from "./strokes.js";

const CURVE_STYLES = [{ colour: "#1c5fae", width: 1.6 }, { colour: "#b36b00", width: 1.6, kind: "dashes" }];
const CURVES_MARGIN = 0.45; // task sizes round the poses and the chosen pivots
const FARTHEST = 12; // task sizes: a pivot beyond this is left off the pictures

export class RegionMaps {
  constructor(region) {
    this.region = region;
    this.poses = region.targets.flatMap((stroke) => triples(stroke.points));
    const canvases = [...document.querySelectorAll(".chart canvas")];
    this.drawFourBar = redrawing(byId("four-bar"), () => this.paintFourBar());
    this.redraws = [
      ...canvases.map((canvas, k) => regionMap(canvas, region, k, () => this.cell, (cell) => this.choose(cell))),
      redrawing(byId("curves"), () => this.paintCurves()),
      this.drawFourBar,
    ];
    this.wake = animate(byId("four-bar"), () => this.running && this.fourBar, (seconds) => {
      advance(this.drive, seconds, ...this.fourBar.range, this.fourBar.comesRound);
      this.drawFourBar();
    });
    byId("copy").addEventListener("click", () => {
      const tell = (word) => () => (byId("copy").textContent = word);
      navigator.clipboard.writeText(byId("lines").textContent).then(tell("Copied"), tell("Select them to copy."));
    });
    this.choose(region.start, !CALM);
  }

  /** The poses, and those of the points that are near enough to share a picture with them. */
  withPoses(points) {
    return [...this.poses, ...points.filter((point) => apart(point, this.region.traced) < FARTHEST * this.region.size)];
  }

  /** A sheet that frames some points, with the poses on it. Returns a function that paints strokes on it. */
  sheetFor(canvas, points) {
    const [pen, width, height] = blankSheet(canvas);
    const camera = new Camera();
    camera.look([0, 0]);
    camera.fit(points.map(([x, y]) => [x, y, 0]), [width, height]);
    const toPixels = camera.toPixels;
    paintAll(pen, this.region.targets, () => toPixels);
    paintScale(pen, 12, height - 10, camera.scale, this.region.lengths);
    return (style, own) => paint(pen, style, own.map(([x, y]) => carry(toPixels, [x, y, 0])));
  }

  paintCurves() {
    const { curves, size, colours } = this.region;
    const dyads = this.cell.map((index) => this.region.dyads[index]);
    const box = boxRound(this.withPoses(dyads.flatMap(({ fixed, moving }) => [fixed, moving])));
    const padded = box.map((corner, k) => corner.map((value) => value + (2 * k - 1) * CURVES_MARGIN * size));
    const draw = this.sheetFor(byId("curves"), padded);
    curves.forEach((pieces, k) => {
      for (const piece of pieces) {
        // Dashing a line that runs nearly to infinity would take for ever.
        const points = Array.from({ length: piece.length / 2 }, (_, index) => piece.slice(2 * index, 2 * index + 2));
        draw(CURVE_STYLES[k], points.map((point) => (apart(point, box[0]) < 200 * size ? point : [NaN, NaN])));
      }
    });
    dyads.forEach(({ fixed, moving, far }, k) => {
      if (!far) draw({ colour: colours[2 * k], width: 3.5 }, [fixed, moving]);
      draw({ kind: "dots", colour: INK, width: 9 }, [fixed, moving]);
      draw({ kind: "dots", colour: "#fff", width: 5 }, [moving]);
    });
  }

  paintFourBar() {
    const draw = this.sheetFor(byId("four-bar"), this.room);
    for (const stroke of this.fourBar?.strokes(this.drive.value, this.region.colours) ?? []) draw(...stroke);
  }

  choose(cell, running = true) {
    const { region } = this;
    this.cell = cell;
    const [i, j] = this.cell;
    const type = region.typeNames[region.type[i * region.count + j]];
    this.fourBar = type === "none" ? null : new FourBar(region.dyads[i], region.dyads[j], region);
    const swept = (this.fourBar?.inputs ?? [])
      .filter((_, k) => k % 10 === 0)
      .flatMap((input) => this.fourBar.strokes(input, region.colours).slice(1).flatMap(([, points]) => points));
    this.room = this.withPoses(swept);
    Object.assign(this, { running, drive: { value: 0, direction: 1 } });
    describeCell(region, this.cell, type, this.fourBar);
    for (const redraw of this.redraws) redraw();
    this.wake();
  }
}
