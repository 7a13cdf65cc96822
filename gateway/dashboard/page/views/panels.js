// A page that is a list of panels, with a search once there are many.

/** @import { View, Window } from "../core/types.js" */
import { Address } from "../core/address.js";
import { knowsFleet } from "../core/freshness.js";
import { refresh } from "../core/link.js";
import { element, keyedRows, setChildren, setText } from "../ui/dom.js";
import { pager } from "../ui/pager.js";

/**
 * @template {{ id: string }} Item
 * @param {string} title Its route is the same in lower case.
 * @param {string} nothing What to say if there are no items.
 * @param {(item: Item) => { element: HTMLElement, update: (item: Item) => void }} panel
 * @returns {View}
 */
export function panelsView(title, nothing, panel) {
  const route = title.toLowerCase();
  const address = new Address(`#/${route}`, { search: "", gateway: "", page: "1" });
  /** @type {{ window: Window, items: Item[] } | undefined} */
  let answer;
  /** @param {Partial<typeof address.query>} parts */
  const change = (parts) => (address.change(parts), refresh());
  const search = element("input", {
    type: "search",
    placeholder: `Search ${route}`,
    ariaLabel: "Search",
    hidden: true,
    oninput: () => change({ search: search.value }),
  });
  const list = element("div");
  const empty = element("p", { className: "empty" });
  const pages = pager((page) => (change({ page }), scrollTo(0, 0)));
  const panelsFor = keyedRows(panel);

  function update() {
    const items = answer?.items ?? [];
    const why = address.query.search ? "Nothing matches." : nothing;
    setText(empty, answer && knowsFleet() ? why : "Not known yet.");
    empty.hidden = items.length > 0;
    search.hidden &&= items.length < 4 && !address.query.search;
    setChildren(list, panelsFor(items));
    pages.show(answer?.window);
  }
  const head = element("header", { className: "page-head" }, element("h1", {}, title), search);
  return {
    element: element("div", {}, head, list, empty, pages.element),
    title: () => title,
    request: () => [route, address.query],
    take: (latest) => void (answer = latest),
    update,
    open(query) {
      address.read(query);
      search.value = address.query.search;
    },
  };
}
