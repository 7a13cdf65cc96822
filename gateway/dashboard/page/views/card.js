// One display in the overview.

/** @import { Display } from "../core/types.js" */
import { send } from "../core/commands.js";
import { isReadOnly } from "../core/freshness.js";
import { optionLabel } from "../core/words.js";
import { element, setText } from "../ui/dom.js";
import { Feedback } from "../ui/feedback.js";
import { toggle } from "../ui/inputs.js";
import { conditionOf, remedyButton, showPill, troubleOf } from "../ui/status.js";

/** @param {Display} display @param {import("./selection.js").Selection} selection */
export function displayCard(display, selection) {
  const { id } = display;
  const feedback = new Feedback();
  const power = toggle((on) => {
    const step = { targets: [id], values: { power: on ? "ON" : "OFF" } };
    feedback.follow(send(on ? "Switch on" : "Switch off", [step], { name: display.name }));
  });
  const remedy = remedyButton(feedback);
  const box = selection.checkbox();
  const name = element("a", { className: "name", href: `#/display/${id}` });
  const place = element("span", { className: "place" });
  const condition = element("span");
  const source = element("span", { className: "source" });
  const temperature = element("span", { className: "temperature" });
  const trouble = element("p", { className: "trouble" });
  const head = [box.element, element("div", {}, name, place), power.element];
  const card = element(
    "li",
    {},
    element("div", { className: "head" }, ...head),
    element("div", { className: "facts" }, condition, source, temperature),
    trouble,
    remedy.element,
    feedback.element,
  );

  /** @param {Display} latest */
  function update(latest) {
    display = latest;
    const { needs_attention, gateway, area } = display;
    card.className = `card ${conditionOf(display).tone}${selection.has(id) ? " selected" : ""}`;
    box.show(display);
    setText(name, display.name);
    setText(place, [needs_attention && gateway, area].filter(Boolean).join(" · "));
    showPill(condition, conditionOf(display));
    setText(source, display.source ? optionLabel(display.source) : "");
    setText(temperature, display.temperature === null ? "" : `${display.temperature} °C`);
    temperature.classList.toggle("hot", display.conditions.includes("hot"));
    setText(trouble, troubleOf(display));
    remedy.show(display);
    power.element.ariaLabel = `Power of ${display.name}`;
    power.element.hidden = isReadOnly();
    power.element.disabled = !display.takes_power;
    power.show(display.power);
    feedback.update();
  }
  return { element: card, update };
}
