// The controls above the overview, which each change one part of its query.

/** @import { Change, Query } from "./overview.js" */
import { knowsFleet } from "../core/freshness.js";
import { ask } from "../core/server.js";
import { optionLabel } from "../core/words.js";
import { button, element, setText, whenChanged } from "../ui/dom.js";
import { form } from "../ui/form.js";
import { CONDITIONS } from "../ui/status.js";
import { COLUMNS } from "./columns.js";

const TILES = {
  all: "All",
  attention: "Need attention",
  on: "On",
  off: "Off",
  not_known: "Not known",
};
const PROBLEMS = ["fault", "hot", "offline", "dark", "wrong_source", "no_signal", "left_on"];
const FACETS = /** @type {const} */ (["gateway", "area", "model"]);
const FACETS_LAST_MS = 30_000;

/** @param {Change} change */
function facetMenus(change) {
  /** @type {Record<string, string[]>} */
  let offered = {};
  let [askedAt, askedFor] = [0, -1];
  const menus = FACETS.map((facet) => {
    const select = element("select", { ariaLabel: optionLabel(facet) });
    select.onchange = () => change({ [facet]: select.value });
    return { facet, select, ifNew: whenChanged() };
  });
  /** @type {Query} */
  let query;

  function draw() {
    for (const { facet, select, ifNew } of menus) {
      const names = [...new Set([...(offered[facet] ?? []), query[facet]])].filter(Boolean);
      select.hidden = names.length < 2 && !query[facet];
      ifNew(names, () => {
        const options = names.map((name) => new Option(name, name));
        select.replaceChildren(new Option(`Any ${facet}`, ""), ...options);
      });
      if (select.value !== query[facet]) select.value = query[facet];
    }
  }

  /** They are asked for again when the fleet has grown. @param {Query} latest @param {number} size */
  async function update(latest, size) {
    query = latest;
    draw();
    if (size <= askedFor && Date.now() < askedAt + FACETS_LAST_MS) return;
    [askedAt, askedFor] = [Date.now(), Math.max(size, askedFor)];
    offered = await ask("page/facets").catch(() => offered);
    draw();
  }
  return { elements: menus.map(({ select }) => select), update };
}

/** @param {Change} change */
function columnChooser(change) {
  const names = [...COLUMNS.keys()].slice(1);
  const boxes = form(
    names.map((name) => ({ name, label: COLUMNS.get(name)?.label ?? "", type: "checkbox" })),
    {
      onChange: () => change({ columns: names.filter((name) => boxes.input(name).checked).join() }),
    },
  );
  const summary = element("summary", {}, "Columns");
  const chooser = element("details", { className: "chooser" }, summary, boxes.element);
  /** @param {Query} query */
  function update({ view, columns }) {
    chooser.hidden = view !== "table";
    for (const name of names) boxes.input(name).checked = columns.split(",").includes(name);
  }
  return { element: chooser, update };
}

/** @param {string} show @param {string} label @param {string} className @param {Change} change */
function filter(show, label, className, change) {
  const number = element("strong");
  const made = button("", () => change({ show }), className);
  made.append(number, " ", element("span", {}, label));
  return { show, number, made, isTile: show in TILES };
}

/** @param {Change} change @param {() => void} selectAll */
export function toolbar(change, selectAll) {
  const tiles = Object.entries(TILES).map(([show, label]) =>
    filter(show, label, `tile ${show}`, change),
  );
  const problems = PROBLEMS.map((show) => {
    const { word = "", tone = "" } = CONDITIONS.get(show) ?? {};
    return filter(show, word, `chip ${tone}`, change);
  });
  const search = element("input", {
    type: "search",
    placeholder: "Search displays",
    ariaLabel: "Search",
    oninput: () => change({ search: search.value }),
  });
  const views = ["cards", "table"].map((view) =>
    Object.assign(
      button(optionLabel(view), () => change({ view })),
      { value: view },
    ),
  );
  const facets = facetMenus(change);
  const chooser = columnChooser(change);
  const selectAllButton = button("Select all", selectAll);
  const exporter = element("a", { className: "button" }, "Export CSV");
  /** @param {string} className @param {string} ariaLabel @param {HTMLElement[]} parts */
  const group = (className, ariaLabel, parts) =>
    element("div", { className, role: "group", ariaLabel }, ...parts);
  const counts = element(
    "div",
    {},
    group(
      "tiles",
      "Filter",
      tiles.map(({ made }) => made),
    ),
    group(
      "chips problems",
      "Problems",
      problems.map(({ made }) => made),
    ),
  );
  const tools = element(
    "div",
    {},
    element(
      "div",
      { className: "tools" },
      search,
      ...facets.elements,
      group("views", "View", views),
      selectAllButton,
      exporter,
    ),
    chooser.element,
  );

  /**
   * @param {Query} query
   * @param {Record<string, string>} parameters Those of the query that the server takes.
   * @param {Record<string, number> | undefined} numbers Nothing while they are not known.
   */
  function update(query, parameters, numbers) {
    for (const { show, number, made, isTile } of [...tiles, ...problems]) {
      const size = numbers?.[show];
      setText(number, size?.toLocaleString() ?? "–");
      made.ariaPressed = String(show === query.show);
      made.classList.toggle("some", Boolean(size));
      made.hidden = !isTile && !size && show !== query.show;
    }
    if (search.value !== query.search) search.value = query.search;
    for (const each of views) each.ariaPressed = String(each.value === query.view);
    selectAllButton.disabled = !knowsFleet();
    const given = Object.entries(parameters).filter(([key, value]) => value && key !== "page");
    exporter.href = `api/displays.csv?${new URLSearchParams(given)}`;
    facets.update(query, numbers?.all ?? -1);
    chooser.update(query);
  }
  return { counts, tools, update };
}
