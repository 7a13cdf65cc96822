// The overview as a table.

/** @import { Display } from "./types.js" */
/** @import { Query } from "./query.js" */
import { COLUMNS, textIn } from "./columns.js";
import { button, element, setText, whenChanged } from "./dom.js";
import { fleet } from "./fleet.js";
import { lazyList } from "./lazy.js";
import { conditionOf } from "./trouble.js";

const ROW_HEIGHT = 42;

/**
 * @param {import("./selection.js").Selection} selection
 * @param {import("./toolbar.js").Change} change
 */
export function tableView(selection, change) {
  /** @type {string[]} */
  let chosen = [];
  let sort = "";
  const heads = [...COLUMNS].map(([key, { label }]) => {
    const sorter = button(label, () => change({ sort: sort === key ? `-${key}` : key }));
    return { key, cell: element("th", { scope: "col", className: key }, sorter) };
  });
  const head = element("thead", {}, element("tr", {}, ...heads.map(({ cell }) => cell)));
  const table = element("table", { className: "fleet" });

  /** @param {Display} first */
  function row({ id }) {
    const box = selection.boxFor(id);
    const name = element("a", { href: `#/display/${id}` });
    const cells = [...COLUMNS].slice(1).map(([key, column]) => {
      const text = element("span");
      return { key, column, text, cell: element("td", { className: key }, text) };
    });
    const line = element(
      "tr",
      {},
      element("th", { scope: "row" }, element("div", {}, box.element, name)),
      ...cells.map(({ cell }) => cell),
    );
    const ifNew = whenChanged();
    /** @param {Display} display */
    const draw = (display) => {
      box.show(display.name);
      setText(name, display.name);
      for (const { key, column, text, cell } of cells) {
        cell.hidden = !chosen.includes(key);
        setText(text, textIn(column, display));
        if (key === "status") text.className = `pill ${conditionOf(display)}`;
      }
    };
    /** @param {Display} display */
    const update = (display) =>
      ifNew([display, selection.has(id), chosen, fleet.link], () => draw(display));
    return { element: line, update };
  }

  const lazy = lazyList(table, {
    block: () => element("tbody"),
    row,
    height: (rows) => rows * ROW_HEIGHT,
  });

  /** @param {Display[]} displays In order. @param {Query} query */
  function show(displays, query) {
    [chosen, sort] = [["name", ...query.columns.split(",")], query.sort];
    for (const { key, cell } of heads) {
      cell.hidden = !chosen.includes(key);
      cell.ariaSort = sort === key ? "ascending" : sort === `-${key}` ? "descending" : null;
    }
    lazy.show([{ key: "", heads: [head], items: displays }]);
  }
  return { element: element("div", { className: "panel scrolls" }, table), show };
}
