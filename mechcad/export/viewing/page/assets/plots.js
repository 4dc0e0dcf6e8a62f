// Small plots against the input. Each follows the player, and moves it when clicked.

import { blankSheet, element, isOutdated, locate, onPick, redrawing, roundStep, setText, sheetLike, shown, trimmed } from "./data.js";
import { INK, MUTED, RULE, paint, write } from "./strokes.js";

// The dashes tell the series apart without their colours.
const SERIES = [{ colour: "#0072b2" }, { colour: "#b36b00", kind: "dashes" }, { colour: INK, width: 1 }];
const EARLIER = { colour: "#b9c0ca", width: 1.6 };
const PLOT_EDGE = { left: 50, right: 12, top: 6, bottom: 6, labelled: 18 };
const LEAST_HEIGHT = 0.001; // in the report's units, so that rounding error plots as the flat line that it is

function valueRange({ series, include, factor }, earlier) {
  const least = LEAST_HEIGHT * factor;
  const all = [...series, ...(earlier?.series ?? [])];
  let [low, high] = [Infinity, -Infinity];
  for (const list of [include, ...all.map(({ values }) => values)]) {
    for (const value of list) {
      if (value < low && value > -Infinity) low = value;
      if (value > high && value < Infinity) high = value;
    }
  }
  if (low > high) low = high = 0;
  const step = roundStep(Math.max(high - low, least, 1e-4 * Math.abs(high)) / 10);
  const [floor, ceiling] = [Math.floor(low / step + 1e-3) * step, Math.ceil(high / step - 1e-3) * step];
  return [floor, Math.max(ceiling, floor + Math.max(step, least))];
}

/** Round inputs in the design's unit, each with its label. */
function inputTicks(player) {
  const { unit, factor } = player.motion.shown;
  const [low, high] = [player.low * factor, player.high * factor];
  const span = high - low || 1;
  const step = unit === "deg" && span > 200 ? 90 * Math.ceil(span / 450) : roundStep(span / 6);
  const first = Math.ceil(low / step - 1e-9);
  const ticks = Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) => (first + k) * step);
  return ticks.map((tick) => [tick / factor, trimmed(tick, step)]);
}

/** The point of a series to mark: on its line at the input, or else its nearest dot. */
function reading({ inputs, dots }, values, input) {
  const [index, share] = locate(inputs, input);
  const next = Math.min(index + 1, inputs.length - 1);
  const weight = dots ? Math.round(share) : share;
  return [inputs, values].map((list) => list[index] + (list[next] - list[index]) * weight);
}

class Plot {
  constructor(player) {
    this.player = player;
    [this.title, this.output, this.canvas, this.still] = ["b", "output", "canvas", "canvas"].map((name) => element(name));
    this.figure = element("figure", {}, element("figcaption", {}, this.title, this.output), this.canvas);
    this.redraw = redrawing(this.canvas, () => this.isSeen && player.motion && this.draw());
    new IntersectionObserver((entries) => (this.isSeen = entries.at(-1).isIntersecting) && this.follow()).observe(this.canvas);
    addEventListener("beforeprint", () => {
      if (!this.canvas.clientWidth || !player.motion) return;
      this.readOut();
      this.draw();
    });
    onPick(this.canvas, (x) => {
      player.jump(player.low + ((player.high - player.low) * (x - PLOT_EDGE.left)) / this.across);
    });
  }

  get across() {
    return this.canvas.clientWidth - PLOT_EDGE.left - PLOT_EDGE.right;
  }

  /** `earlier` is the same plot before a change, to lie behind it. Only the `last` plot numbers its inputs. */
  show(plot, earlier, last) {
    Object.assign(this, { plot, earlier, last, range: valueRange(plot, earlier) });
    if (this.readouts?.length !== plot.series.length) {
      this.readouts = plot.series.map((_, k) => element("span", { style: `color: ${styleOf(k).colour}` }));
      this.output.replaceChildren(...this.readouts, "");
    }
    setText(this.title, plot.title);
    setText(this.output.lastChild, plot.unit);
    this.figure.className = last ? "plot labelled" : "plot";
    this.follow();
  }

  /** The words are written before any plot is drawn, or the browser would lay out the page again for each. */
  follow() {
    if (!this.isSeen) return;
    this.readOut();
    this.redraw();
  }

