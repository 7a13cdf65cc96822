// The whole fleet: what needs attention, and then the displays that the query leaves.

/** @import { Overview } from "../core/types.js" */
import { Address } from "../core/address.js";
import { asKnown, freshness, isAdmin, knowsFleet } from "../core/freshness.js";
import { link, refresh } from "../core/link.js";
import { element, setChildren, setText } from "../ui/dom.js";
import { pager } from "../ui/pager.js";
import { ownTroubles } from "./alerts.js";
import { cardsView } from "./cards.js";
import { USUAL_COLUMNS } from "./columns.js";
import { gatewayAlerts } from "./gateways.js";
import { scheduleNotices } from "./schedules.js";
import { Selection, selectionBar } from "./selection.js";
import { swapNotices } from "./setup/swaps.js";
import { tableView } from "./table.js";
import { toolbar } from "./toolbar.js";

const NO_DISPLAYS =
  "No displays yet. They appear here once a gateway connects to the broker, if the dashboard's account may read its topics.";

const DEFAULTS = {
  view: "cards",
  show: "all",
  search: "",
  gateway: "",
  area: "",
  model: "",
  sort: "", // A column, with a minus ahead of it for the reverse order.
  columns: USUAL_COLUMNS,
  page: "1",
};
/**
 * @typedef {typeof DEFAULTS} Query
 * @typedef {(change: Partial<Query>) => void} Change
 */

export function overviewView() {
  const address = new Address("#/", DEFAULTS);
  /** @type {Overview | undefined} */
  let overview;
  let place = { address: "", page: 0, table: 0, focused: /** @type {Element | null} */ (null) };
  const selection = new Selection();
  const [own, alerts, schedules] = [ownTroubles(), gatewayAlerts(), scheduleNotices()];
  const tools = toolbar(change, () => selection.setMatches(parameters()));
  const [cards, table] = [cardsView(selection), tableView(selection, change)];
  const empty = element("p", { className: "empty" });
  const start = element("a", { className: "button", href: "#/setup" }, "Set up displays");
  const nothing = element("div", { className: "nothing" }, empty, start);
  const swaps = swapNotices();
  const list = element("div");
  const bar = selectionBar(selection);
  const pages = pager((page) => {
    change({ page });
    table.element.scrollTop = 0;
    tools.tools.scrollIntoView();
  });

  function parameters() {
    const { view, show, search, gateway, area, model, sort, page } = address.query;
    return { show, search, gateway, area, model, page, sort: view === "table" ? sort : "" };
  }

  /** @type {Change} */
  function change(parts) {
    address.change(parts.columns === undefined ? parts : { ...parts, page: address.query.page });
    refresh();
    update();
  }

  function whyEmpty() {
    if (!overview || !knowsFleet()) return "Not known yet.";
    const { show, search, gateway, area, model } = address.query;
    return show === "all" && !(search || gateway || area || model)
      ? NO_DISPLAYS
      : "No display matches.";
  }

  function update() {
    const { query } = address;
    const focused = document.activeElement;
    const displays = overview?.displays.map(asKnown) ?? [];
    const shown = query.view === "table" ? table : cards;
    setText(empty, whyEmpty());
    setChildren(list, [displays.length > 0 ? shown.element : nothing]);
    start.hidden = !isAdmin() || whyEmpty() !== NO_DISPLAYS;
    if (shown === table) table.show(displays, query);
    else if (overview) cards.show(displays, overview);
    // A card that moves to another heading loses the focus.
    if (focused instanceof HTMLElement && document.activeElement === document.body) {
      focused.focus({ preventScroll: true });
    }
    const isLoading = freshness(link.status?.freshness).cause === "waiting";
    const hasCounts = knowsFleet() || (isLoading && Boolean(overview?.counts.all));
    tools.update(query, parameters(), hasCounts ? overview?.counts : undefined);
    own.show();
    swaps.show();
    alerts.show(link.trouble ? undefined : overview?.gateways);
    schedules.show(overview?.schedules);
    pages.show(overview?.window);
    bar.update(displays);
  }

  const page = element(
    "div",
    {},
    element("h1", { className: "unseen" }, "Displays"),
    own.element,
    alerts.element,
    swaps.element,
    tools.counts,
    schedules.element,
    tools.tools,
    // Ahead of the list, so that the keyboard need not pass every display to get there.
    bar.element,
    list,
    pages.element,
  );
  return {
    element: page,
    title: () => "Displays",
    address: () => address.toString(),
    request: () => /** @type {[string, Record<string, string>]} */ (["displays", parameters()]),
    take: (/** @type {Overview} */ answer) => void (overview = answer),
    update,
    /** @param {string} query */
    open(query) {
      address.read(query);
      if (address.toString() !== place.address) return;
      scrollTo(0, place.page);
      table.element.scrollTop = place.table;
      if (place.focused instanceof HTMLElement) place.focused.focus({ preventScroll: true });
    },
    close() {
      const focused = page.contains(document.activeElement) ? document.activeElement : null;
      place = {
        address: address.toString(),
        page: scrollY,
        table: table.element.scrollTop,
        focused,
      };
    },
  };
}
