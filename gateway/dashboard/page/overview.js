// The whole fleet: counts that filter, trouble first, and the rest by gateway and area.

/** @import { Display, View } from "./types.js" */
import { displayCard } from "./card.js";
import { button, element, setText } from "./dom.js";
import { fleet, idOf } from "./fleet.js";
import { selectionBar } from "./selection.js";
import { byName, count, isHot } from "./words.js";

/** @type {Record<string, (display: Display) => boolean>} */
const filters = {
  All: () => true,
  On: (display) => display.status === "online" && display.power === "ON",
  Off: (display) => display.status === "online" && display.power === "OFF",
  Offline: (display) => display.status !== "online",
  Hot: isHot,
};

/** @param {Display} display */
const urgency = (display) =>
  isHot(display) ? 3 : { offline: 2, unreachable: 1, online: 0 }[display.status];

/** @param {Display} a @param {Display} b */
function inOrder(a, b) {
  const byPlace = byName(a.gateway, b.gateway) || byName(a.area, b.area);
  return urgency(b) - urgency(a) || byPlace || byName(a.name, b.name);
}

/**
 * @param {Display[]} displays
 * @param {(display: Display) => string} keyOf
 */
function grouped(displays, keyOf) {
  /** @type {Map<string, Display[]>} */
  const groups = new Map();
  for (const display of displays) {
    groups.get(keyOf(display))?.push(display) ?? groups.set(keyOf(display), [display]);
  }
  return [...groups];
}

/** @returns {View} */
export function overviewView() {
  /** @type {Set<string>} */
  const selection = new Set();
  /** @type {Map<string, ReturnType<typeof displayCard>>} */
  let cards = new Map();
  let filter = "All";
  let layout = "";

  const tiles = Object.keys(filters).map((name) => {
    const number = element("strong");
    const tile = button("", () => ((filter = name), update()), `tile ${name.toLowerCase()}`);
    tile.append(number, element("span", {}, name));
    return { name, number, tile };
  });
  const search = element("input", {
    type: "search",
    placeholder: "Search displays",
    ariaLabel: "Search",
    oninput: update,
  });
  const selectShown = button("Select all", () => select([...cards.keys()]));
  const list = element("div");
  const bar = selectionBar(selection, update);

  /** @param {string[]} ids */
  function select(ids) {
    selection.clear();
    for (const id of ids) selection.add(id);
    update();
  }

  /** @param {Display[]} displays */
  function grid(displays) {
    return element(
      "ul",
      { className: "cards" },
      ...displays.map((each) => cards.get(idOf(each))?.element),
    );
  }

  /** @param {string} id @param {Display[]} displays */
  function gatewaySection(id, displays) {
    const groups = fleet.settings.read_only
      ? []
      : Object.entries(fleet.gateways.get(id)?.groups ?? {});
    const chips = groups.map(([name, keys]) =>
      button(`Select ${name}`, () => select(keys.map((key) => `${id}/${key}`)), "chip"),
    );
    const heading = element("header", {}, element("h2", {}, id), ...chips);
    const areas = grouped(displays, (display) => display.area).flatMap(([area, members]) => [
      area !== "" && element("h3", {}, area),
      grid(members),
    ]);
    return element("section", { className: "place-group" }, heading, ...areas);
  }

  /** @param {Display[]} shown */
  function arrange(shown) {
    const trouble = shown.filter(urgency);
    const focused = document.activeElement;
    const title = element(
      "h2",
      {},
      `${count(trouble.length, "display")} ${trouble.length === 1 ? "needs" : "need"} attention`,
    );
    const sections = grouped(
      shown.filter((each) => !urgency(each)),
      (display) => display.gateway,
    ).map(([id, displays]) => gatewaySection(id, displays));
    if (trouble.length > 0) {
      sections.unshift(
        element(
          "section",
          { className: "place-group" },
          element("header", {}, title),
          grid(trouble),
        ),
      );
    }
    const nothing =
      fleet.displays.size > 0
        ? "No display matches."
        : "No displays yet. Add some to a gateway's configuration, and they appear here once it connects to the broker.";
    list.replaceChildren(
      ...(shown.length > 0 ? sections : [element("p", { className: "empty" }, nothing)]),
    );
    if (focused instanceof HTMLElement && list.contains(focused))
      focused.focus({ preventScroll: true });
  }

  function update() {
    if (fleet.link === "connecting") return;
    const all = [...fleet.displays.values()];
    for (const { name, number, tile } of tiles) {
      const matching = all.filter(filters[name]).length;
      setText(number, matching.toLocaleString());
      tile.ariaPressed = String(name === filter);
      tile.classList.toggle("some", matching > 0);
    }
    const words = search.value.toLowerCase().split(" ");
    const shown = all.filter(filters[filter]).filter((display) => {
      const text = [display.name, display.key, display.area, display.gateway, display.model]
        .join(" ")
        .toLowerCase();
      return words.every((word) => text.includes(word));
    });
    cards = new Map(
      shown.map((each) => [
        idOf(each),
        cards.get(idOf(each)) ?? displayCard(each, selection, update),
      ]),
    );
    for (const display of shown) cards.get(idOf(display))?.update(display, urgency(display) > 0);

    // Moving a thousand cards is slow, so it is done only when one has to move.
    const groups = [...fleet.gateways.values()].map((gateway) => gateway.groups);
    const places = shown.map((each) => [idOf(each), each.area, each.name, urgency(each)]);
    const wanted = JSON.stringify([places, groups, all.length > 0, fleet.settings.read_only]);
    if (wanted !== layout) arrange(shown.sort(inOrder));
    layout = wanted;
    selectShown.hidden = fleet.settings.read_only;
    bar.update();
  }

  const page = element(
    "div",
    {},
    element("h1", { className: "unseen" }, "Displays"),
    element(
      "div",
      { className: "tiles", role: "group", ariaLabel: "Filter" },
      ...tiles.map(({ tile }) => tile),
    ),
    element("div", { className: "tools" }, search, selectShown),
    list,
    bar.element,
  );
  return { element: page, title: () => "Displays", update };
}
