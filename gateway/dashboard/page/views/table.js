// The overview as a table.

/** @import { Display } from "../core/types.js" */
/** @import { Change, Query } from "./overview.js" */
import { button, element, keyedRows, setChildren, setText } from "../ui/dom.js";
import { Feedback } from "../ui/feedback.js";
import { conditionOf, remedyButton } from "../ui/status.js";
import { COLUMNS } from "./columns.js";

/** @param {import("./selection.js").Selection} selection @param {Change} change */
export function tableView(selection, change) {
  /** @type {string[]} */
  let chosen = [];
  let sort = "";
  const heads = [...COLUMNS].map(([key, { label }]) => {
    const sorter = button(label, () => change({ sort: sort === key ? `-${key}` : key }), "", true);
    return { key, cell: element("th", { scope: "col", className: key }, sorter) };
  });
  const head = element("thead", {}, element("tr", {}, ...heads.map(({ cell }) => cell)));
  const body = element("tbody");

  const rowsFor = keyedRows((/** @type {Display} */ { id }) => {
    const box = selection.checkbox();
    const name = element("a", { href: `#/display/${id}` });
    const feedback = new Feedback();
    const remedy = remedyButton(feedback);
    const cells = [...COLUMNS].slice(1).map(([key, column]) => {
      const text = element("span");
      const more = key === "trouble" ? [remedy.element, feedback.element] : [];
      return { key, column, text, cell: element("td", { className: key }, text, ...more) };
    });
    const line = element(
      "tr",
      {},
      element("th", { scope: "row" }, element("div", {}, box.element, name)),
      ...cells.map(({ cell }) => cell),
    );
    /** @param {Display} display */
    function update(display) {
      box.show(display);
      setText(name, display.name);
      for (const { key, column, text, cell } of cells) {
        cell.hidden = !chosen.includes(key);
        if (!cell.hidden) setText(text, column.text(display));
        if (key === "status") text.className = `pill ${conditionOf(display).tone}`;
      }
      remedy.show(display);
      feedback.update();
    }
    return { element: line, update };
  });

  /** @param {Display[]} displays In order. @param {Query} query */
  function show(displays, query) {
    [chosen, sort] = [["name", ...query.columns.split(",")], query.sort];
    for (const { key, cell } of heads) {
      cell.hidden = !chosen.includes(key);
      cell.ariaSort = sort === key ? "ascending" : sort === `-${key}` ? "descending" : null;
    }
    setChildren(body, rowsFor(displays));
  }
  const table = element("table", { className: "fleet" }, head, body);
  return { element: element("div", { className: "panel scrolls" }, table), show };
}
