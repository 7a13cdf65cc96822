// Leads from a port or a network to named displays in the file.

/** @import { Table } from "../../core/setup.js" */
/** @import { Editor } from "../../ui/editor.js" */
/** @import { Desk } from "./saving.js" */
import { displayName, freeKey, namesIn, request } from "../../core/setup.js";
import { count, sentence } from "../../core/words.js";
import { button, element } from "../../ui/dom.js";
import { cancelButton, note, openEditor } from "../../ui/editor.js";
import { form } from "../../ui/form.js";
import { blinkButton, progressBar, save } from "./saving.js";

/** @typedef {{ key: string, settings: Table, serial_number: string | null, known: boolean,
 *   product: string, needs_password: boolean }} Found */

/** @param {Desk} desk @param {Found} found */
function foundRow({ site }, { key, settings, serial_number, known, product, needs_password }) {
  const where = [`ID ${settings.address}`, settings.port, serial_number]
    .filter(Boolean)
    .join(" · ");
  if (known) {
    const words = `${product} is set up already, as ${displayName(site.config, key)}.`;
    return { element: element("li", {}, element("p", {}, words), note(where)) };
  }
  const tick = element("input", { type: "checkbox", checked: true });
  const fields = form([
    { name: "name", label: "Name", type: "text", limits: { placeholder: "Entrance" } },
    ...(needs_password
      ? [{ name: "password", label: "Its password", type: /** @type {const} */ ("password") }]
      : []),
  ]);
  const withLogin = () => ({ ...settings, password: fields.input("password")?.value || undefined });
  return {
    element: element(
      "li",
      {},
      element("label", { className: "tick" }, tick, element("strong", {}, product)),
      note(where),
      blinkButton(site.id, () => ({ settings: withLogin() }), `${product}, ID ${settings.address}`),
      fields.element,
    ),
    /** @param {string[]} taken @returns {[string, Table] | undefined} */
    entry(taken) {
      const name = fields.input("name").value.trim();
      if (!tick.checked) return undefined;
      return [freeKey(name || key, taken, key), { name: name || undefined, ...withLogin() }];
    },
  };
}

/** @param {Editor} editor @param {Desk} desk @param {Found[]} found @param {HTMLElement | false} more */
function showFound(editor, desk, found, more) {
  const rows = found.map((each) => foundRow(desk, each));
  async function saveTicked() {
    /** @type {Table} */
    const displays = {};
    for (const row of rows) {
      const entry = row.entry?.([...namesIn(desk.site.config), ...Object.keys(displays)]);
      if (entry) displays[entry[0]] = entry[1];
    }
    const added = Object.keys(displays).length;
    if (added === 0) throw new Error("Tick the displays that you want to add.");
    await save(desk, { displays }, `Added ${count(added, "display")}.`);
  }
  const hasNew = found.some(({ known }) => !known);
  editor.show(
    `Found ${count(found.length, "display")}`,
    [
      hasNew && note("Make each screen blink to see which it is, and give it a name."),
      element("ul", { className: "found" }, ...rows.map((row) => row.element)),
      more,
    ],
    [cancelButton(hasNew ? "Cancel" : "Close"), hasNew && editor.finisher("Save", saveTicked)],
  );
}

/** @param {Desk} desk */
export function findDisplays(desk) {
  const editor = openEditor();
  if (!editor) return;
  const { id, networks } = desk.site;
  const places = element("div", { className: "places-to-search" });
  const options = form([
    {
      name: "thorough",
      label: "Try every speed and ID, which takes minutes",
      type: "checkbox",
    },
  ]);
  const searchOther = () => {
    const text = other.input("other").value.trim();
    if (!text) return other.input("other").focus();
    scan(
      /^(\/|hdmi:)|:\/\//.test(text)
        ? { port: text }
        : { network: text.includes("/") ? text : `${text}/32` },
    );
  };
  const other = form(
    [
      {
        name: "other",
        label: "Another address, network or port",
        type: "text",
        limits: { placeholder: "192.0.2.10" },
      },
    ],
    { onSubmit: searchOther },
  );
  other.element.append(button("Search there", searchOther));

  const choose = () =>
    editor.show(
      "Where are the displays?",
      [places, other.element, options.element],
      [cancelButton()],
    );

  /** @param {Table} where */
  const scan = (where) =>
    editor.attempt(async () => {
      const quick = !where.model && !options.input("thorough").checked;
      const progress = progressBar();
      editor.show(`Searching ${where.port ?? where.network}`, [progress.element], [cancelButton()]);
      try {
        const { displays, note: why } = await request(
          id,
          "scan",
          { ...where, quick },
          { onProgress: progress.show, signal: editor.ended },
        );
        if (displays.length === 0) throw new Error(sentence(why ?? "no display was found"));
        // A quick search stops at the first answer, and that tells how the rest of a chain speaks.
        const { model, baud, parity, stop_bits } = displays[0].settings;
        const isOnVideoCable = /^(hdmi|\/dev\/(cec|i2c))/.test(where.port);
        const mayBeChain = quick && Boolean(where.port) && !isOnVideoCable;
        const again = () => scan({ ...where, model, baud, parity, stop_bits });
        const more = element(
          "div",
          { className: "verbs" },
          note("Is it the first of a chain?"),
          button("Look for more", again),
        );
        showFound(editor, desk, displays, mayBeChain && more);
      } catch (error) {
        choose();
        throw error;
      }
    });

  /** @param {string} label @param {string} detail @param {Table} where */
  function offer(label, detail, where) {
    const choice = button(label, () => scan(where));
    choice.append(element("span", { className: "note" }, detail));
    places.append(choice);
  }

  choose();
  request(id, "ports").then((/** @type {Table[]} */ ports) => {
    for (const { port, description, stable_name } of ports) {
      offer(`On the cable of ${description ?? "a serial port"}`, port, {
        port: stable_name ?? port,
      });
    }
    for (const network of networks) offer("On the network", network, { network });
    if (ports.length === 0)
      places.append(note("The gateway has no serial port or video connector."));
  }, editor.report);
}
