// Fields for any part of the design, made from its JSON Schema. So a new key needs no work here.

import { element } from "../page/data.js";
import { isTable, listOf, setAt, tableOf, valueAt } from "./values.js";

const MOST_ROWS = 40;
const HIDDEN = ["format", "$schema"];
const UNITS = [
  [/^(angle|tangent|guide|twist|swing|dwell|phases|.*_swing|.*_angles?)$/, "°"],
  [/^(at|box|within|.*_in|.*_length|width|thickness|pin|clearance|kerf|sheet|ground|travel|rod|arm|ball|retracted)$/, "length"],
  [/^force$/, "N"], [/^torque$/, "N·m"], [/^mass$/, "kg"], [/^inertia$/, "kg·m²"], [/^rate$/, "N/mm"], [/^gravity$/, "m/s²"],
];

const COLUMNS = [
  [/^(at|box|within|.*_in|axis|slide|ball|force|gravity|points|near)$/, ["x", "y", "z"]],
  [/^(velocity|acceleration|jerk)$/, ["x", "y", "angle"]],
  [/^pairs$/, ["input", "output"]], [/^range$/, ["from", "to"]], [/_length$/, ["least", "most"]],
];

const labelOf = (key) => (typeof key === "number" ? `${key + 1}` : key.replaceAll("_", " "));
const gistOf = (value) => Object.entries(tableOf(value)).map(([key, own]) => `${key} ${textOf(own).replaceAll('"', "")}`).join(" · ");
const isLong = (value) => Array.isArray(value) && value.length > 8;
const textOf = (value) => (typeof value === "object" ? JSON.stringify(value) : `${value ?? ""}`);

export class Form {
  #open = new Map([["task", true]]);

  /** `write(path, value)` makes a change; by default it sets that value in the design. */
  constructor(schema, design, write = (path, value) => design.edit((data) => setAt(data, path, value))) {
    Object.assign(this, { schema, design, write });
  }

