// Says what a cell of the solution region is, and gives the lines of the design file that select it.

import { byId, element, shown } from "./data.js";

const FAULT_WORDS = {
  circuit: "It must be taken apart to reach one of the poses, so it cannot be chosen.",
  branch: "A dead point lies between two poses.",
  order: "It meets the poses out of turn.",
};

export function describeCell(region, [i, j], type, fourBar) {
  const cell = i * region.count + j;
  const faults = region.faultNames.filter((_, bit) => (region.faults[cell] >> bit) & 1);
  const defects = faults.filter((name) => region.defectNames.includes(name));
  const unmet = faults.filter((name) => !defects.includes(name));
  const buildable = Boolean(fourBar) && !defects.includes("circuit");
  const feasible = buildable && !unmet.length && defects.every((name) => region.allowedDefects.includes(name));

  byId("cell").dataset.cell = JSON.stringify([i, j]);
  byId("cell-type").textContent = fourBar ? type : "no linkage";
  byId("cell-verdict").textContent = feasible ? "Feasible" : "Not feasible";
  byId("cell-verdict").className = `badge ${feasible ? "good" : buildable ? "warning" : "error"}`;
  const rows = fourBar ? cellFigures(fourBar, region.lengths, region.transmission[cell] / 10, defects, unmet) : [];
  byId("cell-figures").replaceChildren(
    ...rows.map(([label, value]) => element("div", {}, element("dt", {}, label), element("dd", {}, value))),
  );

  const lines = ["[choose]", `near = [[${region.near[i].join(", ")}], [${region.near[j].join(", ")}]]`];
  if (!feasible) lines.push("[require]", `type = "${type}"`);
  if (!feasible && defects.length) lines.push(`allow_defects = ["${defects.join('", "')}"]`);
  byId("lines").textContent = buildable ? lines.join("\n") : "";
  byId("lines").hidden = !buildable;
  Object.assign(byId("copy"), { textContent: "Copy", hidden: !buildable || !navigator.clipboard });
  byId("cell-advice").textContent = adviceFor(fourBar, defects, feasible);
}

function cellFigures({ dyads: [driver, follower], lengths }, { unit, factor }, transmission, defects, unmet) {
  const farEnds = ["fixed", "moving", "moving", "fixed"].map((end, k) => (k < 2 ? driver : follower).far === end);
  const links = ["Input link", "Coupler", "Follower", "Frame"]
    .map((name, k) => [name, `${shown(lengths[k] * factor, lengths[k] * factor, 4)} ${unit}`])
    .filter((_, k) => !farEnds[k] && !farEnds[(k + 1) % 4]);
  return [
    ["Least transmission", `${transmission.toFixed(1)} deg`],
    ...links,
    ["Defects", defects.join(", ") || "none"],
    ...(unmet.length ? [["Fails", unmet.map((key) => (key === "task.poses" ? "the way round of task.poses" : `require.${key}`)).join(", ")]] : []),
  ];
}

function adviceFor(fourBar, defects, feasible) {
  if (!fourBar) return "These two dyads make no linkage that can be built. Try another cell.";
  if (defects.includes("circuit")) return FAULT_WORDS.circuit;
  const use = feasible
    ? "To use it, put these lines in the design file, in place of any [choose] table."
    : "To use it all the same, put these lines in place of the design's [choose] and [require] tables.";
  return [...defects.map((name) => FAULT_WORDS[name]), use].join(" ");
}
