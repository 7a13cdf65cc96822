// The setup page: which gateway, and then its displays, schedules, presets and groups.

/** @import { Listed, Site, Table } from "../../core/setup.js" */
/** @import { View } from "../../core/types.js" */
/** @import { Desk } from "./saving.js" */
import { isAdmin, isManager } from "../../core/freshness.js";
import { link } from "../../core/link.js";
import { ask, messageOf } from "../../core/server.js";
import { displayName, readSite } from "../../core/setup.js";
import { count, sentence } from "../../core/words.js";
import { button, element, whenChanged } from "../../ui/dom.js";
import { entryPanel, entryRow, note } from "../../ui/editor.js";
import { advice } from "../../ui/history_parts.js";
import { checkDisplay } from "./check.js";
import { editDisplay } from "./display.js";
import { findDisplays } from "./finder.js";
import { editGroup } from "./group.js";
import { editPreset, presetWords } from "./preset.js";
import { showRevisions } from "./revisions.js";
import { editSchedule } from "./schedule.js";
import { spread } from "./spread.js";

const READ_EVERY_MS = 5000;
const HOW_TO_SWITCH_ON =
  "On its machine, run sudo display2mqtt-enable-setup if it has the package, or " +
  "sudo deploy/enable-setup.sh if it runs with Compose. Otherwise add [setup] with enabled = true " +
  "to its configuration file.";

/** @param {Desk} desk */
function displaysPanel(desk) {
  const { config } = desk.site;
  const rows = Object.entries(config.displays).map(([key, { model, port }]) =>
    entryRow(displayName(config, key), `${model} on ${port}`, {
      Edit: isAdmin() && (() => editDisplay(desk, key)),
      Check: isAdmin() && (() => checkDisplay(desk.site, key)),
    }),
  );
  return entryPanel(
    "Displays",
    rows,
    "Connect the displays and switch them on. Then let the gateway find them.",
    [
      isAdmin() &&
        button("Find displays", () => findDisplays(desk), rows.length === 0 ? "primary" : ""),
      isAdmin() && button("Add one by hand", () => editDisplay(desk)),
    ],
  );
}

/** @param {Desk} desk @param {boolean} hasOthers Whether there are more gateways. */
function planPanels(desk, hasOthers) {
  const { site } = desk;
  const { config } = site;
  /** @param {Table} entry */
  const members = (entry) =>
    [entry.displays ?? entry.layout]
      .flat(2)
      .map((key) => (key === "all" ? "all displays" : displayName(config, key)))
      .join(", ");
  const schedules = Object.entries(config.schedules).map(([key, schedule]) =>
    entryRow(key, `For ${members(schedule)}`, {
      Edit: () => editSchedule(desk, key),
      Copy: hasOthers && (() => spread(site, "schedules", key)),
    }),
  );
  const presets = Object.entries(config.presets).map(([key, preset]) =>
    entryRow(key, presetWords(preset), {
      Edit: () => editPreset(desk, key),
      Copy: hasOthers && (() => spread(site, "presets", key)),
    }),
  );
  const groups = Object.entries(config.groups).map(([key, group]) =>
    entryRow(key, `${group.layout ? "A wall of " : ""}${members(group)}`, {
      Edit: isAdmin() && (() => editGroup(desk, key)),
    }),
  );
  return [
    entryPanel(
      "Schedules",
      schedules,
      "A schedule switches the displays on and off by the clock.",
      [button("Add a schedule", () => editSchedule(desk), schedules.length === 0 ? "primary" : "")],
    ),
    entryPanel(
      "Presets",
      presets,
      "A preset is a named set of settings, such as an input and a volume.",
      [button("Add a preset", () => editPreset(desk))],
    ),
    entryPanel("Groups and walls", groups, "A group takes commands as one.", [
      isAdmin() && button("Add a group", () => editGroup(desk)),
    ]),
  ];
}

/** @param {Listed[]} sites */
function siteList(sites) {
  if (sites.length === 0) return note("No gateway has connected to the broker yet.");
  const rows = sites.map(({ id, online, has_setup, displays }) => {
    const obstacle = online ? !has_setup && "Setup is switched off" : "Offline";
    const about = [count(displays, "display"), obstacle].filter(Boolean).join(" · ");
    return element("li", {}, element("a", { href: `#/setup/${id}` }, id), note(about));
  });
  return element(
    "section",
    { className: "panel" },
    element("ul", { className: "entries" }, ...rows),
  );
}

/** @param {string} [chosen] The gateway. If there is only one, it need not be chosen. @returns {View} */
export function setupView(chosen) {
  /** @type {{ sites?: Listed[], site?: Site, error: string }} */
  let known = { error: "" };
  let [readAt, latest] = [0, 0];
  const heading = element("h1", {}, "Setup");
  const outcome = element("p", { className: "advice good", role: "status", hidden: true });
  const [tools, body] = [element("div", { className: "verbs" }), element("div")];
  const ifNew = whenChanged();
  const idOf = () => chosen || (known.sites?.length === 1 ? known.sites[0].id : "");

  async function read() {
    const own = ++latest;
    readAt = Infinity;
    /** @type {typeof known} */
    const found = { error: "" };
    try {
      /** @type {Listed[]} */
      const sites = (found.sites = await ask("page/sites"));
      const id = chosen || (sites.length === 1 ? sites[0].id : "");
      const isOff = sites.some((each) => each.id === id && each.online && !each.has_setup);
      if (isOff) found.error = `Setup is switched off on this gateway. ${HOW_TO_SWITCH_ON}`;
      else if (id) found.site = await readSite(id);
    } catch (error) {
      found.error = messageOf(error);
    }
    if (own !== latest) return;
    [known, readAt] = [found, Date.now() - (found.site ? 0 : READ_EVERY_MS - 900)];
    update();
  }

  /** @param {string} words */
  function saved(words) {
    Object.assign(outcome, { hidden: false, textContent: words });
    body.inert = true; // Until it shows the file as it is now.
    scrollTo(0, 0);
    read();
  }

  function draw() {
    const { sites, site, error } = known;
    heading.textContent = idOf() ? `Setup of ${idOf()}` : "Setup";
    const desk = site && { site, saved };
    const hasOthers = (sites?.length ?? 0) > 1;
    tools.replaceChildren(
      desk ? button("Changes", () => showRevisions(desk)) : "",
      chosen && hasOthers ? element("a", { href: "#/setup" }, "Other gateways") : "",
      isManager() ? element("a", { href: "#/account" }, "Accounts") : "",
    );
    if (!desk) {
      body.replaceChildren(
        error ? advice("warm", "", error) : sites ? siteList(sites) : note("Loading…"),
      );
      return;
    }
    const { write_error, config } = desk.site;
    const isEmpty = Object.values(config).every(
      (table) => table === config.gateway || Object.keys(table).length === 0,
    );
    body.replaceChildren(
      write_error ? advice("bad", "Nothing can be saved.", sentence(write_error)) : "",
      displaysPanel(desk),
      ...(isEmpty ? [] : planPanels(desk, hasOthers)),
    );
  }

  function update() {
    if (link.status && Date.now() > readAt + READ_EVERY_MS) read();
    ifNew([known, link.status?.user], draw);
    body.inert &&= readAt === Infinity;
  }
  return {
    element: element(
      "div",
      {},
      element("header", { className: "page-head" }, heading, tools),
      outcome,
      body,
    ),
    title: () => heading.textContent ?? "",
    request: () => ["status", {}],
    take: () => undefined,
    update,
  };
}
