// The one form builder. A field is described, and gets its label, its input and its checks here.

import { element } from "./dom.js";

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {string} label
 * @property {"text" | "number" | "datetime-local" | "checkbox" | "choice"} type
 * @property {string | boolean} [value] What it starts with.
 * @property {[string, string][]} [choices] Each value with its label.
 * @property {Partial<HTMLInputElement>} [limits] Such as `min`, `max` and `required`.
 * @property {string} [hint]
 */

/** @param {Field} field */
function inputFor({ name, type, value, choices = [], limits }) {
  if (type === "choice") {
    const options = choices.map(([key, label]) => new Option(label, key, false, key === value));
    return element("select", { name }, ...options);
  }
  const start = type === "checkbox" ? { checked: value === true } : { value: String(value ?? "") };
  return element("input", { name, type, ...limits, ...start });
}

/**
 * `onSubmit` is called by `submit` and by the Enter key, and only while every field is valid.
 * @param {Field[]} fields
 * @param {{ onChange?: () => void, onSubmit?: () => void }} handlers
 */
export function form(fields, { onChange, onSubmit } = {}) {
  const inputs = new Map(fields.map((field) => [field.name, inputFor(field)]));
  const rows = fields.map(({ name, label, type, hint }) => {
    const parts = [element("span", {}, label), inputs.get(name)];
    return element(
      "div",
      { className: `field ${type}` },
      element("label", {}, ...(type === "checkbox" ? parts.reverse() : parts)),
      hint && element("p", { className: "note" }, hint),
    );
  });
  const made = element("form", { className: "fields" }, ...rows);
  made.onchange = () => onChange?.();
  made.onsubmit = (event) => {
    event.preventDefault();
    onSubmit?.();
  };
  /** @param {string} name */
  const input = (name) => /** @type {HTMLInputElement} */ (inputs.get(name));
  return { element: made, input, submit: () => made.requestSubmit() };
}
