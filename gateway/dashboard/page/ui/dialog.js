// The one dialog. It ends with the page that opened it, and there is never a second.

import { count } from "../core/words.js";
import { button, element } from "./dom.js";

const title = element("h2", { id: "dialog-title" });
const body = element("div", { className: "content", tabIndex: -1 });
const buttons = element("div", { className: "buttons" });
const dialog = element("dialog", {}, title, body, buttons);
dialog.setAttribute("aria-labelledby", title.id);
dialog.oncancel = closeDialog;
document.body.append(dialog);
let ending = new AbortController();

export function closeDialog() {
  dialog.close();
  body.replaceChildren();
  buttons.replaceChildren();
  ending.abort();
}

/**
 * Returns nothing if it is open already. Once it has closed, `ended` is aborted and `show` does
 * nothing.
 * @param {{ isWide?: boolean }} options
 */
export function openDialog({ isWide = false } = {}) {
  if (dialog.open) return undefined;
  ending.abort();
  ending = new AbortController();
  const ended = ending.signal;
  dialog.className = isWide ? "wide" : "";
  /** @param {string} heading @param {import("./dom.js").Child[]} content @param {HTMLElement[]} actions */
  function show(heading, content, actions) {
    if (ended.aborted) return;
    title.textContent = heading;
    body.replaceChildren(element("div", {}, ...content));
    buttons.replaceChildren(...actions);
    if (!dialog.open) dialog.showModal();
    if (!dialog.contains(document.activeElement)) body.focus();
  }
  return { show, ended };
}

/** @param {string[]} names @param {number} total There may be more than have a name. */
export function nameList(names, total = names.length) {
  const shown = names.slice(0, 100);
  const rest = total - shown.length;
  const text = [...shown, ...(rest > 0 ? [`and ${count(rest, "other")}`] : [])].join(" · ");
  return element("p", { className: "names", tabIndex: 0 }, text);
}

/**
 * A question always names the displays that it is about.
 * @param {{ question: string, action: string, names: string[], total?: number }} words
 * @returns {Promise<boolean>}
 */
export function confirm({ question, action, names, total = names.length }) {
  return new Promise((resolve) => {
    const opened = openDialog();
    if (!opened) return resolve(false);
    opened.ended.onabort = () => resolve(false);
    const cancel = button("Cancel", closeDialog);
    const go = button(action, () => (resolve(true), closeDialog()), "danger");
    opened.show(question, [total > 1 && nameList(names, total)], [cancel, go]);
    cancel.focus();
  });
}
