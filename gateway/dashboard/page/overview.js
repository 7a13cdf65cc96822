// The whole fleet: gateways in trouble, and then the displays that the query leaves.

/** @import { Display } from "./types.js" */
import { cardsView } from "./cards.js";
import { element, setChildren, setText } from "./dom.js";
import { fleet } from "./fleet.js";
import { gatewayAlerts } from "./gateways.js";
import { addressOf, byPlace, FILTERS, matcherFor, parseQuery, sorted } from "./query.js";
import { Selection, selectionBar } from "./selection.js";
import { tableView } from "./table.js";
import { toolbar } from "./toolbar.js";

const NO_DISPLAYS =
  "No displays yet. Add some to a gateway's configuration, and they appear here once it connects to the broker.";

export function overviewView() {
  let query = parseQuery("");
  /** @type {Display[]} By place. Starting from the last order makes sorting again quick. */
  let all = [];
  /** @type {Display[]} */
  let shown = [];
  const selection = new Selection(update);
  const alerts = gatewayAlerts();
  const tools = toolbar(change, () => selection.set(shown.map((display) => display.id)));
  const [cards, table] = [cardsView(selection), tableView(selection, change)];
  const empty = element("p", { className: "empty" });
  const list = element("div");
  const bar = selectionBar(selection);

  /** @type {import("./toolbar.js").Change} */
  function change(parts) {
    query = { ...query, ...parts };
    history.replaceState(null, "", addressOf(query));
    update();
  }

  function update() {
    if (fleet.link === "connecting") return;
    all = all.flatMap((display) => fleet.displays.get(display.id) ?? []);
    if (all.length < fleet.displays.size) all = [...new Set([...all, ...fleet.displays.values()])];
    const matching = all.sort(byPlace).filter(matcherFor(query));
    shown = sorted(matching.filter(FILTERS.get(query.show) ?? Boolean), query);

    const view = query.view === "table" ? table : cards;
    setText(empty, all.length > 0 ? "No display matches." : NO_DISPLAYS);
    setChildren(list, [shown.length > 0 ? view.element : empty]);
    view.show(shown, query);
    alerts.update();
    tools.update(query, all, matching);
    bar.update();
  }

  const page = element(
    "div",
    {},
    element("h1", { className: "unseen" }, "Displays"),
    alerts.element,
    tools.element,
    // Ahead of the list, so that the keyboard need not pass every display to get there.
    bar.element,
    list,
  );
  return {
    element: page,
    title: () => "Displays",
    update,
    address: () => addressOf(query),
    /** @param {string} text The query of the address. */
    open: (text) => void (query = parseQuery(text)),
  };
}
