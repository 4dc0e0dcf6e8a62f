// The open design: its file as last seen, with the edits that are still on their way there.

import { isTyped, takeTyping, watchFields } from "./fields.js";
import { notify, notifyFault } from "./notices.js";
import { isText } from "./outbox.js";
import { changed, lapseChoice } from "./rules.js";
import { Stopped, connection, get } from "./server.js";
import { MILLIMETRES, UNIT_NAMES, convertUnits, lengthOf, unitChange } from "./units.js";
import { listOf, same, tableOf } from "./values.js";

const LOOK_SECONDS = 0.7;
export const FILE_KEYS = ["file", "curve"]; // of a task whose rows come from a file

/**
 * Its events: "leave", "left" and "open" round a change of design, "change" when anything here is new, "draft" in
 * mid-drag, and "saved" when the file holds `data`.
 */
export class Design extends EventTarget {
  name = null;
  /** The file as the server last described it. */
  file = null;
  /** What is shown: the file's data, with any drag and any edits that wait. */
  data = {};
  isDragged = false;
  /** Whether the linkage that was found is driven by a slide. */
  foundSlides = false;
  #before = null; // the data before a drag
  #words = []; // what there is to say of the drag once it ends
  #visits = 0;
  #isSolved = true;
  #parsed = new Map(); // by design: the last data that its text gave

