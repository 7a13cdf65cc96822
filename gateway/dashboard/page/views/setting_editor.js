// The dialog for an entry of the dashboard's own settings: an account, or a channel for alerts.

/** @import { Listed, Table } from "../core/setup.js" */
/** @import { Field } from "../ui/form.js" */
import { refresh } from "../core/link.js";
import { ask } from "../core/server.js";
import { entryOf } from "../core/setup.js";
import { button } from "../ui/dom.js";
import { cancelButton, note, openEditor, tickList } from "../ui/editor.js";
import { changesIn, form } from "../ui/form.js";

/**
 * `finish` makes the entry's patch of the fields that have changed.
 * @param {{ table: "users" | "alerts", noun: string, name?: string, remark?: string,
 *   onSaved?: () => void, fields: (old: Table) => Field[],
 *   finish: (changes: Table, input: (name: string) => HTMLInputElement, old: Table) => Table }} entry
 */
export function editSetting({ table, noun, name, remark, onSaved, fields, finish }) {
  const editor = openEditor();
  if (!editor) return;
  const title = name ?? `Add ${noun}`;
  editor.show(title, [note("Loading…")], [cancelButton()]);
  editor.attempt(async () => {
    /** @type {[Table, Listed[]]} */
    const [settings, sites] = await Promise.all([ask("page/settings"), ask("page/sites")]);
    /** @type {Table} */
    const old = name ? entryOf(settings[table], name) : {};
    if (!old) throw new Error("Somebody has removed it.");
    const naming = form([
      { name: "name", label: "Name", type: "text", limits: { required: true } },
    ]);
    const values = form(fields(old));
    const before = [old.gateways ?? []].flat();
    const ids = [...new Set([...sites.map(({ id }) => id), ...before])];
    const gateways = tickList(
      "Gateways (all, if none is ticked)",
      ids.map((id) => [id, id]),
      before,
    );

    /** @param {string} key @param {Table | null} change */
    async function send(key, change) {
      const body = { revision: settings.revision, patch: { [table]: { [key]: change } } };
      await ask("page/settings", { body, timeLimit: 30_000 });
      onSaved?.();
      refresh();
    }
    async function save() {
      const key = name ?? naming.input("name").value.trim();
      if (!name && entryOf(settings[table], key))
        throw new Error("That name is taken. Choose another.");
      const ticked = gateways.values();
      await send(key, {
        ...finish(changesIn(values), values.input, old),
        gateways: ticked.length > 0 ? ticked : null,
      });
    }
    const remove = () =>
      editor.show(
        `Remove ${name}?`,
        [],
        [cancelButton(), editor.finisher("Remove", () => send(name ?? "", null), "danger")],
      );
    editor.show(
      title,
      [
        remark && note(remark),
        !name && naming.element,
        values.element,
        ids.length > 0 && gateways.element,
      ],
      [Boolean(name) && button("Remove", remove), cancelButton(), editor.finisher("Save", save)],
    );
  });
}
