// The gateways: what is wrong with them, and each one's ports with their load and errors.

/** @import { Gateway, Port } from "../core/types.js" */
import { explain, freshness, sinceWords } from "../core/freshness.js";
import { count, sentence } from "../core/words.js";
import { element, whenChanged } from "../ui/dom.js";
import { panelsView } from "./panels.js";

const COLUMNS = ["Port", "State", "Load", "Requests", "Retries", "Timeouts", "Bad frames"];

/** @param {Port} port */
function portRow(port) {
  const [tone, word] = port.error
    ? ["bad", "Down"]
    : port.open
      ? ["good", "Open"]
      : ["calm", "Idle"];
  const meter = element("meter", {
    value: port.load,
    low: 0.7,
    high: 0.9,
    optimum: 0,
    ariaLabel: "Load",
  });
  const counts = [port.requests, port.retries, port.timeouts, port.bad_frames];
  return element(
    "tr",
    {},
    element(
      "th",
      { scope: "row" },
      port.name,
      port.error && element("p", { className: "note" }, sentence(port.error)),
    ),
    element("td", {}, element("span", { className: `pill ${tone}` }, word)),
    element("td", {}, meter, ` ${Math.round(100 * port.load)} %`),
    ...counts.map((number, at) =>
      element(
        "td",
        { className: "count" },
        number.toLocaleString(),
        element("span", { className: "note" }, ` ${COLUMNS[at + 3].toLowerCase()}`),
      ),
    ),
  );
}

/** @param {Gateway} gateway */
function alertsFor({ id, displays, reload_error, state_error, ...gateway }) {
  const fact = freshness(gateway.freshness);
  /** @param {string} tone @param {string} what @param {string} advice @param {string} [error] */
  const alert = (tone, what, advice, error) =>
    element(
      "div",
      { className: `advice ${tone}` },
      element("p", {}, element("strong", {}, `The gateway ${id} ${what}. `), advice),
      error && element("pre", {}, error),
    );
  if (fact.cause === "gateway_down") {
    const advice =
      `Nothing is known about its ${count(displays, "display")}${sinceWords(fact)}. ` +
      "Check its power, its network and its log. Its schedules may still be running.";
    return [alert("bad", "is down", advice)];
  }
  const again = "It runs on as before. Correct the file, and reload it again.";
  return [
    ...(reload_error ? [alert("warm", "has rejected a reload", again, reload_error)] : []),
    ...(state_error
      ? [alert("warm", "cannot store its holds and events", sentence(state_error))]
      : []),
  ];
}

/** For the top of the overview. */
export function gatewayAlerts() {
  const alerts = element("div");
  const ifNew = whenChanged();
  /** @param {{ total: number, items: Gateway[] }} [troubled] */
  const show = ({ total, items } = { total: 0, items: [] }) =>
    ifNew([total, items], () => {
      alerts.replaceChildren(...items.flatMap(alertsFor));
      if (total === items.length) return;
      const words = `See all ${count(total, "gateway")} in trouble`;
      alerts.append(element("a", { className: "more", href: "#/gateways" }, words));
    });
  return { element: alerts, show };
}

/** @param {Gateway} gateway */
function gatewayParts(gateway) {
  const { id, version, displays, ports, port_count } = gateway;
  const { state, cause } = freshness(gateway.freshness);
  const isUp = state === "live";
  const absence = cause === "gateway_down" ? ["bad", "Down"] : ["unsure", "Not known"];
  const [tone, word] = isUp ? ["good", "Online"] : absence;
  const head = element(
    "tr",
    {},
    ...COLUMNS.map((name, at) =>
      element("th", { scope: "col", className: at > 2 ? "count" : "" }, name),
    ),
  );
  const table = element(
    "table",
    { className: "ports" },
    element("thead", {}, head),
    element("tbody", {}, ...ports.map(portRow)),
  );
  const rest = `And ${count(port_count - ports.length, "more port")}, with no more trouble than these.`;
  const href = `#/?${new URLSearchParams({ gateway: id })}`;
  return [
    element(
      "div",
      { className: "title" },
      element("h2", {}, id),
      element("span", { className: `pill ${tone}` }, word),
      element("span", { className: "note" }, version && `Version ${version}`),
      element("a", { className: "more", href }, count(displays, "display")),
    ),
    ...(isUp || cause === "gateway_down"
      ? alertsFor(gateway)
      : [element("p", { className: "note" }, explain(gateway.freshness))]),
    ...(isUp && ports.length > 0 ? [table] : []),
    ...(isUp && port_count > ports.length ? [element("p", { className: "note" }, rest)] : []),
  ];
}

export function gatewaysView() {
  return panelsView("Gateways", "No gateways yet.", () => {
    const panel = element("section", { className: "panel" });
    const ifNew = whenChanged();
    /** @param {Gateway} gateway */
    const update = (gateway) =>
      ifNew([gateway, freshness(gateway.freshness)], () => {
        const hadFocus = panel.contains(document.activeElement);
        panel.replaceChildren(...gatewayParts(gateway));
        if (hadFocus) panel.querySelector("a")?.focus({ preventScroll: true });
      });
    return { element: panel, update };
  });
}
