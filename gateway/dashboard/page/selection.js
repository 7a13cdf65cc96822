// The selected displays, and the bar that acts on them.

/** @import { Display } from "./types.js" */
import { Feedback } from "./commands.js";
import { compare } from "./compare.js";
import { actionMenu, button, confirm, element, setText } from "./dom.js";
import { fleet } from "./fleet.js";
import { count, optionLabel } from "./words.js";

export class Selection {
  /** @type {Set<string>} */
  #ids = new Set();
  #onChange;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
  }

  /** @param {string} id */
  has(id) {
    return this.#ids.has(id);
  }

  /** @param {string[]} ids */
  set(ids) {
    this.#ids = new Set(ids);
    this.#onChange();
  }

  displays() {
    return [...this.#ids].flatMap((id) => fleet.displays.get(id) ?? []);
  }

  /** A checkbox for one display. @param {string} id */
  boxFor(id) {
    const box = element("input", { type: "checkbox" });
    box.onchange = () => {
      this.#ids[box.checked ? "add" : "delete"](id);
      this.#onChange();
    };
    /** @param {string} name */
    const show = (name) =>
      Object.assign(box, { checked: this.has(id), ariaLabel: `Select ${name}` });
    return { element: box, show };
  }
}

/** What all the lists have. @param {string[][]} lists */
const shared = (lists) =>
  lists[0]?.filter((one) => lists.every((list) => list.includes(one))) ?? [];

/**
 * The buttons and menus that act on several displays at once.
 * @param {() => Display[]} displays
 * @param {string} [group] The id of the group that they make up.
 */
export function groupControls(displays, group) {
  const feedback = new Feedback();
  /** @param {string} attribute @param {string} value */
  const send = (attribute, value) =>
    feedback.sendEach([{ targets: displays(), values: { [attribute]: value }, name: group }]);

  async function switchOff() {
    const { length } = displays();
    const question = `Switch off ${count(length, "display")}?`;
    if (length === 1 || (await confirm(question, "Switch off"))) send("power", "OFF");
  }

  const preset = actionMenu("Preset", (value) => send("preset", value));
  const source = actionMenu("Source", (value) => send("source", value));
  const volume = actionMenu("Volume", (value) => send("volume", value));
  volume.offer(
    Array.from({ length: 11 }, (_, step) => String(10 * step)),
    (value) => `${value} %`,
  );
  const controls = element(
    "div",
    { className: "actions" },
    button("Switch on", () => send("power", "ON"), "primary"),
    button("Switch off", switchOff),
    preset.element,
    source.element,
    volume.element,
  );

  function update() {
    const all = displays();
    const gateways = [...new Set(all.map((each) => fleet.gateways.get(each.gateway)))];
    controls.hidden = fleet.settings.read_only;
    preset.offer(shared(gateways.map((each) => Object.keys(each?.presets ?? {}))));
    source.offer(shared(all.map((each) => each.sources)), optionLabel);
  }
  return { element: controls, feedback, send, update };
}

/** @param {Selection} selection */
export function selectionBar(selection) {
  const controls = groupControls(() => selection.displays());
  const tally = element("strong");
  const compareButton = button("Compare", () => compare(selection.displays(), controls.feedback));
  const bar = element(
    "section",
    { className: "bar", ariaLabel: "Selected displays" },
    tally,
    controls.element,
    compareButton,
    button("Clear", () => selection.set([]), "quiet"),
    controls.feedback.element,
  );

  function update() {
    const { length } = selection.displays();
    bar.hidden = length === 0;
    compareButton.hidden = length < 2;
    setText(tally, `${length.toLocaleString()} selected`);
    controls.update();
  }
  return { element: bar, update };
}
