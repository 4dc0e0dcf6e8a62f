// The input's value, and the play button and scrubber that change it.

import { byId, clamp, element, sampleAt, setText, shown } from "./data.js";

const CYCLE_SECONDS = 5;

/** Calls `tick(seconds since the last call)` at each frame while `target` is on the screen and `running()` holds. */
export function animate(target, running, tick) {
  let visible = false;
  let last = null;
  let waiting = false;
  const frame = (now) => {
    waiting = false;
    if (!visible || !running()) return void (last = null);
    tick(Math.min(now - (last ?? now), 100) / 1000);
    last = now;
    wake();
  };
  const wake = () => {
    if (!waiting) requestAnimationFrame(frame);
    waiting = true;
  };
  new IntersectionObserver((entries) => {
    visible = entries.at(-1).isIntersecting;
    wake();
  }).observe(target);
  return wake;
}

/** Moves `state.value` on through a range: round and round, or else there and back. */
export function advance(state, seconds, low, high, comesRound) {
  const span = high - low;
  const next = state.value + (state.direction * span * seconds) / CYCLE_SECONDS;
  if (next >= low && next <= high) state.value = next;
  else if (comesRound) state.value = next - state.direction * span;
  else Object.assign(state, { value: clamp(next, low, high), direction: -state.direction });
}

export class Player {
  constructor() {
    Object.assign(this, { motion: null, listeners: [], value: 0, direction: 1, playing: false, isHeld: false });
    byId("scrubber").addEventListener("input", (event) => this.jump(event.target.valueAsNumber));
    byId("play").addEventListener("click", () => this.play(!this.playing));
    this.wake = animate(byId("motion"), () => this.playing && !this.isHeld && this.motion, (seconds) => {
      advance(this, seconds, this.low, this.high, this.motion.comesRound);
      this.show();
    });
  }

  /** Takes up a scene's motion, if it has one, and goes on from the present input. */
  load({ motion, spots }) {
    if (motion && (motion.comesRound || !this.motion)) this.direction = motion.direction;
    this.motion = motion;
    [this.low, this.high] = motion ? [motion.inputs[0], motion.inputs.at(-1)] : [0, 0];
    this.clashes = spots.filter((spot) => spot.clash && spot.input !== null);
    this.bands = this.clashes.flatMap((clash) => clash.intervals).flatMap((interval) => this.bandsOf(interval));
    this.value = clamp(this.value, this.low, this.high);
    Object.assign(byId("scrubber"), { min: this.low, max: this.high });
    byId("transport").hidden = !motion;
    this.markTrack();
    this.show();
    this.wake();
  }

  /** An interval that passes the end of a full cycle shows as two bands. */
  bandsOf([from, to]) {
    return from <= to ? [[from, to]] : [[from, this.high], [this.low, to]];
  }

  /** How far an input is through the range, from 0 to 1. */
  share(input) {
    return (input - this.low) / (this.high - this.low || 1);
  }

  markTrack() {
    for (const mark of byId("track").querySelectorAll(".band, .stop")) mark.remove();
    const placed = (mark, from, to = from) => {
      mark.style.left = `${100 * this.share(from)}%`;
      if (to > from) mark.style.width = `${100 * (this.share(to) - this.share(from))}%`;
      byId("track").append(mark);
    };
    for (const band of this.bands) placed(element("span", { className: "band" }), ...band);
    const numbers = new Map();
    this.motion?.stops.forEach((input, k) => numbers.set(input, [...(numbers.get(input) ?? []), k + 1]));
    for (const [input, own] of numbers) {
      if (input < this.low - 1e-6 || input > this.high + 1e-6) continue;
      const properties = { className: "stop", title: `Go to position ${own[0]}`, onclick: () => this.jump(input) };
      placed(element("button", properties, own.join(",")), input);
    }
  }

  play(playing) {
    this.playing = playing;
    byId("play").classList.toggle("playing", playing);
    byId("play").setAttribute("aria-label", playing ? "Pause" : "Play");
    this.wake();
  }

  /** A held player rests, and goes on as before once it is let go. */
  hold(isHeld) {
    if (isHeld === this.isHeld) return;
    this.isHeld = isHeld;
    this.wake();
  }

  jump(input) {
    this.play(false);
    this.value = clamp(input, this.low, this.high);
    this.show();
  }

  show() {
    byId("scrubber").value = this.value;
    const { unit, factor = 1 } = this.motion?.shown ?? {};
    const text = shown(this.value * factor, (this.high - this.low) * factor, this.playing ? 4 : 5);
    setText(byId("input-value"), unit ? `${text} ${unit}` : "");
    for (const listener of this.listeners) listener();
  }

  poses(input = this.value) {
    return this.motion ? posesAt(this.motion, input) : [];
  }
}

/** Each link's displacement at an input, between the two nearest samples. */
export function posesAt({ inputs, poses }, input) {
  const all = sampleAt(inputs, poses, input);
  return Array.from({ length: all.length / 16 }, (_, link) => all.slice(16 * link, 16 * link + 16));
}
