// The findings under the tabs, each with the ways to act on it.

import { byId, element } from "../page/data.js";
import { morph } from "./morph.js";

/** Whether a finding speaks of a link. A name of one letter may also be a mere word. */
export function isNamed(findings, link) {
  const isIn = ({ message, about }) => about.includes(`link:${link}`) || (link.length > 1 && message.split(/[^\p{L}\p{N}_-]+/u).includes(link));
  return findings.some(isIn);
}

/**
 * The next step of an unfinished drawing is no fault, so it goes on the board.
 * `point(finding)` shows what one is about, and `actionsOf(finding)` gives its buttons, as pairs of a label and an act.
 */
export function showFindings(findings, point, actionsOf) {
  const step = findings.find(({ code }) => code === "unfinished");
  byId("next-step").hidden = !step;
  if (step) morph(byId("next-step"), [element("b", {}, step.message), new Text(` ${step.remedy}`)]);
  const item = (finding) => {
    const words = element("p", {}, finding.message, " ", element("span", { className: "remedy" }, finding.remedy));
    const actions = actionsOf(finding).map(([label, onclick]) => element("button", { className: "link", onclick }, label));
    const about = element("button", { className: "about", onclick: () => point(finding) }, words);
    return element("div", { className: `finding ${finding.level}` }, element("div", {}, about, ...actions));
  };
  morph(byId("findings"), findings.filter((finding) => finding !== step).map(item));
}
