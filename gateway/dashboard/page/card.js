// One display in the overview.

/** @import { Display } from "./types.js" */
import { Feedback } from "./commands.js";
import { element, setText, toggle } from "./dom.js";
import { fleet, idOf, takesPower } from "./fleet.js";
import { conditionOf, optionLabel } from "./words.js";

/**
 * @param {Display} display
 * @param {Set<string>} selection
 * @param {() => void} onSelect
 */
export function displayCard(display, selection, onSelect) {
  const id = idOf(display);
  const feedback = new Feedback();
  const power = toggle((on) => feedback.send([display], "power", on ? "ON" : "OFF"));
  const box = element("input", { type: "checkbox" });
  box.onchange = () => {
    selection[box.checked ? "add" : "delete"](id);
    onSelect();
  };
  const name = element("a", { className: "name", href: `#/display/${id}` });
  const place = element("span", { className: "place" });
  const condition = element("span");
  const source = element("span", { className: "source" });
  const temperature = element("span", { className: "temperature" });
  const card = element(
    "li",
    {},
    element("div", { className: "head" }, box, element("div", {}, name, place), power.element),
    element("div", { className: "facts" }, condition, source, temperature),
    feedback.element,
  );
  let shown = "";

  /** @param {Display} latest @param {boolean} showsPlace */
  function update(latest, showsPlace) {
    const state = [latest.revision, selection.has(id), showsPlace, fleet.link].join();
    if (latest === display && state === shown) return;
    [display, shown] = [latest, state];
    const isLive = display.status === "online";
    const word = conditionOf(display);
    card.className = `card ${word}${selection.has(id) ? " selected" : ""}`;
    box.checked = selection.has(id);
    box.hidden = fleet.settings.read_only;
    box.ariaLabel = `Select ${display.name}`;
    setText(name, display.name);
    setText(place, showsPlace ? [display.gateway, display.area].filter(Boolean).join(" · ") : "");
    condition.className = `pill ${word}`;
    setText(condition, optionLabel(word));
    const showsSource = isLive && display.source && display.power !== "OFF";
    const advice = { online: "", offline: "Not answering", unreachable: "No gateway" };
    setText(source, showsSource ? optionLabel(display.source) : advice[display.status]);
    setText(temperature, isLive && display.temperature !== null ? `${display.temperature} °C` : "");
    power.element.ariaLabel = `Power of ${display.name}`;
    power.element.hidden = fleet.settings.read_only;
    power.element.disabled = !takesPower(display);
    power.show(isLive ? display.power : null);
  }
  return { element: card, update };
}
