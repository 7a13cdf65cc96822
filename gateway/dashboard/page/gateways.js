// Each gateway's ports, with their load and errors.

/** @import { Gateway, Port, View } from "./types.js" */
import { element } from "./dom.js";
import { fleet } from "./fleet.js";
import { byName, count } from "./words.js";

const MOST_PORTS = 100;
const COLUMNS = ["Port", "State", "Load", "Requests", "Retries", "Timeouts", "Bad frames"];

/** @param {Port} a @param {Port} b */
const troubleFirst = (a, b) =>
  Number(Boolean(b.error)) - Number(Boolean(a.error)) ||
  b.timeouts - a.timeouts ||
  byName(a.name, b.name);

/** @param {Port} port */
function portRow(port) {
  const [style, word] = port.error
    ? ["offline", "Down"]
    : port.open
      ? ["on", "Open"]
      : ["off", "Idle"];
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
      port.error && element("p", { className: "note" }, port.error),
    ),
    element("td", {}, element("span", { className: `pill ${style}` }, word)),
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
function gatewayPanel({ id, online, version, ports }) {
  const state = element(
    "span",
    { className: `pill ${online ? "on" : "offline"}` },
    online ? "Online" : "Offline",
  );
  const head = element(
    "tr",
    {},
    ...COLUMNS.map((name, at) =>
      element("th", { scope: "col", className: at > 2 ? "count" : "" }, name),
    ),
  );
  const rows = [...ports].sort(troubleFirst).slice(0, MOST_PORTS).map(portRow);
  const table = element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows));
  const hidden = ports.length - rows.length;
  return element(
    "section",
    { className: "panel" },
    element(
      "div",
      { className: "title" },
      element("h2", {}, id),
      state,
      element("span", { className: "note" }, version && `Version ${version}`),
    ),
    online && ports.length > 0 && element("div", { className: "scrolls", tabIndex: 0 }, table),
    online &&
      hidden > 0 &&
      element(
        "p",
        { className: "note" },
        `And ${count(hidden, "more port")}, with no more trouble than these.`,
      ),
  );
}

/** @returns {View} */
export function gatewaysView() {
  const list = element("div");
  /** @type {Map<Gateway, HTMLElement>} */
  let panels = new Map();

  function update() {
    const gateways = [...fleet.gateways.values()].sort(
      (a, b) => Number(a.online) - Number(b.online) || byName(a.id, b.id),
    );
    if (
      gateways.length > 0 &&
      gateways.length === panels.size &&
      gateways.every((each) => panels.has(each))
    )
      return;
    panels = new Map(gateways.map((each) => [each, panels.get(each) ?? gatewayPanel(each)]));
    list.replaceChildren(
      ...(panels.size > 0
        ? panels.values()
        : [element("p", { className: "empty" }, "No gateways yet.")]),
    );
  }
  const page = element("div", {}, element("h1", { className: "unseen" }, "Gateways"), list);
  return { element: page, title: () => "Gateways", update };
}
