// The bar that acts on the selected displays.

import { Feedback } from "./commands.js";
import { button, confirm, element, prompt, setText } from "./dom.js";
import { fleet } from "./fleet.js";
import { count, optionLabel } from "./words.js";

/**
 * @param {Set<string>} selection
 * @param {() => void} onSelect
 */
export function selectionBar(selection, onSelect) {
  const feedback = new Feedback();
  const selected = () => [...selection].flatMap((id) => fleet.displays.get(id) ?? []);
  const tally = element("strong");

  async function switchOff() {
    const displays = selected();
    const question = `Switch off ${count(displays.length, "display")}?`;
    if (displays.length === 1 || (await confirm(question, "Switch off"))) {
      feedback.send(displays, "power", "OFF");
    }
  }

  /** @param {string} attribute @param {string} label */
  function menu(attribute, label) {
    const select = element("select", { ariaLabel: label });
    select.onchange = () => {
      feedback.send(selected(), attribute, select.value);
      select.value = "";
    };
    let shown = "";
    /** @param {string[]} values @param {(value: string) => string} describe */
    const offer = (values, describe) => {
      select.hidden = values.length === 0;
      if (shown === values.join()) return;
      shown = values.join();
      const options = values.map((value) => new Option(describe(value), value));
      select.replaceChildren(prompt(label), ...options);
    };
    return { select, offer };
  }

  const source = menu("source", "Source");
  const volume = menu("volume", "Volume");
  volume.offer(
    Array.from({ length: 11 }, (_, step) => String(10 * step)),
    (value) => `${value} %`,
  );
  const clear = () => {
    selection.clear();
    onSelect();
  };
  const bar = element(
    "section",
    { className: "bar", ariaLabel: "Selected displays" },
    tally,
    button("Switch on", () => feedback.send(selected(), "power", "ON"), "primary"),
    button("Switch off", switchOff),
    source.select,
    volume.select,
    button("Clear", clear, "quiet"),
    feedback.element,
  );

  function update() {
    const displays = selected();
    bar.hidden = displays.length === 0;
    setText(tally, `${displays.length.toLocaleString()} selected`);
    const shared = displays[0]?.sources.filter((one) =>
      displays.every((each) => each.sources.includes(one)),
    );
    source.offer(shared ?? [], optionLabel);
  }
  return { element: bar, update };
}
