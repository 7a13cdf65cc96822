// A remote control, with those keys that the display has.

/** @import { Attribute } from "../core/types.js" */
import { optionLabel } from "../core/words.js";
import { button, element } from "../ui/dom.js";
import { Feedback } from "../ui/feedback.js";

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
 * @param {import("../ui/controls.js").Send} send
 * @returns {import("../ui/controls.js").Control}
 */
export function remotePad({ options = [] }, send) {
  const feedback = new Feedback();
  /** @param {string} name */
  function key(name) {
    if (!options.includes(name)) return element("span");
    const face = COLOURS.includes(name) ? "" : (FACES.get(name) ?? optionLabel(name));
    return Object.assign(
      button(face, () => send(name, feedback), "key", true),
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
  return {
    element: pad,
    show(_value, enabled) {
      pad.disabled = !enabled;
      feedback.update();
    },
  };
}
