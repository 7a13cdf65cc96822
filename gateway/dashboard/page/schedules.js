// Each schedule, drawn as its coming week. All times are those of its gateway's zone.

/** @import { Schedule, Values } from "./types.js" */
import { Feedback } from "./commands.js";
import { button, element, setText, whenChanged } from "./dom.js";
import { fleet, takesCommands } from "./fleet.js";
import { panelsView } from "./panels.js";
import { DAY_MS } from "./words.js";

/** @typedef {Schedule & { id: string, gateway: string }} Item */

const COLOURS = 4;

/** Drops a time's offset, so that UTC stands for the gateway's zone. @param {string} time */
const onItsClock = (time) => Date.parse(`${time.slice(0, 19)}Z`);

/** @param {number} time @param {Intl.DateTimeFormatOptions} parts */
const say = (time, parts) => new Date(time).toLocaleString([], { timeZone: "UTC", ...parts });

/** @param {number} time */
const timeOfDay = (time) => say(time, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });

/** @param {Schedule} schedule @param {Record<string, Values>} presets @param {number} midnight */
function dayRow({ changes, until }, presets, midnight) {
  const periods = changes.flatMap(({ time, preset }, at) => {
    const from = Math.max(onItsClock(time), midnight);
    const to = Math.min(onItsClock(changes[at + 1]?.time ?? until), midnight + DAY_MS);
    if (!preset || !(to > from)) return [];
    const hours = `${timeOfDay(from)} to ${timeOfDay(to)}`;
    const isOff = /^(off|false|0)$/i.test(String(presets[preset]?.power));
    const colour = isOff ? "off" : `colour${Object.keys(presets).indexOf(preset) % COLOURS}`;
    const period = element(
      "span",
      { className: `period ${colour}`, title: `${preset}, ${hours}` },
      preset,
      element("span", { className: "unseen" }, `, ${hours}. `),
    );
    period.style.left = `${(100 * (from - midnight)) / DAY_MS}%`;
    period.style.width = `${(100 * (to - from)) / DAY_MS}%`;
    return [period];
  });
  const day = element("span", {}, say(midnight, { weekday: "short", day: "numeric" }));
  return element("li", {}, day, element("div", { className: "day" }, ...periods));
}

/** @param {Schedule} schedule @param {Record<string, Values>} presets */
function weekRows(schedule, presets) {
  const start = Math.floor(onItsClock(schedule.changes[0]?.time ?? "") / DAY_MS) * DAY_MS;
  if (Number.isNaN(start)) return [];
  const marks = ["00", "06", "12", "18"].map((hour) => element("span", {}, `${hour}:00`));
  const scale = element("div", { className: "hours" }, ...marks);
  return [
    element("li", { ariaHidden: "true" }, element("span"), scale),
    ...Array.from({ length: 7 }, (_, day) => dayRow(schedule, presets, start + day * DAY_MS)),
  ];
}

/** @param {Schedule} schedule */
function nextChange({ next_time, next_preset }) {
  const time = onItsClock(next_time);
  if (Number.isNaN(time)) return "No change is coming.";
  const date = say(time, { dateStyle: "full" });
  return `Next change: ${next_preset || "no preset"} at ${timeOfDay(time)} on ${date}.`;
}

/** @param {Item} schedule */
function schedulePanel(schedule) {
  const feedback = new Feedback();
  const pause = button("", () =>
    feedback.send([schedule], "paused", schedule.paused ? "OFF" : "ON"),
  );
  const [state, next] = [element("span"), element("p")];
  const about = element("span", { className: "note" });
  const week = element("ol", { className: "week" });
  const ifNew = whenChanged();
  const panel = element(
    "section",
    { className: "panel schedule", ariaLabel: `Schedule ${schedule.id}` },
    element("div", { className: "title" }, element("h2", {}, schedule.key), state, about, pause),
    next,
    feedback.element,
    week,
  );

  /** @param {Item} latest */
  function update(latest) {
    schedule = latest;
    const { gateway, targets, timezone, paused, preset } = schedule;
    const { online = false, presets = {} } = fleet.gateways.get(gateway) ?? {};
    const running = paused ? ["hot", "Paused"] : ["on", `Now: ${preset || "no preset"}`];
    const [style, words] = online ? running : ["unreachable", "Unreachable"];
    state.className = `pill ${style}`;
    setText(state, words);
    setText(about, [gateway, targets.join(", "), timezone].join(" · "));
    setText(next, nextChange(schedule));
    setText(pause, paused ? "Resume" : "Pause");
    pause.hidden = fleet.settings.read_only;
    pause.disabled = !takesCommands(schedule);
    ifNew([schedule.changes, presets], () => week.replaceChildren(...weekRows(schedule, presets)));
  }
  return { element: panel, update };
}

export function schedulesView() {
  const schedules = () =>
    [...fleet.gateways.values()].flatMap(({ id: gateway, schedules }) =>
      schedules.map((each) => ({ ...each, gateway, id: `${gateway}/${each.key}` })),
    );
  const nothing = "No schedules. Those in a gateway's configuration appear here.";
  return panelsView("Schedules", nothing, schedules, schedulePanel);
}