  /** Fills an element with the fields at some paths. What is being typed, and the focus, stay where they are. */
  fill(holder, paths, data = this.design.data) {
    const active = holder.contains(document.activeElement) ? document.activeElement : null;
    this.data = data;
    holder.replaceChildren(...paths.flatMap((path) => this.#field(path, this.#schemaAt(path), true)));
    const twin = active?.name && [...holder.querySelectorAll("[name]")].find(({ name }) => name === active.name);
    if (!twin) return;
    twin.focus({ preventScroll: true });
    if (twin.type !== "text") return;
    if (active.value !== active.defaultValue && !active.dataset.taken) twin.value = active.value;
    twin.setSelectionRange(active.selectionStart, active.selectionEnd);
  }

  /** Opens the sections on the way to a key. */
  reveal(key) {
    key.split(".").forEach((_, k, steps) => this.#open.set(steps.slice(0, k + 1).join("."), true));
  }

  /** Follows references, and takes the alternative that suits the value. */
  #resolved(schema = {}, value) {
    const { $ref, anyOf, oneOf, ...own } = schema;
    if ($ref) return { ...this.#resolved(this.schema.$defs[$ref.split("/").at(-1)], value), ...own };
    if (schema.discriminator) {
      const { mapping, propertyName } = schema.discriminator;
      const chosen = this.#resolved({ $ref: valueAt(mapping, [value?.[propertyName]]) }, value);
      const kind = { ...chosen.properties?.[propertyName], const: undefined, enum: Object.keys(mapping) };
      return { ...chosen, type: "object", properties: Object.assign({ [propertyName]: kind }, chosen.properties, { [propertyName]: kind }) };
    }
    const choices = anyOf?.filter(({ type }) => type !== "null");
    if (!choices) return own;
    return { ...this.#resolved(choices.find(({ type }) => (type === "array") === Array.isArray(value)) ?? choices[0], value), ...own };
  }

  #child(schema, path) {
    const step = path.at(-1);
    const own = valueAt(schema, ["properties", step]) ?? schema.prefixItems?.[step] ?? schema.items ?? schema.additionalProperties;
    return this.#resolved(own || {}, valueAt(this.data, path));
  }

  #schemaAt(path) {
    return path.reduce((schema, _, k) => this.#child(schema, path.slice(0, k + 1)), this.schema);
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
    const section = element("details", { open: this.#open.get(key) ?? (path.length <= 2 && !isLong(value) && value !== undefined) }, summary, ...children);
    section.dataset.key = key;
    summary.onclick = () => this.#open.set(key, !section.open);
    return [section];
  }

  #entries(path, schema, value) {
    const fieldOf = (key) => this.#field([...path, key], this.#child(schema, [...path, key]));
    if (schema.properties) return Object.keys(schema.properties).filter((key) => path.length || !HIDDEN.includes(key)).flatMap(fieldOf);
    const name = element("input", { type: "text", placeholder: "Add by name…", className: "add", ariaLabel: `Add to ${path.at(-1)}` });
    name.onchange = () => name.value.trim() && this.#add([...path, name.value.trim()], schema);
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
    return element("div", { className: "entry" }, ...fields, remove);
  }

  #row(path, schema, control) {
    const unit = path.at(-2) === "lengths" ? "length" : UNITS.find(([pattern]) => pattern.test(path.at(-1)))?.[1];
    const label = element("span", {}, labelOf(path.at(-1)), element("small", {}, unit === "length" ? this.design.units : (unit ?? "")));
    const row = element("label", { className: "field" }, label, control);
    Object.assign(row.dataset, { key: path.join("."), help: (label.title = schema.description ?? "") });
    return row;
  }

  #control(path, schema, value) {
    const name = path.join(".");
    if (schema.type === "boolean") {
      const onchange = ({ target }) => this.write(path, target.checked === Boolean(schema.default) ? undefined : target.checked);
      return element("input", { type: "checkbox", name, checked: (value ?? schema.default) === true, onchange });
    }
    if (!schema.enum) return this.#input(name, value, name === "name" ? "as the file" : schema.default, ({ value: text }) => this.write(path, parsed(text, schema)));
    const words = [...new Set([...schema.enum, value ?? []].flat())];
    const options = [new Option(schema.default ? `${schema.default} (default)` : "", ""), ...words.map((word) => new Option(word, word, false, word === value))];
    return element("select", { name, onchange: ({ target }) => this.#choose(path, target.value || undefined) }, ...options);
  }

  /** Another kind of task keeps only the keys that it has too. */
  #choose(path, word) {
    if (path.join(".") !== "task.kind") return this.write(path, word);
    const { properties } = this.#resolved(this.schema.properties.task, { kind: word });
    const kept = Object.entries(tableOf(this.data.task)).filter(([key]) => key in properties);
    this.write(["task"], { ...Object.fromEntries(kept), kind: word });
  }

  #input(name, value, hint, take) {
    const input = element("input", { type: "text", name, defaultValue: textOf(value), placeholder: textOf(hint ?? ""), autocomplete: "off", spellcheck: false });
    input.onchange = () => {
      if (input.isConnected && take(input) !== false) input.dataset.taken = "yes";
    };
    return input;
  }

  /** A box for each value of a vector, or of a few vectors. They are written together, once enough are filled. */
  #grid(path, schema, inner) {
    const [written, vector] = [valueAt(this.data, path), inner ?? schema];
    const rows = inner ? schema.prefixItems.map((_, k) => listOf(listOf(written)[k])) : [listOf(written)];
    const take = () => {
      const values = inputs.map((row) => row.map(({ value }, k) => parsed(value, this.#child(vector, [k]))));
      const kept = values.map((row) => row.slice(0, row.findLastIndex((value) => value !== undefined) + 1));
      if (!kept.flat().length) return this.write(path);
      if (kept.some((row) => row.length < (vector.minItems ?? 1) || row.includes(undefined))) return false;
      this.write(path, inner ? kept : kept[0]);
    };
    const columns = COLUMNS.find(([pattern]) => pattern.test(path.findLast((step) => typeof step === "string")))?.[1] ?? [];
    const inputs = rows.map((row, r) =>
      Array.from({ length: Math.min(vector.maxItems ?? 3, 3) }, (_, k) => this.#input([...path, ...(inner ? [r] : []), k].join("."), row[k], columns[k], take)),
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
  const plain = text.trim();
  if (!plain) return undefined;
  const number = Number(plain.replace("−", "-"));
  return schema.type !== "string" && Number.isFinite(number) ? number : plain;
}
