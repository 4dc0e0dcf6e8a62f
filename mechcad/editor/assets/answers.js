// Keeps the server's answer in step with the design: quick drafts during a drag, then the whole solve, and builds.

import { notifyFault } from "./notices.js";
import { Refusal, Stopped, events, get, post } from "./server.js";
import { meetsItsLengths } from "./sketch.js";
import { same, tableOf } from "./values.js";

const NOTHING = { candidates: [], chosen: null, plots: [], findings: [], ok: false };
// After a draft of a sketch, the paths have the server to themselves for some times as long as that draft took.
const [PATHS_ALONE_TIMES, PATHS_ALONE_MOST_SECONDS] = [3, 0.5];
const SEARCHED_BY = ["task", "require", "choose", "search", "units"];

/** Its events: "answer" for a new `result`, "paths", "progress", "region" and "build". */
export class Answers extends EventTarget {
  result = NOTHING;
  /** The last whole solve, and the one before the latest edit, which is drawn behind the present one. */
  solved = null;
  earlier = null;
  /** What a running search says, with its best scene so far; null when none runs. */
  progress = null;
  /** Whether a drag has left `result` behind, since its task has no quick draft. */
  isWaiting = false;
  region = null;
  /** A running build's step, or a finished one. */
  building = null;
  built = null;
  /** The paths of a sketch in mid-drag, which are ahead of `result`. */
  livePaths = null;
  /** Answers that have not been drawn yet, each with the time of the move that it answers. */
  timings = [];
  #jobs = new AbortController();
  #isSolved = false;
  #visit = 0; // counts the designs that have been left

  constructor(design) {
    super();
    this.design = design;
    design.addEventListener("left", () => {
      this.#visit++;
      this.stop();
    });
    design.addEventListener("open", () => {
      Object.assign(this, { solved: null, earlier: null, region: null, livePaths: null });
      this.#take(NOTHING, {});
    });
    design.addEventListener("change", () => {
      if (!this.isWaiting || !design.outbox.troubles.has(design.name)) return;
      this.isWaiting = false; // no search will start for what is not saved
      this.#tell("progress");
    });
    design.addEventListener("draft", () => this.#draft());
    design.addEventListener("saved", () => this.#solve());
  }

  get candidate() {
    return this.result.candidates[this.result.chosen] ?? null;
  }

  async build() {
    const { signal } = this.#jobs;
    Object.assign(this, { building: { step: "Finding the linkage" }, built: null });
    this.#tell("build");
    await this.#follow("build", signal, ({ built, refused, step, ...progress }) => {
      if (built?.scene && built.chosen !== this.solved?.chosen) this.#showInstead(built);
      if (built || refused) Object.assign(this, { built: built ?? refused, building: null });
      else if (step) this.building = { step, ...progress };
      this.#tell("build");
    });
    if (this.building && !signal.aborted) this.stop();
  }

  /** Those of the build, while there is one. */
  get findings() {
    return (this.built ?? this.result).findings;
  }

