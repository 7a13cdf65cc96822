// A remote control, with those keys that the display has.

/** @import { Attribute } from "./types.js" */
import { button, element } from "./dom.js";
import { optionLabel } from "./words.js";

const ROWS = [
  ["power", "input", "mute"],
  ["menu", "up", "info"],
  ["left", "ok", "right"],
  ["back", "down", "format"],
  ["volume_down", "", "volume_up"],
];
const DIGITS = ["1", "2", "3", "4", "5", "6", "7", "8", "9", "", "0", ""];
const COLOURS = ["red", "green", "yellow", "blue"];

/** @type {Map<string, string>} */
const FACES = new Map(
  Object.entries({
    up: "↑",
    down: "↓",
    left: "←",
    right: "→",
    volume_up: "Vol +",
    volume_down: "Vol −",
  }),
);

/**
 * @param {Attribute} attribute
 * @param {import("./controls.js").Send} send
 * @param {import("./commands.js").Feedback} feedback
 * @returns {import("./controls.js").Control}
 */
export function remotePad({ options = [] }, send, feedback) {
  /** @param {string} name */
  function key(name) {
    if (!options.includes(name)) return element("span");
    const face = COLOURS.includes(name) ? "" : (FACES.get(name) ?? optionLabel(name));
    return Object.assign(
      button(face, () => send(name), "key"),
      { ariaLabel: `Key ${optionLabel(name)}`, value: name },
    );
  }
  const placed = [...ROWS.flat(), ...DIGITS, ...COLOURS];
  const others = options.filter((name) => !placed.includes(name));
  /** @param {string[]} names */
  const block = (names, className = "keys") =>
    names.some((name) => options.includes(name)) &&
    element("div", { className }, ...names.map(key));
  const pad = element(
    "fieldset",
    { className: "remote" },
    block(ROWS.flat()),
    block([...DIGITS, ...others]),
    block(COLOURS, "keys colours"),
    feedback.element,
  );
  return { element: pad, show: (_value, enabled) => (pad.disabled = !enabled) };
}
