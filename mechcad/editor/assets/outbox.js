// The one way to save. Every edit waits here, in order, until the server has confirmed it.
//
// An edit has the `name` of its design, and what that held `before` and `after` it: two texts, or two sets of values.
// The server merges it into whatever the file holds by then, so it does no harm to send one again.
// An undo or a redo waits in the same row, as a `step`.

import { Refusal, Stopped, post } from "./server.js";
import { Shelf } from "./shelf.js";

const PAUSE_SECONDS = 0.4; // in typing, before the text is sent
const RETRY_SECONDS = 1;

export const isText = (edit) => typeof edit.after === "string";

/** Its events: "change", and "confirmed", whose `detail` has the `edit` and the `file` that now holds it. */
export class Outbox extends EventTarget {
  edits = [];
  /** By design: why its first edit is not saved. It has the `clashes` with another change, or else a `fault`. */
  troubles = new Map();
  /** How many have been confirmed. What was read from a file before the latest one is out of date. */
  confirmed = 0;
  /** False if the browser has no room to keep them. */
  isKept = true;
  #files = new Map(); // by design: its `text` and `revision` before the edits that wait
  #isSending = false;
  #pause = null;

  /** `start` names the folder, and this run of the server. */
  constructor(start) {
    super();
    this.shelf = new Shelf(start, (kept) => this.#adopt(kept), () => this.#release());
    setInterval(() => this.#retry(), 1000 * RETRY_SECONDS);
  }

  editsOf(name) {
    return this.edits.filter((edit) => edit.name === name);
  }

  /** `file` is the design's file as it was last seen. Typing that has not been sent yet grows as one edit. */
  add(edit, { text, revision }) {
    const last = this.editsOf(edit.name).at(-1);
    if (!last) this.#files.set(edit.name, { text, revision });
    if (isText(edit) && last?.after === edit.before && !last.isSent) last.after = edit.after;
    else this.edits.push(edit);
    clearTimeout(this.#pause);
    this.#pause = isText(edit) ? setTimeout(() => this.hurry(), 1000 * PAUSE_SECONDS) : null;
    this.#changed();
  }

  /** Does not wait for a pause in the typing. */
  hurry() {
    clearTimeout(this.#pause);
    this.#pause = null;
    this.#send();
  }

  /** Where the waiting edits have crossed with another change, takes "mine" or "theirs". */
  prefer(name, side) {
    for (const edit of this.editsOf(name)) Object.assign(edit, { prefer: side, isSent: true });
    this.troubles.delete(name);
    this.#changed();
  }

  /** Puts the waiting edits into a copy of the design as it was before them. Resolves to the copy's name. */
  async moveToCopy(name) {
    const file = this.#files.get(name);
    const copy = await post("new", { name, text: file.text });
    this.#files.set(copy, file);
    for (const edit of this.editsOf(name)) edit.name = copy;
    this.troubles.delete(name);
    this.prefer(copy, "mine");
    return copy;
  }

  giveUp(name) {
    this.edits = this.edits.filter((edit) => edit.name !== name);
    this.troubles.delete(name);
    this.#changed();
  }

  #adopt({ edits, files }) {
    this.edits.unshift(...edits);
    this.#files = new Map([...this.#files, ...files]);
    this.#changed();
  }

  #release() {
    this.edits = [];
    this.troubles.clear();
    this.#changed();
  }

  #changed() {
    const edits = this.edits.filter((edit) => !edit.step);
    this.isKept = this.shelf.keep(edits, [...this.#files].filter(([name]) => this.editsOf(name).length));
    this.dispatchEvent(new Event("change"));
    this.#send();
  }

  #retry() {
    for (const trouble of this.troubles.values()) trouble.isDue = true;
    this.#send();
  }

  /** One design's trouble does not hold up the edits of another. */
  #next() {
    const isReady = (edit) => !(this.#pause && edit === this.edits.at(-1)) && this.editsOf(edit.name)[0] === edit;
    return this.edits.find((edit) => isReady(edit) && (this.troubles.get(edit.name)?.isDue ?? true));
  }

  async #send() {
    const edit = !this.#isSending && this.#next();
    if (!edit) return;
    const { name, before, after, prefer, step } = edit;
    const message = step ? { step, revision: this.#files.get(name).revision } : { change: [before, after], prefer };
    this.#isSending = edit.isSent = true;
    const reply = await post("save", { name, ...message }).catch((fault) => ({ fault }));
    this.#isSending = false;
    // The user may have chosen what to do with it while it was on its way.
    if (this.edits.includes(edit) && edit.name === name && edit.prefer === prefer) this.#take(edit, reply);
    this.#changed();
  }

  #take(edit, reply) {
    const { clashes, fault } = reply;
    if (!edit.step && (clashes || fault)) {
      // After a plain no, the file is known not to hold it, so more typing can still join it.
      if (!edit.prefer && (clashes || fault instanceof Refusal)) edit.isSent = false;
      return void this.troubles.set(edit.name, { clashes, fault, isStopped: fault instanceof Stopped, isDue: false });
    }
    this.edits.splice(this.edits.indexOf(edit), 1);
    this.troubles.delete(edit.name);
    this.confirmed++;
    if (!fault) this.#files.set(edit.name, { text: reply.text, revision: reply.revision });
    this.dispatchEvent(new CustomEvent("confirmed", { detail: { edit, file: reply } }));
  }
}
