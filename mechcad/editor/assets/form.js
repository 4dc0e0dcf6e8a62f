// Fields for any part of the design, made from its JSON Schema. So a new key needs no work here.

import { element } from "../page/data.js";
import { textField } from "./fields.js";
import { morph } from "./morph.js";
import { followsUnits, plain, rateText } from "./units.js";
import { isTable, listOf, setAt, tableOf, valueAt } from "./values.js";

const MOST_ROWS = 40;
const HIDDEN = ["format", "$schema"];
const UNITS = [
  [/^(angle|tangent|guide|twist|swing|dwell|phases|.*_swing|.*_angles?)$/, "°"],
  [/^force$/, "N"], [/^torque$/, "N·m"], [/^mass$/, "kg"], [/^inertia$/, "kg·m²"], [/^gravity$/, "m/s²"],
];

const COLUMNS = [
  [/^(at|box|within|.*_in|axis|slide|ball|force|gravity|points|near|linkage)$/, ["x", "y", "z"]],
  [/^(velocity|acceleration|jerk)$/, ["x", "y", "angle"]],
  [/^pairs$/, ["input", "output"]], [/^range$/, ["from", "to"]], [/_length$/, ["least", "most"]],
];

const labelOf = (key) => (typeof key === "number" ? `${key + 1}` : key.replaceAll("_", " "));
const gistOf = (value) => Object.entries(tableOf(value)).map(([key, own]) => `${key} ${textOf(own).replaceAll('"', "")}`).join(" · ");
const isRate = (path) => path[0] === "spring" && path.at(-1) === "rate";
const isLong = (value) => Array.isArray(value) && value.length > 8;
const textOf = (value) => (typeof value === "object" ? JSON.stringify(value) : `${value ?? ""}`);

export class Form {
  #open = new Map([["task", true]]);

  /** `write(path, value)` makes a change; by default it sets that value in the design. */
  constructor(design, write = (path, value) => design.edit((data) => setAt(data, path, value), "typed")) {
    Object.assign(this, { schema: design.schema, design, write });
  }

