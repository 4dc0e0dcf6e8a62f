// The editing screen: joins the design and its answers to the board, the 3D view and the tabs.

import { CALM, byId, setText } from "../page/data.js";
import { Player } from "../page/player.js";
import { Plots } from "../page/plots.js";
import { Viewer } from "../page/viewer.js";
import { Answers } from "./answers.js";
import { Board, isAbout, keyOf } from "./board.js";
import { isTyped } from "./fields.js";
import { showFindings } from "./findings.js";
import { Form } from "./form.js";
import { useFile } from "./import-tool.js";
import { startInspector } from "./inspector.js";
import { lineOf } from "./lines.js";
import { notifyFault } from "./notices.js";
import { showParts } from "./parts.js";
import { Pointer } from "./pointer.js";
import { showRegion } from "./region.js";
import { forgetChoice, inReadingOrder, showCandidates, showFigures, showProgress } from "./results.js";
import { post } from "./server.js";
import { liesFlat } from "./sketch.js";
import { goToLine, startText } from "./text.js";
import { tableOf } from "./values.js";

const NO_SCENE = {
  view: { basis: [[1, 0, 0], [0, 0, 1], [0, -1, 0]], angles: [0, 0], planar: false },
  motion: null, links: [], meshes: [], bodies: [], sticks: [], task: [], overlays: [], spots: [], obstacles: [],
};
const DRAWN_KINDS = ["linkage", "guidance", "path", "six-bar", "cusp"];
const LASTING_TABS = ["results", "settings", "text"];
const FROM_THE_DATA = ["board", "stage", "tools", "settings", "candidates", "results", "region"];
const KEPT_IN_A_SKETCH = ["within", "safety", "max_effort"]; // the other limits were for the search

export class Workspace {
  /** `open(name)` opens another design. */
  constructor(design, colours, open) {
    const [answers, player] = [new Answers(design), new Player()];
    Object.assign(this, { design, answers, player, open, viewer: new Viewer(player), form: new Form(design) });
    this.plots = new Plots(byId("plots"), player, true);
    this.board = new Board(design, answers, player, colours);
    new Pointer(this.board);
    startInspector(this.board);
    startText(design);
    this.#connectControls();
    design.addEventListener("open", () => {
      this.isNew = this.mayPlay = true;
      this.lastTab = history.state?.name === design.name ? history.state.tab : null;
      this.#offerTab("region", false);
      player.jump(0);
    });
    design.addEventListener("change", () => this.#showDesign());
    answers.addEventListener("answer", () => this.#showAnswer());
    answers.addEventListener("progress", () => {
      showProgress(answers);
      showCandidates(answers);
      if (answers.progress?.best) this.#showScene();
    });
    answers.addEventListener("region", () => {
      showRegion(answers);
      this.#offerTab("region", Boolean(answers.region));
    });
    answers.addEventListener("build", () => this.#showBuild());
  }

  #connectControls() {
    const { design, answers, player } = this;
    for (const button of byId("tabs").children) button.onclick = () => this.#showTab(button.dataset.tab);
    for (const button of byId("modes").children) button.onclick = () => this.#showMode(button.dataset.mode);
    for (const step of ["undo", "redo"]) byId(step).onclick = () => design.step(step);
    for (const type of ["pointerover", "focusin"]) {
      byId("settings").addEventListener(type, ({ target }) => {
        const help = target.closest("[data-help]")?.dataset.help;
        if (help) byId("help").textContent = help;
      });
    }
    // A field is left alone while it has the focus, so the form catches up when that moves on.
    byId("settings").addEventListener("focusout", () => this.#showSettingsSoon(true));
    byId("build").onclick = async () => (await design.settled()) && answers.build();
    document.addEventListener("keydown", (event) => this.#key(event));
    // After a click, the space bar is for playing, not for pressing that button again.
    document.addEventListener("click", ({ target, detail }) => detail && target.closest("button:not(.about)")?.blur());
  }

  #key(event) {
    const { design, player } = this;
    const { target } = event;
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if (!design.file || target.closest("dialog")) return;
    if (key === "s") design.finish();
    else if (target.matches("textarea") || isTyped(target)) return; // the browser undoes typing
    else if (key === "z" || key === "y") design.step(key === "y" || event.shiftKey ? "redo" : "undo");
    else if (event.key === " " && !target.matches("button, summary, input:not([type=range]), select, a")) player.play(!player.playing);
    else return;
    event.preventDefault();
  }

  #showMode(mode) {
    byId("editor").dataset.mode = mode;
    for (const button of byId("modes").children) button.setAttribute("aria-pressed", button.dataset.mode === mode);
    this.#showScene();
  }

  #showTab(tab) {
    this.tab = tab;
    history.replaceState({ tab, name: this.design.name }, ""); // for a reload
    for (const button of byId("tabs").children) {
      button.setAttribute("aria-pressed", button.dataset.tab === tab);
      byId(button.dataset.tab).hidden = button.dataset.tab !== tab;
    }
    byId("help").hidden = tab !== "settings";
    byId("help").textContent = "Point at a key to see what it means. An empty field is left to mechcad.";
    this.#showSettings();
  }

  #offerTab(tab, isOffered) {
    byId("tabs").querySelector(`[data-tab=${tab}]`).hidden = !isOffered;
    if (!isOffered && this.tab === tab) this.#showTab("results");
  }

