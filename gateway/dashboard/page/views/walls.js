// Each group that has a layout, drawn as its wall.

/** @import { Screen, Wall } from "../core/types.js" */
import { asKnown, isLive } from "../core/freshness.js";
import { optionLabel } from "../core/words.js";
import { button, element, setText, whenChanged } from "../ui/dom.js";
import { conditionOf, showPill } from "../ui/status.js";
import { groupActions } from "./actions.js";
import { panelsView } from "./panels.js";

/** @param {Screen} screen */
const partOf = (screen) => (isLive(screen.readings) ? screen.part : null);

/** What one screen says that it shows. @param {Wall} wall @param {Screen} screen @param {number} at */
function modeOf({ columns, rows }, screen, at) {
  const part = partOf(screen);
  if (!part) return "unknown";
  if (part.columns * part.rows === 1) return "whole";
  const fits = part.columns === columns && part.rows === rows && part.position === at + 1;
  return fits ? "in place" : "misplaced";
}

/** @param {Wall} wall */
function stateOf(wall) {
  const modes = new Set(
    wall.screens.flatMap((screen, at) => (screen ? [modeOf(wall, screen, at)] : [])),
  );
  if (modes.has("misplaced") || (modes.has("whole") && modes.has("in place"))) {
    return { word: "Mixed", tone: "warm" };
  }
  if (modes.has("unknown") || modes.size === 0) return { word: "Mode not known", tone: "unsure" };
  return modes.has("whole")
    ? { word: "Shows separate pictures", tone: "busy" }
    : { word: "Shows one picture", tone: "good" };
}

/** One place in a wall. @param {string | undefined} id Nothing for a gap. */
function place(id) {
  const [name, facts, part] = [element("strong"), element("span"), element("span")];
  const link = id ? element("a", { href: `#/display/${id}` }, name, facts, part) : element("span");
  /** @param {Screen} screen @param {string} mode */
  function show(screen, mode) {
    const display = asKnown(screen);
    const { word, tone } = conditionOf(display);
    const { columns = 0, rows = 0, position = 0 } = partOf(screen) ?? {};
    link.className = `screen ${tone}`;
    setText(name, display.name);
    setText(facts, [word, optionLabel(display.source ?? "")].filter(Boolean).join(" · "));
    const words = mode === "whole" ? "Whole picture" : `Part ${position} of ${columns} × ${rows}`;
    setText(part, mode === "unknown" ? "" : words);
    part.className = mode === "misplaced" ? "misplaced" : "";
  }
  return { element: link, show };
}

/** @param {Wall} wall */
function wallPanel(wall) {
  const actions = groupActions(() => wall.screens.flatMap((screen) => screen ?? []), wall.id);
  actions.element.append(
    button("One picture", () => actions.act("One picture", { wall_enabled: "ON" })),
    button("Separate pictures", () => actions.act("Separate pictures", { wall_enabled: "OFF" })),
  );
  const state = element("span");
  const grid = element("div", { className: "wall" });
  /** @type {ReturnType<typeof place>[]} */
  let places = [];
  const ifNew = whenChanged();
  const about = element("span", { className: "note" }, wall.gateway);
  const panel = element(
    "section",
    { className: "panel", ariaLabel: `Wall ${wall.id}` },
    element("div", { className: "title" }, element("h2", {}, wall.key), state, about),
    element("div", { className: "scrolls" }, grid),
    actions.element,
    actions.feedback.element,
  );

  /** @param {Wall} latest */
  function update(latest) {
    wall = latest;
    const ids = wall.screens.map((screen) => screen?.id);
    ifNew([ids, wall.columns], () => {
      places = ids.map(place);
      grid.style.setProperty("--columns", String(wall.columns));
      grid.replaceChildren(...places.map((each) => each.element));
    });
    wall.screens.forEach(
      (screen, at) => screen && places[at].show(screen, modeOf(wall, screen, at)),
    );
    showPill(state, stateOf(wall));
    actions.update(wall.offers, isLive(wall.freshness));
  }
  return { element: panel, update };
}

export function wallsView() {
  const nothing =
    "No video walls. A group with a layout in a gateway's configuration appears here.";
  return panelsView("Walls", nothing, wallPanel);
}
