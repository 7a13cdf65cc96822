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
 * Leaves the children that stay where they are, which spares the layout and the focus.
 * @param {HTMLElement} parent
 * @param {HTMLElement[]} children
 */
export function setChildren(parent, children) {
  const wanted = new Set(/** @type {Element[]} */ (children));
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = child.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

/**
 * Returns a function that runs `work` whenever its key is not the same as last time.
 * @returns {(key: unknown, work: () => void) => void}
 */
export function whenChanged() {
  let last = "";
  return (key, work) => {
    const text = JSON.stringify(key);
    if (text !== last) work();
    last = text;
  };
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

/**
 * A menu whose choices send commands. On a closed menu, an arrow or a letter would choose an entry
 * and carry it out, so here such a key only opens the menu.
 * @param {(value: string) => void} onChoice
 */
export function commandMenu(onChoice) {
  const select = element("select");
  select.onchange = () => onChoice(select.value);
  select.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || !/^(Arrow.*|Page.*|Home|End|\S)$/.test(event.key)) return;
    event.preventDefault();
    select.showPicker?.();
  };
  return select;
}

/**
 * A command menu that always shows its own label.
 * @param {string} label
 * @param {(value: string) => void} onChoice
 */
export function actionMenu(label, onChoice) {
  const select = commandMenu((value) => {
    onChoice(value);
    select.value = "";
  });
  select.ariaLabel = label;
  const ifNew = whenChanged();
  /** @param {string[]} values @param {(value: string) => string} describe */
  const offer = (values, describe = String) =>
    ifNew(values, () => {
      select.hidden = values.length === 0;
      const options = values.map((value) => new Option(describe(value), value));
      select.replaceChildren(prompt(label), ...options);
    });
  return { element: select, offer };
}
