// The overview as cards: trouble first, and the rest by gateway and area.

/** @import { Display } from "./types.js" */
import { displayCard } from "./card.js";
import { button, element, setText } from "./dom.js";
import { fleet } from "./fleet.js";
import { lazyList } from "./lazy.js";
import { urgencyOf } from "./trouble.js";
import { count } from "./words.js";

const MOST_GROUPS = 20;
const [CARD_WIDTH, CARD_HEIGHT] = [272, 104];

/** @param {import("./selection.js").Selection} selection */
export function cardsView(selection) {
  const list = element("div", { className: "places" });
  const title = element("h2");
  const troubleHead = element("header", {}, title);
  const perRow = () => Math.max(1, Math.floor(Math.min(innerWidth - 28, 1212) / CARD_WIDTH));
  const lazy = lazyList(list, {
    block: () => element("ul", { className: "cards" }),
    row: (/** @type {Display} */ display) => displayCard(display, selection),
    height: (cards) => Math.ceil(cards / perRow()) * CARD_HEIGHT,
  });
  /** @type {Map<string, HTMLElement>} */
  let heads = new Map();

  /** @param {string} id @param {string[]} groups */
  function gatewayHead(id, groups) {
    /** @param {string} group */
    const select = (group) =>
      selection.set((fleet.gateways.get(id)?.groups[group] ?? []).map((key) => `${id}/${key}`));
    const chips = groups.map((name) => button(`Select ${name}`, () => select(name), "chip"));
    return element("header", {}, element("h2", {}, id), ...chips);
  }

  /** @param {Display[]} displays In order. */
  function show(displays) {
    const former = heads;
    /** @param {string} key @param {() => HTMLElement} make */
    const head = (key, make) => heads.set(key, former.get(key) ?? make()).get(key) ?? make();
    heads = new Map();
    const trouble = displays.filter(urgencyOf);
    const verb = trouble.length === 1 ? "needs" : "need";
    setText(title, `${count(trouble.length, "display")} ${verb} attention`);
    const sections = [{ key: "", heads: trouble.length > 0 ? [troubleHead] : [], items: trouble }];
    /** @type {Display | undefined} */
    let last;
    for (const display of displays.slice(trouble.length)) {
      const { gateway, area } = display;
      if (gateway !== last?.gateway || area !== last.area) {
        const key = `${gateway}/${area}`;
        const groups = Object.keys(fleet.gateways.get(gateway)?.groups ?? {}).slice(0, MOST_GROUPS);
        const above = [];
        if (gateway !== last?.gateway) {
          above.push(head(`${gateway} ${groups}`, () => gatewayHead(gateway, groups)));
        }
        if (area) above.push(head(key, () => element("h3", {}, area)));
        sections.push({ key, heads: above, items: [] });
      }
      sections[sections.length - 1].items.push(display);
      last = display;
    }
    lazy.show(sections);
  }
  return { element: list, show };
}
