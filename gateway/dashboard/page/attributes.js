// What a display's `info` says of its attributes.

/** @import { Attribute, Value } from "./types.js" */
import { optionLabel } from "./words.js";

export const SECTIONS = new Map(
  Object.entries({
    main: "Controls",
    picture: "Picture",
    sound: "Sound",
    wall: "Video wall",
    power: "Power and timers",
    menu: "Menu and locks",
    cooling: "Cooling",
    about: "About",
  }),
);

/**
 * Anyone may have published the `info`, so nothing in it is taken on trust.
 * @param {string} name
 * @param {Partial<Attribute> | null} given
 * @returns {Attribute}
 */
export function checked(name, given) {
  const { kind, access, label, section, unit, range, step, options } = given ?? {};
  return {
    kind: String(kind),
    access: String(access),
    label: String(label ?? optionLabel(name)),
    section: SECTIONS.has(String(section)) ? String(section) : "main",
    unit: String(unit ?? ""),
    range: Array.isArray(range) ? range : undefined,
    step,
    options: Array.isArray(options) ? options.map(String) : undefined,
  };
}

/** @param {Attribute} attribute @param {Value | null | undefined} value */
export function describeValue({ kind, unit }, value) {
  if (value === null || value === undefined) return "–";
  if (kind === "switch") return value === "ON" ? "Yes" : "No";
  return kind === "option" ? optionLabel(value) : `${value} ${unit}`.trim();
}

/** Whether a display would take a value. @param {Attribute} attribute @param {Value} value */
export function accepts({ access, options, range, step = 1 }, value) {
  if (!access.includes("w")) return false;
  if (!range) return options?.includes(String(value)) ?? (value === "ON" || value === "OFF");
  const steps = (Number(value) - range[0]) / step;
  return steps >= 0 && Number(value) <= range[1] && Math.abs(steps - Math.round(steps)) < 1e-9;
}
