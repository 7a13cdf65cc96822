// Sends commands, and follows each until every display has given its result.

/** @import { Changes, Display, Value } from "./types.js" */
import { element } from "./dom.js";
import { fleet, idOf, takesCommands } from "./fleet.js";
import { count, reasonOf } from "./words.js";

const PATIENCE_MS = 330_000; // A gateway gives up after five minutes.
const DONE_SHOWN_MS = 4000;

/** @typedef {{ waiting: Set<string>, total: number, failures: string[] }} Progress */

/** @type {Map<unknown, Progress & { onProgress: (progress: Progress) => void }>} */
const open = new Map();

/** @param {unknown} id @param {string} display @param {string} [failure] */
function settle(id, display, failure) {
  const command = open.get(id);
  if (!command?.waiting.delete(display)) return;
  const name = fleet.displays.get(display)?.name ?? display;
  if (failure) command.failures.push(command.total > 1 ? `${name}: ${failure}` : failure);
  if (command.waiting.size === 0) open.delete(id);
  command.onProgress(command);
}

/** @param {unknown} id @param {string} failure */
function giveUp(id, failure) {
  for (const display of open.get(id)?.waiting ?? []) settle(id, display, failure);
}

/** @param {Changes} [changes] */
export function trackResults(changes) {
  for (const { result, ...display } of changes?.results ?? []) {
    const worked = result.status === "ok" || result.status === "superseded";
    settle(result.id, idOf(display), worked ? undefined : reasonOf(result));
  }
  for (const [id, { waiting }] of open) {
    for (const key of waiting) {
      const display = fleet.displays.get(key);
      if (display && takesCommands(display)) continue;
      settle(id, key, "The connection was lost, so it may or may not have acted");
    }
  }
}

/** @param {object} command */
export async function post(command) {
  const headers = { "Content-Type": "application/json" };
  const body = JSON.stringify(command);
  const response = await fetch("api/command", { method: "POST", headers, body });
  if (!response.ok) throw new Error(await response.text());
}

/**
 * A whole group goes by its own name, so that a video wall can switch in one frame.
 * @param {Display[]} displays
 */
function targetsFor(displays) {
  const left = new Set(displays.map(idOf));
  const targets = [];
  for (const { id, groups } of fleet.gateways.values()) {
    for (const [group, keys] of Object.entries(groups)) {
      if (keys.length < 2 || !keys.every((key) => left.has(`${id}/${key}`))) continue;
      for (const key of keys) left.delete(`${id}/${key}`);
      targets.push([id, group]);
    }
  }
  return [...targets, ...[...left].map((id) => id.split("/"))];
}

/** Shows how the last command that was sent through it is going: pending, then done or why not. */
export class Feedback {
  element = element("span", { className: "feedback", role: "status" });
  isPending = false;
  #latest = "";

  /**
   * @param {Display[]} displays
   * @param {string} attribute
   * @param {Value} value
   */
  send(displays, attribute, value) {
    const id = `page-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
    const command = {
      waiting: new Set(displays.map(idOf)),
      total: displays.length,
      failures: [],
      /** @param {Progress} progress */
      onProgress: (progress) => this.#latest === id && this.#show(progress),
    };
    this.#latest = id;
    open.set(id, command);
    this.#show(command);
    for (const display of displays.filter((each) => !takesCommands(each))) {
      settle(id, idOf(display), "Its gateway is unreachable");
    }
    const targets = targetsFor(displays.filter(takesCommands));
    post({ id, targets, values: { [attribute]: value } }).catch((error) =>
      giveUp(id, error.message),
    );
    setTimeout(() => giveUp(id, "No result came"), PATIENCE_MS);
  }

  /** @param {Progress} progress */
  #show({ waiting, total, failures }) {
    const id = this.#latest;
    this.isPending = waiting.size > 0;
    if (this.isPending) {
      this.#say("pending", total > 1 ? `Sending… ${total - waiting.size} of ${total}` : "Sending…");
      return;
    }
    if (failures.length > 0) {
      const more = failures.length > 3 ? ` · and ${failures.length - 3} more` : "";
      const tally = total > 1 ? `${failures.length} of ${total} failed. ` : "";
      this.#say("failed", tally + failures.slice(0, 3).join(" · ") + more);
    } else {
      this.#say("done", total > 1 ? `Done for ${count(total, "display")}` : "Done");
      setTimeout(() => this.#latest === id && this.#say("", ""), DONE_SHOWN_MS);
    }
  }

  /** @param {string} state @param {string} text */
  #say(state, text) {
    this.element.className = `feedback ${state}`;
    this.element.textContent = text;
  }
}
