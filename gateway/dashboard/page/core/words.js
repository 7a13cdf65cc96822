// How values and states are put to an operator.

export const DAY_MS = 86_400_000;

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

/** With a capital and a full stop, unless it is empty. @param {string} text */
export function sentence(text) {
  // A path or an address must stay as it is.
  const start = /^[a-z]+[ ,']/.test(text) ? text.charAt(0).toUpperCase() : text.charAt(0);
  return start + text.slice(1) + (text === "" || /[.?!…]$/.test(text) ? "" : ".");
}

/** A value whose attribute is not at hand. @param {unknown} value */
export const valueLabel = (value) =>
  typeof value === "string" ? optionLabel(value.toLowerCase()) : String(value ?? "");

/** The time of day of a moment, with the day if that is not today. @param {number} time */
export function clock(time) {
  const date = new Date(time);
  const weekday = date.toDateString() === new Date().toDateString() ? undefined : "short";
  const dateStyle = Math.abs(time - Date.now()) > 6 * DAY_MS ? "medium" : undefined;
  return dateStyle
    ? date.toLocaleString([], { dateStyle, timeStyle: "short" })
    : date.toLocaleString([], { weekday, hour: "2-digit", minute: "2-digit" });
}

/** @param {number} ms */
export function ago(ms) {
  const minutes = Math.floor(ms / 60_000);
  if (minutes < 1) return "just now";
  if (minutes < 120) return `${count(minutes, "minute")} ago`;
  const hours = Math.floor(minutes / 60);
  return `${hours < 48 ? count(hours, "hour") : count(Math.floor(hours / 24), "day")} ago`;
}
