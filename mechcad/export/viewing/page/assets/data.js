// Unpacks the data that Python sends, and holds the few helpers that every script uses.

const ARRAYS = { f4: Float32Array, f8: Float64Array, i1: Int8Array, u1: Uint8Array, u2: Uint16Array, u4: Uint32Array };

/** For JSON.parse: turns what markup.py has packed into typed arrays. */
export function unpack(_key, value) {
  if (!value?.dtype) return value;
  if (Uint8Array.fromBase64) return new ARRAYS[value.dtype](Uint8Array.fromBase64(value.base64).buffer);
  const text = atob(value.base64);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return new ARRAYS[value.dtype](bytes.buffer);
}

export const byId = (id) => document.getElementById(id);
export const CALM = matchMedia("(prefers-reduced-motion: reduce)").matches;
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** Children that are strings become text, never markup. */
export function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

/** Writing even the same text again makes the browser lay out and paint that part of the page. */
export function setText(holder, text) {
  if (holder.textContent !== text) holder.textContent = text;
}

/** A number with as many decimals as suit values of about `size`. */
export function shown(value, size = value, digits = 3, mostDecimals = 6) {
  if (!Number.isFinite(value)) return "–";
  const text = value.toFixed(clamp(digits - 1 - Math.floor(Math.log10(Math.abs(size) || 1)), 0, mostDecimals));
  return Number(text) === 0 ? text.replace("-", "") : text.replace("-", "−");
}

/** A round number, such as an axis label, without its trailing zeros. */
export const trimmed = (value, size) => shown(value, size, 3, 9).replace(/\.0*$|(\.\d*?)0+$/, "$1");

/** Where a value lies in a rising list: the index before it, and its share of the way to the next. */
export function locate(sorted, value) {
  let low = 0;
  let high = sorted.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle;
    else high = middle;
  }
  return [low, clamp((value - sorted[low]) / (sorted[high] - sorted[low]) || 0, 0, 1)];
}

/** `values` holds a row for each of the rising `inputs`. Returns the row at an input, between the two nearest. */
export function sampleAt(inputs, values, input) {
  const length = values.length / inputs.length;
  const [index, share] = locate(inputs, input);
  const [before, after] = [index * length, Math.min(index + 1, inputs.length - 1) * length];
  return Array.from({ length }, (_, k) => values[before + k] * (1 - share) + values[after + k] * share);
}

/** The least of 1, 2 or 5 times a power of ten that is not under `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((step) => step * power >= least * 0.999);
}

/** Gives a canvas a pixel for each of the screen's, or `least` to a CSS pixel. Returns its size in CSS pixels. */
export function sharpen(canvas, least = 1) {
  const size = [canvas.clientWidth, canvas.clientHeight];
  const [width, height] = size.map((side) => Math.max(1, Math.round(side * clamp(devicePixelRatio, least, 3))));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  return size;
}

/** A 2D context that draws in CSS pixels, and its size. */
export function sheetOn(canvas, options) {
  const [width, height] = sharpen(canvas);
  const pen = canvas.getContext("2d", options);
  pen.setTransform(canvas.width / width, 0, 0, canvas.height / height, 0, 0);
  pen.lineCap = pen.lineJoin = "round";
  return [pen, width, height];
}

export function blankSheet(canvas) {
  const [pen, width, height] = sheetOn(canvas);
  pen.clearRect(0, 0, width, height);
  return [pen, width, height];
}

/** A cleared context on a canvas that is not on the page, with the size and the scale of another. */
export function sheetLike(pen, canvas, options) {
  const own = Object.assign(canvas, { width: pen.canvas.width, height: pen.canvas.height }).getContext("2d", options);
  own.setTransform(pen.getTransform());
  own.lineCap = own.lineJoin = "round";
  return own;
}

const drawnFrom = new WeakMap();

/** Whether any of the things that a canvas shows is another than at the last call. */
export function isOutdated(canvas, ...sources) {
  const before = drawnFrom.get(canvas);
  drawnFrom.set(canvas, sources);
  return !before || sources.some((source, k) => !Object.is(source, before[k]));
}

/** Returns a function that asks for `draw` at the next frame, however often it is called. Resizing asks too. */
export function redrawing(target, draw) {
  let waiting = false;
  const request = () => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      draw();
    });
  };
  new ResizeObserver(request).observe(target);
  return request;
}

/** Calls back with the pointer's place in an element, in CSS pixels, on a click and during a drag. */
export function onPick(target, pick) {
  const report = (event) => {
    const box = target.getBoundingClientRect();
    pick(event.clientX - box.left, event.clientY - box.top);
  };
  // A finger that only scrolls the page sends no click, and so picks nothing.
  target.addEventListener("click", report);
  target.addEventListener("pointermove", (event) => event.pointerType === "mouse" && event.buttons && report(event));
}