  constructor(outbox, schema) {
    super();
    Object.assign(this, { outbox, schema });
    outbox.addEventListener("confirmed", ({ detail }) => this.#confirm(detail));
    outbox.addEventListener("change", () => this.#update());
    connection.addEventListener("change", () => this.#update());
    watchFields(() => this.#update());
    setInterval(() => this.#lookForChange(), 1000 * LOOK_SECONDS);
  }

  /** Resolves to false if another design has been asked for in the meantime. */
  async open(name) {
    const visit = ++this.#visits;
    this.finish();
    let file = null;
    while (name && !file && visit === this.#visits) file = await this.#read(name);
    if (visit !== this.#visits) return false;
    this.finish();
    this.#tell("leave", "left"); // ending a drag may start a solve, which must then be stopped
    Object.assign(this, { name, file, data: file?.data ?? {}, isDragged: false });
    [this.#before, this.#isSolved] = [null, false];
    if (!file) return true;
    this.#parsed.set(name, file.data);
    this.#tell("open");
    this.#update();
    return true;
  }

  /** Sends whatever has been typed, without waiting for Enter or for a pause. */
  finish() {
    takeTyping();
    this.outbox.hurry();
  }

  get #waiting() {
    return this.outbox.editsOf(this.name);
  }

  get isSaving() {
    return this.#waiting.length > 0;
  }

  /** "Saved" only once the server has confirmed all that the user has done. */
  get status() {
    if (connection.state === "retired") return "";
    if (this.outbox.troubles.has(this.name)) return "Not saved";
    if (this.isDragged || isTyped(document.activeElement)) return "Editing…";
    return this.isSaving ? "Saving…" : "Saved";
  }

  get text() {
    return this.#waiting.findLast(isText)?.after ?? this.file.text;
  }

  /** With the rows that its `file` gives. */
  get task() {
    const task = tableOf(this.data.task);
    return task.file ? { ...this.file.rows, ...task } : task;
  }

  get units() {
    return Object.hasOwn(MILLIMETRES, this.data.units) ? this.data.units : "mm";
  }

  /** Millimetres to the unit. */
  get scale() {
    return MILLIMETRES[this.units];
  }

  /** In the file's units, even where it is written as "1/8 in". */
  number(value) {
    if (typeof value === "number") return value;
    return lengthOf(value, this.units) ?? this.file.quantities[value] ?? NaN;
  }

  /** [x, y], or null where it is not yet a place. */
  place(value) {
    const place = listOf(value).slice(0, 2).map((own) => this.number(own));
    return place.length === 2 && place.every(Number.isFinite) ? place : null;
  }

  /** To change a row that comes from a file, the design must hold the rows itself. */
  ownRows(data) {
    if (!data.task.file) return;
    data.task = { ...structuredClone(this.file.rows), ...data.task };
    for (const key of FILE_KEYS) delete data.task[key];
  }

  /** Shows a change without saving it. Each call starts again from the data as it was before the drag. */
  drag(change, how = "dragged") {
    if (!this.file) return;
    this.#before ??= this.data;
    const [data, words] = changed(this, this.#before, change, how);
    this.#words = words;
    if (same(data, this.data)) return;
    Object.assign(this, { data, isDragged: true });
    this.#tell("change", ...(how === "dragged" ? ["draft"] : []));
  }

  /** Ends a drag: saves it, or goes back to before it. */
  drop(keep = true) {
    const [before, wasDragged] = [this.#before, this.isDragged];
    [this.#before, this.isDragged] = [null, false];
    if (before && keep && this.#words.length) notify(this.#words.join(" "));
    if (wasDragged) this.#isSolved = false;
    if (wasDragged && keep && !same(before, this.data)) return this.#add({ before, after: this.data });
    if (wasDragged) this.data = before;
    this.#update();
  }

  /** `how` is "typed" where a place must be met to the digit. */
  edit(change, how = "made") {
    this.drag(change, how);
    this.drop();
  }

  type(before, after) {
    this.#add({ before, after });
  }

  /** "undo" or "redo". */
  step(step) {
    takeTyping();
    if (this.outbox.troubles.has(this.name)) notify("Undo and Redo work again once your changes are saved.");
    else if (!this.isDragged) this.#add({ step });
  }

  /** Resolves to whether every change is in the file, once that is so or cannot be. */
  async settled() {
    const { name, outbox } = this;
    this.finish();
    while (outbox.editsOf(name).length && !outbox.troubles.has(name)) {
      await new Promise((resume) => outbox.addEventListener("change", resume, { once: true }));
    }
    return name === this.name && !this.isSaving;
  }

  #add(edit) {
    this.#isSolved = false;
    this.outbox.add({ name: this.name, ...edit }, this.file);
  }

  #confirm({ edit, file }) {
    if (file.fault) return notifyFault(file.fault);
    if (file.clashes) notify(`${edit.name} was changed outside the editor just then, so nothing was undone.`);
    const before = this.#parsed.get(edit.name);
    this.#see(edit.name, file);
    if (isText(edit) && before && file.data) this.#followText(edit.name, before, file);
  }

  /** What follows from a change of values follows from typing that change, too. But typed numbers are not converted. */
  #followText(name, before, file) {
    const { from, to } = unitChange(before, file.data);
    if (from) {
      const convert = () => name === this.name && this.units === to && this.edit((data) => convertUnits(this, data, from));
      const warning = `The bare numbers now count as ${UNIT_NAMES[to]}, so the machine has changed its size.`;
      return notify(warning, [`Convert them from ${UNIT_NAMES[from]}`, convert]);
    }
    const after = structuredClone(file.data);
    const word = lapseChoice(before, after);
    if (!word) return;
    notify(word);
    this.outbox.add({ name, before: file.data, after }, file);
  }

  #see(name, file) {
    if (file.data) this.#parsed.set(name, file.data);
    if (name !== this.name) return;
    // While the text does not parse, the drawing stays as it last was.
    const { quantities, rows } = file.data ? file : this.file;
    this.file = { ...file, quantities, rows };
    this.#isSolved = false;
  }

  /** Nothing changes under the user's hands: what has come from the file waits for the end of a drag or of typing. */
  #update() {
    if (!this.file) return;
    const waiting = this.#waiting;
    const wanted = (waiting.length ? waiting.findLast((edit) => edit.after && !isText(edit))?.after : this.file.data) ?? this.data;
    const isHeld = Boolean(this.#before) || isTyped(document.activeElement);
    if (!isHeld && !same(wanted, this.data)) this.data = wanted;
    const isSaved = !this.#isSolved && !waiting.length && !this.isDragged && same(wanted, this.data);
    if (isSaved) this.#isSolved = true;
    this.#tell("change", ...(isSaved ? ["saved"] : []));
  }

  /** Null if the file is still at `revision`, or if a save has overtaken the reading. */
  async #read(name, revision = "") {
    const { confirmed } = this.outbox;
    const file = await get("design", { name, revision });
    return confirmed === this.outbox.confirmed ? file : null;
  }

  async #lookForChange() {
    const { name, file: seen } = this;
    const isBusy = () => this.isSaving && !this.outbox.troubles.has(name);
    if (!seen || isBusy() || document.hidden) return;
    if (connection.state === "stopped") this.#isSolved = false; // a search may have been cut short
    const file = await this.#read(name, seen.revision).catch((fault) => (fault instanceof Stopped ? undefined : notifyFault(fault)));
    if (file === undefined || isBusy() || seen !== this.file) return;
    if (file && !this.isSaving) notify(`${name} was changed outside the editor, and has been read again.`);
    if (file) this.#see(name, file);
    if (!this.#isSolved) this.#update();
  }

  #tell(...types) {
    for (const type of types) this.dispatchEvent(new Event(type));
  }
}
