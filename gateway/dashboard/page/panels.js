// A page that is a list of panels.

/** @import { View } from "./types.js" */
import { element } from "./dom.js";
import { fleet } from "./fleet.js";
import { lazyList } from "./lazy.js";

const PANEL_HEIGHT = 300;

/**
 * @template {{ id: string }} Item
 * @param {string} title
 * @param {string} nothing What to say while there are no items.
 * @param {() => Item[]} items
 * @param {(item: Item) => { element: HTMLElement, update: (item: Item) => void }} row
 * @returns {View}
 */
export function panelsView(title, nothing, items, row) {
  const list = element("div");
  const empty = element("p", { className: "empty" }, nothing);
  const lazy = lazyList(list, {
    block: () => element("div"),
    row,
    height: (panels) => panels * PANEL_HEIGHT,
  });
  function update() {
    const all = items();
    empty.hidden = all.length > 0 || fleet.link === "connecting";
    lazy.show([{ key: "", items: all }]);
  }
  const page = element("div", {}, element("h1", { className: "unseen" }, title), list, empty);
  return { element: page, title: () => title, update, close: lazy.close };
}
