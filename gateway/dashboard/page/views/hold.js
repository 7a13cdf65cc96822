// The dialog for "Stay open until…" and "Close until…". One tap on a time sets the hold.

/** @import { Schedule } from "../core/types.js" */
import { send } from "../core/commands.js";
import { count, DAY_MS } from "../core/words.js";
import { localNow, onItsClock, when } from "../core/zone.js";
import { closeDialog, nameList, openDialog } from "../ui/dialog.js";
import { button, element } from "../ui/dom.js";
import { form } from "../ui/form.js";

const HOUR_MS = 3_600_000;

/** The presets that close, or else those that open. @param {Schedule} schedule @param {boolean} closes */
export const presetsThat = ({ presets }, closes) =>
  presets.filter(({ power }) => power === (closes ? "OFF" : "ON")).map(({ name }) => name);

/** The times that people mostly want, on the gateway's clock. @param {Schedule} schedule @param {boolean} closes */
function usualTimes(schedule, closes) {
  const now = localNow(schedule);
  const opening = presetsThat(schedule, false);
  const turns = schedule.changes
    .map(({ time, preset }) => ({ time: onItsClock(time), opens: opening.includes(preset) }))
    .filter(({ time, opens }, at, all) => time > now && opens !== all[at - 1]?.opens);
  const nextHour = Math.ceil((now + HOUR_MS / 4) / HOUR_MS) * HOUR_MS;
  /** @param {number} first @param {number} length */
  const hourly = (first, length) => Array.from({ length }, (_, at) => first + at * HOUR_MS);
  if (closes) {
    const openings = turns.filter(({ opens }) => opens).map(({ time }) => time);
    const later = openings.filter((time) => time > nextHour + HOUR_MS).slice(0, 2);
    return [...hourly(nextHour, 4 - later.length), ...later];
  }
  const closesSoon = turns[0] && !turns[0].opens && turns[0].time < now + DAY_MS;
  return hourly(closesSoon ? turns[0].time + HOUR_MS : nextHour, 4);
}

/** @param {number} time A time without an offset is in the gateway's zone. */
const asLocalText = (time) => new Date(time).toISOString().slice(0, 16);

/**
 * @param {Schedule} schedule
 * @param {boolean} closes
 * @param {import("../ui/feedback.js").Feedback} feedback
 */
export function askForHold(schedule, closes, feedback) {
  const dialog = openDialog();
  const presets = presetsThat(schedule, closes);
  const times = usualTimes(schedule, closes);
  const verb = closes ? "Close" : "Stay open";

  /** @param {number} time */
  function hold(time) {
    const preset = fields.input("preset")?.value ?? presets[0];
    const step = {
      targets: [schedule.id],
      values: { hold: { preset, until: `${asLocalText(time)}:00` } },
    };
    feedback.follow(send(`${verb} until ${when(time, schedule)}`, [step], { name: schedule.key }));
    closeDialog();
  }

  /** @type {import("../ui/form.js").Field[]} */
  const wanted = [
    {
      name: "until",
      label: "Another time",
      type: "datetime-local",
      value: asLocalText(times[0]),
      limits: { required: true, min: asLocalText(localNow(schedule)) },
      hint: `All times are those of ${schedule.timezone}.`,
    },
    {
      name: "preset",
      label: "Preset",
      type: "choice",
      choices: presets.map((name) => [name, name]),
    },
  ];
  const fields = form(wanted.slice(0, presets.length > 1 ? 2 : 1), {
    onSubmit: () => hold(onItsClock(fields.input("until").value)),
  });
  const choices = times.map((time) => button(when(time, schedule), () => hold(time), "primary"));
  const effect = `At ${schedule.gateway}, this keeps ${count(schedule.displays, "display")} switched ${closes ? "off" : "on"}:`;
  dialog?.show(
    `${verb} until…`,
    [
      element("p", {}, effect),
      nameList(schedule.names, schedule.displays),
      element("div", { className: "choices" }, ...choices),
      fields.element,
    ],
    [button("Cancel", closeDialog), button(`${verb} until then`, fields.submit)],
  );
}
