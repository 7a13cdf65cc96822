// A control for each kind of attribute, made from what the display's `info` says of it.

/** @import { Attribute, Value } from "./types.js" */
import { describeValue } from "./attributes.js";
import { button, commandMenu, confirm, element, prompt, setText, toggle } from "./dom.js";
import { optionLabel } from "./words.js";

/**
 * @typedef {(value: Value) => void} Send
 * @typedef {{ parts: HTMLElement[], show: (value: Value | null) => void }} Widget
 * @typedef {{ element: HTMLElement, show: (value: Value | null, enabled: boolean) => void }} Control
 */

/** @param {Attribute} attribute @returns {Widget} */
function reading(attribute) {
  const text = element("span", { className: "reading" });
  return { parts: [text], show: (value) => setText(text, describeValue(attribute, value)) };
}

/** @param {Attribute} attribute @param {Send} send @returns {Widget} */
function choice({ options = [], kind }, send) {
  const select = commandMenu(send);
  select.append(
    prompt(kind === "action" ? "Choose…" : "–"),
    ...options.map((each) => new Option(optionLabel(each), each)),
  );
  /** @param {Value | null} value */
  const show = (value) => {
    const shown = String(value ?? "");
    if (select.value !== shown) select.value = shown;
  };
  return { parts: [select], show };
}

/** @param {Attribute} attribute @param {Send} send @returns {Widget} */
function number({ range = [], step = 1, unit, kind }, send) {
  const limits = { min: String(range[0]), max: String(range[1]), step: String(step) };
  const box = element("input", { type: "number", placeholder: "–", ...limits });
  const slider = element("input", { type: "range", ...limits });
  const submit = () => box.value !== "" && box.reportValidity() && send(Number(box.value));
  if (kind === "action") return { parts: [box, button("Go", submit)], show: () => {} };

  let isEditing = false; // A change at the display must not pull a value from under the hand.
  slider.oninput = () => ((isEditing = true), (box.value = slider.value));
  box.oninput = () => (isEditing = true);
  slider.onchange = box.onchange = () => ((isEditing = false), submit());
  slider.onblur = box.onblur = () => (isEditing = false);
  /** @param {Value | null} value */
  const show = (value) => {
    if (isEditing) return;
    box.value = String(value ?? "");
    slider.value = String(value ?? range[0]);
  };
  return { parts: [slider, box, element("span", { className: "unit" }, unit)], show };
}

/** @param {string} name @param {Attribute} attribute @param {Send} send @returns {Widget} */
function widgetFor(name, attribute, send) {
  if (!attribute.access.includes("w")) return reading(attribute);
  if (attribute.options) return choice(attribute, send);
  if (attribute.range) return number(attribute, send);
  if (attribute.kind === "switch") {
    const made = toggle((on) => send(on ? "ON" : "OFF"));
    return { parts: [made.element], show: made.show };
  }
  const press = async () => {
    if (name !== "reset" || (await confirm("Reset all of this display's settings?", "Reset")))
      send("PRESS");
  };
  return { parts: [button("Run", press)], show: () => {} };
}

/**
 * @param {string} name
 * @param {Attribute} attribute
 * @param {Send} send
 * @param {import("./commands.js").Feedback} feedback
 * @returns {Control}
 */
export function control(name, attribute, send, feedback) {
  const { parts, show } = widgetFor(name, attribute, send);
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
      if (!feedback.isPending) show(value);
    },
  };
}
