// The page's one place for how fresh a fact is. The server says that of each fact, but without the
// server they are all old.

/** @import { Display, Freshness } from "./types.js" */
import { link } from "./link.js";
import { clock, sentence } from "./words.js";

/** @param {Freshness | undefined} told @returns {Freshness} */
export function freshness(told) {
  if (!told) return { state: "unknown", cause: "waiting", since: null };
  if (!link.trouble) return told;
  const since = told.state === "live" ? (link.status?.time ?? null) : told.since;
  return { state: told.state === "live" ? "old" : told.state, cause: "no_server", since };
}

/** @param {Freshness | undefined} told */
export const isLive = (told) => freshness(told).state === "live";

/** Whether a list is whole, so that what it lacks does not exist. */
export const knowsFleet = () => isLive(link.status?.freshness);

export const isReadOnly = () => link.status?.read_only ?? true;
export const isAdmin = () => link.status?.user.role === "admin";
/** Whether the user may change alerts and accounts. */
export const isManager = () => isAdmin() && link.status?.user.sees_all === true;

/** A display as it may be shown now. @template {Display} Row @param {Row} display @returns {Row} */
export function asKnown(display) {
  if (!link.trouble) return display;
  return {
    ...display,
    conditions: ["unreachable"],
    needs_attention: false,
    remedy: null,
    faults: [],
    freshness: freshness(display.freshness),
    readings: freshness(display.readings),
    power: null,
    source: null,
    temperature: null,
    volume: null,
    is_reachable: false,
    takes_power: false,
  };
}

/** " since 09:14", or nothing. @param {Freshness} fact */
export const sinceWords = ({ since }) => (since === null ? "" : ` since ${clock(1000 * since)}`);

/** Why a fact is not live, as a sentence. @param {Freshness | undefined} told */
export function explain(told) {
  const fact = freshness(told);
  const since = sinceWords(fact);
  const sentences = new Map(
    Object.entries({
      no_server: `Not known${since}, because the dashboard's server cannot be reached.`,
      no_broker: `Not known${since}, because the broker cannot be reached.`,
      gateway_down: `Not known${since}, because its gateway is down.`,
      offline: `It has not answered${since || " for some time"}.`,
      standby: `It has been switched off${since || " for some time"}.`,
    }),
  );
  return fact.state === "live" ? "" : (sentences.get(fact.cause) ?? "Not known yet.");
}

/** The state of the way to the displays, for the top of every page. */
export function describeLink() {
  const { status, trouble } = link;
  if (trouble?.needsSignIn) return { word: "Signed out", tone: "", banner: "" };
  if (trouble?.status === 401) {
    const banner = `${trouble.message} Reload this page to give the new one.`;
    return { word: "Signed out", tone: "bad", banner };
  }
  if (trouble) {
    const age = status ? ` Nothing is known since ${clock(1000 * status.time)}.` : "";
    return { word: "No server", tone: "bad", banner: `${trouble.message}${age} Retrying…` };
  }
  if (status?.freshness.cause === "no_broker" && status.broker_error) {
    const banner =
      `There has been no connection to the MQTT broker${sinceWords(status.freshness) || " yet"}. ` +
      `${sentence(status.broker_error)} Retrying…`;
    return { word: "No broker", tone: "bad", banner };
  }
  if (!knowsFleet()) return { word: "Connecting", tone: "", banner: "" };
  return { word: isReadOnly() ? "Read-only" : "Live", tone: "good", banner: "" };
}
