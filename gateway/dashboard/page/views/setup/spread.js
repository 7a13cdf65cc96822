// Gives one gateway's schedule or preset to many others, with a preview and an outcome for each.

/** @import { Config, Listed, Site, Table } from "../../core/setup.js" */
/** @import { Editor } from "../../ui/editor.js" */
import { ask, messageOf } from "../../core/server.js";
import { edit, entryOf, patchBetween, readSite } from "../../core/setup.js";
import { count } from "../../core/words.js";
import { button, element } from "../../ui/dom.js";
import { cancelButton, diffView, note, openEditor, tickList } from "../../ui/editor.js";
import { showPill } from "../../ui/status.js";
import { missingPresets } from "./schedule.js";

const AT_ONCE = 4;

/** @typedef {"schedules" | "presets"} Kind */

/** A schedule stays with each site's own displays and presets. @param {Config} from @param {Kind} kind @param {string} key @param {Config} to */
function patchFor(from, kind, key, to) {
  const [wanted, old] = [entryOf(from[kind], key), entryOf(to[kind], key) ?? {}];
  if (kind === "presets") return { presets: { [key]: patchBetween(old, wanted) } };
  return {
    presets: missingPresets(wanted, from.presets, to),
    schedules: { [key]: patchBetween(old, { ...wanted, displays: old.displays ?? ["all"] }) },
  };
}

/** @template Item @param {Item[]} items @param {(item: Item) => Promise<void>} work */
async function severalAtOnce(items, work) {
  const queue = items.values();
  const worker = async () => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: AT_ONCE }, worker));
}

/** @param {string} id @param {(config: Config) => Table} patchOf */
function targetRow(id, patchOf) {
  const [pill, detail] = [element("span"), element("div")];
  /** @type {{ site: Site, patch: Table } | undefined} */
  let plan;
  /** @param {string} word @param {string} tone @param {Node} [more] */
  function say(word, tone, more) {
    showPill(pill, { word, tone });
    row.hasFailed = tone === "bad";
    if (more) detail.replaceChildren(more);
  }
  const row = {
    id,
    hasFailed: false,
    element: element(
      "li",
      {},
      element("div", { className: "title" }, element("strong", {}, id), pill),
      detail,
    ),
    isReady: () => plan !== undefined,
    async preview() {
      try {
        const site = await readSite(id);
        const patch = patchOf(site.config);
        const { diff } = await edit(site, patch, { dry_run: true });
        plan = diff ? { site, patch } : undefined;
        say(
          diff ? "Will change" : "Has it already",
          diff ? "warm" : "good",
          diff ? diffView(diff) : note(""),
        );
      } catch (error) {
        say("Cannot be changed", "bad", note(messageOf(error)));
      }
    },
    async apply() {
      if (!plan) return;
      const { site, patch } = plan;
      plan = undefined;
      await edit(site, patch).then(
        () => say("Changed", "good"),
        (error) => say("Failed", "bad", note(messageOf(error))),
      );
    },
  };
  say("Asking…", "unsure");
  return row;
}

/** @param {Editor} editor @param {string} title @param {ReturnType<typeof targetRow>[]} rows */
async function previewAll(editor, title, rows) {
  const list = element("ul", { className: "found" }, ...rows.map((row) => row.element));
  /** @param {string} words */
  function summary(words) {
    const failed = rows.filter((row) => row.hasFailed).map((row) => row.id);
    const rest = failed.length > 0 ? ` Left as before, or not known: ${failed.join(", ")}.` : "";
    return element(
      "p",
      { className: `advice ${rest ? "bad" : "good"}`, role: "status" },
      words + rest,
    );
  }
  editor.show(title, [list], [cancelButton()]);
  await severalAtOnce(rows, async (row) => void (editor.ended.aborted || (await row.preview())));
  const ready = rows.filter((row) => row.isReady());
  const apply = () =>
    editor.attempt(async () => {
      editor.show(title, [note("Keep this open until every gateway has its outcome."), list], []);
      await severalAtOnce(ready, (row) => row.apply());
      const changed = ready.filter((row) => !row.hasFailed).length;
      const again = () => editor.attempt(() => previewAll(editor, title, rows));
      editor.show(
        title,
        [summary(`Changed ${count(changed, "gateway")}.`), list],
        [rows.some((row) => row.hasFailed) && button("Try again", again), cancelButton("Close")],
      );
    });
  editor.show(
    title,
    [summary(`${count(ready.length, "gateway")} would change.`), list],
    [
      cancelButton(),
      ready.length > 0 && button(`Change ${count(ready.length, "gateway")}`, apply, "primary"),
    ],
  );
}

/** @param {Site} site @param {Kind} kind @param {string} key */
export function spread(site, kind, key) {
  const editor = openEditor({ isWide: true });
  if (!editor) return;
  const title = `Copy ${key} to other gateways`;
  editor.show(title, [note("Loading…")], [cancelButton()]);
  editor.attempt(async () => {
    /** @type {Listed[]} */
    const others = (await ask("page/sites")).filter(
      (/** @type {Listed} */ each) => each.id !== site.id,
    );
    const targets = tickList(
      "Gateways",
      others.map(({ id, online }) => [id, online ? id : `${id} (offline)`]),
      [],
    );
    const preview = () =>
      editor.attempt(async () => {
        if (targets.values().length === 0) throw new Error("Tick the gateways that should get it.");
        const patchOf = (/** @type {Config} */ config) => patchFor(site.config, kind, key, config);
        await previewAll(
          editor,
          title,
          targets.values().map((id) => targetRow(id, patchOf)),
        );
      });
    const all = button("Tick all", () => targets.boxes.forEach((box) => (box.checked = true)));
    editor.show(
      title,
      others.length === 0
        ? [note("There is no other gateway.")]
        : [
            kind === "schedules" && note("Each keeps its own displays, presets and time zone."),
            targets.element,
            all,
          ],
      [cancelButton(), others.length > 0 && button("Preview", preview, "primary")],
    );
  });
}
