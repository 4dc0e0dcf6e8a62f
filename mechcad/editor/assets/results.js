// The answer in words and figures: the candidates, the chosen one's figures, the search's progress and the findings.

import { byId, element, setText, shown } from "../page/data.js";
import { miniature } from "./miniature.js";
import { morph } from "./morph.js";
import { choiceKeys } from "./rules.js";
import { setAt } from "./values.js";

const POOR_TRANSMISSION = 30; // degrees
const FINEST = 0.01; // millimetres or degrees: a smaller figure gets no more decimals
const ROUNDING = 1e-6;
const PLOT_ORDER = [/^effort/i, /^transmission/i, /^play/i, /error/i, /force/i, /./];

/** The plot of an error that is only rounding says nothing. */
export const inReadingOrder = (plots) => {
  const isNil = ({ title, series }) => /error/i.test(title) && series[0].values.every((value) => Math.abs(value) < ROUNDING);
  const rank = ({ title }) => PLOT_ORDER.findIndex((pattern) => pattern.test(title));
  return plots.filter((plot) => !isNil(plot)).sort((a, b) => rank(a) - rank(b));
};

/** A value in millimetres or degrees, as the design's units have it. */
function amount(design, value, unit) {
  if (!Number.isFinite(value)) return "–";
  const own = unit === "mm" ? value / design.scale : value;
  const text = Math.abs(value) < ROUNDING ? "0" : shown(own, Math.max(Math.abs(own), unit === "mm" ? FINEST / design.scale : FINEST), Math.abs(own) < 1 ? 2 : 3);
  return unit === "deg" ? `${text}°` : `${text} ${unit === "mm" ? design.units : unit}`;
}

/** Rows of a label, a value, its meaning, and whether it is poor. */
function figuresOf(design, candidate) {
  const { hasTargets, misses, play, error_unit: unit, min_transmission_angle: angle, size } = candidate;
  return [
    ...(hasTargets ? misses : []).map(([name, miss]) => [name, amount(design, miss, unit), "How far it misses the task, if it were made perfectly."]),
    ["Play", amount(design, play, unit), "How far the gaps in its joints let the output wander."],
    ["Transmission", amount(design, angle, "deg"), "The least transmission angle. 90° is best, and under 30° it may bind.", angle < POOR_TRANSMISSION],
    ["Size", amount(design, size, "mm"), "Across the room that its joints and traced points sweep, from corner to corner."],
  ].filter(Boolean);
}

const figureList = (rows) =>
  element("dl", { className: "figures" }, ...rows.map(([label, value, title, isPoor]) =>
    element("div", { title, className: isPoor ? "poor" : "" }, element("dt", {}, label), element("dd", {}, value)),
  ));

export function showFigures({ design, candidate, result }, makeSketch) {
  if (!candidate) return byId("figures").replaceChildren(element("p", { className: "lead empty" }, "Figures and plots appear here once there is a linkage that moves."));
  const rows = figuresOf(design, candidate);
  const slides = candidate.scene.motion.unit === "mm";
  if (Number.isFinite(result.peakEffort)) rows.push(["Peak effort", amount(design, result.peakEffort, slides ? "N" : "N·m"), "The most that the drive must give."]);
  if (candidate.stroke) rows.push(["Time ratio", shown(candidate.stroke.time_ratio), "The slow stroke's time over the quick one's."]);
  const facts = [candidate.links && `${candidate.links} links`, candidate.turns_fully && "turns fully", !result.ok && "fails"];
  const heading = element("h2", {}, candidate.type, element("small", {}, facts.filter(Boolean).join(" · ")));
  const title = "Copy this linkage to a new design, in which you can drag its joints.";
  const adjust = design.task.kind === "linkage" ? "" : element("button", { className: "link", title, onclick: makeSketch }, "Adjust as a sketch");
  morph(byId("figures"), [element("header", {}, heading, adjust), figureList(rows), ...choiceNote(design, result)]);
}

export const forgetChoice = (design) => design.edit((data) => ["pick", "linkage", "near"].forEach((key) => setAt(data, ["choose", key])));

function choiceNote(design, { findings }) {
  if (!choiceKeys(design.data, design.file.rows).length || findings.some(({ code }) => code === "choice-lapsed")) return [];
  const forget = element("button", { className: "link", onclick: () => forgetChoice(design) }, "Let mechcad choose");
  return [element("p", { className: "choice" }, "This linkage is your choice. ", forget)];
}

/** The strip keeps the last whole solve during a drag, and rests, so that the drag has the computer to itself. */
export function showCandidates({ design, result, solved, progress, isWaiting }) {
  const strip = byId("candidates");
  strip.hidden = design.task.kind === "linkage";
  strip.classList.toggle("resting", result !== solved || Boolean(progress) || isWaiting);
  if (strip.solved === solved) return;
  strip.solved = solved;
  const cards = (solved?.ok || solved?.candidates.length > 1 ? solved.candidates : []).map((candidate, k) => {
    // By its joints: a number would mean another linkage as soon as a search has ended.
    const onclick = () =>
      design.edit((data) => {
        setAt(data, ["choose", "pick"]);
        setAt(data, ["choose", "linkage"], candidate.places);
      });
    const words = element("div", {}, element("h3", {}, `${k + 1}. ${candidate.type}`), figureList(figuresOf(design, candidate)));
    return element("button", { className: "candidate", ariaPressed: k === solved.chosen, onclick }, miniature(candidate.scene), words);
  });
  const none = element("p", { className: "lead empty" }, "The linkages that do the task appear here.");
  const { scrollLeft } = strip;
  strip.replaceChildren(...(cards.length ? cards : [none]));
  strip.scrollLeft = scrollLeft;
  cards[solved?.chosen]?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

export function showProgress({ design, progress, isWaiting }) {
  const isBusy = Boolean(progress) || isWaiting;
  [byId("search").hidden, byId("search-progress").hidden] = [!isBusy, !progress];
  byId("editor").classList.toggle("searching", isBusy);
  byId("editor").classList.toggle("has-best", Boolean(progress?.best));
  if (!progress) return setText(byId("search-words"), isWaiting ? "The search starts when you let go." : "");
  const best = Number.isFinite(progress.error) ? ` · best so far ${amount(design, progress.error, progress.unit)}` : "";
  byId("search-words").textContent = `${progress.step}${best}`;
  setProgress(byId("search-progress"), progress);
}

export function setProgress(bar, { done, total }) {
  if (total) bar.value = done / total;
  else bar.removeAttribute("value");
  return bar;
}
