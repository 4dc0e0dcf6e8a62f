// Puts a picture behind the drawing, and gives it its true size. See tools.js for what a tool is.

import { element } from "../page/data.js";
import { fromFile } from "./import-tool.js";
import { ask, dismiss, notify } from "./notices.js";
import { lengthOf, lengthsIn, plain } from "./units.js";
import { apart, rounded, setAt } from "./values.js";

const THOUSANDS = /^[1-9]\d{0,2}([, ']\d{3})+(?![\d,/])/;
const DRAWN = ["task", "require", "choose", "load", "spring", "obstacle"];
const NOT_DRAWN = ["max_error", "max_play", "link_length"];
const FIGURES = 6;

const requireImage = (file) =>
  createImageBitmap(file).catch(() => {
    throw new Error(`${file.name} is not a picture that the browser can show. Save it as PNG or JPEG.`);
  });

function place(board, file) {
  const [at, corner] = [[0.2, 0.9], [0.8, 0.9]].map(([x, y]) => board.snap(board.place([x * board.size[0], y * board.size[1]])));
  board.follows = false;
  board.design.edit((data) => (data.picture = { file, at, width: rounded(corner[0] - at[0]) }));
  board.select("picture");
}

export const picture = {
  label: "Picture", icon: "picture", hint: "Put a picture behind the drawing, to trace over.",
  pick: fromFile(".png,.jpg,.jpeg,.gif,.webp", place, requireImage),
};

export const scale = {
  label: "Scale", icon: "scale", scribble: "line", needs: "picture",
  hint: "Drag along something in the picture whose true length you know.",
  change: (board, { trail, isClick }) => void (board.pictureFrame() && !isClick && askLength(board, apart(trail[0], trail.at(-1)))),
};

function askLength(board, drawn) {
  const { design } = board;
  const length = element("input", { type: "text", name: "length", value: drawn.toPrecision(3), autocomplete: "off" });
  // What has typed lengths, or comes from a file, has its true size already.
  const isTraced = ["points", "poses", "joints", "cusps"].some((key) => design.data.task?.[key]) && !design.task.lengths;
  const follows = element("input", { type: "checkbox", name: "follows", checked: isTraced });
  const fault = element("p", { className: "fault" });
  const take = () => {
    const wanted = lengthOf(length.value.trim().replace(THOUSANDS, (digits) => digits.replace(/\D/g, "")), design.units);
    if (!(wanted > 0)) return void (fault.textContent = `"${length.value}" is not a length. Type it as 200, 200 mm or 8 in.`);
    dismiss();
    resize(board, wanted / drawn, follows.checked);
    notify(`That line is now ${plain(wanted)} ${design.units} long.`);
  };
  length.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    take();
  });
  ask(
    "How long is that really?",
    element("label", { className: "field" }, element("span", {}, "length", element("small", {}, design.units)), length),
    element("label", { className: "field" }, "scale my drawing too", follows),
    fault,
    element("button", { className: "primary", onclick: take }, "Scale"),
  );
  length.select();
}

/** About the origin. The view is scaled with it, so that the picture stays where it is on the screen. */
function resize(board, factor, withDrawing) {
  const { design } = board;
  const isDepth = (path) => path.at(-1) === 2 && path.some((step) => step === "box" || step === "within");
  const isDrawn = (path) => DRAWN.includes(path[0]) && !NOT_DRAWN.includes(path[1]) && !isDepth(path);
  design.edit((data) => {
    if (withDrawing) design.ownRows(data);
    for (const { value, path } of lengthsIn(design, data)) {
      const length = design.number(value) * factor;
      if (Number.isFinite(length) && (path[0] === "picture" || (withDrawing && isDrawn(path)))) setAt(data, path, Number(length.toPrecision(FIGURES)));
    }
  }, "set");
  board.rescale(factor);
}
