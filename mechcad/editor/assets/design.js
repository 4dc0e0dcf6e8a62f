// The open design. The file is the only state: each change is saved at once, and a change made outside comes back here.

import { get, notify, post } from "./server.js";
import { listOf, same, tableOf } from "./values.js";

const LOOK_SECONDS = 0.7;
export const FILE_KEYS = ["file", "curve"]; // of a task whose rows come from a file

/** Its events: "change" when `data` is new, "draft" in mid-drag, and "saved" when the file holds `data`. */
export class Design extends EventTarget {
  name = null;
  /** The file as the server last described it. */
  file = null;
  /** What is shown: the file's data, with any drag and any saves that are on their way. */
  data = {};
  isDragged = false;
  hasUnsavedText = false;
  #before = null;
  #queue = Promise.resolve();
  #waiting = 0;
  #round = 0; // saves of an earlier round were made on data that has since been replaced

  constructor() {
    super();
    setInterval(() => this.#lookForChange(), 1000 * LOOK_SECONDS);
  }

  async open(name) {
    await this.#queue;
    const file = name && (await get("design", { name }));
    Object.assign(this, { name, file, data: {} });
    if (!file) return;
    this.#tell("open");
    this.#replace(file);
  }

  get isSaving() {
    return this.#waiting > 0;
  }

  /** With the rows that its `file` gives. */
  get task() {
    const task = tableOf(this.data.task);
    return task.file ? { ...this.file.rows, ...task } : task;
  }

  get units() {
    return this.data.units ?? "mm";
  }

  /** In the file's units, even where it is written as "1/8 in". */
  number(value) {
    return typeof value === "number" ? value : (this.file.quantities[value] ?? NaN);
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
  drag(change, wantsDraft = true) {
    if (!this.file.data) return;
    this.#before ??= this.data;
    const data = changed(this.#before, change);
    if (same(data, this.data)) return;
    Object.assign(this, { data, isDragged: true });
    this.#tell("change", ...(wantsDraft ? ["draft"] : []));
  }

  /** Ends a drag: saves it, or goes back to before it. */
  drop(keep = true) {
    const [before, wasDragged] = [this.#before, this.isDragged];
    [this.#before, this.isDragged] = [null, false];
    if (!wasDragged) return;
    if (!keep) this.data = before;
    this.#save({ data: this.data });
  }

  edit(change) {
    this.drag(change, false);
    this.drop();
  }

  saveText(text) {
    this.#save({ text });
  }

  /** "undo" or "redo". */
  step(step) {
    if (!this.isDragged) this.#save({ step });
  }

  /** Resolves once every change is in the file. */
  settled() {
    return this.#queue;
  }

  #save(message) {
    const round = this.#round;
    this.#waiting++;
    this.#tell("change");
    this.#queue = this.#queue.then(async () => {
      const isStale = message.data && round !== this.#round;
      const request = { name: this.name, revision: this.file.revision, ...message };
      const file = isStale ? this.file : await post("save", request).catch((fault) => notify(fault.message));
      this.#waiting--;
      if (file?.conflict) notify(`${this.name} was changed outside the editor, so your last change was not saved.`);
      if (!file || file.conflict || !message.data) return this.#replace(file ?? this.file);
      this.file = file;
      if (!this.isSaving && !this.isDragged) this.#tell("change", "saved");
    });
  }

  #replace(file) {
    this.#round++;
    this.#before = null;
    // While the text does not parse, the drawing stays as it last was.
    const { scale, quantities, rows } = file.data ? file : this.file;
    Object.assign(this, { file: { ...file, scale, quantities, rows, conflict: false }, data: file.data ?? this.data, isDragged: false });
    this.#tell("change", "saved");
  }

  async #lookForChange() {
    const isBusy = () => !this.file || this.isSaving || this.isDragged || this.hasUnsavedText;
    if (isBusy() || document.hidden) return;
    const { name, file: seen } = this;
    const file = await get("design", { name, revision: seen.revision }).catch((fault) => notify(fault.message));
    if (!file || isBusy() || seen !== this.file) return;
    notify(`${name} was changed outside the editor, and has been read again.`);
    this.#replace(file);
  }

  #tell(...types) {
    for (const type of types) this.dispatchEvent(new Event(type));
  }
}

/** A changed copy. A pick counts the candidates of one task, so it goes when the task or its limits change. */
function changed(before, change) {
  const data = structuredClone(before);
  change(data);
  if (data.choose?.pick && ["task", "require", "search"].some((key) => !same(data[key], before[key]))) {
    delete data.choose.pick;
    if (!Object.keys(data.choose).length) delete data.choose;
  }
  return data;
}
