// The fleet as the server last told of it, kept up to date over a stream that comes back by itself.

/** @import { Changes, Display, Gateway } from "./types.js" */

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

/** @param {{ gateway: string, key: string }} display */
export const idOf = (display) => `${display.gateway}/${display.key}`;

/** Whether a command for it has a way to go. @param {Display} display */
export function takesCommands(display) {
  return fleet.link === "live" && !fleet.settings.read_only && display.status !== "unreachable";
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
  for (const display of changes.displays) fleet.displays.set(idOf(display), display);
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
