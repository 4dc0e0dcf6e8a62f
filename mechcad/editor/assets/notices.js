// A passing word to the user, and a question that must be answered.

import { byId, element } from "../page/data.js";

const NOTICE_SECONDS = 8;
const OFFER_SECONDS = 30;
const FRESH_SECONDS = 1;
let [timer, since] = [null, 0];

/** An `offer` is a button's label and its action. */
export function notify(text, offer) {
  const notice = byId("notice");
  const take = () => {
    notify("");
    offer[1]();
  };
  clearTimeout(timer);
  since = performance.now();
  notice.replaceChildren(text, offer ? element("button", { onclick: take }, offer[0]) : "");
  notice.hidden = !text;
  timer = setTimeout(() => (notice.hidden = true), 1000 * (offer ? OFFER_SECONDS : NOTICE_SECONDS));
}

/** A word about one design must not be read as being about the next, unless it is what led there. */
export function dropOldNotice() {
  if (performance.now() - since > 1000 * FRESH_SECONDS) notify("");
}

export const notifyFault = (fault) => notify(fault.message);

/** Shows a question until `dismiss` is called, or until the user cancels it. */
export function ask(title, ...content) {
  const cancel = element("button", { className: "remove", ariaLabel: "Cancel", onclick: dismiss }, "×");
  byId("question").replaceChildren(element("h2", {}, title), ...content, cancel);
  byId("question").showModal();
}

export const dismiss = () => byId("question").close();
