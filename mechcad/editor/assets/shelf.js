// Keeps a tab's unsaved edits in the browser's storage, and takes over those that another tab has left behind.
//
// Each tab holds a lock on its own entry. So an entry is free once its tab has been closed or reloaded. A tab of an
// earlier run of the server can never save again, so its entry is taken from it.

import { retire } from "./server.js";

const RELEASE_SECONDS = 3; // for a tab that has just been closed to let go of its lock

export class Shelf {
  #awaited = new Set();
  #isTaken = false;

  /** `adopt({ edits, files })` must keep what it is given. `release()` says that another tab has taken this one's. */
  constructor({ folder, run }, adopt, release) {
    Object.assign(this, { run, adopt, prefix: `unsaved ${JSON.stringify(folder)} ` });
    this.key = this.prefix + crypto.randomUUID();
    navigator.locks.request(this.key, () => new Promise(() => {})).catch(() => {
      this.#isTaken = true;
      this.key = this.prefix + crypto.randomUUID(); // with no lock, for what is still being typed
      release();
      retire();
    });
    addEventListener("storage", ({ key }) => key && this.#await(key));
    const adoptions = (safely(() => Object.keys(localStorage)) ?? []).map((key) => this.#await(key));
    /** Resolves once what was left behind has been adopted. An entry that stays locked belongs to a tab that is open. */
    this.ready = Promise.race([Promise.all(adoptions), new Promise((resume) => setTimeout(resume, 1000 * RELEASE_SECONDS))]);
  }

  /** False if they could not be kept. */
  keep(edits, files) {
    const store = () => {
      if (edits.length) localStorage.setItem(this.key, JSON.stringify({ run: this.run, since: performance.timeOrigin, edits, files }));
      else localStorage.removeItem(this.key);
      return true;
    };
    return safely(store) ?? !edits.length;
  }

  #await(key) {
    const kept = key.startsWith(this.prefix) && key !== this.key && !this.#awaited.has(key) && read(key);
    const isOfOtherRun = kept && kept.run !== this.run;
    if (!kept || this.#isTaken || (isOfOtherRun && kept.since > performance.timeOrigin)) return;
    this.#awaited.add(key);
    const take = () => {
      const latest = !this.#isTaken && read(key);
      if (!latest) return;
      this.adopt(latest);
      localStorage.removeItem(key);
    };
    return navigator.locks.request(key, { steal: isOfOtherRun }, take).catch(() => {}).finally(() => this.#awaited.delete(key));
  }
}

const read = (key) => safely(() => JSON.parse(localStorage.getItem(key)));

/** The storage may be full, or switched off. */
function safely(act) {
  try {
    return act();
  } catch {
    return null;
  }
}
