// The columns that the table can have.

/** @import { Display } from "./types.js" */
import { conditionOf, rankOf, troubleOf } from "./trouble.js";
import { optionLabel } from "./words.js";

/**
 * @typedef {object} Column
 * @property {string} label
 * @property {(display: Display) => string | number | null} value It sorts by this.
 * @property {(display: Display) => string} [text] What it shows, if not the value.
 * @property {string} [unit]
 */

/**
 * A last known value must not pass for a present one.
 * @param {Column["value"]} value
 * @returns {Column["value"]}
 */
const live = (value) => (display) => (display.status === "online" ? value(display) : null);

/** @type {Map<string, Column>} */
export const COLUMNS = new Map(
  Object.entries(
    /** @type {Record<string, Column>} */ ({
      name: { label: "Name", value: (each) => each.name },
      status: { label: "Status", value: rankOf, text: (each) => optionLabel(conditionOf(each)) },
      gateway: { label: "Gateway", value: (each) => each.gateway },
      area: { label: "Area", value: (each) => each.area },
      model: { label: "Model", value: (each) => each.model },
      source: { label: "Source", value: live((each) => each.source && optionLabel(each.source)) },
      temperature: { label: "Temperature", value: live((each) => each.temperature), unit: "°C" },
      volume: { label: "Volume", value: live((each) => each.volume), unit: "%" },
      operating_hours: { label: "Hours", value: (each) => each.hours, unit: "h" },
      lamp_hours: { label: "Lamp hours", value: (each) => each.lamp_hours, unit: "h" },
      serial_number: { label: "Serial number", value: (each) => each.serial_number },
      firmware: { label: "Firmware", value: (each) => each.firmware },
      trouble: { label: "Trouble", value: troubleOf },
    }),
  ),
);

/** The name always comes first. */
export const USUAL_COLUMNS = "status,gateway,area,model,source,temperature,trouble";

/** @param {Column} column @param {Display} display */
export function textIn({ value, text, unit }, display) {
  const shown = text?.(display) ?? value(display);
  return shown === null ? "" : [shown.toLocaleString(), unit].filter(Boolean).join(" ");
}
