// Changes to what a sketch is made of: its links, joints, slides and held lengths. holding.js then minds the places.

import { spotsOf } from "./riding.js";
import { GROUND, entryOf, heldLengths } from "./sketch.js";
import { listOf, same, setAt, tableOf } from "./values.js";

const isGround = (link) => `${link}`.toLowerCase() === GROUND;
const linksAt = (task, name) => (task.joints?.[name] ? listOf(task.joints[name].links) : [task.points?.[name]?.link]);
const sharedLinks = (task, [a, b]) => linksAt(task, a).filter((link) => linksAt(task, b).includes(link));

/** The key under which the distance between two places is held, or would be. */
export function lengthKey(task, ends) {
  const pair = ends.toSorted();
  return heldLengths(task).find((held) => same(held.ends?.toSorted(), pair))?.key ?? pair.join("-");
}

function freeName(task, usual, stem) {
  const taken = new Set([...Object.keys({ ...task.joints, ...task.points }), ...linkNames(task)]);
  for (let k = 0; ; k++) {
    const name = usual[k] ?? `${stem}${k - usual.length + 1}`;
    if (!taken.has(name)) return name;
  }
}

const linkNames = (task) => Object.values(tableOf(task.joints)).flatMap((joint) => listOf(joint.links));

export function addJoint(task, at, links) {
  const name = freeName(task, "ABCDEFGHJKLMN", "J");
  setAt(task, ["joints", name], { at, links });
  return name;
}

export function addPoint(task, at, link) {
  const name = freeName(task, "PQR", "P");
  setAt(task, ["points", name], { at, link });
  return name;
}

/** Each end is { joint } or else { at }, perhaps with the `link` that it lies on. Returns the names of the two joints. */
export function addLink(task, ends) {
  const link = freeName(task, [], "link");
  const names = ends.map(({ joint, at, link: under }) => {
    if (joint) task.joints[joint].links = [...listOf(task.joints[joint].links), link];
    return joint ?? addJoint(task, at, under ? [under, link] : [link]);
  });
  chooseInput(task);
  return names;
}

export function toggleGround(task, name) {
  const links = listOf(task.joints[name].links);
  const others = links.filter((link) => !isGround(link));
  task.joints[name].links = others.length < links.length ? others : [GROUND, ...others];
  if (task.input === name) delete task.input;
  if (!task.joints[name].links.length) delete task.joints[name];
  chooseInput(task);
}

/** A link that is fixed at two pins cannot move, so it is part of the frame. Returns the names of such links. */
export function mergeIntoFrame(data) {
  const { task } = data;
  const fixedPins = Object.values(tableOf(task.joints)).filter(({ links, type }) => type !== "prismatic" && listOf(links).some(isGround));
  const isHeldTwice = (link) => fixedPins.filter(({ links }) => links.includes(link)).length > 1;
  const bases = [...new Set(linkNames(task))].filter((link) => !isGround(link) && isHeldTwice(link));
  for (const base of bases) renameLink(data, base, GROUND);
  for (const joint of bases.length ? Object.values(task.joints) : []) {
    if (joint.links.some(isGround)) joint.links = [GROUND, ...joint.links.filter((link) => !isGround(link))];
  }
  if (bases.length) dropLoose(data);
  return bases;
}

/** A block on the pin, which slides along the link `rail`. */
export function addSlide(task, pin, axis, rail) {
  const [block, name] = [freeName(task, ["slider"], "slider"), freeName(task, "STUV", "S")];
  task.joints[pin].links = [...listOf(task.joints[pin].links), block];
  task.joints[name] = { type: "prismatic", at: [...task.joints[pin].at], axis, links: [rail, block] };
  if (rail === GROUND) task.output ??= name;
  chooseInput(task);
}

/** Until the user says otherwise, the first fixed pivot drives. */
function chooseInput(task) {
  const drives = ({ links, type }) => listOf(links).includes(GROUND) && links.length > 1 && type !== "prismatic";
  const name = Object.keys(task.joints).find((own) => drives(task.joints[own]));
  if (name) task.input ??= name;
}

/** The name is that of its parts in a build. */
export function renameLink(data, link, name) {
  const renamed = (names) => listOf(names).map((own) => (own === link ? name : own));
  for (const joint of Object.values(data.task.joints)) joint.links = renamed(joint.links);
  for (const spot of [...Object.values(tableOf(data.task.points)), ...listOf(data.attach), ...spotsOf(data)]) {
    if (spot.link === link) spot.link = name;
  }
  if (data.fabrication?.same_layer) data.fabrication.same_layer = listOf(data.fabrication.same_layer).map(renamed);
}

/** Its held lengths go with it. */
export function removeLink(data, link) {
  for (const { key, ends } of heldLengths(data.task)) {
    if (ends && same(sharedLinks(data.task, ends), [link])) setAt(data.task, ["lengths", key]);
  }
  for (const joint of Object.values(data.task.joints)) joint.links = listOf(joint.links).filter((own) => own !== link);
  dropLoose(data);
}

/** A link that this leaves with one joint goes too. */
export function removeJoint(data, name) {
  const links = listOf(data.task.joints[name].links);
  delete data.task.joints[name];
  const stubs = links.filter((link) => link !== GROUND && linkNames(data.task).filter((own) => own === link).length < 2);
  for (const link of stubs) removeLink(data, link);
  dropLoose(data);
}

/** Removes whatever names something that is gone. */
export function dropLoose(data) {
  const { task } = data;
  for (const [name, { links, type }] of Object.entries(tableOf(task.joints))) {
    if (type === "prismatic" && listOf(links).length < 2) return removeJoint(data, name);
    if (!listOf(links).length) delete task.joints[name];
  }
  const links = new Set([GROUND, ...linkNames(task)]);
  for (const [name, { link }] of Object.entries(tableOf(task.points))) if (!links.has(link)) setAt(task, ["points", name]);
  for (const { key, ends } of heldLengths(task)) if (!ends) setAt(task, ["lengths", key]);
  for (const key of ["input", "output"]) if (listOf(task.joints?.[task[key]]?.links).length < 2) delete task[key];
  const isHeld = ({ link, point }) => (point ? entryOf(task, point) : !link || links.has(link));
  for (const [key, spots] of [["load", (load) => [load]], ["spring", (spring) => listOf(spring.ends)]]) {
    const kept = listOf(data[key]).filter((entry) => spots(entry).every(isHeld));
    setAt(data, [key], kept.length ? kept : undefined);
  }
  if (task.joints) chooseInput(task);
}
