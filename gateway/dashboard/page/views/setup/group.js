// A group's members, or the panels of a wall on a grid.

/** @import { Site, Table } from "../../core/setup.js" */
/** @import { Desk } from "./saving.js" */
import {
  displayName,
  entryOf,
  freeKey,
  namesIn,
  patchBetween,
  removalOf,
} from "../../core/setup.js";
import { element } from "../../ui/dom.js";
import { cancelButton, openEditor, tickList } from "../../ui/editor.js";
import { form } from "../../ui/form.js";
import { blinkButton, removeButton, save } from "./saving.js";

const LONGEST_SIDE = 15;

/** @param {Site} site @param {string[][]} layout */
function wallGrid({ id, config }, layout) {
  const places = layout.map((row) => [...row]);
  const grid = element("div", { className: "grid" });
  const limits = { min: "1", max: String(LONGEST_SIDE), required: true };
  const size = form(
    [
      {
        name: "columns",
        label: "Columns",
        type: "number",
        value: String(layout[0]?.length ?? 2),
        limits,
      },
      { name: "rows", label: "Rows", type: "number", value: String(layout.length || 1), limits },
    ],
    { onChange: draw },
  );
  /** @param {string} name */
  const side = (name) =>
    Array.from({ length: Math.min(Number(size.input(name).value), LONGEST_SIDE) }, (_, at) => at);
  const read = () => side("rows").map((y) => side("columns").map((x) => places[y]?.[x] ?? ""));

  /** @type {Map<string, HTMLSelectElement>} */
  const menus = new Map();
  /** @param {number} y @param {number} x */
  function cell(y, x) {
    const where = `Row ${y + 1}, column ${x + 1}`;
    const options = Object.keys(config.displays).map(
      (key) => new Option(displayName(config, key), key),
    );
    const menu = element(
      "select",
      { ariaLabel: where, required: true },
      new Option("Choose", ""),
      ...options,
    );
    menu.value = places[y]?.[x] ?? "";
    menu.onchange = () => {
      // A panel that has another place already swaps with the one that was here.
      const before = places[y]?.[x] ?? "";
      places.forEach((row, otherY) => {
        const otherX = menu.value ? row.indexOf(menu.value) : -1;
        if (otherX < 0) return;
        row[otherX] = before;
        Object.assign(menus.get(`${otherY} ${otherX}`) ?? {}, { value: before });
      });
      (places[y] ??= [])[x] = menu.value;
    };
    menus.set(`${y} ${x}`, menu);
    return element(
      "div",
      {},
      menu,
      blinkButton(id, () => ({ display: menu.value }), where.toLowerCase()),
    );
  }

  function draw() {
    grid.style.setProperty("--columns", String(side("columns").length));
    grid.replaceChildren(...side("rows").flatMap((y) => side("columns").map((x) => cell(y, x))));
  }
  draw();
  return { element: element("div", {}, size.element, grid), read };
}

/** @param {Desk} desk @param {string} [key] */
export function editGroup(desk, key) {
  const editor = openEditor({ isWide: true });
  if (!editor) return;
  const { config } = desk.site;
  /** @type {Table} */
  const old = key ? entryOf(config.groups, key) : {};
  const list = tickList(
    "Displays",
    Object.keys(config.displays).map((each) => [each, displayName(config, each)]),
    [old.displays ?? old.layout ?? []].flat(2),
  );
  const wall = wallGrid(desk.site, old.layout ?? []);
  const members = element("div");
  const showMembers = () =>
    members.replaceChildren(fields.input("wall").checked ? wall.element : list.element);
  const fields = form(
    [
      {
        name: "name",
        label: "Name",
        type: "text",
        value: key,
        limits: { required: true, disabled: Boolean(key) },
      },
      {
        name: "wall",
        label: "It is a video wall, seen from the front",
        type: "checkbox",
        value: Boolean(old.layout),
      },
    ],
    { onChange: showMembers },
  );
  showMembers();
  function saveGroup() {
    const isWall = fields.input("wall").checked;
    const group = {
      ...old,
      displays: isWall ? undefined : list.values(),
      layout: isWall ? wall.read() : undefined,
    };
    const own = key ?? freeKey(fields.input("name").value, namesIn(config), "group");
    return save(desk, { groups: { [own]: patchBetween(old, group) } }, `Saved ${own}.`);
  }
  editor.show(
    key ? `Group ${key}` : "Add a group",
    [fields.element, members],
    [
      key ? removeButton(editor, desk, key, removalOf(config, "groups", key)) : false,
      cancelButton(),
      editor.finisher("Save", saveGroup),
    ],
  );
}
