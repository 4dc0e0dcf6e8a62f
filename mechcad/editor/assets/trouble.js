// Says when an edit is not saved, why, and what can be done. It never takes the focus, so typing goes on.

import { byId, element } from "../page/data.js";
import { takeTyping } from "./fields.js";
import { morph } from "./morph.js";
import { notify, notifyFault } from "./notices.js";
import { connection } from "./server.js";

const MOST_CLASHES = 3;
const MOST_LETTERS = 300;

/** `open(name)` opens a design. */
export function startTrouble(outbox, open) {
  const show = () => {
    if (connection.state === "retired") takeTyping();
    const content = connection.state === "up" ? refusalOf(outbox, open) : stopOf(outbox);
    byId("trouble").hidden = !content;
    morph(byId("trouble"), content ?? []);
    for (const id of ["editor", "gallery"]) byId(id).inert = connection.state === "retired" && outbox.isKept;
  };
  for (const source of [outbox, connection]) source.addEventListener("change", show);
}

function stopOf({ edits, isKept }) {
  const say = (title, ...words) => [element("p", {}, element("b", {}, title), ` ${words.join(" ")}`)];
  const unkept = !isKept && "The browser has no room to keep your latest changes, so copy them from the Text tab.";
  if (connection.state === "retired") {
    return say("The editor has been started again.", "Go on at the new address that it printed.", unkept || "It takes over what is not yet saved.");
  }
  const kept = `Your latest changes are kept in this browser, and are saved when you open the editor again at port ${location.port}.`;
  const state = edits.length ? unkept || kept : "All your changes are in the file.";
  return say("The editor has stopped.", state, "Run mechcad edit in the same folder to go on.");
}

function refusalOf(outbox, open) {
  const [name, trouble] = [...outbox.troubles].find(([, { isStopped }]) => !isStopped) ?? [];
  if (!trouble) return null;
  const button = (label, onclick) => element("button", { onclick }, label);
  const copy = () =>
    outbox.moveToCopy(name).then((own) => {
      notify(`Your version is in ${own}, and ${name} is left as it was.`);
      open(own);
    }, notifyFault);
  if (trouble.fault) {
    const choices = [button("Save a copy", copy), button("Give up my change", () => outbox.giveUp(name))];
    return [element("p", {}, element("b", {}, `${name} is not saved.`), ` ${trouble.fault.message}`), element("div", {}, ...choices)];
  }
  const words = " Both versions are kept until you choose.";
  const choices = [
    button("Use mine", () => outbox.prefer(name, "mine")),
    button("Use the file's", () => outbox.prefer(name, "theirs")),
    button("Keep both", copy),
  ];
  return [
    element("p", {}, element("b", {}, `${name} was changed elsewhere, in a place that you changed too.`), words),
    clashTable(trouble.clashes),
    element("div", {}, ...choices),
  ];
}

function clashTable(clashes) {
  const row = (...cells) => element("tr", {}, ...cells);
  const value = (text) => element("td", {}, text ? element("code", {}, text.slice(0, MOST_LETTERS)) : "(removed)");
  const rows = clashes.slice(0, MOST_CLASHES).map(({ place, mine, theirs }) => row(element("th", {}, place), value(mine), value(theirs)));
  const more = clashes.length > MOST_CLASHES ? [row(element("th", {}, `and ${clashes.length - MOST_CLASHES} more`))] : [];
  return element("table", {}, row(...["", "Mine", "The file's"].map((title) => element("th", {}, title))), ...rows, ...more);
}