  /** The fields at some paths. */
  fields(paths, data = this.design.data) {
    this.data = data;
    return paths.flatMap((path) => this.#field(path, this.schema.at(data, path), true));
  }

  /** Fills an element with the fields of the whole design. */
  fill(holder) {
    morph(holder, this.fields([[]]));
  }

  /** Opens the sections on the way to a key. */
  reveal(key) {
    key.split(".").forEach((_, k, steps) => this.#open.set(steps.slice(0, k + 1).join("."), true));
  }

  #child(schema, path) {
    return this.schema.child(schema, path.at(-1), valueAt(this.data, path));
  }

  #field(path, schema, isBare = false) {
    const value = valueAt(this.data, path);
    const first = schema.type === "array" ? this.#child(schema, [...path, 0]) : null;
    if (schema.type === "object") return this.#section(path, schema, this.#entries(path, schema, value), isBare);
    if (first && ["object", "array"].includes(first.type)) {
      if (first.type === "array" && schema.prefixItems) return [this.#row(path, schema, this.#grid(path, schema, first))];
      return this.#section(path, schema, this.#items(path, schema, listOf(value)), isBare);
    }
    if (first) return [this.#row(path, schema, schema.maxItems <= 3 ? this.#grid(path, schema) : this.#wordList(path, first))];
    return [this.#row(path, schema, this.#control(path, schema, value))];
  }

  #section(path, schema, children, isBare) {
    if (isBare) return children;
    const [key, value] = [path.join("."), valueAt(this.data, path)];
    const gist = Array.isArray(value) ? value.length : typeof path.at(-1) === "number" || path.length > 2 ? gistOf(value) : "";
    const summary = element("summary", {}, labelOf(path.at(-1)), element("small", {}, `${gist}`));
    summary.dataset.help = schema.description ?? "";
    const isOpen = this.#open.get(key) ?? (path.length <= 2 && !isLong(value) && value !== undefined);
    if (isOpen) this.#open.set(key, true); // it must not close round a field that has just been emptied
    const section = element("details", { open: isOpen }, summary, ...children);
    section.dataset.key = key;
    summary.onclick = ({ currentTarget }) => void this.#open.set(key, !currentTarget.parentNode.open);
    return [section];
  }

  #entries(path, schema, value) {
    const fieldOf = (key) => this.#field([...path, key], this.#child(schema, [...path, key]));
    if (schema.properties) return Object.keys(schema.properties).filter((key) => path.length || !HIDDEN.includes(key)).flatMap(fieldOf);
    const add = (field) => {
      const key = field.value.trim();
      field.value = "";
      if (key && !Object.hasOwn(tableOf(value), key)) this.#add([...path, key], schema);
    };
    const name = textField({ placeholder: "Add by name…", className: "add", ariaLabel: `Add to ${path.at(-1)}` }, "", add);
    return [...Object.keys(tableOf(value)).map((key) => this.#removable([...path, key], fieldOf(key))), name];
  }

  #items(path, schema, items) {
    if (items.length > MOST_ROWS) return [element("p", { className: "lead" }, `Change these ${items.length} rows on the drawing, or in the Text tab.`)];
    const fieldOf = (k) => this.#field([...path, k], this.#child(schema, [...path, k]));
    if (schema.prefixItems) return schema.prefixItems.flatMap((_, k) => fieldOf(k));
    const add = element("button", { className: "link add", onclick: () => this.#add([...path, items.length], schema, items.at(-1)) }, "+ Add");
    return [...items.map((_, k) => this.#removable([...path, k], fieldOf(k))), add];
  }

  #add(path, parent, like) {
    this.reveal(path.join("."));
    this.write(path, structuredClone(like) ?? this.#blank(this.#child(parent, path), path));
  }

  /** The least that a new entry can be. The findings then say what it lacks. */
  #blank(schema, path) {
    const blankAt = (step) => this.#blank(this.#child(schema, [...path, step]), [...path, step]);
    if (schema.type === "object") return Object.fromEntries((schema.required ?? []).map((key) => [key, blankAt(key)]));
    if (schema.type === "array") return Array.from({ length: schema.minItems ?? 0 }, (_, k) => blankAt(k));
    return schema.enum?.[0] ?? (schema.type === "string" ? "" : 0);
  }

  #removable(path, fields) {
    const remove = element("button", { className: "remove", ariaLabel: `Remove ${path.at(-1)}`, onclick: () => this.write(path) }, "×");
    const entry = element("div", { className: "entry" }, ...fields, remove);
    entry.dataset.entry = path.at(-1);
    return entry;
  }

  #row(path, schema, control) {
    const label = element("span", {}, labelOf(path.at(-1)), element("small", {}, this.#unitOf(path, schema)));
    const row = element("label", { className: "field" }, label, control);
    Object.assign(row.dataset, { key: path.join("."), help: (label.title = schema.description ?? "") });
    return row;
  }

  /** That of its bare numbers. A row of mixed ones, such as a velocity, has none. */
  #unitOf(path, schema) {
    const { design } = this;
    const leavesOf = (own) => (own.type === "array" ? [0, Math.max((own.prefixItems?.length ?? 0) - 1, 0)].flatMap((k) => leavesOf(this.schema.child(own, k))) : [own]);
    const units = leavesOf(schema).map((leaf) => {
      const isLength = followsUnits(design, leaf);
      if (leaf["x-unit"] === "speed") return isLength ? `${design.units}/s` : "rpm";
      if (leaf["x-unit"]) return isLength ? design.units : "°";
      return isRate(path) ? `N/${design.units}` : (UNITS.find(([pattern]) => pattern.test(path.at(-1)))?.[1] ?? "");
    });
    return new Set(units).size === 1 ? units[0] : "";
  }

  /** A spring's rate is shown and typed per unit of the design, though a bare one in the file is per millimetre. */
  #rate(path, schema, value) {
    const { units, scale } = this.design;
    const shown = typeof value === "number" ? plain(value * scale) : value?.replace?.(new RegExp(`\\s*N/${units}$`), "");
    return this.#input(path.join("."), shown ?? value, "", ({ value: text }) => {
      const rate = parsed(text, schema);
      this.write(path, typeof rate === "number" ? rateText(rate / scale, units) : rate);
    });
  }

  #control(path, schema, value) {
    const name = path.join(".");
    if (schema.type === "boolean") {
      const onchange = ({ target }) => this.write(path, target.checked === Boolean(schema.default) ? undefined : target.checked);
      return element("input", { type: "checkbox", name, checked: (value ?? schema.default) === true, onchange });
    }
    if (isRate(path)) return this.#rate(path, schema, value);
    if (!schema.enum) return this.#input(name, value, name === "name" ? "as the file" : schema.default, ({ value: text }) => this.write(path, parsed(text, schema)));
    const words = [...new Set([...schema.enum, value ?? []].flat())];
    const options = [new Option(schema.default ? `${schema.default} (default)` : "", ""), ...words.map((word) => new Option(word, word, false, word === value))];
    return element("select", { name, onchange: ({ target }) => this.#choose(path, target.value || undefined) }, ...options);
  }

  /** Another kind of task keeps only the keys that it has too. */
  #choose(path, word) {
    if (path.join(".") !== "task.kind") return this.write(path, word);
    const { properties } = this.schema.child(this.schema.root, "task", { kind: word });
    const kept = Object.entries(tableOf(this.data.task)).filter(([key]) => key in properties);
    this.write(["task"], { ...Object.fromEntries(kept), kind: word });
  }

  #input(name, value, hint, take) {
    return textField({ name, placeholder: textOf(hint ?? "") }, textOf(value), take);
  }

