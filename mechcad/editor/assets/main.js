// Starts the editor. The address names the open design, so reloading and the Back button work.

import { byId } from "../page/data.js";
import { Design } from "./design.js";
import { showGallery } from "./gallery.js";
import { dismiss, dropOldNotice, notifyFault } from "./notices.js";
import { Outbox } from "./outbox.js";
import { Schema } from "./schema.js";
import { Stopped, connection, get } from "./server.js";
import { startTrouble } from "./trouble.js";
import { Workspace } from "./workspace.js";

const GALLERY = "gallery";
const go = (place) => (location.hash = encodeURIComponent(place));
const wanted = () => decodeURIComponent(location.hash.slice(1)) || start.named || GALLERY;

const [start, schema] = await Promise.all([get("start"), get("schema")]);
const outbox = new Outbox(start);
const design = new Design(outbox, new Schema(schema));
new Workspace(design, start.colours, go);
startTrouble(outbox, go);

async function arrive() {
  const place = wanted();
  const name = place === GALLERY ? null : place;
  try {
    dropOldNotice();
    dismiss();
    design.finish();
    if (!name) showGallery(await get("start"), go);
    if (place !== wanted() || !(await design.open(name))) return;
  } catch (fault) {
    if (place !== wanted()) return;
    notifyFault(fault);
    // With no server, the page stays where it is, and so must its address.
    const here = new URL(`#${encodeURIComponent(fault instanceof Stopped ? (design.name ?? GALLERY) : GALLERY)}`, location.href);
    if (fault instanceof Stopped) history.replaceState(null, "", here);
    else if (name) location.replace(here);
    return;
  }
  [byId("gallery").hidden, byId("editor").hidden] = [Boolean(name), !name];
  byId("name").textContent = name;
  document.title = name ? `${name} · mechcad` : "mechcad";
}

byId("home").onclick = () => go(GALLERY);
addEventListener("hashchange", arrive);
document.addEventListener("visibilitychange", () => design.finish());
addEventListener("beforeunload", (event) => {
  design.finish();
  // One edit is on its way by now. Any more would stay in the browser until the editor is next opened.
  const staysBehind = outbox.edits.length > 1 || outbox.troubles.size > 0;
  if (staysBehind && connection.state !== "retired") event.preventDefault();
});
await outbox.shelf.ready; // or a design would open as "Saved" without its last changes
await arrive();
