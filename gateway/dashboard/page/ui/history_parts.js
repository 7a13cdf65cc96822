// What the pages that read the history have in common.

import { link } from "../core/link.js";
import { ask } from "../core/server.js";
import { count, sentence } from "../core/words.js";
import { element, whenChanged } from "./dom.js";

export const NO_HISTORY =
  "This dashboard keeps no history. Start it with --data-dir to have activity and reports.";

/** @param {string} tone @param {string} headline @param {string} text */
export const advice = (tone, headline, text) =>
  element(
    "div",
    { className: `advice ${tone}` },
    element("p", {}, element("strong", {}, headline), " ", text),
  );

/** Says why the history may not be the whole truth. */
export function historyCaveats() {
  const made = element("div");
  const ifNew = whenChanged();
  /** @param {boolean} isSimulated */
  function show(isSimulated) {
    const { error = "", unanswered = [] } = link.status?.history ?? {};
    const gateways =
      unanswered.length > 3 ? count(unanswered.length, "gateway") : unanswered.join(", ");
    const rights =
      "That time counts as unknown. Let the dashboard's account at the broker publish to bridge/get.";
    const caveats = [
      isSimulated && [
        "busy",
        "This history is simulated.",
        "The demo made it up, until its own start.",
      ],
      error && ["bad", "The history is not being recorded.", sentence(error)],
      gateways && ["warm", `Missing events cannot be fetched from ${gateways}.`, rights],
    ].filter((each) => Array.isArray(each));
    ifNew(caveats, () =>
      made.replaceChildren(
        ...caveats.map(([tone, headline, text]) => advice(tone, headline, text)),
      ),
    );
  }
  return { element: made, show };
}

/**
 * Controls that each stand for one part of the page's address.
 * @template {Record<string, string>} Query
 * @param {(parts: Partial<Query>) => void} change
 */
export function filterBar(change) {
  const made = element("div", { className: "filters" });
  /** @type {Map<string, HTMLInputElement | HTMLSelectElement>} */
  const controls = new Map();

  /** @param {keyof Query & string} name @param {string} label @param {HTMLInputElement | HTMLSelectElement} control */
  function add(name, label, control) {
    control.oninput = () => change(/** @type {Partial<Query>} */ ({ [name]: control.value }));
    control.ariaLabel = label;
    controls.set(name, control);
    made.append(element("label", {}, element("span", { className: "note" }, label), control));
  }

  /** A large fleet's gateways are too many to offer, but can still be typed. */
  function addGateway() {
    const offered = element("datalist", { id: "known-gateways" });
    const input = element("input", { type: "search", placeholder: "Any" });
    input.setAttribute("list", offered.id);
    add("gateway", "Gateway", input);
    made.append(offered);
    ask("page/facets").then(
      ({ gateway }) => offered.append(...gateway.map((/** @type {string} */ id) => new Option(id))),
      () => {},
    );
  }

  /** @param {Query} query */
  function show(query) {
    for (const [name, control] of controls) {
      if (control.value !== query[name]) control.value = query[name];
    }
  }
  return { element: made, add, addGateway, show };
}

/** @param {Record<string, string>} labels By value. */
export const menu = (labels) =>
  element(
    "select",
    {},
    ...Object.entries(labels).map(([value, label]) => new Option(label, value)),
  );