  /** A box for each value of a vector, or of a few vectors. One that is left empty counts as 0. */
  #grid(path, schema, inner) {
    const [written, vector] = [valueAt(this.data, path), inner ?? schema];
    const rows = inner ? schema.prefixItems.map((_, k) => listOf(listOf(written)[k])) : [listOf(written)];
    const width = Math.min(vector.maxItems ?? 3, 3);
    const take = (field) => {
      const cells = [...field.parentNode.children].map(({ value }, k) => parsed(value, this.#child(vector, [k % width])));
      if (!field.value.trim() && !cells.some(Boolean)) return this.write(path);
      const length = Math.max(vector.minItems ?? 1, ...cells.map((cell, k) => (cell === undefined ? 0 : (k % width) + 1)));
      const vectors = rows.map((_, r) => cells.slice(r * width, r * width + length).map((cell) => cell ?? 0));
      this.write(path, inner ? vectors : vectors[0]);
    };
    const columns = COLUMNS.find(([pattern]) => pattern.test(path[1] === "linkage" ? "linkage" : path.findLast((step) => typeof step === "string")))?.[1] ?? [];
    const inputs = rows.map((row, r) =>
      Array.from({ length: width }, (_, k) => this.#input([...path, ...(inner ? [r] : []), k].join("."), row[k], columns[k], take)),
    );
    for (const input of inputs.flat()) input.title = input.placeholder;
    return element("span", { className: "grid", style: `--columns: ${inputs[0].length}` }, ...inputs.flat());
  }

  #wordList(path, item) {
    const written = valueAt(this.data, path);
    const text = Array.isArray(written) && !written.some(isTable) ? written.join(", ") : written;
    return this.#input(path.join("."), text, item.enum?.join(", ") ?? (item.type === "string" ? "a, b" : "0, 0"), ({ value }) => {
      const values = value.split(",").map((text) => parsed(text, item)).filter((own) => own !== undefined);
      this.write(path, values.length ? values : undefined);
    });
  }
}

/** A number where the text is one. Any other text goes as it is, since "3 mm" is a length too. */
function parsed(text, schema) {
  const trimmed = text.trim();
  if (!trimmed) return undefined;
  const number = Number(trimmed.replace("−", "-"));
  return schema.type !== "string" && Number.isFinite(number) ? number : trimmed;
}
