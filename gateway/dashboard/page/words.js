// How values and states are put to an operator.

import { fleet } from "./fleet.js";

const capitals = /\b(hdmi|vga|dvi|ops|usb|pdf|av|adc|dicom|ok)(?=\b|\d)/g;

/** "hdmi2" becomes "HDMI 2", and "power_only" "Power only". @param {unknown} option */
export function optionLabel(option) {
  const words = String(option)
    .replaceAll("_", " ")
    .replace(capitals, (word) => word.toUpperCase())
    .replace("displayport", "DisplayPort")
    .replace(/([a-zA-Z])(\d)$/, "$1 $2")
    .replace(/(\d)k$/, "$1 K");
  return words === "srgb" ? "sRGB" : words.charAt(0).toUpperCase() + words.slice(1);
}

/** @param {number} number @param {string} noun */
export function count(number, noun) {
  return `${number.toLocaleString()} ${noun}${number === 1 ? "" : "s"}`;
}

/** @param {import("./types.js").Display} display */
export function isHot(display) {
  // Most displays stop reporting in standby, where their last temperature would stay for ever.
  const isRunning = display.status === "online" && display.power !== "OFF";
  return isRunning && (display.temperature ?? -Infinity) >= fleet.settings.hot;
}

/**
 * The one word that sums a display up.
 * @param {import("./types.js").Display} display
 */
export function conditionOf(display) {
  if (display.status !== "online") return display.status;
  if (isHot(display)) return "hot";
  return display.power === "ON" ? "on" : display.power === "OFF" ? "off" : "online";
}

/** @param {import("./types.js").Result} result */
export function reasonOf(result) {
  const reason = String(result.error ?? result.status);
  return reason.charAt(0).toUpperCase() + reason.slice(1);
}

/** The time of day of a moment, with the day if that is not today. @param {number} time */
export function clock(time) {
  const date = new Date(time);
  const weekday = date.toDateString() === new Date().toDateString() ? undefined : "short";
  return date.toLocaleString([], { weekday, hour: "2-digit", minute: "2-digit" });
}

export const byName = new Intl.Collator(undefined, { numeric: true }).compare;
