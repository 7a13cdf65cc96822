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
 * The second click of a double click does nothing, unless the button `repeats`. It could otherwise
 * undo the first, or answer the question that the first has opened.
 * @param {string} label
 * @param {() => void} act
 */
export function button(label, act, className = "", repeats = false) {
  /** @param {MouseEvent} click */
  const onclick = ({ detail }) => void ((repeats || detail < 2) && act());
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
 * Returns a function that gives the elements for a list of items. An item keeps its element from one
 * call to the next.
 * @template {{ id: unknown }} Item
 * @param {(item: Item) => { element: HTMLElement, update: (item: Item) => void }} make
 * @param {(item: Item) => unknown} keyOf
 * @returns {(items: Item[]) => HTMLElement[]}
 */
export function keyedRows(make, keyOf = (item) => item.id) {
  /** @type {Map<unknown, ReturnType<typeof make>>} */
  let rows = new Map();
  return (items) => {
    const former = rows;
    rows = new Map();
    return items.map((item) => {
      const row = former.get(keyOf(item)) ?? make(item);
      rows.set(keyOf(item), row);
      row.update(item);
      return row.element;
    });
  };
}
