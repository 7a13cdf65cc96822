// What has changed in the fleet, when, why and by whom.

/** @import { View } from "../core/types.js" */
import { Address } from "../core/address.js";
import { link } from "../core/link.js";
import { given } from "../core/query.js";
import { element } from "../ui/dom.js";
import { filterBar, historyCaveats, menu, NO_HISTORY } from "../ui/history_parts.js";
import { eventList } from "./event_list.js";

/** @type {Map<string, [string, Record<string, string>]>} */
const KINDS = new Map([
  ["", ["Everything", {}]],
  ["problems", ["Problems", { problem: "true" }]],
  ["power", ["Power", { attribute: "power" }]],
  ["source", ["Input", { attribute: "source" }]],
  ["changes", ["Any changed value", { type: "changed" }]],
  ["commands", ["Changes by a command", { cause: "command" }]],
  ["local", ["Changes at the display", { cause: "display" }]],
  ["holds", ["Holds and pauses", { type: "hold,paused" }]],
  ["gateway", ["Starts, stops and reloads", { type: "started,stopped,configuration,clock" }]],
]);

/** @returns {View} */
export function activityView() {
  const defaults = { show: "", gateway: "", display: "", by: "", from: "", to: "", page: "1" };
  const address = new Address("#/activity", defaults);
  const filters = filterBar((parts) => (address.change(parts), update()));
  filters.add(
    "show",
    "Show",
    menu(Object.fromEntries([...KINDS].map(([kind, [label]]) => [kind, label]))),
  );
  filters.addGateway();
  filters.add("display", "Display's key", element("input", { type: "search", placeholder: "Any" }));
  filters.add("by", "By", element("input", { type: "search", placeholder: "Anybody" }));
  filters.add("from", "From", element("input", { type: "date" }));
  filters.add("to", "To", element("input", { type: "date" }));
  const exporter = element("a", { className: "button" }, "Export CSV");
  const [caveats, list] = [historyCaveats(), eventList(100, true)];
  const panel = element("section", { className: "panel" }, list.element);
  const body = element("div", {}, caveats.element, filters.element, panel);
  const off = element("p", { className: "empty" }, NO_HISTORY);

  function update() {
    body.hidden = exporter.hidden = !link.status?.history;
    off.hidden = !link.status || !body.hidden;
    if (body.hidden) return;
    const { show, gateway, display, by, from, to } = address.query;
    const parameters = given({
      ...KINDS.get(show)?.[1],
      gateway: gateway.trim(),
      display: display.trim(),
      by,
      from,
      to,
    });
    exporter.href = `api/activity.csv?${new URLSearchParams(parameters)}`;
    list.show(parameters);
    caveats.show(list.isSimulated());
  }
  const head = element(
    "header",
    { className: "page-head" },
    element("h1", {}, "Activity"),
    exporter,
  );
  return {
    element: element("div", {}, head, body, off),
    title: () => "Activity",
    request: () => ["status", {}],
    take() {},
    update,
    open: (query) => (address.read(query), filters.show(address.query)),
    close: list.close,
  };
}
