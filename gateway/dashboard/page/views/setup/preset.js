// A preset's settings, chosen one by one or taken from a display.

/** @import { Table } from "../../core/setup.js" */
/** @import { Attribute } from "../../core/types.js" */
/** @import { Field } from "../../ui/form.js" */
/** @import { Desk } from "./saving.js" */
import { checked } from "../../core/attributes.js";
import { ask } from "../../core/server.js";
import { displayName, entryOf, freeKey, patchBetween, request } from "../../core/setup.js";
import { optionLabel, valueLabel } from "../../core/words.js";
import { button, element } from "../../ui/dom.js";
import { cancelButton, note, openEditor } from "../../ui/editor.js";
import { changesIn, form } from "../../ui/form.js";
import { removeButton, save } from "./saving.js";

/** Those of all of a gateway's displays together. @param {string} gateway */
async function settableOn(gateway) {
  /** @type {Map<string, Attribute>} */
  const all = new Map([["power", checked("power", { kind: "switch" })]]);
  for (const kind of await ask("page/attributes", { query: { gateway } })) {
    for (const [name, given] of Object.entries(kind ?? {})) {
      const attribute = checked(name, given);
      const options = attribute.options && [
        ...new Set([...(all.get(name)?.options ?? []), ...attribute.options]),
      ];
      if (attribute.access === "rw") all.set(name, { ...attribute, options });
    }
  }
  return all;
}

/** @param {Attribute} attribute @param {unknown} value @returns {Field} */
function fieldFor({ kind, label, unit, options }, value) {
  const shown = typeof value === "boolean" ? (value ? "ON" : "OFF") : String(value ?? "");
  const field = { name: "value", label: unit ? `${label} (${unit})` : label, value: shown };
  const choices = kind === "switch" ? ["ON", "OFF"] : options;
  if (choices) {
    const offered = [...new Set(["", ...choices, shown])];
    return {
      ...field,
      type: "choice",
      choices: offered.map((each) => [each, each ? valueLabel(each) : "Choose"]),
      limits: { required: true },
    };
  }
  const isNumber = kind === "number" && !Number.isNaN(Number(shown));
  return { ...field, type: isNumber ? "number" : "text", limits: { required: true, step: "any" } };
}

/** @param {Map<string, Attribute>} attributes */
function settingList(attributes) {
  /** @type {Map<string, () => unknown>} */
  const readers = new Map();
  const rows = element("div");
  /** @param {string} name @param {unknown} [value] */
  function add(name, value) {
    const attribute = attributes.get(name) ?? checked(name, null);
    const fields = form([fieldFor(attribute, value)]);
    const remove = button(
      "Leave out",
      () => (readers.delete(name), fields.element.remove()),
      "quiet",
    );
    remove.ariaLabel = `Leave out ${attribute.label}`;
    fields.element.append(remove);
    readers.set(name, () => changesIn(fields).value ?? value);
    rows.append(fields.element);
    return fields.input("value");
  }
  const options = [...attributes].map(([name, { label }]) => new Option(label, name));
  const menu = element(
    "select",
    { ariaLabel: "Another setting" },
    new Option("Another setting", ""),
    ...options,
  );
  const more = button("Add it", () => {
    if (menu.value && !readers.has(menu.value)) add(menu.value).focus();
    menu.value = "";
  });
  return {
    element: element("div", {}, rows, element("div", { className: "verbs" }, menu, more)),
    read: () => Object.fromEntries([...readers].map(([name, read]) => [name, read()])),
    /** @param {Table} values */
    fill(values) {
      readers.clear();
      rows.replaceChildren();
      for (const [name, value] of Object.entries(values)) add(name, value);
    },
  };
}

/** @param {Table} preset */
export const presetWords = (preset) =>
  Object.entries(preset)
    .slice(0, 5)
    .map(([name, value]) => `${optionLabel(name)} ${valueLabel(value)}`)
    .join(", ") + (Object.keys(preset).length > 5 ? ", and more" : "");

/** @param {Desk} desk @param {string} [key] */
export function editPreset(desk, key) {
  const editor = openEditor();
  if (!editor) return;
  const { id, config } = desk.site;
  const title = key ? `Preset ${key}` : "Add a preset";
  editor.show(title, [note("Loading…")], [cancelButton()]);
  editor.attempt(async () => {
    /** @type {Table} */
    const old = key ? entryOf(config.presets, key) : {};
    const settings = settingList(await settableOn(id));
    settings.fill(key ? old : { power: "ON" });
    const name = form([{ name: "name", label: "Name", type: "text", limits: { required: true } }]);
    const displays = Object.keys(config.displays);
    const source = form([
      {
        name: "display",
        label: "Display",
        type: "choice",
        choices: displays.map((each) => [each, displayName(config, each)]),
      },
    ]);
    const taken = element("p", { className: "note", role: "status" });
    const take = () =>
      editor.attempt(async () => {
        taken.textContent = "Reading its settings…";
        const { preset, unread } = await request(
          id,
          "backup",
          { display: source.input("display").value },
          { signal: editor.ended },
        ).finally(() => (taken.textContent = ""));
        settings.fill({ power: "ON", ...preset });
        taken.textContent = `These are its settings.${unread.length > 0 ? ` It did not tell ${unread.join(", ")}.` : ""}`;
      });
    source.element.append(button("Take from this display", take));
    function savePreset() {
      const own = key ?? freeKey(name.input("name").value, Object.keys(config.presets), "preset");
      return save(
        desk,
        { presets: { [own]: patchBetween(old, settings.read()) } },
        `Saved ${own}.`,
      );
    }
    editor.show(
      title,
      [!key && name.element, displays.length > 0 && source.element, taken, settings.element],
      [
        key ? removeButton(editor, desk, key, { presets: { [key]: null } }) : false,
        cancelButton(),
        editor.finisher("Save", savePreset),
      ],
    );
  });
}
