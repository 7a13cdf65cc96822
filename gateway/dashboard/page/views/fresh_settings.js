// Has displays read afresh, and fetches their settings.

/** @import { Detail, Named } from "../core/types.js" */
import { findCommand, send } from "../core/commands.js";
import { explain, isLive, isReadOnly } from "../core/freshness.js";
import { link, onNews } from "../core/link.js";
import { ask, messageOf } from "../core/server.js";
import { settingsIn } from "../core/settings.js";
import { sentence } from "../core/words.js";

const AT_ONCE = 3;

/**
 * A display that is `leftOut` has no settings, and that says why.
 * @typedef {Named & { settings: Map<string, import("../core/settings.js").Setting>,
 *   leftOut: string }} Column
 */

let checkProgress = () => {};
onNews(() => checkProgress());

/** @param {Named} display @param {AbortSignal} signal @returns {Promise<Column>} */
async function fetchColumn({ id, name }, signal) {
  const [gateway, key] = id.split("/");
  try {
    /** @type {Detail} */
    const detail = await ask("display", { query: { gateway, key }, signal });
    const { readings } = detail.row;
    const settings = isLive(readings) ? settingsIn(detail) : new Map();
    return { id, name, settings, leftOut: explain(readings) };
  } catch (error) {
    const leftOut = `Its settings could not be fetched. ${messageOf(error)}`;
    return { id, name, settings: new Map(), leftOut };
  }
}

/** @param {Named[]} displays @param {AbortSignal} signal */
async function fetchColumns(displays, signal) {
  const columns = [];
  for (let at = 0; at < displays.length && !signal.aborted; at += AT_ONCE) {
    const some = displays.slice(at, at + AT_ONCE);
    columns.push(...(await Promise.all(some.map((display) => fetchColumn(display, signal)))));
  }
  return columns;
}

/**
 * Returns why each display that could not be read was not.
 * @param {string[]} targets
 * @param {AbortSignal} signal
 * @param {(done: number, total: number) => void} onProgress
 * @returns {Promise<(id: string) => string>}
 */
function readAfresh(targets, signal, onProgress) {
  link.failuresWanted = targets.length;
  const id = send("Read the settings", [{ targets }]);
  return new Promise((resolve) => {
    /** @param {(id: string) => string} whyNot */
    const end = (whyNot) => {
      [checkProgress, link.failuresWanted] = [() => {}, 1];
      resolve(whyNot);
    };
    signal.addEventListener("abort", () => end(() => ""));
    checkProgress = () => {
      const command = findCommand(id);
      if (!command || command.was_cleared || link.trouble)
        return end(() => "It could not be read.");
      onProgress(targets.length - command.open, targets.length);
      if (command.open > 0) return;
      end((target) =>
        sentence(command.failures.find((each) => [target, ""].includes(each.id))?.error ?? ""),
      );
    };
  });
}

/**
 * A read-only dashboard cannot ask for that, so it gets the values of the last poll.
 * @param {Named[]} displays
 * @param {AbortSignal} signal
 * @param {(done: number, total: number) => void} onProgress
 */
export async function freshSettings(displays, signal, onProgress) {
  const before = await fetchColumns(displays, signal);
  const awake = before.filter((column) => !column.leftOut);
  if (isReadOnly() || awake.length === 0 || signal.aborted) return before;
  const whyNot = await readAfresh(
    awake.map(({ id }) => id),
    signal,
    onProgress,
  );
  const after = await fetchColumns(
    awake.filter(({ id }) => !whyNot(id)),
    signal,
  );
  return before.map(
    (column) =>
      after.find(({ id }) => id === column.id) ?? {
        ...column,
        settings: new Map(),
        leftOut: column.leftOut || whyNot(column.id),
      },
  );
}
