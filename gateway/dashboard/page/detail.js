// One display: its controls, its temperature and its recent results.

/** @import { Detail, Display, View } from "./types.js" */
import { checked, SECTIONS } from "./attributes.js";
import { Feedback, post } from "./commands.js";
import { control } from "./controls.js";
import { button, element, setText } from "./dom.js";
import { fetchDetail, fleet, takesCommands, takesPower } from "./fleet.js";
import { temperatureChart } from "./history.js";
import { remotePad } from "./remote.js";
import { conditionOf, troubleOf } from "./trouble.js";
import { clock, optionLabel, reasonOf } from "./words.js";

/** @param {string} title @param {(HTMLElement | undefined)[]} parts */
function panel(title, parts) {
  return element("section", { className: "panel" }, element("h2", {}, title), ...parts);
}

/** @param {Display} display */
function adviceFor(display) {
  const caveat = display.status === "online" ? "" : " These are its last known values.";
  return troubleOf(display) + caveat;
}

/** @param {Detail} detail @param {number} fetched */
function resultRows({ results, info }, fetched) {
  if (results.length === 0)
    return [element("li", { className: "note" }, "No commands since the dashboard started.")];
  return [...results].reverse().map(([ago, result]) => {
    const name = String(result.attribute ?? "Command");
    const value =
      typeof result.value === "string"
        ? optionLabel(result.value.toLowerCase())
        : String(result.value ?? "");
    const word = { ok: "Done", superseded: "Replaced" }[result.status];
    return element(
      "li",
      {},
      element("time", {}, clock(fetched - 1000 * ago)),
      element("span", {}, `${checked(name, info.attributes[name]).label}: ${value}`),
      element(
        "span",
        { className: `pill ${word ? "on" : "offline"}` },
        typeof word === "string" ? word : "Failed",
      ),
      !word && element("p", { className: "note" }, reasonOf(result)),
    );
  });
}

/** @param {string} id @param {string} overview Its address. @returns {View} */
export function detailView(id, overview) {
  const [gateway, key] = id.split("/");
  const title = element("h1");
  const condition = element("span");
  const subtitle = element("p", { className: "note" });
  const advice = element("p", { className: "advice" });
  const refresh = button("Read now", () =>
    post({ targets: [[gateway, key]] }).catch((error) => setText(advice, error.message)),
  );
  const body = element("div", { className: "columns" });
  const results = element("ol", { className: "results" });
  const chart = temperatureChart();
  /** @type {Map<string, import("./controls.js").Control>} */
  const controls = new Map();
  /** @type {Detail | undefined} */
  let detail;
  let fetched = 0;
  /** @type {Display | undefined} The summary that `detail` was fetched for. */
  let fetchedFor;
  let isFetching = false;
  let isClosed = false;

  /** @param {Detail["info"]} info */
  function build(info) {
    /** @type {Map<string, HTMLElement[]>} */
    const rows = new Map([...SECTIONS.keys()].map((section) => [section, []]));
    controls.clear();
    for (const [name, given] of Object.entries(info.attributes)) {
      const attribute = checked(name, given);
      const feedback = new Feedback();
      const send = (/** @type {string | number} */ value) =>
        feedback.send([fleet.displays.get(id) ?? []].flat(), name, value);
      const made =
        name === "remote_key"
          ? remotePad(attribute, send, feedback)
          : control(name, attribute, send, feedback);
      controls.set(name, made);
      if (name !== "remote_key") rows.get(attribute.section)?.push(made.element);
    }
    const about = { Connection: info.port, "Monitor ID": info.address };
    for (const [label, value] of Object.entries(about)) {
      const row = control(label, checked(label, { label }), () => {}, new Feedback());
      row.show(value ?? null, false);
      rows.get("about")?.push(row.element);
    }
    const sections = [...rows]
      .filter(([, parts]) => parts.length > 0)
      .map(([section, parts]) => {
        const heading = SECTIONS.get(section) ?? "";
        if (section === "main") return panel(heading, parts);
        const summary = element("summary", {}, element("h2", {}, heading));
        return element(
          "details",
          { className: "panel", open: section === "picture" && parts.length <= 14 },
          summary,
          ...parts,
        );
      });
    const side = [
      controls.has("temperature") && panel("Temperature", chart.parts),
      controls.has("remote_key") && panel("Remote control", [controls.get("remote_key")?.element]),
      panel("Recent commands", [results]),
    ];
    body.replaceChildren(element("div", {}, ...sections), element("div", {}, ...side));
  }

  /** @param {Display} display */
  async function load(display) {
    isFetching = true;
    const latest = await fetchDetail(display);
    isFetching = false;
    if (!latest || isClosed) return;
    if (JSON.stringify(latest.info) !== JSON.stringify(detail?.info)) build(latest.info);
    [detail, fetched, fetchedFor] = [latest, Date.now(), display];
    results.replaceChildren(...resultRows(latest, fetched));
    update();
  }

  function update() {
    const display = fleet.displays.get(id);
    for (const part of [condition, subtitle, advice, body]) part.hidden = !display;
    refresh.hidden = !display || !takesCommands(display);
    if (!display) {
      setText(title, fleet.link === "connecting" ? "" : "There is no such display");
      return;
    }
    setText(title, display.name);
    condition.className = `pill ${conditionOf(display)}`;
    setText(condition, optionLabel(conditionOf(display)));
    if (display !== fetchedFor && !isFetching && fleet.link !== "no server") load(display);
    if (!detail) return;
    const { info, state } = detail;
    const product = [info.manufacturer, info.product].filter(Boolean).join(" ") || display.model;
    setText(subtitle, [product, display.area, gateway].filter(Boolean).join(" · "));
    setText(advice, adviceFor(display));
    const isLive = display.status === "online";
    for (const [name, each] of display === fetchedFor || fleet.link !== "live" ? controls : []) {
      if (name === "power") each.show(isLive ? (state.power ?? null) : null, takesPower(display));
      else each.show(state[name] ?? null, isLive && takesCommands(display));
    }
    if (controls.has("temperature")) chart.show(detail.history, fetched);
  }

  const head = element(
    "header",
    { className: "detail-head" },
    element("div", {}, element("div", { className: "title" }, title, condition), subtitle),
    refresh,
  );
  const back = element("a", { className: "back", href: overview }, "← All displays");
  const close = () => {
    isClosed = true;
    chart.close();
  };
  return {
    element: element("div", {}, back, head, advice, body),
    title: () => title.textContent ?? "",
    update,
    close,
  };
}
