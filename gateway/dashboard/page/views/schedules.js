// What each schedule is doing and will do, with its hold, its pause and its overrides.

/** @import { Override, Schedule, Values } from "../core/types.js" */
import { send } from "../core/commands.js";
import { explain, isLive, isReadOnly } from "../core/freshness.js";
import { count, optionLabel } from "../core/words.js";
import { onItsClock, when } from "../core/zone.js";
import { confirm } from "../ui/dialog.js";
import { button, element, keyedRows, setChildren, setText, whenChanged } from "../ui/dom.js";
import { Feedback } from "../ui/feedback.js";
import { showPill } from "../ui/status.js";
import { askForHold, presetsThat } from "./hold.js";
import { panelsView } from "./panels.js";
import { weekParts } from "./week.js";

/** @param {string} name */
const by = (name) => (name ? ` by ${name}` : "");

/** @param {Schedule} schedule */
function stateOf({ freshness, paused, hold, preset }) {
  if (!isLive(freshness)) return { word: "Not known", tone: "unsure" };
  if (paused) return { word: "Paused", tone: "warm" };
  if (hold) return { word: `Held: ${hold.preset}`, tone: "busy" };
  return { word: `Now: ${preset || "no preset"}`, tone: "good" };
}

/** What will really happen. @param {Schedule} schedule */
function outlookOf(schedule) {
  const { freshness, paused, paused_by, hold, next_time, next_preset } = schedule;
  if (!isLive(freshness)) return explain(freshness);
  if (paused) return `Paused${by(paused_by)}. It changes nothing until somebody resumes it.`;
  const next = onItsClock(next_time);
  return [
    hold && `Held${by(hold.by)} until ${when(onItsClock(hold.until), schedule)}.`,
    Number.isNaN(next)
      ? "No change is coming."
      : `Next change: ${next_preset || "no preset"} at ${when(next, schedule)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** @param {Schedule} schedule @param {Feedback} feedback */
function overrideRows(schedule, feedback) {
  const next = onItsClock(schedule.next_time);
  const end = Number.isNaN(next) ? "the preset changes" : when(next, schedule);
  /** @param {Override} override */
  function row({ id, name, attribute, planned, since, by: sender }) {
    const words = `${optionLabel(attribute)} overridden${by(sender)} at ${when(onItsClock(since), schedule)}, until ${end}.`;
    const undo = button(
      "Back to the plan",
      () => {
        const step = { targets: [id], values: { [attribute]: planned ?? "" } };
        feedback.follow(send("Back to the plan", [step], { name }));
      },
      "chip",
    );
    const link = element("a", { href: `#/display/${id}` }, name);
    return element(
      "li",
      {},
      element("span", {}, link, ": ", words),
      planned !== null && !isReadOnly() && undo,
    );
  }
  const rest = schedule.override_count - schedule.overrides.length;
  const more =
    rest > 0 ? [element("li", {}, `And ${count(rest, "more override")}, until ${end}.`)] : [];
  return [...schedule.overrides.map(row), ...more];
}

/** @param {Schedule} schedule @param {boolean} hasWeek */
function schedulePanel(schedule, hasWeek) {
  const feedback = new Feedback();
  /** @param {string} title @param {Values | { hold: object }} values */
  const act = (title, values) =>
    feedback.follow(send(title, [{ targets: [schedule.id], values }], { name: schedule.key }));
  /** Going back to the plan can switch displays off. @param {string} action @param {Parameters<typeof act>[1]} values */
  async function returnToPlan(action, values) {
    const { names, displays: total, key, paused, preset } = schedule;
    const closing = presetsThat(schedule, true);
    const mayClose = paused
      ? closing.includes(preset)
      : closing.length > 0 && !closing.includes(preset);
    const question = `${action}? ${key} then takes over, and may switch off ${count(total, "display")}.`;
    if (total < 2 || !mayClose || (await confirm({ question, action, names, total })))
      act(action, values);
  }
  const open = button("Stay open until…", () => askForHold(schedule, false, feedback));
  const close = button("Close until…", () => askForHold(schedule, true, feedback));
  const release = button("End the hold", () =>
    returnToPlan("End the hold", { hold: { preset: null } }),
  );
  const pause = button("Pause", () => act("Pause", { paused: "ON" }));
  const resume = button("Resume", () => returnToPlan("Resume", { paused: "OFF" }), "primary");
  const actions = element(
    "fieldset",
    { className: "actions" },
    open,
    close,
    release,
    pause,
    resume,
  );
  const [state, outlook, about] = [
    element("span"),
    element("p"),
    element("span", { className: "note" }),
  ];
  const overrides = element("ul", { className: "overrides" });
  const week = element("div", { className: "week" });
  const [ifNewWeek, ifNewOverrides] = [whenChanged(), whenChanged()];
  const title = element(
    "div",
    { className: "title" },
    element("h2", {}, schedule.key),
    state,
    about,
  );
  const panel = element(
    "section",
    { className: "panel schedule", ariaLabel: `Schedule ${schedule.id}` },
    element("div", { className: "summary" }, element("div", {}, title, outlook), actions),
    feedback.element,
    overrides,
    hasWeek && week,
  );

  /** @param {Schedule} latest */
  function update(latest) {
    schedule = latest;
    const { gateway, displays, paused, hold, can_hold, changes, until } = schedule;
    const isKnown = isLive(schedule.freshness);
    showPill(state, stateOf(schedule));
    setText(about, `${gateway} · ${count(displays, "display")}`);
    setText(outlook, outlookOf(schedule));
    actions.hidden = isReadOnly();
    actions.disabled = !isKnown;
    open.hidden = paused || !can_hold || presetsThat(schedule, false).length === 0;
    close.hidden = paused || !can_hold || presetsThat(schedule, true).length === 0;
    release.hidden = paused || !hold;
    [pause.hidden, resume.hidden] = [paused || !hasWeek, !paused];
    overrides.hidden = !isKnown || schedule.override_count === 0;
    ifNewOverrides(
      [schedule.overrides, schedule.override_count, outlook.textContent, isReadOnly()],
      () => overrides.replaceChildren(...overrideRows(schedule, feedback)),
    );
    week.classList.toggle("idle", paused || !isKnown);
    if (hasWeek)
      ifNewWeek([changes, until, paused], () => week.replaceChildren(...weekParts(schedule)));
    feedback.update();
  }
  return { element: panel, update };
}

/** For the overview: the schedules that depart from their plan, or all of a small site. */
export function scheduleNotices() {
  const notices = element("div", { className: "notable" });
  const more = element("a", { className: "more", href: "#/schedules" });
  const panelsFor = keyedRows((/** @type {Schedule} */ each) => schedulePanel(each, false));
  /** @param {{ total: number, items: Schedule[] }} [notable] */
  function show({ total, items } = { total: 0, items: [] }) {
    setText(more, `See all ${count(total, "schedule")} with a hold, a pause or an override`);
    setChildren(notices, [...panelsFor(items), ...(total > items.length ? [more] : [])]);
  }
  return { element: notices, show };
}

export function schedulesView() {
  const nothing = "No schedules. Those in a gateway's configuration appear here.";
  return panelsView("Schedules", nothing, (/** @type {Schedule} */ each) =>
    schedulePanel(each, true),
  );
}