  /** A build takes another candidate where the chosen one cannot be made. */
  #showInstead({ chosen, plots }) {
    if (this.solved?.candidates[chosen]) this.#take({ ...this.solved, chosen, plots, peakEffort: null, springs: [] }, this.solved.data, true);
  }

  /** Ends whatever the server is doing for the design as it was. */
  stop() {
    this.#jobs.abort();
    const hadBuild = this.building || this.built;
    Object.assign(this, { progress: null, building: null, built: null });
    this.#jobs = new AbortController();
    this.#tell("progress", ...(hadBuild ? ["build"] : []));
  }

  async #solve() {
    const { data, file } = this.design;
    this.isWaiting = false;
    this.stop();
    // While the text does not parse, the last answer stays on the screen, faded.
    if (!file.data) return this.#take({ ...this.result, findings: file.findings }, data);
    const finish = (result) => {
      if (this.solved?.candidates.length && !same(this.solved.data, data)) this.earlier = this.solved;
      [this.#isSolved, this.progress, this.livePaths] = [true, null, null];
      this.#take({ ...result, findings: [...result.findings, ...file.findings] }, data, true);
    };
    this.progress = { step: "Searching" };
    this.#tell("progress");
    const { signal } = this.#jobs;
    await this.#follow("solve", signal, (event) => {
      if (event.solved || event.refused) finish(event.solved ?? event.refused);
      if ("region" in event || event.refused) {
        this.region = event.region ?? null;
        this.#tell("region");
      } else if (event.step) {
        this.progress = { ...event, best: event.best ?? this.progress?.best };
        this.#tell("progress");
      }
    });
    if (this.progress && !signal.aborted) this.stop();
    if (!signal.aborted) this.#recallBuild(signal);
  }

  /** The server remembers the last build for as long as the design stays as it was built. */
  async #recallBuild(signal) {
    const built = await get("built", { name: this.design.name }).catch(() => null);
    if (!built || signal.aborted || this.building || this.built) return;
    if (built.scene && built.chosen !== this.solved?.chosen) this.#showInstead(built);
    this.built = { ...built, isRecalled: true };
    this.#tell("build");
  }

  async #follow(action, signal, handle) {
    try {
      for await (const event of events(action, { name: this.design.name }, signal)) if (!signal.aborted) handle(event);
    } catch (fault) {
      if (fault instanceof Refusal) handle({ refused: { ...NOTHING, findings: fault.findings } });
      else if (!signal.aborted && !(fault instanceof Stopped)) notifyFault(fault);
    }
  }

  /** A sketch's paths come first, since the eye is on them. Its figures and plots follow as time allows. */
  #draft() {
    const { data, name } = this.design;
    this.stop();
    this.#isSolved = false;
    const wanted = { data, message: { name, data: this.#quickForm(data) }, since: performance.now(), visit: this.#visit };
    const isReshaped = data.task?.kind === "linkage" && !same(data.task, this.solved?.data.task);
    if (this.solved?.candidates.length) this.earlier = this.solved;
    (isReshaped || this.livePaths ? this.#askPaths : this.#askDraft)(wanted);
  }

  #askPaths = oneAtATime(async (wanted) => {
    const paths = this.#isOvertaken(wanted) ? null : await post("paths", wanted.message).catch(() => null);
    if (this.#isOvertaken(wanted)) return;
    this.livePaths = paths ?? { points: [], joints: [] };
    if (paths) this.timings.push(["paths", wanted.since]);
    this.#tell("paths");
    this.#askDraft(wanted);
  });

  #askDraft = oneAtATime(async (wanted) => {
    if (this.#isOvertaken(wanted)) return;
    const { data, message, since } = wanted;
    const began = performance.now();
    const result = await post("draft", { ...message, pivots: this.#pivotsToFollow(data) }).catch(() => null);
    if (this.#isOvertaken(wanted)) return;
    if (!result) return this.#wait();
    if (result.candidates.length) this.timings.push(["linkage", since]);
    this.#take(result, data);
    const rest = Math.min(PATHS_ALONE_TIMES * (performance.now() - began), 1000 * PATHS_ALONE_MOST_SECONDS);
    if (this.livePaths) await new Promise((resume) => setTimeout(resume, rest));
  });

  /** Whether a draft comes too late: the whole solve has begun, or its design has been left. */
  #isOvertaken({ visit }) {
    return this.#isSolved || Boolean(this.progress) || visit !== this.#visit;
  }

  #wait() {
    if (this.isWaiting || !this.design.isDragged) return;
    this.isWaiting = true;
    this.#tell("progress");
  }

  /** Those of the linkage on show, unless the drag itself is choosing the pivots. */
  #pivotsToFollow(data) {
    if (!this.result.ok || !same(data.choose?.near, this.result.data.choose?.near)) return {};
    return Object.fromEntries(Object.entries(this.candidate.sketch.joints).map(([name, { at }]) => [name, at.slice(0, 2)]));
  }

  /** The same linkage with no work to find it: a dragged sketch is exact as it stands, and a load needs no search. */
  #quickForm(data) {
    const { solved } = this;
    const { lengths, ...task } = tableOf(data.task);
    if (task.kind === "linkage" && meetsItsLengths(data.task)) return { ...data, task };
    const held = solved?.candidates[solved.chosen];
    if (!held || !SEARCHED_BY.every((key) => same(data[key], solved.data[key]))) return data;
    return { ...data, task: held.sketch, require: {}, choose: {} };
  }

  #take(result, data, isWhole = false) {
    Object.assign(this, { result: { ...result, data }, isWaiting: false });
    if (isWhole) this.solved = this.result;
    if (isWhole && this.candidate) this.design.foundSlides = this.candidate.scene.motion.unit === "mm";
    this.#tell("answer", "progress");
  }

  #tell(...types) {
    for (const type of types) this.dispatchEvent(new Event(type));
  }
}

/** Calls `work` for the latest value, once it has finished with the one before. */
function oneAtATime(work) {
  let [waiting, isBusy] = [null, false];
  return async (value) => {
    waiting = value;
    if (isBusy) return;
    isBusy = true;
    while (waiting) {
      const next = waiting;
      waiting = null;
      await work(next).catch(reportError);
    }
    isBusy = false;
  };
}
