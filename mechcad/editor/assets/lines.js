// Finds the line of the design's text that a finding is about.

const STRINGS_AND_COMMENTS = /"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*/g;
const GROUPS = { joint: "task.joints", point: "task.points" };

/** Counted from 1. Null if it is about nothing that is written. */
export function lineOf({ code, message, about }, text) {
  if (code === "bad-syntax") return Number(/\bline (\d+)/.exec(message)?.[1]) || null;
  // A quoted key stays, but nothing in a comment or a value may pass for a key or a bracket.
  const bare = text.replace(STRINGS_AND_COMMENTS, (own, at) => {
    const isKey = own[0] !== "#" && /^\s*[=:]/.test(text.slice(at + own.length, at + own.length + 20));
    return isKey ? ` ${own.slice(1, -1)} ` : "_".repeat(own.length);
  });
  const keys = about.map((key) => key.replace(/^(\w+):/, (_, noun) => `${GROUPS[noun] ?? noun}.`));
  const place = keys.map((key) => placeOf(key.split("."), bare)).find((own) => own !== null);
  return place === undefined ? null : bare.slice(0, place).split("\n").length;
}

/** As far down the path as the text goes, if that is past its table. */
function placeOf(steps, text) {
  let [place, found] = [0, 0];
  for (const [k, step] of steps.entries()) {
    const next = /^\d+$/.test(step) ? entryPlace(text, place, steps[k - 1], Number(step)) : keyPlace(text, place, step);
    if (next === null) break;
    [place, found] = [next, k + 1];
  }
  return found >= Math.min(steps.length, 2) ? place : null;
}

const patternOf = (key) => key.replace(/[^\w-]/g, "\\$&").replaceAll("_", "[-_ ]");

/** Keys are read in any letter case, but names may differ in nothing else. So the very spelling is tried first. */
function keyPlace(text, from, key) {
  const find = (flags) => text.slice(from).search(new RegExp(`(?<![\\w-])${patternOf(key)}\\s*[=:.\\]]`, flags));
  const place = [find(""), find("i")].find((own) => own >= 0);
  return place === undefined ? null : from + place;
}

/** Of a [[table]] that comes several times, or else in the list that starts after `from`. */
function entryPlace(text, from, key, index) {
  const headers = [...text.matchAll(new RegExp(`^[ \\t]*\\[\\[(?:[\\w-]+\\.)*${patternOf(key)}\\]\\]`, "gim"))];
  if (headers.length) return headers[index]?.index ?? null;
  let [depth, count] = [0, 0];
  for (let k = text.indexOf("[", from); k >= 0 && k < text.length; k++) {
    if (depth === 1 && count === index && /[^\s_]/.test(text[k])) return k;
    if ("[{".includes(text[k])) depth++;
    else if ("]}".includes(text[k]) && --depth === 0) break;
    else if (text[k] === "," && depth === 1) count++;
  }
  return null;
}
