// Adds a display by hand, changes it or removes it.

/** @import { Table } from "../../core/setup.js" */
/** @import { Field } from "../../ui/form.js" */
/** @import { Desk } from "./saving.js" */
import { displayName, entryOf, freeKey, namesIn, removalOf, request } from "../../core/setup.js";
import { element } from "../../ui/dom.js";
import { cancelButton, note, openEditor } from "../../ui/editor.js";
import { changesIn, form } from "../../ui/form.js";
import { blinkButton, removeButton, save } from "./saving.js";

/** @param {Table} old @param {Table[]} models @returns {Field[]} */
function mainFields(old, models) {
  const model = models.find(({ name }) => name.toLowerCase() === old.model?.toLowerCase());
  return [
    { name: "name", label: "Name", type: "text", value: old.name },
    { name: "area", label: "Room", type: "text", value: old.area },
    {
      name: "model",
      label: "Model",
      type: "choice",
      value: model?.name ?? "",
      choices: [
        ["", "Choose a model"],
        ...models.map(
          ({ name, manufacturer, product }) =>
            /** @type {[string, string]} */ ([name, `${manufacturer} ${product} (${name})`]),
        ),
      ],
      limits: { required: true },
    },
    {
      name: "port",
      label: "Port",
      type: "text",
      value: old.port,
      limits: { required: true },
      hint: "Such as /dev/ttyUSB0, hdmi:HDMI-A-1 or tcp://192.0.2.10.",
    },
    {
      name: "address",
      label: "Monitor ID",
      type: "number",
      value: old.address,
      limits: { min: "0" },
    },
  ];
}

/** @param {Table} old @returns {Field[]} */
const rareFields = (old) => [
  { name: "baud", label: "Baud", type: "number", value: old.baud },
  { name: "username", label: "User name", type: "text", value: old.username },
  {
    name: "password",
    label: "Password",
    type: "password",
    hint:
      old.password || old.password_file
        ? "It has one. Give it again with a new port or model."
        : "",
  },
  { name: "mac", label: "MAC address, for Wake-on-LAN", type: "text", value: old.mac },
  {
    name: "watts",
    label: "Watts when on",
    type: "number",
    value: old.watts?.on ?? old.watts,
    limits: { step: "any" },
  },
];

/** @param {Desk} desk @param {string} [key] */
export function editDisplay(desk, key) {
  const editor = openEditor();
  if (!editor) return;
  const { id, config } = desk.site;
  /** @type {Table} */
  const old = key ? entryOf(config.displays, key) : {};
  const title = key ? displayName(config, key) : "Add a display";
  editor.show(title, [note("Loading…")], [cancelButton()]);
  editor.attempt(async () => {
    const [main, rare] = [
      form(mainFields(old, await request(id, "models"))),
      form(rareFields(old)),
    ];
    function saveFields() {
      const changes = { ...changesIn(main), ...changesIn(rare) };
      if (changes.watts && old.watts?.on !== undefined) changes.watts = { on: changes.watts };
      if (changes.password && old.password_file) changes.password_file = null;
      const own = key ?? freeKey(changes.name ?? changes.model, namesIn(config));
      return save(
        desk,
        { displays: { [own]: changes } },
        `Saved ${changes.name ?? old.name ?? own}.`,
      );
    }
    editor.show(
      title,
      [
        key && blinkButton(id, () => ({ display: key }), title),
        main.element,
        element("details", {}, element("summary", {}, "More settings"), rare.element),
      ],
      [
        key ? removeButton(editor, desk, title, removalOf(config, "displays", key)) : false,
        cancelButton(),
        editor.finisher("Save", saveFields),
      ],
    );
  });
}
