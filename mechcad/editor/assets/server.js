// Talks to the editor's server.

import { unpack } from "../page/data.js";

const KEPT_ALIVE_BYTES = 20000; // a browser lets only small requests outlive their tab

/** The server said no, and gave findings. */
export class Refusal extends Error {
  constructor(findings) {
    super(findings.map(({ message, remedy }) => `${message} ${remedy}`).join(" "));
    this.findings = findings;
  }
}

/** The server did not answer. */
export class Stopped extends Error {
  constructor() {
    super("That needs the editor, which has stopped.");
  }
}

/** `state` is "up", "stopped", or "retired" once a later run of the server has taken this one's place. */
export const connection = Object.assign(new EventTarget(), { state: "up" });

function note(state) {
  if (connection.state === state || connection.state === "retired") return;
  connection.state = state;
  connection.dispatchEvent(new Event("change"));
}

export const retire = () => note("retired");

export const address = (action, query = {}) => `api/${action}?${new URLSearchParams(query)}`;

function lost(fault) {
  if (fault.name === "AbortError") throw fault;
  note("stopped");
  throw new Stopped();
}

async function reply(url, options) {
  if (connection.state === "retired") throw new Stopped();
  const response = await fetch(url, options).catch(lost);
  const isJson = response.headers.get("content-type") === "application/json";
  const isOtherRun = response.status === 403 && !isJson; // it does not know this page's token
  note(isOtherRun ? "retired" : "up");
  if (isOtherRun) throw new Stopped();
  if (response.ok || response.status === 409) return response;
  throw isJson ? new Refusal((await response.json()).findings) : new Error(await response.text());
}

const parsed = async (response) => JSON.parse(await (await response).text().catch(lost), unpack);

export const get = (action, query) => parsed(reply(address(action, query)));

/** A small save is kept alive, so that it still arrives if the tab is closed. */
export function post(action, message) {
  const body = JSON.stringify(message);
  return parsed(reply(address(action), { method: "POST", body, keepalive: action === "save" && body.length < KEPT_ALIVE_BYTES }));
}

export const upload = (name, file) => parsed(reply(address("upload", { name, file: file.name }), { method: "POST", body: file }));

/** The events of a long job, as they come. */
export async function* events(action, message, signal) {
  const response = await reply(address(action), { method: "POST", body: JSON.stringify(message), signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  const next = () => reader.read().catch(lost);
  let rest = "";
  for (let piece = await next(); !piece.done; piece = await next()) {
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop();
    for (const line of lines) yield JSON.parse(line, unpack);
  }
}
