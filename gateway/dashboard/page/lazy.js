// A long list that has elements only for what is in or near the window.
//
// The items are cut into blocks. A block that is far from the window is an empty element of about
// the right height, so that the scroll bar still covers the whole list.

import { setChildren } from "./dom.js";

const BLOCK_SIZE = 24;

/**
 * @template {{ id: string }} Item
 * @param {HTMLElement} parent
 * @param {object} style
 * @param {() => HTMLElement} style.block Makes the element that holds a block's rows.
 * @param {(item: Item) => { element: HTMLElement, update: (item: Item) => void }} style.row
 * @param {(count: number) => number} style.height A guess in pixels, for this many rows.
 */
export function lazyList(parent, style) {
  /** @typedef {{ element: HTMLElement, items: Item[], isNear: boolean }} Block */
  /** @type {Map<string, Block>} */
  let blocks = new Map();
  /** @type {WeakMap<Element, Block>} */
  const blockOf = new WeakMap();
  /** @type {Map<string, ReturnType<typeof style.row>>} */
  let rows = new Map();

  /** @param {Block} block @param {number} height */
  const setHeight = (block, height) => block.element.style.setProperty("--height", `${height}px`);

  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting, boundingClientRect } of entries) {
        const block = /** @type {Block} */ (blockOf.get(target));
        if (block.isNear && boundingClientRect.height) setHeight(block, boundingClientRect.height);
        block.isNear = isIntersecting;
      }
      fill(document.activeElement);
    },
    { root: document, rootMargin: "400px" },
  );

  /** A row keeps its element, and the focus, when it moves. @param {Element | null} focused */
  function fill(focused) {
    const former = rows;
    rows = new Map();
    for (const { element, items, isNear } of blocks.values()) {
      const wanted = (isNear || element.contains(focused) ? items : []).map((item) => {
        const row = former.get(item.id) ?? style.row(item);
        rows.set(item.id, row);
        row.update(item);
        return row.element;
      });
      setChildren(element, wanted);
    }
    if (focused instanceof HTMLElement && focused !== document.activeElement) {
      focused.focus({ preventScroll: true });
    }
  }

  /** @param {{ key: string, heads?: HTMLElement[], items: Item[] }[]} sections */
  function show(sections) {
    const [focused, former] = [document.activeElement, blocks];
    /** @type {HTMLElement[]} */
    const children = [];
    blocks = new Map();
    for (const { key, heads = [], items } of sections) {
      children.push(...heads);
      for (let start = 0; start < items.length; start += BLOCK_SIZE) {
        const name = `${start} ${key}`;
        const part = items.slice(start, start + BLOCK_SIZE);
        // The first few start out filled, so that a short list never flickers.
        const block = former.get(name) ?? {
          element: style.block(),
          items: [],
          isNear: blocks.size < 4,
        };
        if (block.items.length !== part.length) setHeight(block, style.height(part.length));
        if (!former.delete(name)) {
          block.element.classList.add("lazy");
          blockOf.set(block.element, block);
          observer.observe(block.element);
        }
        block.items = part;
        blocks.set(name, block);
        children.push(block.element);
      }
    }
    for (const { element } of former.values()) observer.unobserve(element);
    setChildren(parent, children);
    fill(focused);
  }
  return { show, close: () => observer.disconnect() };
}
