// Small plots against the input. Each follows the player, and moves it when clicked.

// The dashes tell the series apart without their colours.
const SERIES = [{ colour: "#0072b2" }, { colour: "#b36b00", kind: "dashes" }, { colour: INK, width: 1 }];
const PLOT_EDGE = { left: 50, right: 12, top: 6, bottom: 6, labelled: 18 };
const LEAST_HEIGHT = 0.001; // so that rounding error plots as the flat line that it is

function valueRange({ series, include = [] }) {
  const values = [...include, ...series.flatMap(({ values }) => [...values])].filter(Number.isFinite);
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0] ?? 0));
  const step = roundStep(Math.max(high - low, LEAST_HEIGHT, 1e-4 * Math.abs(high)) / 10);
  const [floor, ceiling] = [Math.floor(low / step + 1e-3) * step, Math.ceil(high / step - 1e-3) * step];
  return [floor, Math.max(ceiling, floor + Math.max(step, LEAST_HEIGHT))];
}

function inputTicks({ low, high, motion }) {
  const span = high - low || 1;
  const step = motion.unit === "deg" && span > 200 ? 90 * Math.ceil(span / 450) : roundStep(span / 6);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) => [(first + k) * step, step]);
}

/** The point of a series to mark: on its line at the input, or else its nearest dot. */
function reading({ inputs, dots }, values, input) {
  const [index, share] = locate(inputs, input);
  const next = Math.min(index + 1, inputs.length - 1);
  const weight = dots ? Math.round(share) : share;
  return [inputs, values].map((list) => list[index] + (list[next] - list[index]) * weight);
}

function addPlot(plot, player, last) {
  const canvas = element("canvas");
  const readouts = plot.series.map((_, k) => element("span", { style: `color: ${SERIES[k].colour}` }));
  const output = element("output", {}, ...readouts, plot.unit);
  const caption = element("figcaption", {}, element("b", {}, plot.title), output);
  byId("plots").append(element("figure", { className: last ? "plot labelled" : "plot" }, caption, canvas));
  const [low, high] = valueRange(plot);
  const across = () => canvas.clientWidth - PLOT_EDGE.left - PLOT_EDGE.right;

  function draw() {
    const [pen, , height] = blankSheet(canvas);
    const [top, bottom] = [PLOT_EDGE.top, height - (last ? PLOT_EDGE.labelled : PLOT_EDGE.bottom)];
    const x = (input) => PLOT_EDGE.left + across() * player.share(input);
    const y = (value) => bottom + ((top - bottom) * (value - low)) / (high - low);
    pen.fillStyle = "#fdf3dc";
    if (plot.poorBelow) pen.fillRect(PLOT_EDGE.left, y(plot.poorBelow), across(), bottom - y(plot.poorBelow));
    pen.fillStyle = "#fbdedd";
    for (const [from, to] of player.bands) pen.fillRect(x(from), top, Math.max(x(to) - x(from), 2), bottom - top);
    for (const [input, step] of inputTicks(player)) {
      paint(pen, { colour: RULE }, [[x(input), top], [x(input), bottom]]);
      if (last) write(pen, trimmed(input, step), x(input), height - 3, MUTED, "center");
    }
    for (const level of low < 0 && high > 0 ? [low, high, 0] : [low, high]) {
      paint(pen, { colour: RULE }, [[x(player.low), y(level)], [x(player.high), y(level)]]);
    }
    for (const level of [low, high]) {
      write(pen, trimmed(level, high - low), PLOT_EDGE.left - 6, y(level) + 4, MUTED, "right");
    }
    paint(pen, { colour: MUTED }, [[x(player.value), top], [x(player.value), bottom]]);
    plot.series.forEach(({ name, values }, k) => {
      const pixels = Array.from(values, (value, index) => [x(plot.inputs[index]), y(value)]);
      paint(pen, { width: 1.6, ...SERIES[k], ...(plot.dots && { kind: "dots", width: 5 }) }, pixels);
      const [input, value] = reading(plot, values, player.value);
      paint(pen, { ...SERIES[k], kind: "dots", width: 8 }, [[x(input), y(value)]]);
      readouts[k].textContent = `${name} ${shown(value, high - low, high - low < 1 ? 3 : 4)}`;
    });
  }

  player.listeners.push(redrawing(canvas, draw));
  onPick(canvas, (x) => player.jump(player.low + ((player.high - player.low) * (x - PLOT_EDGE.left)) / across()));
}

function startPlots(plots, player) {
  plots.forEach((plot, k) => addPlot(plot, player, k === plots.length - 1));
  byId("plots").append(element("p", { className: "axis" }, `input (${player.motion.unit})`));
}
