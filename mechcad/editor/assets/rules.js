// What must follow from a change of values, wherever in the page that change was made.

import { holdSketch } from "./holding.js";
import { keepSpringsWhole } from "./springs.js";
import { UNIT_NAMES, convertUnits, unitChange } from "./units.js";
import { listOf, same, setAt, tableOf } from "./values.js";

const STATES_THE_TASK = ["task", "require", "search"];
const RATES = ["velocity", "acceleration", "jerk"];
const CONDITIONS_OF_A_REGION = 4;

/** A changed copy of `before`, and a list of what the user should be told about it. */
export function changed(design, before, change, how) {
  const data = structuredClone(before);
  change(data);
  const { from, to } = unitChange(before, data);
  if (from) {
    convertUnits(design, data, from);
    return [data, [`The numbers were converted from ${UNIT_NAMES[from]} to ${UNIT_NAMES[to]}, so the machine keeps its size.`]];
  }
  keepSpringsWhole(design, before, data);
  return [data, [holdSketch(design, before, data, how), lapseChoice(before, data, design.file.rows)].filter(Boolean)];
}

/** The keys of `[choose]` that name one answer. With few conditions `near` is only a wish, which any task can grant. */
export function choiceKeys({ task, choose }, rows) {
  const poses = listOf(task?.poses ?? rows?.poses);
  const conditions = poses.length + poses.flatMap((pose) => RATES.filter((rate) => tableOf(pose)[rate])).length;
  const keys = ["pick", "linkage", ...(conditions >= CONDITIONS_OF_A_REGION ? ["near"] : [])];
  return keys.filter((key) => key in tableOf(choose));
}

/** A choice is one of the answers to a task, so it goes when the task or its limits change. */
export function lapseChoice(before, data, rows) {
  const keys = choiceKeys(before, rows).filter((key) => same(before.choose[key], data.choose?.[key]));
  if (!keys.length || STATES_THE_TASK.every((key) => same(data[key], before[key]))) return null;
  for (const key of keys) setAt(data, ["choose", key]);
  return "The task has changed, so your choice of linkage has lapsed. The best one is shown.";
}
