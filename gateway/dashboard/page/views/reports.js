// Availability, hours and energy for any span of dates.

/** @import { Report, View } from "../core/types.js" */
import { Address } from "../core/address.js";
import { link, serverNow } from "../core/link.js";
import { given, SlowQuery } from "../core/query.js";
import { count } from "../core/words.js";
import { say } from "../core/zone.js";
import { button, element, setText } from "../ui/dom.js";
import { filterBar, historyCaveats, menu, NO_HISTORY } from "../ui/history_parts.js";
import { pager } from "../ui/pager.js";
import { reportParts } from "./report_tables.js";

const ORDERS = {
  "": "Lowest availability",
  outages: "Most outages",
  unknown: "Most unknown time",
  energy: "Most energy",
  name: "Gateway and key",
};
const METHOD =
  "Availability is the time showing, out of the time showing or with a problem, while the plan said on. " +
  "Unknown time counts as neither. Days are those of each gateway's own zone. Energy is an estimate from the displays' watts.";

/** The first and the last day of each, by the browser's calendar. */
function usualSpans() {
  const now = new Date(serverNow());
  const [year, month, day] = [now.getFullYear(), now.getMonth(), now.getDate()];
  /** @param {number} inMonth @param {number} onDay */
  const date = (inMonth, onDay) =>
    new Date(Date.UTC(year, inMonth, onDay)).toISOString().slice(0, 10);
  const to = date(month, day);
  return {
    "Last 7 days": { from: date(month, day - 6), to },
    "Last 30 days": { from: date(month, day - 29), to },
    "This month": { from: date(month, 1), to },
    "Last month": { from: date(month - 1, 1), to: date(month, 0) },
  };
}

/** @param {string} date */
const inWords = (date) => say(Date.parse(date), { dateStyle: "long" });

/** @returns {View} */
export function reportsView() {
  const defaults = { from: "", to: "", gateway: "", search: "", sort: "", page: "1" };
  const address = new Address("#/reports", defaults);
  /** @type {SlowQuery<Report>} */
  const query = new SlowQuery("page/report");
  /** @type {Report | undefined} */
  let shown;
  /** @param {Partial<typeof defaults>} parts */
  const change = (parts) => (address.change({ ...span(), ...parts }), update());
  const span = () => {
    const usual = usualSpans()["Last 30 days"];
    return { from: address.query.from || usual.from, to: address.query.to || usual.to };
  };
  const showFilters = () => filters.show({ ...address.query, ...span() });

  const filters = filterBar(change);
  filters.add("from", "From", element("input", { type: "date" }));
  filters.add("to", "To", element("input", { type: "date" }));
  filters.addGateway();
  filters.add(
    "search",
    "Search",
    element("input", { type: "search", placeholder: "Name or area" }),
  );
  filters.add("sort", "First", menu(ORDERS));
  const spans = Object.entries(usualSpans()).map(([label, dates]) =>
    button(label, () => (change(dates), showFilters()), "chip"),
  );
  const exporter = element("a", { className: "button" }, "Export CSV");
  const actions = element(
    "div",
    { className: "chips" },
    button("Print", () => print()),
    exporter,
  );
  const subtitle = element("p", { className: "note" });
  const note = element("p", { className: "empty", role: "status" });
  const [caveats, figures] = [historyCaveats(), element("div")];
  const pages = pager((page) => (change({ page }), scrollTo(0, 0)));
  const body = element(
    "div",
    {},
    caveats.element,
    element("div", { className: "chips spans" }, ...spans),
    filters.element,
    figures,
    pages.element,
  );

  /** @param {Report} report */
  function draw(report) {
    const { from, to } = span();
    const { gateway, search } = address.query;
    const addressOf = (/** @type {string} */ id) =>
      `#/reports?${new URLSearchParams({ from, to, gateway: id })}`;
    const scope = [gateway, search && `"${search}"`, count(report.window.total, "display")];
    const made = new Date(serverNow()).toLocaleString([], {
      dateStyle: "medium",
      timeStyle: "short",
    });
    setText(
      subtitle,
      [`${inWords(from)} to ${inWords(to)}`, ...scope, `as of ${made}`].filter(Boolean).join(" · "),
    );
    if (report.window.total > 0) {
      figures.append(
        ...reportParts(report, addressOf),
        element("p", { className: "note" }, METHOD),
      );
    }
  }

  function update() {
    body.hidden = actions.hidden = !link.status?.history;
    const parameters = { ...address.query, ...span(), gateway: address.query.gateway.trim() };
    if (!body.hidden) query.want(parameters);
    exporter.href = `api/report.csv?${new URLSearchParams(given({ ...parameters, page: "", sort: "" }))}`;
    if (query.answer !== shown) {
      shown = query.answer;
      figures.replaceChildren();
      setText(subtitle, "");
      if (shown) draw(shown);
    }
    const nothing = shown?.window.total === 0 ? "No display of that kind has been recorded." : "";
    setText(
      note,
      link.status && body.hidden ? NO_HISTORY : query.error || (shown ? nothing : "Adding up…"),
    );
    note.hidden = !note.textContent;
    caveats.show(shown?.is_simulated ?? false);
    pages.show(shown?.window);
  }
  const title = element("div", {}, element("h1", {}, "Reports"), subtitle);
  return {
    element: element(
      "div",
      {},
      element("header", { className: "page-head" }, title, actions),
      body,
      note,
    ),
    title: () => `Report, ${span().from} to ${span().to}`,
    request: () => ["status", {}],
    take() {},
    update,
    open: (text) => (address.read(text), showFilters()),
    close: () => query.cancel(),
  };
}
