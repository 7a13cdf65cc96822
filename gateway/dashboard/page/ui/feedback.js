// Says, beside a control, how its last command is going. The list of commands keeps the failures.

import { findCommand, progressOf } from "../core/commands.js";
import { element, setText } from "./dom.js";

const DONE_SHOWN_MS = 4000;

export class Feedback {
  element = element("span", { className: "feedback", role: "status" });
  #id = "";
  #endedAt = 0;

  /** @param {string} id Of a command, or empty to fall silent. */
  follow(id) {
    [this.#id, this.#endedAt] = [id, 0];
    this.update();
  }

  /** Returns whether the command is still open. */
  update() {
    const command = this.#id ? findCommand(this.#id) : undefined;
    const { state, text } = command ? progressOf(command) : { state: "", text: "" };
    if (state === "done" || state === "cleared") this.#endedAt ||= Date.now();
    const isOver = this.#endedAt > 0 && Date.now() > this.#endedAt + DONE_SHOWN_MS;
    this.element.className = `feedback ${state}`;
    setText(this.element, isOver || command?.was_cleared ? "" : text);
    return state === "pending";
  }
}
