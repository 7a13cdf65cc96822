// Builds elements. Text only ever becomes text nodes, so no name can turn into markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {Child[]} children
 */
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...children.filter((child) => child instanceof Node || typeof child === "string"));
  return made;
}

/**
 * @param {string} label
 * @param {() => void} onclick
 */
export function button(label, onclick, className = "") {
  return element("button", { type: "button", className, onclick }, label);
}

/**
 * Leaves an unchanged text alone, which spares the layout and any selection in it.
 * @param {HTMLElement} target
 * @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/**
 * A switch that shows only what it is told. Neither on nor off is `null`.
 * @param {(on: boolean) => void} onWish
 */
export function toggle(onWish) {
  const made = button("", () => onWish(made.ariaChecked !== "true"), "toggle");
  made.role = "switch";
  /** @param {unknown} value */
  const show = (value) => {
    made.ariaChecked = String(value === "ON");
    made.classList.toggle("unknown", value !== "ON" && value !== "OFF");
  };
  return { element: made, show };
}

/**
 * @param {string} question
 * @param {string} action
 * @returns {Promise<boolean>}
 */
export function confirm(question, action) {
  const cancel = button("Cancel", () => dialog.close());
  const go = button(action, () => dialog.close("yes"), "danger");
  const dialog = element(
    "dialog",
    { ariaLabel: question },
    element("h2", {}, question),
    element("div", { className: "buttons" }, cancel, go),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    };
  });
}

/** What a menu shows while nothing is chosen. @param {string} label */
export function prompt(label) {
  const option = new Option(label, "", true, true);
  option.disabled = true;
  return option;
}
