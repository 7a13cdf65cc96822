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

/** @param {import("./types.js").Result} result */
export function reasonOf(result) {
  const reason = String(result.error ?? result.status);
  return reason.charAt(0).toUpperCase() + reason.slice(1);
}

/** The time of day of a moment, with the day if that is not today. @param {number} time */
export function clock(time) {
  const date = new Date(time);
  const weekday = date.toDateString() === new Date().toDateString() ? undefined : "short";
  const dateStyle = Math.abs(time - Date.now()) > 6 * DAY_MS ? "medium" : undefined;
  return dateStyle
    ? date.toLocaleString([], { dateStyle, timeStyle: "short" })
    : date.toLocaleString([], { weekday, hour: "2-digit", minute: "2-digit" });
}

const collator = new Intl.Collator(undefined, { numeric: true });

/** @param {string} a @param {string} b */
export const byName = (a, b) => (a === b ? 0 : collator.compare(a, b));
