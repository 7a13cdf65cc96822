// A schedule as a week with special days, and what it would do.

/** @import { Config, Site, Table } from "../../core/setup.js" */
/** @import { Field } from "../../ui/form.js" */
/** @import { Desk } from "./saving.js" */
import { isAdmin } from "../../core/freshness.js";
import { messageOf } from "../../core/server.js";
import { displayName, edit, entryOf, freeKey, namesIn, patchBetween } from "../../core/setup.js";
import { button, element } from "../../ui/dom.js";
import { cancelButton, note, openEditor, tickList } from "../../ui/editor.js";
import { changesIn, form } from "../../ui/form.js";
import { weekParts } from "../week.js";
import { periodRow } from "./period.js";
import { removeButton, save } from "./saving.js";

/** They are added to the file when a schedule first uses them. */
const STARTERS = { open: { power: "ON" }, closed: { power: "OFF" } };
/** Two schedules cannot both switch a display, so only the first is for all. @param {Config} config */
const newSchedule = ({ schedules }) => ({
  displays: Object.keys(schedules).length === 0 ? ["all"] : [],
  default: "closed",
  periods: [{ days: "mon-fri", from: "08:00", to: "18:00", preset: "open" }],
});
const TYPING_PAUSE_MS = 300;

/** Those of `offered` that a schedule uses, and a site lacks. @param {Table} schedule @param {Table} offered @param {Config} config */
export function missingPresets(schedule, offered, config) {
  const used = [
    schedule.default,
    ...(schedule.periods ?? []).map((/** @type {Table} */ each) => each.preset),
  ];
  return Object.fromEntries(
    Object.entries(offered).filter(
      ([name]) => used.includes(name) && !entryOf(config.presets, name),
    ),
  );
}

/** @param {Table} start @param {string[]} presets @param {() => void} onChange */
function periodLists(start, presets, onChange) {
  const [usual, special] = [
    element("ul", { className: "periods" }),
    element("ul", { className: "periods" }),
  ];
  /** @type {ReturnType<typeof periodRow>[]} In the file's order, since a later period wins. */
  let rows = [];
  /** @param {Table} period */
  function add(period, isNew = false) {
    const row = periodRow(
      period,
      presets,
      () => ((rows = rows.filter((each) => each !== row)), onChange()),
    );
    const firstSpecial = isNew && !row.isSpecial ? rows.findIndex((each) => each.isSpecial) : -1;
    rows.splice(firstSpecial < 0 ? rows.length : firstSpecial, 0, row);
    (row.isSpecial ? special : usual).append(row.element);
    if (isNew) onChange();
  }
  for (const period of start.periods ?? []) add(period);
  const lit = start.periods?.[0]?.preset ?? presets[0];
  return {
    parts: [
      element("h3", {}, "Every week"),
      usual,
      button("Add hours", () =>
        add({ days: "sat", from: "10:00", to: "16:00", preset: lit }, true),
      ),
      element("h3", {}, "Special days"),
      note("One takes the place of that day's usual hours. Without times, it lasts all day."),
      special,
      button("Add a special day", () =>
        add({ dates: [], preset: start.default ?? lit, instead: true }, true),
      ),
    ],
    read: () => rows.map((row) => row.read()),
  };
}

/** A gateway in a container often goes by UTC, so the browser's zone is suggested. @param {Site} site @param {boolean} isNew @returns {Field} */
function zoneField({ config, timezone }, isNew) {
  const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const isFirst = isNew && !config.gateway.timezone && Object.keys(config.schedules).length === 0;
  const value = isFirst && isAdmin() ? own : timezone;
  const zones = [...new Set([value, timezone, own, ...Intl.supportedValuesOf("timeZone")])];
  return {
    name: "timezone",
    label: "The gateway's time zone",
    type: "choice",
    value,
    choices: zones.map((zone) => [zone, zone]),
    limits: { disabled: !isAdmin() },
  };
}

