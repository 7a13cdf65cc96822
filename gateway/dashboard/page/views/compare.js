// Compares the settings of several displays, and copies them from one to the others.

/** @import { Named, Values } from "../core/types.js" */
/** @import { Column } from "./fresh_settings.js" */
import { describeValue } from "../core/attributes.js";
import { send } from "../core/commands.js";
import { isReadOnly } from "../core/freshness.js";
import { belongsToWall, equivalent } from "../core/settings.js";
import { count } from "../core/words.js";
import { closeDialog, openDialog } from "../ui/dialog.js";
import { button, element, setText } from "../ui/dom.js";
import { form } from "../ui/form.js";
import { freshSettings } from "./fresh_settings.js";

const MOST_DISPLAYS = 100;

/** What copying would do to one display. @param {Column} from @param {Column} to */
function planFor(from, to) {
  /** @type {Values} */
  const values = {};
  const lines = [];
  for (const [name, setting] of from.settings) {
    const own = to.settings.get(name);
    if (setting.value === null || !own || belongsToWall(name, own.attribute)) continue;
    const value = equivalent(setting, own.attribute);
    const [label, before] = [own.attribute.label, describeValue(own.attribute, own.value)];
    if (value === undefined) {
      const wanted = describeValue(setting.attribute, setting.value);
      lines.push(`${label}: stays ${before}, since it cannot take ${wanted}`);
    } else if (value !== own.value) {
      values[name] = value;
      lines.push(`${label}: ${before} → ${describeValue(own.attribute, value)}`);
    }
  }
  if (lines.length === 0) lines.push(to.leftOut ? `Left out. ${to.leftOut}` : "Nothing changes.");
  return { display: to, lines, values };
}

/** @param {Column[]} columns @param {Column} reference @param {boolean} showsAll */
function comparison(columns, reference, showsAll) {
  const all = new Map(columns.flatMap((column) => [...column.settings]));
  const rows = [...all].flatMap(([name, { attribute }]) => {
    const settings = columns.map((column) => column.settings.get(name));
    const known = [reference.settings.get(name), ...settings].find(
      (each) => each && each.value !== null,
    );
    const differs = settings.map(
      (own) => known && own && own.value !== null && equivalent(known, own.attribute) !== own.value,
    );
    if (!showsAll && !differs.includes(true)) return [];
    const cells = settings.map((own, at) => {
      const text = own ? describeValue(own.attribute, own.value) : "–";
      return element("td", {}, differs[at] ? element("mark", {}, `≠ ${text}`) : text);
    });
    return [element("tr", {}, element("th", { scope: "row" }, attribute.label), ...cells)];
  });
  if (rows.length === 0) return element("p", { className: "empty" }, "No known setting differs.");
  const names = ["Setting", ...columns.map((column) => column.name)];
  const head = element("tr", {}, ...names.map((name) => element("th", { scope: "col" }, name)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows));
}

/** @param {Column[]} columns @param {number} selected */
function caveats(columns, selected) {
  return [
    selected > columns.length && `These are only the first ${MOST_DISPLAYS} selected.`,
    isReadOnly() &&
      "This dashboard is read-only, so these are the values of the last poll. They can be several minutes old.",
    ...columns.map(({ name, leftOut }) => leftOut && `${name} is left out. ${leftOut}`),
  ].map((text) => text && element("p", { className: "note" }, text));
}

/**
 * Opens the dialog. What comes of a copy shows in `feedback`.
 * @param {Named[]} displays
 * @param {import("../ui/feedback.js").Feedback} feedback
 */
export async function compare(displays, feedback) {
  const opened = openDialog({ isWide: true });
  if (!opened) return;
  const { show, ended } = opened;
  const progress = element("p", { className: "empty", role: "status" }, "Reading the displays…");
  show("Compare", [progress], [button("Cancel", closeDialog)]);
  const columns = await freshSettings(displays.slice(0, MOST_DISPLAYS), ended, (done, total) =>
    setText(progress, `Reading the displays afresh… ${done} of ${total}`),
  );
  const read = columns.filter((column) => !column.leftOut);
  const table = element("div", {
    className: "scrolls",
    tabIndex: 0,
    role: "group",
    ariaLabel: "Settings",
  });
  const tools = form(
    [
      {
        name: "from",
        label: "Compare with",
        type: "choice",
        choices: read.map(({ name }, at) => [String(at), name]),
      },
      { name: "all", label: "Show all settings", type: "checkbox" },
    ],
    { onChange: fillTable },
  );
  const reference = () => read[Number(tools.input("from").value)];

  function fillTable() {
    table.replaceChildren(comparison(read, reference(), tools.input("all").checked));
  }

  function showDifferences() {
    const copy = button("Copy to the others…", showPlan, "primary");
    copy.hidden = isReadOnly() || read.length < 2;
    if (read.length > 0) fillTable();
    show(
      `The settings of ${count(read.length, "display")}`,
      [...caveats(columns, displays.length), ...(read.length > 0 ? [tools.element, table] : [])],
      [button("Close", closeDialog), copy],
    );
  }

  function showPlan() {
    const from = reference();
    const plans = columns.filter((each) => each !== from).map((to) => planFor(from, to));
    const steps = plans
      .map(({ display, values }) => ({ targets: [display.id], values }))
      .filter(({ values }) => Object.keys(values).length > 0);
    const total = steps.reduce((sum, { values }) => sum + Object.keys(values).length, 0);
    const apply = () => {
      feedback.follow(send(`Copy the settings of ${from.name}`, steps));
      closeDialog();
    };
    const go = button(`Change ${count(total, "setting")}`, apply, "primary");
    go.disabled = total === 0;
    const lists = plans.flatMap(({ display, lines }) => [
      element("h3", {}, display.name),
      element("ul", {}, ...lines.map((line) => element("li", {}, line))),
    ]);
    const note = "Power, clocks and the settings of a video wall are never copied.";
    show(
      `Copy from ${from.name}`,
      [element("p", { className: "note" }, note), ...lists],
      [button("Back", showDifferences), go],
    );
  }
  showDifferences();
}
