// Sends commands. The server follows each to its last result, so this only has to remember those
// that the server has not got, or has forgotten in a restart.

/** @import { Command, Values } from "./types.js" */
import { announce, deadline, link, onNews, refresh } from "./link.js";
import { ask, messageOf, RequestError } from "./server.js";
import { count, sentence } from "./words.js";

const HURRY_MS = 5000;

/**
 * `values` are left out to read the targets afresh.
 * @typedef {{ targets: string[], values?: Values | { hold: object } }} Step
 * @typedef {{ command: Command, repeat?: () => void, acceptedAt?: number }} Own
 */

/** @type {Map<unknown, Own>} */
const own = new Map();
/** @type {Command[]} */
let lastListed = [];
let lastRun = "";

/** @param {Command} command @param {string} error @returns {Command} */
function asFailed(command, error) {
  const failure = { id: "", name: "", attribute: "", value: null, error, is_knock_on: false };
  const failures = command.open > 0 ? [failure, ...command.failures] : command.failures;
  const failed = Math.min(command.failed + command.open, command.targets);
  const failure_count = failures.length;
  return { ...command, serial: undefined, open: 0, failed, failures, failure_count };
}

onNews(() => {
  const run = link.status?.run ?? "";
  if (run !== lastRun) {
    const accepted = [...own.values()].flatMap(({ command, repeat }) => (repeat ? [] : [command]));
    for (const command of [...accepted, ...lastListed]) {
      const error = "The dashboard's server restarted, so the displays may or may not have acted.";
      if (command.open + command.failed === 0) continue;
      own.set(command.id, { command: asFailed(command, error) });
    }
  }
  [lastRun, lastListed] = [run, link.commands];
  for (const { id } of link.commands) own.delete(id);
  for (const [id, { acceptedAt = Infinity }] of own) if (acceptedAt < link.heardAt) own.delete(id);
});

/**
 * @param {string} route
 * @param {object} body
 * @param {{ title: string, name: string, targets: number }} about
 */
function post(route, body, about) {
  const id = `page-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
  /** @type {Command} */
  const command = {
    ...about,
    id,
    time: link.status?.time ?? 0,
    open: about.targets,
    failed: 0,
    warning: "",
    has_acted: false,
    was_cleared: false,
    is_stalled: false,
    failure_count: 0,
    failures: [],
  };
  const repeat = () => (own.delete(id), post(route, body, about));
  own.set(id, { command, repeat });
  ask(route, { body: { ...body, ...deadline(), id } })
    .then(() => own.has(id) && own.set(id, { command, acceptedAt: Date.now() }))
    .catch((error) => {
      // Only the answer may have been lost. The server's list then takes the place of this.
      const mayHaveArrived = error instanceof RequestError && [0, 502, 504].includes(error.status);
      const outcome = mayHaveArrived
        ? "It was dropped, unless it has gone out already. It will not go out later."
        : "It was not sent.";
      own.set(id, { command: asFailed(command, `${outcome} ${messageOf(error)}`), repeat });
    })
    .finally(() => {
      link.hurriesUntil = Date.now() + HURRY_MS;
      announce();
      refresh();
    });
  queueMicrotask(announce);
  return id;
}

/**
 * Returns the command's id.
 * @param {string} title Such as "Switch on".
 * @param {Step[]} steps
 * @param {{ name?: string, useGroups?: boolean }} options `name` is that of a single target.
 */
export function send(title, steps, { name = "", useGroups = false } = {}) {
  const body = {
    title,
    use_groups: useGroups,
    steps: steps.map(({ targets, values }) => ({
      targets: targets.map((id) => id.split("/")),
      values,
    })),
  };
  const targets = steps.reduce((sum, step) => sum + step.targets.length, 0);
  return post("command", body, { title, name, targets });
}

/** Newest first. */
export const allCommands = () => [
  ...[...own.values()].map(({ command }) => command).reverse(),
  ...link.commands,
];

/** @param {unknown} id */
export const findCommand = (id) => allCommands().find((command) => command.id === id);

/** @param {Command} command */
export const canRetry = ({ serial, id }) => serial !== undefined || Boolean(own.get(id)?.repeat);

/** Sends again what has failed, and nothing else. @param {Command} command */
export function retry({ serial, id, title, name, failed }) {
  if (serial === undefined) own.get(id)?.repeat?.();
  else post("page/retry", { serial }, { title, name, targets: failed });
}

/**
 * A failure stays in the list if the server cannot be told.
 * @param {Command} [command] By default all.
 */
export async function dismiss(command) {
  for (const [id, each] of own) {
    if (each.command.failed > 0 && id === (command?.id ?? id)) own.delete(id);
  }
  if (!command || command.serial !== undefined) {
    await ask("page/dismiss", { body: { serial: command?.serial } }).catch(() => undefined);
  }
  announce();
  refresh();
}

/** How a command is going, in a few words. @param {Command} command */
export function progressOf(command) {
  const { targets, open, failed, failures, warning } = command;
  if (open > 0) {
    const tally = targets > 1 ? ` ${targets - open} of ${targets}` : "";
    const problem = failed > 0 ? `, ${failed} failed` : "";
    if (link.trouble) return { state: "pending", text: "Not known yet" };
    const doing = command.is_stalled ? "The broker does not answer…" : "Sending…";
    return { state: "pending", text: doing + tally + problem };
  }
  if (failed > 0) {
    const tally = `Failed for ${failed.toLocaleString()} of ${count(targets, "display")}`;
    return { state: "failed", text: targets > 1 ? tally : sentence(failures[0].error) };
  }
  if (command.was_cleared) {
    return { state: "cleared", text: targets > 0 ? "Done in part" : "Failed" };
  }
  if (!command.has_acted) return { state: "cleared", text: "Replaced by a newer command" };
  if (warning) return { state: "warned", text: `Done. ${sentence(warning)}` };
  return { state: "done", text: targets > 1 ? `Done for ${count(targets, "display")}` : "Done" };
}
