// Sends commands, and follows each until every display has given its result.

/** @import { Changes, Result, Target, Value, Values } from "./types.js" */
import { element } from "./dom.js";
import { fleet, idOf, takesCommands } from "./fleet.js";
import { count, reasonOf } from "./words.js";

const PATIENCE_MS = 330_000; // A gateway gives up after five minutes.
const DONE_SHOWN_MS = 4000;

/**
 * What one target still owes. A preset may have attributes that a display lacks, and those are no
 * failure as long as it takes any other.
 * @typedef {{ target: Target, left: Set<string>, isPreset: boolean, hasWorked: boolean,
 *   lack?: string, failure?: string }} Part
 * @typedef {{ parts: Map<string, Part>, onProgress: () => void }} Command
 */

/** @type {Map<unknown, Command>} */
const open = new Map();

/** @param {Part} part @param {string} failure */
function giveUp(part, failure) {
  if (part.left.size > 0) part.failure ??= failure;
  part.left.clear();
}

/** @param {Part} part @param {Result} result */
function take(part, result) {
  const attribute = String(result.attribute ?? "preset");
  if (result.status === "ok" || result.status === "superseded") part.hasWorked = true;
  else if (result.status === "unsupported" && part.isPreset) part.lack = reasonOf(result);
  else part.failure ??= reasonOf(result);
  // For a layout, the gateway turns wall_enabled into whichever wall settings the model has.
  if (attribute.startsWith("wall_")) part.left.delete("wall_enabled");
  if (attribute === "preset") part.left.clear();
  part.left.delete(attribute);
}

/** @param {Changes} [changes] */
export function trackResults(changes) {
  /** @type {Set<Command>} */
  const moved = new Set();
  for (const { result, ...target } of changes?.results ?? []) {
    const command = open.get(result.id);
    const part = command?.parts.get(idOf(target));
    if (!command || !part) continue;
    take(part, result);
    moved.add(command);
  }
  for (const command of open.values()) {
    for (const part of command.parts.values()) {
      if (part.left.size === 0 || takesCommands(part.target)) continue;
      giveUp(part, "The connection was lost, so it may or may not have acted");
      moved.add(command);
    }
  }
  for (const command of moved) command.onProgress();
}

/** @param {object} command */
export async function post(command) {
  const headers = { "Content-Type": "application/json" };
  const body = JSON.stringify(command);
  const response = await fetch("api/command", { method: "POST", headers, body });
  if (!response.ok) throw new Error(await response.text());
}

/**
 * A whole group goes by its own name, so that a video wall can switch in one frame. Groups with a
 * layout come first, since only their name gives each member its place.
 * @param {Target[]} displays
 */
function targetsFor(displays) {
  const left = new Set(displays.map(idOf));
  const targets = [];
  for (const { id, groups, layouts } of fleet.gateways.values()) {
    for (const group of [...Object.keys(layouts), ...Object.keys(groups)]) {
      const keys = Object.hasOwn(groups, group) ? groups[group] : [];
      if (keys.length === 0 || !keys.every((key) => left.has(`${id}/${key}`))) continue;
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

  /** @param {Target[]} targets @param {string} attribute @param {Value} value */
  send(targets, attribute, value) {
    this.sendEach([{ targets, values: { [attribute]: value } }]);
  }

  /**
   * `name` is the id of the group to address, if not just any that has the targets will do.
   * @param {{ targets: Target[], values: Values, name?: string }[]} batches
   */
  sendEach(batches) {
    const id = `page-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
    /** @type {Command} */
    const command = {
      parts: new Map(),
      onProgress: () => this.#latest === id && this.#show([...command.parts.values()]),
    };
    /** @param {Part[]} parts @param {string} failure */
    const fail = (parts, failure) => {
      for (const part of parts.filter((each) => each.left.size > 0)) giveUp(part, failure);
      command.onProgress();
    };
    this.#latest = id;
    open.set(id, command);
    for (const { targets, values, name } of batches) {
      const parts = targets.map((target) => {
        const preset = fleet.gateways.get(target.gateway)?.presets[values.preset];
        const left = new Set(Object.keys(preset ?? values));
        /** @type {Part} */
        const part = { target, left, isPreset: Boolean(preset), hasWorked: false };
        if (!takesCommands(target)) giveUp(part, "Its gateway is unreachable");
        command.parts.set(idOf(target), part);
        return part;
      });
      const names = name ? [name.split("/")] : targetsFor(targets.filter(takesCommands));
      post({ id, targets: names, values }).catch((error) => fail(parts, error.message));
    }
    command.onProgress();
    setTimeout(() => {
      open.delete(id);
      if (this.isPending) fail([...command.parts.values()], "No result came");
    }, PATIENCE_MS);
  }

  /** @param {Part[]} parts */
  #show(parts) {
    const [id, total] = [this.#latest, parts.length];
    const done = parts.filter((part) => part.left.size === 0).length;
    this.isPending = done < total;
    if (this.isPending) {
      this.#say("pending", total > 1 ? `Sending… ${done} of ${total}` : "Sending…");
      return;
    }
    const failures = parts.flatMap(({ target, failure, hasWorked, lack }) => {
      const reason = failure ?? (hasWorked ? undefined : lack);
      const name = fleet.displays.get(idOf(target))?.name ?? target.key;
      return reason ? [total > 1 ? `${name}: ${reason}` : reason] : [];
    });
    if (failures.length > 0) {
      const more = failures.length > 3 ? ` · and ${failures.length - 3} more` : "";
      const tally = total > 1 ? `${failures.length} of ${total} failed. ` : "";
      this.#say("failed", tally + failures.slice(0, 3).join(" · ") + more);
    } else {
      this.#say("done", total > 1 ? `Done for ${count(total, "display")}` : "Done");
      const isStillDone = () => this.#latest === id && this.element.classList.contains("done");
      setTimeout(() => isStillDone() && this.#say("", ""), DONE_SHOWN_MS);
    }
  }

  /** @param {string} state @param {string} text */
  #say(state, text) {
    this.element.className = `feedback ${state}`;
    this.element.textContent = text;
  }
}
