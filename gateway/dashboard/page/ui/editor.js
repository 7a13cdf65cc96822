// A dialog that changes something: it saves once, stays open on a mistake, and says what that was.

/** @import { Child } from "./dom.js" */
import { messageOf } from "../core/server.js";
import { closeDialog, openDialog } from "./dialog.js";
import { button, element } from "./dom.js";

/**
 * Returns nothing if a dialog is open already.
 * @param {{ isWide?: boolean }} options
 */
export function openEditor(options = {}) {
  const opened = openDialog(options);
  if (!opened) return undefined;
  const { ended } = opened;
  const mistake = element("p", { className: "advice bad mistake", role: "alert", hidden: true });
  let holder = element("div");
  let isBusy = false;

  /** @param {unknown} error */
  function report(error) {
    mistake.textContent = error ? messageOf(error) : "";
    mistake.hidden = !error;
    if (error) mistake.scrollIntoView({ block: "nearest" });
  }

  /** Does one piece of work at a time. @param {() => Promise<unknown>} work */
  async function attempt(work) {
    if (isBusy) return;
    isBusy = true;
    holder.ariaBusy = "true";
    report("");
    await work().catch(report);
    isBusy = false;
    holder.ariaBusy = "false";
  }

  /** @param {string} heading @param {Child[]} content @param {(HTMLElement | false)[]} actions */
  const show = (heading, content, actions) => {
    holder = element("div", { className: "editor" }, ...content, mistake);
    opened.show(
      heading,
      [holder],
      actions.filter((each) => each !== false),
    );
  };

  /**
   * A button whose work ends the dialog, unless it fails. The fields must be valid first.
   * @param {string} label
   * @param {() => Promise<unknown>} work
   */
  const finisher = (label, work, className = "primary") =>
    button(
      label,
      () => {
        const inputs = className === "primary" ? [...holder.querySelectorAll("input, select")] : [];
        if (!inputs.every((each) => /** @type {HTMLInputElement} */ (each).reportValidity()))
          return;
        attempt(() => work().then(() => ended.aborted || closeDialog()));
      },
      className,
    );
  return { show, ended, report, attempt, finisher };
}

/** @typedef {NonNullable<ReturnType<typeof openEditor>>} Editor */

export const cancelButton = (label = "Cancel") => button(label, closeDialog);

/** @param {string} text */
export const note = (text) => element("p", { className: "note" }, text);

/** A unified diff, with its lines in colour. @param {string} diff */
export function diffView(diff) {
  const lines = diff.split("\n").filter((line) => line && !/^(---|\+\+\+|@@)/.test(line));
  const tones = new Map(Object.entries({ "+": "added", "-": "removed" }));
  const rows = lines.map((line) => element("span", { className: tones.get(line[0]) ?? "" }, line));
  return rows.length > 0
    ? element("pre", { className: "diff" }, ...rows)
    : note("Nothing changes.");
}

/**
 * Tick boxes, of which any number may be chosen.
 * @param {string} legend
 * @param {[string, string][]} choices Each value with its label.
 * @param {string[]} ticked
 */
export function tickList(legend, choices, ticked) {
  const boxes = choices.map(([value]) =>
    element("input", { type: "checkbox", value, checked: ticked.includes(value) }),
  );
  const labels = choices.map(([, label], at) => element("label", {}, boxes[at], label));
  return {
    element: element("fieldset", { className: "ticks" }, element("legend", {}, legend), ...labels),
    boxes,
    /** Those that were ticked at first keep their order. */
    values() {
      const now = boxes.filter((box) => box.checked).map((box) => box.value);
      return [...new Set([...ticked.filter((value) => now.includes(value)), ...now])];
    },
  };
}

/**
 * One line of a list of things that can be edited.
 * @param {string} name
 * @param {string} about
 * @param {Record<string, (() => void) | false>} actions By their labels.
 */
export function entryRow(name, about, actions) {
  const buttons = Object.entries(actions).map(
    ([label, act]) => act && Object.assign(button(label, act), { ariaLabel: `${label} ${name}` }),
  );
  return element(
    "li",
    {},
    element("div", {}, element("strong", {}, name), note(about)),
    element("div", { className: "verbs" }, ...buttons),
  );
}

/** @param {string} heading @param {HTMLElement[]} rows @param {string} nothing @param {Child[]} actions */
export const entryPanel = (heading, rows, nothing, actions) =>
  element(
    "section",
    { className: "panel" },
    element("h2", {}, heading),
    rows.length > 0 ? element("ul", { className: "entries" }, ...rows) : note(nothing),
    element("div", { className: "verbs" }, ...actions),
  );
