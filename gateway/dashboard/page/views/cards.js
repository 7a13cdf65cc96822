// The overview as cards: trouble first, and the rest by gateway.

/** @import { Display, Overview } from "../core/types.js" */
import { count } from "../core/words.js";
import { button, element, keyedRows, setChildren, setText, whenChanged } from "../ui/dom.js";
import { displayCard } from "./card.js";

/**
 * The cards under one heading. Its id is their gateway, or empty for those that need attention.
 * @typedef {{ id: string, title: string, groups: string[], cards: HTMLElement[] }} Section
 */

/** @param {string} gateway @param {import("./selection.js").Selection} selection */
function sectionOf(gateway, selection) {
  const heading = element("h2");
  const chips = element("div", { className: "chips" });
  const list = element("ul", { className: "cards" });
  const ifNew = whenChanged();
  /** @param {string} group */
  const chip = (group) =>
    button(`Select ${group}`, () => selection.setMatches({ gateway, group }), "chip");
  /** @param {Section} section */
  function update({ title, groups, cards }) {
    setText(heading, title);
    ifNew(groups, () => chips.replaceChildren(...groups.map(chip)));
    setChildren(list, cards);
  }
  return { element: element("div", {}, element("header", {}, heading, chips), list), update };
}

/** @param {import("./selection.js").Selection} selection */
export function cardsView(selection) {
  const list = element("div", { className: "places" });
  const cardsFor = keyedRows((/** @type {Display} */ display) => displayCard(display, selection));
  const sectionsFor = keyedRows((/** @type {Section} */ { id }) => sectionOf(id, selection));

  /** @param {Display[]} displays In order. @param {Overview} overview */
  function show(displays, { troubled, groups }) {
    const trouble = `${count(troubled, "display")} ${troubled === 1 ? "needs" : "need"} attention`;
    /** @type {Map<string, Section>} */
    const sections = new Map();
    for (const [at, card] of cardsFor(displays).entries()) {
      const id = displays[at].needs_attention ? "" : displays[at].gateway;
      const section = sections.get(id) ?? {
        id,
        title: id || trouble,
        groups: id ? groups[id] : [],
        cards: [],
      };
      section.cards.push(card);
      sections.set(id, section);
    }
    setChildren(list, sectionsFor([...sections.values()]));
  }
  return { element: list, show };
}
