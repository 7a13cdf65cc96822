// Puts an event of a gateway's journal into words.

/** @import { JournalEvent } from "./types.js" */
import { optionLabel, sentence, valueLabel } from "./words.js";

/** @typedef {{ what: string, why?: string }} Account */

const STATUSES = new Map(
  Object.entries({
    showing: "Showing",
    resting: "Resting",
    changing: "Changing",
    offline: "Stopped answering",
    dark: "Dark",
    wrong_source: "On the wrong input",
    no_signal: "No signal",
    left_on: "Left on",
  }),
);

/** "2027-03-30 09:14" on the gateway's clock. @param {unknown} time */
const moment = (time) => String(time).slice(0, 16).replace("T", " ");

/** @param {JournalEvent} event */
function causeOf({ cause, by }) {
  if (cause === "display") return "At the display, not by the gateway";
  if (cause === "schedule") return `By the schedule ${by}`;
  return by ? `By ${by}` : "By a command without a name";
}

/** @param {JournalEvent} event @returns {Account} */
function changed(event) {
  const { attribute, from, to } = event;
  const known = (/** @type {unknown} */ value) => valueLabel(value) || "unknown";
  const what =
    attribute === "power" && to
      ? `Switched ${String(to).toLowerCase()}`
      : `${optionLabel(attribute)} from ${known(from)} to ${known(to)}`;
  return { what, why: causeOf(event) };
}

/** @param {JournalEvent} event @returns {Account} */
function configuration(event) {
  const parts = ["added", "changed", "removed"].flatMap((verb) => {
    const names = event[verb];
    return Array.isArray(names) && names.length > 0 ? `${verb} ${names.join(", ")}` : [];
  });
  return {
    what: "Configuration reloaded",
    why: [sentence(parts.join("; ")), byWords(event)].join(" "),
  };
}

/** @param {JournalEvent} event */
const byWords = ({ by }) => (by ? `By ${by}` : "");

/** @type {Map<string, (event: JournalEvent) => Account>} */
const ACCOUNTS = new Map(
  Object.entries({
    changed,
    configuration,
    "screen-status": (/** @type {JournalEvent} */ { status, reason }) => ({
      what: STATUSES.get(String(status)) ?? optionLabel(status),
      why: String(reason ?? ""),
    }),
    hold: (/** @type {JournalEvent} */ event) => ({
      what: event.preset
        ? `${event.schedule} held at ${event.preset} until ${moment(event.until)}`
        : `The hold of ${event.schedule} ended`,
      why: byWords(event),
    }),
    paused: (/** @type {JournalEvent} */ event) => ({
      what: `${event.schedule} ${event.paused ? "paused" : "running again"}`,
      why: byWords(event),
    }),
    started: (/** @type {JournalEvent} */ { last_alive }) => ({
      what: "Gateway started",
      why: last_alive ? `It last ran at ${moment(last_alive)}` : "",
    }),
    stopped: () => ({ what: "Gateway stopped" }),
    clock: (/** @type {JournalEvent} */ { from }) => ({
      what: "Clock corrected",
      why: `It showed ${moment(from)}`,
    }),
    dropped: (/** @type {JournalEvent} */ event) => ({
      what: `${event.count} events left out`,
      why: event.display ? "They came too fast" : "The gateway could not store them",
    }),
  }),
);

/** @param {JournalEvent} event @returns {Account} */
export const accountOf = (event) =>
  ACCOUNTS.get(event.type)?.(event) ?? { what: optionLabel(event.type), why: byWords(event) };
