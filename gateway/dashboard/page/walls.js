// Each group that has a layout, drawn as its wall.

import { button, element, setText, whenChanged } from "./dom.js";
import { fleet } from "./fleet.js";
import { panelsView } from "./panels.js";
import { groupControls } from "./selection.js";
import { conditionOf } from "./trouble.js";
import { optionLabel } from "./words.js";

/** @typedef {{ id: string, gateway: string, key: string, layout: string[][] }} Wall */

/** One place in a wall. @param {string} gateway @param {string} key Empty for a gap. */
function screen(gateway, key) {
  const id = `${gateway}/${key}`;
  const [name, facts] = [element("strong"), element("span")];
  const link = key ? element("a", { href: `#/display/${id}` }, name, facts) : element("span");
  function update() {
    const display = fleet.displays.get(id);
    const condition = display ? conditionOf(display) : "offline";
    const source = condition !== "off" && display?.status === "online" && display.source;
    link.className = key ? `screen ${condition}` : "";
    setText(name, display?.name ?? key);
    setText(facts, [condition, source].filter(Boolean).map(optionLabel).join(" · "));
  }
  return { element: link, update };
}

/** @param {Wall} wall */
function wallPanel({ id, gateway, key, layout }) {
  const members = () =>
    layout.flat().flatMap((each) => fleet.displays.get(`${gateway}/${each}`) ?? []);
  const controls = groupControls(members, id);
  controls.element.append(
    button("One picture", () => controls.send("wall_enabled", "ON")),
    button("Separate pictures", () => controls.send("wall_enabled", "OFF")),
  );
  const grid = element("div", { className: "wall" });
  /** @type {ReturnType<typeof screen>[]} */
  let screens = [];
  const ifNew = whenChanged();
  const panel = element(
    "section",
    { className: "panel", ariaLabel: `Wall ${id}` },
    element(
      "div",
      { className: "title" },
      element("h2", {}, key),
      element("span", { className: "note" }, gateway),
    ),
    element("div", { className: "scrolls" }, grid),
    controls.element,
    controls.feedback.element,
  );

  /** @param {Wall} latest */
  function update(latest) {
    layout = latest.layout;
    ifNew(layout, () => {
      screens = layout.flat().map((each) => screen(gateway, each));
      grid.style.setProperty("--columns", String(layout[0]?.length ?? 1));
      grid.replaceChildren(...screens.map((each) => each.element));
    });
    for (const each of screens) each.update();
    controls.update();
  }
  return { element: panel, update };
}

export function wallsView() {
  const walls = () =>
    [...fleet.gateways.values()].flatMap(({ id: gateway, layouts }) =>
      Object.entries(layouts).map(([key, layout]) => ({
        id: `${gateway}/${key}`,
        gateway,
        key,
        layout,
      })),
    );
  const nothing =
    "No video walls. A group with a layout in a gateway's configuration appears here.";
  return panelsView("Walls", nothing, walls, wallPanel);
}
