// The controls above the overview, which each change one part of its query.

/** @import { Display } from "./types.js" */
/** @import { Query } from "./query.js" */
import { COLUMNS } from "./columns.js";
import { button, element, setText, whenChanged } from "./dom.js";
import { FACETS, FILTERS } from "./query.js";
import { byName, optionLabel } from "./words.js";

/** @typedef {(change: Partial<Query>) => void} Change */

/** @param {typeof FACETS[number]} facet @param {Change} change */
function facetMenu(facet, change) {
  const select = element("select", { ariaLabel: optionLabel(facet) });
  select.onchange = () => change({ [facet]: select.value });
  const ifNew = whenChanged();
  /** @param {Query} query @param {Display[]} all */
  function update(query, all) {
    const values = new Set(all.map((display) => display[facet]));
    select.hidden = values.size < 2 && !query[facet];
    const names = [...values.add(query[facet])].filter(Boolean);
    ifNew(names, () => {
      const options = names.sort(byName).map((name) => new Option(name, name));
      select.replaceChildren(new Option(`Any ${facet}`, ""), ...options);
    });
    if (select.value !== query[facet]) select.value = query[facet];
  }
  return { element: select, update };
}

/** @param {Change} change */
function columnChooser(change) {
  const boxes = [...COLUMNS].slice(1).map(([value, { label }]) => {
    const box = element("input", { type: "checkbox", value, onchange });
    return { box, label: element("label", {}, box, ` ${label}`) };
  });
  function onchange() {
    change({ columns: boxes.flatMap(({ box }) => (box.checked ? [box.value] : [])).join() });
  }
  const chooser = element(
    "details",
    { className: "chooser" },
    element("summary", {}, "Columns"),
    element("div", {}, ...boxes.map(({ label }) => label)),
  );
  /** @param {Query} query */
  function update({ view, columns }) {
    chooser.hidden = view !== "table";
    for (const { box } of boxes) box.checked = columns.split(",").includes(box.value);
  }
  return { element: chooser, update };
}

/** @param {Change} change @param {() => void} selectAll */
export function toolbar(change, selectAll) {
  const tiles = [...FILTERS].map(([show, applies]) => {
    const number = element("strong");
    const tile = button("", () => change({ show }), `tile ${show}`);
    tile.append(number, element("span", {}, optionLabel(show)));
    return { show, applies, number, tile };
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
  const facets = FACETS.map((facet) => facetMenu(facet, change));
  const chooser = columnChooser(change);
  const bar = element(
    "div",
    {},
    element(
      "div",
      { className: "tiles", role: "group", ariaLabel: "Filter" },
      ...tiles.map(({ tile }) => tile),
    ),
    element(
      "div",
      { className: "tools" },
      search,
      ...facets.map((facet) => facet.element),
      element("div", { className: "views", role: "group", ariaLabel: "View" }, ...views),
      button("Select all", selectAll),
      element("a", { className: "button", href: "api/displays.csv" }, "Export CSV"),
    ),
    chooser.element,
  );

  /** @param {Query} query @param {Display[]} all @param {Display[]} matching */
  function update(query, all, matching) {
    for (const { show, applies, number, tile } of tiles) {
      const { length } = matching.filter(applies);
      setText(number, length.toLocaleString());
      tile.ariaPressed = String(show === query.show);
      tile.classList.toggle("some", length > 0);
    }
    if (search.value !== query.search) search.value = query.search;
    for (const each of views) each.ariaPressed = String(each.value === query.view);
    for (const facet of facets) facet.update(query, all);
    chooser.update(query);
  }
  return { element: bar, update };
}
