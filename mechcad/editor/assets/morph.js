// Brings part of the page up to date in place. So a field keeps its focus and its typing, and a button its click.

import { setText } from "../page/data.js";
import { isTyped } from "./fields.js";

const HANDLERS = ["onclick", "onchange"];

const identity = (node) => `${node.nodeName} ${node.name ?? node.dataset?.key ?? node.dataset?.entry ?? ""}`;

/** Makes the children of `holder` like `wanted`, and keeps each one that is there already. */
export function morph(holder, wanted) {
  const spare = Map.groupBy(holder.childNodes, identity);
  const pairs = wanted.map((model) => [spare.get(identity(model))?.shift(), model]);
  for (const node of [...spare.values()].flat()) node.remove();
  let next = holder.firstChild;
  for (const [own, model] of pairs) {
    if (own) update(own, model);
    if (own && own === next) next = next.nextSibling;
    else holder.insertBefore(own ?? model, next);
  }
}

function update(node, model) {
  if (node.nodeType === Node.TEXT_NODE) return setText(node, model.textContent);
  for (const handler of HANDLERS) node[handler] = model[handler];
  if (isTyped(node)) return;
  const [value, checked] = [model.value, model.checked];
  for (const name of node.getAttributeNames()) if (!model.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value: own } of model.attributes) if (node.getAttribute(name) !== own) node.setAttribute(name, own);
  morph(node, [...model.childNodes]);
  if (node.type === "checkbox") node.checked = checked;
  else if (node.matches("input, select") && node.value !== value) show(node, value);
}

/** The user is about to type in the field that has the focus, so what was selected there stays selected. */
function show(field, value) {
  const isFocused = field === document.activeElement && field.type === "text";
  if (isFocused && !field.value && value === "0") return;
  const isAllSelected = isFocused && field.selectionEnd - field.selectionStart === field.value.length;
  field.value = value;
  if (isAllSelected) field.select();
}
