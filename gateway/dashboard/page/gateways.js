// The gateways: what is wrong with them, and each one's ports with their load and errors.

/** @import { Gateway, Port } from "./types.js" */
import { element, whenChanged } from "./dom.js";
import { fleet } from "./fleet.js";
import { panelsView } from "./panels.js";
import { byName, count } from "./words.js";

const MOST_PORTS = 100;
const MOST_ALERTS = 5;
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

/**
 * Without the broker, every gateway looks offline, and the banner says why.
 * @param {Gateway} gateway
 */
const isInTrouble = ({ online, reload_error }) =>
  fleet.link === "live" && (!online || reload_error !== "");

/** @param {Gateway} gateway */
function alertFor({ id, online, reload_error }) {
  const [what, advice] = online
    ? ["has rejected a reload", "It runs on as before. Correct the file, and reload it again."]
    : ["is down", "Check its power, its network and its log. Its schedules may still be running."];
  return element(
    "div",
    { className: "advice" },
    element("strong", {}, `The gateway ${id} ${what}. `),
    advice,
    online && element("pre", {}, reload_error),
  );
}

/** For the top of the overview. */
export function gatewayAlerts() {
  const alerts = element("div");
  const ifNew = whenChanged();
  function update() {
    const all = [...fleet.gateways.values()].filter(isInTrouble);
    const more = `And ${count(all.length - MOST_ALERTS, "more gateway")}`;
    ifNew(
      all.map(({ id, online, reload_error }) => [id, online, reload_error]),
      () => {
        alerts.replaceChildren(...all.slice(0, MOST_ALERTS).map(alertFor));
        if (all.length <= MOST_ALERTS) return;
        alerts.append(element("a", { className: "advice", href: "#/gateways" }, more));
      },
    );
  }
  return { element: alerts, update };
}

/** @param {Gateway} gateway */
function gatewayPanel(gateway) {
  const { id, online, version, ports } = gateway;
  const absence = fleet.link === "live" ? ["offline", "Offline"] : ["unreachable", "Unreachable"];
  const [style, word] = online ? ["on", "Online"] : absence;
  const state = element("span", { className: `pill ${style}` }, word);
  const head = element(
    "tr",
    {},
    ...COLUMNS.map((name, at) =>
      element("th", { scope: "col", className: at > 2 ? "count" : "" }, name),
    ),
  );
  const rows = [...ports].sort(troubleFirst).slice(0, MOST_PORTS).map(portRow);
  const table = element(
    "table",
    { className: "ports" },
    element("thead", {}, head),
    element("tbody", {}, ...rows),
  );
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
    isInTrouble(gateway) && alertFor(gateway),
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

export function gatewaysView() {
  const gateways = () =>
    [...fleet.gateways.values()].sort(
      (a, b) => Number(isInTrouble(b)) - Number(isInTrouble(a)) || byName(a.id, b.id),
    );
  return panelsView("Gateways", "No gateways yet.", gateways, () => {
    const holder = element("div");
    /** @type {Gateway | undefined} */
    let shown;
    let link = fleet.link;
    /** @param {Gateway} gateway */
    const update = (gateway) => {
      if (gateway !== shown || link !== fleet.link) holder.replaceChildren(gatewayPanel(gateway));
      [shown, link] = [gateway, fleet.link];
    };
    return { element: holder, update };
  });
}
