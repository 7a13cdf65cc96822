// One display: its controls, its temperature, its recent results and its activity.

/** @import { Attribute, Detail, Freshness, Value, View } from "../core/types.js" */
/** @import { Control } from "../ui/controls.js" */
import { checked, describeValue, SECTIONS } from "../core/attributes.js";
import { send } from "../core/commands.js";
import { asKnown, explain, isLive, isReadOnly } from "../core/freshness.js";
import { link, refresh, serverNow } from "../core/link.js";
import { clock, optionLabel, sentence, valueLabel } from "../core/words.js";
import { control } from "../ui/controls.js";
import { confirm } from "../ui/dialog.js";
import { button, element, setText, whenChanged } from "../ui/dom.js";
import { Feedback } from "../ui/feedback.js";
import { conditionOf, remedyButton, showPill, troubleOf } from "../ui/status.js";
import { temperatureChart } from "./chart.js";
import { eventList } from "./event_list.js";
import { remotePad } from "./remote.js";

/** @type {Map<string, (name: string) => string>} */
const QUESTIONS = new Map([
  ["reset", (name) => `Reset all settings of ${name}?`],
  ["restart", (name) => `Restart ${name}?`],
]);

/** @param {string} title @param {(HTMLElement | undefined)[]} parts */
function panel(title, parts) {
  return element("section", { className: "panel" }, element("h2", {}, title), ...parts);
}

/** @param {Detail} detail */
function resultRows({ results, info }) {
  if (results.length === 0) {
    return [element("li", { className: "note" }, "No commands since the dashboard started.")];
  }
  return [...results].reverse().map(([ago, { attribute, value, status, error }]) => {
    const name = String(attribute ?? "Command");
    const words = [checked(name, info.attributes[name]).label, valueLabel(value)];
    const [word, tone] = new Map([
      ["ok", ["Done", "good"]],
      ["superseded", ["Replaced", "calm"]],
    ]).get(status) ?? ["Failed", "bad"];
    return element(
      "li",
      {},
      element("time", {}, clock(serverNow() - 1000 * ago)),
      element("span", {}, words.filter(Boolean).join(": ")),
      element("span", { className: `pill ${tone}` }, word),
      tone === "bad" && element("p", { className: "note" }, sentence(String(error ?? status))),
    );
  });
}

/**
 * The everyday controls, and all others behind a request.
 * @param {Detail["info"]} info
 * @param {Map<string, Control>} controls
 */
function settingPanels({ attributes, port, address }, controls) {
  const brightness = controls.has("backlight_level") ? "backlight_level" : "brightness";
  /** @type {Map<string, HTMLElement[]>} */
  const rows = new Map([...SECTIONS.keys()].map((section) => [section, []]));
  for (const [name, { element: row }] of controls) {
    const section = name === brightness ? "main" : checked(name, attributes[name]).section;
    if (name !== "remote_key") rows.get(section)?.push(row);
  }
  for (const [label, value] of Object.entries({ Connection: port, "Monitor ID": address })) {
    const row = control(checked(label, { label }), () => {});
    row.show(value ?? null, false);
    rows.get("about")?.push(row.element);
  }
  const service = [...rows]
    .filter(([section, parts]) => section !== "main" && parts.length > 0)
    .flatMap(([section, parts]) => [element("h3", {}, SECTIONS.get(section)), ...parts]);
  const summary = element("summary", {}, element("h2", {}, "Service settings"));
  return {
    everyday: panel("Controls", rows.get("main") ?? []),
    service: element("details", { className: "panel service" }, summary, ...service),
  };
}

/**
 * @param {string} gateway
 * @param {string} key
 * @param {string} overview Its address.
 * @returns {View}
 */
