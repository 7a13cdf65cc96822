// The figures of a report: the fleet's, each gateway's and each display's.

/** @import { Figures, Report, ReportRow } from "../core/types.js" */
import { count } from "../core/words.js";
import { element } from "../ui/dom.js";
import { dayLabel, strip, stripLegend } from "./strip.js";

/** @param {number} number @param {number} digits */
const decimal = (number, digits) => number.toLocaleString([], { maximumFractionDigits: digits });

/** Any time at all stays visible. @param {number} seconds */
function length(seconds) {
  if (seconds > 0 && seconds < 60) return `${seconds} s`;
  if (seconds > 0 && seconds < 3570) return `${Math.round(seconds / 60)} min`;
  return `${decimal(seconds / 3600, seconds < 360_000 ? 1 : 0)} h`;
}

/** It is rounded down, so that 100 % means no problem at all. @param {number | null} share */
const percent = (share) =>
  share === null ? "–" : `${decimal(Math.floor(share * 10_000 + 1e-9) / 100, 2)} %`;

/** @param {number | null} kwh */
const energy = (kwh) =>
  kwh === null ? "–" : `${decimal(kwh, kwh < 1 ? 3 : Number(kwh < 100))} kWh`;

/** @type {[string, (figures: Figures) => string][]} */
const COLUMNS = [
  ["Availability", ({ availability }) => percent(availability)],
  ["Unknown", ({ unknown_s }) => length(unknown_s)],
  ["Planned", ({ planned_s }) => length(planned_s)],
  ["Problem", ({ problem_s }) => length(problem_s)],
  ["Outages", ({ outages }) => outages.toLocaleString()],
  ["On", ({ on_s }) => length(on_s)],
  ["Energy", ({ energy_kwh }) => energy(energy_kwh)],
  ["Saved", ({ saved_kwh }) => energy(saved_kwh)],
];

/** @param {Report} report */
function tiles({ fleet, with_watts, window }) {
  const { availability, unknown_s, planned_s, problem_s, outages, on_s, unrecorded_s } = fleet;
  const metered = `for ${with_watts.toLocaleString()} of ${count(window.total, "display")}`;
  const figures = [
    [
      "Availability",
      percent(availability),
      planned_s > 0
        ? `${length(unknown_s)} of ${length(planned_s)} planned is unknown`
        : "No schedule said on",
    ],
    ["Outages", outages.toLocaleString(), `${length(problem_s)} of planned time`],
    [
      "Hours on",
      length(on_s),
      unrecorded_s > 0 ? `Nothing is known of ${length(unrecorded_s)}` : "Planned or not",
    ],
    [
      "Energy",
      energy(fleet.energy_kwh),
      with_watts > 0 ? `Estimated ${metered}` : "Give the displays their watts",
    ],
    ["Saved", energy(fleet.saved_kwh), "Against being on all the time"],
  ];
  return element(
    "dl",
    { className: "totals" },
    ...figures.map(([name, value, note]) =>
      element(
        "div",
        {},
        element("dt", {}, name),
        element("dd", {}, value),
        element("dd", { className: "note" }, note),
      ),
    ),
  );
}

/** @param {Figures} figures @param {(Node | string | false)[]} head */
function figuresRow(figures, ...head) {
  const cells = COLUMNS.map(([name, text]) =>
    element(
      "td",
      { className: "count" },
      element("span", { className: "note" }, `${name} `),
      text(figures),
    ),
  );
  cells[0].classList.toggle("short", figures.problem_s > 0);
  return element("tr", {}, element("th", { scope: "row" }, ...head), ...cells);
}

/** @param {string} title @param {string} subject @param {HTMLElement[]} bodies @param {(HTMLElement | false)[]} notes */
function tablePanel(title, subject, bodies, ...notes) {
  const names = COLUMNS.map(([name]) => element("th", { scope: "col", className: "count" }, name));
  const head = element(
    "thead",
    {},
    element("tr", {}, element("th", { scope: "col" }, subject), ...names),
  );
  const table = element("table", { className: "figures" }, head, ...bodies);
  return element("section", { className: "panel" }, element("h2", {}, title), ...notes, table);
}

/** @param {Report} report @param {ReportRow} row */
function displayRows(report, row) {
  const about = [row.area, row.gateway, row.removed && "removed", !row.strip.trim() && "no record"]
    .filter(Boolean)
    .join(" · ");
  const name = element("a", { href: `#/display/${row.gateway}/${row.display}` }, row.name);
  const days =
    report.days > 0 && element("td", { colSpan: COLUMNS.length + 1 }, strip(report, row));
  return element(
    "tbody",
    {},
    figuresRow(row, name, " ", element("span", { className: "note" }, about)),
    days && element("tr", { className: "days" }, days),
  );
}

/** The dates above the strips. @param {Report} report */
function dateScale(report) {
  const step = Math.max(Math.ceil(report.days / 4), 1);
  const labels = [];
  for (let day = 0; day < report.days; day += step) {
    const label = element("span", {}, dayLabel(report, day));
    label.style.flex = String(Math.min(step, report.days - day));
    labels.push(label);
  }
  const cell = element(
    "td",
    { colSpan: COLUMNS.length + 1 },
    element("div", { className: "scale note" }, ...labels),
  );
  return element("tr", { className: "days" }, cell);
}

/** @param {Report} report @param {(gateway: string) => string} addressOf */
export function reportParts(report, addressOf) {
  const { gateways, displays } = report;
  const sums = gateways.items.map((sum) =>
    figuresRow(
      sum,
      element("a", { href: addressOf(sum.gateway) }, sum.gateway),
      " ",
      element("span", { className: "note" }, count(sum.displays, "display")),
    ),
  );
  const rest = `These are the first ${sums.length} of ${count(gateways.total, "gateway")}.`;
  const ofGateways = tablePanel(
    "Gateways",
    "Gateway",
    [element("tbody", {}, ...sums)],
    gateways.total > sums.length && element("p", { className: "note" }, rest),
  );
  const ofDisplays = tablePanel(
    "Displays",
    "Display",
    displays.map((row) => displayRows(report, row)),
    stripLegend(),
  );
  ofDisplays.querySelector("thead")?.append(dateScale(report));
  const isFirst = report.window.page === 1;
  // A long list of gateways would hide the displays.
  const panels = sums.length > 12 ? [ofDisplays, ofGateways] : [ofGateways, ofDisplays];
  return [
    tiles(report),
    ...panels.filter((panel) => panel !== ofGateways || (isFirst && sums.length > 1)),
  ];
}
