// What is wrong with a display, why, and what to do about it.

/** @import { Display } from "./types.js" */
import { fleet } from "./fleet.js";
import { clock, optionLabel } from "./words.js";

/** In standby, most displays stop reporting, and their last values stay. @param {Display} display */
const isRunning = (display) => display.status === "online" && display.power !== "OFF";

/** @param {Display} display */
export const isHot = (display) =>
  isRunning(display) && (display.temperature ?? -Infinity) >= fleet.settings.hot;
/** @param {Display} display */
export const hasFault = (display) => display.status === "online" && display.faults.length > 0;
/** @param {Display} display */
export const lacksSignal = (display) => isRunning(display) && display.signal === "OFF";

/** From the most urgent. Those up to `unreachable` need attention. */
const CONDITIONS = ["fault", "hot", "offline", "no_signal", "unreachable", "on", "online", "off"];

/** The one word that sums a display up. @param {Display} display */
export function conditionOf(display) {
  if (display.status !== "online") return display.status;
  if (hasFault(display)) return "fault";
  if (isHot(display)) return "hot";
  if (lacksSignal(display)) return "no_signal";
  return display.power === "ON" ? "on" : display.power === "OFF" ? "off" : "online";
}

/** Its place among the conditions. @param {Display} display */
export const rankOf = (display) => CONDITIONS.indexOf(conditionOf(display));
/** 0 for a display that needs no attention. @param {Display} display */
export const urgencyOf = (display) => Math.max(0, CONDITIONS.indexOf("on") - rankOf(display));

/** Empty if nothing is wrong. @param {Display} display */
export function troubleOf(display) {
  if (display.status === "unreachable") {
    return fleet.link === "live"
      ? `Its gateway, ${display.gateway}, is down.`
      : "Nothing is known until the dashboard is connected again.";
  }
  if (display.status === "offline") {
    const since = Date.parse(display.offline_since);
    return [
      since && `Since ${clock(since)}.`,
      display.reason || "It is not answering.",
      display.can_wake && "Switching it on sends Wake-on-LAN.",
    ]
      .filter(Boolean)
      .join(" ");
  }
  return [
    hasFault(display) && `${display.faults.map(optionLabel).join(", ")}. It may need service.`,
    isHot(display) && "It is too hot. Check its vents and fans, or switch it off.",
    lacksSignal(display) && "Its input has no signal. Check the player and its cable.",
  ]
    .filter(Boolean)
    .join(" ");
}
