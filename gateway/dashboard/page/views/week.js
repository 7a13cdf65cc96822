// A schedule's coming week. Each day opens to a list of its times.

/** @import { Schedule } from "../core/types.js" */
import { DAY_MS } from "../core/words.js";
import { onItsClock, say, timeOfDay } from "../core/zone.js";
import { element } from "../ui/dom.js";

const COLOURS = 3;

/** @typedef {{ from: number, to: number, name: string, look: string }} Period */

/** @param {Schedule} schedule @param {number} end @returns {Period[]} */
function periodsOf({ changes, until, presets }, end) {
  const lit = presets
    .filter(({ power }) => power !== "OFF")
    .map(({ name }) => name)
    .sort();
  const periods = changes.map(({ time, preset }, at) => ({
    from: onItsClock(time),
    to: onItsClock(changes[at + 1]?.time ?? until),
    name: preset || "no preset",
    look: lit.includes(preset) ? `colour${lit.indexOf(preset) % COLOURS}` : preset ? "off" : "none",
  }));
  return [...periods, { from: onItsClock(until), to: end, name: "not known yet", look: "unknown" }];
}

/** @param {Period[]} periods @param {number} midnight */
function dayRow(periods, midnight) {
  const own = periods
    .map((each) => ({
      ...each,
      from: Math.max(each.from, midnight),
      to: Math.min(each.to, midnight + DAY_MS),
    }))
    .filter(({ from, to }) => to > from);
  const blocks = own.map(({ from, to, name, look }) => {
    const block = element("span", { className: `period ${look}` }, name);
    block.style.left = `${(100 * (from - midnight)) / DAY_MS}%`;
    block.style.width = `${(100 * (to - from)) / DAY_MS}%`;
    return block;
  });
  const lines = own.map(({ from, to, name }) =>
    element(
      "li",
      {},
      `${timeOfDay(from)} to ${to === midnight + DAY_MS ? "24:00" : timeOfDay(to)}: ${name}`,
    ),
  );
  const day = element("span", {}, say(midnight, { weekday: "short", day: "numeric" }));
  const bar = element("span", { className: "day", ariaHidden: "true" }, ...blocks);
  return element("details", {}, element("summary", {}, day, bar), element("ul", {}, ...lines));
}

/** @param {Schedule} schedule */
export function weekParts(schedule) {
  const start = Math.floor(onItsClock(schedule.changes[0]?.time ?? "") / DAY_MS) * DAY_MS;
  if (Number.isNaN(start)) return [];
  const end = start + 7 * DAY_MS;
  const periods = periodsOf(schedule, end);
  const marks = ["00", "06", "12", "18"].map((hour) => element("span", {}, `${hour}:00`));
  const notes = [
    schedule.paused && "None of this happens until the schedule is resumed.",
    onItsClock(schedule.until) < end &&
      "The schedule goes on after that, but its gateway lists only the first 200 changes.",
    `Choose a day to see its times. They are those of ${schedule.timezone}.`,
  ];
  return [
    element("div", { className: "hours", ariaHidden: "true" }, ...marks),
    ...Array.from({ length: 7 }, (_, day) => dayRow(periods, start + day * DAY_MS)),
    element("p", { className: "note" }, notes.filter(Boolean).join(" ")),
  ];
}
