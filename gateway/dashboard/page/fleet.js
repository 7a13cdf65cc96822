// The fleet as the server last told of it, kept up to date over a stream that comes back by itself.

/** @import { Changes, Display, Gateway, Target } from "./types.js" */

const SILENCE_MS = 10_000; // The server speaks every two seconds.
const RETRY_MS = 1500;

export const fleet = {
  /** @type {"connecting" | "live" | "no broker" | "no server"} */
  link: "connecting",
  settings: { read_only: true, hot: 60, uptime: 0 },
  /** @type {Map<string, Gateway>} */
  gateways: new Map(),
  /** @type {Map<string, Display>} By `idOf`. */
  displays: new Map(),
};

/** @param {Target} target */
export const idOf = (target) => `${target.gateway}/${target.key}`;

/** Whether a command for it has a way to go. @param {{ gateway: string }} target */
export function takesCommands({ gateway }) {
  const isReachable = fleet.link === "live" && fleet.gateways.get(gateway)?.online === true;
  return isReachable && !fleet.settings.read_only;
}

/** A display that is asleep can still be woken. @param {Display} display */
export function takesPower(display) {
  const listens = display.status === "online" || display.can_wake;
  return takesCommands(display) && display.can_switch && listens;
}

/** @param {Changes} changes */
function apply(changes) {
  if (changes.whole) {
    fleet.gateways.clear();
    fleet.displays.clear();
  }
  fleet.link = changes.broker ? "live" : "no broker";
  fleet.settings = changes.settings;
  for (const gateway of changes.gateways) fleet.gateways.set(gateway.id, gateway);
  for (const display of changes.displays) {
    display.id = idOf(display);
    fleet.displays.set(display.id, display);
  }
}

/**
 * One display's attributes and values. Nothing if the server cannot tell.
 * @param {Target} display
 * @returns {Promise<import("./types.js").Detail | undefined>}
 */
export async function fetchDetail({ gateway, key }) {
  try {
    const response = await fetch(`api/display?${new URLSearchParams({ gateway, key })}`);
    return response.ok ? await response.json() : undefined;
  } catch {
    return undefined;
  }
}

/** @param {(changes?: Changes) => void} onChange */
export function follow(onChange) {
  const stream = new EventSource("api/events");
  const lost = () => {
    clearTimeout(watchdog);
    stream.close();
    fleet.link = "no server";
    onChange();
    setTimeout(() => follow(onChange), RETRY_MS);
  };
  let watchdog = setTimeout(lost, SILENCE_MS);
  stream.onerror = lost;
  stream.onmessage = (message) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lost, SILENCE_MS);
    const changes = JSON.parse(message.data);
    apply(changes);
    onChange(changes);
  };
}
