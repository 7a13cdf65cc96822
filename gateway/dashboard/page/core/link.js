// Asks the server for the open view again and again. No connection stays open, since a browser
// allows only six to one server, for all of its tabs together.

/** @import { Command, Status, View } from "./types.js" */
import { ask, RequestError, TIME_LIMIT_MS } from "./server.js";

const PAUSES_MS = { hurried: 250, usual: 1000, refused: 5000, hidden: 15_000 };

export const link = {
  /** @type {Status | undefined} */
  status: undefined,
  /** @type {RequestError | undefined} Why the last request failed. */
  trouble: undefined,
  /** When the last answer came, by the browser's clock. */
  heardAt: 0,
  /** What is on show may be from some time ago, until the next answer. */
  isAwaitingView: true,
  /** @type {Command[]} */
  commands: [],
  /** How many failures of each command to ask for. */
  failuresWanted: 1,
  /** Until then it asks more often, because a result is expected. */
  hurriesUntil: 0,
};

/** @type {(() => void)[]} */
const listeners = [];
/** @type {View | undefined} */
let view;
let commandsTag = "";
let asking = new AbortController();
let timer = 0;

/** The listeners are called in the order in which they were added. @param {() => void} listener */
export const onNews = (listener) => void listeners.push(listener);
export const announce = () => listeners.forEach((listener) => listener());

/** The server's time in milliseconds, since the browser's clock may be wrong. */
export const serverNow = () =>
  link.status ? 1000 * link.status.time + Date.now() - link.heardAt : Date.now();

/** For a request's body. The server drops it if it arrives after the page has given it up. */
export function deadline() {
  const uptime = (link.status?.uptime_ms ?? 0) + Date.now() - link.heardAt;
  return { run: link.status?.run, expires_ms: uptime + TIME_LIMIT_MS - 1000 };
}

function pause() {
  if (document.hidden) return PAUSES_MS.hidden;
  if (link.trouble?.status) return PAUSES_MS.refused;
  return Date.now() < link.hurriesUntil ? PAUSES_MS.hurried : PAUSES_MS.usual;
}

/** Asks now, in place of any request that is on its way. */
export async function refresh() {
  if (!view) return;
  clearTimeout(timer);
  asking.abort();
  asking = new AbortController();
  const { signal } = asking;
  const [route, parameters] = view.request();
  const query = { ...parameters, commands: commandsTag, failures: String(link.failuresWanted) };
  const answer = await ask(`page/${route}`, { query, signal }).catch((error) => error);
  if (signal.aborted) return;
  link.trouble = answer instanceof RequestError ? answer : undefined;
  timer = setTimeout(refresh, pause());
  if (!link.trouble) {
    Object.assign(link, { status: answer.status, heardAt: Date.now(), isAwaitingView: false });
    commandsTag = answer.commands.tag;
    link.commands = answer.commands.list ?? link.commands;
    view.take(answer.view);
  }
  announce();
}

/** @param {View} opened */
export function follow(opened) {
  view = opened;
  link.isAwaitingView = true;
  refresh();
}

document.addEventListener("visibilitychange", () => {
  if (document.hidden || !view) return;
  follow(view);
  announce();
});
