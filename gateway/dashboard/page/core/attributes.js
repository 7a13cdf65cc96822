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

/**
 * A number without a unit gets its scale, as in "8 of 31".
 * @param {Attribute} attribute
 * @param {Value | null | undefined} value
 */
export function describeValue({ kind, unit, range, access }, value) {
  if (value === null || value === undefined) return "–";
  if (kind === "switch") return value === "ON" ? "Yes" : "No";
  if (kind === "option") return optionLabel(value);
  const scale = range?.[0] === 0 && access === "rw" ? `of ${range[1]}` : "";
  return `${value} ${unit || scale}`.trim();
}
