// The columns that the table can have. The server sorts by the same names.

/** @import { Display } from "../core/types.js" */
import { optionLabel } from "../core/words.js";
import { conditionOf, troubleOf } from "../ui/status.js";

/** @param {number | null} number @param {string} unit */
const measured = (number, unit) => (number === null ? "" : `${number.toLocaleString()} ${unit}`);

/** @type {Map<string, { label: string, text: (display: Display) => string }>} */
export const COLUMNS = new Map([
  ["name", { label: "Name", text: (each) => each.name }],
  ["status", { label: "Status", text: (each) => conditionOf(each).word }],
  ["gateway", { label: "Gateway", text: (each) => each.gateway }],
  ["area", { label: "Area", text: (each) => each.area }],
  ["model", { label: "Model", text: (each) => each.model }],
  ["source", { label: "Source", text: (each) => optionLabel(each.source ?? "") }],
  ["temperature", { label: "Temperature", text: (each) => measured(each.temperature, "°C") }],
  ["volume", { label: "Volume", text: (each) => measured(each.volume, "%") }],
  ["operating_hours", { label: "Hours", text: (each) => measured(each.operating_hours, "h") }],
  ["lamp_hours", { label: "Lamp hours", text: (each) => measured(each.lamp_hours, "h") }],
  ["serial_number", { label: "Serial number", text: (each) => each.serial_number }],
  ["firmware", { label: "Firmware", text: (each) => each.firmware }],
  ["trouble", { label: "Trouble", text: troubleOf }],
]);

/** The name always comes first. */
export const USUAL_COLUMNS = "status,gateway,area,model,source,temperature,trouble";
