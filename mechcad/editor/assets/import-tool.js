// Brings in a table or a drawing as the task's rows. The server looks at it first, so a bad file changes nothing.

import { element } from "../page/data.js";
import { FILE_KEYS } from "./design.js";
import { curvePicture } from "./miniature.js";
import { ask, dismiss, notify } from "./notices.js";
import { get, upload } from "./server.js";

const REPLACED = ["points", "poses", "pairs", "closed", "input_angles", "formula", "x", "input_swing", "output_swing", ...FILE_KEYS];

/** Asks for a file, copies it beside the design unless `check` throws, and gives `use` its name there. */
export const fromFile = (accept, use, check) => (board) => {
  const { name } = board.design;
  const input = element("input", { type: "file", accept });
  input.onchange = async () => {
    try {
      await check?.(input.files[0]);
      await board.design.settled();
      const file = await upload(name, input.files[0]);
      if (board.design.name === name) await use(board, file);
    } catch (fault) {
      notify(`${fault.message} The design is as it was.`);
    }
  };
  input.click();
};

export const importRows = {
  label: "Import", icon: "import", kinds: ["path", "guidance", "six-bar", "function"],
  hint: "Read a curve from a DXF or SVG drawing, or a table from a CSV file.",
  pick: fromFile(".dxf,.svg,.csv,.tsv,.txt", useFile),
};

/** Where a drawing has several curves, the user clicks one. */
export async function useFile(board, file) {
  const { design } = board;
  const { name } = design;
  const curves = await get("curves", { name, file });
  const use = (curve) => {
    dismiss();
    if (design.name !== name) return;
    board.follows = true;
    design.edit(({ task }) => {
      for (const key of REPLACED) delete task[key];
      Object.assign(task, { file }, curve && { curve });
    });
  };
  if (curves.length < 2) return use();
  const tile = (curve) => {
    const words = [`Curve ${curve.number}`, curve.name, curve.closed ? "closed" : "open"].filter(Boolean).join(" · ");
    const picture = element("div", { className: "picture" }, curvePicture(curve, curves));
    return element("button", { className: "tile", onclick: () => use(curve.number) }, picture, words);
  };
  ask(`${file} holds several curves. Which one is it?`, element("div", { className: "curves" }, ...curves.map(tile)));
}
