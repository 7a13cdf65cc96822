// Compares the settings of several displays, and copies them from one to the others.

/** @import { Attribute, Display, Value } from "./types.js" */
import { accepts, checked, describeValue } from "./attributes.js";
import { button, element } from "./dom.js";
import { fetchDetail, takesCommands } from "./fleet.js";
import { count } from "./words.js";

const MOST_DISPLAYS = 100;
/** Power and clocks are no settings, and each display has its own place in a wall. */
const NO_SETTING = /^(power|power_mode|clock_.*)$/;
const OWN = /^wall_(position|x|y)$/;

/** @typedef {{ display: Display, settings: Map<string, Setting>, isFetched: boolean }} Column */
/** @typedef {{ attribute: Attribute, value: Value | null }} Setting */

/** @param {Display} display @returns {Promise<Column>} */
async function columnOf(display) {
  const detail = await fetchDetail(display);
  /** @type {Map<string, Setting>} */
  const settings = new Map();
  for (const [name, given] of Object.entries(detail?.info.attributes ?? {})) {
    const attribute = checked(name, given);
    const value = display.status === "online" ? (detail?.state[name] ?? null) : null;
    if (attribute.access === "rw" && !NO_SETTING.test(name))
      settings.set(name, { attribute, value });
  }
  return { display, settings, isFetched: detail !== undefined };
}

/** Whether its values can be relied on. @param {Column} column */
const isKnown = ({ display, isFetched }) => isFetched && display.status === "online";

/** What copying would do to one display. @param {Column} from @param {Column} to */
function planFor(from, to) {
  if (!isKnown(to)) {
    const reason = to.isFetched ? "It is not online" : "Its settings could not be fetched";
    return { display: to.display, lines: [`${reason}, so it is left out.`], values: {} };
  }
  const differences = [...from.settings].flatMap(([name, { attribute, value }]) => {
    const own = to.settings.get(name);
    if (value === null || !own || own.value === value || OWN.test(name)) return [];
    const [before, after] = [own.value, value].map((each) => describeValue(attribute, each));
    const isTaken = accepts(own.attribute, value);
    const words = isTaken ? `${before} → ${after}` : `left as it is, since it cannot take ${after}`;
    return [{ name, value, isTaken, text: `${attribute.label}: ${words}` }];
  });
  const taken = differences.filter((each) => each.isTaken);
  return {
    display: to.display,
    lines: differences.length > 0 ? differences.map((each) => each.text) : ["Nothing changes."],
    values: Object.fromEntries(taken.map(({ name, value }) => [name, value])),
  };
}

/** @param {Column[]} columns @param {Column} reference @param {boolean} showsAll */
function comparison(columns, reference, showsAll) {
  const all = new Map(columns.flatMap((column) => [...column.settings]));
  const rows = [...all].flatMap(([name, { attribute }]) => {
    /** @param {Column} column */
    const valueIn = (column) => column.settings.get(name)?.value ?? null;
    const known = new Set(columns.flatMap((column) => valueIn(column) ?? []));
    if (!showsAll && known.size < 2) return [];
    const cells = columns.map((column) => {
      const text = describeValue(attribute, valueIn(column));
      const differs = known.size > 1 && ![null, valueIn(reference)].includes(valueIn(column));
      return element("td", {}, differs ? element("mark", {}, `≠ ${text}`) : text);
    });
    return [element("tr", {}, element("th", { scope: "row" }, attribute.label), ...cells)];
  });
  if (rows.length === 0) return element("p", { className: "empty" }, "No known setting differs.");
  const names = ["Setting", ...columns.map((column) => column.display.name)];
  const head = element("tr", {}, ...names.map((name) => element("th", { scope: "col" }, name)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows));
}

/**
 * Opens a dialog. What comes of a copy shows in `feedback`.
 * @param {Display[]} displays
 * @param {import("./commands.js").Feedback} feedback
 */
export async function compare(displays, feedback) {
  const columns = await Promise.all(displays.slice(0, MOST_DISPLAYS).map(columnOf));
  const missing = columns.flatMap(({ display, isFetched }) => (isFetched ? [] : [display.name]));
  const options = columns.map(({ display }, at) => new Option(display.name, String(at)));
  const choice = element("select", { onchange: showDifferences }, ...options);
  const showsAll = element("input", { type: "checkbox", onchange: showDifferences });
  const title = element("h2");
  const tools = element(
    "div",
    { className: "tools" },
    element("label", {}, "Compare with ", choice),
    element("label", {}, showsAll, " Show all settings"),
  );
  const body = element("div", { className: "scrolls", tabIndex: 0, role: "group" });
  const buttons = element("div", { className: "buttons" });
  const dialog = element(
    "dialog",
    { className: "wide", ariaLabel: "Compare", onclose: () => dialog.remove() },
    title,
    columns.length < displays.length &&
      element("p", { className: "note" }, `These are only the first ${MOST_DISPLAYS} selected.`),
    missing.length > 0 &&
      element(
        "p",
        { className: "advice" },
        `The settings of ${missing.join(", ")} could not be fetched. Close this, and try again.`,
      ),
    tools,
    body,
    buttons,
  );

  /** @param {string} heading @param {HTMLElement[]} content @param {HTMLElement[]} actions */
  function show(heading, content, actions) {
    title.textContent = body.ariaLabel = heading;
    body.replaceChildren(...content);
    buttons.replaceChildren(...actions);
    if (!dialog.contains(document.activeElement)) body.focus();
  }

  function showDifferences() {
    const reference = columns[Number(choice.value)];
    const copy = button("Copy to the others…", () => showPlan(reference), "primary");
    copy.hidden = !takesCommands(reference.display) || !isKnown(reference);
    tools.hidden = false;
    show(
      `The settings of ${count(columns.length, "display")}`,
      [comparison(columns, reference, showsAll.checked)],
      [button("Close", () => dialog.close()), copy],
    );
  }

  /** @param {Column} reference */
  function showPlan(reference) {
    const plans = columns.filter((each) => each !== reference).map((to) => planFor(reference, to));
    const batches = plans
      .map(({ display, values }) => ({ targets: [display], values, name: display.id }))
      .filter(({ values }) => Object.keys(values).length > 0);
    const total = batches.reduce((sum, { values }) => sum + Object.keys(values).length, 0);
    const apply = () => {
      feedback.sendEach(batches);
      dialog.close();
    };
    const go = button(`Change ${count(total, "setting")}`, apply, "primary");
    go.disabled = total === 0;
    tools.hidden = true;
    show(
      `Copy from ${reference.display.name}`,
      plans.flatMap(({ display, lines }) => [
        element("h3", {}, display.name),
        element("ul", {}, ...lines.map((line) => element("li", {}, line))),
      ]),
      [button("Back", showDifferences), go],
    );
  }

  document.body.append(dialog);
  showDifferences();
  dialog.showModal();
}
