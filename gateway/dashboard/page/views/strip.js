// A display's days side by side. In each, the hours run from the top to the bottom.

/** @import { Report, ReportRow } from "../core/types.js" */
import { DAY_MS } from "../core/words.js";
import { say, timeOfDay } from "../core/zone.js";
import { element } from "../ui/dom.js";

/** By the server's letters. The later ones are drawn on top. */
const KINDS = new Map([
  ["r", "Resting"],
  ["o", "On without a plan"],
  ["s", "Showing as planned"],
  ["u", "Not known"],
  ["w", "Problem outside the plan"],
  ["p", "Problem"],
]);

/** @param {string} tag @param {Record<string, string>} attributes */
function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

/** @param {Report} report @param {number} day */
const startOf = (report, day) => Date.parse(report.first_day) + day * DAY_MS;

/** @param {Report} report @param {number} day */
export const dayLabel = (report, day) =>
  say(startOf(report, day), { weekday: "short", day: "numeric", month: "short" });

/** The first part and the length of each run of one letter. @param {string} day @param {string} letter */
const runsOf = (day, letter) =>
  [...day.matchAll(new RegExp(`${letter}+`, "g"))].map((run) => [run.index, run[0].length]);

/** "Tue 30 Mar: problem 09:00 to 10:30" @param {Report} report @param {string[]} days @param {number} day */
function describeDay(report, days, day) {
  const partMs = DAY_MS / days[day].length;
  const troubles = ["p", "w", "u"].flatMap((letter) =>
    runsOf(days[day], letter).map(
      ([first, length]) =>
        `${KINDS.get(letter)?.toLowerCase()} within ${timeOfDay(first * partMs)} to ${timeOfDay((first + length) * partMs)}`,
    ),
  );
  return `${dayLabel(report, day)}: ${troubles.slice(0, 5).join(", ") || "no problem recorded"}`;
}

/** A click on a day leads to its activity. @param {Report} report @param {ReportRow} row */
export function strip(report, row) {
  const parts = row.strip.length / report.days;
  const days = Array.from({ length: report.days }, (_, day) =>
    row.strip.slice(day * parts, (day + 1) * parts),
  );
  const width = report.days > 100 ? 1 : 0.86;
  const drawing = shape("svg", {
    viewBox: `0 0 ${report.days} ${parts}`,
    preserveAspectRatio: "none",
    "aria-hidden": "true",
  });
  for (const letter of KINDS.keys()) {
    const boxes = days.flatMap((text, day) =>
      runsOf(text, letter).map(
        ([first, length]) => `M${day} ${first}h${width}v${length}h-${width}z`,
      ),
    );
    if (boxes.length > 0)
      drawing.append(shape("path", { class: `part-${letter}`, d: boxes.join("") }));
  }
  const troubled = days.flatMap((text, day) => (text.includes("p") ? dayLabel(report, day) : []));
  const made = element("a", { className: "strip" }, drawing);
  made.ariaLabel = `Activity of ${row.name}. ${
    troubled.length > 0
      ? `Problems on ${troubled.slice(0, 10).join("; ")}`
      : "No problems in planned time"
  }`;
  /** @param {number} first @param {number} last */
  const leadTo = (first, last) => {
    const [from, to] = [first, last].map((day) =>
      new Date(startOf(report, day)).toISOString().slice(0, 10),
    );
    made.href = `#/activity?${new URLSearchParams({ gateway: row.gateway, display: row.display, from, to })}`;
  };
  made.onpointermove = made.onpointerdown = ({ clientX }) => {
    const box = made.getBoundingClientRect();
    const day = Math.floor(((clientX - box.left) / box.width) * report.days);
    if (days[day] === undefined) return;
    made.title = describeDay(report, days, day);
    leadTo(day, day);
  };
  made.onpointerleave = ({ pointerType }) => pointerType === "mouse" && leadTo(0, report.days - 1);
  leadTo(0, report.days - 1);
  return made;
}

export function stripLegend() {
  const keys = [...KINDS]
    .reverse()
    .map(([letter, label]) =>
      element("span", {}, element("i", { className: `part-${letter}` }), label),
    );
  const how = "Each column is a day, from midnight at the top to midnight at the bottom.";
  return element("p", { className: "legend note" }, ...keys, how);
}
