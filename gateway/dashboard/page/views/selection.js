// The selected displays, and the bar that acts on them.

/** @import { Named, Offers } from "../core/types.js" */
import { announce, link } from "../core/link.js";
import { ask, messageOf } from "../core/server.js";
import { button, element, setText } from "../ui/dom.js";
import { groupActions } from "./actions.js";
import { compare } from "./compare.js";

export class Selection {
  /** @type {Map<string, Named>} */
  #displays = new Map();
  /** It rises with every change. */
  version = 0;
  /** @type {Offers | undefined} What they all have. Nothing until the server has said. */
  offers;
  error = "";

  /** @param {string} id */
  has(id) {
    return this.#displays.has(id);
  }

  displays() {
    return [...this.#displays.values()];
  }

  /** @param {Named[]} displays */
  async set(displays) {
    const version = ++this.version;
    this.#displays = new Map(displays.map(({ id, name }) => [id, { id, name }]));
    [this.offers, this.error] = [undefined, ""];
    announce();
    const targets = displays.map(({ id }) => id.split("/"));
    await this.#fromServer(version, ask("page/offers", { body: { targets } }), (offers) => {
      this.offers = offers;
    });
  }

  /** Selects all that a query leaves, on whichever page. @param {Record<string, string>} query */
  setMatches(query) {
    this.#fromServer(this.version, ask("page/matches", { query }), (matches) => this.set(matches));
  }

  /** @param {number} version @param {Promise<any>} request @param {(answer: any) => void} take */
  async #fromServer(version, request, take) {
    try {
      const answer = await request;
      if (version === this.version) take(answer);
    } catch (error) {
      this.error = messageOf(error);
    }
    announce();
  }

  checkbox() {
    /** @type {Named} */
    let display;
    const box = element("input", { type: "checkbox" });
    box.onchange = () => {
      const others = this.displays().filter(({ id }) => id !== display.id);
      this.set(box.checked ? [...others, display] : others);
    };
    /** @param {Named} latest */
    const show = (latest) => {
      display = latest;
      Object.assign(box, { checked: this.has(latest.id), ariaLabel: `Select ${latest.name}` });
    };
    return { element: box, show };
  }
}

/** @param {Selection} selection */
export function selectionBar(selection) {
  /** @type {Named[]} */
  let inView = [];
  let version = 0;
  const actions = groupActions(() => selection.displays());
  const tally = element("strong");
  const hiddenWords = element("span");
  const dropHidden = button("Unselect them", () => selection.set(inView), "quiet");
  const hint = element("p", { className: "hint" }, hiddenWords, dropHidden);
  const error = element("p", { className: "feedback failed", role: "status" });
  const compareButton = button("Compare", () => compare(selection.displays(), actions.feedback));
  const bar = element(
    "section",
    { className: "bar", ariaLabel: "Selected displays" },
    tally,
    actions.element,
    compareButton,
    button("Clear", () => selection.set([]), "quiet"),
    hint,
    error,
    actions.feedback.element,
  );

  /** @param {Named[]} shown */
  function update(shown) {
    if (version !== selection.version) actions.feedback.follow("");
    version = selection.version;
    const { length } = selection.displays();
    inView = shown.filter(({ id }) => selection.has(id));
    const hidden = length - inView.length;
    bar.hidden = length === 0 && !selection.error;
    compareButton.hidden = length < 2;
    hint.hidden = hidden === 0;
    setText(tally, `${length.toLocaleString()} selected`);
    setText(
      hiddenWords,
      `${hidden.toLocaleString()} of them ${hidden === 1 ? "is" : "are"} not shown here.`,
    );
    setText(error, selection.error);
    actions.update(selection.offers, length > 0 && !link.trouble);
  }
  return { element: bar, update };
}
