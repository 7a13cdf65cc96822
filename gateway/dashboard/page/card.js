// One display in the overview.

/** @import { Display } from "./types.js" */
import { Feedback } from "./commands.js";
import { element, setText, toggle, whenChanged } from "./dom.js";
import { fleet, takesPower } from "./fleet.js";
import { conditionOf, troubleOf, urgencyOf } from "./trouble.js";
import { optionLabel } from "./words.js";

/** @param {Display} display @param {import("./selection.js").Selection} selection */
export function displayCard(display, selection) {
  const { id } = display;
  const feedback = new Feedback();
  const power = toggle((on) => feedback.send([display], "power", on ? "ON" : "OFF"));
  const box = selection.boxFor(id);
  const name = element("a", { className: "name", href: `#/display/${id}` });
  const place = element("span", { className: "place" });
  const condition = element("span");
  const source = element("span", { className: "source" });
  const temperature = element("span", { className: "temperature" });
  const trouble = element("p", { className: "trouble" });
  const card = element(
    "li",
    {},
    element(
      "div",
      { className: "head" },
      box.element,
      element("div", {}, name, place),
      power.element,
    ),
    element("div", { className: "facts" }, condition, source, temperature),
    trouble,
    feedback.element,
  );
  const ifNew = whenChanged();

  /** @param {Display} latest */
  function update(latest) {
    display = latest;
    ifNew([latest, selection.has(id), fleet.link, fleet.settings.read_only], draw);
  }

  function draw() {
    const showsPlace = urgencyOf(display) > 0;
    const isLive = display.status === "online";
    const word = conditionOf(display);
    card.className = `card ${word}${selection.has(id) ? " selected" : ""}`;
    box.show(display.name);
    setText(trouble, troubleOf(display));
    setText(name, display.name);
    setText(place, showsPlace ? [display.gateway, display.area].filter(Boolean).join(" · ") : "");
    condition.className = `pill ${word}`;
    setText(condition, optionLabel(word));
    const showsSource = isLive && display.source && display.power !== "OFF";
    setText(source, showsSource ? optionLabel(display.source) : "");
    setText(temperature, isLive && display.temperature !== null ? `${display.temperature} °C` : "");
    power.element.ariaLabel = `Power of ${display.name}`;
    power.element.hidden = fleet.settings.read_only;
    power.element.disabled = !takesPower(display);
    power.show(isLive ? display.power : null);
  }
  return { element: card, update };
}
