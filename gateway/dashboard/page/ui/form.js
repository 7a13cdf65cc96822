// The one form builder. A field is described, and gets its label, its input and its checks here.

import { element } from "./dom.js";

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {string} label
 * @property {"text" | "password" | "number" | "date" | "time" | "datetime-local" | "checkbox" | "choice"} type
 * @property {string | boolean} [value] What it starts with.
 * @property {[string, string][]} [choices] Each value with its label.
 * @property {Partial<HTMLInputElement>} [limits] Such as `min`, `max` and `required`.
 * @property {string} [hint]
 */

/** @param {Field} field */
function inputFor({ name, type, value, choices = [], limits }) {
  if (type === "choice") {
    const options = choices.map(([key, label]) => new Option(label, key, false, key === value));
    const { required = false, disabled = false } = limits ?? {};
    return element("select", { name, required, disabled }, ...options);
  }
  const start = type === "checkbox" ? { checked: value === true } : { value: String(value ?? "") };
  // A browser would else put the user's own password into that of a display.
  const autocomplete = type === "password" ? "new-password" : "";
  return element("input", { name, type, autocomplete, ...limits, ...start });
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
  const start = new Map([...inputs].map(([name, { value }]) => [name, value]));
  return { element: made, input, start, submit: () => made.requestSubmit() };
}

/**
 * The fields that are no longer as they started, as a merge patch: one that has been emptied is null.
 * @param {ReturnType<typeof form>} fields
 * @returns {Record<string, any>}
 */
export function changesIn({ input, start }) {
  const changed = [...start.keys()].filter((name) => input(name).value !== start.get(name));
  return Object.fromEntries(
    changed.map((name) => {
      const { type, value } = input(name);
      const text = type === "password" ? value : value.trim();
      return [name, text === "" ? null : type === "number" ? Number(text) : text];
    }),
  );
}
