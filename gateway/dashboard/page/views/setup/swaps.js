// Offers a display that has taken another's place the settings of the old one.

/** @import { Swap } from "../../core/types.js" */
import { findCommand, progressOf, send } from "../../core/commands.js";
import { link, refresh } from "../../core/link.js";
import { ask } from "../../core/server.js";
import { count } from "../../core/words.js";
import { button, element, keyedRows, setChildren, setText } from "../../ui/dom.js";
import { Feedback } from "../../ui/feedback.js";

/** @param {Swap} first */
function swapNotice(first) {
  let swap = first;
  let command = "";
  const [headline, words] = [element("strong"), element("span")];
  const feedback = new Feedback();
  const { gateway, key } = first;
  // If that fails, the offer stays, and can be dismissed again.
  const dismiss = () => ask("page/dismiss-swap", { body: { gateway, key } }).then(refresh, refresh);
  const give = button("Give it the old settings", () => {
    const steps = [{ targets: [`${gateway}/${key}`], values: swap.settings }];
    command = send("Restore settings", steps, { name: swap.name });
    feedback.follow(command);
  });

  /** @param {Swap} latest */
  function update(latest) {
    swap = latest;
    const settings = Object.keys(swap.settings);
    const wall = settings.some((name) => name.startsWith("wall_"))
      ? ", including its place in a wall"
      : "";
    setText(headline, `${swap.name} has been replaced. `);
    setText(
      words,
      `Its serial number is now ${swap.serial_number}, and was ${swap.old_serial_number}. ` +
        `It differs from the old display in ${count(settings.length, "setting")}${wall}.` +
        (swap.is_on ? "" : " Switch the new one on to give them to it."),
    );
    give.disabled = feedback.update() || !swap.is_on || settings.length === 0;
    const sent = findCommand(command);
    if (sent && progressOf(sent).state === "done" && !sent.was_cleared) {
      command = "";
      dismiss();
    }
  }
  const actions = element(
    "div",
    { className: "verbs" },
    give,
    button("Leave it as it is", dismiss),
    feedback.element,
  );
  return {
    element: element(
      "div",
      { className: "advice warm" },
      element("p", {}, headline, words),
      actions,
    ),
    update,
  };
}

export function swapNotices() {
  const made = element("div");
  const noticesFor = keyedRows(swapNotice);
  const show = () =>
    setChildren(
      made,
      noticesFor(
        (link.status?.swaps ?? []).map((swap) => ({ ...swap, id: `${swap.gateway}/${swap.key}` })),
      ),
    );
  return { element: made, show };
}
