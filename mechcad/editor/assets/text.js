// The Text tab: the design file itself. What is typed is saved as it is, even while it does not yet parse.

import { byId, setText } from "../page/data.js";

const LINES_ABOVE = 4; // of a line that is gone to

export function startText(design) {
  const source = byId("source");
  let [shown, isComposing] = ["", false];
  const number = () => {
    const count = shown.split("\n").length;
    setText(byId("line-numbers"), Array.from({ length: count }, (_, k) => k + 1).join("\n"));
  };
  const follow = () => {
    if (isComposing || shown === design.text) return;
    replaceText(source, design.text);
    shown = design.text;
    number();
  };
  source.addEventListener("input", () => {
    if (!design.file) return;
    const before = shown;
    shown = source.value;
    design.type(before, shown);
    number();
  });
  source.addEventListener("compositionstart", () => (isComposing = true));
  source.addEventListener("compositionend", () => (isComposing = false));
  source.addEventListener("blur", () => design.finish());
  source.addEventListener("scroll", () => (byId("line-numbers").scrollTop = source.scrollTop));
  design.addEventListener("leave", () => {
    source.blur(); // or keys meant for this design would land in the next
    source.value = shown = "";
    isComposing = false;
  });
  design.addEventListener("change", follow);
}

/** Keeps the caret, the selection and the view on the words that they were on. */
function replaceText(source, text) {
  const { value, selectionStart, selectionEnd, selectionDirection, scrollTop, scrollLeft } = source;
  source.value = text;
  source.setSelectionRange(placeIn(text, value, selectionStart), placeIn(text, value, selectionEnd), selectionDirection);
  Object.assign(source, { scrollTop, scrollLeft });
}

/** The place in `text` whose surroundings are most like those of a place in `old`. */
function placeIn(text, old, place) {
  const likeness = (other) => {
    let [behind, ahead] = [0, 0];
    while (behind <= place && old[place - 1 - behind] === text[other - 1 - behind]) behind++;
    while (place + ahead <= old.length && old[place + ahead] === text[other + ahead]) ahead++;
    // What is just behind the caret has just been typed, so it counts most.
    return 2 * Math.sqrt(behind) + Math.sqrt(ahead);
  };
  let [best, most] = [Math.min(place, text.length), 0];
  for (let other = 0; other <= text.length; other++) {
    const own = likeness(other);
    if (own > most) [best, most] = [other, own];
  }
  return best;
}

/** Lines count from 1. */
export function goToLine(line) {
  const source = byId("source");
  const lines = source.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, own) => sum + own.length + 1, 0);
  source.focus();
  source.setSelectionRange(start, start); // a selection would be wiped by the next key
  source.scrollTop = (line - 1 - LINES_ABOVE) * parseFloat(getComputedStyle(source).lineHeight);
  source.style.setProperty("--line", line - 1);
  source.addEventListener("input", () => source.style.removeProperty("--line"), { once: true });
}
