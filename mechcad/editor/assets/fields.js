// Text fields. What is typed in one is taken on Enter, or as soon as the user turns to anything else.

import { element } from "../page/data.js";

const typed = new WeakSet(); // the fields whose typing has not been taken yet

export const isTyped = (field) => typed.has(field);

/** `take(field)` gets the field as it is on the page. */
export function textField(properties, value, take) {
  const field = element("input", { type: "text", autocomplete: "off", spellcheck: false, ...properties, value });
  field.dataset.value = value;
  field.onchange = ({ target }) => typed.delete(target) && take(target);
  return field;
}

export const takeTyping = (field = document.activeElement) => isTyped(field) && field.onchange({ target: field });

/** Calls `tell` whenever typing may have begun or ended. */
export function watchFields(tell) {
  const listen = (type, act) =>
    document.addEventListener(type, (event) => {
      if (!event.target.matches?.("input[data-value]")) return;
      act(event.target, event);
      tell();
    });
  listen("input", (field) => typed.add(field));
  listen("focusout", takeTyping);
  listen("keydown", (field, { key }) => {
    if (key === "Enter") takeTyping(typed.add(field) && field); // even the value that it had: that holds a length
    if (key !== "Escape") return;
    typed.delete(field);
    field.value = field.dataset.value;
    field.blur();
  });
}
