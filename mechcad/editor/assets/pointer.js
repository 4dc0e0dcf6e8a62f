// The mouse and the keys on the board, and the rail of tools beside it.

import { byId, element, setText, shown } from "../page/data.js";
import { keyOf } from "./board.js";
import { icon, line } from "./shapes.js";
import { SELECT, TOOL_GROUPS } from "./tools.js";
import { apart, minus, plus, scaled, tidy } from "./values.js";

const CLICK_PIXELS = 4;
const SLIP_PIXELS = 10; // a tool makes nothing smaller than this
const TYPED_KINDS = ["function", "stroke"];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class Pointer {
  tool = SELECT;
  /** What the present press does: `creep(pixel)` within its `slip`, `move(pixel)` beyond that, and `end(isKept)`. */
  #gesture = null;

  constructor(board) {
    Object.assign(this, { board, design: board.design });
    const marks = byId("marks");
    const pixelOf = ({ clientX, clientY, altKey }) => {
      const { left, top } = marks.getBoundingClientRect();
      board.isFree = altKey;
      return [clientX - left, clientY - top];
    };
    marks.addEventListener("pointerdown", (event) => {
      if (this.#gesture) return;
      document.activeElement?.blur(); // so that a typed value is taken first
      marks.setPointerCapture(event.pointerId);
      board.follows = board.makesRoom = false;
      const mark = board.marks[event.target.closest(".mark")?.dataset.index];
      const pixel = pixelOf(event);
      this.#gesture = { start: pixel, isClick: true, slip: CLICK_PIXELS, ...this.#begin(event.button, mark, pixel) };
    });
    marks.addEventListener("pointermove", (event) => {
      const [pixel, gesture] = [pixelOf(event), this.#gesture];
      const place = board.snap(board.place(pixel)).map((value) => shown(value, board.reach(300)));
      setText(byId("pointer"), `${place.join(", ")} ${this.design.units}`);
      if (gesture?.isClick && apart(pixel, gesture.start) > gesture.slip) gesture.isClick = false;
      if (gesture?.isClick) gesture.creep?.(pixel);
      else gesture?.move(pixel);
    });
    marks.addEventListener("pointerup", () => this.#end(true));
    marks.addEventListener("pointercancel", () => this.#end(false));
    marks.addEventListener("pointerleave", () => (byId("pointer").textContent = ""));
    marks.addEventListener("contextmenu", (event) => event.preventDefault());
    marks.addEventListener("wheel", (event) => {
      event.preventDefault();
      board.zoomAt(Math.exp(-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 100, 0.2)), pixelOf(event));
    });
    document.addEventListener("keydown", (event) => this.#key(event));
    this.#connectButtons();
    this.design.addEventListener("change", () => this.#offerTools());
    this.design.addEventListener("leave", () => this.#end(false));
    this.design.addEventListener("open", () => (this.tool = null));
  }

  use(tool) {
    if (tool.pick) {
      this.use(SELECT);
      return tool.pick(this.board);
    }
    this.tool = tool;
    if (tool.atRest) this.board.player.jump(0);
    if (tool !== SELECT) this.board.select(null);
    for (const [own, button] of this.buttons) button.setAttribute("aria-pressed", own === tool);
    this.#showHint();
    byId("marks").classList.toggle("drawing", tool !== SELECT);
  }

  #showHint() {
    const isTyped = this.tool === SELECT && TYPED_KINDS.includes(this.design.task.kind);
    setText(byId("tool-hint"), isTyped ? "This task is typed under Settings. Boxes, loads and springs can be drawn here." : this.tool.hint);
  }

  #connectButtons() {
    const { board } = this;
    const buttonFor = (tool) => {
      const title = tool.key ? `${tool.hint} (${tool.key.toUpperCase()})` : tool.hint;
      return element("button", { title, onclick: () => this.use(tool) }, icon(tool.icon), tool.label);
    };
    this.buttons = new Map(TOOL_GROUPS.flat().map((tool) => [tool, buttonFor(tool)]));
    byId("tools").append(...TOOL_GROUPS.map((group) => element("div", {}, ...group.map((tool) => this.buttons.get(tool)))));
    byId("snap").onclick = () => byId("snap").setAttribute("aria-pressed", (board.snaps = !board.snaps));
    byId("zoom-in").onclick = () => board.zoomAt(1.25);
    byId("zoom-out").onclick = () => board.zoomAt(0.8);
    byId("fit").onclick = () => {
      board.fit();
      board.redraw();
    };
  }

  /** Only the tools that suit the task. A blank design starts with the one that draws it. */
  #offerTools() {
    const { task, data } = this.design;
    for (const [{ kinds, needs }, button] of this.buttons) {
      button.hidden = Boolean((kinds && !kinds.includes(task.kind)) || (needs && !data[needs]));
    }
    if (this.tool && !this.buttons.get(this.tool).hidden) return this.#showHint();
    const first = TOOL_GROUPS[0].find((tool) => tool.change && tool.kinds.includes(task.kind));
    this.use(first && Object.keys(task).length === 1 ? first : SELECT);
  }

  #begin(button, mark, pixel) {
    const { tool } = this;
    if (button === 0 && mark && tool === SELECT) return this.#holding(mark, pixel);
    if (button === 0 && tool.yields && mark?.style === "target") {
      const [held, stroke] = [this.#holding(mark, pixel), this.#stroking(tool, pixel, mark)];
      return { ...held, end: (isKept, isClick) => (isClick && tool.takesClicks ? stroke : held).end(isKept, isClick) };
    }
    if (button === 0 && tool !== SELECT) return this.#stroking(tool, pixel, mark);
    let last = pixel;
    const move = (now) => {
      this.board.pan(minus(now, last));
      last = now;
    };
    return { move, end: (_, isClick) => isClick && this.board.select(null) };
  }

  #holding(mark, pixel) {
    const { board, design } = this;
    const offset = mark.at ? minus(mark.at, board.place(pixel)) : [0, 0];
    // These are drawn at input 0, so that is where they must be seen to be changed.
    if (/^(sketch|load)/.test(mark.style)) board.player.jump(0);
    return {
      move: (now) => {
        const free = board.place(now);
        if (mark.drag) design.drag(mark.drag(board.snap(plus(free, offset)), free));
      },
      end: (isKept, isClick) => {
        design.drop(isKept);
        if (isClick) board.select(keyOf(mark));
      },
    };
  }

  #stroking(tool, pixel, mark) {
    const { board, design } = this;
    const trail = [board.place(pixel)];
    let made;
    const strokeOf = (isClick) => ({ from: board.snap(trail[0]), to: board.snap(trail.at(-1)), trail, isClick });
    const apply = (isClick) => {
      const change = tool.change(board, strokeOf(isClick));
      design.drag((data) => (made = change ? change(data) : null));
    };
    const scribble = (places) => {
      board.scribble = [line("stroke", places.map((place) => board.pixel(place)))];
      board.redraw();
    };
    return {
      slip: tool.slip ?? SLIP_PIXELS,
      creep: (now) => tool.scribble === "trail" && trail.push(board.place(now)),
      move: (now) => {
        trail.push(board.place(now));
        if (tool.live) apply(false);
        else if (tool.scribble) scribble(tool.scribble === "trail" ? trail : [trail[0], trail.at(-1)]);
      },
      end: (isKept, isClick) => {
        scribble([]);
        if (isKept && isClick && mark?.typed) return board.select(keyOf(mark)); // a number is for typing, with any tool
        if (isKept) apply(isClick);
        design.drop(isKept);
        board.makesRoom = isKept && !isClick && Boolean(tool.makesRoom);
        if (!tool.stays?.(board, strokeOf(isClick))) this.use(SELECT);
        if (isKept && Array.isArray(made)) board.select(made.join("."));
      },
    };
  }

  #end(isKept) {
    const gesture = this.#gesture;
    this.#gesture = null;
    gesture?.end(isKept, gesture.isClick);
  }

  #key(event) {
    const { board, design } = this;
    const isTyping = event.target.matches("input:not([type=range], [type=checkbox]), textarea, select, dialog *");
    if (isTyping || !byId("board").clientWidth || byId("board").closest("[inert]") || event.ctrlKey || event.metaKey || event.altKey) return;
    const [{ selected }, key] = [board, event.key];
    const tool = TOOL_GROUPS[0].find((own) => own.key === key.toLowerCase() && !this.buttons.get(own).hidden);
    if (key === "Escape" && this.#gesture) this.#end(false);
    else if (this.#gesture) return;
    else if (key === "Escape") {
      this.use(SELECT);
      board.select(null);
    } else if (tool) this.use(tool);
    else if (key === "f") byId("fit").click();
    else if ((key === "Delete" || key === "Backspace") && selected?.remove) {
      design.edit(selected.remove);
      board.select(null);
    } else if (ARROWS[key] && selected?.drag && selected.at) {
      const to = tidy(plus(selected.at, scaled(ARROWS[key], board.gridStep)));
      design.edit(selected.drag(to, to));
    } else return;
    event.preventDefault();
  }
}
