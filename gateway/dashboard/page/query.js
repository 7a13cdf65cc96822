// Which displays the overview shows, and how. All of it is kept in the page's address.

/** @import { Display } from "./types.js" */
import { COLUMNS, USUAL_COLUMNS } from "./columns.js";
import { hasFault, isHot, lacksSignal, urgencyOf } from "./trouble.js";
import { byName } from "./words.js";

/** @type {Map<string, (display: Display) => boolean>} */
export const FILTERS = new Map(
  Object.entries({
    all: () => true,
    on: (/** @type {Display} */ each) => each.status === "online" && each.power === "ON",
    off: (/** @type {Display} */ each) => each.status === "online" && each.power === "OFF",
    offline: (/** @type {Display} */ each) => each.status !== "online",
    fault: hasFault,
    hot: isHot,
    no_signal: lacksSignal,
  }),
);
/** Each of these can be narrowed to one value. */
export const FACETS = /** @type {const} */ (["gateway", "area", "model"]);

const DEFAULTS = {
  view: "cards",
  show: "all",
  search: "",
  gateway: "",
  area: "",
  model: "",
  sort: "", // A column, with a minus ahead of it for the reverse order.
  columns: USUAL_COLUMNS,
};
/** @typedef {typeof DEFAULTS} Query */

/** @param {string} text @returns {Query} */
export const parseQuery = (text) => ({
  ...DEFAULTS,
  ...Object.fromEntries(new URLSearchParams(text)),
});

/** @param {Query} query */
export function addressOf(query) {
  const defaults = new Map(Object.entries(DEFAULTS));
  const changed = Object.entries(query).filter(([key, value]) => value !== defaults.get(key));
  return changed.length > 0 ? `#/?${new URLSearchParams(changed)}` : "#/";
}

/** All but `show`, so that each count says what its filter would leave. @param {Query} query */
export function matcherFor(query) {
  const words = query.search.toLowerCase().split(" ").filter(Boolean);
  const facets = FACETS.filter((facet) => query[facet]);
  /** @param {Display} display */
  return (display) => {
    if (facets.some((facet) => display[facet] !== query[facet])) return false;
    if (words.length === 0) return true;
    const { name, id, area, model, serial_number } = display;
    const text = `${name} ${id} ${area} ${model} ${serial_number}`.toLowerCase();
    return words.every((word) => text.includes(word));
  };
}

/** @param {Display} a @param {Display} b */
export const byPlace = (a, b) =>
  byName(a.gateway, b.gateway) || byName(a.area, b.area) || byName(a.name, b.name);

/**
 * Sorts by the query's column, or else puts trouble first. Equals keep their order, and a display
 * without a value comes last either way.
 * @param {Display[]} displays
 * @param {Query} query
 */
export function sorted(displays, { view, sort }) {
  const column = view === "table" ? COLUMNS.get(sort.replace("-", "")) : undefined;
  const direction = !column || sort.startsWith("-") ? -1 : 1;
  return displays
    .map((display) => ({ display, key: (column?.value ?? urgencyOf)(display) ?? "" }))
    .sort(({ key: a }, { key: b }) => {
      if (a === "" || b === "") return Number(a === "") - Number(b === "");
      return direction * (typeof a === "number" ? a - Number(b) : byName(a, String(b)));
    })
    .map(({ display }) => display);
}
