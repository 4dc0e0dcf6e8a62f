// The card on the board in which the selected thing's exact values are typed.

import { byId, element, setText } from "../page/data.js";
import { keyOf } from "./board.js";
import { textField } from "./fields.js";
import { Form } from "./form.js";
import { morph } from "./morph.js";
import { notify } from "./notices.js";
import { renameLink } from "./sketch-edits.js";
import { GROUND } from "./sketch.js";
import { same, setAt } from "./values.js";

const CARD_PIXELS = 340; // from the board's left edge: the card would cover a mark that lies there

function nameField(board, link) {
  const take = ({ value }) => {
    const name = value.trim();
    const taken = [GROUND, ...board.sketch.links.map((own) => own.name)].filter((own) => own !== link);
    if (taken.some((own) => own.toLowerCase() === name.toLowerCase())) return notify(`There is a link named ${name} already.`);
    if (!name) return;
    board.design.edit((data) => renameLink(data, link, name));
    if (board.selection === `link:${link}`) board.select(`link:${name}`);
  };
  return element("label", { className: "field" }, "name", textField({ name: "link" }, link, take));
}

export function startInspector(board) {
  const { design } = board;
  const [title, fields, note, remove] = [element("b"), element("div"), element("p", { className: "note" }), element("button", { className: "link" })];
  const close = element("button", { className: "remove", ariaLabel: "Close", onclick: () => board.select(null) }, "×");
  byId("inspector").append(element("h3", {}, title, close), fields, note, remove);
  let shown = {};

  /** With the rows of the task's file, so that what is typed changes what is seen. */
  const asSeen = (data) => {
    if (shown.mark.style === "target") design.ownRows(data);
    return data;
  };
  const form = new Form(design, (path, value) => design.edit((data) => setAt(asSeen(data), path, value), "typed"));
  remove.onclick = () => {
    design.edit(board.selected.remove);
    board.select(null);
  };
  fields.addEventListener("focusout", () => {
    shown.data = null; // a field is left alone while it has the focus
    board.redraw();
  });

  board.addEventListener("select", () => {
    const mark = board.selected;
    byId("inspector").hidden = !mark;
    if (!mark) return void (shown.key = null);
    const before = shown;
    shown = { mark, key: keyOf(mark) };
    shown.data = asSeen(structuredClone(design.data));
    if (mark.typed) setAt(shown.data, mark.path, mark.typed);
    const isNew = shown.key !== before.key;
    setText(title, mark.title);
    setText(note, mark.note ?? "");
    setText(remove, mark.removal ?? "Delete");
    remove.hidden = !mark.remove;
    if (isNew || !same(shown.data, before.data)) {
      morph(fields, mark.link ? [nameField(board, mark.link)] : form.fields(mark.fields ?? [mark.path], shown.data));
    }
    if (!isNew) return;
    const places = mark.extent ?? (mark.at ? [mark.at] : []);
    byId("inspector").classList.toggle("right", places.some((place) => board.pixel(place)[0] < CARD_PIXELS));
    if (mark.typed) fields.querySelector("input").select();
  });
}