/** @param {Site} site @param {() => { key: string, patch: Table }} draft @param {AbortSignal} ended */
function weekPreview(site, draft, ended) {
  const week = element("div", { className: "week" });
  const from = form([{ name: "from", label: "Show the week from", type: "date" }]);
  let [timer, latest] = [0, 0];
  async function draw() {
    const own = ++latest;
    try {
      const { key, patch } = draft();
      const { weeks } = await edit(site, patch, {
        dry_run: true,
        from: from.input("from").value || undefined,
      });
      const presets = Object.entries({ ...STARTERS, ...site.config.presets }).map(
        ([name, { power }]) => ({ name, power }),
      );
      if (own === latest) week.replaceChildren(...weekParts({ ...weeks[key], presets }));
    } catch (error) {
      if (own === latest) week.replaceChildren(note(messageOf(error)));
    }
  }
  function update() {
    clearTimeout(timer);
    timer = setTimeout(() => void (ended.aborted || draw()), TYPING_PAUSE_MS);
  }
  return { parts: [element("h3", {}, "What would happen"), week, from.element], update };
}

/** @param {Desk} desk @param {string} [key] */
export function editSchedule(desk, key) {
  const editor = openEditor({ isWide: true });
  if (!editor) return;
  const { site } = desk;
  const { config } = site;
  /** @type {Table} */
  const start = key ? entryOf(config.schedules, key) : newSchedule(config);
  const presets = Object.keys({ ...config.presets, ...STARTERS });
  const name = form([
    {
      name: "name",
      label: "Name",
      type: "text",
      value: freeKey("hours", namesIn(config)),
      limits: { required: true },
    },
  ]);
  const targets = tickList(
    "For",
    [
      ["all", "All displays"],
      ...[...Object.keys(config.groups), ...Object.keys(config.displays)].map(
        (each) => /** @type {[string, string]} */ ([each, displayName(config, each)]),
      ),
    ],
    [start.displays].flat(),
  );
  const enforced = [start.enforce ?? []].flat();
  const enforce = tickList(
    "Put back when somebody changes it",
    [...new Set(["power", "source", ...enforced])].map((each) => [each, each]),
    enforced,
  );
  const rest = form([
    {
      name: "default",
      label: "At all other times",
      type: "choice",
      value: start.default ?? "",
      choices: [
        ["", "Do nothing"],
        ...presets.map((each) => /** @type {[string, string]} */ ([each, each])),
      ],
    },
    zoneField(site, !key),
  ]);

  function draft() {
    if (targets.values().length === 0) throw new Error("Tick the displays that it is for.");
    const own = key ?? freeKey(name.input("name").value, namesIn(config), "hours");
    const schedule = {
      ...start,
      displays: targets.values(),
      default:
        "default" in changesIn(rest) ? rest.input("default").value || undefined : start.default,
      enforce: enforce.values().length > 0 ? enforce.values() : undefined,
      periods: periods.read(),
    };
    const added = missingPresets(schedule, STARTERS, config);
    const timezone = rest.input("timezone").value;
    const patch = {
      ...(timezone !== site.timezone && { gateway: { timezone } }),
      ...(Object.keys(added).length > 0 && { presets: added }),
      schedules: { [own]: patchBetween(key ? start : {}, schedule) },
    };
    return { key: own, patch };
  }
  const preview = weekPreview(site, draft, editor.ended);
  const periods = periodLists(start, presets, preview.update);
  const saveDraft = async () => save(desk, draft().patch, `Saved ${draft().key}.`);
  editor.show(
    key ? `Schedule ${key}` : "Add a schedule",
    [
      element(
        "div",
        { onchange: preview.update },
        !key && name.element,
        targets.element,
        ...periods.parts,
        rest.element,
        enforce.element,
        ...preview.parts,
      ),
    ],
    [
      key ? removeButton(editor, desk, key, { schedules: { [key]: null } }) : false,
      cancelButton(),
      editor.finisher("Save", saveDraft),
    ],
  );
  preview.update();
}