export function detailView(gateway, key, overview) {
  const id = `${gateway}/${key}`;
  /** @type {Detail | undefined} */
  let detail;
  /** @type {Freshness | undefined} Of the fact that there is no such display. */
  let absence;
  const [title, condition, advice] = [element("h1"), element("span"), element("p")];
  const subtitle = element("p", { className: "note" });
  const caveat = element("p", { className: "caveat" });
  const feedback = new Feedback();
  const remedy = remedyButton(feedback);
  const trouble = element("div", {}, advice, remedy.element);
  const read = button("Read now", () =>
    feedback.follow(send("Read now", [{ targets: [id] }], { name: detail?.row.name })),
  );
  const body = element("div", { className: "columns" });
  const results = element("ol", { className: "results" });
  const chart = temperatureChart(refresh);
  const events = eventList(10, false);
  const allEvents = element(
    "a",
    { className: "more", href: `#/activity?${new URLSearchParams({ gateway, display: key })}` },
    "Filter or export",
  );
  const activity = element(
    "section",
    { className: "panel" },
    element("div", { className: "title" }, element("h2", {}, "Activity"), allEvents),
    events.element,
  );
  /** @type {Map<string, Control>} */
  const controls = new Map();
  const [ifNewInfo, ifNewResults] = [whenChanged(), whenChanged()];

  /** @param {string} name @param {Attribute} attribute @param {Value} value @param {Feedback} beside */
  async function write(name, attribute, value, beside) {
    const whose = detail?.row.name ?? key;
    const question = QUESTIONS.get(name)?.(whose);
    if (question && !(await confirm({ question, action: optionLabel(name), names: [whose] })))
      return;
    const shown = attribute.kind === "number" ? describeValue(attribute, value) : valueLabel(value);
    const words = value === "PRESS" ? attribute.label : `${attribute.label} ${shown}`;
    beside.follow(send(words, [{ targets: [id], values: { [name]: value } }], { name: whose }));
  }

  /** @param {Detail["info"]} info */
  function build(info) {
    controls.clear();
    for (const [name, given] of Object.entries(info.attributes)) {
      const attribute = checked(name, given);
      const make = name === "remote_key" ? remotePad : control;
      controls.set(
        name,
        make(attribute, (value, beside) => write(name, attribute, value, beside)),
      );
    }
    const { everyday, service } = settingPanels(info, controls);
    const remote = controls.get("remote_key")?.element;
    const side = [
      controls.has("temperature") && panel("Temperature", chart.parts),
      panel("Recent commands", [results]),
      activity,
    ];
    body.replaceChildren(
      element("div", {}, everyday, remote && panel("Remote control", [remote]), service),
      element("div", {}, ...side),
    );
  }

  /** @param {Detail} shown */
  function show(shown) {
    const { info, state } = shown;
    const display = asKnown(shown.row);
    const product = [info.manufacturer, info.product].filter(Boolean).join(" ") || display.model;
    ifNewInfo(info, () => build(info));
    ifNewResults(
      shown.results.map(([, result]) => result),
      () => results.replaceChildren(...resultRows(shown)),
    );
    setText(title, display.name);
    setText(subtitle, [product, display.area, gateway].filter(Boolean).join(" · "));
    showPill(condition, conditionOf(display));
    trouble.hidden = !display.needs_attention;
    trouble.className = `advice ${conditionOf(display).tone}`;
    setText(advice, troubleOf(display));
    remedy.show(display);
    const isOld = !isLive(display.readings);
    setText(caveat, isOld ? `${explain(display.readings)} These are its last known values.` : "");
    body.classList.toggle("old", isOld);
    read.hidden = isReadOnly() || !display.is_reachable;
    for (const [name, each] of controls) {
      if (name === "power") each.show(display.power, display.takes_power && !isReadOnly());
      else each.show(state[name] ?? null, isLive(display.freshness) && !isReadOnly());
    }
    if (controls.has("temperature")) chart.show(shown.history);
    activity.hidden = !link.status?.history;
    if (!activity.hidden) events.show({ gateway, display: key });
  }

  function update() {
    for (const part of [condition, subtitle, trouble, caveat, body, read]) part.hidden = !detail;
    feedback.update();
    if (detail) show(detail);
    else setText(title, isLive(absence) ? "There is no such display" : "Not known yet");
  }

  const head = element(
    "header",
    { className: "detail-head" },
    element("div", {}, element("div", { className: "title" }, title, condition), subtitle),
    element("div", { className: "reader" }, read, feedback.element),
  );
  const back = element("a", { className: "back", href: overview }, "← All displays");
  return {
    element: element("div", {}, back, head, trouble, caveat, body),
    title: () => title.textContent ?? "",
    request: () => ["display", { gateway, key, days: chart.days() }],
    take(answer) {
      absence = answer.absence;
      detail = absence ? undefined : answer;
    },
    update,
    close: () => (chart.close(), events.close()),
  };
}