  readOut() {
    const { plot, player, range: [low, high] } = this;
    plot.series.forEach(({ name, values }, k) => {
      const [, value] = reading(plot, values, player.value);
      setText(this.readouts[k], `${name} ${shown(value, high - low, high - low < 1 ? 3 : 4, 9)}`);
    });
  }

  /** While the player runs, only the cursor moves. So the rest is kept as a picture. */
  draw() {
    const { canvas, still, plot, player, last, across, range: [low, high] } = this;
    const [pen, width, height] = blankSheet(canvas);
    const [top, bottom] = [PLOT_EDGE.top, height - (last ? PLOT_EDGE.labelled : PLOT_EDGE.bottom)];
    const x = (input) => PLOT_EDGE.left + across * player.share(input);
    const y = (value) => bottom + ((top - bottom) * (value - low)) / (high - low);
    if (isOutdated(still, this.range, player.bands, canvas.width, canvas.height)) {
      this.paintStill(sheetLike(pen, still), x, y, top, bottom, height);
    }
    pen.drawImage(still, 0, 0, width, height);
    paint(pen, { colour: MUTED }, [[x(player.value), top], [x(player.value), bottom]]);
    plot.series.forEach(({ values }, k) => {
      const [input, value] = reading(plot, values, player.value);
      paint(pen, { ...styleOf(k), kind: "dots", width: 8 }, [[x(input), y(value)]]);
    });
  }

  paintStill(pen, x, y, top, bottom, height) {
    const { plot, earlier, player, last, across, range: [low, high] } = this;
    const curve = ({ inputs, dots }, values, style) => {
      const within = (input) => (Math.abs(player.share(input) - 0.5) < 0.501 ? x(input) : NaN);
      const pixels = [...values].map((value, index) => [within(inputs[index]), y(value)]);
      paint(pen, { width: 1.6, ...style, ...(dots && { kind: "dots", width: 5 }) }, pixels);
    };
    pen.fillStyle = "#fdf3dc";
    if (plot.poorBelow) pen.fillRect(PLOT_EDGE.left, y(plot.poorBelow), across, bottom - y(plot.poorBelow));
    pen.fillStyle = "#fbdedd";
    for (const [from, to] of player.bands) pen.fillRect(x(from), top, Math.max(x(to) - x(from), 2), bottom - top);
    for (const [input, label] of inputTicks(player)) {
      paint(pen, { colour: RULE }, [[x(input), top], [x(input), bottom]]);
      if (last) write(pen, label, x(input), height - 3, MUTED, "center");
    }
    for (const level of low < 0 && high > 0 ? [low, high, 0] : [low, high]) {
      paint(pen, { colour: RULE }, [[x(player.low), y(level)], [x(player.high), y(level)]]);
    }
    for (const level of [low, high]) {
      write(pen, trimmed(level, high - low), PLOT_EDGE.left - 6, y(level) + 4, MUTED, "right");
    }
    for (const { values } of earlier?.series ?? []) curve(earlier, values, EARLIER);
    plot.series.forEach(({ values }, k) => curve(plot, values, styleOf(k)));
  }
}

const styleOf = (index) => SERIES[index % SERIES.length];

export class Plots {
  /** Where the plots scroll, `numbersAll` gives each its own numbers along the input. */
  constructor(holder, player, numbersAll = false) {
    Object.assign(this, { holder, player, numbersAll, plots: [], axis: element("p", { className: "axis" }) });
    holder.append(this.axis);
    player.listeners.push(() => this.plots.forEach((plot) => plot.follow()));
  }

  /** Each plot has behind it the one in `earlier` with the same title and unit. */
  show(data, earlier = []) {
    for (const plot of this.plots.splice(data.length)) plot.figure.remove();
    data.forEach((own, k) => {
      if (!this.plots[k]) this.axis.before((this.plots[k] = new Plot(this.player)).figure);
      const before = earlier.find(({ title, unit }) => title === own.title && unit === own.unit);
      this.plots[k].show(own, before, this.numbersAll || k === data.length - 1);
    });
    setText(this.axis, `input (${this.player.motion?.shown.unit})`);
    this.holder.hidden = !data.length;
  }
}
