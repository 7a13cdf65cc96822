// The list of commands, and the notice that stays on every page while one of them has failed.

/** @import { Command, Failure } from "../core/types.js" */
import { allCommands, canRetry, dismiss, progressOf, retry } from "../core/commands.js";
import { isReadOnly } from "../core/freshness.js";
import { link, refresh } from "../core/link.js";
import { clock, count, optionLabel, sentence, valueLabel } from "../core/words.js";
import { closeDialog, openDialog } from "../ui/dialog.js";
import { button, element, keyedRows, setChildren, setText, whenChanged } from "../ui/dom.js";

const FAILURES_AT_ONCE = 200;

/** @param {Command} command */
const titleOf = ({ title, name }) => [name, title || "Command"].filter(Boolean).join(": ");

/** @param {Failure} failure */
function failureRow({ name, attribute, value, error, is_knock_on }) {
  const setting = [optionLabel(attribute), valueLabel(value)].filter(Boolean).join(": ");
  return element(
    "li",
    { className: is_knock_on ? "knock-on" : "" },
    element("strong", {}, name),
    element("span", {}, setting),
    element("p", {}, sentence(error)),
  );
}

function showMore() {
  link.failuresWanted += FAILURES_AT_ONCE;
  refresh();
}

/** @param {Command} command */
function commandRow(command) {
  const [title, time, state] = [element("strong"), element("time"), element("span")];
  const failures = element("ul", { className: "failures" });
  const more = button("", showMore, "quiet");
  const again = button("Try again", () => retry(command), "primary");
  const actions = element(
    "div",
    { className: "actions" },
    again,
    button("Dismiss", () => dismiss(command)),
    more,
  );
  const row = element("li", {}, element("div", {}, title, time, state), failures, actions);
  const ifNew = whenChanged();
  /** @param {Command} latest */
  function update(latest) {
    command = latest;
    const progress = progressOf(command);
    const unlisted = command.failure_count - command.failures.length;
    setText(title, titleOf(command));
    setText(time, clock(1000 * command.time));
    state.className = `feedback ${progress.state}`;
    setText(state, progress.state === "failed" && command.targets === 1 ? "Failed" : progress.text);
    ifNew(command.failures, () => failures.replaceChildren(...command.failures.map(failureRow)));
    failures.hidden = command.failed === 0;
    actions.hidden = command.failed === 0 || isReadOnly();
    again.hidden = !canRetry(command);
    more.hidden = unlisted <= 0;
    setText(more, `Show more of the ${count(command.failure_count, "failure")}`);
  }
  return { element: row, update };
}

export function commandNotices() {
  const list = element("ol", { className: "commands" });
  const nothing = element("p", { className: "note" }, "No command has been sent from here yet.");
  const rows = keyedRows(commandRow, (/** @type {Command} */ each) => each.serial ?? each.id);
  const dismissAll = button("Dismiss all", () => dismiss(), "quiet");
  const badge = element("span", { className: "badge" });
  const opener = button("Commands", open, "quiet");
  opener.append(badge);
  const words = element("span", { role: "status" });
  const bar = element("div", { className: "banner" }, words, button("Show", open));

  function open() {
    const dialog = openDialog({ isWide: true });
    if (!dialog) return;
    dialog.ended.onabort = () => (link.failuresWanted = 1);
    dialog.show("Commands", [list, nothing], [dismissAll, button("Close", closeDialog)]);
    update();
    showMore();
  }

  function update() {
    const all = allCommands();
    const failed = all.filter((command) => command.failed > 0);
    const open = all.filter((command) => command.open > 0);
    setText(badge, String(failed.length || open.length || ""));
    badge.classList.toggle("bad", failed.length > 0);
    bar.hidden = failed.length === 0;
    if (failed.length > 1) setText(words, `${count(failed.length, "command")} have failed.`);
    if (failed.length === 1) {
      const [command] = failed;
      const share = ` for ${command.failed.toLocaleString()} of ${count(command.targets, "display")}`;
      setText(words, `${titleOf(command)} failed${command.targets > 1 ? share : ""}.`);
    }
    if (!list.isConnected) return;
    nothing.hidden = all.length > 0;
    dismissAll.hidden = failed.length < 2 || isReadOnly();
    setChildren(list, rows([...failed, ...all.filter((command) => command.failed === 0)]));
  }
  return { button: opener, bar, update };
}
