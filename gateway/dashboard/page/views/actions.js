// The buttons and menus that act on several displays at once.

/** @import { Named, Offers, Values } from "../core/types.js" */
import { send } from "../core/commands.js";
import { isReadOnly } from "../core/freshness.js";
import { count, optionLabel } from "../core/words.js";
import { confirm } from "../ui/dialog.js";
import { button, element } from "../ui/dom.js";
import { Feedback } from "../ui/feedback.js";
import { actionMenu } from "../ui/inputs.js";

const VOLUMES = Array.from({ length: 11 }, (_, step) => String(10 * step));

/**
 * @param {() => Named[]} members
 * @param {string} [group] The id of the group that they make up.
 */
export function groupActions(members, group) {
  const feedback = new Feedback();
  /** @type {Offers | undefined} */
  let offers;

  /**
   * @param {string} title
   * @param {Values} values
   * @param {(whom: string) => string} [question] For what is asked first, if there are many.
   */
  async function act(title, values, question) {
    const displays = members();
    const names = displays.map(({ name }) => name);
    if (question && displays.length > 1) {
      const words = { question: question(count(names.length, "display")), action: title, names };
      if (!(await confirm(words))) return;
    }
    const targets = group ? [group] : displays.map(({ id }) => id);
    const name = names.length === 1 ? names[0] : "";
    feedback.follow(send(title, [{ targets, values }], { name, useGroups: !group }));
  }

  const preset = actionMenu("Preset", (name) => {
    const interrupts = offers?.presets.find((each) => each.name === name)?.interrupts;
    /** @param {string} whom */
    const question = (whom) => `The preset ${name} switches off or restarts ${whom}. Apply it?`;
    act(`Apply ${name}`, { preset: name }, interrupts ? question : undefined);
  });
  const source = actionMenu("Source", (value) =>
    act(`Switch to ${optionLabel(value)}`, { source: value }),
  );
  const volume = actionMenu("Volume", (value) =>
    act(`Volume ${value} %`, { volume: Number(value) }),
  );
  const controls = element(
    "fieldset",
    { className: "actions" },
    button("Switch on", () => act("Switch on", { power: "ON" }), "primary"),
    button("Switch off", () =>
      act("Switch off", { power: "OFF" }, (whom) => `Switch off ${whom}?`),
    ),
    preset.element,
    source.element,
    volume.element,
  );

  /** @param {Offers | undefined} latest @param {boolean} isEnabled */
  function update(latest, isEnabled) {
    offers = latest;
    controls.hidden = isReadOnly();
    controls.disabled = !isEnabled;
    preset.offer(offers?.presets.map(({ name }) => name) ?? []);
    source.offer(offers?.sources ?? [], optionLabel);
    volume.offer(offers?.volume ? VOLUMES : [], (value) => `${value} %`);
    feedback.update();
  }
  return { element: controls, feedback, act, update };
}