  #showDesign() {
    const { design } = this;
    const { task, file } = design;
    const isFlat = liesFlat(task);
    setText(byId("saved"), design.status);
    byId("editor").classList.toggle("unsaved", design.outbox.troubles.has(design.name));
    this.player.hold(design.isDragged); // so that the drag is all that moves
    [byId("undo").disabled, byId("redo").disabled] = [!file.canUndo && !design.isSaving, !file.canRedo];
    const isFaded = !file.data && !design.isDragged && !isTyped(document.activeElement); // never under the user's hands
    for (const id of FROM_THE_DATA) byId(id).inert = isFaded;
    byId("modes").firstElementChild.disabled = !isFlat;
    const usualTab = isFlat && DRAWN_KINDS.includes(task.kind) ? "results" : "settings";
    if (this.isNew) this.#showTab(!file.data ? "text" : LASTING_TABS.includes(this.lastTab) ? this.lastTab : usualTab);
    if (this.isNew || !isFlat) this.#showMode(isFlat ? "draw" : "space");
    this.isNew = false;
    this.#showSettingsSoon();
  }

  /** After a field's change the focus moves on, and the form must see where to. */
  #showSettingsSoon(isStale = false) {
    if (isStale) this.formData = null;
    clearTimeout(this.formTimer);
    this.formTimer = setTimeout(() => this.#showSettings());
  }

  #showSettings() {
    const { data } = this.design;
    if (this.tab !== "settings" || !this.design.file) return;
    if (this.formData !== data) this.form.fill(byId("settings"));
    this.formData = data;
    const { findings } = this.answers.result;
    for (const field of byId("settings").querySelectorAll("[data-key]")) {
      const faults = findings.filter(({ level, about }) => level === "error" && about.some((key) => `${key}.`.startsWith(`${field.dataset.key}.`)));
      field.classList.toggle("at-error", faults.length > 0);
    }
  }

  #showAnswer() {
    const { answers, design, player } = this;
    showFigures(answers, () => this.#makeSketch());
    showCandidates(answers);
    this.#showScene();
    this.#showSettings();
    byId("build").disabled = !answers.result.ok || !design.file.data;
    // A linkage that was found starts to move by itself. A sketch waits, since it is changed at rest.
    if (this.mayPlay && answers.candidate && (design.task.kind !== "linkage" || !liesFlat(design.task))) player.play(!CALM);
    if (answers.candidate) this.mayPlay = false;
  }

  #showScene() {
    const { built, result, candidate, earlier, progress, findings } = this.answers;
    const scene = built?.scene ?? progress?.best ?? candidate?.scene ?? NO_SCENE;
    if (scene !== this.scene) this.player.load((this.scene = scene));
    if (byId("editor").dataset.mode === "space" && this.viewer.scene !== scene) this.viewer.show(scene);
    this.plots.show(inReadingOrder((built?.scene ? built : result).plots), built?.scene ? [] : earlier?.plots);
    showFindings(findings, (finding) => this.#pointAt(finding), (finding) => this.#actionsOf(finding));
  }

  #showBuild() {
    const { answers, player } = this;
    const { building, built } = answers;
    showParts(answers);
    this.#offerTab("parts", Boolean(building || built));
    const isWanted = building || (built && (!built.isRecalled || this.lastTab === "parts"));
    if (building || built) this.lastTab = null;
    if (isWanted) this.#showTab("parts");
    byId("build").disabled = Boolean(building) || !answers.result.ok;
    if (!built?.scene || !isWanted) return this.#showScene();
    this.#showMode("space");
    if (player.clashes.length) player.jump(player.clashes[0].input);
    else player.play(!CALM);
  }

  #actionsOf(finding) {
    const { design, board } = this;
    const line = design.isDragged ? null : lineOf(finding, design.text);
    const isOfChoice = finding.about.some((key) => /^choose\.(near|pick|linkage)/.test(key)) && design.data.choose;
    const isOfCurves = finding.code === "bad-drawing" && finding.message.includes("Its curves are");
    return [
      isOfChoice && ["Let mechcad choose", () => forgetChoice(design)],
      isOfCurves && ["Choose a curve", () => useFile(board, design.task.file).catch(notifyFault)],
      line && [`Line ${line}`, () => this.#showLine(line)],
    ].filter(Boolean);
  }

  #showLine(line) {
    this.#showTab("text");
    if (line) goToLine(line);
  }

  #pointAt(finding) {
    const { board, player, form } = this;
    const line = lineOf(finding, this.design.text);
    const isOfText = finding.code === "bad-syntax" || finding.message.includes("is not a key");
    if (isOfText || (line && this.tab === "text")) return this.#showLine(line);
    if (finding.code === "clash") return this.#showClash();
    const mark = byId("editor").dataset.mode === "draw" && board.marks.findLast((own) => isAbout(finding, own));
    const key = finding.about.find((own) => !own.includes(":"));
    if (finding.input !== null && player.motion) player.jump(finding.input);
    if (mark) board.select(keyOf(mark));
    else if (key && finding.input === null) {
      form.reveal(key);
      this.formData = null;
      this.#showTab("settings");
      const field = [...byId("settings").querySelectorAll("[data-key]")].findLast(({ dataset }) => `${key}.`.startsWith(`${dataset.key}.`));
      field?.scrollIntoView({ block: "center" });
      field?.querySelector("input, select")?.focus();
    }
  }

  #showClash() {
    this.#showTab("parts");
    this.#showMode("space");
    byId("parts").querySelector(".spot").click();
  }

  #makeSketch() {
    const { name, choose, search, task, require, ...data } = this.design.data;
    const limits = Object.entries(tableOf(require)).filter(([key]) => KEPT_IN_A_SKETCH.includes(key));
    const sketch = { ...data, task: this.answers.candidate.sketch, ...(limits.length && { require: Object.fromEntries(limits) }) };
    post("new", { name: this.design.name, data: sketch }).then(this.open, notifyFault);
  }
}
