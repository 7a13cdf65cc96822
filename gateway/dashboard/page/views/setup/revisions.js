// Who has changed what in a gateway's file, and the way back.

/** @import { Table } from "../../core/setup.js" */
/** @import { Desk } from "./saving.js" */
import { request } from "../../core/setup.js";
import { clock } from "../../core/words.js";
import { button, element } from "../../ui/dom.js";
import { cancelButton, diffView, entryRow, note, openEditor } from "../../ui/editor.js";

/** @param {Table} revision */
function whoAndWhen({ time, by, how }) {
  const who =
    how === "hand"
      ? "In the file itself"
      : `${by ?? "Somebody"}${how === "undo" ? ", by undoing" : ""}`;
  return `${who}, ${clock(Date.parse(time))}`;
}

/** @param {Desk} desk */
export function showRevisions({ site: { id }, saved }) {
  const editor = openEditor({ isWide: true });
  if (!editor) return;
  const title = `Changes of ${id}`;
  const back = () => button("Back", list);

  /** @param {string} revision The one to go back to. @param {string} current @param {number} undone */
  const undo = (revision, current, undone) =>
    editor.attempt(async () => {
      const { diff } = await request(id, "undo", { revision, current, dry_run: true });
      const carryOut = () =>
        request(id, "undo", { revision, current }).then(() => saved("It has been undone."));
      editor.show(
        undone === 1 ? "Undo this change?" : `Undo the last ${undone} changes?`,
        [diffView(diff)],
        [back(), editor.finisher("Undo", carryOut, "danger")],
      );
    });

  /** @param {Table} entry */
  const show = (entry) =>
    editor.attempt(async () => {
      const { diff } = await request(id, "revisions", { revision: entry.revision });
      editor.show(whoAndWhen(entry), [diffView(diff)], [back()]);
    });

  function list() {
    editor?.attempt(async () => {
      /** @type {{ revision: string, revisions: Table[] }} */
      const { revision, revisions } = await request(id, "revisions");
      const rows = revisions.map((entry, at) => {
        const before = revisions[at + 1]?.revision;
        return entryRow(entry.changed.join(", ") || "The file as it was then", whoAndWhen(entry), {
          Show: Boolean(before) && (() => show(entry)),
          Undo: Boolean(before) && (() => undo(before, revision, at + 1)),
        });
      });
      editor.show(
        title,
        [element("ul", { className: "entries" }, ...rows)],
        [cancelButton("Close")],
      );
    });
  }
  editor.show(title, [note("Loading…")], [cancelButton("Close")]);
  list();
}
