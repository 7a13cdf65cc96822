// What the editors of displays, groups, presets and schedules share.

/** @import { Site, Table } from "../../core/setup.js" */
/** @import { Editor } from "../../ui/editor.js" */
import { edit, request } from "../../core/setup.js";
import { messageOf } from "../../core/server.js";
import { button, element } from "../../ui/dom.js";
import { cancelButton, diffView, note } from "../../ui/editor.js";

/**
 * A site as it was when an editor opened, and what to call once that has saved something.
 * @typedef {{ site: Site, saved: (words: string) => void }} Desk
 */

/** @param {Desk} desk @param {Table} patch @param {string} words */
export async function save({ site, saved }, patch, words) {
  const { warnings } = await edit(site, patch);
  saved([words, ...warnings].join(" "));
}

/**
 * It first shows all that would go.
 * @param {Editor} editor
 * @param {Desk} desk
 * @param {string} name
 * @param {Table} patch
 */
export const removeButton = (editor, desk, name, patch) =>
  button("Remove", () =>
    editor.attempt(async () => {
      const { diff } = await edit(desk.site, patch, { dry_run: true });
      const remove = () => save(desk, patch, `${name} has been removed.`);
      editor.show(
        `Remove ${name}?`,
        [note("This is what changes. It can be undone in the list of changes."), diffView(diff)],
        [cancelButton(), editor.finisher("Remove", remove, "danger")],
      );
    }),
  );

/** @param {string} gateway @param {() => Table} target The request. @param {string} name */
export function blinkButton(gateway, target, name) {
  const outcome = element("span", { className: "note", role: "status" });
  let isBlinking = false;
  const blink = button("Blink", async () => {
    if (isBlinking) return;
    [isBlinking, outcome.textContent] = [true, "Blinking…"];
    outcome.textContent = await request(gateway, "identify", target()).then(
      () => "It has blinked.",
      messageOf,
    );
    isBlinking = false;
  });
  blink.ariaLabel = `Blink ${name}`;
  return element("div", { className: "verbs" }, blink, outcome);
}

/** A bar with words, for the progress that long work reports. */
export function progressBar() {
  const bar = element("progress", { ariaLabel: "Progress" });
  const words = note("Starting…");
  /** @param {Table} progress */
  function show({ done, total, left_s, found }) {
    if (!total) return;
    Object.assign(bar, { max: total, value: done });
    words.textContent = [
      `${done} of ${total} steps are done.`,
      left_s > 0 &&
        `About ${left_s < 90 ? `${Math.ceil(left_s)} s` : `${Math.round(left_s / 60)} min`} to go.`,
      found > 0 && `Found so far: ${found}.`,
    ]
      .filter(Boolean)
      .join(" ");
  }
  return { element: element("div", {}, bar, words), show };
}
