// A control for each kind of attribute, made from what the display's `info` says of it. It shows the
// value that the display has reported, except while it is in use or its command is on its way.

/** @import { Attribute, Value } from "../core/types.js" */
import { describeValue } from "../core/attributes.js";
import { announce } from "../core/link.js";
import { optionLabel } from "../core/words.js";
import { button, element, setText } from "./dom.js";
import { Feedback } from "./feedback.js";
import { commandMenu, prompt, slider, toggle } from "./inputs.js";

/**
 * @typedef {(value: Value) => void} Wish
 * @typedef {(value: Value, feedback: Feedback) => void} Send
 * @typedef {{ parts: HTMLElement[], show: (value: Value | null) => void }} Widget
 * @typedef {{ element: HTMLElement, show: (value: Value | null, enabled: boolean) => void }} Control
 */

/** @param {Attribute} attribute @returns {Widget} */
function reading(attribute) {
  const text = element("span", { className: "reading" });
  return { parts: [text], show: (value) => setText(text, describeValue(attribute, value)) };
}

/** @param {Attribute} attribute @param {Wish} wish @returns {Widget} */
function choice({ options = [], kind }, wish) {
  const select = commandMenu(wish);
  select.append(
    prompt(kind === "action" ? "Choose…" : "–"),
    ...options.map((each) => new Option(optionLabel(each), each)),
  );
  /** @param {Value | null} value */
  const show = (value) => {
    const shown = kind === "action" ? "" : String(value ?? "");
    if (select.value !== shown) select.value = shown;
  };
  return { parts: [select], show };
}

/** @param {Attribute} attribute @param {Wish} wish @returns {Widget} */
function number({ range = [], step = 1, unit, kind }, wish) {
  const limits = { min: String(range[0]), max: String(range[1]), step: String(step) };
  const box = element("input", { type: "number", placeholder: "–", ...limits });
  const submit = () => box.value !== "" && box.reportValidity() && wish(Number(box.value));
  box.onwheel = () => box.blur(); // The wheel would change its value.
  if (kind === "action") return { parts: [box, button("Go", submit)], show: () => {} };

  let isTyping = false;
  box.oninput = () => (isTyping = true);
  box.onchange = () => {
    isTyping = !box.validity.valid || box.value === "";
    submit();
  };
  box.onblur = () => ((isTyping = false), announce());
  const track = slider(limits, {
    onMove: (value) => (box.value = value),
    onEnd: (value) => (value === null ? announce() : wish(value)),
  });
  /** @param {Value | null} value */
  const show = (value) => {
    if (isTyping || track.isInUse()) return;
    if (box.value !== String(value ?? "")) box.value = String(value ?? "");
    track.show(String(value ?? range[0]));
  };
  const scale = unit || (range[0] === 0 ? `of ${range[1]}` : "");
  return { parts: [track.element, box, element("span", { className: "unit" }, scale)], show };
}

/** @param {Attribute} attribute @param {Wish} wish @returns {Widget} */
function widgetFor(attribute, wish) {
  if (!attribute.access.includes("w")) return reading(attribute);
  if (attribute.options) return choice(attribute, wish);
  if (attribute.range) return number(attribute, wish);
  if (attribute.kind === "switch") {
    const made = toggle((on) => wish(on ? "ON" : "OFF"));
    return { parts: [made.element], show: made.show };
  }
  return { parts: [button("Run", () => wish("PRESS"))], show: () => {} };
}

/** @param {Attribute} attribute @param {Send} send @returns {Control} */
export function control(attribute, send) {
  const feedback = new Feedback();
  /** @type {Value | null} */
  let wished = null;
  const { parts, show } = widgetFor(attribute, (value) => send((wished = value), feedback));
  const inputs = parts.filter((part) => "disabled" in part);
  for (const input of inputs) input.ariaLabel = attribute.label;
  const row = element(
    "div",
    { className: "control" },
    element("span", { className: "label" }, attribute.label),
    element("span", { className: "widget" }, ...parts),
    feedback.element,
  );
  return {
    element: row,
    show(value, enabled) {
      for (const input of inputs) input.disabled = !enabled;
      // A switch claims nothing until the display has.
      show(feedback.update() && attribute.kind !== "switch" ? wished : value);
    },
  };
}
