// Which settings can be compared and copied, and what a value of one display means on another.

/** @import { Attribute, Detail, Value } from "./types.js" */
import { checked } from "./attributes.js";

/** @typedef {{ attribute: Attribute, value: Value | null }} Setting */

/** Power and clocks are no settings. */
const NO_SETTING = /^(power|power_mode|clock_.*)$/;

/** @param {Detail} detail @returns {Map<string, Setting>} */
export function settingsIn({ info, state }) {
  const settings = new Map();
  for (const [name, given] of Object.entries(info.attributes)) {
    const attribute = checked(name, given);
    if (attribute.access === "rw" && !NO_SETTING.test(name)) {
      settings.set(name, { attribute, value: state[name] ?? null });
    }
  }
  return settings;
}

/**
 * A display's place in a wall is its own. Even the wall's size can move it.
 * @param {string} name
 * @param {Attribute} attribute
 */
export const belongsToWall = (name, { section }) => section === "wall" || name.startsWith("wall_");

/** A number that runs from least to most, on whatever scale. @param {Attribute} attribute */
const isLevel = ({ unit, section, range }) =>
  range !== undefined &&
  (unit === "%" || (unit === "" && ["main", "picture", "sound"].includes(section)));

/** @param {Attribute} attribute @param {Value} value */
function accepts({ options, range, step = 1 }, value) {
  if (!range) return options?.includes(String(value)) ?? (value === "ON" || value === "OFF");
  const steps = (Number(value) - range[0]) / step;
  return steps >= 0 && Number(value) <= range[1] && Math.abs(steps - Math.round(steps)) < 1e-9;
}

/**
 * The value that means the same on another display, if there is one. 25 % becomes 8 of 31.
 * @param {Setting} from
 * @param {Attribute} to
 * @returns {Value | undefined}
 */
export function equivalent({ attribute, value }, to) {
  if (value === null) return undefined;
  const hasSameScale =
    attribute.unit === to.unit && (to.unit !== "" || String(attribute.range) === String(to.range));
  if (hasSameScale && accepts(to, value)) return value;
  if (!attribute.range || !to.range || !isLevel(attribute) || !isLevel(to)) return undefined;

  /** @param {Attribute} level */
  const scaleOf = ({ unit, range = [] }) => (unit === "%" && range[0] >= 0 ? [0, 100] : range);
  const [[low, high], [toLow, toHigh]] = [scaleOf(attribute), scaleOf(to)];
  const exact = toLow + ((Number(value) - low) / (high - low)) * (toHigh - toLow);
  const step = to.step ?? 1;
  const rounded = to.range[0] + Math.round((exact - to.range[0]) / step) * step;
  return accepts(to, rounded) ? Number(rounded.toFixed(6)) : undefined;
}
